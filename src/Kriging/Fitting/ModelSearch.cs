using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Grows a model one feature at a time. A feature is kept if the likelihood pays for its parameters (Schwarz's criterion) and,
/// where there are rows enough to tell, if it also fills gaps clearly better.
/// </summary>
/// <param name="fitter">The rows to choose on.</param>
/// <param name="start">A fitted candidate.</param>
/// <param name="spec">What is given, and so not open to choice.</param>
/// <param name="gaps">The test in gaps; null for few rows.</param>
/// <param name="choices">Receives a sentence for each feature tried.</param>
/// <param name="execution">Receives progress.</param>
internal sealed class ModelSearch(Fitter fitter, Candidate start, ModelSpec spec, GapTest? gaps, List<string> choices, Execution execution)
{
    /// <summary>A shared error of this size, against the field's variance, is where the search for one starts.</summary>
    private const double FirstOffset = 0.2;

    private const double OutlierLimit = 3;

    /// <summary>A few held-out groups cannot prove much, so a feature that the likelihood wants is also kept if it lowers the CRPS by this share.</summary>
    private const double WorthwhileGain = 0.02;

    private Candidate _best = start;

    private SpatialModel Model => _best.Model;

    /// <summary>The distinct positions. However long their records, a few stations say little about direction.</summary>
    private int SiteCount { get; } = new DistinctPoints(ModelSpace.Horizontally(fitter.Rows.Sites), null).Points.Count;

    /// <summary>The trends in time that a record of some length can support, simplest first.</summary>
    public static IEnumerable<Trend> TimeTrends(Trend trend, DataScales scales, TimeAxis axis)
    {
        if (scales.Duration > 0)
        {
            yield return trend with { LinearInTime = true };
        }

        if (scales.Duration * axis.SecondsPerUnit >= 270 * 86400)
        {
            yield return trend with { Harmonics = 1 };
            yield return trend with { Harmonics = 2 };
            yield return trend with { Harmonics = 2, LinearInTime = true };
        }
    }

    /// <param name="tracks">The overpasses, if the rows are a satellite's.</param>
    public Candidate Run(Overpasses? tracks)
    {
        Action[] steps = [.. tracks is null ? [] : new Action[] { TryDownWeighting, () => TryOverpassOffset(tracks) }, TryTimeTrends, TryAnisotropy, TryKernels, TryLinearTrend, TrySecondStructure];
        foreach ((int index, Action step) in steps.Index())
        {
            execution.Report("fit", (index + 1.0) / (steps.Length + 2));
            step();
        }

        return _best;
    }

    private void TryTimeTrends()
    {
        Trend[] trends = spec.Trend is null ? [.. TimeTrends(Model.Trend, fitter.Scales, Model.TimeAxis)] : [];
        if (trends.Length > 0 && fitter.Rows.Count >= 30)
        {
            Candidate best = trends.Select(trend => fitter.Fit(_best.With(Model with { Trend = trend }))).MaxBy(fitted => fitted.LogLikelihood - Price(fitted))!;
            Consider(TrendWords.Describe(best.Model.Trend), best, IsUnbounded(ParameterKind.TimeRange, fitter.Scales.Duration));
        }
    }

    private void TryAnisotropy()
    {
        if (spec.Anisotropy is null && !spec.FitAnisotropy && spec.Structures.All(structure => structure.Range is null) && SiteCount >= 30)
        {
            // A needle can point in many more directions than an oval, and one of them will pass through some pairs by luck.
            Candidate stretched = fitter.Fit(_best.WithAnisotropy());
            double directions = Math.Max(1, -Math.Log2(stretched.Model.Structures.Min(structure => structure.Ratio)) / 1.5);
            Consider("anisotropy", stretched, fixedPrice: directions * (Price(stretched) - Price(_best)));
        }
    }

    private void TryKernels()
    {
        if (spec.Structures.Count > 1 || spec.Structures.Any(structure => structure.Kernel is not null || structure.FitSmoothness))
        {
            return;
        }

        bool Try(Kernel kernel) => Consider($"the {kernel} kernel", fitter.Fit(_best.WithKernel(0, kernel)));
        bool smooth = Try(Kernel.Matern32);
        if (smooth && Try(Kernel.Matern52))
        {
            Try(Kernel.Gaussian);
        }

        // The spherical kernel's likelihood has many maxima, and it screens badly: it is tried only where the algebra is exact.
        if (!smooth && fitter.Rows.Count <= Likelihood.ExactRows && new ModelSpace(Model).Dimension <= Kernel.Spherical.GreatestDimension)
        {
            Try(Kernel.Spherical);
        }

        if (fitter.Rows.Count > Likelihood.ExactRows && Model.Structures[0].Kernel.Smoothness <= 2.5)
        {
            Candidate free = _best.WithKernel(0, new TabulatedMatern(Model.Structures[0].Kernel.Smoothness));
            Consider("a Matérn kernel of fitted smoothness", fitter.Fit(free.With(free.Model, new Parameter(ParameterKind.Smoothness))));
        }
    }

    private void TryLinearTrend()
    {
        if (spec.Trend is null && SiteCount >= 15)
        {
            Candidate linear = fitter.Fit(_best.With(Model with { Trend = Model.Trend with { Linear = true } }));
            Consider("a slope in space", linear, IsUnbounded(ParameterKind.Range, fitter.Scales.Width));
        }
    }

    private void TrySecondStructure()
    {
        if (spec.Structures.Count > 0 || fitter.Rows.Count < 100)
        {
            return;
        }

        CovarianceStructure one = Model.Structures[0];
        CovarianceStructure Scaled(double factor) => one with
        {
            Variance = one.Variance / 2,
            Range = Math.Min(one.Range, fitter.Scales.Width / 10) * factor,
            TimeRange = one.TimeRange * factor,
            VerticalRange = one.VerticalRange * factor,
        };

        Parameter[] more = [.. _best.Free
            .Where(parameter => parameter.Kind is not (ParameterKind.Nugget or ParameterKind.Overpass or ParameterKind.Smoothness))
            .Select(parameter => parameter with { Structure = 1 })];
        Consider("a second structure", fitter.Fit(_best.With(Model with { Structures = [Scaled(0.3), Scaled(4) with { Kernel = Kernel.Exponential }] }, more)));
    }

    private void TryOverpassOffset(Overpasses tracks)
    {
        if (spec.OverpassVariance is null)
        {
            // A field that has mimicked the offsets changes from one overpass to the next, so it starts again as a slow one.
            SpatialModel slow = Model with
            {
                Structures = [.. Model.Structures.Select(one => one with { TimeRange = one.TimeRange is { } range ? Math.Max(range, fitter.Scales.Duration / 3) : null })],
                OverpassVariance = FirstOffset * Math.Min(Model.Variance, fitter.Scales.Variance),
            };

            // An offset and a quick field predict a new overpass alike; they differ in what the map shows. A time range too
            // short for any two overpasses to feel was a parameter spent on nothing, so the offset then takes its place for free.
            bool mimicked = Model.Structures.All(one => one.TimeRange < tracks.UsualPause / 3);
            Consider("an offset per overpass", fitter.Fit(_best.With(slow, new Parameter(ParameterKind.Overpass))), likelihoodSuffices: true, mimicked ? 0 : null);
        }
    }

    private void TryDownWeighting()
    {
        // A Gaussian has 1 residual in 16,000 beyond 4 sd.
        if (spec.OutlierLimit is null && Outliers.Share(new StandardizedData(Model, fitter.Rows), 4, execution.Silent) > 0.002)
        {
            Consider($"down-weighting of rows beyond {OutlierLimit} sd", fitter.Fit(_best.With(Model with { OutlierLimit = OutlierLimit })));
        }
    }

    /// <summary>A range near the data's extent is the covariance standing in for a trend, and no gap is wide enough to tell them apart.</summary>
    private bool IsUnbounded(ParameterKind range, double extent) =>
        _best.Free.Any(parameter => parameter.Kind == range && parameter.Value(Model) > extent / 2);

    private double Price(Candidate candidate) => candidate.Size * Math.Log(fitter.Rows.Count) / 2;

    private bool Consider(string feature, Candidate challenger, bool likelihoodSuffices = false, double? fixedPrice = null)
    {
        if (challenger.Fit is null)
        {
            choices.Add($"left out {feature}: its covariance is singular for these sites");
            return false;
        }

        if (!spec.FitAnisotropy && challenger.Free.Any(free => free.Kind == ParameterKind.Stretch && free.Value(challenger.Model) <= 1.01 * fitter.Scales.Bounds(free.Kind).Least))
        {
            choices.Add($"left out {feature}: a structure shrinks to a line, which would stripe the map");
            return false;
        }

        // Restricted likelihoods of different trends are of different data.
        double gain = challenger.Model.Trend == Model.Trend ? challenger.Objective - _best.Objective : challenger.LogLikelihood - _best.LogLikelihood;
        double price = fixedPrice ?? Math.Max(1, Price(challenger) - Price(_best));
        bool keep = gain > price;
        string reason = $"log-likelihood {gain:+0.0;-0.0;0}" + (keep ? "" : $", and it needs +{price:F1}");
        if (keep && gaps is not null)
        {
            (double saved, bool significant) = gaps.Compare(Model, challenger.Model);
            keep = significant || saved > WorthwhileGain || (likelihoodSuffices && !gaps.Compare(challenger.Model, Model).Significant);
            reason += $", {(keep ? "and" : "but")} CRPS on {gaps.Name} {-100 * saved:+0.0;-0.0;0}%" + (!significant && (keep || saved > 0) ? ", which may be chance" : "");
        }

        choices.Add($"{(keep ? "chose" : "left out")} {feature}: {reason}");
        _best = keep ? fitter.Renew(challenger) is { Fit: not null } renewed ? renewed : challenger : _best;
        return keep;
    }
}
