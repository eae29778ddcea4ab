using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads points that have no measured value, such as prediction targets, from any format that holds observations.</summary>
public static class PointFile
{
    /// <summary>Reads the points with all their columns. Rows without a position are left out, with a warning in the report.</summary>
    /// <exception cref="InputException">The file cannot be read without guessing, or has no usable row.</exception>
    public static Task<PointTable> ReadAsync(string path, ReadOptions? options = null, CancellationToken cancellation = default) =>
        Task.Run(() => Read(path, options ?? new(), cancellation), cancellation);

    internal static PointTable Read(string path, ReadOptions options, CancellationToken cancellation = default)
    {
        Part all = Parts.Read(InputPaths.Expand([path]), options with { KeepAll = true }, needsValue: false, cancellation);
        long lost = all.Report.Read == all.Report.Used ? 0 : all.Report.Skipped.Where(reason => !SkipReasons.IsAskedFor(reason.Key)).Sum(reason => reason.Value);
        string[] warning = lost == 0 ? [] : [$"{path}: {Words.Count(lost)} row(s) are left out ({SkipReasons.Summarize(all.Report.Skipped)})."];
        return new(all.Sites, all.Attributes!, all.XName, all.YName) { Report = all.Report with { Warnings = [.. all.Report.Warnings, .. warning] } };
    }
}
