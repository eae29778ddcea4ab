using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Turns a specification into a first candidate: what is given, and the data's scales for the rest.</summary>
internal static class StartingModel
{
    /// <param name="spec">What is given.</param>
    /// <param name="sites">The sites, in the system that the model measures in.</param>
    /// <param name="scales">The data's scales. They are asked for only if something is to be fitted.</param>
    /// <param name="reach">The first guess of the longest range, as a share of the data's extent.</param>
    public static Candidate Create(ModelSpec spec, Sites sites, Lazy<DataScales> scales, double reach = 0.15)
    {
        IReadOnlyList<StructureSpec> given = spec.Structures.Count > 0 ? spec.Structures : [new StructureSpec()];
        bool overTime = DataScales.Span(sites.Time.Span) > 0, overZ = DataScales.Span(sites.Z.Span) > 0;
        List<Parameter> free = [];
        double Free(ParameterKind kind, int structure, double start)
        {
            free.Add(new Parameter(kind, structure));
            (double least, double greatest) = scales.Value.Bounds(kind);
            return Math.Min(Math.Max(start, least), greatest);
        }

        CovarianceStructure Start(StructureSpec structure, int k)
        {
            // Nested structures start a factor of eight apart, the first the shortest.
            double share = reach * Math.Pow(8, k + 1 - given.Count) * (given.Count > 1 ? 2 : 1);
            bool isotropicInZ = spec.IsComplete && overZ && !structure.FitVerticalRange;
            return new CovarianceStructure(
                structure.FitSmoothness ? new TabulatedMatern(Free(ParameterKind.Smoothness, k, 0.8)) : structure.Kernel ?? Kernel.Exponential,
                structure.Variance ?? Free(ParameterKind.Variance, k, 0.8 * scales.Value.Variance / given.Count),
                structure.Range ?? Free(ParameterKind.Range, k, share * scales.Value.Width))
            {
                Azimuth = spec.Anisotropy?.Azimuth ?? 0,
                Ratio = spec.Anisotropy?.Ratio ?? 1,
                TimeRange = sites.HasTime ? structure.TimeRange ?? (overTime ? Free(ParameterKind.TimeRange, k, share * scales.Value.Duration) : null) : null,
                VerticalRange = !sites.HasZ ? null
                    : structure.VerticalRange ?? (isotropicInZ ? structure.Range : overZ ? Free(ParameterKind.VerticalRange, k, share * scales.Value.Height) : null),
            };
        }

        if (given.Any(structure => (structure.TimeRange is not null && !sites.HasTime) || ((structure.VerticalRange is not null || structure.FitVerticalRange) && !sites.HasZ)))
        {
            throw new InputException(sites.HasTime || given.All(structure => structure.TimeRange is null)
                ? "A vertical range is given, but the observations have no z. Name its column with --z."
                : "A time range is given, but the observations have no time. Name its column with --time.");
        }

        Trend trend = spec.Trend ?? Trend.Constant;
        var model = new SpatialModel([.. given.Select(Start)])
        {
            Crs = sites.Crs,
            TimeAxis = sites.TimeAxis,
            Nugget = spec.Nugget ?? Free(ParameterKind.Nugget, 0, 0.2 * scales.Value.Variance),
            OverpassVariance = spec.OverpassVariance ?? 0,
            OutlierLimit = spec.OutlierLimit is double.PositiveInfinity ? null : spec.OutlierLimit,
            Trend = trend with { Covariates = [.. trend.Covariates, .. spec.Covariates] },
            BoxCox = spec.BoxCox,
        };
        var candidate = new Candidate(model, [.. free]);
        if (spec.FitAnisotropy && (spec.Anisotropy is not null || given.Any(structure => structure.Range is not null)))
        {
            throw new InputException("An anisotropy can be fitted only together with the ranges. Leave out the range, or give the anisotropy too.");
        }

        return spec.FitAnisotropy ? candidate.WithAnisotropy() : candidate;
    }
}
