namespace Geostat.Mapping;

/// <summary>The charts and tables by which a reader judges a model.</summary>
internal static class Diagnostics
{
    private const double MostPairs = 2e8;
    private const int Bins = 10;

    public static void Add(HtmlReport report, Observations observations, SpatialModel model, HoldOut? holdOut, Execution execution)
    {
        Chart[] variograms = VariogramCharts(observations, model, execution);
        if (holdOut is null)
        {
            report.AddCharts(variograms);
            return;
        }

        report.AddCharts([variograms[0], Calibration(holdOut.Scores), Histogram(holdOut.Scores), .. variograms[1..]]);
        double rmse = holdOut.Scores.Rmse;
        string format = rmse is > 1e-4 and < 1e9 ? $"N{Math.Max(0, 2 - (int)Math.Floor(Math.Log10(rmse)))}" : "0.00e0";
        string[] Line(string rows, Scores scores) =>
        [
            rows,
            Words.Count(scores.Count),
            .. new[] { scores.Bias, scores.Mae, scores.Rmse, scores.Crps }.Select(
                score => score.ToString(format, CultureInfo.InvariantCulture)),
            ModelSummary.Figure(scores.LogScore),
            .. holdOut.Scores.Brier is null ? Array.Empty<string>() : [scores.Brier is { } brier ? ModelSummary.Figure(brier) : ""],
            .. new[] { scores.Coverage(0.5), scores.Coverage(0.9), scores.Coverage(0.95) }.Select(share => $"{100 * share:F1}%"),
        ];
        string[] proper = holdOut.Scores.Brier is null ? ["CRPS", "Log score"] : ["CRPS", "Log score", "Brier score"];
        string[] header = ["Rows", "Bias", "MAE", "RMSE", .. proper, "In 50% interval", "In 90%", "In 95%"];
        report.AddText("These scores are of single readings, whose intervals include their noise and are wider than the map's.");
        report.AddTable(["Predicted by", .. header], [.. ScoreSummary.Beside(holdOut).Select(one => Line(one.Name, one.Scores))]);
        if (ScoreSummary.Pooled(holdOut, model) is [var heads, .. var pooled])
        {
            report.AddText("In a mean of several readings the noise averages out, so these test the map's own sd.");
            report.AddTable(heads, pooled);
        }

        report.AddTable(
            ["Distance to the nearest observation used", .. header],
            [
                .. holdOut.ByDistance().Select(part =>
                    Line($"{ModelSummary.Length(part.From, model.Crs)} to {ModelSummary.Length(part.To, model.Crs)}", part.Scores)),
            ]);
    }

    private static Chart[] VariogramCharts(Observations observations, SpatialModel model, Execution execution)
    {
        TimeAxis axis = observations.Sites.TimeAxis;

        // Pairs far apart in time would show little but the sill.
        double? timeRange = model.Structures.MaxBy(structure => structure.Variance)!.TimeRange;
        double? lag = observations.Sites.HasTime ? timeRange / 4 * (model.TimeAxis.UnitOn(axis) ?? 1) : null;
        var options = new VariogramOptions { Model = model, TimeWidth = lag, TimeCutoff = lag };
        Variogram mapped = Variogram.Compute(observations, options, MostPairs, execution);
        string pairs = lag is null ? "" : $", for pairs up to {axis.FormatDuration(lag.Value)} apart";
        string squared = observations.Unit is null || !model.Transform.KeepsUnits ? "" : $" ({observations.Unit})²";
        var main = VariogramChart(mapped, model, "Variogram", "Semivariance" + squared, pairs);
        var others = mapped.Secondary.Select(other => other switch
        {
            { IsPseudo: true, Variables: var (first, second) } => VariogramChart(
                other,
                model,
                $"Pseudo cross-variogram of {first} and {second}",
                "Semivariance of the standardized values",
                pairs),
            { Variables: var (first, second) } when first != second =>
                VariogramChart(other, model, $"Cross-variogram of {first} and {second}", "Cross semivariance", pairs),
            _ => VariogramChart(other, model, $"Variogram of {other.Variables.First}", "Semivariance", pairs),
        });
        return [main, .. others];
    }

    private static Chart VariogramChart(Variogram variogram, SpatialModel model, string title, string quantity, string pairs)
    {
        IReadOnlyList<VariogramClass> classes = variogram.Classes;
        bool transformed = !model.Transform.KeepsUnits
            || model.Joint?.Variables.Any(variable => variable.Transform.Power is not null) == true;
        bool isMetric = model.Crs.IsGeographic || model.Crs.MetresPerUnit == 1;
        double unit = isMetric && classes.Any(bin => bin.Distance > 2000) ? 1000 : 1;
        double[] distances = [.. classes.Select(bin => bin.Distance / unit)];
        Series[] series =
        [
            new("Observations", SeriesStyle.Points, distances, [.. classes.Select(bin => bin.Gamma)]),
            new("Model", SeriesStyle.Line, distances, [.. classes.Select(bin => bin.Model!.Value)]),
        ];
        string metres = unit == 1 ? "m" : "km", unitName = isMetric ? metres : model.Crs.UnitName;
        return new(title, model.Crs.IsNone ? "Distance" : $"Distance ({unitName})", quantity, series)
        {
            Note = $"Of the {(transformed ? "transformed " : "")}values less their trend{pairs}."
                + (model.Report is null ? "" : " The model was fitted by likelihood, not to these points."),
        };
    }

    private static Chart Calibration(Scores scores)
    {
        double[] levels = [.. Enumerable.Range(0, 51).Select(step => 2.0 * step)];
        Series[] series =
        [
            new("Held-out observations", SeriesStyle.Line, levels, Array.ConvertAll(levels, level => 100 * scores.Coverage(level / 100))),
            new("Calibrated", SeriesStyle.Reference, [0, 100], [0, 100]),
        ];
        return new("Calibration", "Stated coverage of the interval (%)", "Observations inside it (%)", series)
        {
            Note = "Below the diagonal the intervals are too narrow; above it, too wide.",
        };
    }

    private static Chart Histogram(Scores scores)
    {
        double[] middles = [.. Enumerable.Range(0, Bins).Select(bin => (bin + 0.5) / Bins)];
        Series[] series =
        [
            new("Held-out observations", SeriesStyle.Bars, middles,
                [.. scores.PitHistogram(Bins).Select(count => 100.0 * count / scores.Count)]),
            new("Calibrated", SeriesStyle.Reference, [0, 1], [100.0 / Bins, 100.0 / Bins]),
        ];
        return new("PIT histogram", "Predicted probability of a lower value", "Observations (%)", series)
        {
            Note = "A U shape means too little spread, a hump too much, and a slope bias.",
        };
    }
}
