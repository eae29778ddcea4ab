using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Finds the date of a scene in a format that has no place for one: in its band's metadata or name, or in its file's name.
/// </summary>
internal static partial class SceneDates
{
    private const double Day = 86400;

    /// <summary>The band with the time that goes with it, and with its name less any date as its variable.</summary>
    /// <param name="band">The band.</param>
    /// <param name="stated">An ISO 8601 time or period from its metadata.</param>
    /// <param name="file">The file's name.</param>
    public static BandLabel Dated(BandLabel band, string? stated, string file)
    {
        double[] times = [.. (stated?.Split('/') ?? []).Select(text => DateText.Parse(Encoding.UTF8.GetBytes(text)))
            .Select(reading => reading.IsAmbiguous ? double.NaN : reading.Either)];
        (double? own, string rest) = Find(stated is null ? band.Name : band.Name.Replace(stated, "", StringComparison.Ordinal));
        return times switch
        {
            [var time] when double.IsFinite(time) => band with { Time = time, Variable = rest },
            [var start, var end] when start < end => band with { Time = (start + end) / 2, Period = (start, end), Variable = rest },
            _ when own is not null => band with { Time = own, Variable = rest },
            _ => band with { Time = band.Time ?? Find(Path.GetFileName(file)).Time },
        };
    }

    /// <summary>The first date in a name, and the name without it. Later dates are those of processing.</summary>
    private static (double? Time, string Others) Find(string name)
    {
        foreach (Match match in Date().Matches(name))
        {
            int Part(string group, int absent = 0) =>
                match.Groups[group].Success ? int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture) : absent;
            double time = DateText.Midnight(Part("year"), Part("month", 1), Part("day", 1)) + (Part("doy", 1) - 1) * Day
                + Part("hour") * 3600 + Part("minute") * 60 + Part("second");
            if (double.IsFinite(time))
            {
                return (time, Tidy(name.Remove(match.Index, match.Length)));
            }
        }

        return (null, Tidy(name));
    }

    /// <summary>R puts an X before a name that starts with a digit.</summary>
    private static string Tidy(string name) => name.Trim(' ', '_', '-', '.') is not ("" or "X") and var rest ? rest : "value";

    /// <summary>2024-01-05 or 20240105 with or without a clock time, MODIS's A2024005 or doy2024005, or a month such as 2024-01.</summary>
    [GeneratedRegex(
        @"(?<![0-9])(?:(?<year>(?:19|20)[0-9]{2})(?<mark>[-_.]?)(?<month>0[1-9]|1[0-2])\k<mark>(?<day>0[1-9]|[12][0-9]|3[01])"
        + @"(?:T(?<hour>[01][0-9]|2[0-3])(?:[-:]?(?<minute>[0-5][0-9])(?:[-:]?(?<second>[0-5][0-9]))?)?Z?)?"
        + @"|(?:A|doy)(?<year>(?:19|20)[0-9]{2})(?<doy>00[1-9]|0[1-9][0-9]|[12][0-9]{2}|3[0-5][0-9]|36[0-6])"
        + @"|(?<year>(?:19|20)[0-9]{2})[-_.](?<month>0[1-9]|1[0-2]))(?![0-9])")]
    private static partial Regex Date();
}
