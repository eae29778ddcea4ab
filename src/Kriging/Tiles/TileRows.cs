using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The rows that one tile of a map kriges, and those from which every tile estimates the same trend.</summary>
/// <param name="Model">The job's model.</param>
/// <param name="Observations">The observations that were read for the tile.</param>
/// <param name="Members">
/// For each member of the model: the rows in the tile's halo, and beyond it the means of cells that grow with the distance; and cell means
/// over the whole job, which do not depend on the tile. Those are null if the mean is known.
/// </param>
internal sealed record TileRows(SpatialModel Model, Observations Observations, (MemberRows Own, StandardizedData? Shared)[] Members)
{
    /// <summary>A far cell's side is at most this share of its distance from the halo.</summary>
    private const double Opening = 0.2;

    private const int MostTrendCells = 16_000;

    /// <summary>A covariate's slope shows between near rows, so about this many stay single, in small clusters.</summary>
    private const double RowsForCovariates = 60_000;

    public int Count => Members[0].Own.Data.Values.Length;

    /// <param name="model">The job's model.</param>
    /// <param name="observations">The job's observations. Those far from the tile may be thinned.</param>
    /// <param name="sample">If they are, a sample that does not depend on the tile.</param>
    /// <param name="place">The tile.</param>
    /// <param name="execution">Where to run.</param>
    public static TileRows Choose(SpatialModel model, Observations observations, Observations? sample, TilePlace place, Execution execution)
    {
        // Rows can be merged only once they are Gaussian working rows.
        MemberRows[] members = WorkingRows.OfMembers(model, observations, execution);
        MemberRows[]? samples = sample is null ? null : WorkingRows.OfMembers(model, sample, execution);
        return new(model, observations, [.. members.Select((member, k) => Thin(member, samples?[k].Data, place, execution))]);
    }

    /// <summary>A posterior that is close to that of all the observations on the tile, and only there.</summary>
    public Posterior Condition(KrigingOptions options, Execution execution) =>
        new(Model, Observations, options, execution, [.. Members.Select(
        member => member.Shared is null || member.Shared == member.Own.Data
            ? member.Own
            : member.Own with { Trend = new GaussianPosterior(member.Shared, options, execution.Silent).First.Trend })]);

    private static (MemberRows Own, StandardizedData? Shared) Thin(MemberRows member, StandardizedData? sample,
        TilePlace place, Execution execution)
    {
        // Few rows are kriged whole at little cost. Directions cannot be merged as plain numbers.
        if (member.Data.Values.Length <= Solutions.AlwaysCheapSites || member.Data.Model.Circular is not null)
        {
            return (member, null);
        }

        var rows = new Leaves(member.Data, execution);
        var halo = new Halo(rows.Data, rows.Tree, place, member.Data.GivenAxis);
        StandardizedData own = rows.Merge((_, points) => PowerOfTwoBelow(Opening * halo.DistanceTo(points)));
        StandardizedData? shared = own.Basis.Count == 0 ? null : ForTrend(sample is null ? rows : new Leaves(sample, execution));
        if (sample is not null && shared is not null)
        {
            // The estimate must be in the tile's own terms. Their centre and scale do not change the trend that it stands for.
            double[] values = [.. shared.Values.Select((value, row) => shared.OffsetOf(row) + (shared.UnitOf(row) * value))];
            shared = own.WithRows(shared.Sites, shared.Values, shared.Noise, shared.Covariance.Batches).WithValues(values);
        }

        return (member with { Data = own }, shared);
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
