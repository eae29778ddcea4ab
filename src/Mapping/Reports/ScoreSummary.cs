namespace Geostat.Mapping;

/// <summary>The scores of a validation, for people and for scripts.</summary>
internal static class ScoreSummary
{
    /// <summary>A model fails when its error is this many times a baseline's.</summary>
    private const double Failing = 1.1;

    public static string Describe(GapGroups gaps, Sites observed) =>
        gaps.Side > 0 ? $"blocks up to {ModelSummary.Length(gaps.Side, observed.Crs)} wide" : $"whole {gaps.Name}";

    /// <summary>The model's scores, then those that it must beat, then those of each source.</summary>
    public static (string Name, Scores Scores)[] Beside(HoldOut result) =>
    [
        ("the model", result.Scores), ("a weighted average", result.WeightedAverage), ("a constant", result.Constant),
        .. result.BySource.Select(one => ($"the model, at {one.Source}", one.Scores)),
    ];

    /// <summary>A table of the errors of pooled rows, with its header; empty if no cell has several.</summary>
    public static string[][] Pooled(HoldOut result, SpatialModel model) => result.Pooled.Length == 0 ? [] :
    [
        ["means of the held-out rows in", "number", "RMSE", "stated sd", "90% coverage"],
        .. result.Pooled.Select(size => new[]
        {
            $"{size.Name} {ModelSummary.Length(size.Side, model.Crs)} wide", Words.Count(size.Cells.Count), ModelSummary.Figure(size.Rmse),
            ModelSummary.Figure(size.StatedSd), $"{100 * size.Coverage:F0}%",
        }),
    ];

    /// <summary>A warning if a plain answer does clearly better than the model; else none.</summary>
    public static Notice[] Failure(HoldOut result)
    {
        (string name, Scores best) = Beside(result)[1..3].MinBy(one => one.Scores.Rmse);
        return result.Scores.Rmse > Failing * best.Rmse ? [Notice.Warning(
            "loses-to-baseline",
            $"On the held-out rows the model's RMSE is {result.Scores.Rmse / best.Rmse:F2} times that of {name}, so its map "
                + $"is not to be trusted in such gaps.",
            ("ratio", result.Scores.Rmse / best.Rmse))] : [];
    }

    public static void Add(JobRun run, HoldOut result, SpatialModel model, Wording method)
    {
        (Summary summary, Scores scores) = (run.Summary, result.Scores);
        run.Tell(Failure(result));
        IReadOnlyList<(double From, double To, Scores Scores)> classes = result.ByDistance();
        static string Figure(double value) => ModelSummary.Figure(value);
        summary.Add("Held out", $"{Words.Count(scores.Count)} rows, {method}");
        summary.Add("Errors", $"bias {Figure(scores.Bias)}, MAE {Figure(scores.Mae)}, RMSE {Figure(scores.Rmse)}, "
            + $"CRPS {Figure(scores.Crps)}, interval score {Figure(scores.IntervalScore)}, log score {Figure(scores.LogScore)}"
            + (scores.Brier is { } brier ? $", Brier score {Figure(brier)}" : ""));
        summary.Add(
            "Coverage", string.Join(", ", Scores.Levels.Select(level => $"{100 * scores.Coverage(level):F1}% at {100 * level:F0}%")));
        IEnumerable<string> tenths = scores.PitHistogram().Select(count => $"{100.0 * count / scores.Count:F0}");
        summary.Add("PIT", $"{string.Join(' ', tenths)} (% in each tenth; all 10 when calibrated)");
        summary.AddTable([
            ["predicted by", "bias", "MAE", "RMSE", "CRPS", "interval score"],
            .. Beside(result).Select(string[] (one) =>
                [one.Name, .. new[] { one.Scores.Bias, one.Scores.Mae, one.Scores.Rmse, one.Scores.Crps,
                    one.Scores.IntervalScore }.Select(Figure)])]);
        if (Pooled(result, model) is [_, ..] pooled)
        {
            summary.AddTable(pooled);
        }

        summary.AddTable([
            ["nearest observation", "rows", "RMSE", "90% coverage"],
            .. classes.Select(one => new[]
            {
                $"{ModelSummary.Length(one.From, model.Crs)} to {ModelSummary.Length(one.To, model.Crs)}",
                Words.Count(one.Scores.Count),
                Figure(one.Scores.Rmse),
                $"{100 * one.Scores.Coverage(0.9):F1}%",
            })]);
        summary.AddJson(json =>
        {
            Write(scores, json);
            json["baselines"] =
                new JsonObject { ["constant"] = Write(result.Constant, []), ["weighted_average"] = Write(result.WeightedAverage, []) };
            json["by_source"] =
                new JsonArray([.. result.BySource.Select(one => Write(one.Scores, new JsonObject { ["source"] = one.Source }))]);
            json["pooled"] = new JsonArray([.. result.Pooled.Select(size => new JsonObject
            {
                ["side"] = size.Side,
                ["count"] = size.Cells.Count,
                ["rmse"] = size.Rmse,
                ["stated_sd"] = size.StatedSd,
                ["coverage_90"] = size.Coverage,
            })]);
            json["pit"] = new JsonArray([.. scores.PitHistogram().Select(count => JsonValue.Create(count))]);
            json["by_distance"] =
                new JsonArray([.. classes.Select(one => Write(one.Scores, new JsonObject { ["from"] = one.From, ["to"] = one.To }))]);
        });
    }

    private static JsonObject Write(Scores scores, JsonObject json)
    {
        json["count"] = scores.Count;
        json["bias"] = scores.Bias;
        json["mae"] = scores.Mae;
        json["rmse"] = scores.Rmse;
        json["crps"] = scores.Crps;
        json["interval_score"] = scores.IntervalScore;
        json["log_score"] = double.IsFinite(scores.LogScore) ? scores.LogScore : null;
        json["brier"] = scores.Brier;
        json["coverage"] =
            new JsonObject(Scores.Levels.Select(level => KeyValuePair.Create(Words.Number(level), (JsonNode?)scores.Coverage(level))));
        return json;
    }
}
