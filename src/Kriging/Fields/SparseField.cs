using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Kriging with a sparse factor L of the noise-free field. Noise on the factor's diagonal would stop near points from screening
/// far ones, so it enters afterwards: the posterior precision at the sites is L Lᵀ + R⁻¹, which conjugate gradients solve with
/// its incomplete Cholesky factor (Schäfer, Katzfuss and Owhadi 2021, section 4.1). Every array here is by rank.
/// </summary>
internal sealed class SparseField : ConditionedField
{
    /// <summary>The error that conjugate gradients leave in any mean, as a share of its posterior sd.</summary>
    public const double Tolerance = 0.005;

    /// <summary>
    /// This share of the noise is counted as part of the field at the sites, which leaves the posterior elsewhere as it is.
    /// Without it a very smooth field has huge regression weights, and the incomplete factor breaks down.
    /// </summary>
    private const double NoiseInField = 1e-4;

    /// <summary>
    /// While the factor's <see cref="NoisyFactors.Defect"/> is above this, that share is raised tenfold, up to
    /// <see cref="MostNoiseInField"/>.
    /// </summary>
    private const double LargeDefect = 0.2;

    /// <summary>Beyond a tenth, noise on the diagonal spoils the screening.</summary>
    private const double MostNoiseInField = 0.11;

    /// <summary>A very smooth field takes in this much variance, where it is under <see cref="MostOfSmallNoise"/> of the noise.</summary>
    private const double SmoothFloor = 1e-7, MostOfSmallNoise = 0.01;

    /// <summary>Exact sites this many ranges apart tell all that the finer ones do about a smooth trend.</summary>
    private const double TrendSpacing = 0.2;

    /// <summary>
    /// Columns of several variables cost more, and where sites are dense, a mean that is a little less sure changes no map.
    /// </summary>
    private const double JointTrendSpacing = 1;

    /// <summary>So many sites cost little, and a small job then has its whole factor, which its check needs.</summary>
    private const int LeastTrendSites = 4096;

    private readonly bool _noiseInSites;
    private readonly SpareFactor _prior;
    private readonly double[][] _columns;
    private StackedFactor? _stacked;

    /// <param name="problem">The problem.</param>
    /// <param name="settings">The effort to spend.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="alwaysNoisy">Makes <see cref="Noisy"/> however small the noise is, so that the noise can change later.</param>
    public SparseField(FieldProblem problem, SelectionSettings settings, Execution execution, bool alwaysNoisy = false)
    {
        (KernelSum covariance, Effort) = (problem.Covariance, settings);
        Metric = TermFamily.CommonMetric(covariance, problem.Metric);
        SharedPattern? guide = problem.Guide?.Suits(covariance, Metric) == true ? problem.Guide : null;
        Metric = guide?.Metric ?? Metric;
        OrderedPoints sites = guide?.Sites ?? SiteOrdering.Order(covariance, covariance.Points.Transform(Metric), execution);
        Factors = new SiteFactors(covariance, sites, SiteFactors.Suit(settings, covariance), execution);
        (Noise, _columns) = ByRank(problem, execution);
        if (!alwaysNoisy && NegligibleNoise.Holds(Factors, Noise))
        {
            // Without noise, the error grows with the smoothness.
            bool smooth = !SiteFactors.IsVerySmooth(covariance) && covariance.Terms.All(term => term.Kernel.Smoothness > 1.5);
            Factors = Factors with { Settings = (smooth ? settings.Finer() : Factors.Settings) with { Noiseless = true } };
            (_prior, Means) = (new(Factors.OfSites(SitesForTrend(problem), execution), Covariance), _columns);
        }
        else
        {
            SiteFactors plain = Factors with { Settings = Factors.Settings with { Noise = Math.Max(settings.Noise, Noise.Min()) } };
            (Factors, Noisy) = TakeInNoise(plain, NoiseInField, guide?.OfSites, execution);
            for (double share = 10 * NoiseInField; share < MostNoiseInField && !alwaysNoisy && !(Noisy.Defect < LargeDefect); share *= 10)
            {
                if (TakeInNoise(plain, share, Noisy.Prior.Pattern, execution) is var next && !(Noisy.Defect <= next.Noisy.Defect))
                {
                    (Factors, Noisy, _noiseInSites) = (next.Factors, next.Noisy, true);
                }
            }

            (_prior, Means) = (Noisy.Prior, Smooth(Noisy, problem.SmoothTrend, execution));
            Shared = guide ?? new SharedPattern(covariance, Metric, Factors, _prior.Pattern) { IsFollowed = problem.IsFollowed };
        }

        Gram = Energies(execution);
    }

    private SparseField(SparseField other, FieldProblem problem, Execution execution)
    {
        (Metric, Effort, Factors, _prior, _noiseInSites) = (other.Metric, other.Effort, other.Factors, other._prior, other._noiseInSites);
        ((Noise, _columns), Shared) = (ByRank(problem, execution), other.Shared);
        bool sameNoise = Noise.AsSpan().SequenceEqual(other.Noise);
        Noisy = sameNoise ? other.Noisy : Condition(_prior, execution, other.Noisy);
        Means = Noisy is null ? _columns : Smooth(Noisy, problem.SmoothTrend, execution);
        Gram = Energies(execution);
    }

    public override double[,] Gram { get; }

    public override bool SitesAreField => !_noiseInSites;

    public override bool HasAllWeights => _prior.Pattern.Count == Sites.Count;

    /// <summary>Takes points to the space of <see cref="Sites"/>.</summary>
    public double[] Metric { get; }

    public SiteFactors Factors { get; }

    public OrderedPoints Sites => Factors.Sites;

    /// <summary>With the share of the noise that the field has taken in.</summary>
    public KernelSum Covariance => Factors.Covariance;

    /// <summary>The whole noise variance of each site.</summary>
    public double[] Noise { get; }

    /// <summary>The posterior mean of the field given each column.</summary>
    public double[][] Means { get; }

    /// <summary>Null where the noise is negligible and the field at the sites is known.</summary>
    public NoisyFactors? Noisy { get; }

    /// <summary>What similar fields can take over; null where the noise is negligible, since exact values need their own picks.</summary>
    public SharedPattern? Shared { get; }

    /// <summary>The effort that was asked for, before it was suited to the problem.</summary>
    private SelectionSettings Effort { get; }

    public override JointField Extend(PointSet points, int[]? batches, Execution execution, bool forSums = false)
    {
        if (Shared is not { IsFollowed: true })
        {
            return new SparseJointField(this, Factors.Extend(points, batches, points.Transform(Metric), forSums, execution));
        }

        (OrderedPoints order, SparsityPattern pattern) = Shared.OfTargets(points, batches, forSums, execution);
        return new SparseJointField(this, Factors.After(points, batches, order, execution).Factor(pattern, execution));
    }

    public override void MakeRoom() => _prior.LetGo();

    public override ConditionedField With(FieldProblem problem, Execution execution) =>
        Noisy is null && !problem.Noise.Take(Sites.Order).AsSpan().SequenceEqual(Noise)
            ? new SparseField(problem with { Guide = null }, Effort, execution, alwaysNoisy: true)
            : new SparseField(this, problem, execution);

    /// <summary>
    /// (K + R)⁻¹ u is both R⁻¹ (u − μ) and L Lᵀ μ. The first cancels where the noise is small, and the second where it is large, so each
    /// site takes the better. Exact sites beyond the prior factor get no weight.
    /// </summary>
    public override double[] Weights(double[] multiples, Execution execution)
    {
        (double[] mean, double[] column) = (Combine(Means, multiples), Combine(_columns, multiples));
        double[] weights = new double[mean.Length];
        RankedFactor prior = _prior.Get(execution);
        new FactorSweeps(prior.Pattern).MultiplyBoth(prior, mean, weights, execution);
        for (int rank = 0; Noisy is not null && rank < weights.Length; rank++)
        {
            double precision = Noisy.Precisions[rank], diagonal = prior.Diagonal(rank);
            weights[rank] = precision < diagonal * diagonal ? precision * (column[rank] - mean[rank]) : weights[rank];
        }

        return weights.Take(Sites.Ranks, execution);
    }

    public override Func<PointKriger> PreparePoints(DistinctPoints sites, Execution execution)
    {
        StackedFactor? stacked = Stacked(execution);
        return () =>
        {
            var column = new PointColumn(Factors, stacked, Effort.Neighbors);
            return (point, kriged) =>
            {
                int site = sites.Find(point[0], -1);
                column.Regress(point[0], point.Transform(Metric)[0], site);
                for (int k = 0; k < kriged.Length; k++)
                {
                    kriged[k] = column.Krige(Means[k]);
                }

                return column.Variance() + (site >= 0 && Noisy is null ? Noise[Sites.Ranks[site]] : 0);
            };
        };
    }

    /// <summary>The sites' part of the posterior factor. It is made on first use, since a mean alone does not need it.</summary>
    public StackedFactor? Stacked(Execution execution) =>
        Noisy is null ? null : LazyInitializer.EnsureInitialized(ref _stacked, () => new StackedFactor(null, Noisy.Posterior, execution));

    private (double[] Noise, double[][] Columns) ByRank(FieldProblem problem, Execution execution) =>
        (problem.Noise.Take(Sites.Order, execution), [.. problem.Columns.Select(column => column.Take(Sites.Order, execution))]);

    /// <summary>Exact sites need a factor of their own only to estimate the trend, and for a smooth trend the coarse ones do.</summary>
    private int SitesForTrend(FieldProblem problem)
    {
        if (!problem.SmoothTrend)
        {
            return Sites.Count;
        }

        if (Sites.Leading is not (OrderedPoints places, int leading))
        {
            return Sites.WaveBoundary(Math.Max(LeastTrendSites, _columns.Length == 1 ? 0 : Sites.CountCoarserThan(TrendSpacing)));
        }

        // Each variable has a mean to estimate, so the coarse places serve only if nearly every place has them all.
        int variables = Covariance.Terms[0].Sills!.Matrix.Length;
        return leading < (variables - 0.2) * places.Count
            ? Sites.Count
            : Sites.WaveBoundary(Math.Max(LeastTrendSites, variables * places.CountCoarserThan(JointTrendSpacing)));
    }

    private (SiteFactors Factors, NoisyFactors Noisy) TakeInNoise(
        SiteFactors plain, double share, SparsityPattern? pattern, Execution execution)
    {
        double floor = SiteFactors.IsVerySmooth(plain.Covariance) ? SmoothFloor : 0;
        double[] inField = Array.ConvertAll(Noise, noise => Math.Max(noise * share, Math.Min(noise * MostOfSmallNoise, floor)));
        SiteFactors factors = plain with { Covariance = plain.Covariance with { Noise = inField } };
        RankedFactor prior = pattern is null
            ? factors.OfSites(Sites.Count, execution)
            : RankedFactor.Compute(pattern, factors.Covariance.CreateBlock, execution);
        return (factors, Condition(new(prior, factors.Covariance), execution));
    }

    private NoisyFactors Condition(SpareFactor prior, Execution execution, NoisyFactors? before = null)
    {
        execution.Report("solve", 0);

        // An exact row among noisy ones gets a noise far below the diagonal's floor, which keeps its precision finite.
        double least = 1e-4 * prior.Matrix.Nugget;
        double[] precisions = new double[Noise.Length];
        for (int rank = 0; rank < precisions.Length; rank++)
        {
            precisions[rank] = 1 / Math.Max(Noise[rank] - prior.Matrix.Noise![rank], least);
        }

        return NoisyFactors.Create(prior, precisions, execution, before);
    }

    private double[][] Smooth(NoisyFactors factors, bool smoothTrend, Execution execution)
    {
        NoisySolver solver = factors.CreateSolver(execution);
        double[][] means = new double[_columns.Length][];
        for (int k = 0; k < means.Length; k++)
        {
            execution.Report("solve", (k + 1.0) / (means.Length + 1));
            solver.Smooth(_columns[k], means[k] = new double[Sites.Count], Tolerance, smoothTrend && k + 1 < means.Length);
        }

        return means;
    }

    /// <summary>
    /// uᵀ (K + R)⁻¹ v = μ(u)ᵀ L Lᵀ μ(v) + (u − μ(u))ᵀ R⁻¹ (v − μ(v)). This form does not cancel, and since the means minimise it,
    /// its error is of second order in theirs.
    /// </summary>
    private double[,] Energies(Execution execution)
    {
        var sweeps = new FactorSweeps(_prior.Pattern);
        double[][] whitened = [.. Means.Select(_ => new double[_prior.Pattern.Count])];
        var gram = new double[_columns.Length, _columns.Length];
        for (int a = 0; a < _columns.Length; a++)
        {
            sweeps.MultiplyTransposed(_prior.Get(execution), Means[a], whitened[a], execution);
            for (int b = 0; b <= a; b++)
            {
                double energy = Simd.Dot(whitened[a], whitened[b]);
                for (int j = 0; Noisy is not null && j < Sites.Count; j++)
                {
                    energy += Noisy.Precisions[j] * (_columns[a][j] - Means[a][j]) * (_columns[b][j] - Means[b][j]);
                }

                gram[a, b] = gram[b, a] = energy;
            }
        }

        return gram;
    }
}
