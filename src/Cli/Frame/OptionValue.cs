using System.Globalization;

namespace Geostat.Cli;

/// <summary>What was given for an option, or null. It is read strictly here: to the parser's own converters "2,5" is 25.</summary>
internal sealed record OptionValue(string Name, string? Text)
{
    /// <summary>A finite number.</summary>
    public double? Number => Text switch
    {
        null => null,
        _ when double.TryParse(Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) => value,
        _ => throw Refuse("needs a number such as 2.5"),
    };

    /// <summary>The items of a value such as A,B,C.</summary>
    public string[] List => Text?.Split(',', StringSplitOptions.TrimEntries) ?? [];

    /// <summary>The finite numbers of a value such as 1,2.5,3.</summary>
    public double[] Numbers => Text is null ? [] : Array.ConvertAll(Parts(List), item => item.Number!.Value);

    /// <summary>A system given as EPSG:N, none, WKT or a file.</summary>
    public CoordinateSystem? Crs
    {
        get
        {
            try
            {
                return Text is null ? null : FrontEnd.ReadCrs(Text);
            }
            catch (InputException fault)
            {
                throw new InputException($"{Name}: {fault.Spell(Flags.Of)}", fault);
            }
        }
    }

    public static implicit operator string?(OptionValue option) => option.Text;

    /// <summary>A whole number. Bounds are for the requests that do not refuse bad ones in the user's terms themselves.</summary>
    public int? Integer(int least = int.MinValue, int most = int.MaxValue) => Text switch
    {
        null => null,
        _ when int.TryParse(Text, NumberStyles.Integer, CultureInfo.InvariantCulture, out int value)
            && value >= least && value <= most => value,
        _ => throw Refuse(least == int.MinValue ? "must be a whole number" : $"must be a whole number from {least} to {most}"),
    };

    /// <summary>One of some words, in the spelling of <paramref name="choices"/>.</summary>
    public string? Choice(params string[] choices) => Text is not { } text
        ? null
        : Array.Find(choices, choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase))
            ?? throw Refuse($"must be one of {string.Join(", ", choices)}", FrontEnd.Suggest(text, choices));

    /// <summary>A member of an enumeration, by its word.</summary>
    public T? Choice<T>()
        where T : struct, Enum
    {
        T[] members = Text is null ? [] : Enum.GetValues<T>();
        string[] words = Array.ConvertAll(members, member => FrontEnd.Word(member));
        return Choice(words) is { } word ? members[Array.IndexOf(words, word)] : null;
    }

    /// <summary>Pieces of the value, each to be read as a value of the same option.</summary>
    public OptionValue[] Parts(IEnumerable<string> texts) => [.. texts.Select(text => this with { Text = text })];

    public InputException Refuse(string rule, string advice = "") => new($"{Name} {rule}, not '{Text}'.{advice}");
}
