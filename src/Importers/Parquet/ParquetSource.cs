using Geostat.Geo;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using Parquet;
using Parquet.Schema;

namespace Geostat.Importers;

/// <summary>A Parquet or GeoParquet file, read one row group at a time and only in the columns asked for.</summary>
internal sealed class ParquetSource : TableSource
{
    private readonly Stream _stream;
    private readonly ParquetReader _reader;
    private readonly DataField[] _fields;
    private readonly GeoParquetColumn? _geometry;

    /// <summary>The values of the columns that Spark and DuckDB store as folder names, such as year=2016.</summary>
    private readonly Dictionary<SourceColumn, string?> _partitions = [];

    private ParquetSource(InputFile file, Stream stream, ReadOptions options)
        : base(file.Name, "Parquet", options)
    {
        _stream = stream;
        _reader = ParquetReader.CreateAsync(stream).GetAwaiter().GetResult();
        _fields = _reader.Schema.GetDataFields();
        _geometry = GeoParquetColumn.Find(_reader.CustomMetadata, _fields);
        EstimatedRows = _reader.Metadata?.NumRows;
        for (int index = 0; index < _fields.Length; index++)
        {
            DataField field = _fields[index];
            if (IsRunLengthBoolean(field))
            {
                Note("column-unreadable",
                    $"The column {Words.Quote(field.Name)} is left out: true/false values in version 2 data pages cannot be read.");
            }
            else if (field.MaxRepetitionLevel == 0 && _geometry?.Owns(field) != true && ParquetColumns.KindOf(field) is { } kind)
            {
                Columns.Add(Describe(field, kind, index));
            }
        }

        Label(_reader.CustomMetadata.GetValueOrDefault);
        AddPartitions(file.DiskPath);
        if (_geometry is not null)
        {
            (Format, DefaultsToDegrees) = ("GeoParquet", true);
            AddGeometryColumns(-1, _geometry.HasZ);
        }
    }

    public static TableSource Open(InputFile file, ReadOptions options)
    {
        Stream stream = file.OpenSeekable();
        try
        {
            var tail = new byte[4];
            stream.Position = Math.Max(0, stream.Length - 4);
            stream.ReadExactly(tail);
            stream.Position = 0;
            return tail.AsSpan().SequenceEqual("PAR1"u8)
                ? new ParquetSource(file, stream, options)
                : throw new InputException($"{file.Name} is truncated: it starts as a Parquet file and does not end as one.");
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests)
    {
        var batch = new Batch(requests, this, EstimatedRows);
        var columns = new ParquetColumn?[requests.Count];
        long before = 0;
        for (int group = 0; group < _reader.RowGroupCount; group++)
        {
            using ParquetRowGroupReader rows = OpenGroup(group);
            for (int i = 0; i < requests.Count && rows.RowCount > 0; i++)
            {
                SourceColumn column = requests[i].Column;
                if (!_partitions.ContainsKey(column))
                {
                    columns[i] ??= column.IsGeometry ? CoordinateColumn(column.Role) : CreateColumn(_fields[column.Index]);
                    Load(columns[i]!, rows, column);
                }
            }

            for (long start = 0; start < rows.RowCount; start += batch.Count, before += batch.Count)
            {
                batch.Reset(before, (int)Math.Min(batch.Capacity, rows.RowCount - start));
                for (int i = 0; i < requests.Count; i++)
                {
                    columns[i]?.CopyNext(batch.Cells[i], batch);
                    for (int row = 0; columns[i] is null && row < batch.Count; row++)
                    {
                        batch.Cells[i].Set(row, _partitions[requests[i].Column]);
                    }
                }

                yield return batch;
            }
        }
    }

    public override IEnumerable<Geometry?> ReadShapes()
    {
        if (_geometry is { Wkb: null, IsPoints: false })
        {
            throw new InputException(
                $"{Name} stores its shapes in the native GeoArrow encoding, which is read only for points. Save it with WKB geometry.");
        }

        var parser = new WKBReader { IsStrict = false };
        for (int group = 0; _geometry?.Wkb is { } field && group < _reader.RowGroupCount; group++)
        {
            using ParquetRowGroupReader rows = OpenGroup(group);
            var shapes = new byte[rows.RowCount][];
            rows.ReadAsync(field, shapes.AsMemory()!).AsTask().GetAwaiter().GetResult();
            foreach (byte[]? shape in shapes)
            {
                yield return shape is null ? null : parser.Read(shape);
            }
        }
    }

    public override void Dispose()
    {
        _reader.DisposeAsync().AsTask().GetAwaiter().GetResult();
        _stream.Dispose();
        base.Dispose();
    }

    protected override CoordinateSystem? ReadCrs() => _geometry?.ReadCrs();

    private ParquetColumn CreateColumn(DataField field)
    {
        bool hasDeltas = _reader.RowGroups.Any(rows =>
            rows.GetMetadata(field)?.MetaData?.Encodings.Contains(Parquet.Meta.Encoding.DELTA_BINARY_PACKED) == true);
        return (hasDeltas ? ParquetColumns.CreateFromIntegers(field) : null) ?? ParquetColumns.Create(field);
    }

    /// <summary>The library lacks some encodings for some types, and then fails as it would on a damaged file.</summary>
    private void Load(ParquetColumn cells, ParquetRowGroupReader rows, SourceColumn column)
    {
        try
        {
            cells.Load(rows);
        }
        catch (Exception fault) when (fault is NotSupportedException or NotImplementedException && column.Index >= 0)
        {
            Parquet.Meta.ColumnMetaData? stored = rows.GetMetadata(_fields[column.Index])?.MetaData;
            throw new InputException(
                $"{Name}: the column {Words.Quote(column.Name)} has the encodings {string.Join(", ", stored?.Encodings ?? [])} and "
                + $"the compression "
                + $"{stored?.Codec}, which are not supported for its type. Save the file with version 1 pages and Snappy.",
                fault);
        }
    }

    private ParquetRowGroupReader OpenGroup(int group)
    {
        ParquetRowGroupReader rows = _reader.OpenRowGroupReader(group);
        return rows.RowCount is >= 0 and <= Limits.BlockRows
            ? rows
            : throw new InputException(
                $"{Name} has a row group of {Words.Count(rows.RowCount)} rows; the limit is {Words.Count(Limits.BlockRows)}.");
    }

    /// <summary>The library decodes these wrongly.</summary>
    private bool IsRunLengthBoolean(DataField field) => field.ClrType == typeof(bool) && _reader.RowGroups.Any(
        rows => rows.RowCount > 0 && rows.GetMetadata(field)?.MetaData?.Encodings.Contains(Parquet.Meta.Encoding.PLAIN) == false);

    private SourceColumn Describe(DataField field, ColumnKind kind, int index)
    {
        string name = string.Join('.', field.Path.ToList());
        if (kind != ColumnKind.Text)
        {
            return new(name, kind, index) { IsSingle = field.ClrType == typeof(float), IsClock = ParquetColumns.IsClock(field) };
        }

        return TextColumns.DescribeTyped(name, index, () => FirstTexts(new(name, kind, index)), isCostly: EstimatedRows > 100_000);
    }

    private void AddPartitions(string? path)
    {
        string[] folders = Path.GetDirectoryName(path)?.Split(Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar) ?? [];
        foreach (string[] pair in folders.Select(folder => folder.Split('=', 2))
            .Where(pair => pair is [{ Length: > 0 }, _] && Find(pair[0]) is null))
        {
            string? value = pair[1] is "__HIVE_DEFAULT_PARTITION__" or "NULL" ? null : Uri.UnescapeDataString(pair[1]);
            Columns.Add(TextColumns.Describe(pair[0], -1, null, value is null ? [] : [value], out _));
            Columns[^1].DecimalMark = '.';
            _partitions[Columns[^1]] = value;
        }
    }

    private ParquetColumn CoordinateColumn(ColumnRole axis) => _geometry switch
    {
        { Wkb: { } field } => new ParquetColumn<ReadOnlyMemory<byte>>(field, (cells, row, shape, number) =>
            cells.Set(row, WkbPoint.Coordinate(shape.Span, axis, out string? other) ?? throw NotPoints(number, other!))),
        { IsPoints: true } => ParquetColumns.Create(_geometry.Native[axis - ColumnRole.X]),
        _ => throw NotPoints(1, "line or polygon"),
    };
}
