using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging;

/// <summary>Turns a finished fit into a model with its report.</summary>
internal static class FitReporting
{
    public const string NoStructure = "No spatial structure was found: the values look like noise about the trend, so the map shows only the trend.";

    public static SpatialModel Report(Fitter fitter, Candidate fitted, List<string> choices, List<string> warnings)
    {
        (SpatialModel model, Evaluation fit) = (fitted.Model, fitted.Fit!);
        if (!fitted.Converged)
        {
            warnings.Add("The fit did not converge; the best model found is used. Fix some parameters, or use a simpler model.");
        }

        if (fitter.Rows.Count < 20)
        {
            warnings.Add($"A model fitted to {fitter.Rows.Count} rows is poorly known, and the sd does not include that.");
        }

        foreach (Parameter parameter in fitted.Free)
        {
            model = CheckBounds(model, parameter, fitter.Scales, choices, warnings);
        }

        return model with
        {
            Report = new FitReport
            {
                LogLikelihood = fit.LogLikelihood,
                Restricted = fitter.Restricted,
                Converged = fitted.Converged,
                Rows = fitter.Rows.Count,
                Estimates = [.. Parameters(fitted, model), .. Slopes(fitted.Likelihood!, fit.Trend)],
                Choices = choices,
                Warnings = [.. warnings.Distinct()],
            },
        };
    }

    private static SpatialModel CheckBounds(SpatialModel model, Parameter parameter, DataScales scales, List<string> choices, List<string> warnings)
    {
        (double least, double greatest) = scales.Bounds(parameter.Kind);
        (double value, string name) = (parameter.Value(model), parameter.Name(model, " of structure "));
        bool low = value <= 1.01 * least, high = value >= 0.99 * greatest;
        switch (parameter.Kind)
        {
            case ParameterKind.Nugget or ParameterKind.Overpass when value <= 2 * least:
                choices.Add($"the {name} ended on its bound of zero");
                return parameter.Kind == ParameterKind.Nugget ? model with { Nugget = 0 } : model with { OverpassVariance = 0 };
            case ParameterKind.Variance when value <= 100 * least && model.Structures.Count == 1:
                warnings.Add(NoStructure);
                break;
            case ParameterKind.Range or ParameterKind.TimeRange when (low || high) && scales.Resolved is not null:
                choices.Add($"the {name} ended on its bound, the {(low ? "shortest" : "longest")} that the tracks resolve");
                break;
            case ParameterKind.Range or ParameterKind.Variance when high:
                warnings.Add($"The {name} ended on its upper bound: the field does not level off within the data. The map is sound near the data; a trend may suit it better.");
                break;
            case not ParameterKind.Shear when low || high:
                warnings.Add($"The {name} ended on its {(low ? "lower" : "upper")} bound, so the data do not determine it.");
                break;
        }

        return model;
    }

    /// <summary>A step's sd is a relative one, except for the azimuth.</summary>
    private static IEnumerable<Estimate> Parameters(Candidate fitted, SpatialModel model)
    {
        if (fitted.Free.Length == 0)
        {
            yield break;
        }

        Matrix<double> covariance = FisherScoring.Covariance(fitted.Fit!);
        foreach ((int p, Parameter parameter) in fitted.Free.Index().OrderBy(free => (free.Item.Kind >= ParameterKind.Nugget, free.Item.Structure, free.Item.Kind)))
        {
            // Stretching shortens the long axis by half its step.
            int stretch = parameter.Kind == ParameterKind.Range ? Array.IndexOf(fitted.Free, parameter with { Kind = ParameterKind.Stretch }) : -1;
            double sd = Math.Sqrt(covariance[p, p] + (stretch < 0 ? 0 : (covariance[stretch, stretch] / 4) - covariance[p, stretch]));
            double ratio = model.Structures[parameter.Structure].Ratio;
            double scale = parameter.Kind == ParameterKind.Shear ? double.RadiansToDegrees(ratio / (1 - (ratio * ratio))) : parameter.Value(fitted.Model);
            yield return new Estimate(parameter.Name(model), parameter.Value(model), sd < 1e3 ? sd * scale : double.PositiveInfinity);
        }
    }

    private static IEnumerable<Estimate> Slopes(Likelihood likelihood, TrendEstimate trend) =>
        from term in Enumerable.Range(0, likelihood.Basis.Count)
        let description = likelihood.Basis.Describe(term)
        where description.Name != TrendBasis.Constant
        let factor = likelihood.Unit / description.Scale
        select new Estimate($"slope {description.Name}", factor * trend.Coefficients[term], factor * Math.Sqrt(trend.Covariance(term, term)));
}
