using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Kriging with a sparse factor of the noise-free field. Noise on the factor's diagonal would stop near points from
/// screening far ones, so it enters afterwards, through conjugate gradients and an incomplete Cholesky factor.
/// </summary>
internal sealed class SparseField : ConditionedField
{
    /// <summary>The error that conjugate gradients leave in any mean, as a share of its posterior sd.</summary>
    public const double Tolerance = 0.005;

    /// <summary>Noise below this share of the least conditional variance moves no mean by more than about this share of an sd.</summary>
    private const double NegligibleNoise = 1e-3;

    /// <summary>
    /// This share of the noise is counted as part of the field at the sites, which leaves the posterior elsewhere as it is.
    /// Without it a very smooth field has huge regression weights, and the incomplete factor breaks down. Where it
    /// still does, the share is raised.
    /// </summary>
    private const double NoiseInField = 1e-4;

    private readonly double[] _metric;
    private readonly SelectionSettings _settings;
    private readonly double[] _noise;
    private readonly bool _noiseInSites;
    private StackedFactor? _stacked;

    /// <param name="problem">The problem.</param>
    /// <param name="settings">The effort to spend.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="alwaysNoisy">Makes <see cref="Noisy"/> however small the noise is, so that the noise can change later.</param>
    public SparseField(FieldProblem problem, SelectionSettings settings, Execution execution, bool alwaysNoisy = false)
    {
        // Near points screen far ones least under the smoothest kernels.
        bool verySmooth = problem.Covariance.Terms.All(term => term.Kernel.Smoothness > 2.5);
        settings = verySmooth ? settings with { Neighbors = settings.Neighbors * 3 / 2 } : settings;
        (_metric, _settings) = (problem.Metric, settings);
        Sites = BlockedOrdering.Order(problem.Covariance.Points.Transform(_metric), p: 1, null, execution);
        Covariance = problem.Covariance.Subset(Sites.Order, execution);
        _noise = problem.Noise.Take(Sites.Order, execution);
        double[][] columns = [.. problem.Columns.Select(column => column.Take(Sites.Order, execution))];
        if (!alwaysNoisy && IsNoiseNegligible())
        {
            // Without noise, the error grows with the smoothness.
            _settings = (!verySmooth && problem.Covariance.Terms.All(term => term.Kernel.Smoothness > 1.5) ? settings.Finer() : settings) with { Noiseless = true };

            // The sites' own factor then serves only to estimate the trend.
            int count = columns.Length == 1 || problem.SmoothTrend ? Math.Max(4096, columns.Length == 1 ? 0 : Sites.CountCoarserThan(0.2)) : Sites.Count;
            Means = columns;
            Gram = Energies(Factor(Sites, Sites.WaveBoundary(count), null, Covariance, execution), columns, execution);
            return;
        }

        _settings = settings with { Noise = _noise.Min() };
        (KernelSum Covariance, NoisyFactors Factors) Try(double share)
        {
            KernelSum covariance = Covariance with { Noise = Array.ConvertAll(_noise, noise => Math.Max(noise * share, verySmooth ? Math.Min(noise / 100, 1e-7) : 0)) };
            return (covariance, Condition(Factor(Sites, Sites.Count, null, covariance, execution), covariance, execution));
        }

        (KernelSum Covariance, NoisyFactors Factors) best = Try(NoiseInField);
        for (double share = 10 * NoiseInField; share < 0.2 && !alwaysNoisy && !(best.Factors.Defect < 0.2); share *= 10)
        {
            if (Try(share) is var next && !(best.Factors.Defect <= next.Factors.Defect))
            {
                (best, _noiseInSites) = (next, true);
            }
        }

        (Covariance, Noisy) = best;
        Gram = Solve(Noisy, columns, execution);
    }

    /// <summary>The sites of a noisy field with other noise or columns, on its order and its prior factor.</summary>
    private SparseField(SparseField other, FieldProblem problem, Execution execution)
    {
        (_metric, _settings, Sites, Covariance, _noiseInSites) = (other._metric, other._settings, other.Sites, other.Covariance, other._noiseInSites);
        _noise = problem.Noise.Take(Sites.Order, execution);
        Noisy = Condition(other.Noisy!.Prior, Covariance, execution);
        Gram = Solve(Noisy, [.. problem.Columns.Select(column => column.Take(Sites.Order, execution))], execution);
    }

    public override double[,] Gram { get; }

    public override bool SitesAreField => !_noiseInSites;

    public OrderedPoints Sites { get; }

    /// <summary>By rank.</summary>
    public KernelSum Covariance { get; }

    /// <summary>The posterior mean of the field given each column, by rank.</summary>
    public double[][] Means { get; private set; } = [];

    /// <summary>Null where the noise is negligible and the field at the sites is known.</summary>
    public NoisyFactors? Noisy { get; }

    public double Noise(int rank) => _noise[rank];

    public override JointField Extend(PointSet points, int[]? batches, Execution execution, bool forSums = false)
    {
        OrderedPoints targets = BlockedOrdering.Order(points.Transform(_metric), p: 1, Sites, execution);
        KernelSum joint = Join(Covariance, points.Subset(targets.Order, execution), batches?.Take(targets.Order));
        SelectionSettings settings = forSums ? _settings.Finer() with { Noise = 0 } : _settings;
        return new SparseJointField(this, targets, MultiScalePattern.Factor(targets, targets.Count, Sites, joint, settings, execution));
    }

    public override ConditionedField With(FieldProblem problem, Execution execution) => Noisy is null
        ? new SparseField(problem, _settings with { Noiseless = false }, execution, alwaysNoisy: true)
        : new SparseField(this, problem, execution);

    /// <summary>The sites' part of the posterior factor. It is made on first use, since a mean alone does not need it.</summary>
    public StackedFactor? Stacked(Execution execution) =>
        Noisy is null ? null : LazyInitializer.EnsureInitialized(ref _stacked, () => new StackedFactor(null, Noisy.Posterior, execution));

    public RankedFactor Factor(OrderedPoints own, int count, OrderedPoints? initial, KernelSum covariance, Execution execution) =>
        MultiScalePattern.Factor(own, count, initial, covariance, _settings, execution);

    private NoisyFactors Condition(RankedFactor prior, KernelSum covariance, Execution execution)
    {
        execution.Report("solve", 0);
        double[] precisions = new double[_noise.Length];
        for (int rank = 0; rank < precisions.Length; rank++)
        {
            precisions[rank] = 1 / Math.Max(_noise[rank] - covariance.Noise![rank], 1e-4 * covariance.Nugget);
        }

        return NoisyFactors.Create(prior, precisions, execution);
    }

    /// <summary>Finds <see cref="Means"/>, and gives the Gram matrix.</summary>
    private double[,] Solve(NoisyFactors factors, double[][] columns, Execution execution)
    {
        NoisySolver solver = factors.CreateSolver(execution);
        Means = new double[columns.Length][];
        for (int k = 0; k < columns.Length; k++)
        {
            execution.Report("solve", (k + 1.0) / (columns.Length + 1));
            solver.Smooth(columns[k], Means[k] = new double[Sites.Count], Tolerance);
        }

        return Energies(factors.Prior, columns, execution);
    }

    /// <summary>The finest sites have the least variance given the others, so they decide.</summary>
    private bool IsNoiseNegligible()
    {
        double greatest = 0;
        foreach (double noise in _noise)
        {
            greatest = Math.Max(greatest, noise);
        }

        var selector = new Selector(Covariance.CreateBlock());
        var search = new NeighborSearch();
        for (int part = 0; part < Math.Min(32, Sites.Count) && greatest > 0; part++)
        {
            int rank = Finest(part, Math.Min(32, Sites.Count));
            selector.Start([rank], search.Nearest(Sites.Tree, Sites.Points[rank], 24, rank), 24);
            double logVariance = 0;
            for (; selector.NextGain > 0; selector.Pick())
            {
                logVariance -= selector.NextGain;
            }

            if (greatest > NegligibleNoise * Math.Exp(logVariance))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The rank of least length scale among those that leave a remainder when divided by a number.</summary>
    private int Finest(int remainder, int divisor)
    {
        int finest = remainder;
        for (int rank = remainder; rank < Sites.Count; rank += divisor)
        {
            finest = Sites.Scales[rank] < Sites.Scales[finest] ? rank : finest;
        }

        return finest;
    }

    /// <summary>
    /// uᵀ (K + R)⁻¹ v = μ(u)ᵀ L Lᵀ μ(v) + (u − μ(u))ᵀ R⁻¹ (v − μ(v)). This form does not cancel, and since the means minimise it,
    /// its error is of second order in theirs.
    /// </summary>
    private double[,] Energies(RankedFactor prior, double[][] columns, Execution execution)
    {
        var sweeps = new FactorSweeps(prior.Pattern);
        double[][] whitened = [.. Means.Select(_ => new double[prior.Pattern.Count])];
        var gram = new double[columns.Length, columns.Length];
        for (int a = 0; a < columns.Length; a++)
        {
            sweeps.MultiplyTransposed(prior, Means[a], whitened[a], execution);
            for (int b = 0; b <= a; b++)
            {
                double energy = Simd.Dot(whitened[a], whitened[b]);
                for (int j = 0; Noisy is not null && j < Sites.Count; j++)
                {
                    energy += Noisy.Precisions[j] * (columns[a][j] - Means[a][j]) * (columns[b][j] - Means[b][j]);
                }

                gram[a, b] = gram[b, a] = energy;
            }
        }

        return gram;
    }
}
