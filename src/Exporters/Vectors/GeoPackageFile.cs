using System.Buffers.Binary;
using System.Globalization;
using Geostat.Factorization;
using Geostat.Geo;
using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace Geostat.Exporters;

/// <summary>Writes an OGC GeoPackage 1.2 with one layer and its spatial index.</summary>
internal sealed class GeoPackageFile
{
    private const int MostColumns = 1998;
    private const int UndefinedCartesian = -1;
    private const int Custom = 100_000;

    private readonly SqliteConnection _database;
    private readonly Features _features;
    private readonly string _layer;
    private readonly int _system;
    private readonly WKBWriter _binary = new();
    private readonly Envelope _bounds = new();
    private long _count;

    private GeoPackageFile(SqliteConnection database, Features features)
    {
        (_database, _features) = (database, features);
        _system = features.Crs.IsNone ? UndefinedCartesian : features.Crs.Epsg ?? Custom;

        // The standard advises plain names, and SQLite and GeoPackage keep some prefixes for themselves.
        _layer = string.Concat(features.Name.Take(60).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_')).Trim('_');
        bool isReserved = _layer.Split('_')[0].ToUpperInvariant() is "SQLITE" or "RTREE" or ['G', 'P', 'K', 'G', ..];
        _layer = _layer.Length == 0 || isReserved || char.IsAsciiDigit(_layer[0]) ? ("layer_" + _layer).TrimEnd('_') : _layer;
    }

    public static void Write(OutputFile file, Features features, Execution execution)
    {
        try
        {
            string source = file.InPlaceOfDraft is null ? file.DraftPath : ":memory:";
            using var database =
                new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = source, Pooling = false }.ToString());
            database.Open();
            new GeoPackageFile(database, features).Write(execution);
            file.InPlaceOfDraft?.Write(Serialize(database));
        }
        catch (SqliteException exception)
        {
            throw file.Failure(exception.Message, exception);
        }
    }

    private static byte[] Serialize(SqliteConnection database)
    {
        nint content = SQLitePCL.raw.sqlite3_serialize(database.Handle, "main", out long size, 0);
        try
        {
            byte[] bytes = new byte[size];
            System.Runtime.InteropServices.Marshal.Copy(content, bytes, 0, bytes.Length);
            return bytes;
        }
        finally
        {
            SQLitePCL.raw.sqlite3_free(content);
        }
    }

    private static string Quote(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    private static string TypeOf(Column column) =>
        column.Kind switch { ColumnKind.Number => "DOUBLE", ColumnKind.WholeNumber => "INTEGER", ColumnKind.Time => "DATETIME", _ => "TEXT" };

    private static object? ValueOf(Column column, int row) => column.IsNull(row) ? null : column.Kind switch
    {
        ColumnKind.Number => column.GetNumber(row),
        ColumnKind.WholeNumber => column.GetInteger(row),
        ColumnKind.Time => DateTime.UnixEpoch.AddMilliseconds(Math.Round(column.GetNumber(row) * 1000)).ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture),
        _ => column.GetText(row),
    };

    private static void Run(SqliteCommand command, params ReadOnlySpan<object?> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            SqliteParameter parameter = i < command.Parameters.Count ? command.Parameters[i] : command.Parameters.Add(new SqliteParameter($"${i}", null));
            parameter.Value = values[i] ?? DBNull.Value;
        }

        command.ExecuteNonQuery();
    }

    private void Write(Execution execution)
    {
        // The draft is thrown away on any failure, so it needs no journal.
        Run("PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10200; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN;");
        Run(GeoPackageSchema.CoreTables);
        AddSystem("Undefined Cartesian SRS", UndefinedCartesian, null, "undefined");
        AddSystem("Undefined geographic SRS", 0, null, "undefined");
        AddSystem(CoordinateSystem.Wgs84.Name, 4326, 4326, CoordinateSystem.Wgs84.Wkt);
        AddSystem(_features.Crs.Name, _system, _features.Crs.Epsg, _features.Crs.Wkt);
        string geometryType = _features.Kind.ToString().ToUpperInvariant();
        foreach ((int index, FeatureBatch batch) in _features.Batches.Index())
        {
            if (index == 0)
            {
                CreateLayer(batch.Table.Columns, geometryType);
            }

            Insert(batch, execution);
        }

        // A fixed time of change keeps the bytes the same from run to run.
        object?[] bounds = _bounds.IsNull ? new object?[4] : [_bounds.MinX, _bounds.MinY, _bounds.MaxX, _bounds.MaxY];
        string description = string.Join('\n', _features.Metadata?.OrderBy(pair => pair.Key, StringComparer.Ordinal).Select(pair => $"{pair.Key}: {pair.Value}") ?? []);
        Run("INSERT INTO gpkg_contents VALUES ($0, 'features', $0, $1, '1970-01-01T00:00:00.000Z', $2, $3, $4, $5, $6)", [_layer, description, .. bounds, _system]);
        Run("INSERT INTO gpkg_geometry_columns VALUES ($0, 'geom', $1, $2, 0, 0)", _layer, geometryType, _system);
        Run("INSERT INTO gpkg_extensions VALUES ($0, 'geom', 'gpkg_rtree_index', 'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')", _layer);
        Run(GeoPackageSchema.IndexTriggers(_layer));
        Run("COMMIT");
    }

    private void AddSystem(string name, int id, int? epsg, string definition) =>
        Run("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES ($0, $1, $2, $1, $3, NULL)", name, id, epsg is null ? "NONE" : "EPSG", definition);

    private void CreateLayer(IReadOnlyList<Column> columns, string geometryType)
    {
        if (columns.Count > MostColumns)
        {
            throw new InputException($"A GeoPackage holds at most {Words.Count(MostColumns)} columns, not {Words.Count(columns.Count)}. Write .parquet or .csv instead.");
        }

        string[] names = Names.Distinct(columns.Select(column => column.Name), "fid", "geom");
        string definitions = string.Concat(columns.Select((column, index) => $", {Quote(names[index])} {TypeOf(column)}"));
        Run($"CREATE TABLE \"{_layer}\" (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {geometryType}{definitions})");
        Run($"CREATE VIRTUAL TABLE \"rtree_{_layer}_geom\" USING rtree(id, minx, maxx, miny, maxy)");
    }

    private void Insert(FeatureBatch batch, Execution execution)
    {
        var values = new object?[batch.Table.Columns.Count + 2];
        using var insert = new SqliteCommand($"INSERT INTO \"{_layer}\" VALUES ({string.Join(", ", values.Select((_, index) => $"${index}"))})", _database);
        using var index = new SqliteCommand($"INSERT INTO \"rtree_{_layer}_geom\" VALUES ($0, $1, $2, $3, $4)", _database);
        for (int row = 0; row < batch.Count; row++)
        {
            execution.Checkpoint();
            Geometry? geometry = batch.GeometryAt(row);
            (values[0], values[1]) = (++_count, geometry is null ? null : Encode(geometry));
            for (int column = 2; column < values.Length; column++)
            {
                values[column] = ValueOf(batch.Table.Columns[column - 2], row);
            }

            Run(insert, values);
            if (geometry?.EnvelopeInternal is { } box)
            {
                _bounds.ExpandToInclude(box);
                Run(index, _count, box.MinX, box.MaxX, box.MinY, box.MaxY);
            }
        }
    }

    /// <summary>Well-known binary after a little-endian header with no envelope.</summary>
    private byte[] Encode(Geometry geometry)
    {
        byte[] blob = [(byte)'G', (byte)'P', 0, 1, 0, 0, 0, 0, .. _binary.Write(geometry)];
        BinaryPrimitives.WriteInt32LittleEndian(blob.AsSpan(4), _system);
        return blob;
    }

    private void Run(string sql, params ReadOnlySpan<object?> values)
    {
        using var command = new SqliteCommand(sql, _database);
        Run(command, values);
    }
}
