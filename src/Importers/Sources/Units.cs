using System.Globalization;
using System.Text.RegularExpressions;

namespace Geostat.Importers;

/// <summary>
/// Converts between units as the CF conventions spell them, after UDUNITS: "mg m-3", "ug/L", "100 km", "ppb".
/// Only the size of a unit is known, which is all that lengths and errors need: a kelvin equals a degree Celsius.
/// </summary>
internal static partial class Units
{
    /// <summary>Symbols that take a prefix, each as a multiple of a power of a base.</summary>
    private static readonly Dictionary<string, (double Size, string Base, int Power)> Symbols = new()
    {
        ["m"] = (1, "m", 1),
        ["g"] = (1, "g", 1),
        ["s"] = (1, "s", 1),
        ["l"] = (1e-3, "m", 3),
        ["L"] = (1e-3, "m", 3),
        ["mol"] = (1, "mol", 1),
        ["Pa"] = (1, "Pa", 1),
        ["bar"] = (1e5, "Pa", 1),
        ["K"] = (1, "K", 1),
        ["W"] = (1, "W", 1),
        ["S"] = (1, "S", 1),
        ["Bq"] = (1, "Bq", 1),
    };

    private static readonly Dictionary<char, double> Prefixes = new()
    {
        ['M'] = 1e6,
        ['k'] = 1e3,
        ['h'] = 1e2,
        ['d'] = 1e-1,
        ['c'] = 1e-2,
        ['m'] = 1e-3,
        ['u'] = 1e-6,
        ['µ'] = 1e-6,
        ['μ'] = 1e-6,
        ['n'] = 1e-9,
        ['p'] = 1e-12,
    };

    /// <summary>How many of <paramref name="to"/> make one <paramref name="from"/>; null if they do not measure the same thing.</summary>
    public static double? Factor(string from, string to)
    {
        if (from == to)
        {
            return 1;
        }

        ((double fromSize, string fromKind), (double toSize, string toKind)) = (Parse(from), Parse(to));
        double factor = fromSize / toSize;
        return fromKind == toKind && factor > 0 && double.IsFinite(factor) ? RoundOff(factor) : null;
    }

    public static bool IsPercent(string? unit) => unit?.Trim().ToLowerInvariant() is "%" or "percent" or "percentage" or "per cent" or "pct";

    /// <summary>Whether the text names a unit that is known here, or is a ratio of any two.</summary>
    public static bool IsUnit(string text) => text.Contains('/') || Named(text.Trim()) is not null;

    /// <summary>Makes 1e-9 / 1e-6 exactly 0.001.</summary>
    private static double RoundOff(double factor) =>
        double.Parse(factor.ToString("G15", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>The unit's size, and its bases with their powers. A word that is not known is a base of its own.</summary>
    private static (double Size, string Kind) Parse(string unit)
    {
        // A name such as "US survey foot" has blanks that are no products.
        if (Named(unit.Trim()) is { } whole)
        {
            return (whole.Size, whole.Power == 0 ? "" : $"{whole.Base}{whole.Power}");
        }

        double size = 1;
        var powers = new SortedDictionary<string, int>(StringComparer.Ordinal);
        foreach (Match term in Terms().Matches(unit.Replace('²', '2').Replace('³', '3').Replace('¹', '1').Replace('⁻', '-')))
        {
            int power = int.TryParse(term.Groups["power"].ValueSpan, CultureInfo.InvariantCulture, out int stated) ? stated : 1;
            power = term.Groups["over"].Success ? -power : power;
            string word = term.Groups["word"].Value;
            (double Size, string Base, int Power) part = word.Length == 0
                ? (double.Parse(term.Groups["number"].ValueSpan, CultureInfo.InvariantCulture), "", 0)
                : Named(word) ?? (1, word.ToLowerInvariant(), 1);
            size *= Math.Pow(part.Size, power);
            powers[part.Base] = powers.GetValueOrDefault(part.Base) + part.Power * power;
        }

        return (size, string.Join(' ', powers.Where(each => each.Value != 0).Select(each => $"{each.Key}{each.Value}")));
    }

    private static (double Size, string Base, int Power)? Named(string word)
    {
        if (Symbols.TryGetValue(word, out var symbol))
        {
            return symbol;
        }

        if (word.Length > 1 && Prefixes.TryGetValue(word[0], out double prefix) && Symbols.TryGetValue(word[1..], out symbol))
        {
            return symbol with { Size = symbol.Size * prefix };
        }

        string name = word.ToLowerInvariant().Replace(' ', '_').Replace("metre", "meter", StringComparison.Ordinal)
            .Replace("feet", "foot", StringComparison.Ordinal);
        return (name.Length > 3 ? name.TrimEnd('s') : name) switch
        {
            "meter" or "m" => (1, "m", 1),
            "kilometer" or "km" => (1e3, "m", 1),
            "centimeter" => (1e-2, "m", 1),
            "millimeter" => (1e-3, "m", 1),
            "foot" or "ft" or "international_foot" => (0.3048, "m", 1),
            "us_survey_foot" or "us_foot" or "foot_u" or "survey_foot" or "us-ft" or "ftu" => (1200.0 / 3937, "m", 1),
            "yard" or "yd" => (0.9144, "m", 1),
            "inch" or "inche" or "in" => (0.0254, "m", 1),
            "mile" or "mi" => (1609.344, "m", 1),
            "nautical_mile" or "nmile" => (1852, "m", 1),
            "kelvin" or "k" or "degk" or "deg_k" or "degree_k" or "degrees_k" or "degrees_kelvin" => (1, "K", 1),
            "celsiu" or "degc" or "deg_c" or "°c" or "degree_c" or "degrees_c" or "degree_celsiu" or "degrees_celsiu" => (1, "K", 1),
            "fahrenheit" or "degf" or "°f" or "degree_f" or "degrees_f" => (5.0 / 9, "K", 1),
            "second" or "sec" => (1, "s", 1),
            "h" or "hr" or "hour" => (3600, "s", 1),
            "d" or "day" => (86400, "s", 1),
            "mole" => (1, "mol", 1),
            "molec" or "molecule" => (1 / 6.02214076e23, "mol", 1),
            "t" or "tonne" => (1e6, "g", 1),
            "ha" => (1e4, "m", 2),
            "mb" => (100, "Pa", 1),
            "%" or "percent" => (1e-2, "", 0),
            "ppm" or "ppmv" or "parts_per_million" => (1e-6, "", 0),
            "ppb" or "ppbv" or "parts_per_billion" => (1e-9, "", 0),
            "pptv" => (1e-12, "", 0),
            _ => null,
        };
    }

    [GeneratedRegex(
        @"(?<over>/\s*)?(?:(?<number>[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)|(?<word>[\p{L}_%°]+))(?:(?:\^|\*\*)?(?<power>[-+]?[0-9]{1,2}))?")]
    private static partial Regex Terms();
}
