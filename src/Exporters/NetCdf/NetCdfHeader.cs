using System.Buffers.Binary;
using System.Text;

namespace Geostat.Exporters;

/// <summary>The types of classic netCDF that are written, by their codes.</summary>
internal enum NetCdfType
{
    Char = 2,
    Int = 4,
    Float = 5,
    Double = 6,
}

internal sealed record NetCdfDimension(string Name, int Length);

/// <summary>An attribute with its values in the file's byte order.</summary>
internal sealed record NetCdfAttribute(string Name, NetCdfType Type, byte[] Bytes)
{
    public NetCdfAttribute(string name, string text)
        : this(name, NetCdfType.Char, Encoding.UTF8.GetBytes(text))
    {
    }

    public NetCdfAttribute(string name, params double[] numbers)
        : this(name, NetCdfType.Double, NetCdfHeader.Encode(numbers, NetCdfType.Double))
    {
    }
}

/// <summary>A variable of fixed size, and the way to write its values.</summary>
internal sealed record NetCdfVariable(string Name, NetCdfType Type, NetCdfDimension[] Dimensions, List<NetCdfAttribute> Attributes, Action<Stream> Write)
{
    public long Size => Dimensions.Aggregate((long)NetCdfHeader.SizeOf(Type), (size, dimension) => size * dimension.Length);
}

/// <summary>The header of classic netCDF: CDF-2, or CDF-5 with its 64-bit sizes.</summary>
internal sealed class NetCdfHeader(Stream stream, bool wide)
{
    private const int DimensionList = 10, VariableList = 11, AttributeList = 12;

    public static int SizeOf(NetCdfType type) => type switch { NetCdfType.Char => 1, NetCdfType.Double => 8, _ => 4 };

    /// <summary>Numbers as big-endian values of a type.</summary>
    public static byte[] Encode(ReadOnlySpan<double> numbers, NetCdfType type)
    {
        var bytes = new byte[numbers.Length * SizeOf(type)];
        for (int i = 0; i < numbers.Length; i++)
        {
            if (type == NetCdfType.Double)
            {
                BinaryPrimitives.WriteDoubleBigEndian(bytes.AsSpan(8 * i), numbers[i]);
            }
            else
            {
                int bits = type == NetCdfType.Int ? (int)numbers[i] : BitConverter.SingleToInt32Bits(SinglePrecision.Narrow(numbers[i]));
                BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(4 * i), bits);
            }
        }

        return bytes;
    }

    /// <summary>Writes the header at the start of the stream. The variables' values must follow it in their order.</summary>
    public void Write(List<NetCdfAttribute> attributes, List<NetCdfVariable> variables)
    {
        // The first pass finds the header's length, which the offsets depend on.
        Write(attributes, variables, 0);
        Write(attributes, variables, stream.Position);
    }

    private void Write(List<NetCdfAttribute> attributes, List<NetCdfVariable> variables, long offset)
    {
        List<NetCdfDimension> dimensions = [.. variables.SelectMany(variable => variable.Dimensions).Distinct()];
        stream.Position = 0;
        stream.Write(wide ? "CDF\u0005"u8 : "CDF\u0002"u8);
        WriteCount(0);
        WriteList(DimensionList, dimensions, dimension =>
        {
            WriteName(dimension.Name);
            WriteCount(dimension.Length);
        });
        WriteList(AttributeList, attributes, WriteAttribute);
        WriteList(VariableList, variables, variable =>
        {
            WriteName(variable.Name);
            WriteCount(variable.Dimensions.Length);
            Array.ForEach(variable.Dimensions, dimension => WriteCount(dimensions.IndexOf(dimension)));
            WriteList(AttributeList, variable.Attributes, WriteAttribute);
            WriteInteger((int)variable.Type, 4);
            WriteCount(variable.Size);
            WriteInteger(offset, 8);
            offset += variable.Size;
        });
    }

    private void WriteList<T>(int tag, List<T> items, Action<T> write)
    {
        WriteInteger(items.Count == 0 ? 0 : tag, 4);
        WriteCount(items.Count);
        items.ForEach(write);
    }

    private void WriteAttribute(NetCdfAttribute attribute)
    {
        WriteName(attribute.Name);
        WriteInteger((int)attribute.Type, 4);
        WriteValues(attribute.Bytes, SizeOf(attribute.Type));
    }

    private void WriteName(string name) => WriteValues(Encoding.UTF8.GetBytes(name), 1);

    private void WriteValues(byte[] bytes, int size)
    {
        WriteCount(bytes.Length / size);
        stream.Write(bytes);
        stream.Write(new byte[-bytes.Length & 3]);
    }

    private void WriteCount(long count) => WriteInteger(count, wide ? 8 : 4);

    private void WriteInteger(long value, int size)
    {
        Span<byte> bytes = stackalloc byte[8];
        BinaryPrimitives.WriteInt64BigEndian(bytes, value);
        stream.Write(bytes[^size..]);
    }
}
