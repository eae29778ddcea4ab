using System.Globalization;

namespace Geostat.Geo;

/// <summary>Reads a number with a unit suffix, such as <c>4km</c> or <c>1.5 d</c>.</summary>
internal static class Quantity
{
    /// <summary>Splits the text into a finite number and its lower-case suffix, which may be empty.</summary>
    public static bool TryParse(string text, out double number, out string suffix)
    {
        ReadOnlySpan<char> trimmed = text.AsSpan().Trim();
        int end = trimmed.Length;
        while (end > 0 && (char.IsLetter(trimmed[end - 1]) || trimmed[end - 1] == '°'))
        {
            end--;
        }

        suffix = trimmed[end..].ToString().ToLowerInvariant();
        return double.TryParse(trimmed[..end], NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);
    }
}
