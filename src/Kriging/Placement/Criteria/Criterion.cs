using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The gains of a study's candidates, kept current as a <see cref="Design"/> grows.</summary>
internal abstract class Criterion
{
    /// <summary>True if the loaded columns outlast <see cref="Notice"/>, so that they may give more sensors.</summary>
    public virtual bool KeepsColumns => true;

    /// <summary>How many shortlists get their true gains before the one that is chosen from, to make up for rough scores.</summary>
    public virtual int Rounds => 0;

    /// <summary>True if no gain is above its score, so that the rounds can end once a true gain beats the other scores.</summary>
    public virtual bool ScoresAreBounds => false;

    /// <param name="study">The request.</param>
    /// <param name="design">The sensors so far.</param>
    /// <param name="amongFew">True if only a few of the candidates may be chosen, so that scoring all would be a waste.</param>
    /// <param name="execution">Where to run.</param>
    public static Criterion Create(Study study, Design design, bool amongFew, Execution execution) => study.Options.Criterion switch
    {
        PlacementCriterion.Entropy => new InformationCriterion(study, design, 0.5),
        PlacementCriterion.LogDeterminant when study.CandidatesAreTargets => new InformationCriterion(study, design, 1),
        PlacementCriterion.LogDeterminant => new LogDeterminantCriterion(study, design, execution),
        PlacementCriterion.MutualInformation => new MutualInformationCriterion(study, design, execution),
        _ when amongFew => new LossCriterion(study, design),
        _ when study.Options.AlwaysSketch => new SketchedVariance(study, design),
        _ when study.Options.Exceed is null && (design.IsExact || TrackedVariance.IsCheap(design)) => new TrackedVariance(study, design),
        _ when study.Options.Exceed is not null && design.AffordableRounds * Panel.Lanes >= study.Candidates.Count =>
            new LossCriterion(study, design),
        _ => new SketchedVariance(study, design),
    };

    /// <summary>Writes each candidate's gain, or an estimate of it.</summary>
    public abstract void Score(double[] scores);

    /// <summary>Writes the gains of the candidates that the design has just loaded.</summary>
    public abstract void Evaluate(int[] candidates, double[] gains);

    /// <summary>True if a sensor at one of two candidates would take most of the other's gain.</summary>
    public virtual bool AreRivals(int first, int second) => false;

    /// <summary>Whether a further sensor from the loaded columns is as good as a new shortlist would give.</summary>
    /// <param name="merit">The best among those columns.</param>
    /// <param name="first">That of the first sensor that they gave.</param>
    /// <param name="best">Finds the best score of all the candidates.</param>
    public virtual bool IsGoodEnough(double merit, double first, Func<double> best) => false;

    /// <summary>The design has just loaded these candidates.</summary>
    public virtual void Load(int[] candidates)
    {
    }

    /// <summary>The design has just added the candidate of a loaded lane.</summary>
    public virtual void Notice(int candidate, int lane)
    {
    }

    /// <summary>The design has just taken a sensor away.</summary>
    public virtual void Forget(int candidate)
    {
    }

    /// <summary>The design has a new factor, with new rows.</summary>
    public virtual void Restart()
    {
    }
}
