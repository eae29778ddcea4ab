using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A file of targets.</summary>
/// <param name="Usable">The rows that have a position, and every height, time and covariate that is needed.</param>
/// <param name="All">Every row of the file, in order.</param>
/// <param name="Rows">Each usable row's index in <paramref name="All"/>, ascending.</param>
internal sealed record TargetRows(PointTable Usable, Table All, int[] Rows);

/// <summary>Reads points that have no measured value, such as prediction targets, from any format that holds observations.</summary>
public static class PointFile
{
    /// <summary>Reads the points with all their columns. Rows without a position are left out, with a warning in the report.</summary>
    /// <exception cref="InputException">The file cannot be read without guessing, or has no usable row.</exception>
    public static Task<PointTable> ReadAsync(string path, ReadOptions? options = null, CancellationToken cancellation = default) =>
        Task.Run(() => Read(path, options ?? new(), cancellation), cancellation);

    /// <summary>Reads the rest of a stream that holds such a file.</summary>
    /// <exception cref="InputException">It cannot be read without guessing, or has no usable row.</exception>
    public static Task<PointTable> ReadAsync(Stream stream, ReadOptions? options = null, CancellationToken cancellation = default) =>
        Task.Run(() => Dataset.Using(stream, name => Read(name, options ?? new(), cancellation)), cancellation);

    internal static PointTable Read(string path, ReadOptions options, CancellationToken cancellation = default)
    {
        Part all = Parts.Read(InputPaths.Expand([path]), options with { KeepAll = true }, needsValue: false, cancellation);
        return ToPoints(all, all.Attributes!, "are left out");
    }

    /// <summary>Reads the points, and keeps the rows that are none, so that results can be written with one row for each.</summary>
    internal static TargetRows ReadTargets(string path, ReadOptions options, CancellationToken cancellation = default)
    {
        Part all =
            Parts.Read(InputPaths.Expand([path]), options with { KeepAll = true, KeepsEveryRow = true }, needsValue: false, cancellation);
        Table every = all.Attributes!;
        int[] rows = all.UsedRows!;
        return new(ToPoints(all, rows.Length == every.RowCount ? every : every.Subset(rows), "get no result"), every, rows);
    }

    private static PointTable ToPoints(Part all, Table table, string fate)
    {
        ReadReport report = all.Report;
        long lost = report.Skipped.Where(reason => !SkipReasons.IsAskedFor(reason.Key)).Sum(reason => reason.Value);
        if (lost > 0)
        {
            Wording message = $"{all.File}: {Words.Count(lost)} row(s) {fate} ({SkipReasons.Summarize(report.Skipped)}).";
            report = report with { Notices = [.. report.Notices, Notice.Warning("points-unusable", message, ("rows", lost))] };
        }

        return new(all.Sites, table, all.XName, all.YName) { Report = report };
    }
}
