using System.Text.Json.Nodes;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The key "fit" of a model file. Readers pass over keys here that they do not know, so a new one needs no new version.</summary>
internal static class ReportJson
{
    /// <summary>The code of a warning that was saved without one.</summary>
    private const string Uncoded = "saved-warning";

    public static JsonObject Write(FitReport report) => new JsonObject
    {
        ["log_likelihood"] = Finite(report.LogLikelihood),
        ["restricted"] = report.Restricted,
        ["converged"] = report.Converged,
        ["rows"] = report.Rows,
        ["estimates"] = new JsonArray([.. report.Estimates.Select(Write)]),
        ["choices"] = ModelJson.Texts(report.Choices),
        ["warnings"] = ModelJson.Texts(report.Warnings),
    }
        .With("codes", report.Notices.Any(notice => notice.Code != Uncoded)
        ? ModelJson.Texts(report.Notices.Select(notice => notice.Code))
        : null)
        .With("candidates", report.Rivals.Count > 0 ? new JsonArray([.. report.Rivals.Select(Write)]) : null);

    public static FitReport Read(JsonMembers json) => new()
    {
        IsSaved = true,
        LogLikelihood = json.Number("log_likelihood") ?? double.NaN,
        Restricted = json.Flag("restricted") ?? false,
        Converged = json.Flag("converged") ?? false,
        Rows = (int)(json.Number("rows") ?? 0),
        Estimates = [.. json.Children("estimates").Select(ReadEstimate)],
        Choices = json.Texts("choices"),
        Rivals = [.. json.Children("candidates").Select(ReadRival)],
        Notices = [.. json.Texts("warnings")
            .Select((text, k) => Notice.Warning(json.Texts("codes").ElementAtOrDefault(k) ?? Uncoded, $"{text}"))],
    };

    private static JsonObject Write(Estimate estimate) =>
        new JsonObject { ["name"] = estimate.Name, ["value"] = estimate.Value, ["standard_error"] = Finite(estimate.StandardError) }
            .With("measure", estimate.Measure == Measure.Number ? null : estimate.Measure.ToString().ToLowerInvariant());

    private static Estimate ReadEstimate(JsonMembers json) =>
        new(json.Text("name") ?? "", json.Required("value"), json.Number("standard_error") ?? double.PositiveInfinity)
        {
            Measure = Enum.TryParse(json.Text("measure"), ignoreCase: true, out Measure measure) ? measure : Measure.Number,
        };

    private static JsonObject Write(Rival rival) => new()
    {
        ["name"] = rival.Name,
        ["rmse"] = Finite(rival.Rmse),
        ["crps"] = Finite(rival.Crps),
        ["log_odds"] = Finite(rival.LogOdds),
        ["weight"] = rival.Weight,
    };

    private static Rival ReadRival(JsonMembers json)
    {
        double Number(string key) => json.Number(key) ?? double.NaN;
        return new(json.Text("name") ?? "", Number("rmse"), Number("crps"), Number("log_odds"), json.Number("weight") ?? 0);
    }

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;
}
