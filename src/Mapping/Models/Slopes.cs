namespace Geostat.Mapping;

/// <summary>A fitted trend's slopes in the units that a person uses, such as ppm per year.</summary>
internal static class Slopes
{
    private const double Day = 86400, Year = 365.2425 * Day;

    /// <summary>Adds a line for each slope to a run's summary and its JSON.</summary>
    public static void Describe(JobRun run, SpatialModel model, Observations observations, string? unit)
    {
        Slope[] slopes = [.. Of(model, observations, unit)];
        foreach ((int index, Slope slope) in slopes.Index())
        {
            run.Summary.Add(index == 0 ? "Trend" : "", slope.ToString());
        }

        run.Summary.AddJson(json => json["slopes"] = new JsonArray([.. slopes.Select(slope =>
            new JsonObject { ["term"] = slope.Term, ["value"] = slope.Size.Mean, ["sd"] = slope.Size.Sd, ["unit"] = slope.Unit })]));
    }

    /// <summary>A slope of logarithms is a percentage. Under any other transform it is taken where the values are at their mean.</summary>
    public static IEnumerable<Slope> Of(SpatialModel model, Observations observations, string? unit)
    {
        foreach (Estimate estimate in model.Circular is null ? model.Report?.Estimates ?? [] : [])
        {
            string term = estimate.Name.StartsWith("slope ", StringComparison.Ordinal) ? estimate.Name["slope ".Length..] : "";
            if (Step(term, model, observations.Sites) is not var (size, per))
            {
                continue;
            }

            double mean = model.Transform.KeepsUnits ? 0 : observations.PerUnit().Values.ToArray().Average();
            var slope = new Uncertain(estimate.Value, estimate.StandardError)
                .Times(size / (mean == 0 ? 1 : model.Transform.Derivative(mean)));
            if (mean > 0 && (model.BoxCox == 0 || model.Likelihood == Likelihood.Poisson))
            {
                double factor = Math.Exp(slope.Mean / mean);
                yield return new(term, new(100 * (factor - 1), 100 * factor * slope.Sd / mean), $"% per {per}");
            }
            else
            {
                string where = model.Transform.KeepsUnits ? "" : $", where the value is {Uncertain.Round(mean)}";
                yield return new(term, slope, $"{unit} per {per}{where}".TrimStart());
            }
        }
    }

    /// <summary>A familiar step along a term, in the model's units, and its name. Null for terms that are no slope to a reader.</summary>
    private static (double Size, string Name)? Step(string term, SpatialModel model, Sites sites)
    {
        if (term == "time")
        {
            (double first, double last) = Rows.Range(sites.Time.Span);
            return ((last - first) * sites.TimeAxis.SecondsPerUnit, model.TimeAxis.SecondsPerUnit) switch
            {
                ( >= Year / 2, { } seconds) => (Year / seconds, "year"),
                ( >= 2 * Day, { } seconds) => (Day / seconds, "day"),
                (not null, { } seconds) => (3600 / seconds, "hour"),
                _ => (1, "unit of time"),
            };
        }

        if (term is not ("x" or "y") || model.Trend.Covariates.Contains(term))
        {
            return term == "z" || model.Trend.Covariates.Contains(term) ? (1, $"unit of {term}") : null;
        }

        string way = term == "x" ? "eastward" : "northward";
        Extent extent = sites.To(model.Crs).Extent;
        return model.Crs.MetresPerUnit switch
        {
            null => (1, $"unit of {term}"),
            { } metres when Math.Max(extent.Width, extent.Height) * metres >= 2000 => (1000 / metres, $"km {way}"),
            { } metres => (1 / metres, $"m {way}"),
        };
    }
}

/// <summary>The slope along one term of a trend, with its standard error.</summary>
internal sealed record Slope(string Term, Uncertain Size, string Unit)
{
    public override string ToString() => $"{(Size.Mean > 0 ? "+" : "")}{Size.Show(Unit)}";
}
