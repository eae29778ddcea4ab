using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The gain of Krause, Singh and Guestrin (2008) compares a reading's variance given the sensors with its variance given the
/// sites that have none. The second is the reciprocal of a diagonal entry of a precision, from which each new sensor is left
/// out. The existing network is known in both.
/// </summary>
internal sealed class MutualInformationCriterion : InformationCriterion
{
    /// <summary>Keeps a precision that rounding has brought to zero from being divided by.</summary>
    private const double Tiny = 1e-30;

    private readonly ConditionedMatrix _precision;
    private readonly int[] _rows;

    public MutualInformationCriterion(Study study, Design design, Execution execution)
        : base(study, design, 0.5)
    {
        // A site counts once, as its first candidate, or else as a target read with the model's nugget.
        ModelPoints points = study.Candidates.Concat(study.Targets.Points);
        int[] stations =
            Array.ConvertAll(study.Network.Data.Sites.Find(points.Points, null, execution), site => site >= 0 ? int.MaxValue : -1);
        int[] labels = new DistinctPoints(points.Points, null, stations).Labels;
        int[] firsts = [.. Enumerable.Range(0, labels.Length).Where(i => labels[i] != int.MaxValue).DistinctBy(i => labels[i])];
        double[] noise = Array.ConvertAll(
            firsts, i => (i < study.Candidates.Count ? study.Noise[i] : study.PlainNoise) + Design.LeastNoise);
        FieldProblem readings = Network.Append(study.Network.Data.Problem, points.Subset(firsts), noise);
        if (design.IsExact)
        {
            Solutions.RequireExact(readings.Noise.Length, "stations, candidates and targets");
        }

        var precision = new FactoredPrecision(readings, design.IsExact, execution);
        _precision = new ConditionedMatrix(precision, design.IsExact, execution);
        _rows = Array.ConvertAll(labels[..study.Candidates.Count], label => precision.Ranks[study.Network.SiteCount + label]);
    }

    public override void Load(int[] candidates) => _precision.Load(_rows.Take(candidates));

    public override void Notice(int candidate, int lane)
    {
        base.Notice(candidate, lane);
        _precision.Observe(lane, Tiny);
    }

    public override void Forget(int candidate) => _precision.Forget(_rows[candidate]);

    protected override double Remaining(int candidate) => 1 / Math.Max(_precision.Diagonal[_rows[candidate]], Tiny);
}
