using System.Text.Json;
using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>GeoJSON: a feature collection, a feature, a bare geometry, or features one to a line. One feature is held at a time.</summary>
internal sealed class GeoJsonSource : TableSource
{
    private readonly TextFile _text;
    private string? _crs;
    private JsonElement _metadata;

    private GeoJsonSource(TextFile text, ReadOptions options)
        : base(text.File.Name, "GeoJSON", options)
    {
        (_text, DefaultsToDegrees) = (text, true);

        // Any feature may bring a new property, so the columns take a pass of their own.
        var seen = new OrderedDictionary<string, PropertySample>();
        (bool hasZ, long rows) = (false, 0);
        foreach (JsonElement feature in Features())
        {
            rows++;
            hasZ |= Member(GeometryOf(feature), "coordinates") is { ValueKind: JsonValueKind.Array } position
                && position.GetArrayLength() > 2 && position[2].ValueKind == JsonValueKind.Number;
            JsonElement properties = Member(feature, "properties");
            foreach (JsonProperty property in properties.ValueKind == JsonValueKind.Object
                ? properties.EnumerateObject()
                : Enumerable.Empty<JsonProperty>())
            {
                if (!seen.TryGetValue(property.Name, out PropertySample? sample))
                {
                    seen[property.Name] = sample = seen.Count < Limits.Columns
                        ? new()
                        : throw new InputException($"{Name} has more than {Words.Count(Limits.Columns)} properties, which is the limit.");
                }

                sample.Add(property.Value);
            }
        }

        EstimatedRows = rows;
        Columns.AddRange(seen.Select((property, index) => property.Value.ToColumn(property.Key, index)));
        Label(key => Member(_metadata, key) is { ValueKind: JsonValueKind.String } text ? text.GetString() : null);
        AddGeometryColumns(-1, hasZ);
    }

    public static TableSource Open(TextFile text, ReadOptions options) => new GeoJsonSource(text, options);

    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests) =>
        InBatches(requests, Features(), (cells, row, feature, number) =>
        Set(cells, row, cells.Column.IsGeometry
            ? CoordinateOf(GeometryOf(feature), cells.Column.Role, number)
            : Member(Member(feature, "properties"), cells.Column.Name)));

    public override IEnumerable<Geometry?> ReadShapes() => Features().Select(feature =>
        Shapes(GeometryOf(feature)).ToArray() is { Length: > 0 } shapes ? GeometryFactory.Default.BuildGeometry(shapes) : null);

    protected override CoordinateSystem? ReadCrs() => _crs is null ? null : CoordinateSystem.Parse(_crs);

    /// <summary>An undefined element if there is no such member.</summary>
    private static JsonElement Member(JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object && parent.TryGetProperty(name, out JsonElement member) ? member : default;

    private static JsonElement GeometryOf(JsonElement feature) => Member(feature, "type").ToString() == "Feature"
        || Member(feature, "geometry").ValueKind != JsonValueKind.Undefined ? Member(feature, "geometry") : feature;

    private static void Set(Cells cells, int row, JsonElement value)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Number when value.TryGetInt64(out long integer): cells.Set(row, integer); break;
            case JsonValueKind.Number: cells.Set(row, value.GetDouble()); break;
            case JsonValueKind.True or JsonValueKind.False: cells.Set(row, value.GetBoolean() ? 1L : 0L); break;
            case JsonValueKind.Null or JsonValueKind.Undefined: cells.SetNull(row); break;
            default: cells.Set(row, value.ToString() is { Length: > 0 } text ? text : null); break;
        }
    }

    private IEnumerable<JsonElement> Features()
    {
        using var reader = new FeatureReader(_text.OpenDecoded(), Name);
        while (reader.Next() is { } document)
        {
            using (document)
            {
                yield return document.RootElement;
            }
        }

        // The 2008 specification's member, which GDAL still writes for projected data.
        JsonElement crs = reader.Members.GetValueOrDefault("crs"), properties = Member(crs, "properties");
        _metadata = reader.Members.GetValueOrDefault("metadata");
        _crs = crs.ValueKind switch
        {
            JsonValueKind.Object => $"{Member(properties, "name")}{Member(properties, "code")}",
            JsonValueKind.Null => "none",
            _ => null,
        };
    }

    private JsonElement CoordinateOf(JsonElement geometry, ColumnRole axis, long row)
    {
        if (geometry.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined)
        {
            return default;
        }

        string type = Member(geometry, "type").ToString();
        JsonElement position = List(
            Member(geometry, "coordinates"), type.EndsWith("Point", StringComparison.Ordinal) ? null : NotPoints(row, Words.Quote(type)));
        if (type == "MultiPoint")
        {
            position = position.GetArrayLength() == 1 ? List(position[0]) : throw NotPoints(row, "collection of points");
        }

        return position.GetArrayLength() > axis - ColumnRole.X ? position[axis - ColumnRole.X] : default;
    }

    private JsonElement List(JsonElement element, InputException? refusal = null) =>
        refusal is null && element.ValueKind == JsonValueKind.Array
            ? element
            : throw refusal ?? new InputException($"{Name} is not valid GeoJSON: a list of coordinates is malformed.");

    private IEnumerable<Geometry> Shapes(JsonElement geometry) => Member(geometry, "type").ToString() switch
    {
        "Polygon" => [ToPolygon(Member(geometry, "coordinates"))],
        "MultiPolygon" => List(Member(geometry, "coordinates")).EnumerateArray().Select(ToPolygon),
        "LineString" => [ToLine(Member(geometry, "coordinates"))],
        "MultiLineString" => List(Member(geometry, "coordinates")).EnumerateArray().Select(ToLine),
        "GeometryCollection" => List(Member(geometry, "geometries")).EnumerateArray().SelectMany(Shapes),
        _ => [],
    };

    private Polygon ToPolygon(JsonElement rings)
    {
        LinearRing[] all = [.. List(rings).EnumerateArray().Select(ToRing)];
        return all.Length == 0 ? Polygon.Empty : new(all[0], all[1..]);
    }

    private LineString ToLine(JsonElement line) =>
        Vertices(line) is { Count: > 1 } vertices ? new(vertices.ToCoordinateArray()) : LineString.Empty;

    private CoordinateList Vertices(JsonElement line)
    {
        var vertices = new CoordinateList();
        foreach (JsonElement position in List(line).EnumerateArray())
        {
            bool isPair = List(position).GetArrayLength() >= 2 && position[0].ValueKind == JsonValueKind.Number
                && position[1].ValueKind == JsonValueKind.Number;
            vertices.Add(isPair
                ? new Coordinate(position[0].GetDouble(), position[1].GetDouble())
                : throw new InputException($"{Name} is not valid GeoJSON: a vertex is not a pair of numbers."));
        }

        return vertices;
    }

    /// <summary>A ring that was left open is closed.</summary>
    private LinearRing ToRing(JsonElement ring)
    {
        CoordinateList vertices = Vertices(ring);
        vertices.CloseRing();
        return vertices.Count >= 4
            ? new(vertices.ToCoordinateArray())
            : throw new InputException($"{Name} is not valid GeoJSON: a ring has fewer than three corners.");
    }

    /// <summary>What has been seen of one property.</summary>
    private sealed class PropertySample
    {
        private readonly List<string> _texts = [];
        private bool _hasFraction;
        private bool _hasNumber;

        public void Add(JsonElement value)
        {
            _hasNumber |= value.ValueKind is JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False;
            _hasFraction |= value.ValueKind == JsonValueKind.Number && !value.TryGetInt64(out _);
            if (value.ValueKind is JsonValueKind.String or JsonValueKind.Array or JsonValueKind.Object && _texts.Count < 50)
            {
                _texts.Add(value.ToString());
            }
        }

        public SourceColumn ToColumn(string name, int index)
        {
            if (_texts.Count == 0 || (_hasNumber && _texts.TrueForAll(NumberText.IsMissing)))
            {
                return new(name, _hasNumber && !_hasFraction ? ColumnKind.WholeNumber : ColumnKind.Number, index);
            }

            SourceColumn column = TextColumns.Describe(name, index, null, _texts, out _);
            column.Kind = column.IsNumeric ? ColumnKind.Text : column.Kind;
            column.DecimalMark ??= '.';
            return column;
        }
    }
}
