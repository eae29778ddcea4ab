using System.Buffers.Text;
using System.Globalization;
using System.Text;

namespace Geostat.Exporters;

/// <summary>Writes doubles as short text that reads back exactly. Ordinary magnitudes take a path several times as fast as the runtime's.</summary>
internal static class NumberText
{
    /// <summary>The most bytes that a number takes.</summary>
    public const int MostBytes = 32;

    private static ReadOnlySpan<double> Powers =>
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22];

    public static string Format(double value)
    {
        Span<byte> bytes = stackalloc byte[MostBytes];
        return Encoding.ASCII.GetString(bytes[..Write(value, bytes)]);
    }

    /// <summary>Writes a number and gives its length.</summary>
    public static int Write(double value, Span<byte> text)
    {
        double size = Math.Abs(value);
        if (!(size >= 1e-4 && size < 1e15))
        {
            (value == 0 ? 0 : value).TryFormat(text, out int written, "R", CultureInfo.InvariantCulture);
            return written;
        }

        long digits = Shortest(size, out int decimals);
        text[0] = (byte)'-';
        int sign = value < 0 ? 1 : 0;
        return sign + Place(digits, decimals, text[sign..]);
    }

    /// <summary>The value as 17 or 18 digits with as many zeros at the end as reading it back allows, and the place of its point.</summary>
    private static long Shortest(double size, out int decimals)
    {
        // 1233 / 4096 is just under log10(2), so the scaled value lies from 1e16 to 2e17.
        int exponent = (int)(BitConverter.DoubleToInt64Bits(size) >> 52) - 1023;
        decimals = 16 - ((exponent * 1233) >> 12);
        double scale = Powers[decimals];

        // The product is exactly whole + rest. Any decimal nearer than half the gap to the next double reads back as this one.
        double product = size * scale;
        double rest = Math.FusedMultiplyAdd(size, scale, -product);
        double reach = (size - Math.BitDecrement(size)) * scale * 0.499999;
        long whole = (long)product;
        long hundreds = whole / 100;
        double tail = whole - hundreds * 100 + rest;
        double rounded = Math.Round(tail * 0.01) * 100;
        if (Math.Abs(rounded - tail) >= reach)
        {
            rounded = Math.Round(tail * 0.1) * 10;
            rounded = Math.Abs(rounded - tail) < reach ? rounded : Math.Round(tail);
        }

        return hundreds * 100 + (long)rounded;
    }

    private static int Place(long digits, int decimals, Span<byte> text)
    {
        Span<byte> all = stackalloc byte[20];
        Utf8Formatter.TryFormat(digits, all, out int count);
        int end = count;
        int point = count - decimals;
        while (end > point && all[end - 1] == '0')
        {
            end--;
        }

        if (point <= 0)
        {
            "0.000"u8.CopyTo(text);
            all[..end].CopyTo(text[(2 - point)..]);
            return 2 - point + end;
        }

        all[..point].CopyTo(text);
        text[point] = (byte)'.';
        all[point..end].CopyTo(text[(point + 1)..]);
        return end > point ? end + 1 : end;
    }
}
