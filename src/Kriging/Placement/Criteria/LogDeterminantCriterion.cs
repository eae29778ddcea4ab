using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// A reading shrinks the targets' determinant by the ratio by which the targets shrink the reading's variance (Huan et al.
/// 2023, equation 5.4). So a second covariance, in which the targets are known, gives every gain.
/// </summary>
internal sealed class LogDeterminantCriterion : InformationCriterion
{
    private readonly ConditionedMatrix _givenTargets;
    private readonly int[] _rows;
    private readonly bool[] _isTarget;

    public LogDeterminantCriterion(Study study, Design design, Execution execution)
        : base(study, design, 1)
    {
        // The variance that the targets leave is only ever added to a sensor's noise, so detail far below that noise can go.
        Network known = study.Network.With(study.Targets.Points, new double[study.Targets.Count]).SeenThrough(study.Noise.Min());
        (ImplicitMatrix matrix, _rows, _) = known.Covariance(study.Candidates, design.IsExact, execution);
        _givenTargets = new ConditionedMatrix(matrix, design.IsExact, execution);
        _isTarget = Array.ConvertAll(_rows, row => row < known.SiteCount);
    }

    public override void Load(int[] candidates) => _givenTargets.Load(_rows.Take(candidates));

    public override void Notice(int candidate, int lane)
    {
        base.Notice(candidate, lane);
        if (!_isTarget[candidate])
        {
            _givenTargets.Observe(lane, base.Remaining(candidate));
        }
    }

    public override void Forget(int candidate)
    {
        if (!_isTarget[candidate])
        {
            _givenTargets.Forget(_rows[candidate]);
        }
    }

    protected override double Remaining(int candidate) =>
        base.Remaining(candidate) + (_isTarget[candidate] ? 0 : _givenTargets.Diagonal[_rows[candidate]]);
}
