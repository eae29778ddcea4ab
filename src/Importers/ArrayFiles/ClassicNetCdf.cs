using System.Buffers.Binary;
using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads the classic netCDF formats: CDF-1, CDF-2 (64-bit offsets) and CDF-5 (64-bit data).</summary>
internal sealed class ClassicNetCdf
{
    /// <summary>By the format's type numbers, from 1.</summary>
    private static readonly (TypeCode Type, int Size)[] Types =
    [
        (TypeCode.SByte, 1), (TypeCode.Char, 1), (TypeCode.Int16, 2), (TypeCode.Int32, 4), (TypeCode.Single, 4), (TypeCode.Double, 8),
        (TypeCode.Byte, 1), (TypeCode.UInt16, 2), (TypeCode.UInt32, 4), (TypeCode.Int64, 8), (TypeCode.UInt64, 8),
    ];

    private readonly Stream _stream;
    private readonly string _name;
    private readonly long _length;
    private readonly int _version;

    /// <summary>The bytes from one record to the next: the variables along the unlimited dimension are interleaved.</summary>
    private long _recordBytes;

    private ClassicNetCdf(Stream stream, string name)
    {
        (_stream, _name, _length) = (stream, name, stream.Length);
        _version = ReadBytes(4)[3];
    }

    public static List<ArrayVariable> Read(Stream stream, string name) => new ClassicNetCdf(stream, name).ReadHeader();

    private static long Padded(long bytes) => (bytes + 3) / 4 * 4;

    private List<ArrayVariable> ReadHeader()
    {
        long records = ReadCount();
        List<ArrayDimension> dimensions = ReadList(() => new ArrayDimension(ReadName(), ReadCount()));
        int unlimited = dimensions.FindIndex(dimension => dimension.Length == 0);
        if (unlimited >= 0)
        {
            dimensions[unlimited] = dimensions[unlimited] with { Length = records };
        }

        _ = ReadAttributes();
        var extents = new List<(long Start, long Bytes, bool IsRecord)>();
        List<ArrayVariable> variables = ReadList(() =>
        {
            string name = ReadName();
            long[] ids = [.. Enumerable.Range(0, (int)Math.Min(ReadCount(), Limits.Nesting)).Select(_ => ReadCount())];
            ArrayDimension[] shape = Array.ConvertAll(
                ids, id => id < dimensions.Count ? dimensions[(int)id] : throw Corrupt("a variable has an unknown dimension"));
            Dictionary<string, object> attributes = ReadAttributes();
            (TypeCode type, int size) = ReadType();
            _ = ReadBytes(_version == 5 ? 8 : 4);
            long start = ReadInteger(_version == 1 ? 4 : 8);
            bool isRecord = ids is [var first, ..] && first == unlimited;
            double bytes = size * ArrayVariable.CellCount(isRecord ? shape[1..] : shape);
            extents.Add(
                (start, bytes <= _length || (isRecord && records == 0) ? (long)Math.Min(bytes, _length) : throw Truncated(), isRecord));
            return new ArrayVariable(name, type, shape, attributes,
                (axis, from, count) => ArrayVariable.FromBigEndian(ReadSlab(start, shape, size, isRecord, axis, from, count), type, size));
        });

        // A lone record variable is stored without padding.
        var interleaved = extents.FindAll(extent => extent.IsRecord);
        _recordBytes = interleaved.Count == 1 ? interleaved[0].Bytes : interleaved.Sum(extent => Padded(extent.Bytes));
        bool fits = extents.TrueForAll(extent => (extent.IsRecord && records == 0)
            || (double)extent.Start + extent.Bytes + (extent.IsRecord ? (records - 1.0) * _recordBytes : 0) <= _length);
        return fits ? variables : throw Truncated();
    }

    private byte[] ReadSlab(long start, ArrayDimension[] shape, int size, bool isRecord, int axis, long from, long count)
    {
        long step = (long)(size * ArrayVariable.CellCount(shape.Skip(axis + 1)));
        var bytes = new byte[checked((int)(step * count))];
        bool isScattered = isRecord && axis == 0;
        for (long i = 0; i < (isScattered ? count : 1); i++)
        {
            _stream.Position = start + (from + i) * (isScattered ? _recordBytes : step);
            _stream.ReadExactly(isScattered ? bytes.AsSpan((int)(i * step), (int)step) : bytes);
        }

        return bytes;
    }

    private Dictionary<string, object> ReadAttributes()
    {
        var attributes = new Dictionary<string, object>(StringComparer.OrdinalIgnoreCase);
        ReadList(() =>
        {
            string name = ReadName();
            (TypeCode type, int size) = ReadType();
            byte[] bytes = ReadPadded(Math.Min(ReadCount(), _length) * size);
            return attributes[name] = type == TypeCode.Char
                ? Encoding.UTF8.GetString(bytes).TrimEnd('\0')
                : ArrayVariable.FromBigEndian(bytes, type, size);
        });
        return attributes;
    }

    private List<T> ReadList<T>(Func<T> readItem)
    {
        _ = ReadInteger(4);
        long count = ReadCount();
        return count <= Limits.Columns
            ? [.. Enumerable.Range(0, (int)count).Select(_ => readItem())]
            : throw Corrupt($"it lists more than {Words.Count(Limits.Columns)} items");
    }

    private (TypeCode Type, int Size) ReadType() =>
        ReadInteger(4) is >= 1 and <= 11 and var type ? Types[type - 1] : throw Corrupt("it has an unknown type");

    private string ReadName() => Encoding.UTF8.GetString(ReadPadded(ReadCount()));

    private long ReadCount() => ReadInteger(_version == 5 ? 8 : 4);

    private long ReadInteger(int size)
    {
        long value = size == 4 ? BinaryPrimitives.ReadUInt32BigEndian(ReadBytes(4)) : BinaryPrimitives.ReadInt64BigEndian(ReadBytes(8));
        return value >= 0 ? value : throw Corrupt("it has a negative size");
    }

    private byte[] ReadPadded(long count)
    {
        byte[] bytes = ReadBytes(count);
        _ = ReadBytes(Padded(count) - count);
        return bytes;
    }

    private byte[] ReadBytes(long count)
    {
        var bytes = new byte[count <= Math.Min(_length - _stream.Position, Limits.LineBytes) ? count : throw Truncated()];
        _stream.ReadExactly(bytes);
        return bytes;
    }

    private InputException Truncated() => new($"{_name} is truncated or corrupt: it is shorter than its netCDF header says.");

    private InputException Corrupt(string cause) => new($"{_name} has a corrupt netCDF header: {cause}.");
}
