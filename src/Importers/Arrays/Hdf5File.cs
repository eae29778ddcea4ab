using Geostat.Geo;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Geostat.Importers;

/// <summary>Lists the variables of a netCDF-4 or HDF5 file, through all its groups.</summary>
internal sealed class Hdf5File
{
    private readonly NativeFile _file;
    private readonly string _name;
    private readonly List<ArrayVariable> _variables = [];
    private readonly Dictionary<NativeObjectReference1, string> _scales = [];
    private int _visited;

    private Hdf5File(NativeFile file, string name) => (_file, _name) = (file, name);

    public static List<ArrayVariable> Read(Stream stream, string name)
    {
        var file = new Hdf5File(H5File.Open(stream, leaveOpen: true), name);
        file.Visit(file._file, "", 0);
        return file._variables;
    }

    /// <summary>The library reads the bits as whatever type it is asked for, so that must be exactly the stored one.</summary>
    private static TypeCode? TypeOf(IH5DataType type) => (type.Class, type.Size) switch
    {
        (H5DataTypeClass.FloatingPoint, 4) => TypeCode.Single,
        (H5DataTypeClass.FloatingPoint, 8) => TypeCode.Double,
        (H5DataTypeClass.FixedPoint, 1) => type.FixedPoint.IsSigned ? TypeCode.SByte : TypeCode.Byte,
        (H5DataTypeClass.FixedPoint, 2) => type.FixedPoint.IsSigned ? TypeCode.Int16 : TypeCode.UInt16,
        (H5DataTypeClass.FixedPoint, 4) => type.FixedPoint.IsSigned ? TypeCode.Int32 : TypeCode.UInt32,
        (H5DataTypeClass.FixedPoint, 8) => type.FixedPoint.IsSigned ? TypeCode.Int64 : TypeCode.UInt64,
        (H5DataTypeClass.Enumerated, _) => TypeOf(type.Enumeration.BaseType),
        (H5DataTypeClass.String, _) => TypeCode.String,
        (H5DataTypeClass.VariableLength, _) when type.VariableLength.BaseType.Size == 1 => TypeCode.String,
        _ => null,
    };

    private static Array ReadElements(TypeCode type, Elements source) => type switch
    {
        TypeCode.Single => source.Read<float>(),
        TypeCode.Double => source.Read<double>(),
        TypeCode.SByte => source.Read<sbyte>(),
        TypeCode.Int16 => source.Read<short>(),
        TypeCode.UInt16 => source.Read<ushort>(),
        TypeCode.Int32 => source.Read<int>(),
        TypeCode.UInt32 => source.Read<uint>(),
        TypeCode.Int64 => source.Read<long>(),
        TypeCode.UInt64 => source.Read<ulong>(),
        TypeCode.String => source.Read<string>(),
        _ => source.Read<byte>(),
    };

    private static Array ReadSlab(IH5Dataset dataset, TypeCode type, int axis, long from, long count)
    {
        ulong[] blocks = [.. dataset.Space.Dimensions];
        if (blocks.Length == 0 || (ulong)count == blocks[axis])
        {
            return ReadElements(type, new(dataset, null, null));
        }

        var starts = new ulong[blocks.Length];
        (starts[axis], blocks[axis]) = ((ulong)from, (ulong)count);
        return ReadElements(type, new(dataset, new HyperslabSelection(blocks.Length, starts, blocks), null));
    }

    private void Visit(IH5Group group, string prefix, int depth)
    {
        foreach (IH5Object child in group.Children().OrderBy(child => child.Name, StringComparer.Ordinal))
        {
            // Links can form a cycle.
            if (depth > Limits.Nesting || ++_visited > Limits.Columns)
            {
                throw new InputException($"{_name} has groups more than {Limits.Nesting} deep or more than {Words.Count(Limits.Columns)} objects, which are the limits.");
            }

            if (child is IH5Group inner)
            {
                Visit(inner, prefix + child.Name + "/", depth + 1);
            }
            else if (child is IH5Dataset dataset && TypeOf(dataset.Type) is { } type && dataset.Space.Type != H5DataspaceType.Null)
            {
                Add(dataset, type, prefix + child.Name);
            }
        }
    }

    private void Add(IH5Dataset dataset, TypeCode type, string path)
    {
        var attributes = new Dictionary<string, object>(StringComparer.OrdinalIgnoreCase);
        NativeObjectReference1[][] scales = [];
        foreach (IH5Attribute attribute in dataset.Attributes())
        {
            if (attribute.Name == "DIMENSION_LIST")
            {
                scales = attribute.Read<NativeObjectReference1[][]>();
            }
            else if (TypeOf(attribute.Type) is { } kind && attribute.Space.Type != H5DataspaceType.Null)
            {
                Array values = ReadElements(kind, new(null, null, attribute));
                attributes[attribute.Name] = values is string[] texts ? string.Join(' ', texts) : ArrayVariable.ToDoubles(values);
            }
        }

        if (attributes.GetValueOrDefault("NAME") is string note && note.StartsWith("This is a netCDF dimension but not", StringComparison.Ordinal))
        {
            return;
        }

        bool isScale = attributes.GetValueOrDefault("CLASS") is "DIMENSION_SCALE";
        ArrayDimension[] dimensions = [.. dataset.Space.Dimensions.Select((length, axis) =>
            new ArrayDimension(scales.ElementAtOrDefault(axis) is [var scale, ..] ? ScaleName(scale) : isScale && axis == 0 ? dataset.Name : null, checked((long)length)))];
        type = type == TypeCode.String && dataset.Type.Size == 1 ? TypeCode.Char : type;
        _variables.Add(new(path, type, dimensions, attributes, (axis, from, count) => ReadSlab(dataset, type, axis, from, count)));
    }

    private string ScaleName(NativeObjectReference1 reference) =>
        _scales.TryGetValue(reference, out string? name) ? name : _scales[reference] = _file.Get(reference).Name;

    /// <summary>A dataset or an attribute: the library gives the two no common interface.</summary>
    private readonly record struct Elements(IH5Dataset? Dataset, Selection? Part, IH5Attribute? Attribute)
    {
        public T[] Read<T>() => Dataset is null ? Attribute!.Read<T[]>() : Dataset.Read<T[]>(Part);
    }
}
