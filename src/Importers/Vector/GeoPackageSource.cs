using System.Runtime.InteropServices;
using Geostat.Geo;
using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using SQLitePCL;

namespace Geostat.Importers;

/// <summary>A feature table of a GeoPackage (OGC 12-128).</summary>
internal sealed class GeoPackageSource : FeatureSource
{
    private readonly SqliteConnection _database;
    private readonly string _table;
    private readonly int _geometry = -1;
    private readonly object[] _layer;

    private GeoPackageSource(InputFile file, SqliteConnection database, ReadOptions options, bool wantsPolygons)
        : base(file.Name, "GeoPackage", options)
    {
        _database = database;
        if (Query("select 1 from sqlite_master where name = 'gpkg_geometry_columns'").Count == 0)
        {
            throw new InputException($"{Name} is an SQLite database with no GeoPackage features.");
        }

        List<object[]> layers = Query(
            "select table_name, column_name, geometry_type_name, z, organization, organization_coordsys_id, definition "
            + "from gpkg_geometry_columns left join gpkg_spatial_ref_sys using (srs_id) order by table_name");
        List<object[]> fitting = layers.FindAll(layer =>
            $"{layer[2]}".Contains(wantsPolygons ? "POLYGON" : "POINT", StringComparison.OrdinalIgnoreCase) || $"{layer[2]}" == "GEOMETRY"
            || (options.WantsLines && $"{layer[2]}".Contains("LINE", StringComparison.OrdinalIgnoreCase)));
        string name = Layers.Choose(Name,
            (options.Layer is null && fitting.Count > 0 ? fitting : layers).ConvertAll(layer => $"{layer[0]}"), options.Layer, "layer");
        _layer = layers.Find(layer => $"{layer[0]}" == name)!;
        _table = "\"" + name.Replace("\"", "\"\"", StringComparison.Ordinal) + "\"";
        List<object[]> columns = Query($"pragma table_info({_table})");
        _geometry = columns.FindIndex(column => $"{column[1]}".Equals($"{_layer[1]}", StringComparison.OrdinalIgnoreCase));
        foreach ((int index, object[] column) in columns.Index())
        {
            // The primary key is the row's number, not data.
            (string columnName, string type) = ($"{column[1]}", $"{column[2]}".ToUpperInvariant());
            if (index != _geometry && type != "BLOB" && column[5] is 0L)
            {
                Columns.Add(type switch
                {
                    _ when type.Contains("INT", StringComparison.Ordinal) || type == "BOOLEAN" =>
                        new(columnName, ColumnKind.WholeNumber, index),
                    "REAL" or "DOUBLE" or "FLOAT" or "NUMERIC" => new(columnName, ColumnKind.Number, index),
                    "DATE" or "DATETIME" => new(columnName, ColumnKind.Time, index) { IsText = true },
                    _ => DescribeText(columnName, index),
                });
            }
        }

        string[] lines = [.. Query("select table_name, description from gpkg_contents").Where(row => $"{row[0]}" == name)
            .SelectMany(row => $"{row[1]}".Split('\n'))];
        Label(key => Array.Find(lines, line => line.StartsWith(key + ": ", StringComparison.Ordinal))?[(key.Length + 2)..]);
        AddGeometryColumns(-1, _layer[3] is 1L or 2L);
    }

    public static TableSource Open(InputFile file, ReadOptions options, bool wantsPolygons)
    {
        var database = new SqliteConnection(file.DiskPath is { } path ? Address(Path.GetFullPath(path)) : "Data Source=:memory:");
        try
        {
            database.Open();
            if (file.DiskPath is null)
            {
                Load(database, file);
            }

            return new GeoPackageSource(file, database, options, wantsPolygons);
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    public override void Dispose()
    {
        _database.Dispose();
        base.Dispose();
    }

    protected override CoordinateSystem? ReadCrs()
    {
        if ($"{_layer[4]}".Equals("EPSG", StringComparison.OrdinalIgnoreCase) && _layer[5] is long code
            && EpsgTable.TryFind((int)code) is { } registered)
        {
            return new(registered);
        }

        return _layer[6] is string definition && definition != "undefined" && CoordinateSystem.FromWkt(definition) is { IsNone: false } crs
            ? crs
            : null;
    }

    protected override IEnumerable<(Geometry? Shape, Func<int, object?> Cell)> Features()
    {
        using var command = new SqliteCommand($"select * from {_table}", _database);
        using SqliteDataReader reader = command.ExecuteReader();
        var parser = new WKBReader { IsStrict = false, HandleOrdinates = Ordinates.XYZ };
        while (reader.Read())
        {
            yield return (reader.GetValue(_geometry) is byte[] blob ? parser.Read(WithoutHeader(blob)) : null, reader.GetValue);
        }
    }

    /// <summary>The well-known binary after the header, whose flags give the size of its envelope.</summary>
    private static byte[] WithoutHeader(byte[] blob)
    {
        int envelope = blob is [(byte)'G', (byte)'P', _, var flags, ..] ? flags >> 1 & 7 : -1;
        int start = 8 + envelope switch { 0 => 0, 1 => 32, 2 or 3 => 48, 4 => 64, _ => blob.Length };
        return start < blob.Length ? blob[start..] : throw new InvalidDataException("a geometry has no valid header");
    }

    private List<object[]> Query(string sql)
    {
        using var command = new SqliteCommand(sql, _database);
        using SqliteDataReader reader = command.ExecuteReader();
        var rows = new List<object[]>();
        while (reader.Read())
        {
            rows.Add(new object[reader.FieldCount]);
            reader.GetValues(rows[^1]);
        }

        return rows;
    }

    private static string Address(string path)
    {
        // Unless told that the file cannot change, SQLite wants to create a log beside one that was saved in WAL mode.
        string address = "file:" + string.Join('/', path.Split(Path.DirectorySeparatorChar).Select(Uri.EscapeDataString))
            + (File.Exists(path + "-wal") ? "" : "?immutable=1");
        return new SqliteConnectionStringBuilder { DataSource = address, Mode = SqliteOpenMode.ReadOnly, Pooling = false }.ToString();
    }

    /// <summary>Makes the bytes of a stream or an archive's member the database. SQLite frees its copy of them.</summary>
    private static void Load(SqliteConnection database, InputFile file)
    {
        using Stream stream = file.Open();
        byte[] bytes = InputFile.ReadAll(stream, file.Name);

        // These two bytes ask for a log, which a database in memory cannot have.
        bytes.AsSpan(18, 2).Fill(1);
        nint copy = raw.sqlite3_malloc64(bytes.Length);
        Marshal.Copy(bytes, 0, copy, bytes.Length);
        int flags = raw.SQLITE_DESERIALIZE_FREEONCLOSE | raw.SQLITE_DESERIALIZE_READONLY;
        int result = raw.sqlite3_deserialize(database.Handle, "main", copy, bytes.Length, bytes.Length, flags);
        SqliteException.ThrowExceptionForRC(result, database.Handle);
    }
}
