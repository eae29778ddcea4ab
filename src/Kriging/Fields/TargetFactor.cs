using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The columns that regress targets on the sites and on coarser targets. A node is a site in its given order, or the number of
/// sites plus a target in its given order.
/// </summary>
internal sealed class TargetFactor(OrderedPoints sites, OrderedPoints targets, RankedFactor columns)
{
    /// <summary>A term is expanded while it holds more than this share of a point's variance.</summary>
    public const double Negligible = 2e-5;

    /// <summary>
    /// A point that its rows nearly determine lies in a smooth field, whose small terms add up with one sign. So its threshold follows
    /// this multiple of its residual variance, down to <see cref="LeastShare"/> of its whole variance.
    /// </summary>
    private const double ResidualMultiple = 30, LeastShare = 1e-3;

    public RankedFactor Columns => columns;

    /// <summary>The sites and the targets.</summary>
    public int Count => sites.Count + targets.Count;

    public int Rank(int node) => node < sites.Count ? sites.Ranks[node] : sites.Count + targets.Ranks[node - sites.Count];

    public int[] Ranks(int[] nodes) => Array.ConvertAll(nodes, Rank);

    /// <summary>The variances of weighted sums.</summary>
    /// <param name="sums">Of ranks, not of nodes.</param>
    /// <param name="ofSites">The sites' columns of the posterior factor; null if the field is known there.</param>
    /// <param name="noise">By rank, what little variance such a known site has; null for none.</param>
    /// <param name="execution">Where to run.</param>
    public double[] Variances(NodeSums sums, StackedFactor? ofSites, double[]? noise, Execution execution)
    {
        execution.Report("variances", 0);
        execution.Checkpoint();
        var stacked = new StackedFactor(ofSites, columns, execution);

        // The leaves of a tree are compact sets of sums, whose walks overlap most.
        bool areTargets = AreTheTargets(sums);
        KdTree tree = areTargets ? targets.Tree : new KdTree(Anchors(sums), sums.Count, execution);
        int SumAt(int slot) => areTargets ? targets.Order[tree.Label(slot)] : tree.Label(slot);
        var walks = new PerWorker<VarianceWalk<float>>(execution, () => new VarianceWalk<float>(stacked));
        double[] variances = LargePages.Zeros<double>(sums.Count);
        execution.ForRanges(sums.Count, 4 * VarianceWalk<float>.Width, stage: "variances", job: (start, end, worker) =>
        {
            Span<double> negligible = stackalloc double[VarianceWalk<float>.Width], walked = stackalloc double[VarianceWalk<float>.Width];
            for (int first = start; first < end; first += VarianceWalk<float>.Width)
            {
                int lanes = Math.Min(VarianceWalk<float>.Width, end - first);
                for (int lane = 0; lane < lanes; lane++)
                {
                    int sum = SumAt(first + lane);
                    (negligible[lane], variances[sum]) = Load(walks[worker], lane, stacked, sums, noise, sum);
                }

                walks[worker].Run(negligible[..lanes], walked[..lanes]);
                for (int lane = 0; lane < lanes; lane++)
                {
                    variances[SumAt(first + lane)] += walked[lane];
                }
            }
        });
        return variances;
    }

    /// <summary>True if the sums are the targets, one each and in their given order, so that their own tree serves.</summary>
    private bool AreTheTargets(NodeSums sums)
    {
        bool same = sums.Count == targets.Count && sums.Nodes.Length == sums.Count;
        for (int sum = 0; same && sum < sums.Count; sum++)
        {
            same = sums.Nodes[sum] == sites.Count + targets.Ranks[sum];
        }

        return same;
    }

    /// <summary>The first point of each sum.</summary>
    private PointSet Anchors(NodeSums sums)
    {
        int dimension = targets.Points.Dimension;
        double[] coordinates = new double[sums.Count * dimension];
        for (int sum = 0; sum < sums.Count; sum++)
        {
            int rank = sums.Nodes[sums.Start(sum)];
            (rank < sites.Count ? sites.Points[rank] : targets.Points[rank - sites.Count]).CopyTo(coordinates.AsSpan(sum * dimension));
        }

        return PointSet.Wrap(coordinates, dimension);
    }

    /// <summary>Puts a sum in a lane. Gives the lane's threshold, and the variance of its sites that the walk takes as known.</summary>
    private static (double Negligible, double Known) Load(
        VarianceWalk<float> walk, int lane, StackedFactor stacked, NodeSums sums, double[]? noise, int sum)
    {
        double independent = 0, known = 0;
        int terms = sums.Start(sum + 1) - sums.Start(sum);
        for (int term = sums.Start(sum); term < sums.Start(sum + 1); term++)
        {
            (int rank, double weight) = (sums.Nodes[term], sums.Weight(term));
            walk.Add(lane, rank, weight);

            double variance = stacked.RoughVariances[rank], residual = rank < stacked.Known ? 0 : 1 / stacked.Holding(rank).Diagonal(rank);
            independent += weight * weight * Math.Clamp(ResidualMultiple * residual * residual, LeastShare * variance, variance);
            known += rank < stacked.Known ? weight * weight * (noise?[rank] ?? 0) : 0;
        }

        // The small terms of a wide sum are many and of one sign, so each must be smaller still.
        return (Negligible * independent / terms, known);
    }
}
