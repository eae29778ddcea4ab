using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The prediction-points-first joint factor (Schäfer, Katzfuss and Owhadi 2021, section 4.2.1). The targets are finer than
/// every site, so their columns are the same before and after the observations.
/// </summary>
internal sealed class SparseJointField(SparseField sites, TargetFactor factor) : JointField
{
    /// <summary>The error that conjugate gradients leave in a draw, as a share of the posterior sd.</summary>
    private const double DrawTolerance = 0.02;

    public TargetFactor Factor => factor;

    public override double[][] Krige(NodeSums sums, Execution execution)
    {
        int[] ranks = factor.Ranks(sums.Nodes);
        var sweeps = new FactorSweeps(factor.Columns.Pattern);
        double[] field = LargePages.Zeros<double>(factor.Count);
        return Array.ConvertAll(sites.Means, mean =>
        {
            mean.CopyTo(field, 0);
            field.AsSpan(mean.Length).Clear();
            sweeps.SolveTransposed(factor.Columns, field, execution);
            return sums.Apply(field.Take(ranks, execution));
        });
    }

    public override JointField With(ConditionedField field) => new SparseJointField((SparseField)field, factor);

    public override double[] Variances(NodeSums sums, Execution execution) =>
        factor.Variances(sums with { Nodes = factor.Ranks(sums.Nodes) }, sites.Stacked(execution), sites.Noise, execution);

    public override double[][] Draw(int[] nodes, int count, int seed, Execution execution)
    {
        int[] ranks = factor.Ranks(nodes);
        double[][] draws = new double[count][];

        // Many draws run side by side; a few run one by one, each on all cores. Both give the same numbers.
        (Execution across, Execution within) = count >= 4 * execution.Workers
            ? (execution, execution.Serial)
            : (execution with { Scheduler = null, Threads = 1 }, execution);
        var drawers = new PerWorker<Drawer>(across, () => new Drawer(sites, factor.Columns, within));
        across.For("simulation", count, (draw, worker) => draws[draw] = drawers[worker].Draw(new CounterRandom(seed, draw)).Take(ranks));
        return draws;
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
