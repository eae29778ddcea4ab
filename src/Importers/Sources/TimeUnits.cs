using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Units of the form "days since 1900-01-01 00:00:00" on the real calendar (CF section 4.4).</summary>
internal sealed record TimeUnits(double SecondsPerUnit, double Origin)
{
    /// <summary>Null if the text is not of that form, or its times are no real dates: see <see cref="ModelTime"/>.</summary>
    public static TimeUnits? Parse(string? units, string? calendar = null) =>
        ModelTime.Parse(units, calendar) is { Calendar: ModelTime.Real } time && double.IsFinite(time.Origin)
            ? new(time.SecondsPerUnit, time.Origin)
            : null;

    public double ToSeconds(double value) => Origin + value * SecondsPerUnit;
}

/// <summary>
/// Units of the form "days since 2001-01-01" on any calendar. The days of a model's calendar, and months, are no real dates and stay
/// plain numbers. This lets files that count from different origins share one.
/// </summary>
/// <param name="Text">The units as written.</param>
/// <param name="Calendar">One name for each calendar. Months and years count as those of "360_day", which are all alike.</param>
/// <param name="SecondsPerUnit">The length of the unit on that calendar.</param>
/// <param name="Origin">Seconds on that calendar, from 1970 on the real one; NaN if the date cannot be read.</param>
internal sealed partial record ModelTime(string Text, string Calendar, double SecondsPerUnit, double Origin)
{
    public const string Real = "standard";
    private const double Day = 86400;

    private static readonly int[] DaysBeforeMonth = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];

    public static ModelTime? Parse(string? units, string? calendar)
    {
        string[] parts = units?.Trim().ToLowerInvariant().Split([" since ", " after ", " from "], 2, StringSplitOptions.TrimEntries) ?? [];
        if (parts is not [var unit, var date])
        {
            return null;
        }

        string name = calendar?.Trim().ToLowerInvariant() switch
        {
            null or "" or "gregorian" or "utc" or "tai" => Real,
            "365_day" or "no_leap" => "noleap",
            "366_day" => "all_leap",
            var other => other,
        };

        // Julian days count from before the Gregorian reform, where the two calendars are one, to real days of our time.
        name = name == "julian" && date.StartsWith('-') ? Real : name;
        double? seconds = TimeAxis.SecondsIn(unit);
        if (unit.TrimEnd('s') is "month" or "year" or "yr" or "common_year")
        {
            (name, seconds) = ("360_day", unit[0] == 'm' ? 30 * Day : 360 * Day);
        }

        return seconds is null ? null : new(units!.Trim(), name == "proleptic_gregorian" ? Real : name, seconds.Value, OriginOf(date, name));
    }

    /// <summary>The scale and shift that turn these numbers into those of other units; null if the two cannot be compared.</summary>
    public (double Scale, double Shift)? To(ModelTime other)
    {
        double shift = Text == other.Text ? 0 : (Origin - other.Origin) / other.SecondsPerUnit;
        return Calendar == other.Calendar && double.IsFinite(shift) ? (SecondsPerUnit / other.SecondsPerUnit, shift) : null;
    }

    private static double OriginOf(string date, string calendar)
    {
        Match match = Timestamp().Match(date);
        if (!match.Success)
        {
            DateReading reading = DateText.Parse(Encoding.UTF8.GetBytes(date));
            return calendar is Real or "proleptic_gregorian" && reading.IsDate && !reading.IsAmbiguous ? reading.Either : double.NaN;
        }

        double Part(string name, double absent = 0) =>
            match.Groups[name].Success ? double.Parse(match.Groups[name].ValueSpan, CultureInfo.InvariantCulture) : absent;
        double zone = (Part("zoneHour") * 3600 + Part("zoneMinute") * 60) * (match.Groups["sign"].Value == "-" ? -1 : 1);

        // The standard calendar has no year 0, so -4713 is 4713 BC. Astronomers call that year -4712, and no other origin is near.
        double year = Part("year") is < 0 and not -4712 && calendar == Real ? Part("year") + 1 : Part("year");
        double days = DayNumber(year, (int)Part("month", 1), Part("day", 1), calendar);
        return days * Day + Part("hour") * 3600 + Part("minute") * 60 + Part("second") - zone;
    }

    private static double DayNumber(double year, int month, double day, string calendar)
    {
        if (month is < 1 or > 12 || day is < 1 or > 31)
        {
            return double.NaN;
        }

        double common = 365 * year + DaysBeforeMonth[month - 1] + day;
        double leapYear = month <= 2 ? year - 1 : year;
        double julian = common + Math.Floor(leapYear / 4) - 719_530;
        double gregorian = julian + 2 - Math.Floor(leapYear / 100) + Math.Floor(leapYear / 400);
        return calendar switch
        {
            // The standard calendar is the Julian one before 15 October 1582.
            Real => year * 10000 + month * 100 + day < 15821015 ? julian : gregorian,
            "proleptic_gregorian" => gregorian,
            "julian" => julian,
            "noleap" => common,
            "all_leap" => common + leapYear,
            "360_day" => 360 * year + 30 * month + day,
            _ => double.NaN,
        };
    }

    [GeneratedRegex(
        @"^(?<year>-?[0-9]{1,4})(?:-(?<month>[0-9]{1,2})(?:-(?<day>[0-9]{1,2})"
        + @"(?:[ t_]+(?<hour>[0-9]{1,2})(?::(?<minute>[0-9]{1,2})(?::(?<second>[0-9]{1,2}(?:\.[0-9]*)?))?)?)?)?)?"
        + @" *(?:z|utc|gmt)?(?: *(?<sign>[-+ ])(?<zoneHour>[0-9]{1,2}):?(?<zoneMinute>[0-9]{2})?)?$")]
    private static partial Regex Timestamp();
}
