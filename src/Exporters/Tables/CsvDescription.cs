using System.Web;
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

        string Member(string name, Column column, string key) =>
            labels.TryGetValue($"{column.Name}:{key}", out string? text) ? $", \"{name}\": {Quote(text)}" : "";
        IEnumerable<string> columns = table.Columns.Select(column =>
            $"{{\"titles\": {Quote(column.Name)}{Member("dc:title", column, "long_name")}{Member("schema:unitText", column, "units")}}}");
        outputs.TryReserveCompanion(path)?.WriteText($$"""
            {
              "@context": "http://www.w3.org/ns/csvw",
              "url": "{{Uri.EscapeDataString(Path.GetFileName(file.Path))}}",
              "tableSchema": {"columns": [
                {{string.Join(",\n    ", columns)}}
              ]}
            }

            """);
    }

    /// <summary>The JSON library would take longer to start than a small table takes to convert.</summary>
    private static string Quote(string text) => HttpUtility.JavaScriptStringEncode(text, addDoubleQuotes: true);
}
