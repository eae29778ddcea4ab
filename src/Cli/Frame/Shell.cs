using System.Text.RegularExpressions;

namespace Geostat.Cli;

/// <summary>Command lines for a POSIX shell.</summary>
internal static partial class Shell
{
    /// <summary>One word, whatever it holds.</summary>
    public static string Quote(string word) =>
        word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./:,+=".Contains(letter, StringComparison.Ordinal))
            ? word
            : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    /// <summary>A pattern in which only * and ? are special. The shell has no **, so that stands for its whole folder.</summary>
    public static string QuoteGlob(string pattern) => string.Concat(Wildcards().Split(pattern.Split("**")[0])
        .Select(piece => piece is "*" or "?" or "" ? piece : Quote(piece)));

    public static string Join(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    [GeneratedRegex("([*?])")]
    private static partial Regex Wildcards();
}
