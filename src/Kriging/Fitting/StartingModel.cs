using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Collects free parameters while their model is being written down.</summary>
internal sealed class PriorList(DataScales scales)
{
    private readonly List<(Parameter, Prior)> _priors = [];

    /// <summary>Frees a parameter under the usual prior or another, and gives its first value.</summary>
    public double Add(ParameterKind kind, int structure = 0, Prior? prior = null)
    {
        prior ??= scales.Prior(kind);
        _priors.Add((new Parameter(kind, structure), prior.Value));
        return prior.Value.Start;
    }

    public Candidate For(SpatialModel model) => new(model, [.. _priors]);
}

/// <summary>Turns a specification into a first candidate: what is given, and the priors' centres for the rest.</summary>
internal static class StartingModel
{
    /// <summary>Nested structures start this factor apart in range, the first the shortest.</summary>
    private const double NestingFactor = 8;

    /// <summary>
    /// Log odds of this variance make a mask with all but sharp edges. A fit to a sharp one would otherwise raise it for ever.
    /// </summary>
    private const double SharpLogOdds = 50;

    /// <param name="spec">What is given.</param>
    /// <param name="sites">The sites, in the system that the model measures in.</param>
    /// <param name="scales">The data's scales.</param>
    /// <param name="design">What the sites can tell; null if the specification leaves nothing to fit.</param>
    public static Candidate Create(ModelSpec spec, Sites sites, DataScales scales, SamplingDesign? design)
    {
        IReadOnlyList<StructureSpec> given = spec.Structures.Count > 0 ? spec.Structures : [new StructureSpec()];
        var priors = new PriorList(scales);
        Prior variance = scales.Prior(ParameterKind.Variance);
        variance = spec.Likelihood == Likelihood.Binomial ? variance with { Greatest = SharpLogOdds } : variance;
        CovarianceStructure Start(StructureSpec structure, int k)
        {
            double Free(ParameterKind kind, Prior? other = null) =>
                priors.Add(kind, k, Nested(other ?? scales.Prior(kind), kind, k, given.Count));
            bool fitsTime = design is not null && scales.Duration > 0 && (design.SeesPlacesAgain || structure.FitTimeRange);
            double? FirstHeight() =>
                spec.IsComplete && !structure.FitVerticalRange && !spec.FitDip ? structure.Range : Free(ParameterKind.VerticalRange);
            return new CovarianceStructure(
                structure.FitSmoothness ? new TabulatedMatern(Free(ParameterKind.Smoothness)) : structure.Kernel ?? Kernel.Exponential,
                structure.Variance ?? Free(ParameterKind.Variance, variance),
                structure.Range ?? Free(ParameterKind.Range))
            {
                Azimuth = spec.Anisotropy?.Azimuth ?? 0,
                Ratio = spec.Anisotropy?.Ratio ?? 1,
                Dip = spec.Dip ?? 0,
                TimeRange = structure.TimeRange ?? (fitsTime ? Free(ParameterKind.TimeRange, TimePrior(design!, scales)) : null),
                VerticalRange = structure.VerticalRange ?? (scales.Height > 0 ? FirstHeight() : null),
            };
        }

        Trend trend = spec.Trend ?? Trend.Constant;
        Candidate candidate = priors.For(new SpatialModel([.. given.Select(Start)])
        {
            Crs = sites.Crs,
            TimeAxis = sites.TimeAxis,
            Nugget = spec.Nugget ?? priors.Add(ParameterKind.Nugget),
            OverpassVariance = spec.OverpassVariance ?? 0,
            OutlierLimit = spec.OutlierLimit is double.PositiveInfinity ? null : spec.OutlierLimit,
            Likelihood = spec.Likelihood ?? Likelihood.Gaussian,
            Trend = trend with { Covariates = [.. trend.Covariates.Concat(spec.Covariates).Select(name => Classes.Marked(name, sites))] },
            BoxCox = spec.BoxCox,
            CensorBelow = spec.CensorBelow,
            Bounds = spec.Bounds,
            Circular = spec.Circular,
        });
        candidate = spec.FitDip ? candidate.WithDip(spec, scales) : candidate;
        return spec.FitAnisotropy ? candidate.WithAnisotropy(scales) : candidate;
    }

    /// <summary>The prior of a parameter in structure k of several. They share the variance, and less is known of each.</summary>
    public static Prior Nested(Prior alone, ParameterKind kind, int k, int count) => (kind, count) switch
    {
        (_, 1) => alone,
        (ParameterKind.Variance, _) => alone with { Center = alone.Center / count, Spread = 1.5 * alone.Spread },
        (ParameterKind.Range or ParameterKind.TimeRange or ParameterKind.VerticalRange, _) =>
            alone with { Center = 2 * alone.Center * Math.Pow(NestingFactor, k + 1 - count), Spread = 1.5 * alone.Spread },
        _ => alone,
    };

    /// <summary>What changes much faster than passes follow each other cannot be mapped. It is left to the errors of a pass.</summary>
    public static Prior TimePrior(SamplingDesign design, DataScales scales)
    {
        Prior prior = scales.Prior(ParameterKind.TimeRange);
        return prior with { Least = Math.Max(prior.Least, (design.Passes?.UsualPause ?? 0) / 4) };
    }
}
