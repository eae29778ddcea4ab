using System.CommandLine.Parsing;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>Hashes of all that decides a job's tiles. Files count by their content, so a job can move between machines.</summary>
/// <param name="Release">The version of the tool.</param>
/// <param name="Observations">Of the rows that were read.</param>
/// <param name="Options">Of the options, in any order, without those that leave the results as they are.</param>
/// <param name="Model">Of the saved model. Empty if there is none, since the rest then decides the model.</param>
internal sealed record JobFingerprint(string Release, string Observations, string Options, string Model)
{
    private static readonly string[] Immaterial = ["--tile", "--out", "--threads", "--json", "--quiet", "--seed", "--model"];
    private static readonly string[] OfFiles = ["--mask", "--like", "--crs", "--to-crs"];

    /// <param name="context">The run.</param>
    /// <param name="observations">The rows, or a sample of them.</param>
    /// <param name="files">The input files, if the rows are only a sample.</param>
    /// <param name="plan">The whole grid.</param>
    /// <param name="saved">The model, if it comes from a file.</param>
    public static JobFingerprint Of(CommandContext context, Observations observations, List<string> files, GridPlan plan, SpatialModel? saved)
    {
        Sites sites = observations.Sites;
        string rows = Hash(hash =>
        {
            Add(hash, $"{sites.Crs}\n{observations.Name}\n{observations.Unit}\n{sites.TimeAxis.IsCalendar}\n{sites.TimeAxis.SecondsPerUnit}");
            ReadOnlyMemory<double>[] columns = [sites.X, sites.Y, sites.Z, sites.Time, observations.Values, observations.Errors, .. sites.Covariates.Values];
            Array.ForEach(columns, column => Add(hash, column.Span));
            files.ForEach(file => AddFile(hash, file));
        });
        string options = Hash(hash =>
        {
            foreach (OptionResult option in context.Parsed.CommandResult.Children.OfType<OptionResult>()
                .Where(option => !option.Implicit && !Immaterial.Contains(option.Option.Name) && !OfFiles.Contains(option.Option.Name)).OrderBy(option => option.Option.Name, StringComparer.Ordinal))
            {
                Add(hash, string.Join('\0', option.Tokens.Select(token => token.Value).Prepend(option.Option.Name)));
            }

            // What the options that name files came to.
            Grid grid = plan.Grid;
            Add(hash, $"{grid.Crs}\n{plan.Mask?.Crs}");
            Add(hash, [grid.XMin, grid.YMax, grid.CellWidth, grid.CellHeight, grid.Columns, grid.Rows]);
            hash.AppendData(plan.Mask?.Geometry.AsBinary() ?? []);
            foreach (string raster in sites.Covariates.Keys.Where(CovariateRasters.IsRaster))
            {
                AddFile(hash, raster);
            }
        });
        return new(CommandLine.Version, rows, options, saved is null ? "" : Hash(hash => Add(hash, (saved with { Report = null }).ToJson())));
    }

    /// <summary>What another job differs in, for a message; null if it is the same job.</summary>
    public string? Difference(JobFingerprint other) =>
        Release != other.Release ? "another release of geostat"
        : Observations != other.Observations ? "other observations"
        : Model != other.Model ? "another model"
        : Options != other.Options ? "other options"
        : null;

    private static string Hash(Action<IncrementalHash> feed)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        feed(hash);
        return Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, 12));
    }

    private static void AddFile(IncrementalHash hash, string path)
    {
        using FileStream stream = File.OpenRead(path);
        hash.AppendData(SHA256.HashData(stream));
    }

    private static void Add(IncrementalHash hash, string text) => hash.AppendData(Encoding.UTF8.GetBytes($"{text.Length}:{text}"));

    private static void Add(IncrementalHash hash, ReadOnlySpan<double> numbers)
    {
        const int Most = 1 << 20;
        Add(hash, $"{numbers.Length}");
        for (int first = 0; first < numbers.Length; first += Most)
        {
            hash.AppendData(MemoryMarshal.AsBytes(numbers.Slice(first, Math.Min(Most, numbers.Length - first))));
        }
    }
}
