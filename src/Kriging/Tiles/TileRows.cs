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
    /// <param name="observations">The job's observations. Those far from the tile may be thinned.</param>
    /// <param name="sample">If they are, a sample that does not depend on the tile.</param>
    /// <param name="place">The tile.</param>
    /// <param name="execution">Where to run.</param>
    public static TileRows Choose(SpatialModel model, Observations observations, Observations? sample, TilePlace place, Execution execution)
    {
        var rows = new Leaves(Working(model, observations, execution), execution);
        var halo = new Halo(rows.Data, rows.Tree, place, observations.Sites.TimeAxis);
        StandardizedData own = rows.Merge((_, points) => PowerOfTwoBelow(Opening * halo.DistanceTo(points)));
        if (own.Basis.Count == 0)
        {
            return new(own, null);
        }

        StandardizedData shared = ForTrend(sample is null ? rows : new Leaves(Working(model, sample, execution), execution));

        if (sample is null)
        {
            return new(own, shared);
        }

        // The estimate must be in the tile's own terms. Their centre and scale do not change the trend that it stands for.
        double shift = (shared.Offset - own.Offset) / own.Unit;
        double[] shifted = Array.ConvertAll(shared.Values, value => value + shift);
        return new(own, own.WithRows(shared.Sites, shifted, shared.Noise, shared.Covariance.Batches));
    }

    /// <summary>A posterior that is close to that of all the observations on the tile, and only there.</summary>
    public Posterior Condition(Observations observations, KrigingOptions options, Execution execution)
    {
        // Only a model of few rows has a mixture, and every tile can krige them all. Directions cannot be merged as plain numbers.
        SpatialModel model = Own.Model;
        if (model.Mixture is not null || model.Circular is not null)
        {
            return new(model, observations, options, execution);
        }

        TrendEstimate? trend = Shared is null || Shared == Own
            ? null
            : new Posterior(model, observations, options, execution.Silent, Shared).Central.First.Trend;
        return new(model, observations, options, execution, Own, trend);
    }

    /// <summary>Counts and censored rows cannot be merged until they are Gaussian working rows.</summary>
    private static StandardizedData Working(SpatialModel model, Observations observations, Execution execution)
    {
        var data = StandardizedData.Of(model, observations);
        return RowModel.Of(model, observations) is null ? data : RowWeights.Find(data, observations, execution)!.Apply(data);
    }

    private static StandardizedData ForTrend(Leaves rows)
    {
        if (rows.Points.Count <= MostTrendCells)
        {
            return rows.Data;
        }

        double side = TrendSide(rows.Points);
        double single = rows.Data.Model.Trend.Covariates.Count > 0 ? RowsForCovariates / rows.Points.Count : 0;
        return single > 0 ? rows.Merge((leaf, _) => new CounterRandom(0).Uniform(leaf) < single ? 0 : side) : rows.Merge(side);
    }

    private static double PowerOfTwoBelow(double value) => value > 0 ? Math.ScaleB(1, Math.ILogB(value)) : 0;

    /// <summary>
    /// The finest lattice that the points fill no more than <see cref="MostTrendCells"/> cells of, judged by a sample of them.
    /// </summary>
    private static double TrendSide(PointSet points)
    {
        int count = Math.Min(points.Count, 8 * MostTrendCells);
        int RandomRow(int draw) => (int)(new CounterRandom(1).Uniform(draw) * points.Count);
        PointSet sample = count == points.Count ? points : points.Subset([.. Enumerable.Range(0, count).Select(RandomRow)]);
        double[] Cells(double side) => Array.ConvertAll(sample.Coordinates, value => Math.Floor(value / side));
        int Filled(double side) => new DistinctPoints(PointSet.Wrap(Cells(side), sample.Dimension), null).Points.Count;
        double[] widths = [.. Enumerable.Range(0, sample.Dimension)
            .Select(axis => Rows.Range(sample.Axis(axis))).Select(range => range.Max - range.Min)];
        double MostFilled(double side) => widths.Aggregate(1.0, (cells, width) => cells * (Math.Ceiling(width / side) + 1));
        double side = PowerOfTwoBelow(widths.Max());
        while (side > 1e-6 * widths.Max() && (MostFilled(side / 2) <= MostTrendCells || Filled(side / 2) <= MostTrendCells))
        {
            side /= 2;
        }

        return side;
    }

    /// <summary>Rows in small clusters: the leaves of a tree in the model's metric.</summary>
    private sealed class Leaves(StandardizedData data, Execution execution)
    {
        public StandardizedData Data => data;

        public PointSet Points { get; } = data.Covariance.Points.Transform(data.Metric);

        public KdTree Tree => field ??= new KdTree(Points, Points.Count, execution);

        /// <summary>Merges the rows in cells of one side.</summary>
        public StandardizedData Merge(double side) => CellMerger.Merge(data, Points, Arrays.Filled(Points.Count, side), execution);

        /// <summary>Merges the rows in cells, whose side is given for each leaf from its number and points.</summary>
        public StandardizedData Merge(Func<int, PointSet, double> sideOfLeaf)
        {
            (double[] sides, KdTree tree) = (new double[Points.Count], Tree);
            execution.ForRanges(Points.Count, KdTree.LeafSize, (first, end, _) =>
            {
                Span<int> rows = stackalloc int[end - first];
                for (int i = 0; i < rows.Length; i++)
                {
                    rows[i] = tree.Label(first + i);
                }

                double side = sideOfLeaf(first / KdTree.LeafSize, Points.Subset(rows));
                foreach (int row in rows)
                {
                    sides[row] = side;
                }
            });
            return CellMerger.Merge(data, Points, sides, execution);
        }
    }
}
