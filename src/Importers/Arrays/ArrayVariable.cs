using System.Globalization;

namespace Geostat.Importers;

/// <summary>A dimension. Plain HDF5 files do not name theirs, and those are told apart by length alone.</summary>
internal sealed record ArrayDimension(string? Name, long Length);

/// <summary>A variable of a netCDF or HDF5 file.</summary>
/// <param name="Path">Its groups and name, with no leading slash.</param>
/// <param name="Type">Its element type. <see cref="TypeCode.Char"/> is text along the last dimension.</param>
/// <param name="Dimensions">Outermost first.</param>
/// <param name="Attributes">Each a string or a double[], by name in any letter case.</param>
/// <param name="ReadSlab">The elements for a run (start, count) of one dimension, before which all have length 1. Char comes as bytes.</param>
internal sealed record ArrayVariable(string Path, TypeCode Type, ArrayDimension[] Dimensions, Dictionary<string, object> Attributes, Func<int, long, long, Array> ReadSlab)
{
    public string Name => Path[(Path.LastIndexOf('/') + 1)..];

    public string Group => Path[..^Name.Length];

    /// <summary>The dimensions along which it has cells.</summary>
    public ArrayDimension[] Shape => Type == TypeCode.Char && Dimensions.Length > 0 ? Dimensions[..^1] : Dimensions;

    public bool IsText => Type is TypeCode.Char or TypeCode.String;

    public static double CellCount(IEnumerable<ArrayDimension> dimensions) => dimensions.Aggregate(1.0, (cells, dimension) => cells * dimension.Length);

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

    public string? Text(string attribute) => (Attributes.GetValueOrDefault(attribute) as string)?.Trim();

    /// <summary>An attribute's numbers, even if they were written as text.</summary>
    public double[] Numbers(string attribute) => Attributes.GetValueOrDefault(attribute) switch
    {
        double[] numbers => numbers,
        string text when double.TryParse(text.TrimEnd('f'), NumberStyles.Float, CultureInfo.InvariantCulture, out double number) => [number],
        _ => [],
    };

    public double? Number(string attribute) => Numbers(attribute) is [var first, ..] ? first : null;
}
