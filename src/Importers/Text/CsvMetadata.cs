using System.Text.Json;
using System.Text.Json.Nodes;

namespace Geostat.Importers;

/// <summary>The file that describes a CSV's columns, by the W3C's "Metadata Vocabulary for Tabular Data".</summary>
internal static class CsvMetadata
{
    public const string Suffix = "-metadata.json";

    /// <summary>
    /// The columns' units and long names. Nothing if the file describes other columns, as one left by an earlier table does.
    /// </summary>
    public static Dictionary<string, string> Read(string json, string[] headings)
    {
        try
        {
            JsonArray columns = JsonNode.Parse(json)?["tableSchema"]?["columns"]?.AsArray() ?? [];
            Dictionary<string, string> labels = [];
            foreach (JsonNode? column in columns.Select(column => $"{column?["titles"]}").SequenceEqual(headings) ? columns : [])
            {
                foreach ((string property, string key) in new[] { ("schema:unitText", "units"), ("dc:title", "long_name") })
                {
                    if (column![property] is JsonValue text)
                    {
                        labels[$"{column["titles"]}:{key}"] = $"{text}";
                    }
                }
            }

            return labels;
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            // The table is good without it.
            return [];
        }
    }
}
