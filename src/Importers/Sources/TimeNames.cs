using System.Globalization;

namespace Geostat.Importers;

/// <summary>The names of the parts of a date.</summary>
internal static class TimeNames
{
    /// <summary>The parts, from the largest.</summary>
    public static readonly string[] Parts = ["year", "month", "day", "hour", "minute", "second"];

    /// <summary>Which of the <see cref="Parts"/> a column's name says, or "doy" for the day of the year; null for any other name.</summary>
    public static string? PartOf(string name) => ColumnNames.WordsOf(name) switch
    {
        ["sample" or "sampling" or "survey" or "obs" or "observation" or "calendar" or "collection", var part] => PartOf(part),
        var words => string.Concat(words) switch
        {
            "year" or "yr" or "yyyy" or "yy" or "decimalyear" or "jahr" or "año" or "ano" or "anno" or "année" or "annee" => "year",
            "month" or "mon" or "mo" or "mth" or "monat" or "mes" or "mois" => "month",
            "day" or "dayofmonth" or "dy" or "dd" or "dia" or "día" or "jour" => "day",
            "doy" or "dayofyear" or "yday" or "jday" => "doy",
            "hour" or "hourutc" or "hr" or "hh" or "stunde" or "heure" => "hour",
            "minute" => "minute",
            "second" => "second",
            _ => null,
        },
    };

    /// <summary>Mo and Dy are also elements, DD a wind's direction and HR a humidity, so they count only among the other parts.</summary>
    public static bool IsDoubtful(string name) => ColumnNames.Key(name) is "mo" or "dy" or "dd" or "hr";

    /// <summary>The month from 1 that an English name of at least three letters gives; 0 for any other word.</summary>
    public static int MonthOf(string word) => word.Length < 3 ? 0 : 1 + Array.FindIndex(
        CultureInfo.InvariantCulture.DateTimeFormat.MonthNames, month => month.StartsWith(word, StringComparison.OrdinalIgnoreCase));
}
