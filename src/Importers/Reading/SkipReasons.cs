using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Why a row is left out. Scripts read these as JSON keys.</summary>
internal static class SkipReasons
{
    public const string TimeRange = "outside time range";
    public const string Where = "failed --where";
    public const string Area = "outside area";
    public const string Barrier = "far inside a barrier";
    public const string Quality = "failed quality filter";
    public const string Coordinate = "missing coordinate";
    public const string Zero = "position 0,0";
    public const string Sign = "wrong sign of a coordinate";
    public const string Time = "missing time";
    public const string Value = "missing value";
    public const string Error = "missing error";
    public const string Size = "missing exposure or trials";
    public const string Covariate = "missing covariate";
    public const string Infinite = "infinite value";
    public const string NoData = "nodata value";
    public const string Undeclared = "undeclared fill value";

    public static bool IsAskedFor(string reason) => reason is TimeRange or Where or Area;

    public static string Summarize(IReadOnlyDictionary<string, long> skipped) =>
        string.Join(", ", skipped.Select(reason => $"{Words.Count(reason.Value)} {reason.Key}"));
}
