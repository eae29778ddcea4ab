using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Covariates that come from rasters. Such a covariate's name is the raster's, which may be marked as classes.</summary>
internal static class CovariateRasters
{
    public static bool IsRaster(string name) => RasterFile.IsRaster(Classes.Unmarked(name));

    /// <summary>Whether a name is that of one raster file, which does not exist.</summary>
    public static bool IsMissing(string name) =>
        IsRaster(
            name) && !name.AsSpan().ContainsAny('*', '?') && !Dataset.OrFileExists(InputPaths.SplitVariable(Classes.Unmarked(name)).Path);

    /// <summary>The rasters among some covariates.</summary>
    public static string[] Of(IEnumerable<string> covariates) => Array.FindAll(Classes.Sources(covariates), IsRaster);

    /// <summary>The files behind some covariates.</summary>
    public static IEnumerable<string> Files(IEnumerable<string> covariates) =>
        Of(covariates).SelectMany(name => RasterFile.Files(Classes.Unmarked(name)));

    public static Grid GridOf(string name, CoordinateSystem crs) => Open(name, crs).Grid;

    public static bool ChangesInTime(string name, CoordinateSystem crs) => Open(name, crs).ChangesInTime;

    /// <summary>A covariate's values at the sites, with NaN where the raster has none.</summary>
    /// <exception cref="InputException">The name is that of a column, which has no values away from the observations.</exception>
    public static double[] Sample(Sites sites, string name) => Open(name, sites.Crs).Sample(sites, interpolates: !Classes.IsMarked(name));

    /// <summary>The sites with a raster's values as a covariate, or as a set of classes.</summary>
    public static Sites With(Sites sites, string name, double[] values) =>
        Classes.IsMarked(name) ? sites.WithClasses(name, Array.ConvertAll(values, Classes.Label)) : sites.WithCovariate(name, values);

    /// <summary>
    /// The sites at which every raster has a value, with those values as covariates, and their indices among <paramref name="sites"/>.
    /// </summary>
    /// <remarks>Targets that have no time yet go without the rasters that change in time.</remarks>
    public static (Sites Sites, int[] Rows) Attach(Sites sites, IEnumerable<string> names, bool areTargets = true)
    {
        Dictionary<string, double[]> samples = Classes.Sources(names)
            .Where(name => sites.HasTime || !areTargets || !ChangesInTime(name, sites.Crs))
            .ToDictionary(name => name, name => Sample(sites, name));
        double[][] columns = [.. samples.Values];
        IEnumerable<int> all = Enumerable.Range(0, sites.Count);
        int[] rows = [.. columns.Aggregate(all, (kept, column) => kept.Where(row => double.IsFinite(column[row])))];
        Sites covered = rows.Length == sites.Count ? sites : sites.Subset(rows);
        foreach ((string name, double[] values) in samples)
        {
            covered = With(covered, name, Rows.Gather<double>(values, rows));
        }

        return (covered, rows);
    }

    /// <summary>Adds the rasters' values to rows that were read, and counts those that a raster does not cover as skipped.</summary>
    public static Part Attach(Part part, string[] names, bool areTargets)
    {
        (Sites sites, int[] rows) = Attach(part.Sites, names, areTargets);
        List<Notice> notices = [.. part.Report.Notices];
        var skipped = new Dictionary<string, long>(part.Report.Skipped);
        if (rows.Length < part.Sites.Count)
        {
            skipped[SkipReasons.Covariate] = skipped.GetValueOrDefault(SkipReasons.Covariate) + part.Sites.Count - rows.Length;
            notices.AddRange(areTargets ? [] : [Uncovered(part.Sites, names, part.Sites.Count - rows.Length)]);
        }

        return part with
        {
            Sites = sites,
            Values = Rows.Gather(part.Values.Span, rows),
            Errors = Rows.Gather(part.Errors.Span, rows),
            Footprints = part.Footprints?.Subset(rows),
            Sizes = Rows.Gather(part.Sizes.Span, rows),
            Below = Rows.Gather(part.Below.Span, rows),
            Above = Rows.Gather(part.Above.Span, rows),
            Attributes = part.UsedRows is null ? part.Attributes?.Subset(rows) : part.Attributes,
            UsedRows = part.UsedRows is null ? null : Rows.Gather<int>(part.UsedRows, rows),
            Origins = part.Origins?.Subset(rows),
            Report = part.Report with { Used = rows.Length, Skipped = skipped, Notices = notices },
        };
    }

    private static RasterSeries Open(string name, CoordinateSystem crs) => IsRaster(name)
        ? new(Classes.Unmarked(name), crs)
        : throw new InputException(
            $"The covariate {Words.Quote(Classes.Unmarked(name))} is a column, so it has no values at these targets. "
            + $"Give a raster in `Covariates`, or use `At` with a file that has the column.");

    private static Notice Uncovered(Sites sites, string[] names, int lost)
    {
        string name = names.MaxBy(name => Sample(sites, name).Count(double.IsNaN))!;
        Grid grid = GridOf(name, sites.Crs);
        return Notice.Warning(
            "covariate-uncovered",
            $"{Words.Count(lost)} row(s) are skipped, because {Classes.Unmarked(name)} does not cover them or is empty there. "
            + $"Its extent is {grid.Extent} in {grid.Crs.Label}, and theirs is {sites.Extent} in {sites.Crs.Label}.",
            ("rows", lost));
    }
}
