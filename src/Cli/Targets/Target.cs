using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The places that get results: cells, points or regions.</summary>
internal abstract class Target
{
    /// <summary>The number of places.</summary>
    public abstract int Count { get; }

    /// <summary>The usual number of points that stand for one place.</summary>
    public abstract int PointsEach { get; }

    /// <summary>"cells", "points" or "regions".</summary>
    public abstract string Noun { get; }

    /// <summary>Whether the places bring their own times.</summary>
    public virtual bool HasTimes => false;

    /// <summary>The points of the places from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public abstract Support Support(int first, int end);

    /// <summary>Adds the places to the summary and its JSON.</summary>
    public abstract void Describe(Summary summary);

    /// <summary>The results as a raster; null for places that are no grid.</summary>
    public virtual RasterSource? ToRaster(Results results) => null;

    public abstract Features ToFeatures(Results results);

    /// <summary>Some bands of the results as a map of at most about so many cells.</summary>
    public abstract MapScene ToScene(Results results, int[] bands, int mostCells);

    /// <summary>The places' own columns with the bands of one time. A series, or a time that overrides the places' own, adds its column.</summary>
    protected Table Extend(Table table, Results results, int[] step)
    {
        BandInfo first = results.Bands[step[0]];
        Column[] times = HasTimes || step.Length < results.Bands.Count || first.TimeEnd is not null
            ? Features.TimeColumns([.. Enumerable.Repeat(first, Count)], first, results.TimeAxis)
            : [];
        Column[] added = [.. times, .. step.Select(band => Column.OfNumbers(results.Bands[band].Name, results.Values[band]))];

        // Adding columns one by one renames those that they would hide, but is slow for thousands of realisations.
        return added.Any(column => table.Find(column.Name) is not null) ? added.Aggregate(table, (wider, column) => wider.With(column)) : new([.. table.Columns, .. added]);
    }
}
