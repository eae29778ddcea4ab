using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The last step of a fit to rows that are means over areas. The form of the model was chosen with the rows as points, which is quick,
/// and which tells the trend and the anisotropy well. It describes the means, though, and they are smoother and vary less than the field.
/// So the sizes and the kernel are fitted again, with the likelihood of the means themselves.
/// </summary>
internal static class AreaFit
{
    /// <summary>An entry of the covariance costs 256 kernel values, so the rows are sampled.</summary>
    private const int MostRows = 800;

    /// <summary>
    /// The log odds against each step to a smoother kernel. Means hide the detail that would tell, and too smooth a kernel gives intervals
    /// that are too narrow.
    /// </summary>
    private const double PriceOfSmoothness = 3;

    /// <summary>Pooled soundings have no footprints, so rows whose footprints were asked for are not pooled.</summary>
    public static ModelSpec Settle(ModelSpec spec, Observations rows) =>
        rows.Footprints is { AreRequired: true } ? spec with { Averaging = spec.Averaging ?? 0 } : spec;

    /// <summary>A model without a transform that still keeps its results above the least value that the transform allowed.</summary>
    public static SpatialModel WithFloorOf(SpatialModel transformed, SpatialModel plain) =>
        transformed.Transform.Least is 0 && plain.CensorBelow is null ? plain.Change(model => model with { Floor = 0 }) : plain;

    /// <summary>
    /// Whether a model has a transform that was not asked for. The mean of a transformed field is not the transformed mean, so a fine map
    /// would not average back to the rows.
    /// </summary>
    public static bool ChoseATransform(SpatialModel model, ModelSpec spec) =>
        spec is { NoTransform: false, FitBoxCox: false, Transform.KeepsUnits: true } && !model.Transform.KeepsUnits;

    /// <param name="survey">The rows as points.</param>
    /// <param name="asPoints">The best candidate for those.</param>
    /// <param name="observations">The rows with their footprints.</param>
    public static Candidate Finish(Survey survey, Candidate asPoints, Observations observations)
    {
        Observations rows = FitRows.Sample(FitRows.InOrder(observations), MostRows, asPoints.Model, survey.Execution).Rows
            .WithFootprints(own => own with { AreRequired = true, Side = RowAreas.LeastSide });

        // All the rows tell a structure's shape better than a sample does.
        Candidate start = asPoints.Holding(parameter => rows.Count < observations.Count && parameter.Owner is StructureTerm term
            && (parameter.Steps == StepKind.Turn || parameter == term.Stretch));
        Kernel chosen = start.Model.Structures[0].Kernel;

        // A smooth kernel leaves all the roughness of the means to its nugget, so the true noise is hardly greater.
        Parameter nugget = new NoiseTerm().Nugget;
        if (chosen.Smoothness > 0.5 && start.IsFree(nugget) && start.PriorOf(nugget) is var prior)
        {
            start = start.Freeing(nugget, prior with { Greatest = Math.Min(prior.Greatest, 2 * start.Model.Nugget) });
        }

        Kernel[] kernels = survey.Spec.Structures is [] or [{ Kernel: null, FitSmoothness: false }, ..]
            ? Array.FindAll([Kernel.Exponential, Kernel.Matern32, Kernel.Matern52], kernel => kernel.Smoothness <= chosen.Smoothness)
            : [chosen];
        Candidate best = survey.Fitter.Fit(WithKernel(start, kernels[0]), rows);
        foreach (Kernel kernel in best.Fit is null ? [] : kernels[1..])
        {
            Candidate smoother = survey.Fitter.FitBeside(WithKernel(start, kernel), best);
            if (!(smoother.Evidence > best.Evidence + PriceOfSmoothness))
            {
                break;
            }

            best = smoother;
        }

        return best.Fit is not null ? Level.Calibrate(best, survey.Execution) : throw new InputException(
            $"No model could be fitted to the rows as means over their areas. Give a `Nugget` above 0, or `Footprint` none to take them "
                + $"as points.");
    }

    private static Candidate WithKernel(Candidate candidate, Kernel kernel) => candidate.With(candidate.Model with
    {
        Structures = [candidate.Model.Structures[0] with { Kernel = kernel }, .. candidate.Model.Structures.Skip(1)],
    });
}
