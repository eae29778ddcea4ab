using System.Globalization;

namespace Geostat.Geo;

/// <summary>Pieces of messages, the same in every locale.</summary>
internal static class Words
{
    /// <summary>A number with up to ten significant digits.</summary>
    public static string Number(double value) => value.ToString("G10", CultureInfo.InvariantCulture);

    /// <summary>A number rounded to some significant digits, with no exponent for everyday sizes.</summary>
    public static string Number(double value, int digits) =>
        Number(double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>A count with thousands separators.</summary>
    public static string Count(double value) => value.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>A user's text in quotes, on one line and of bounded length.</summary>
    public static string Quote(string text)
    {
        const int Longest = 80;
        string shown = text.Length > Longest ? text[..Longest] + "..." : text;
        return "'" + string.Concat(shown.Select(letter => char.IsControl(letter) ? ' ' : letter)) + "'";
    }

    /// <summary>The first few names, quoted.</summary>
    public static string List(IReadOnlyCollection<string> names, int most = 20) =>
        string.Join(", ", names.Take(most).Select(Quote)) + (names.Count > most ? $" and {Count(names.Count - most)} more" : "");

    /// <summary>The name that <paramref name="text"/> is most likely a misspelling of, or null if none is close.</summary>
    public static string? Nearest(string text, IEnumerable<string> names)
    {
        string wanted = text.ToUpperInvariant();
        string? best = null;
        int allowed = Math.Max(2, wanted.Length / 3);
        int bestDistance = allowed + 1;
        foreach (string name in names)
        {
            string candidate = name.ToUpperInvariant();
            int distance = Math.Abs(candidate.Length - wanted.Length) > allowed ? allowed + 1 : EditDistance(wanted, candidate);
            if (wanted.Length >= 3 && candidate.Contains(wanted, StringComparison.Ordinal))
            {
                distance = Math.Min(distance, allowed);
            }

            if (distance < bestDistance && distance < Math.Max(wanted.Length, candidate.Length))
            {
                (best, bestDistance) = (name, distance);
            }
        }

        return best;
    }

    private static int EditDistance(string first, string second)
    {
        int[] row = [.. Enumerable.Range(0, second.Length + 1)];
        for (int i = 1; i <= first.Length; i++)
        {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= second.Length; j++)
            {
                int substitution = diagonal + (first[i - 1] == second[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(substitution, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[^1];
    }
}
