using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The gains of a study's candidates, kept current as a <see cref="Design"/> grows.</summary>
internal abstract class Criterion
{
    /// <summary>
    /// Where scores are rough, a label for each candidate that it shares with those that would gain nearly the same. Such a criterion
    /// leaves the loaded columns as they are.
    /// </summary>
    public virtual int[]? Neighborhoods => null;

    public static Criterion Create(PlacementOptions options, Study study, Design design, Execution execution) => options.Criterion switch
    {
        PlacementCriterion.Entropy => new InformationCriterion(study, design, 0.5),
        PlacementCriterion.LogDeterminant when study.CandidatesAreTargets => new InformationCriterion(study, design, 1),
        PlacementCriterion.LogDeterminant => new LogDeterminantCriterion(study, design, execution),
        PlacementCriterion.MutualInformation => new MutualInformationCriterion(study, design, execution),
        _ when !options.AlwaysSketch && (design.IsExact || TrackedVariance.IsCheap(design)) => new TrackedVariance(study, design),
        _ => new SketchedVariance(study, design),
    };

    /// <summary>Writes each candidate's gain, or an estimate of it.</summary>
    public abstract void Score(double[] scores);

    /// <summary>Writes the gains of the candidates that the design has just loaded.</summary>
    public abstract void Evaluate(int[] candidates, double[] gains);

    /// <summary>The design has just added this candidate.</summary>
    public virtual void Notice(int candidate)
    {
    }

    /// <summary>The design has a new factor, with new rows.</summary>
    public virtual void Restart()
    {
    }
}

/// <summary>
/// A gain that is a multiple of the log of a ratio: a reading's variance now, over its variance if something more were known.
/// Here that is the field itself, which gives the entropy criterion.
/// </summary>
internal class InformationCriterion(Study study, Design design, double multiple) : Criterion
{
    [MethodImpl(Simd.Hot)]
    public override void Score(double[] scores)
    {
        for (int candidate = 0; candidate < scores.Length; candidate++)
        {
            scores[candidate] = Gain(candidate);
        }
    }

    public override void Evaluate(int[] candidates, double[] gains) => Array.ConvertAll(candidates, Gain).CopyTo(gains, 0);

    /// <summary>The ratio's denominator.</summary>
    protected virtual double Remaining(int candidate) => study.Noise[candidate] + Design.LeastNoise;

    private double Gain(int candidate) => multiple * Math.Log(design.ReadingVariance(candidate) / Remaining(candidate));
}
