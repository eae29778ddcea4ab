using System.Numerics;
using Geostat.Geo;
using Parquet;
using Parquet.Schema;

namespace Geostat.Importers;

/// <summary>Holds one column of a row group, and hands it out batch by batch.</summary>
internal abstract class ParquetColumn
{
    public abstract void Load(ParquetRowGroupReader rows);

    public abstract void CopyNext(Cells cells, Batch batch);
}

/// <inheritdoc/>
/// <param name="field">The column.</param>
/// <param name="set">Stores a value, given the cells, the row in the batch, the value and the row's number in the file.</param>
internal sealed class ParquetColumn<T>(DataField field, Action<Cells, int, T, long> set) : ParquetColumn
    where T : struct
{
    private T[] _values = [];
    private int[] _levels = [];
    private int _nextRow;
    private int _nextValue;

    public override void Load(ParquetRowGroupReader rows)
    {
        int count = (int)rows.RowCount;
        if (rows.GetMetadata(field)?.MetaData?.NumValues != count)
        {
            throw new InvalidDataException($"column {field.Name} does not have as many values as its row group has rows");
        }

        if (_values.Length < count)
        {
            _values = new T[count];
            _levels = new int[field.MaxDefinitionLevel > 0 ? count : 0];
        }

        Memory<int>? levels = field.MaxDefinitionLevel > 0 ? _levels.AsMemory(0, count) : default(Memory<int>?);
        rows.ReadRawAsync(field, _values.AsMemory(0, count), levels, null, CancellationToken.None).AsTask().GetAwaiter().GetResult();
        (_nextRow, _nextValue) = (0, 0);
    }

    /// <summary>The values that are not null come packed at the front, and the levels say which rows have one.</summary>
    public override void CopyNext(Cells cells, Batch batch)
    {
        int present = field.MaxDefinitionLevel;
        for (int row = 0; row < batch.Count; row++, _nextRow++)
        {
            if (present == 0 || _levels[_nextRow] == present)
            {
                set(cells, row, _values[_nextValue++], batch.RowNumbers[row]);
            }
            else
            {
                cells.SetNull(row);
            }
        }
    }
}

/// <summary>Matches Parquet's types to ours. The library widens nothing, so each type has its own reader.</summary>
internal static class ParquetColumns
{
    /// <summary>Null for a type that has no use here, such as an interval.</summary>
    public static ColumnKind? KindOf(DataField field) => Type.GetTypeCode(field.ClrType) switch
    {
        _ when IsClock(field) => ColumnKind.Text,
        TypeCode.Boolean or (>= TypeCode.SByte and <= TypeCode.UInt64) => ColumnKind.WholeNumber,
        TypeCode.Single or TypeCode.Double or TypeCode.Decimal => ColumnKind.Number,
        TypeCode.DateTime => ColumnKind.Time,
        _ when IsHalf(field) => ColumnKind.Number,
        _ when field.ClrType == typeof(DateOnly) => ColumnKind.Time,
        _ when field.ClrType == typeof(ReadOnlyMemory<char>) || field.ClrType == typeof(ReadOnlyMemory<byte>)
            || field.ClrType == typeof(Guid) => ColumnKind.Text,
        _ => null,
    };

    public static bool IsClock(DataField field) => ClockTicksPerSecond(field) is not null;

    public static ParquetColumn Create(DataField field) => Type.GetTypeCode(field.ClrType) switch
    {
        TypeCode.Int32 when ClockTicksPerSecond(field) is { } rate =>
            new ParquetColumn<int>(field, (cells, row, value, _) => SetClock(cells, row, value / rate)),
        TypeCode.Int64 when ClockTicksPerSecond(field) is { } rate =>
            new ParquetColumn<long>(field, (cells, row, value, _) => SetClock(cells, row, value / rate)),
        TypeCode.Boolean => new ParquetColumn<bool>(field, (cells, row, value, _) => cells.Set(row, value ? 1L : 0L)),
        TypeCode.SByte => Integers<sbyte>(field),
        TypeCode.Byte => Integers<byte>(field),
        TypeCode.Int16 => Integers<short>(field),
        TypeCode.UInt16 => Integers<ushort>(field),
        TypeCode.Int32 => Integers<int>(field),
        TypeCode.UInt32 => Integers<uint>(field),
        TypeCode.Int64 => Integers<long>(field),
        TypeCode.UInt64 => new ParquetColumn<ulong>(field, (cells, row, value, _) => cells.Set(row, value)),
        TypeCode.Single => new ParquetColumn<float>(field, (cells, row, value, _) => cells.Set(row, (double)value)),
        TypeCode.Double => new ParquetColumn<double>(field, (cells, row, value, _) => cells.Set(row, value)),
        TypeCode.Decimal => new ParquetColumn<decimal>(field, (cells, row, value, _) => cells.Set(row, (double)value)),
        TypeCode.DateTime => new ParquetColumn<DateTime>(field, (cells, row, value, _) => cells.Set(row, DateText.Seconds(value))),
        _ when field.ClrType == typeof(DateOnly) => new ParquetColumn<DateOnly>(field,
            (cells, row, value, _) => cells.Set(row, DateText.Midnight(value.Year, value.Month, value.Day))),
        _ when field.ClrType == typeof(Guid) => new ParquetColumn<Guid>(field, (cells, row, value, _) => cells.Set(row, value.ToString())),
        _ when field.ClrType == typeof(ReadOnlyMemory<char>) =>
            new ParquetColumn<ReadOnlyMemory<char>>(field, (cells, row, value, _) => cells.Set(row, value.ToString())),
        _ when IsHalf(field) => new ParquetColumn<ReadOnlyMemory<byte>>(field,
            (cells, row, value, _) => cells.Set(row, (double)BitConverter.ToHalf(value.Span))),
        _ => new ParquetColumn<ReadOnlyMemory<byte>>(field, (cells, row, value, _) => cells.Set(row, value.Span)),
    };

    /// <summary>
    /// A column of dates, timestamps, decimals or small integers as the plain integers that it stores, since only those can the library
    /// read in the delta encoding of version 2 pages. Null for any other column.
    /// </summary>
    public static ParquetColumn? CreateFromIntegers(DataField field)
    {
        Parquet.Meta.SchemaElement? stored = field.SchemaElement;
        double? ticksPerSecond = (stored?.LogicalType?.TIMESTAMP?.Unit, stored?.ConvertedType) switch
        {
            ({ NANOS: not null }, _) => 1e9,
            ({ MICROS: not null }, _) or (_, Parquet.Meta.ConvertedType.TIMESTAMP_MICROS) => 1e6,
            ({ MILLIS: not null }, _) or (_, Parquet.Meta.ConvertedType.TIMESTAMP_MILLIS) => 1e3,
            _ => null,
        };
        double divisor = ticksPerSecond ?? Math.Pow(10, stored?.LogicalType?.DECIMAL?.Scale ?? stored?.Scale ?? 0);
        Action<Cells, int, long>? set = Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Decimal => (cells, row, value) => cells.Set(row, value / divisor),
            TypeCode.DateTime when ticksPerSecond is not null => (cells, row, value) => cells.Set(row, value / divisor),
            _ when KindOf(field) == ColumnKind.Time => (cells, row, value) => cells.Set(row, value * 86400.0),
            >= TypeCode.SByte and <= TypeCode.UInt16 => (cells, row, value) => cells.Set(row, value),
            _ => null,
        };
        DataField Plain<T>() => new ParquetSchema(new DataField<T>(field.Name, field.MaxDefinitionLevel > 0)).DataFields[0];
        return (stored?.Type, field.Path.Length) switch
        {
            _ when set is null => null,
            (Parquet.Meta.Type.INT32, 1) => new ParquetColumn<int>(Plain<int>(), (cells, row, value, _) => set(cells, row, value)),
            (Parquet.Meta.Type.INT64, 1) => new ParquetColumn<long>(Plain<long>(), (cells, row, value, _) => set(cells, row, value)),
            _ => null,
        };
    }

    private static bool IsHalf(DataField field) =>
        field.SchemaElement?.LogicalType?.FLOAT16 is not null && field.ClrType == typeof(ReadOnlyMemory<byte>);

    private static double? ClockTicksPerSecond(DataField field) =>
        (field.ClrType == typeof(int) || field.ClrType == typeof(long)) && field.SchemaElement?.LogicalType?.TIME?.Unit is { } unit
            ? unit switch { { MILLIS: not null } => 1e3, { MICROS: not null } => 1e6, _ => 1e9 }
            : null;

    private static void SetClock(Cells cells, int row, double seconds) => cells.Set(row, TimeAxis.Calendar.Format(seconds)[11..^1]);

    private static ParquetColumn<T> Integers<T>(DataField field)
        where T : struct, IBinaryInteger<T> =>
        new(field, (cells, row, value, _) => cells.Set(row, long.CreateTruncating(value)));
}
