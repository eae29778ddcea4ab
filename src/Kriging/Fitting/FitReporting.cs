using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging;

/// <summary>Turns a finished fit into a model with its report.</summary>
internal static class FitReporting
{
    public const string NoStructure =
        "No spatial structure was found: the values look like noise about the trend, so the map shows only the trend.";

    /// <summary>Evidence beyond this log ratio, odds of 150 to 1, counts as clear.</summary>
    private const double Clear = 5;

    /// <summary>Why a feature was kept or left out, from the log of the odds that the data give it.</summary>
    public static string Verdict(double gain) => gain switch
    {
        > Clear => "the data clearly call for it",
        > 0 => "the data lean towards it",
        > -Clear => "the data lean against it",
        _ => "the data clearly speak against it",
    } + $" (log odds {gain:+0.0;-0.0;0})";

    /// <summary>A warning if the data support no structure, or little more than a level; else none.</summary>
    public static Notice[] LittleStructure(Candidate best, (Candidate Flat, bool Wins)? flat)
    {
        double gain = best.Evidence - (flat?.Flat.Evidence ?? double.NegativeInfinity);
        return flat switch
        {
            { Wins: true } => [Notice.Warning("no-structure", $"{NoStructure}")],
            not null when gain < 1 => [Notice.Warning(
                "little-structure",
                $"The data support little more than a level: noise about the trend explains them about as well. "
                    + $"Trust the map's pattern no further than its sd allows.",
                ("log_odds", gain))],
            _ => [],
        };
    }

    /// <param name="model">The model in its last form.</param>
    /// <param name="fitted">The fit that it comes from.</param>
    /// <param name="choices">What was chosen so far.</param>
    /// <param name="notices">The warnings so far.</param>
    public static SpatialModel Report(SpatialModel model, Candidate fitted, List<string> choices, List<Notice> notices)
    {
        if (!fitted.Converged)
        {
            notices.Add(
                Notice.Warning(
                    "fit-not-converged",
                    $"The fit did not converge; the best model found is used. Fix some parameters, or use a simpler model."));
        }

        int rows = fitted.FittedOn!.Pattern.Order.Length;
        if (rows < 20)
        {
            string what = model.Averaging is null ? "rows" : "stretches of track";
            notices.Add(
                Notice.Warning(
                    "few-rows",
                    $"{rows} {what} say little about a model, so the map leans on what is usual for data of this spread.",
                    ("rows", rows)));
        }

        if (model.Mixture is { } mixture)
        {
            choices.Add($"the parameters are in doubt, so results are averaged over {mixture.Members.Count} sets of them");
        }

        // The bounds of a track's parameters are where the priors mean them to stop.
        notices.AddRange(fitted.Priors.Where(_ => model.Drift is null).SelectMany(free => OnBound(model, free.Parameter, free.Prior)));
        Estimate[] estimates = [.. Parameters(fitted, model), .. Slopes(fitted.FittedOn, fitted.Fit!.Trend, model)];
        notices.AddRange(InstrumentFit.Doubts(model, estimates));
        return model with
        {
            Report = new FitReport
            {
                LogLikelihood = fitted.Fit!.LogLikelihood,
                Restricted = true,
                Converged = fitted.Converged,
                Rows = rows,
                Estimates = estimates,
                Choices = choices,
                Notices = [.. notices.Distinct()],
            },
        };
    }

    private static Notice[] OnBound(SpatialModel model, Parameter parameter, Prior prior)
    {
        (double value, string name) = (parameter.Value(model), parameter.Name(model, " of structure "));
        bool low = value <= 1.01 * prior.Least, high = value >= 0.99 * prior.Greatest;
        string? cause = parameter.Kind switch
        {
            _ when parameter.IsAngle => null,
            ParameterKind.OwnVariance => null,
            ParameterKind.Variance when high && model.Likelihood == Likelihood.Binomial => null,
            ParameterKind.Range or ParameterKind.Variance when high =>
                "upper bound: the field does not level off within the data. The map is sound near the data; a trend may suit it better",
            _ when high => "upper bound, so the data do not determine it",
            _ when low && !parameter.IsNoise => "lower bound, so the data do not determine it",
            _ => null,
        };
        return cause is null ? [] : [Notice.Warning("fit-on-bound", $"The {name} ended on its {cause}.", ("value", value))];
    }

    /// <summary>A step's sd is a relative one, except for the angles.</summary>
    private static IEnumerable<Estimate> Parameters(Candidate fitted, SpatialModel model)
    {
        if (fitted.Free.Length == 0)
        {
            yield break;
        }

        Matrix<double> covariance = FisherScoring.Covariance(fitted.Fit!.Information);
        var reported = fitted.Free.Index().Where(free => free.Item.Label == 0 || model.Joint is null);
        foreach ((int p, Parameter parameter) in reported.OrderBy(
            free => (free.Item.Kind >= ParameterKind.Nugget, free.Item.Structure, free.Item.Kind)))
        {
            // Stretching shortens the long axis by half its step.
            int stretch = parameter.Kind == ParameterKind.Range
                ? Array.IndexOf(fitted.Free, parameter with { Kind = ParameterKind.Stretch })
                : -1;
            double sd = Math.Sqrt(covariance[p, p] + (stretch < 0 ? 0 : (covariance[stretch, stretch] / 4) - covariance[p, stretch]));
            double ratio = model.Structures[parameter.Structure].Ratio;
            double scale = parameter.Kind switch
            {
                ParameterKind.Shear => double.RadiansToDegrees(ratio / (1 - (ratio * ratio))),
                ParameterKind.Dip or ParameterKind.Roll => parameter.DegreesPerStep(model.Structures[parameter.Structure]),
                _ => parameter.Value(fitted.Model),
            };
            yield return new Estimate(parameter.Name(model), parameter.Value(model), sd < 1e3 ? sd * scale : double.PositiveInfinity);
        }
    }

    private static IEnumerable<Estimate> Slopes(VecchiaLikelihood likelihood, TrendEstimate trend, SpatialModel model) =>
        from term in Enumerable.Range(0, likelihood.Basis.Count)
        let description = likelihood.Basis.Describe(term)
        where description.Name != TrendBasis.Constant && !description.Name.StartsWith(TrendBasis.Secondary, StringComparison.Ordinal)
        let isBias = RowLabels.Names(model).Select(TrendBasis.Bias).Contains(description.Name)
        let factor = likelihood.Unit / description.Scale
        select new Estimate(
            isBias ? description.Name : $"slope {description.Name}", factor * trend.Coefficients[term],
                factor * Math.Sqrt(trend.Covariance(term, term)));
}
