using System.Globalization;
using System.Text;

namespace Geostat.Cli;

/// <summary>Where a run prints.</summary>
/// <param name="Output">Takes the summary.</param>
/// <param name="Errors">Takes progress, warnings and errors.</param>
/// <param name="IsInteractive">Whether a person watches <paramref name="Errors"/>.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Errors, bool IsInteractive = false)
{
    /// <summary>Whether a program reads <see cref="Errors"/>, and wants the progress as lines.</summary>
    public bool IsSupervised { get; init; }

    /// <summary>Spells out the characters with which a file's text could move the cursor, forge a line or reverse the text.</summary>
    public static string Harmless(string text)
    {
        var result = new StringBuilder(text.Length);
        foreach (char character in text)
        {
            if (char.IsControl(character) || character is (>= '\u2028' and <= '\u202e') or (>= '\u2066' and <= '\u2069'))
            {
                result.Append(CultureInfo.InvariantCulture, $"\\u{(int)character:x4}");
            }
            else
            {
                result.Append(character);
            }
        }

        return result.ToString();
    }

    /// <summary>Prints one line on stderr, such as "warning: ...".</summary>
    public void Tell(string kind, string message) => Errors.WriteLine($"{kind}: {Harmless(message)}");
}
