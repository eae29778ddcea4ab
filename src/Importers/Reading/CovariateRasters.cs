using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Covariates that come from the first band of a GeoTIFF. Such a covariate's name is the file's path, which may be marked as classes.
/// </summary>
internal static class CovariateRasters
{
    public static bool IsRaster(string name) =>
        name.EndsWith(".tif", StringComparison.OrdinalIgnoreCase) || name.EndsWith(".tiff", StringComparison.OrdinalIgnoreCase);

    /// <summary>A covariate's values at the sites, with NaN where the raster has none.</summary>
    /// <exception cref="InputException">The name is that of a column, which has no values away from the observations.</exception>
    public static double[] Sample(Sites sites, string name) => IsRaster(name)
        ? RasterFile.Sample(Classes.Unmarked(name), sites, interpolates: !Classes.IsMarked(name))
        : throw new InputException(
            $"The covariate {Words.Quote(Classes.Unmarked(name))} is a column, so it has no values at these targets. "
            + $"Give a GeoTIFF in `Covariates`, or use `At` with a file that has the column.");

    /// <summary>
    /// The sites at which every raster has a value, with those values as covariates, and their indices among <paramref name="sites"/>.
    /// </summary>
    public static (Sites Sites, int[] Rows) Attach(Sites sites, IEnumerable<string> names)
    {
        Dictionary<string, double[]> samples = Classes.Sources(names).ToDictionary(name => name, name => Sample(sites, name));
        double[][] columns = [.. samples.Values];
        IEnumerable<int> all = Enumerable.Range(0, sites.Count);
        int[] rows = [.. columns.Aggregate(all, (kept, column) => kept.Where(row => double.IsFinite(column[row])))];
        Sites covered = rows.Length == sites.Count ? sites : sites.Subset(rows);
        foreach ((string name, double[] values) in samples)
        {
            double[] kept = Rows.Gather<double>(values, rows);
            covered = Classes.IsMarked(name)
                ? covered.WithClasses(name, Array.ConvertAll(kept, Classes.Label))
                : covered.WithCovariate(name, kept);
        }

        return (covered, rows);
    }

    /// <summary>Adds the rasters' values to rows that were read, and counts those that a raster does not cover as skipped.</summary>
    public static Part Attach(Part part, string[] names)
    {
        (Sites sites, int[] rows) = Attach(part.Sites, names);
        var skipped = new Dictionary<string, long>(part.Report.Skipped);
        if (rows.Length < part.Sites.Count)
        {
            skipped[SkipReasons.Covariate] = skipped.GetValueOrDefault(SkipReasons.Covariate) + part.Sites.Count - rows.Length;
        }

        return part with
        {
            Sites = sites,
            Values = Rows.Gather(part.Values.Span, rows),
            Errors = Rows.Gather(part.Errors.Span, rows),
            Attributes = part.UsedRows is null ? part.Attributes?.Subset(rows) : part.Attributes,
            UsedRows = part.UsedRows is null ? null : Rows.Gather<int>(part.UsedRows, rows),
            Origins = part.Origins?.Subset(rows),
            Report = part.Report with { Used = rows.Length, Skipped = skipped },
        };
    }
}
