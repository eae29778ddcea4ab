using System.Text.Json;
using Geostat.Geo;
using Parquet.Schema;

namespace Geostat.Importers;

/// <summary>The geometry column of a Parquet file, from GeoParquet's metadata or Parquet's own geometry types.</summary>
internal sealed class GeoParquetColumn
{
    private readonly string _name;
    private readonly string? _crs;

    private GeoParquetColumn(string name, DataField[] fields, string? crs, bool hasZ)
    {
        (_name, _crs) = (name, crs);
        DataField[] own = Array.FindAll(fields, Owns);
        Wkb = own is [{ MaxRepetitionLevel: 0 } only] && only.ClrType == typeof(ReadOnlyMemory<byte>) ? only : null;
        Native = [.. "xyz".Select(axis => Array.Find(own, field => field.Name == $"{axis}" && field.MaxRepetitionLevel == 0))
            .TakeWhile(field => field is not null)!];
        HasZ = Wkb is null ? Native.Length == 3 : hasZ;
    }

    public DataField? Wkb { get; }

    /// <summary>The x, y and perhaps z of natively encoded points.</summary>
    public DataField[] Native { get; }

    public bool IsPoints => Native.Length >= 2;

    public bool HasZ { get; }

    public static GeoParquetColumn? Find(IReadOnlyDictionary<string, string> metadata, DataField[] fields)
    {
        if (metadata.TryGetValue("geo", out string? json))
        {
            return FromMetadata(json, fields);
        }

        DataField? typed = Array.Find(fields, field => field.SchemaElement?.LogicalType is { GEOMETRY: not null } or { GEOGRAPHY: not null });
        if (typed is null)
        {
            return null;
        }

        string? crs = typed.SchemaElement!.LogicalType!.GEOMETRY?.Crs ?? typed.SchemaElement.LogicalType.GEOGRAPHY?.Crs;
        crs = crs?.Split(':', 2) switch
        {
            ["projjson", var key] => metadata.GetValueOrDefault(key, crs),
            ["srid", var code] => code == "0" ? "none" : code,
            [""] => null,
            _ => crs,
        };
        return new(typed.Name, fields, crs, hasZ: false);
    }

    public bool Owns(DataField field) => field.Path.FirstPart == _name;

    public CoordinateSystem? ReadCrs() => _crs is null ? null : CoordinateSystem.Parse(_crs);

    private static GeoParquetColumn FromMetadata(string json, DataField[] fields)
    {
        using var document = JsonDocument.Parse(json);
        string name = document.RootElement.GetProperty("primary_column").GetString()!;
        JsonElement column = document.RootElement.GetProperty("columns").GetProperty(name);

        // An absent system is longitude and latitude; a null one is unknown.
        string? crs = !column.TryGetProperty("crs", out JsonElement stated) ? null : stated.ValueKind == JsonValueKind.Null
            ? "none"
            : stated.ToString();
        bool hasZ = column.TryGetProperty("geometry_types", out JsonElement types)
            && types.ToString().Contains(" Z", StringComparison.Ordinal);
        return new(name, fields, crs, hasZ);
    }
}
