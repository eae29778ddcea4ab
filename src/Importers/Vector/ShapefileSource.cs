using System.Buffers.Binary;
using System.Text;
using Geostat.Geo;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Esri;
using NetTopologySuite.IO.Esri.Dbf;
using NetTopologySuite.IO.Esri.Dbf.Fields;
using NetTopologySuite.IO.Esri.Shapefiles.Readers;

namespace Geostat.Importers;

/// <summary>An ESRI shapefile with its .dbf, and its .prj and .cpg where they exist.</summary>
internal sealed class ShapefileSource : FeatureSource
{
    private readonly InputFile _shapes;
    private readonly InputFile _table;
    private readonly Encoding? _encoding;

    private ShapefileSource(InputFile file, ReadOptions options)
        : base(file.Name, "shapefile", options)
    {
        _shapes = InputPaths.Extension(file.Name) == ".shx"
            ? throw new InputException($"{file.Name} is a shapefile's index. Give the .shp file.")
            : file;
        _table = file.Sibling(".dbf") ?? throw new InputException($"{file.Name} has no .dbf file beside it, which a shapefile needs.");

        // The library knows the code pages of a table's header, but not the mark for "ANSI" that GDAL and ArcGIS write.
        string? marked = _table.Head(30) is [.., 0x57] ? "1252" : null;
        _encoding = (options.Encoding ?? file.Sibling(".cpg")?.ReadText() ?? marked) is { } name
            ? TextFile.FindEncoding(name.Replace("ANSI ", "", StringComparison.Ordinal))
            : null;
        using Stream shapes = _shapes.OpenSeekable(), table = _table.OpenSeekable();
        CheckLengths(shapes.Length, table.Length);
        using ShapefileReader reader = OpenReader(shapes, table);
        EstimatedRows = reader.RecordCount;
        foreach ((int index, DbfField field) in reader.Fields.Index())
        {
            Columns.Add(field switch
            {
                DbfNumericInt32Field or DbfNumericInt64Field or DbfLogicalField => new(field.Name, ColumnKind.WholeNumber, index),
                { FieldType: DbfType.Numeric or DbfType.Float } => new(field.Name, ColumnKind.Number, index),
                { FieldType: DbfType.Date } => new(field.Name, ColumnKind.Time, index),
                _ => DescribeText(field.Name, index),
            });
        }

        AddGeometryColumns(-1, reader.ShapeType is ShapeType.PointZM or ShapeType.MultiPointZM);
    }

    public static TableSource Open(InputFile file, ReadOptions options) => new ShapefileSource(file, options);

    protected override CoordinateSystem? ReadCrs() => _shapes.SidecarCrs();

    protected override IEnumerable<(Geometry? Shape, Func<int, object?> Cell)> Features()
    {
        using Stream shapes = _shapes.OpenSeekable(), table = _table.OpenSeekable();
        using ShapefileReader reader = OpenReader(shapes, table);
        object? Cell(int index) => reader.Fields[index].Value;
        while (reader.Read())
        {
            yield return (reader.Geometry, Cell);
        }
    }

    /// <summary>With no encoding stated, the library takes the one in the table's header.</summary>
    private ShapefileReader OpenReader(Stream shapes, Stream table) =>
        Shapefile.OpenRead(shapes, table,
            new() { Encoding = _encoding, GeometryBuilderMode = GeometryBuilderMode.IgnoreInvalidShapes });

    /// <summary>The library stops quietly at the end of a truncated file.</summary>
    private void CheckLengths(long shapeBytes, long tableBytes)
    {
        (byte[] shapes, byte[] table) = (_shapes.Head(100), _table.Head(32));
        if (shapes.Length < 100 || shapeBytes < 2L * BinaryPrimitives.ReadInt32BigEndian(shapes.AsSpan(24)))
        {
            throw new InputException($"{_shapes.Name} is truncated: it is shorter than its header says.");
        }

        if (table.Length < 32
            || tableBytes < BitConverter.ToUInt16(table, 8) + (long)BitConverter.ToUInt32(table, 4) * BitConverter.ToUInt16(table, 10))
        {
            throw new InputException($"{_table.Name} is truncated: it is shorter than its header says.");
        }
    }
}
