using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The order and the selected rows of one field's factor, for other covariances of the same sites. Selecting takes most of a factor's
/// time, and what it picks changes little with the sills and the ranges. So the members of a mixture, and the rounds of a fit, select once.
/// It is safe to share between threads.
/// </summary>
/// <param name="covariance">The covariance that selected, by site.</param>
/// <param name="metric">The space that it was ordered in.</param>
/// <param name="factors">Its order and effort.</param>
/// <param name="ofSites">Its sites' pattern.</param>
internal sealed class SharedPattern(KernelSum covariance, double[] metric, SiteFactors factors, SparsityPattern ofSites)
{
    /// <summary>Two metrics may distort each other by this much.</summary>
    private const double MostDistortion = 1.6;

    private Targets? _last;

    public double[] Metric => metric;

    public OrderedPoints Sites => factors.Sites;

    public SparsityPattern OfSites => ofSites;

    /// <summary>True if other fields will ask for the same targets. Only then is it worth keeping the last ones' pattern.</summary>
    public bool IsFollowed { get; init; }

    /// <summary>A smoother field leans on more rows, so it selects its own.</summary>
    public bool Suits(KernelSum other, double[] itsMetric)
    {
        static double Smoothness(KernelSum sum) => sum.Terms.Min(term => term.Kernel.Smoothness);
        return Same(other.Points, other.Batches, covariance.Points, covariance.Batches) && Smoothness(other) <= Smoothness(covariance)
            && TermFamily.Agree(itsMetric, metric, other.Points.Dimension, MostDistortion);
    }

    /// <summary>The order and the pattern of some targets. They are the same whichever field asks first.</summary>
    /// <inheritdoc cref="SiteFactors.Extend"/>
    public (OrderedPoints Order, SparsityPattern Pattern) OfTargets(PointSet points, int[]? batches, bool forSums, Execution execution)
    {
        if (_last is not { } last || last.ForSums != forSums || !Same(points, batches, last.Points, last.Batches))
        {
            _last = null;
            OrderedTargets ordered = factors.Order(points, batches, points.Transform(metric), execution).For(forSums);
            _last = last = new(points, batches, forSums, ordered.Targets, ordered.Select(points.Count, execution));
        }

        return (last.Order, last.Pattern);
    }

    private static bool Same(PointSet points, int[]? batches, PointSet others, int[]? theirs) =>
        points.Coordinates.AsSpan().SequenceEqual(others.Coordinates) && batches.AsSpan().SequenceEqual(theirs);

    private sealed record Targets(PointSet Points, int[]? Batches, bool ForSums, OrderedPoints Order, SparsityPattern Pattern);
}
