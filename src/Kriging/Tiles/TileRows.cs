using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The rows that one tile of a map kriges, and those from which every tile estimates the same trend.</summary>
/// <param name="Own">The rows in the tile's halo, and beyond it the means of cells that grow with the distance.</param>
/// <param name="Shared">Cell means over the whole job. They do not depend on the tile. Null if the mean is known.</param>
internal sealed record TileRows(StandardizedData Own, StandardizedData? Shared)
{
    /// <summary>A far cell's side is at most this share of its distance from the halo.</summary>
    private const double Opening = 0.2;

    private const int MostTrendCells = 16_000;

    /// <summary>A covariate's slope shows between near rows, so about this many stay single, in small clusters.</summary>
    private const double RowsForCovariates = 60_000;

    public int Count => Own.Values.Length;

    /// <param name="model">The job's model.</param>
    /// <param name="observations">All the job's observations.</param>
    /// <param name="tile">The tile's cells.</param>
    /// <param name="z">The map's height, if it has one.</param>
    /// <param name="times">The map's times on the observations' axis, if it has any.</param>
    /// <param name="execution">Where to run.</param>
    public static TileRows Choose(SpatialModel model, Observations observations, Grid tile, double? z, IReadOnlyList<double> times, Execution execution)
    {
        var data = StandardizedData.Of(model, observations);
        PointSet points = data.Covariance.Points.Transform(data.Metric);
        var tree = new KdTree(points, points.Count, execution);
        var halo = new Halo(data, tree, tile, z, times, observations.Sites.TimeAxis);
        double[] sides = new double[points.Count];
        StandardizedData Merge(Func<int, int[], double> sideOfLeaf)
        {
            execution.ForRanges(points.Count, KdTree.LeafSize, (first, end, _) =>
            {
                int[] rows = [.. Enumerable.Range(first, end - first).Select(tree.Label)];
                double side = sideOfLeaf(first / KdTree.LeafSize, rows);
                Array.ForEach(rows, row => sides[row] = side);
            });
            return CellMerger.Merge(data, points, sides, execution);
        }

        StandardizedData own = Merge((_, rows) => PowerOfTwoBelow(Opening * halo.DistanceTo(points.Subset(rows))));
        if (data.Basis.Count == 0 || points.Count <= MostTrendCells)
        {
            return new(own, data.Basis.Count == 0 ? null : data);
        }

        (double side, double single) = (TrendSide(points), model.Trend.Covariates.Count > 0 ? RowsForCovariates / points.Count : 0);
        return new(own, Merge((leaf, _) => new CounterRandom(0).Uniform(leaf) < single ? 0 : side));
    }

    /// <summary>A posterior that is close to that of all the observations on the tile, and only there.</summary>
    public Posterior Condition(Observations observations, KrigingOptions options, Execution execution)
    {
        TrendEstimate? trend = Shared is null || Shared == Own ? null : new Posterior(observations, Shared, options, null, execution.Silent).Conditioning.First.Trend;
        return new(observations, Own, options, trend, execution);
    }

    private static double PowerOfTwoBelow(double value) => value > 0 ? Math.ScaleB(1, Math.ILogB(value)) : 0;

    /// <summary>The finest lattice that the points fill no more than <see cref="MostTrendCells"/> cells of, judged by a sample of them.</summary>
    private static double TrendSide(PointSet points)
    {
        int count = Math.Min(points.Count, 8 * MostTrendCells);
        PointSet sample = count == points.Count ? points : points.Subset([.. Enumerable.Range(0, count).Select(i => (int)(new CounterRandom(1).Uniform(i) * points.Count))]);
        int Filled(double side) => new DistinctPoints(PointSet.Wrap(Array.ConvertAll(sample.Coordinates, value => Math.Floor(value / side)), sample.Dimension), null).Points.Count;
        double width = Enumerable.Range(0, sample.Dimension).Select(sample.Axis).Max(axis => axis.Max() - axis.Min());
        double side = PowerOfTwoBelow(width);
        while (side > 1e-6 * width && Filled(side / 2) <= MostTrendCells)
        {
            side /= 2;
        }

        return side;
    }
}
