using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Geostat.Geo;

/// <summary>
/// The text of a message, which knows where it names a setting, so that each front end can spell the setting its own way.
/// It is written as an interpolated string with each setting's C# name in backticks: <c>$"{file} has no dates. Give `Time`."</c>
/// Only the literal parts are searched for backticks. Whatever fills a hole stays text, so a user's words can never pass for a setting.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Wording
{
    private readonly List<(string Text, bool IsSetting)> _parts;

    /// <summary>The compiler calls this, and then the Append methods, for an interpolated string.</summary>
    public Wording(int literalLength, int formattedCount)
    {
        _ = literalLength;
        _parts = new((2 * formattedCount) + 1);
    }

    /// <summary>Text that names no setting, whatever it holds.</summary>
    public static Wording Plain(string text) => $"{text}";

    /// <summary>A setting whose name is known only when the code runs. The name must not come from a user.</summary>
    public static Wording Setting(string name)
    {
        var wording = new Wording(0, 0);
        wording._parts.Add((name, true));
        return wording;
    }

    public void AppendLiteral(string literal)
    {
        // Splitting at the backticks leaves the settings at the odd places.
        string[] pieces = literal.Split('`');
        for (int i = 0; i < pieces.Length; i++)
        {
            _parts.Add((pieces[i], i % 2 == 1));
        }
    }

    public void AppendFormatted(ReadOnlySpan<char> text) => _parts.Add((text.ToString(), false));

    /// <summary>Adds a value as text. Another wording, a notice or an <see cref="InputException"/> brings its settings with it.</summary>
    public void AppendFormatted<T>(T value, string? format = null) => _parts.AddRange(value switch
    {
        Wording inner => inner._parts,
        Notice notice => notice.Wording._parts,
        InputException fault => fault.Wording._parts,
        Exception fault => [(fault.Message, false)],
        IFormattable number => [(number.ToString(format, CultureInfo.InvariantCulture), false)],
        _ => [(value?.ToString() ?? "", false)],
    });

    public string Spell(Func<string, string> setting)
    {
        var text = new StringBuilder();
        foreach ((string part, bool isSetting) in _parts)
        {
            text.Append(isSetting ? setting(part) : part);
        }

        return text.ToString();
    }

    /// <summary>The text for a C# caller, with the settings in backticks.</summary>
    public override string ToString() => Spell(name => $"`{name}`");
}
