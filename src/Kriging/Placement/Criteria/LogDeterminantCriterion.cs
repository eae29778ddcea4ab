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
        Network known = study.Network.With(study.Targets.Points, new double[study.Targets.Count]);
        (ImplicitMatrix matrix, _rows) = known.Covariance(study.Candidates, design.IsExact, execution);
        _givenTargets = new ConditionedMatrix(matrix, execution);
        _isTarget = Array.ConvertAll(_rows, row => row < known.SiteCount);
    }

    public override void Notice(int candidate)
    {
        if (!_isTarget[candidate])
        {
            _givenTargets.Load([_rows[candidate]]);
            _givenTargets.Observe(0, base.Remaining(candidate));
        }
    }

    protected override double Remaining(int candidate) =>
        base.Remaining(candidate) + (_isTarget[candidate] ? 0 : _givenTargets.Diagonal[_rows[candidate]]);
}
