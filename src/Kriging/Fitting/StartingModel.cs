using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Turns a specification into a first candidate: what is given, and the priors' centres for the rest.</summary>
internal static class StartingModel
{
    /// <summary>Nested structures start this factor apart in range, the first the shortest.</summary>
    private const double NestingFactor = 8;

    /// <summary>
    /// Log odds of this variance make a mask with all but sharp edges. A fit to a sharp one would otherwise raise it for ever.
    /// </summary>
    private const double SharpLogOdds = 50;

    /// <summary>Uncorrelated variables would pick none of each other's rows as neighbours, and so never find a correlation.</summary>
    private const double FirstCorrelation = 0.6;

    /// <param name="spec">What is given.</param>
    /// <param name="rows">The observations, in the system that the model measures in.</param>
    /// <param name="transforms">The scale of each variable.</param>
    /// <param name="scales">The data's scales.</param>
    /// <param name="tellsTime">Whether the rows can tell time from place; null if nothing is to be fitted.</param>
    public static Candidate Create(ModelSpec spec, Observations rows, ValueTransform[] transforms, DataScales scales, bool? tellsTime)
    {
        IReadOnlyList<StructureSpec> given = spec.Structures.Count > 0 ? spec.Structures : [new StructureSpec()];
        (Sites sites, Trend trend, int variables) = (rows.Sites, spec.Trend ?? Trend.Constant, transforms.Length);
        CovarianceStructure Structure(StructureSpec one) => new(one.Kernel ?? Kernel.Exponential, one.Variance ?? 1, one.Range ?? 1)
        {
            Azimuth = spec.Anisotropy?.Azimuth ?? 0,
            Ratio = spec.Anisotropy?.Ratio ?? 1,
            Dip = spec.Dip ?? 0,
            TimeRange = one.TimeRange,
            VerticalRange = one.VerticalRange ?? (scales.Height > 0 ? one.Range : null),
            Cross = variables == 1
                ? null
                : CrossSills.Of(variables, (a, b) => a == b ? 1 : FirstCorrelation * (b == 0 ? Math.Sqrt(one.Variance ?? 1) : 1)),
        };

        var model = new SpatialModel([.. given.Select(Structure)])
        {
            Crs = sites.Crs,
            TimeAxis = sites.TimeAxis,
            Barriers = spec.Barriers,
            Nugget = spec.Nugget ?? 0,
            OverpassVariance = spec.OverpassVariance ?? 0,
            OutlierLimit = spec.OutlierLimit is double.PositiveInfinity ? null : spec.OutlierLimit,
            Likelihood = spec.Likelihood ?? Likelihood.Gaussian,
            Trend = trend with { Covariates = [.. trend.Covariates.Concat(spec.Covariates).Select(name => Classes.Marked(name, sites))] },
            Instruments = spec.Reference is not { } reference ? null : new(
                reference, [.. rows.Sources.Distinct().Where(name => name != reference)
                    .Order(StringComparer.Ordinal).Select(name => new Instrument(name, 1))]),
            Joint = variables == 1 ? null : new(
                [.. rows.Secondary.Select((one, k) => new SecondaryVariable(one.Name, transforms[k + 1]))],
                    CrossSills.Of(variables, (a, b) => a == b ? 1 : 0)),
        }.OnScale(transforms[0]);

        var candidate = new Candidate(model, scales);
        foreach ((int k, StructureSpec one) in given.Index())
        {
            var term = new StructureTerm(k);
            Parameter?[] open =
            [
                one.FitSmoothness ? term.Smoothness : null,
                one.Variance is null ? term.Variance : null,
                one.Range is null ? term.Range : null,
                one.TimeRange is null && scales.Duration > 0 && (tellsTime == true || (tellsTime is not null && one.FitTimeRange))
                    ? term.TimeRange
                    : null,
                one.VerticalRange is null && scales.Height > 0 && (!spec.IsComplete || one.FitVerticalRange || spec.FitDip)
                    ? term.VerticalRange
                    : null,
                .. term.OfSecondaryVariables(model),
            ];
            foreach (Parameter parameter in open.OfType<Parameter>())
            {
                Prior prior = Nested(parameter.UsualPrior(scales), parameter, k, given.Count);
                prior = parameter == term.Variance && spec.Likelihood == Likelihood.Binomial
                    ? prior with { Greatest = SharpLogOdds }
                    : prior;
                candidate = parameter is { IsReported: false, Measure: Measure.Number }
                    ? candidate.Freeing(parameter, prior)
                    : candidate.Starting(parameter, prior);
            }
        }

        candidate = NoiseTerm.Nuggets(model).Skip(spec.Nugget is null ? 0 : 1).Aggregate(candidate, (so, nugget) => so.Starting(nugget));
        candidate = spec.FitDip ? candidate.WithDip(spec) : candidate;
        return spec.FitAnisotropy ? candidate.WithAnisotropy() : candidate;
    }

    /// <summary>The prior of a parameter in structure k of several. They share the variance, and less is known of each.</summary>
    public static Prior Nested(Prior alone, Parameter parameter, int k, int count) => (parameter.Measure, count) switch
    {
        (_, 1) => alone,
        (Measure.Variance, _) => alone with { Center = alone.Center / count, Spread = 1.5 * alone.Spread },
        (Measure.Length or Measure.Duration or Measure.Height, _) =>
            alone with { Center = 2 * alone.Center * Math.Pow(NestingFactor, k + 1 - count), Spread = 1.5 * alone.Spread },
        _ => alone,
    };
}
