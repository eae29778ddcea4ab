using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The candidate whose long structure is fitted to composites. Down a drillhole, along a ship's track or between twin stations, a row's
/// neighbours are all near, so the likelihood of single rows spends every structure on short distances. Averages over cells hide those.
/// The rows then add a short structure, and settle only what they can see: its shape, the variances and the nugget.
/// </summary>
internal static class Composites
{
    /// <summary>A held-out block is this many cells wide.</summary>
    private const double CellsInBlock = 8;

    private const int FewestComposites = 30;

    /// <summary>The candidate for the rows, not yet fitted; null if the rows do not crowd together.</summary>
    /// <param name="survey">The rows.</param>
    /// <param name="leader">Has the scale, the trend and the groups.</param>
    /// <param name="grow">Gives the composites' fit the features that they call for.</param>
    public static Candidate? Propose(Survey survey, Candidate leader, Func<Candidate, Candidate> grow)
    {
        (Observations rows, SpatialModel model) = (survey.Rows, leader.Model);
        if (survey.Groups.Side == 0 || !survey.Spec.IsOpen
            || model is not { Joint: null, Circular: null, Averaging: null, Transform.Counts: null })
        {
            return null;
        }

        double side = survey.Groups.Side / CellsInBlock;
        int[]? occasions = model.HasTime ? survey.Design.Passes?.Of(rows.Sites) ?? Pool.Number(rows.Sites.Time.ToArray()) : null;
        Pool cells = Pool.InCells(new ModelSpace(model.Crs, model.HasZ, false, model.TimeAxis).Embed(rows.Sites),
            side, occasions, Pool.Number(rows.Sources));
        if (cells.Count < FewestComposites || cells.Count > 0.9 * rows.Count)
        {
            return null;
        }

        // Censored rows enter with their stand-ins, which is good enough for a shape.
        (double[] values, double[] errors) = model.Transform.Forward(rows);
        double[] means = cells.Average(values), scatter = cells.Scatter(values, means), own = cells.Average(errors);
        double within = Simd.Dot(scatter, cells.Counts) / (rows.Count - cells.Count);
        var composites =
            new Observations(cells.Centroids(rows.Sites), model.Likelihood == Likelihood.Student ? cells.Medians(values) : means)
            {
                Errors = cells.Counts.Select((count, cell) => Math.Sqrt(Math.Max(within, own[cell]) / count)).ToArray(),
                Sources = rows.Subset(cells.Firsts).Sources,
            };
        Candidate start = survey.Start(default, leader.Scales);
        start = start.With(start.Model with { Trend = model.Trend, Likelihood = Likelihood.Gaussian, OutlierLimit = null });
        Candidate between = survey.Fitter.Fit(start, FitRows.Sample(composites, Survey.TrialRows * 2, start.Model, survey.Execution).Rows);
        if (between.Fit is null)
        {
            return null;
        }

        between = grow(between);
        (var near, var far, CovarianceStructure wide) = (new StructureTerm(0), new StructureTerm(1), between.Model.Structures[0]);
        Prior Wide(Parameter parameter, double center) => parameter.UsualPrior(leader.Scales) with { Center = center, Spread = 1.5 };
        CovarianceStructure shortest = start.Model.Structures[0] with { TimeRange = model.Structures[0].TimeRange };
        Candidate both = leader.With(model with { Structures = [shortest, wide] }).Holding(parameter => parameter.Owner is StructureTerm)
            .Starting(near.Variance, Wide(near.Variance, Math.Max(within, 1e-3 * wide.Variance)))
            .Starting(near.Range, Wide(near.Range, side / 2) with { Greatest = 2 * side })
            .Starting(far.Variance, Wide(far.Variance, wide.Variance) with { Spread = 0.05, Degrees = 100 });
        both = shortest.VerticalRange is null ? both : both.Starting(near.VerticalRange, Wide(near.VerticalRange, side / 2));
        return (leader.IsFree(near.TimeRange) ? both.Freeing(near.TimeRange) : both) with
        {
            Features = [.. leader.Features.Where(feature => !ModelSearch.IsOfStructures(feature)),
                "a long structure from composites", .. between.Features],
        };
    }
}
