using System.Runtime.CompilerServices;

namespace Geostat.Mapping;

/// <summary>What a job has to say when it ends: labelled lines for people, and one JSON object for scripts.</summary>
internal sealed class Summary
{
    private readonly List<Line> _lines = [];
    private readonly List<Action<JsonObject, Func<string, string>>> _json = [];

    /// <summary>Adds a line. An empty label continues the line above; a null one starts at the margin.</summary>
    [OverloadResolutionPriority(1)]
    public void Add(string? label, Wording text) => _lines.Add(new(label, text));

    public void Add(string? label, string text) => Add(label, Wording.Plain(text));

    /// <summary>Adds rows with their columns lined up, at the margin and between blank lines.</summary>
    public void AddTable(IReadOnlyList<string[]> rows)
    {
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows.Prepend([]).Append([]))
        {
            Add(null, string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
        }
    }

    /// <summary>Adds members to the JSON object. It is called only if JSON is asked for, since that takes time to load.</summary>
    public void AddJson(Action<JsonObject> write) => _json.Add((json, _) => write(json));

    /// <summary>Adds members whose text names settings, which the second argument spells.</summary>
    public void AddJson(Action<JsonObject, Func<string, string>> write) => _json.Add(write);

    public SummaryLine[] Lines(Func<string, string> setting) =>
        [.. _lines.Select(line => new SummaryLine(line.Label, line.Text.Spell(setting)))];

    public JsonObject ToJson(Func<string, string> setting)
    {
        var root = new JsonObject();
        _json.ForEach(write => write(root, setting));
        return (JsonObject)Finite(root)!;
    }

    /// <summary>A copy with null for each number that JSON cannot hold.</summary>
    private static JsonNode? Finite(JsonNode? node) => node switch
    {
        JsonObject members => new JsonObject(members.Select(member => KeyValuePair.Create(member.Key, Finite(member.Value)))),
        JsonArray items => new JsonArray([.. items.Select(Finite)]),
        JsonValue value when value.TryGetValue(out double number) && !double.IsFinite(number) => null,
        _ => node?.DeepClone(),
    };

    private sealed record Line(string? Label, Wording Text);
}
