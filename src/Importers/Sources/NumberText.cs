using System.Globalization;
using System.Runtime.CompilerServices;

namespace Geostat.Importers;

/// <summary>A number's value with a decimal point and with a decimal comma, each null if the text cannot be read that way.</summary>
internal readonly record struct NumberReading(double? Point, double? Comma)
{
    public bool IsNumber => Point is not null || Comma is not null;

    /// <summary>It reads both ways, with different values: 1,234.</summary>
    public bool IsAmbiguous => Point is not null && Comma is not null && !Point.Equals(Comma);

    /// <summary>The mark that the text proves.</summary>
    public char? Mark => (Point, Comma) switch { (null, not null) => ',', (not null, null) => '.', _ => null };

    public double? Under(char? mark) => mark switch
    {
        '.' => Point,
        ',' => Comma,
        _ => IsAmbiguous ? null : Point ?? Comma,
    };
}

/// <summary>Reads numbers as programs, spreadsheets and people write them, in no locale.</summary>
internal static class NumberText
{
    private static readonly string[] MissingWords =
        ["", "NA", "N/A", "N.A.", "<NA>", "NAN", "-NAN", "NAT", "NULL", "\\N", "NONE", "NODATA", "MISSING", "-", "--", "\u2013", "\u2014",
            ".", "?", "*", "#N/A", "#NV", "#DIV/0!", "#VALUE!", "#NUM!", "#NULL!", "#REF!"];

    private static readonly double[] PowersOfTen =
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    public static bool IsMissing(string text) => text.Length <= 8 && Array.IndexOf(MissingWords, text.Trim().ToUpperInvariant()) >= 0;

    /// <summary>
    /// The usual case, quickly and correctly rounded: when the digits and the power of ten are both exact doubles,
    /// one division rounds once (Clinger 1990).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParsePlain(ReadOnlySpan<byte> text, char mark, out double value)
    {
        bool negative = !text.IsEmpty && text[0] == '-';
        (ulong digits, int count, int markAt) = (0, 0, -1);
        int i = negative ? 1 : 0;
        for (; i < text.Length; i++)
        {
            uint digit = (uint)(text[i] - '0');
            if (digit <= 9)
            {
                digits = digits * 10 + digit;
                count++;
            }
            else if (text[i] == mark && markAt < 0 && mark != '\0')
            {
                markAt = count;
            }
            else
            {
                break;
            }
        }

        if (i == text.Length && count is > 0 and <= 19 && digits <= 1UL << 53)
        {
            value = (long)digits / PowersOfTen[markAt < 0 ? 0 : count - markAt];
            value = negative ? -value : value;
            return true;
        }

        value = 0;
        return mark == '.' && count > 0 && TryParseLong(text, out value);
    }

    /// <summary>An integer that would be written back the same; 007 is a code, not a number.</summary>
    public static bool TryParseInteger(ReadOnlySpan<byte> text, out long value) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out value)
            && (text.Length == 1 || text[0] is not ((byte)'0' or (byte)'+'));

    /// <summary>
    /// Reads digit groups, either decimal mark, Fortran exponents, infinities and, for a coordinate, degrees with minutes and seconds.
    /// </summary>
    public static NumberReading Read(string text, bool isCoordinate = false)
    {
        text = text.Trim().Replace('\u2212', '-');
        if (text.Length is 0 or > 400)
        {
            return default;
        }

        // Spreadsheets guard a cell with an apostrophe or as a formula.
        text = text.StartsWith("=\"", StringComparison.Ordinal) ? text[1..].Trim('"') : text.TrimStart('\'');

        // East Asian keyboards type digits at full width, and accounting programs put the minus last.
        text = text.AsSpan().ContainsAnyInRange('\uFF0B', '\uFF19') ? string.Concat(text.Select(Narrow)) : text;
        text = text is [>= '0' and <= '9', .., '-'] ? "-" + text[..^1] : text;
        var plain = new NumberReading(ReadWith(text, '.'), ReadWith(text, ','));
        return plain.IsNumber || !isCoordinate ? plain : new(ReadAngle(text, '.'), ReadAngle(text, ','));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool TryParseLong(ReadOnlySpan<byte> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    private static char Narrow(char letter) => letter is >= '\uFF01' and <= '\uFF5E' ? (char)(letter - 0xFEE0) : letter;

    private static double? ReadWith(string text, char mark)
    {
        ReadOnlySpan<char> body = text.StartsWith('-') || text.StartsWith('+') ? text.AsSpan(1) : text;
        double sign = text.StartsWith('-') ? -1 : 1;
        if (body.Equals("inf", StringComparison.OrdinalIgnoreCase) || body.Equals("infinity", StringComparison.OrdinalIgnoreCase)
            || body is "∞")
        {
            return sign * double.PositiveInfinity;
        }

        int end = body.IndexOfAny(mark == '.' ? ".eEdD" : ",eEdD");
        string? whole = WithoutGroups(end < 0 ? body : body[..end], mark);
        string rest = end < 0 ? "" : body[end..].ToString();
        if (whole is null || rest.Contains(mark == '.' ? ',' : '.'))
        {
            return null;
        }

        string plain = whole + rest.Replace(',', '.').Replace('d', 'e').Replace('D', 'e');
        return double.TryParse(plain, NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent, CultureInfo.InvariantCulture,
            out double value) ? sign * value : null;
    }

    /// <summary>The digits of a whole part, which may be in groups of three; null if it is anything else.</summary>
    private static string? WithoutGroups(ReadOnlySpan<char> whole, char mark)
    {
        int first = 0;
        while (first < whole.Length && char.IsAsciiDigit(whole[first]))
        {
            first++;
        }

        if (first == whole.Length)
        {
            return whole.ToString();
        }

        char separator = whole[first];
        bool separates = separator == (mark == '.' ? ',' : '.') || separator is ' ' or '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019';
        if (!separates || first is 0 or > 3 || whole[0] == '0' || (whole.Length - first) % 4 != 0)
        {
            return null;
        }

        for (int i = first; i < whole.Length; i++)
        {
            if ((i - first) % 4 == 0 ? whole[i] != separator : !char.IsAsciiDigit(whole[i]))
            {
                return null;
            }
        }

        return whole.ToString().Replace(separator.ToString(), "", StringComparison.Ordinal);
    }

    /// <summary>38.5N, W 78.2, 38°30'15"N or 38:30:15.</summary>
    private static double? ReadAngle(string text, char mark)
    {
        string bare = text.Trim('N', 'S', 'E', 'W').Trim();
        int letters = text.Count(char.IsAsciiLetter);
        bool minus = bare.StartsWith('-');
        string[] parts = bare.TrimStart('-')
            .Split(['°', 'º', '\'', '"', '′', '″', '’', '”', ':', ' '], StringSplitOptions.RemoveEmptyEntries);
        if (parts.Length is 0 or > 3 || letters > (minus ? 0 : 1))
        {
            return null;
        }

        double degrees = 0;
        for (int i = 0; i < parts.Length; i++)
        {
            bool isPlain = parts[i].All(letter => char.IsAsciiDigit(letter) || (letter == mark && i == parts.Length - 1));
            if (!isPlain || ReadWith(parts[i], mark) is not { } part || part > (i == 0 ? 360 : 60))
            {
                return null;
            }

            degrees += part / Math.Pow(60, i);
        }

        return minus || text.AsSpan().ContainsAny('S', 'W') ? -degrees : degrees;
    }
}
