using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// A gain that is a multiple of the log of a ratio: a reading's variance now, over its variance if something more were known.
/// Here that is the field itself, which gives the entropy criterion.
/// </summary>
internal class InformationCriterion(Study study, Design design, double multiple) : Criterion
{
    /// <summary>A sparse design's scores are good to about this share, so it cannot tell gains apart that differ by less.</summary>
    private const double ScoreError = 0.003;

    private readonly PointSet _places = study.Candidates.Points.Transform(study.Network.Data.Problem.Metric);

    /// <summary>The least squared distance between two new sensors. The next ones will hardly be closer.</summary>
    private double? _closest;

    [MethodImpl(Simd.Hot)]
    public override void Score(double[] scores)
    {
        for (int candidate = 0; candidate < scores.Length; candidate++)
        {
            scores[candidate] = Gain(candidate);
        }
    }

    public override void Evaluate(int[] candidates, double[] gains) => Array.ConvertAll(candidates, Gain).CopyTo(gains, 0);

    public override bool AreRivals(int first, int second) => PointSet.SquaredDistance(_places[first], _places[second]) < _closest;

    public override bool IsGoodEnough(double merit, double first, Func<double> best) =>
        merit + (design.IsExact ? 0 : ScoreError * Math.Abs(merit)) >= best();

    public override void Notice(int candidate, int lane)
    {
        foreach (int other in design.Chosen.SkipLast(1))
        {
            _closest = Math.Min(_closest ?? double.PositiveInfinity, PointSet.SquaredDistance(_places[candidate], _places[other]));
        }
    }

    /// <summary>The ratio's denominator.</summary>
    protected virtual double Remaining(int candidate) => study.Noise[candidate] + Design.LeastNoise;

    private double Gain(int candidate) => multiple * Math.Log(design.ReadingVariance(candidate) / Remaining(candidate));
}
