using System.Globalization;
using System.Runtime.CompilerServices;

namespace Geostat.Geo;

/// <summary>
/// The text of a message, which knows where it names a setting, so that each front end can spell the setting its own way.
/// It is written as an interpolated string with each setting's C# name in backticks: <c>$"{file} has no dates. Give `Time`."</c>
/// Only the literal parts are searched for backticks. Whatever fills a hole stays text, so a user's words can never pass for a setting.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Wording
{
    private readonly List<Part> _parts;

    /// <summary>The compiler calls this, and then the Append methods, for an interpolated string.</summary>
    public Wording(int literalLength, int formattedCount)
    {
        _ = literalLength;
        _parts = new((2 * formattedCount) + 1);
    }

    /// <summary>Text that names no setting, whatever it holds.</summary>
    public static Wording Plain(string text) => $"{text}";

    /// <summary>A setting whose name is known only when the code runs. The name must not come from a user.</summary>
    public static Wording Setting(string name) => FromPieces(["", name]);

    /// <summary>The wording of pieces that alternate between text and the names of settings.</summary>
    public static Wording FromPieces(string[] pieces)
    {
        var wording = new Wording(0, 0);
        wording._parts.AddRange(pieces.Select((piece, index) => new Part(piece, index % 2 == 1)));
        return wording;
    }

    /// <summary>How a C# caller sees a setting.</summary>
    public static string InBackticks(string name) => $"`{name}`";

    /// <summary>Without this, a cast piece and the next would be joined as plain strings.</summary>
    public static Wording operator +(Wording first, Wording second) => $"{first}{second}";

    public void AppendLiteral(string literal) => _parts.AddRange(FromPieces(literal.Split('`'))._parts);

    public void AppendFormatted(ReadOnlySpan<char> text) => _parts.Add(new(text.ToString()));

    /// <summary>Adds a value as text. Another wording, a notice or an <see cref="InputException"/> brings its settings with it.</summary>
    public void AppendFormatted<T>(T value, string? format = null) => _parts.AddRange(value switch
    {
        Wording inner => inner._parts,
        Notice notice => notice.Wording._parts,
        InputException fault => fault.Wording._parts,
        Exception fault => [new(fault.Message)],
        IFormattable number => [new(number.ToString(format, CultureInfo.InvariantCulture))],
        _ => [new(value?.ToString() ?? "")],
    });

    public string Spell(Func<string, string> setting) =>
        string.Concat(_parts.Select(part => part.IsSetting ? setting(part.Text) : part.Text));

    /// <summary>Pieces that <see cref="FromPieces"/> takes back, for storing.</summary>
    public string[] ToPieces()
    {
        List<string> pieces = [""];
        foreach ((string text, bool isSetting) in _parts)
        {
            pieces[^1] += isSetting ? "" : text;
            pieces.AddRange(isSetting ? [text, ""] : []);
        }

        return [.. pieces];
    }

    /// <summary>The text for a C# caller, with the settings in backticks.</summary>
    public override string ToString() => Spell(InBackticks);

    // A class, because lists and queries of a struct are compiled when the process starts, which a short job would feel.
    private sealed record Part(string Text, bool IsSetting = false);
}
