using Geostat.Geo;

namespace Geostat.Kriging;

internal static class TrendWords
{
    /// <summary>A phrase such as "a trend with a slope in time, a season of 2 harmonics".</summary>
    public static string Describe(Trend trend)
    {
        ILookup<bool, string> areClasses = trend.Covariates.ToLookup(Classes.IsMarked, Classes.Unmarked);
        string plural = trend.Harmonics > 1 ? "s" : "";
        string?[] terms =
        [
            trend.Linear ? "a slope in space" : null,
            trend.LinearInTime ? "a slope in time" : null,
            trend.Harmonics > 0 ? $"a season of {trend.Harmonics} harmonic{plural}" : null,
            areClasses[false].Any() ? $"drift in {string.Join(", ", areClasses[false])}" : null,
            areClasses[true].Any() ? $"an effect for each class of {string.Join(" and ", areClasses[true])}" : null,
        ];
        string varying = string.Join(", ", terms.OfType<string>());
        if (varying.Length > 0)
        {
            return $"a trend with {varying}";
        }

        return trend.Mean is { } mean ? $"a known mean of {mean:G6}" : "an unknown constant mean";
    }
}
