using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// An order and a pattern for the covariance of the observed rows themselves, with the noise on its diagonal. The likelihood
/// and leave-one-out residuals follow from it with no iteration. For few rows the pattern is full, and both are exact.
/// </summary>
/// <param name="Order">The row of each rank.</param>
/// <param name="Pattern">The nonzeros.</param>
internal sealed record RowPattern(int[] Order, SparsityPattern Pattern)
{
    /// <summary>Up to this many rows, a full pattern costs a few milliseconds, and its cost then grows with their cube.</summary>
    public const int FewRows = 200;

    /// <param name="covariance">By row, with the noise.</param>
    /// <param name="metric">Takes rows to the space in which they are ordered.</param>
    /// <param name="neighbors">About the rows of a column.</param>
    /// <param name="exactUpTo">The most rows that get a full pattern.</param>
    /// <param name="execution">Where to run.</param>
    public static RowPattern Build(KernelSum covariance, double[] metric, int neighbors, int exactUpTo, Execution execution)
    {
        int count = covariance.Points.Count;
        if (count <= exactUpTo)
        {
            return new RowPattern(Arrays.Indices(count), SparsityPattern.Full(count));
        }

        OrderedPoints ordered = SiteOrdering.Order(
            covariance, covariance.Points.Transform(TermFamily.CommonMetric(covariance, metric)), execution);
        SelectionSettings settings = SiteOrdering.ForSites(new(neighbors) { PicksPerNeighbor = 1.2, Tolerance = 1e-5 }, ordered);
        return new RowPattern(
            ordered.Order, MultiScalePattern.Build(ordered, count, null, covariance.Subset(ordered.Order), settings, execution));
    }

    /// <summary>The rank of each row.</summary>
    public int[] Ranks()
    {
        int[] ranks = new int[Order.Length];
        for (int rank = 0; rank < ranks.Length; rank++)
        {
            ranks[Order[rank]] = rank;
        }

        return ranks;
    }
}
