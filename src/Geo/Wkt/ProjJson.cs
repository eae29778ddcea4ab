using System.Text.Json;

namespace Geostat.Geo;

/// <summary>Reads PROJJSON, which GeoParquet uses, as the WKT 2 that it mirrors.</summary>
internal static class ProjJson
{
    public static WktNode Parse(string json)
    {
        try
        {
            using var document = JsonDocument.Parse(json, new() { MaxDepth = WktNode.DeepestNesting });
            return Convert("", document.RootElement);
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException or ArgumentException or KeyNotFoundException or FormatException)
        {
            throw WktNode.Malformed("it is not valid PROJJSON");
        }
    }

    private static WktNode Convert(string member, JsonElement element)
    {
        string Text(string name) => element.TryGetProperty(name, out JsonElement value) ? value.ToString() : "";
        string name = Text("name");
        (string keyword, List<string> values) = member switch
        {
            "id" or "ids" => ("ID", [Text("authority"), Text("code")]),
            "datum" or "datum_ensemble" => ("DATUM", [name]),
            "ellipsoid" => ("ELLIPSOID", EllipsoidValues(name, element)),
            "prime_meridian" => ("PRIMEM", [name, Words.Exact(Measure(element.GetProperty("longitude"), Math.PI / 180))]),
            "conversion" or "method" => (member.ToUpperInvariant(), [name]),
            "parameters" => ("PARAMETER", [name, Text("value")]),
            "axis" => ("AXIS", [name, Text("direction")]),
            "unit" => ("UNIT", [name, Text("conversion_factor")]),
            "coordinate_system" => ("CS", new List<string>()),
            "base_crs" => ("BASEGEOGCRS", [name]),
            _ => (Text("type").ToUpperInvariant(), [name]),
        };
        var node = new WktNode(keyword, values, []);
        foreach (JsonProperty property in element.EnumerateObject())
        {
            if (property is { Name: "unit", Value.ValueKind: JsonValueKind.String })
            {
                node.Children.Add(new("UNIT", [property.Value.ToString(), property.Value.ValueEquals("degree") ? "0.017453292519943295" : "1"], []));
            }

            IEnumerable<JsonElement> items = property.Value.ValueKind == JsonValueKind.Array ? property.Value.EnumerateArray() : [property.Value];
            foreach (WktNode child in items.Where(item => item.ValueKind == JsonValueKind.Object).Select(item => Convert(property.Name, item)))
            {
                // WKT 2 has the axes and the prime meridian directly under the system.
                node.Children.AddRange(child.Keyword == "CS" ? child.Children : [child, .. child.Children.Where(inner => child.Keyword == "DATUM" && inner.Keyword == "PRIMEM")]);
            }
        }

        return node;
    }

    private static List<string> EllipsoidValues(string name, JsonElement element)
    {
        double Length(string member) => element.TryGetProperty(member, out JsonElement value) ? Measure(value, 1) : double.NaN;
        double major = double.IsNaN(Length("radius")) ? Length("semi_major_axis") : Length("radius");
        double inverseFlattening = double.IsNaN(Length("inverse_flattening")) ? major / (major - Length("semi_minor_axis")) : Length("inverse_flattening");
        return [name, Words.Exact(major), Words.Exact(double.IsFinite(inverseFlattening) ? inverseFlattening : 0)];
    }

    /// <summary>A plain number, or a value with a unit brought to the unit of size <paramref name="usual"/>.</summary>
    private static double Measure(JsonElement element, double usual)
    {
        if (element.ValueKind != JsonValueKind.Object)
        {
            return element.GetDouble();
        }

        JsonElement unit = element.GetProperty("unit");
        return element.GetProperty("value").GetDouble() * (unit.ValueKind == JsonValueKind.Object ? unit.GetProperty("conversion_factor").GetDouble() / usual : 1);
    }
}
