using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Finds what goes with some observations: the source of each row, and the files and columns of other variables.</summary>
internal static class RelatedRows
{
    /// <summary>The column that holds the sources, if they are in one.</summary>
    public static string[] SourceColumn(ReadOptions options) => options.Source switch
    {
        null => [],
        string name when name.Equals("file", StringComparison.OrdinalIgnoreCase) => [],
        string name => [name.StartsWith("column:", StringComparison.OrdinalIgnoreCase) ? name["column:".Length..] : name],
    };

    /// <summary>The source of each row; none if they were not asked for.</summary>
    public static string[] Sources(Part all, ReadOptions options)
    {
        IEnumerable<int> rows = Enumerable.Range(0, options.Source is null ? 0 : all.Sites.Count);
        if (SourceColumn(options) is not [string name])
        {
            // A file goes by its name, and by its path only where two have one name.
            string[] files = [.. rows.Select(row => all.Origins!.FileOf(row))], distinct = [.. files.Distinct()];
            Dictionary<string, string> names = distinct.ToDictionary(file => file, file => Path.GetFileName(file));
            return names.Values.Distinct().Count() < distinct.Length ? files : Array.ConvertAll(files, file => names[file]);
        }

        Column column = all.Attributes?.Find(name)
            ?? throw new InputException($"`Source` {Words.Quote(name)} is no column of {all.File}. Name a column, or use `Source` file.");
        Dictionary<string, string> seen = [];
        return [.. rows.Select(row => column.GetText(row)?.Trim() is [_, ..] text ? Once(seen, text) : throw new InputException(
            $"{all.Origins!.Describe(row)} has no {Words.Quote(name)}, so its source is unknown. Fill it in, or leave such rows "
            + $"out with `Where`."))];
    }

    /// <summary>Where to read a secondary variable, and how.</summary>
    /// <param name="variable">A column of the inputs, or FILE:COLUMN.</param>
    /// <param name="inputs">The mapped variable's files.</param>
    /// <param name="options">How those were read.</param>
    /// <param name="mapped">What they gave.</param>
    public static (IReadOnlyList<string> Inputs, ReadOptions Options) Variable(
        string variable, IReadOnlyList<string> inputs, ReadOptions options, Observations mapped)
    {
        ReadOptions own = options with
        {
            Value = variable,
            Error = ReadOptions.IsNone(options.Error) ? options.Error : null,
            Covariates = [],
            With = [],
            Source = null,
            Keep = [],
            KeepAll = false,
        };
        if (FileOf(variable) is not { } file)
        {
            return (inputs, own);
        }

        // Another file has its own columns and its own system, and a condition on the inputs' columns means nothing in it.
        return ([file], own with
        {
            Value = variable[(file.Length + 1)..],
            Where = null,
            Quality = null,
            Layer = null,
            Wide = false,
            Footprint = options.Footprint is "cell" or "none" ? options.Footprint : null,
            NamesAreHints = (options.X ?? options.Y ?? options.Z ?? options.Time) is not null,
            Time = mapped.Sites.HasTime ? options.Time : "none",
            Crs = options.Crs is { IsNone: true } ? options.Crs : null,
            AssumedCrs = mapped.Sites.Crs,
        });
    }

    /// <summary>The file, folder or glob of FILE:COLUMN; null for a column alone, whose name may hold a colon too.</summary>
    public static string? FileOf(string variable) =>
        variable.LastIndexOf(':') is > 0 and int colon && variable[..colon] is var file
            && (Path.Exists(file) || Dataset.Find(file) is not null || file.AsSpan().ContainsAny("*./\\"))
            ? file
            : null;

    /// <summary>One string for each name, however many rows have it.</summary>
    private static string Once(Dictionary<string, string> seen, string text) => seen.TryAdd(text, text) ? text : seen[text];
}
