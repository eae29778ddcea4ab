using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The prediction-points-first joint factor (Schäfer, Katzfuss and Owhadi 2021, section 4.2.1). The targets are finer than
/// every site, so their columns are the same before and after the observations.
/// </summary>
internal sealed class SparseJointField(SparseField sites, OrderedPoints targets, RankedFactor factor) : JointField
{
    /// <summary>A term is expanded while it holds more than this share of a point's variance.</summary>
    public const double Negligible = 2e-5;

    /// <summary>The error that conjugate gradients leave in a draw, as a share of the posterior sd.</summary>
    private const double DrawTolerance = 0.02;

    public RankedFactor Factor => factor;

    private int SiteCount => sites.Sites.Count;

    public override double[][] Krige(NodeSums sums, Execution execution)
    {
        int[] ranks = Ranks(sums.Nodes);
        var sweeps = new FactorSweeps(factor.Pattern);
        double[] field = LargePages.Zeros<double>(SiteCount + targets.Count);
        return Array.ConvertAll(sites.Means, mean =>
        {
            mean.CopyTo(field, 0);
            field.AsSpan(SiteCount).Clear();
            sweeps.SolveTransposed(factor, field, execution);
            return sums.Apply(field.Take(ranks, execution));
        });
    }

    public override double[] Variances(NodeSums sums, Execution execution)
    {
        execution.Report("variances", 0);
        int[] ranks = Ranks(sums.Nodes);
        execution.Checkpoint();
        var stacked = new StackedFactor(sites.Stacked(execution), factor, execution);

        // The leaves of a tree are compact sets of sums, whose walks overlap most.
        bool areTargets = sums.Count == targets.Count && sums.Start(sums.Count) == sums.Count && sums.Nodes.AsSpan().SequenceEqual(Arrays.Indices(sums.Count, SiteCount));
        KdTree tree = areTargets ? targets.Tree : new KdTree(Anchors(sums, ranks), sums.Count, execution);
        int SumAt(int slot) => areTargets ? targets.Order[tree.Label(slot)] : tree.Label(slot);
        var walks = new PerWorker<VarianceWalk>(execution, () => new VarianceWalk(stacked));
        double[] variances = LargePages.Zeros<double>(sums.Count);
        execution.ForRanges(sums.Count, 4 * VarianceWalk.Width, stage: "variances", job: (start, end, worker) =>
        {
            Span<double> negligible = stackalloc double[VarianceWalk.Width], walked = stackalloc double[VarianceWalk.Width];
            for (int first = start; first < end; first += VarianceWalk.Width)
            {
                int lanes = Math.Min(VarianceWalk.Width, end - first);
                for (int lane = 0; lane < lanes; lane++)
                {
                    int sum = SumAt(first + lane);
                    (negligible[lane], variances[sum]) = Load(walks[worker], lane, stacked, sums, ranks, sum);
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

    public override double[][] Draw(int[] nodes, int count, int seed, Execution execution)
    {
        int[] ranks = Ranks(nodes);
        double[][] draws = new double[count][];

        // Many draws run side by side; a few run one by one, each on all cores. Both give the same numbers.
        (Execution across, Execution within) = count >= 4 * execution.Workers ? (execution, execution.Serial) : (execution with { Scheduler = null, Threads = 1 }, execution);
        var drawers = new PerWorker<Drawer>(across, () => new Drawer(sites, factor, within));
        across.For("simulation", count, (draw, worker) => draws[draw] = drawers[worker].Draw(new CounterRandom(seed, draw)).Take(ranks));
        return draws;
    }

    public int[] Ranks(int[] nodes)
    {
        int[] ranks = new int[nodes.Length];
        for (int i = 0, count = SiteCount; i < nodes.Length; i++)
        {
            ranks[i] = nodes[i] < count ? sites.Sites.Ranks[nodes[i]] : count + targets.Ranks[nodes[i] - count];
        }

        return ranks;
    }

    /// <summary>The first point of each sum.</summary>
    private PointSet Anchors(NodeSums sums, int[] ranks)
    {
        int dimension = targets.Points.Dimension;
        double[] coordinates = new double[sums.Count * dimension];
        for (int sum = 0; sum < sums.Count; sum++)
        {
            int rank = ranks[sums.Start(sum)];
            (rank < SiteCount ? sites.Sites.Points[rank] : targets.Points[rank - SiteCount]).CopyTo(coordinates.AsSpan(sum * dimension));
        }

        return PointSet.Wrap(coordinates, dimension);
    }

    /// <summary>Puts a sum in a lane. Gives the lane's threshold, and the variance of its sites that the walk takes as known.</summary>
    private (double Negligible, double Known) Load(VarianceWalk walk, int lane, StackedFactor stacked, NodeSums sums, int[] ranks, int sum)
    {
        double independent = 0, known = 0;
        int terms = sums.Start(sum + 1) - sums.Start(sum);
        for (int term = sums.Start(sum); term < sums.Start(sum + 1); term++)
        {
            (int rank, double weight) = (ranks[term], sums.Weight(term));
            walk.Add(lane, rank, weight);

            // A point that its rows nearly determine lies in a smooth field, whose small terms add up with one sign.
            double variance = stacked.RoughVariances[rank], residual = rank < stacked.Known ? 0 : 1 / stacked.Holding(rank).Diagonal(rank);
            independent += weight * weight * Math.Clamp(30 * residual * residual, 1e-3 * variance, variance);
            known += rank < stacked.Known ? weight * weight * sites.Noise(rank) : 0;
        }

        // The small terms of a wide sum are many and of one sign, so each must be smaller still.
        return (Negligible * independent / terms, known);
    }

    /// <summary>One worker's draws. The sites are drawn by conjugate gradients, so the incomplete factor's error does not enter.</summary>
    private sealed class Drawer(SparseField sites, RankedFactor factor, Execution execution)
    {
        private readonly NoisySolver? _solver = sites.Noisy?.CreateSolver(execution);
        private readonly FactorSweeps _sweeps = new(factor.Pattern);
        private readonly double[] _field = new double[factor.Pattern.First + factor.Pattern.Count];
        private readonly double[] _normals = new double[sites.Noisy is null ? 0 : sites.Sites.Count];

        public double[] Draw(CounterRandom random)
        {
            for (int rank = _solver is null ? sites.Sites.Count : 0; rank < _field.Length; rank++)
            {
                _field[rank] = random.Normal(rank);
            }

            for (int rank = 0; rank < _normals.Length; rank++)
            {
                _normals[rank] = random.Normal((long)_field.Length + rank);
            }

            _solver?.Draw(_field, _normals, DrawTolerance);
            _sweeps.SolveTransposed(factor, _field, execution);
            return _field;
        }
    }
}
