using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Geostat.Cli;

/// <summary>What a command has to say when it ends: labelled lines for people, and one JSON object for scripts.</summary>
internal sealed class Summary
{
    private readonly List<SummaryLine> _lines = [];
    private readonly List<Action<JsonObject>> _json = [];
    private readonly List<StageTime> _stages = [];

    public IReadOnlyList<SummaryLine> Lines => _lines;

    public List<string> Warnings { get; } = [];

    /// <summary>Adds a line. An empty label continues the line above; a null one starts at the margin.</summary>
    public void Add(string? label, string text) => _lines.Add(new(label, text));

    /// <summary>Adds rows with their columns lined up, at the margin.</summary>
    public void AddTable(IEnumerable<string[]> rows)
    {
        string[][] cells = [.. rows.Select(row => Array.ConvertAll(row, Terminal.Harmless))];
        int Width(int column) => cells.Max(row => column < row.Length ? row[column].Length : 0);
        foreach (string[] row in cells)
        {
            Add(null, string.Join("  ", row.Select((cell, column) => cell.PadRight(Width(column)))).TrimEnd());
        }
    }

    /// <summary>Adds members to the JSON object. It is called only under --json, and numbers that are not finite become null.</summary>
    public void AddJson(Action<JsonObject> write) => _json.Add(write);

    public void AddSeconds(string stage, double seconds)
    {
        int index = _stages.FindIndex(time => time.Stage == stage);
        if (index < 0)
        {
            _stages.Add(new(stage, seconds));
        }
        else
        {
            _stages[index] = new(stage, _stages[index].Seconds + seconds);
        }
    }

    public void WriteText(TextWriter output, IReadOnlyList<string> files)
    {
        List<SummaryLine> lines = [.. _lines, .. files.Select((file, index) => new SummaryLine(index == 0 ? "Wrote" : "", file))];
        if (_stages.Count > 1)
        {
            string stages = string.Join(", ", _stages[..^1].Select(time => $"{time.Stage} {time.Seconds:F2}"));
            lines.Add(new("Time", $"{_stages[^1].Seconds:F2} s ({stages})"));
        }

        int width = lines.Count == 0 ? 0 : lines.Max(line => line.Label?.Length ?? 0) + 2;
        var text = new StringBuilder();
        foreach (SummaryLine line in lines)
        {
            text.Append(Terminal.Harmless(line.Label?.PadRight(width) + line.Text)).Append('\n');
        }

        output.Write(text.ToString());
    }

    public void WriteJson(TextWriter output, IReadOnlyList<string> files)
    {
        var root = new JsonObject();
        foreach (Action<JsonObject> write in _json)
        {
            write(root);
        }

        root["outputs"] = new JsonArray([.. files.Select(file => JsonValue.Create(file))]);
        root["warnings"] = new JsonArray([.. Warnings.Select(warning => JsonValue.Create(warning))]);
        root["seconds"] = new JsonObject(_stages.Select(time => KeyValuePair.Create(time.Stage, (JsonNode?)Math.Round(time.Seconds, 4))));
        using var bytes = new MemoryStream();
        using (var writer = new Utf8JsonWriter(bytes, new JsonWriterOptions { Indented = true, NewLine = "\n" }))
        {
            Write(writer, root);
        }

        output.WriteLine(Encoding.UTF8.GetString(bytes.ToArray()));
    }

    private static void Write(Utf8JsonWriter writer, JsonNode? node)
    {
        switch (node)
        {
            case JsonObject members:
                writer.WriteStartObject();
                foreach ((string name, JsonNode? member) in members)
                {
                    writer.WritePropertyName(name);
                    Write(writer, member);
                }

                writer.WriteEndObject();
                break;
            case JsonArray items:
                writer.WriteStartArray();
                foreach (JsonNode? item in items)
                {
                    Write(writer, item);
                }

                writer.WriteEndArray();
                break;
            case null:
            case JsonValue value when value.TryGetValue(out double number) && !double.IsFinite(number):
                writer.WriteNullValue();
                break;
            default:
                node.WriteTo(writer);
                break;
        }
    }

    private sealed record StageTime(string Stage, double Seconds);
}

/// <summary>A line of the summary.</summary>
internal sealed record SummaryLine(string? Label, string Text);
