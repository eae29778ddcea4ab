using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Geostat.Geo;

/// <summary>What the numbers on a time axis mean: calendar time, or plain numbers as they stand in a file.</summary>
public sealed record TimeAxis
{
    private TimeAxis(bool isCalendar, double? secondsPerUnit) => (IsCalendar, SecondsPerUnit) = (isCalendar, secondsPerUnit);

    /// <summary>Values are seconds since 1970-01-01 00:00 UTC, without leap seconds.</summary>
    public static TimeAxis Calendar { get; } = new(true, 1);

    /// <summary>Whether this is <see cref="Calendar"/>.</summary>
    public bool IsCalendar { get; }

    /// <summary>The length of one unit, where it is known.</summary>
    public double? SecondsPerUnit { get; }

    /// <summary>An axis of plain numbers with no date attached.</summary>
    /// <param name="secondsPerUnit">The length of one unit, if known: 86,400 for days.</param>
    public static TimeAxis Numbers(double? secondsPerUnit = null) =>
        secondsPerUnit is null or (> 0 and < double.PositiveInfinity) ? new(false, secondsPerUnit) : throw new ArgumentOutOfRangeException(nameof(secondsPerUnit));

    /// <summary>Reads a time such as 2016-09-01 or 2016-09-01T18:30Z, or a number on an axis of numbers. A time without a zone is UTC.</summary>
    /// <param name="text">The time.</param>
    /// <param name="option">What to call it in an error message.</param>
    /// <exception cref="InputException">The text is not a time on this axis.</exception>
    public double ParseInstant(string text, string option = "The time") => ParseInstant(text, Wording.Plain(option));

    [OverloadResolutionPriority(1)]
    internal double ParseInstant(string text, Wording option)
    {
        ArgumentNullException.ThrowIfNull(text);
        if (!IsCalendar)
        {
            return Quantity.TryParse(text, out double number, out string suffix) && suffix.Length == 0
                ? number
                : throw new InputException($"{option} {Words.Quote(text)} must be a plain number, because the data's times are plain numbers and not dates.");
        }

        string trimmed = text.Trim();
        bool isYear = trimmed.Length == 4 && trimmed.All(char.IsAsciiDigit);
        DateReading reading = DateText.Parse(Encoding.UTF8.GetBytes(isYear ? trimmed + "-01-01" : trimmed));
        return reading.IsDate && !reading.IsAmbiguous
            ? reading.Either
            : throw new InputException($"{option} {Words.Quote(text)} is {(reading.IsDate ? "ambiguous" : "not a date")}. Write it as 2016-09-30 or 2016-09-30T18:00.");
    }

    /// <summary>Reads a positive duration with the suffix s, min, h or d, or with none for the axis's own unit.</summary>
    /// <param name="text">The duration.</param>
    /// <param name="option">What to call it in an error message.</param>
    /// <returns>The duration in units of the axis.</returns>
    /// <exception cref="InputException">The text is not a duration, or it has a suffix and the axis's unit is unknown.</exception>
    public double ParseDuration(string text, string option = "The duration") => ParseDuration(text, Wording.Plain(option));

    [OverloadResolutionPriority(1)]
    internal double ParseDuration(string text, Wording option)
    {
        ArgumentNullException.ThrowIfNull(text);
        if (!Quantity.TryParse(text, out double number, out string suffix) || number <= 0 || (suffix.Length > 0 && SecondsIn(suffix) is null))
        {
            throw new InputException($"{option} {Words.Quote(text)} is not a positive duration such as 90s, 6h or 10d.");
        }

        return suffix.Length == 0
            ? number
            : number * SecondsIn(suffix) / SecondsPerUnit
                ?? throw new InputException($"{option} {text}: the data's times are plain numbers of an unknown unit. Give a plain number in that unit.");
    }

    /// <summary>A time as ISO 8601 in UTC, to the millisecond, or as a number on an axis of numbers.</summary>
    public string Format(double time) =>
        IsCalendar && time is >= DateText.Earliest and <= DateText.Latest
            ? DateTime.UnixEpoch.AddTicks((long)Math.Round(time * 1000) * TimeSpan.TicksPerMillisecond).ToString("yyyy-MM-dd'T'HH:mm:ss.FFF'Z'", CultureInfo.InvariantCulture)
            : time.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>A duration to four digits in a fitting unit, as <see cref="ParseDuration(string, string)"/> reads it.</summary>
    public string FormatDuration(double duration)
    {
        double seconds = duration * SecondsPerUnit ?? double.NaN;
        (double number, string suffix) = seconds switch
        {
            double.NaN => (duration, ""),
            >= 86400 => (seconds / 86400, "d"),
            >= 3600 => (seconds / 3600, "h"),
            _ => (seconds, "s"),
        };
        return number.ToString(number is >= 1e4 and < 1e9 ? "F0" : "G4", CultureInfo.InvariantCulture) + suffix;
    }

    /// <summary>The length of this axis's unit on another; null if either unit is unknown.</summary>
    internal double? UnitOn(TimeAxis other) => SecondsPerUnit / other.SecondsPerUnit;

    /// <summary>The seconds in a unit of time named in lower case; null for anything else.</summary>
    internal static double? SecondsIn(string unit) => unit switch
    {
        "ns" or "nanosecond" or "nanoseconds" => 1e-9,
        "us" or "microsecond" or "microseconds" => 1e-6,
        "ms" or "msec" or "millisecond" or "milliseconds" => 1e-3,
        "s" or "sec" or "secs" or "second" or "seconds" => 1,
        "min" or "mins" or "minute" or "minutes" => 60,
        "h" or "hr" or "hrs" or "hour" or "hours" => 3600,
        "d" or "day" or "days" => 86400,
        "week" or "weeks" => 7 * 86400,
        "yr" or "year" or "years" => 365.25 * 86400,
        _ => null,
    };
}
