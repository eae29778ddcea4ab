namespace Geostat.Mapping;

/// <summary>The scores of a validation, for people and for scripts.</summary>
internal static class ScoreSummary
{
    public static void Add(Summary summary, HoldOut result, SpatialModel model, Wording method)
    {
        Scores scores = result.Scores;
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
