using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The posterior covariance of a study's candidates and targets as sensors are added.</summary>
internal sealed class Design
{
    /// <summary>Each product solves with the sensors added since the last factor, at a cost that is quadratic in them.</summary>
    private const int MostSensorsPerFactor = 1024;

    /// <summary>The least noise variance of a reading, so that rounding is never mistaken for information.</summary>
    public const double LeastNoise = 1e-10;

    private readonly Study _study;
    private readonly Execution _execution;
    private readonly int[] _loaded = new int[Panel.Lanes];
    private double _meanVariance, _staleBelow;
    private double? _sd, _aim;

    /// <summary>The targets' weight in each row.</summary>
    private double[] _rowWeights = [];

    public Design(Study study, Execution execution)
    {
        (_study, _execution) = (study, execution);
        Factor(execution);
    }

    public List<int> Chosen { get; } = [];

    public ConditionedMatrix Covariance { get; private set; } = null!;

    public bool IsExact { get; private set; }

    /// <summary>The row of each candidate in <see cref="Covariance"/>.</summary>
    public int[] CandidateRows { get; private set; } = [];

    public int[] TargetRows { get; private set; } = [];

    /// <summary>The targets' sd, on the user's scale.</summary>
    public double Sd => _sd ??= Math.Sqrt(_study.Variance is PlainLoss plain ? plain.At(0, _meanVariance) : Mean(_study.Variance));

    /// <summary>The targets' mean loss under <see cref="Study.Aim"/>.</summary>
    public double Aim => _aim ??= _study.Aim == _study.Variance ? Sd * Sd : Mean(_study.Aim);

    /// <summary>The sensors that can be taken away again, which are those added since the last factor.</summary>
    public int[] Movable => [.. Chosen[^Covariance.ObservedCount..]];

    /// <summary>About the work of loading and evaluating eight candidates, in kernel entries.</summary>
    public double WorkOfLoad => Covariance.Count * (IsExact ? 50 + (2.0 * (_study.Network.SiteCount + _study.LikelyCount)) : 150);

    /// <summary>How many more loads each sensor can afford.</summary>
    public int AffordableRounds => (int)Math.Min(1e6, _study.SpareWork / WorkOfLoad / _study.LikelyCount);

    /// <summary>True if <see cref="Refresh"/> would make a new factor.</summary>
    public bool IsStale => _meanVariance < _staleBelow || Covariance.ObservedCount >= MostSensorsPerFactor;

    /// <summary>The variance of a reading at a candidate.</summary>
    [MethodImpl(Simd.Inline)]
    public double ReadingVariance(int candidate) => Covariance.Diagonal[CandidateRows[candidate]] + _study.Noise[candidate] + LeastNoise;

    /// <summary>Computes the columns of up to eight candidates.</summary>
    public void Load(ReadOnlySpan<int> candidates)
    {
        candidates.CopyTo(_loaded);
        Covariance.Load(CandidateRows.Take(candidates.ToArray()));
    }

    /// <summary>Puts a sensor at the candidate of a loaded lane.</summary>
    public void Add(int lane)
    {
        Chosen.Add(_loaded[lane]);
        Covariance.Observe(lane, _study.Noise[_loaded[lane]] + LeastNoise);
        Measure();
    }

    /// <summary>Takes a <see cref="Movable"/> sensor away.</summary>
    public void Remove(int candidate)
    {
        Chosen.Remove(candidate);
        Covariance.Forget(CandidateRows[candidate]);
        Measure();
    }

    /// <summary>
    /// A factor's error is a share of the variance that it was made for. Once the sensors have removed most of that variance,
    /// they join the network and a new factor is made. True if that happened, which changes every row.
    /// </summary>
    public bool Refresh()
    {
        bool stale = IsStale;
        if (stale)
        {
            Factor(_execution.Silent);
        }

        return stale;
    }

    private double Mean(Loss loss) => loss.Mean(_study.Targets.Weights, Covariance.Diagonal, TargetRows);

    private void Measure() => (_meanVariance, _sd, _aim) = (Simd.Dot(_rowWeights, Covariance.Diagonal), null, null);

    private void Factor(Execution execution)
    {
        (ImplicitMatrix matrix, int[] rows, _) = _study.Covariance([.. Chosen], execution);
        IsExact = matrix is DenseCovariance;
        Covariance = new ConditionedMatrix(matrix, IsExact, execution.Silent);
        (CandidateRows, TargetRows) = (rows[.._study.Candidates.Count], rows[_study.Candidates.Count..]);
        _rowWeights = new double[matrix.Count];
        for (int target = 0; target < TargetRows.Length; target++)
        {
            _rowWeights[TargetRows[target]] += _study.Targets.Weights[target];
        }

        Measure();
        _staleBelow = _meanVariance / (IsExact ? 1e4 : 20);
    }
}
