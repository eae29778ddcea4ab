using Geostat.Factorization;
using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Kriging;

/// <summary>Fills regions with weighted points. A cell that an edge cuts counts with the area and centre of its inner part.</summary>
internal static class RegionPoints
{
    private const int SamplesPerSide = 4;

    /// <summary>The most samples over one polygon's bounds, which a thin slanting polygon would otherwise make huge.</summary>
    private const double MostSamples = 4e6;

    /// <summary>
    /// About <paramref name="pointsEach"/> points in each region, or points <paramref name="spacing"/> apart in the regions' own unit.
    /// </summary>
    public static Support Fill(IReadOnlyList<Region> regions, int pointsEach, double? spacing, Execution execution)
    {
        var parts = new Support[regions.Count];
        execution.For(
            parts.Length,
            (index, _) => parts[index] = Fill(regions[index], spacing ?? Math.Sqrt(Area(regions[index]) / pointsEach)));
        return Support.Join(parts);
    }

    /// <summary>A region's area in its own units. Rings that cross themselves, whose loops cancel, still get some.</summary>
    public static double Area(Region region) =>
        region.Geometry.Geometries.Sum(polygon => Math.Max(polygon.Area, 1e-3 * polygon.EnvelopeInternal.Area));

    private static Support Fill(Region region, double spacing)
    {
        // Sums of area, and of area times x and y, by cell. Polygons that overlap or touch share the cells and samples of one lattice.
        Dictionary<(long Row, long Column), (double Area, double X, double Y)> cells = [];
        HashSet<(long, long)>? seen = region.Geometry.NumGeometries > 1 ? [] : null;
        Envelope whole = region.Geometry.EnvelopeInternal;
        double step = Math.Max(
            spacing / SamplesPerSide, region.Geometry.Geometries.Max(polygon => Math.Sqrt(polygon.EnvelopeInternal.Area / MostSamples)));
        foreach (Envelope bounds in whole.Area > 0 ? region.Geometry.Geometries.Select(polygon => polygon.EnvelopeInternal) : [])
        {
            (long left, long bottom) = ((long)((bounds.MinX - whole.MinX) / step), (long)((bounds.MinY - whole.MinY) / step));
            double[] x =
            [
                .. Enumerable.Range(0, (int)(bounds.Width / step) + 2).Select(column => whole.MinX + (left + column + 0.5) * step),
            ];
            for (long row = bottom; whole.MinY + (row + 0.5) * step <= bounds.MaxY; row++)
            {
                double y = whole.MinY + (row + 0.5) * step;
                double area = Support.AreaAt(region.Crs, y);
                bool[] inside = region.Contains(
                    new Sites(x, Array.ConvertAll(x, _ => region.Crs.IsGeographic ? Math.Clamp(y, -90, 90) : y), region.Crs));
                for (int column = 0; column < x.Length && x[column] <= bounds.MaxX; column++)
                {
                    if (inside[column] && seen?.Add((row, left + column)) != false)
                    {
                        (long, long) cell = (row / SamplesPerSide, (left + column) / SamplesPerSide);
                        (double Area, double X, double Y) sum = cells.GetValueOrDefault(cell);
                        cells[cell] = (sum.Area + area, sum.X + area * x[column], sum.Y + area * y);
                    }
                }
            }
        }

        // A region that falls between the samples is one point.
        Coordinate inner = cells.Count > 0 ? new() : region.Geometry.InteriorPoint.Coordinate ?? region.Geometry.Coordinate;
        (double Area, double X, double Y)[] sums = cells.Count > 0
            ? [.. cells.OrderBy(cell => cell.Key).Select(cell => cell.Value)]
            : [(1, inner.X, inner.Y)];
        var points = new Sites(
            Array.ConvertAll(sums, sum => sum.X / sum.Area),
            Array.ConvertAll(sums, sum => sum.Y / sum.Area),
            region.Crs);
        return Support.Means(points, [0, sums.Length], Array.ConvertAll(sums, sum => sum.Area));
    }
}
