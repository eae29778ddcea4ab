using System.Globalization;
using System.Runtime.InteropServices;

namespace Geostat.Importers;

/// <summary>A dimension. Plain HDF5 files do not name theirs, and those are told apart by length alone.</summary>
internal sealed record ArrayDimension(string? Name, long Length);

/// <summary>A variable of a netCDF or HDF5 file.</summary>
/// <param name="Path">Its groups and name, with no leading slash.</param>
/// <param name="Type">Its element type. <see cref="TypeCode.Char"/> is text along the last dimension.</param>
/// <param name="Dimensions">Outermost first.</param>
/// <param name="Attributes">Each a string or an array of numbers in their stored type, by name in any letter case.</param>
/// <param name="ReadSlab">
/// The elements for a run (start, count) of one dimension, before which all have length 1. Char comes as bytes.
/// </param>
internal sealed record ArrayVariable(
    string Path, TypeCode Type, ArrayDimension[] Dimensions, Dictionary<string, object> Attributes, Func<int, long, long, Array> ReadSlab)
{
    public string Name => Path[(Path.LastIndexOf('/') + 1)..];

    public string Group => Path[..^Name.Length];

    /// <summary>The dimensions along which it has cells.</summary>
    public ArrayDimension[] Shape => Type == TypeCode.Char && Dimensions.Length > 0 ? Dimensions[..^1] : Dimensions;

    public bool IsText => Type is TypeCode.Char or TypeCode.String;

    /// <summary>It is a coordinate variable: it has its one dimension's name.</summary>
    public bool IsAxis => Shape is [var only] && only.Name == Name;

    /// <summary>Its signed integers stand for unsigned ones, which the classic format lacks.</summary>
    public bool IsUnsigned => "true".Equals(Text("_Unsigned"), StringComparison.OrdinalIgnoreCase);

    public string? Unit => Text("units") ?? Text("unit");

    public static double CellCount(IEnumerable<ArrayDimension> dimensions) =>
        dimensions.Aggregate(1.0, (cells, dimension) => cells * dimension.Length);

    public static Array FromBigEndian(byte[] bytes, TypeCode type, int size)
    {
        for (int at = 0; size > 1 && at < bytes.Length; at += size)
        {
            bytes.AsSpan(at, size).Reverse();
        }

        T[] As<T>()
            where T : struct => MemoryMarshal.Cast<byte, T>(bytes).ToArray();
        return type switch
        {
            TypeCode.SByte => As<sbyte>(),
            TypeCode.Int16 => As<short>(),
            TypeCode.UInt16 => As<ushort>(),
            TypeCode.Int32 => As<int>(),
            TypeCode.UInt32 => As<uint>(),
            TypeCode.Int64 => As<long>(),
            TypeCode.UInt64 => As<ulong>(),
            TypeCode.Single => As<float>(),
            TypeCode.Double => As<double>(),
            _ => bytes,
        };
    }

    /// <summary>A variable whose cells are worked out from their index.</summary>
    public static ArrayVariable Computed(
        string path, ArrayDimension[] dimensions, Func<long, double> at, params (string Name, object? Value)[] attributes)
    {
        Array ReadSlab(int axis, long from, long count)
        {
            long step = (long)CellCount(dimensions.Skip(axis + 1));
            var slab = new double[step * count];
            for (int i = 0; i < slab.Length; i++)
            {
                slab[i] = at(from * step + i);
            }

            return slab;
        }

        return new ArrayVariable(path, TypeCode.Double, dimensions, [], ReadSlab).With(attributes);
    }

    public static double[] ToDoubles(Array values) => values switch
    {
        double[] doubles => doubles,
        float[] floats => Array.ConvertAll(floats, value => (double)value),

        // The runtime lets signed and unsigned arrays pass for each other, so these go by the element type.
        _ => System.Type.GetTypeCode(values.GetType().GetElementType()) switch
        {
            TypeCode.SByte => Array.ConvertAll((sbyte[])values, value => (double)value),
            TypeCode.Byte => Array.ConvertAll((byte[])values, value => (double)value),
            TypeCode.Int16 => Array.ConvertAll((short[])values, value => (double)value),
            TypeCode.UInt16 => Array.ConvertAll((ushort[])values, value => (double)value),
            TypeCode.Int32 => Array.ConvertAll((int[])values, value => (double)value),
            TypeCode.UInt32 => Array.ConvertAll((uint[])values, value => (double)value),
            TypeCode.Int64 => Array.ConvertAll((long[])values, value => (double)value),
            _ => Array.ConvertAll((ulong[])values, value => (double)value),
        },
    };

    public double CellCount() => CellCount(Shape);

    /// <summary>The variable with more attributes, or with other values for some. Null values are left out.</summary>
    public ArrayVariable With(params (string Name, object? Value)[] attributes)
    {
        var all = new Dictionary<string, object>(Attributes, StringComparer.OrdinalIgnoreCase);
        foreach ((string name, object? value) in attributes.Where(attribute => attribute.Value is not null))
        {
            all[name] = value!;
        }

        return this with { Attributes = all };
    }

    /// <summary>The variable with its dimensions named from a list with commas, if that has one name for each.</summary>
    public ArrayVariable WithDimensionNames(string? list) =>
        list?.Split(',', StringSplitOptions.TrimEntries) is { } names && names.Length == Dimensions.Length
        ? this with { Dimensions = [.. Dimensions.Select((dimension, axis) => dimension with { Name = dimension.Name ?? names[axis] })] }
        : this;

    /// <summary>The variable on dimensions that may be longer than its own, with empty cells beyond those.</summary>
    public ArrayVariable PaddedTo(long[] lengths)
    {
        if (lengths.SequenceEqual(Dimensions.Select(dimension => dimension.Length)))
        {
            return this;
        }

        ArrayDimension[] longer = [.. Dimensions.Select((dimension, axis) => dimension with { Length = lengths[axis] })];
        var stored = new Lazy<Array>(() => CellCount(Dimensions) == 0 ? Array.Empty<byte>() : ReadSlab(0, 0, Dimensions[0].Length));
        Array Padded(int axis, long from, long count)
        {
            // NaN is empty whatever the stored type, so numbers come as doubles.
            long step = (long)CellCount(longer.Skip(axis + 1));
            Array cells = IsText ? stored.Value : ToDoubles(stored.Value);
            Array slab = Type switch
            {
                TypeCode.Char => new byte[step * count],
                TypeCode.String => new string[step * count],
                _ => Enumerable.Repeat(double.NaN, checked((int)(step * count))).ToArray(),
            };
            for (int at = 0; at < slab.Length; at++)
            {
                (long rest, long index, long stride) = (from * step + at, 0, 1);
                for (int inner = lengths.Length - 1; inner >= 0 && index >= 0; inner--)
                {
                    (rest, long place) = Math.DivRem(rest, lengths[inner]);
                    (index, stride) = (place < Dimensions[inner].Length ? index + place * stride : -1, stride * Dimensions[inner].Length);
                }

                if (index >= 0)
                {
                    Array.Copy(cells, index, slab, at, 1);
                }
            }

            return slab;
        }

        return this with { Dimensions = longer, ReadSlab = Padded };
    }

    public string? Text(string attribute) => (Attributes.GetValueOrDefault(attribute) as string)?.Trim();

    /// <summary>An attribute's numbers, even if they were written as text.</summary>
    public double[] Numbers(string attribute) => Attributes.GetValueOrDefault(attribute) switch
    {
        Array numbers => ToDoubles(numbers),
        string text => ParseAll(text),
        _ => [],
    };

    public double? Number(string attribute) => Numbers(attribute) is [var first, ..] ? first : null;

    /// <summary>Nothing unless every word is a number, with or without a suffix for its type.</summary>
    private static double[] ParseAll(string text)
    {
        var numbers = new List<double>();
        foreach (string word in text.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries))
        {
            if (!double.TryParse(word.TrimEnd('f', 'b', 's'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
            {
                return [];
            }

            numbers.Add(number);
        }

        return [.. numbers];
    }
}
