using DotNet.Globbing;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Turns files, folders and globs into a list of files.</summary>
internal static class InputPaths
{
    private const int MostDepth = 16;

    private static readonly string[] DataExtensions =
        [".parquet", ".geoparquet", ".pq", ".csv", ".tsv", ".nc", ".nc4", ".h5", ".he5", ".hdf5", ".cdf", ".xlsx", ".xls", ".geojson",
            ".shp", ".gpkg", ".gslib"];

    /// <summary>These are also used for notes, metadata and previews, so they count only in a folder that has nothing better.</summary>
    private static readonly string[] VagueExtensions = [".txt", ".dat", ".xyz", ".json", ".zip", ".kml", ".kmz", ""];

    /// <summary>Each file once, in the order given; the files of a folder or glob are in order of name.</summary>
    public static List<string> Expand(IReadOnlyList<string> inputs)
    {
        var files = new List<string>();
        var seen = new HashSet<string>();
        foreach (string input in inputs.Select(input => SplitVariable(input).Path))
        {
            foreach (string file in Dataset.OrFileExists(input) ? [input] : Search(input))
            {
                if (seen.Add(Path.GetFullPath(file)))
                {
                    files.Add(file);
                }
            }
        }

        return files.Count > 0 ? files : throw new InputException("No input file was given.");
    }

    /// <summary>The names that are data, as opposed to side files, markers such as _SUCCESS and notes.</summary>
    public static string[] DataFiles(IEnumerable<string> names)
    {
        string[] visible = [.. names.Where(name => !name.Split('/', '\\').Any(IsHidden)).Order(StringComparer.Ordinal)];
        string[] data = [.. visible.Where(name => DataExtensions.Contains(Extension(name)))];
        string[] vague = [.. visible.Where(name => VagueExtensions.Contains(Extension(name))
            && !Path.GetFileName(name).StartsWith("readme", StringComparison.OrdinalIgnoreCase))];

        // Rasters beside tables are their covariates and their maps.
        return Array.Find([data, vague], some => some.Length > 0)
            ?? [.. visible.Where(name => Extension(name) is ".tif" or ".tiff" or ".asc")];
    }

    /// <summary>Parts FILE:VARIABLE. A file whose own name has a colon stays whole, and so does a Windows drive.</summary>
    public static (string Path, string? Variable) SplitVariable(string name) =>
        name.LastIndexOf(':') is > 1 and int colon && colon + 1 < name.Length && !Path.Exists(name) && Dataset.Find(name) is null
            && (Extension(name[..colon]) is ".tif" or ".tiff" or ".nc" or ".nc4" or ".cdf" or ".h5" or ".he5" or ".hdf5"
                || Dataset.Find(name[..colon])?.Content is Raster)
            ? (name[..colon], name[(colon + 1)..])
            : (name, null);

    /// <summary>Some options with the variable that inputs name as FILE:VARIABLE.</summary>
    public static ReadOptions WithVariable(IEnumerable<string> inputs, ReadOptions options) =>
        inputs.Select(input => SplitVariable(input).Variable).Append(options.Value).OfType<string>().Distinct().ToArray() switch
        {
            [] => options,
            [var name] => options with { Value = name },
            var names => throw new InputException(
                $"The inputs and `Value` name the variables {Words.List(names)}, and only one is mapped."),
        };

    /// <summary>In lower case, looking through .gz.</summary>
    public static string Extension(string name) =>
        Path.GetExtension(name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? name[..^3] : name).ToLowerInvariant();

    public static InputException NotFound(string path)
    {
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        string? nearest = Directory.Exists(folder)
            ? Words.Nearest(Path.GetFileName(path), Directory.EnumerateFileSystemEntries(folder, "*", new EnumerationOptions())
                .Select(entry => Path.GetFileName(entry)).Order(StringComparer.Ordinal))
            : null;
        return new($"{path}: no such file." + (nearest is null ? "" : $" Did you mean {Words.Quote(nearest)}?"));
    }

    private static bool IsHidden(string name) =>
        name.StartsWith('.') || (name.StartsWith('_') && !name.Contains('=')) || name.StartsWith("~$", StringComparison.Ordinal);

    private static string[] Search(string input)
    {
        try
        {
            if (Directory.Exists(input))
            {
                var everything =
                    new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = MostDepth, IgnoreInaccessible = false };
                string[] names =
                    DataFiles(Directory.EnumerateFiles(input, "*", everything).Select(file => Path.GetRelativePath(input, file)));
                return names.Length > 0
                    ? [.. names.Select(name => Path.Combine(input, name))]
                    : throw new InputException($"The folder {input} holds no data files.");
            }

            if (!input.AsSpan().ContainsAny('*', '?'))
            {
                throw NotFound(input);
            }

            string[] matches = [.. Matches(input).Order(StringComparer.Ordinal)
                .SelectMany(match => File.Exists(match) ? [match] : Search(match))];
            return matches.Length > 0 ? matches : throw new InputException($"No file matches {input}.");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{input} cannot be listed: {fault}", fault);
        }
    }

    /// <summary>The files and folders that a glob matches, under the folder that precedes its first wildcard.</summary>
    private static IEnumerable<string> Matches(string input)
    {
        char[] separators = ['/', Path.DirectorySeparatorChar];
        string root = input[..(input.LastIndexOfAny(separators, input.AsSpan().IndexOfAny('*', '?')) + 1)];
        string[] segments = input[root.Length..].Split(separators, StringSplitOptions.RemoveEmptyEntries);
        string folder = root.Length == 0 ? "." : root;

        // Brackets are common in names, so they stand for themselves.
        Glob glob = Glob.Parse(string.Join('/', segments).Replace("[", "[[]", StringComparison.Ordinal));
        var reach = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = segments.Contains("**") ? MostDepth : segments.Length - 1,
        };
        return (Directory.Exists(folder) ? Directory.EnumerateFileSystemEntries(folder, "*", reach) : [])
            .Select(entry => Path.GetRelativePath(folder, entry))
            .Where(path => glob.IsMatch(path) && !path.Split(separators).Except(segments).Any(IsHidden))
            .Select(path => root + path);
    }
}
