using System.Runtime.ExceptionServices;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads many files in parallel and joins them in order.</summary>
internal static class Parts
{
    public static Part Read(List<string> files, ReadOptions options, bool needsValue, CancellationToken cancellation, bool allowsNone = false)
    {
        if (options.DecimalMark is not (null or '.' or ','))
        {
            throw new InputException("The decimal mark must be a point or a comma.");
        }

        string[] rasters = [.. options.Covariates.Where(CovariateRasters.IsRaster).Distinct()];
        options = options with { Covariates = [.. options.Covariates.Where(name => !CovariateRasters.IsRaster(name))] };
        StationTable? stations = Formats.ReadStations(options);
        Part ReadOne(string file) => Formats.Use(file, options, stations: stations, use: source =>
            SiblingTables.Read(needsValue ? PolygonSource.Around(source, options) : source, options, needsValue, cancellation));
        Part[] parts = files.Count == 1 ? [ReadOne(files[0])] : InParallel(files, ReadOne, options.Threads, cancellation);

        // A climate model's files often count each from its own year. They are read again to count from the first one's.
        if (parts[0].TimeOrigin is { } origin && Array.Exists(parts, part => part.TimeOrigin is not null && !part.TimeOrigin.Equals(origin)))
        {
            options = options with { TimeOrigin = (origin.Text, origin.Calendar) };
            parts = InParallel(files, ReadOne, options.Threads, cancellation);
        }

        if (parts.Length > 1 && options.Source is null && !ReadOptions.IsNone(options.Time))
        {
            RequireDates(parts);
        }

        Part all = parts.Length == 1 ? parts[0] : PartJoin.Join(parts);
        all = rasters.Length == 0 ? all : CovariateRasters.Attach(all, rasters, areTargets: !needsValue);
        return all.Sites.Count > 0 || allowsNone || all.Report.Skipped.ContainsKey(SkipReasons.Area) ? all : throw NoRows(files, all);
    }

    /// <summary>The failure reported is that of the first file in order, however the threads ran.</summary>
    public static T[] InParallel<T>(List<string> files, Func<string, T> read, int? threads, CancellationToken cancellation)
    {
        var parts = new T[files.Count];
        var faults = new ExceptionDispatchInfo?[files.Count];
        Parallel.For(0, files.Count,
            new() { MaxDegreeOfParallelism = threads ?? Environment.ProcessorCount, CancellationToken = cancellation }, (i, loop) =>
        {
            try
            {
                parts[i] = read(files[i]);
            }
            catch (InputException fault)
            {
                faults[i] = ExceptionDispatchInfo.Capture(fault);
                loop.Break();
            }
        });
        Array.Find(faults, fault => fault is not null)?.Throw();
        return parts;
    }

    /// <summary>Scenes of one place with no dates would pass for repeated readings, and the map would be their average.</summary>
    private static void RequireDates(Part[] parts)
    {
        Part[] undated = Array.FindAll(parts, part =>
            part is { Report.Scenes: not null, Sites: { Count: > 0, HasTime: false } }
                && InputPaths.Extension(part.File) is ".tif" or ".tiff" or ".asc");
        if (undated.Skip(1).FirstOrDefault(part => part.Report.Scenes!.Overlaps(undated[0].Report.Scenes!)) is { } second)
        {
            throw new InputException($"{undated[0].File} and {second.File} show the same ground and have no dates. Put a date such as "
                + $"2024-01-05 in each name, or give `Time` none to take them as repeated readings.");
        }
    }

    public static InputException NoRows(List<string> files, Part all)
    {
        string name = files.Count == 1 ? files[0] : $"The {files.Count} files";
        ReadReport report = all.Report;
        if (report.Read == 0)
        {
            return new($"{name}: there are no rows of data.");
        }

        (double first, double last) = all.TimeSpan;
        string span = first <= last ? $" The times run from {all.Sites.TimeAxis.Format(first)} to {all.Sites.TimeAxis.Format(last)}." : "";
        Wording quality = report.Skipped.ContainsKey(SkipReasons.Quality) ? (Wording)$" `Quality` none turns the quality filter off." : $"";
        Notice? cause = report.Notices.LastOrDefault(notice => notice.Level == NoticeLevel.Warning);
        Wording warning = cause is not null && report.Skipped.Keys.Any(reason => !SkipReasons.IsAskedFor(reason))
            ? (Wording)$" {cause}"
            : $"";
        return new(
            $"{name}: no usable row among {Words.Count(report.Read)} ({SkipReasons.Summarize(report.Skipped)}).{span}{quality}{warning}");
    }
}
