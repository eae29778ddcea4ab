using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Units of the form "days since 1900-01-01 00:00:00", as the CF conventions write them.</summary>
internal sealed record TimeUnits(double SecondsPerUnit, double Origin)
{
    /// <summary>15 October 1582, before which the standard calendar is the Julian one.</summary>
    private const double GregorianStart = -12_219_292_800;

    /// <summary>Null if the text is not of that form, or the calendar is a model's own, whose days are not real dates.</summary>
    public static TimeUnits? Parse(string? units, string? calendar = null)
    {
        string[] parts = units?.Trim().ToLowerInvariant().Split(" since ", 2, StringSplitOptions.TrimEntries) ?? [];
        calendar = calendar?.Trim().ToLowerInvariant() ?? "standard";
        if (parts.Length != 2 || TimeAxis.SecondsIn(parts[0]) is not { } unit || unit > 7 * 86400 || calendar is not ("standard" or "gregorian" or "proleptic_gregorian"))
        {
            return null;
        }

        // The year may be short ("1-1-1"), and is always first.
        int dash = parts[1].IndexOf('-', StringComparison.Ordinal);
        string date = dash is > 0 and < 4 ? new string('0', 4 - dash) + parts[1] : parts[1];
        DateReading reading = DateText.Parse(Encoding.UTF8.GetBytes(date.EndsWith(" 0:00", StringComparison.Ordinal) && date.Count(letter => letter == ':') > 1 ? date[..^5] : date));
        if (!reading.IsDate || reading.IsAmbiguous)
        {
            return null;
        }

        double origin = reading.Either;
        if (origin < GregorianStart && calendar != "proleptic_gregorian")
        {
            DateTime named = DateTime.UnixEpoch.AddSeconds(Math.Max(origin, DateText.Earliest));
            int year = named.Month <= 2 ? named.Year - 1 : named.Year;
            origin += (year / 100 - year / 400 - 2) * 86400.0;
        }

        return new(unit, origin);
    }

    public double ToSeconds(double value) => Origin + value * SecondsPerUnit;
}
