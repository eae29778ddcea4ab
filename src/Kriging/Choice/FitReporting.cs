using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging;

/// <summary>A judged candidate with its log odds before the scores and after them, and its share of the ensemble.</summary>
internal sealed record Standing(Entry Entry, double Prior, double LogOdds = double.NaN, double Weight = 0);

/// <summary>How the choice came out.</summary>
/// <param name="Ranked">The candidates of the last round, the best first.</param>
/// <param name="Plain">The plain model.</param>
/// <param name="Constant">The constant; null where the variance or the nugget is given.</param>
/// <param name="OverConstant">The log of the best evidence over the constant's.</param>
/// <param name="Groups">The groups that were held out.</param>
internal sealed record Verdict(Standing[] Ranked, Standing Plain, Standing? Constant, double? OverConstant, int Groups);

/// <summary>Turns a finished fit into its report.</summary>
internal static class FitReporting
{
    public const string Constant = "a constant";

    /// <summary>A candidate in words.</summary>
    public static string Name(Candidate candidate)
    {
        SpatialModel model = candidate.Model;
        string[] features = [.. candidate.Features.Distinct(), .. model.HasWildRows ? ["heavy tails"] : Array.Empty<string>()];
        string name = features switch
        {
            [] => "the plain model",
            [Constant, ..] => Constant,
            _ => $"the model with {(features.Length == 1 ? features[0] : $"{string.Join(", ", features[..^1])} and {features[^1]}")}",
        };
        return model.Transform is { KeepsUnits: true, Censors: false, Period: null } ? name : $"{name}, of {model.Transform.Describe()}";
    }

    public static FitReport Report(Survey survey, SpatialModel model, Candidate fitted, Verdict verdict)
    {
        int rows = fitted.FittedOn!.Pattern.Order.Length;
        Func<string, Measure, Func<SpatialModel, double>, Estimate> estimate = DeltaMethod(fitted);
        List<Estimate> estimates = [.. fitted.Free.Where(free => free.IsReported)
            .OrderBy(free =>
            free.Owner is StructureTerm term ? (term.Index, term.Parameters(model).ToList().IndexOf(free)) : (int.MaxValue, 0))
            .Select(free => estimate(free.Name(model), free.Measure, free.Value)), .. Effects(fitted)];
        List<Notice> notices = [.. Warnings(survey, fitted, verdict, rows), .. GroupChecks.OfSources(model, estimates)];
        foreach ((int a, Observations variable) in survey.Rows.Secondary.Index().Select(one => (one.Index + 1, one.Item)))
        {
            double Correlation(SpatialModel at, double sill) => sill / Math.Sqrt(at.Variance * Coregionalization.Sill(at, a, a));
            Estimate whole =
                estimate($"correlation with {variable.Name}", Measure.Number, at => Correlation(at, Coregionalization.Sill(at, 0, a)));
            estimates.AddRange(estimate($"variance of {variable.Name}", Measure.Variance, at => Coregionalization.Sill(at, a, a)), whole);
            IEnumerable<Estimate> byTerm = Term.Of(model).Select(term =>
                estimate("", Measure.Number, at => Correlation(at, term.Covariance(at, new ModelSpace(at))?.Sills[0][a] ?? 0)));
            notices.AddRange(GroupChecks.OfVariable(survey.Rows.Sites, variable, [whole, .. byTerm]));
        }

        IEnumerable<Standing> shown = verdict.Ranked.Append(verdict.Plain).Append(verdict.Constant)
            .OfType<Standing>().DistinctBy(one => one.Entry);
        return new FitReport
        {
            LogLikelihood = fitted.Fit!.LogLikelihood,
            Restricted = true,
            Converged = fitted.Converged,
            Rows = rows,
            Estimates = estimates,
            Choices = [.. Choices(survey, model, verdict)],
            Rivals = [.. shown.Select(one =>
                new Rival(Name(one.Entry.Candidate), one.Entry.Score.Rmse, one.Entry.Score.Crps, one.LogOdds, one.Weight))],
            Notices = [.. notices.Distinct()],
        };
    }

    private static IEnumerable<string> Choices(Survey survey, SpatialModel model, Verdict verdict)
    {
        Standing[] kept = Array.FindAll(verdict.Ranked, one => one.Weight > 0);
        foreach ((int index, Standing one) in kept.Index())
        {
            yield return $"{(index == 0 ? "chose" : "and")} {Name(one.Entry.Candidate)}"
                + (kept.Length > 1 ? $" ({100 * one.Weight:F0}%)" : "");
        }

        if (kept[0].Entry.Score.Rmse is >= 0 and double rmse)
        {
            string constant = verdict.Constant is { } flat ? $", and {Constant} {flat.Entry.Score.Rmse:G4}" : "";
            yield return $"on {Words.Count(verdict.Groups)} held-out {survey.Groups.Name} the first has an RMSE of {rmse:G4}; "
                + $"the plain model has {verdict.Plain.Entry.Score.Rmse:G4}{constant}";
        }

        if (DataScales.Span(survey.Rows.Sites.Time.Span) > 0 && !model.NeedsTime)
        {
            yield return "left out time: each place was seen only once or briefly, so a change in time cannot be told from a change in place";
        }

        if (model.Members.Count > kept.Length)
        {
            yield return $"the parameters are uncertain, so results are averaged over {model.Members.Count} sets of them";
        }
    }

    private static IEnumerable<Notice> Warnings(Survey survey, Candidate fitted, Verdict verdict, int rows)
    {
        if (fitted.Features.Contains(Constant))
        {
            yield return Notice.Warning(
                "no-structure",
                    $"No spatial structure was found: the values look like noise about the trend, so the map shows little but the trend.");
        }
        else if (verdict.OverConstant is < 1 and double odds)
        {
            yield return Notice.Warning(
                "little-structure",
                $"The data support little more than a level: noise about the trend explains them about as well. "
                + $"Trust the map's pattern no further than its sd allows.",
                ("log_odds", odds));
        }

        if (fitted.Model.Circular is not null && survey.Spec.Circular is null)
        {
            yield return Notice.Note(
                "bearings-wrapped",
                $"The values look like compass bearings, so they are mapped as with `Circular` 360. `Transform` none "
                    + $"maps them as plain numbers.");
        }

        if (!fitted.Converged)
        {
            yield return Notice.Warning(
                "fit-not-converged",
                    $"The fit did not converge; the best model found is used. Fix some parameters, or use a simpler model.");
        }

        if (rows < 20)
        {
            string what = fitted.Model.Averaging is null ? "rows" : "stretches of track";
            yield return Notice.Warning(
                "few-rows",
                    $"{rows} {what} say little about a model, so the map leans on what is usual for data of this spread.", ("rows", rows));
        }

        // The bounds of the terms of passes are where their priors mean them to stop.
        foreach ((Parameter parameter, Prior prior) in fitted.Priors.Where(free => fitted.Model.Drift is null && free.Parameter.IsReported))
        {
            if (OnBound(fitted.Model, fitted.Scales, parameter, prior) is { } cause)
            {
                yield return Notice.Warning(
                    "fit-on-bound", $"The {parameter.Name(fitted.Model)} ended on its {cause}.", ("value", parameter.Value(fitted.Model)));
            }
        }
    }

    /// <summary>A bound that a candidate has tightened on purpose is no cause for a warning.</summary>
    private static string? OnBound(SpatialModel model, DataScales scales, Parameter parameter, Prior prior)
    {
        double value = parameter.Value(model);
        bool low = value <= 1.01 * prior.Least, high = value >= 0.99 * parameter.UsualPrior(scales).Greatest;
        return parameter switch
        {
            { Steps: StepKind.Turn } => null,
            { Owner: StructureTerm, Measure: Measure.Length or Measure.Variance } when high =>
                "upper bound: the field does not level off within the data. The map is sound near the data; a trend may suit it better",
            _ when high => "upper bound, so the data do not determine it",
            _ when low && parameter.Steps != StepKind.Linear => "lower bound, so the data do not determine it",
            _ => null,
        };
    }

    /// <summary>
    /// The way to estimate any quantity of the model: its standard error is that of the steps, carried through its slopes.
    /// </summary>
    private static Func<string, Measure, Func<SpatialModel, double>, Estimate> DeltaMethod(Candidate fitted)
    {
        const double step = 1e-5;
        Matrix<double>? covariance = fitted.Priors.Length == 0 ? null : FisherScoring.Covariance(fitted.Fit!.Information);
        SpatialModel[] moved = Array.ConvertAll(fitted.Free, free => Parameter.Move(fitted.Model, [free], [step]));
        return (name, measure, quantity) =>
        {
            double value = quantity(fitted.Model);
            var slopes = Vector<double>.Build.DenseOfEnumerable(
                moved.Select(at =>
                    (measure == Measure.Angle ? Math.IEEERemainder(quantity(at) - value, 180) : quantity(at) - value) / step));
            double error = Math.Sqrt(slopes * covariance! * slopes);
            return new Estimate(name, value, error < 1e3 * Math.Max(Math.Abs(value), 1)
                ? error
                : double.PositiveInfinity)
            { Measure = measure };
        };
    }

    /// <summary>The slopes and the biases. A source's bias is what it reads too high where the field has the rows' mean.</summary>
    private static IEnumerable<Estimate> Effects(Candidate fitted)
    {
        (StandardizedData data, TrendEstimate trend) = (fitted.FittedOn!.Data, fitted.Fit!.Trend);
        return from term in Enumerable.Range(0, data.Basis.Count)
               let effect = data.Basis.Describe(term)
               where effect.Name != TrendBasis.Constant && data.Space.Groups[effect.Group].Variable == 0
               let factor = data.GroupUnits()[effect.Group] / effect.Scale
               select new Estimate(
                   effect.Group > 0
                       ? effect.Name
                       : $"slope {effect.Name}", factor * trend.Coefficients[term], factor * Math.Sqrt(trend.Covariance(term, term)))
               {
                   Measure = Measure.Effect,
               };
    }
}
