using System.Collections;
using System.IO.Hashing;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Geostat.Mapping;

/// <summary>
/// Hashes of all that decides a job's tiles. Settings count by what they come to, so that 4km and 4000m are one job, and so are the
/// tool's and a C# program's. Files count by their content, so that a job can move between machines.
/// </summary>
/// <param name="Release">The version of Geostat.</param>
/// <param name="Observations">Of the rows that were read.</param>
/// <param name="Options">Of the grid, times, bands, labels and method, and of what is fixed of a model that is fitted.</param>
/// <param name="Model">Of the saved model. Empty if there is none, since the rest then decides the model.</param>
internal sealed record JobFingerprint(string Release, string Observations, string Options, string Model)
{
    /// <param name="observations">The rows, or a sample of them.</param>
    /// <param name="files">The input files, if the rows are only a sample.</param>
    /// <param name="plan">The whole grid.</param>
    /// <param name="model">The model, or what is fixed of it.</param>
    /// <param name="settings">All else that shapes the tiles.</param>
    public static JobFingerprint Of(Observations observations, List<string> files, GridPlan plan, ModelSource model, object[] settings)
    {
        Sites sites = observations.Sites;
        object[] Contents(IEnumerable<string> paths) => [.. paths.Select(path => Dataset.Find(path)?.Content ?? new FileInfo(path))];
        static object[] Rest(Observations rows) =>
            [rows.Sites.X, rows.Sites.Y, rows.Values, rows.Errors, rows.Sources, rows.Below, rows.Above, rows.Exposures, rows.Trials];
        return new(
            FrontEnd.Version,
            Hash(sites, observations.Name, observations.Unit, observations.Values, observations.Errors, observations.Report?.Used,
                Contents(files), observations.Secondary.Prepend(observations).Select(Rest)),
            Hash(
                plan.Grid, plan.Z, plan.BlockSide, plan.Mask?.Crs, plan.Mask?.Outline?.Geometry.AsText(), model.SpecFor(sites), settings,
                plan.Mask?.KeepsLand, plan.Mask?.Barriers,
                Contents(CovariateRasters.Files([.. sites.Covariates.Keys, plan.Mask?.Raster ?? ""]))),
            model.Saved is { } saved ? Hash((saved with { Report = null }).ToJson()) : "");
    }

    /// <summary>What another job differs in, for a message; null if it is the same job.</summary>
    public string? Difference(JobFingerprint other) => this switch
    {
        _ when Release != other.Release => "another release of Geostat",
        _ when Observations != other.Observations => "other observations",
        _ when Model != other.Model => "another model",
        _ => Options != other.Options ? "other options" : null,
    };

    private static string Hash(params object?[] values)
    {
        // It guards against mistakes only. A cryptographic hash would need OpenSSL, which not every Linux has.
        var hash = new XxHash128();
        Add(hash, values);
        return Convert.ToHexStringLower(hash.GetHashAndReset().AsSpan(0, 12));
    }

    /// <summary>
    /// Adds a value by its content. A record adds its public properties and its internal state, so a new setting counts at once.
    /// </summary>
    private static void Add(XxHash128 hash, object? value)
    {
        const int NumbersAtOnce = 1 << 20;
        switch (value)
        {
            case null or IConvertible or Kernel or CoordinateSystem:
                hash.Append(Encoding.UTF8.GetBytes(value is null ? "-" : $"{$"{value}".Length}:{value}"));
                break;
            case Barriers barriers:
                Add(hash, BarrierJson.Write(barriers)!.ToJsonString());
                break;
            case FileInfo file:
                using (FileStream stream = file.OpenRead())
                {
                    Add(hash, stream.Length);
                    hash.Append(stream);
                }

                break;
            case byte[] bytes:
                hash.Append(bytes);
                break;
            case ReadOnlyMemory<float> cells:
                hash.Append(MemoryMarshal.AsBytes(cells.Span));
                break;
            case Column column:
                Add(hash, (column.Name, Enumerable.Range(0, column.Count).Select(column.GetText)));
                break;
            case Region region:
                Add(hash, (region.Crs, region.Geometry.AsText()));
                break;
            case ReadOnlyMemory<double> numbers:
                Add(hash, numbers.Length);
                for (int first = 0; first < numbers.Length; first += NumbersAtOnce)
                {
                    hash.Append(MemoryMarshal.AsBytes(numbers.Span.Slice(first, Math.Min(NumbersAtOnce, numbers.Length - first))));
                }

                break;
            default:
                object?[] parts = [.. Parts(value)];
                Add(hash, parts.Length);
                Array.ForEach(parts, part => Add(hash, part));
                break;
        }
    }

    private static IEnumerable<object?> Parts(object value) => value switch
    {
        IEnumerable items => items.Cast<object?>(),
        ITuple tuple => Enumerable.Range(0, tuple.Length).Select(index => tuple[index]),
        _ => value.GetType().GetProperties(BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance)
            .Where(property => property.CanWrite || property.GetMethod!.IsPublic)
            .OrderBy(property => property.Name, StringComparer.Ordinal).Select(property => property.GetValue(value)),
    };
}
