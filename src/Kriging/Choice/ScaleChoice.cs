using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Fits the plainest model on each scale that the values may be Gaussian on, with the tails that they call for. A floor, a bound or a wrap
/// needs evidence: a transform that wins, or a mass of rows at the limit. So degrees Celsius and kelvins get the same map.
/// </summary>
internal static class ScaleChoice
{
    /// <summary>The log odds against a transform that nobody asked for.</summary>
    private const double Price = 3;

    /// <summary>Over values that span less than this ratio, every power is nearly a straight line.</summary>
    private const double TellingRatio = 2;

    /// <summary>The fewest different values that are a measured quantity, and not a few classes.</summary>
    private const int FewestValues = 6;

    /// <summary>
    /// The candidates, the most probable first. The others are there for the judge, since the likelihood does not see a mean.
    /// </summary>
    public static Candidate[] Fit(Survey survey)
    {
        ValueTransform[] scales = Scales(survey);
        var fits = new Candidate[scales.Length];
        survey.Execution.For(scales.Length, (k, _) =>
            fits[k] = Plain(survey, scales[k], scales.Length > 1 ? new Fitter(survey.Execution.Serial) : survey.Fitter));
        Candidate leader = fits.MaxBy(fit => fit.Evidence)!;
        if (leader.Fit is null)
        {
            throw new InputException("The model's covariance is singular for these sites. Give a larger nugget, or leave it to be fitted.");
        }

        // One gross error can make any values look skewed, so the values as they are get their heavy tails before they are compared.
        IEnumerable<Candidate> tailed =
            new[] { leader, fits[0] }.Distinct().Select(fit => TailChoice.Student(survey, fit)).OfType<Candidate>();
        Candidate[] all = [.. (survey.Spec.Likelihood == Likelihood.Student ? tailed : fits.Concat(tailed))
            .Where(fit => fit.Fit is not null).OrderByDescending(fit => fit.Evidence)];
        if (all.Length == 0)
        {
            throw new InputException("Heavy-tailed noise cannot be fitted to these rows. Give a larger nugget, or leave it to be fitted.");
        }

        ValueTransform best = all[0].Model.Transform;
        bool IsRival(Candidate fit) => fit.Model.Transform == best
            || (best.Power is not null && survey.Spec.LeavesScaleOpen && fit.Model.Likelihood != Likelihood.Student);
        return [.. all.Where(IsRival).Select(fit => best.IsChosen && fit.Model.Transform.IsIdentity ? WithFloor(fit, survey.Rows) : fit)];
    }

    /// <summary>The scales to compare. The first is the given one, or the plainest.</summary>
    private static ValueTransform[] Scales(Survey survey)
    {
        (Observations rows, ModelSpec spec) = (survey.Rows, survey.Spec);
        (double least, double greatest) = Rows.Range(rows.Values.Span);
        if (spec.FitBoxCox)
        {
            string row = rows.DescribeRow(rows.Values.Span.IndexOf(least));
            return least > 0
                ? [.. new[] { 0, 0.25, 0.5, 0.75, 1 }.Select(power => spec.Transform with { Power = power })]
                : throw new InputException(
                    $"Fitting a Box-Cox power needs positive values, but {row} has {Words.Number(least)}. Give the power instead.");
        }

        if (!spec.LeavesScaleOpen)
        {
            bool hasRates = spec is { Likelihood: Likelihood.Poisson, IsComplete: false };
            double GreatestRate() => Enumerable.Range(0, rows.Count).Max(row => (rows.Values.Span[row] + 1) / rows.SizeAt(row));
            return [hasRates ? spec.Transform with { LinearAbove = GreatestRate() } : spec.Transform];
        }

        bool mayBeEnclosed = spec.CensorBelow is null && !survey.IsSecondary;
        if (mayBeEnclosed && Hints.Wrap(rows, survey.Execution))
        {
            return [ValueTransform.Of(null, null, null, null, 360)];
        }

        double[] sample = rows.Values.Span.Take(Guard.EvenSample(rows.Count, 10_000));
        double strays = SavedModel.StrayShare * sample.Length, negative = sample.Count(value => value < 0);
        bool IsMass(double limit) =>
            sample.Count(value => value == limit) >= Math.Max(3, strays) && sample.Distinct().Count() >= FewestValues;
        ValueTransform Chosen(double? power, double? floor) => ValueTransform.Of(null, power, floor, null, null).Limited(null, greatest);
        if (spec.CensorBelow is < 0 || (spec.CensorBelow is null && negative > Math.Max(1, strays)) || greatest <= 0)
        {
            return [spec.Transform];
        }

        // Shares and percentages that come near their top may be bounded there.
        double top = greatest <= 1 ? 1 : 100;
        ValueTransform[] bounded = mayBeEnclosed && least >= 0 && greatest <= top && greatest > 0.9 * top
            && sample.Distinct().Count() >= FewestValues
            ? [ValueTransform.Of(null, null, null, (0, top), null)]
            : [];
        double? floor = spec.CensorBelow ?? (IsMass(0) ? 0 : null);
        ValueTransform plain = floor is null || floor == spec.CensorBelow ? spec.Transform : Chosen(null, floor);
        bool isWide = Quantiles.Of(sample, 0.95) > TellingRatio * Math.Max(floor ?? 0, Quantiles.Of(sample, 0.05));
        return (bounded.Length > 0 && IsMass(top), isWide) switch
        {
            (true, _) => bounded,
            (_, false) => [plain, .. bounded],
            _ when floor == 0 => [plain, Chosen(0.5, floor), Chosen(0.25, floor)],
            _ => [plain, Chosen(0.5, floor), Chosen(0, floor), .. bounded],
        };
    }

    private static Candidate Plain(Survey survey, ValueTransform scale, Fitter fitter)
    {
        Candidate first = survey.Start(scale);
        ModelChecks.Check(first.Model);
        first = first.With(
            first.Model with { Likelihood = first.Model.Likelihood == Likelihood.Student ? Likelihood.Gaussian : first.Model.Likelihood });
        if (!scale.KeepsUnits && survey.Spec.LeavesScaleOpen)
        {
            first = first with { Price = Price + PriceOfStrays(scale, survey.Trial.Rows) };
        }

        Candidate fitted = fitter.Fit(first, survey.Trial.Rows);
        return fitted.Fit is null || (fitted.IsExact && first.Model.OutlierLimit is null)
            ? fitted
            : fitter.Fit(fitted, survey.Trial.Rows, fitted.FittedOn!.Weights);
    }

    /// <summary>
    /// A row that a scale cannot take has a probability under it, where other scales give it a density. Spreading that probability over
    /// the stretch in which such rows lie makes the two compare.
    /// </summary>
    private static double PriceOfStrays(ValueTransform scale, Observations rows)
    {
        ((double low, double high), double[] values) = (scale.ReadableRange(rows), rows.Values.ToArray());
        (double least, double greatest) = (Math.Min(0, values.Min()), scale.Bounds?.High ?? 0);
        return scale.Censors
            ? 0
            : values.Sum(value => value <= low ? Math.Log(low - least) : value >= high ? Math.Log(greatest - high) : 0);
    }

    /// <summary>
    /// Where a power has won, the values are known not to be negative, so their plain rival must not go under them either.
    /// </summary>
    private static Candidate WithFloor(Candidate plain, Observations rows) =>
        plain with { Model = plain.Model with { Floor = Math.Min(0, Rows.Range(rows.Values.Span).Min) } };
}
