using System.Globalization;
using System.Text;

namespace Geostat.Geo;

/// <summary>A node of well-known text: KEYWORD["name", 1.5, CHILD[...]].</summary>
/// <param name="Keyword">In upper case.</param>
/// <param name="Values">Its strings, numbers and bare words, in order.</param>
/// <param name="Children">Its nodes, in order.</param>
internal sealed record WktNode(string Keyword, List<string> Values, List<WktNode> Children)
{
    public const int DeepestNesting = 32;

    public string Name => Values.Count > 0 ? Values[0] : "";

    /// <summary>The EPSG code of its AUTHORITY or ID.</summary>
    public int? Epsg => Children.Find(child => child.Keyword is "AUTHORITY" or "ID" && CrsDefinition.Key(child.Name) == "epsg")
        is { Values: [_, var code, ..] }
        && int.TryParse(code, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    public static WktNode Parse(string text)
    {
        int position = 0;
        string keyword = ReadWord(text, ref position);
        return ReadNode(keyword, text, ref position, 0);
    }

    public static InputException Malformed(string cause) => new($"The coordinate system's definition is malformed: {cause}.");

    public WktNode? Find(params string[] keywords) => Children.Find(child => keywords.Contains(child.Keyword));

    public WktNode Require(params string[] keywords) => Find(keywords) ?? throw Malformed($"{Words.Quote(Keyword)} has no {keywords[0]}");

    public double Number(int index) =>
        index < Values.Count && double.TryParse(Values[index], NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : throw Malformed($"{Keyword} {Words.Quote(Name)} lacks a number");

    private static WktNode ReadNode(string keyword, string text, ref int position, int depth)
    {
        if (depth > DeepestNesting)
        {
            throw Malformed($"it is nested more than {DeepestNesting} deep");
        }

        if (Peek(text, ref position) is not ('[' or '('))
        {
            throw Malformed($"a bracket is missing after {Words.Quote(keyword)}");
        }

        var node = new WktNode(keyword.ToUpperInvariant(), [], []);
        do
        {
            position++;
            bool isQuoted = Peek(text, ref position) == '"';
            string word = isQuoted ? ReadQuoted(text, ref position) : ReadWord(text, ref position);
            if (!isQuoted && Peek(text, ref position) is '[' or '(')
            {
                node.Children.Add(ReadNode(word, text, ref position, depth + 1));
            }
            else
            {
                node.Values.Add(word);
            }
        }
        while (Peek(text, ref position) == ',');
        return position < text.Length && text[position++] is ']' or ')' ? node : throw Malformed($"{Words.Quote(keyword)} is not closed");
    }

    private static char Peek(string text, ref int position)
    {
        while (position < text.Length && char.IsWhiteSpace(text[position]))
        {
            position++;
        }

        return position < text.Length ? text[position] : '\0';
    }

    private static string ReadWord(string text, ref int position)
    {
        int length = text.AsSpan(position).IndexOfAny(",[]()");
        string word = length < 0 ? text[position..] : text.Substring(position, length);
        position += word.Length;
        return word.Trim();
    }

    private static string ReadQuoted(string text, ref int position)
    {
        var quoted = new StringBuilder();
        for (position++; position < text.Length; position++)
        {
            if (text[position] == '"' && (++position == text.Length || text[position] != '"'))
            {
                return quoted.ToString();
            }

            quoted.Append(text[position]);
        }

        throw Malformed("a quote is not closed");
    }
}
