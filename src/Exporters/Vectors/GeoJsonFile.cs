using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using Geostat.Factorization;
using Geostat.Geo;
using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;

namespace Geostat.Exporters;

/// <summary>Writes GeoJSON as RFC 7946 has it: in longitude and latitude on WGS 84, cut at the antimeridian, with outer rings anticlockwise.</summary>
internal static class GeoJsonFile
{
    /// <summary>About a hundredth of a millimetre.</summary>
    private const int DegreeDecimals = 10;

    public static void Write(OutputFile file, Features features, Execution execution) => file.Write(stream =>
    {
        using var json = new Utf8JsonWriter(stream, new JsonWriterOptions { Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) });
        json.WriteStartObject();
        json.WriteString("type", "FeatureCollection");
        json.WriteString("name", features.Name);
        if (features.Crs.IsNone)
        {
            // The format's first version has this to say that no system may be assumed.
            json.WriteNull("crs");
        }

        if (features.Metadata?.Where(pair => pair.Key.Contains(':', StringComparison.Ordinal)).ToList() is [_, ..] labels)
        {
            // The format lets a collection have members of its own. These label its columns.
            json.WriteStartObject("metadata");
            labels.ForEach(label => json.WriteString(label.Key, label.Value));
            json.WriteEndObject();
        }

        json.WriteStartArray("features");
        foreach (FeatureBatch batch in features.Batches)
        {
            string[] names = Names.Distinct(batch.Table.Columns.Select(column => column.Name));
            FeatureBatch inDegrees = features.Crs.IsNone ? batch : batch with { Points = batch.Points?.To(CoordinateSystem.Wgs84) };
            for (int row = 0; row < batch.Count; row++)
            {
                json.WriteStartObject();
                json.WriteString("type", "Feature");
                WriteProperties(json, batch.Table, names, row);
                WriteGeometry(json, inDegrees.GeometryAt(row), features.Crs);
                json.WriteEndObject();
                if (json.BytesPending > 1 << 16)
                {
                    execution.Checkpoint();
                    json.Flush();
                }
            }
        }

        json.WriteEndArray();
        json.WriteEndObject();
        json.Flush();
        stream.WriteByte((byte)'\n');
    });

    private static void WriteProperties(Utf8JsonWriter json, Table table, string[] names, int row)
    {
        json.WriteStartObject("properties");
        for (int index = 0; index < names.Length; index++)
        {
            Column column = table.Columns[index];
            json.WritePropertyName(names[index]);
            if (column.IsNull(row) || double.IsInfinity(column.GetNumber(row)))
            {
                json.WriteNullValue();
            }
            else if (column.Kind == ColumnKind.Number)
            {
                // Readers take a column whose numbers have no point for integers.
                string number = NumberText.Format(column.GetNumber(row));
                json.WriteRawValue(number.AsSpan().ContainsAny('.', 'E') ? number : number + ".0", skipInputValidation: true);
            }
            else if (column.GetInteger(row) is { } integer)
            {
                json.WriteNumberValue(integer);
            }
            else
            {
                json.WriteStringValue(column.GetText(row));
            }
        }

        json.WriteEndObject();
    }

    private static void WriteGeometry(Utf8JsonWriter json, Geometry? geometry, CoordinateSystem crs)
    {
        if (geometry is null)
        {
            json.WriteNull("geometry");
            return;
        }

        geometry = crs.IsNone ? geometry : Antimeridian.Cut(geometry, crs);
        json.WriteStartObject("geometry");
        json.WriteString("type", geometry.GeometryType);
        json.WritePropertyName("coordinates");
        WriteCoordinates(json, geometry, round: !crs.IsNone);
        json.WriteEndObject();
    }

    private static void WriteCoordinates(Utf8JsonWriter json, Geometry geometry, bool round)
    {
        json.WriteStartArray();
        switch (geometry)
        {
            case Point point:
                json.WriteNumberValue(round ? Math.Round(point.X, DegreeDecimals) : point.X);
                json.WriteNumberValue(round ? Math.Round(point.Y, DegreeDecimals) : point.Y);
                break;
            case LineString line:
                Array.ForEach(line.Coordinates, vertex => WriteCoordinates(json, new Point(vertex), round));
                break;
            case Polygon polygon:
                WriteCoordinates(json, Turned(polygon.Shell, anticlockwise: true), round);
                Array.ForEach(polygon.Holes, hole => WriteCoordinates(json, Turned(hole, anticlockwise: false), round));
                break;
            case GeometryCollection parts:
                Array.ForEach(parts.Geometries, part => WriteCoordinates(json, part, round));
                break;
        }

        json.WriteEndArray();
    }

    private static Geometry Turned(Geometry ring, bool anticlockwise) => Orientation.IsCCW(ring.Coordinates) == anticlockwise ? ring : ring.Reverse();
}
