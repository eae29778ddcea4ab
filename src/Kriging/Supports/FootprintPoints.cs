using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Fills the footprints of rows with weighted points, as blocks and regions are filled for targets.</summary>
internal static class FootprintPoints
{
    /// <summary>Each row as a mean over about side × side points, which keep its time, z, group and covariates.</summary>
    /// <param name="footprints">The rows' areas.</param>
    /// <param name="rows">The rows' sites, in the system that the points are wanted in.</param>
    /// <param name="side">The points along a side.</param>
    public static Support Fill(Footprints footprints, Sites rows, int side)
    {
        (List<double> x, List<double> y, List<double> areas, List<int> owners) = ([], [], [], []);
        (int[] starts, CoordinateSystem crs) = (new int[rows.Count + 1], footprints.Crs);
        for (int row = 0; row < rows.Count; starts[++row] = x.Count)
        {
            if (footprints.PolygonOf(row) is { } polygon)
            {
                Support own = RegionPoints.Fill([polygon], side * side, null, Execution.Default.Serial);
                x.AddRange(own.Points.X.Span);
                y.AddRange(own.Points.Y.Span);
                areas.AddRange(own.Weights!);
            }
            else
            {
                AddQuadrilateral(footprints.CornersOf(row), crs, side, x, y, areas);
            }

            owners.AddRange(Enumerable.Repeat(row, x.Count - owners.Count));
        }

        (double[] east, double[] north) = ([.. x], [.. y]);
        crs.Transform(east, north, rows.Crs);
        Sites repeated = rows.Subset([.. owners]);
        for (int point = 0; point < east.Length; point++)
        {
            // A row that has no area is its own point.
            (east[point], north[point]) = double.IsNaN(east[point])
                ? (repeated.X.Span[point], repeated.Y.Span[point])
                : (east[point], north[point]);
        }

        return Support.Means(repeated.MovedTo(east, north), starts, [.. areas]);
    }

    /// <summary>The centres of equal steps along both pairs of sides. With no corners it adds one point that has no position.</summary>
    private static void AddQuadrilateral(
        ReadOnlySpan<double> corners, CoordinateSystem crs, int side, List<double> x, List<double> y, List<double> areas)
    {
        if (corners.IsEmpty)
        {
            x.Add(double.NaN);
            y.Add(double.NaN);
            areas.Add(1);
            return;
        }

        Span<double> at = [.. corners];
        for (int corner = 2; crs.IsGeographic && corner < at.Length; corner += 2)
        {
            at[corner] = Longitudes.Near(at[corner], at[0]);
        }

        for (int point = 0; point < side * side; point++)
        {
            (double across, double up) = ((point % side + 0.5) / side, (point / side + 0.5) / side);
            double north = double.Lerp(double.Lerp(at[1], at[3], across), double.Lerp(at[7], at[5], across), up);
            x.Add(double.Lerp(double.Lerp(at[0], at[2], across), double.Lerp(at[6], at[4], across), up));
            y.Add(crs.IsGeographic ? Math.Clamp(north, -90, 90) : north);
            areas.Add(Support.AreaAt(crs, y[^1]));
        }
    }
}
