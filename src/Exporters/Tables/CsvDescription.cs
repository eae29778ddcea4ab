using System.Text.Json;
using System.Text.Json.Nodes;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>Writes the long names and units that a CSV cannot hold beside it, by the W3C's "Metadata Vocabulary for Tabular Data".</summary>
internal static class CsvDescription
{
    /// <summary>Does nothing for another format, or where there is nothing to say and no earlier description to correct.</summary>
    public static void WriteBeside(OutputFile file, Table table, IReadOnlyDictionary<string, string> labels, OutputSet outputs)
    {
        string path = file.Path + "-metadata.json";
        if (file.Extension != ".csv" || (labels.Count == 0 && !File.Exists(path)))
        {
            return;
        }

        JsonObject Describe(Column column) => new(
            new (string Name, string? Text)[]
            {
                ("titles", column.Name), ("dc:title", Label(column, "long_name")), ("schema:unitText", Label(column, "units")),
            }.Where(property => property.Text is not null).Select(property => KeyValuePair.Create(property.Name, (JsonNode?)property.Text)));
        string? Label(Column column, string key) => labels.GetValueOrDefault($"{column.Name}:{key}");
        var description = new JsonObject
        {
            ["@context"] = "http://www.w3.org/ns/csvw",
            ["url"] = Uri.EscapeDataString(Path.GetFileName(file.Path)),
            ["tableSchema"] = new JsonObject { ["columns"] = new JsonArray([.. table.Columns.Select(Describe)]) },
        };
        outputs.TryReserveCompanion(path)?.WriteText(description.ToJsonString(new JsonSerializerOptions { WriteIndented = true }) + "\n");
    }
}
