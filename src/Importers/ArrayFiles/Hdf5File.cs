using System.Runtime.InteropServices;
using Geostat.Geo;
using PureHDF;
using PureHDF.VOL.Native;

namespace Geostat.Importers;

/// <summary>Lists the variables of a netCDF-4 or HDF5 file, through all its groups.</summary>
internal sealed class Hdf5File
{
    private readonly string _name;

    /// <summary>Each variable, with the addresses of the scales that are attached to its dimensions.</summary>
    private readonly List<(ArrayVariable Variable, ulong[][] Scales)> _variables = [];

    /// <summary>The scales' names by address. The library would search the whole file for each.</summary>
    private readonly Dictionary<ulong, string> _scales = [];

    /// <summary>The addresses of the scales whose dimensions are unlimited.</summary>
    private readonly HashSet<ulong> _unlimited = [];
    private int _visited;

    private Hdf5File(string name) => _name = name;

    public static List<ArrayVariable> Read(Stream stream, string name)
    {
        var file = new Hdf5File(name);
        file.Visit(H5File.Open(stream, leaveOpen: true), "", 0);
        Dictionary<ulong, long> records = file.CountRecords();
        long[] Lengths(ArrayVariable variable, ulong[][] scales) => [.. variable.Dimensions.Select((dimension, axis) =>
            scales.ElementAtOrDefault(axis) is [var scale, ..] ? records.GetValueOrDefault(scale, dimension.Length) : dimension.Length)];
        return file._variables.ConvertAll(
            each => file.WithNamedDimensions(each.Variable, each.Scales).PaddedTo(Lengths(each.Variable, each.Scales)));
    }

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

    private void Visit(IH5Group group, string prefix, int depth)
    {
        foreach (IH5Object child in group.Children().OrderBy(child => child.Name, StringComparer.Ordinal))
        {
            // Links can form a cycle.
            if (depth > Limits.Nesting || ++_visited > Limits.Columns)
            {
                throw new InputException($"{_name} has groups more than {Limits.Nesting} deep or more than {Words.Count(Limits.Columns)} "
                    + $"objects, which are the limits.");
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
        ulong[][] scales = [];
        foreach (IH5Attribute attribute in dataset.Attributes())
        {
            if (attribute.Name == "DIMENSION_LIST")
            {
                scales = Array.ConvertAll(
                    attribute.Read<NativeObjectReference1[][]>(), each => MemoryMarshal.Cast<NativeObjectReference1, ulong>(each).ToArray());
            }
            else if (TypeOf(attribute.Type) is { } kind && attribute.Space.Type != H5DataspaceType.Null)
            {
                Array values = Hdf5Elements.Read(attribute, kind);
                attributes[attribute.Name] = values is string[] texts ? string.Join(' ', texts) : values;
            }
        }

        bool isScale = attributes.GetValueOrDefault("CLASS") is "DIMENSION_SCALE";
        if (isScale)
        {
            ulong address = Hdf5Elements.AddressOf(dataset);
            _scales.TryAdd(address, dataset.Name);
            _unlimited.UnionWith(dataset.Space.MaxDimensions is [ulong.MaxValue, ..] ? [address] : []);
            scales = scales.Length == 0 ? [[address]] : scales;
        }

        if (attributes.GetValueOrDefault("NAME") is string note
            && note.StartsWith("This is a netCDF dimension but not", StringComparison.Ordinal))
        {
            return;
        }

        ArrayDimension[] dimensions = [.. dataset.Space.Dimensions.Select((length, axis) =>
            new ArrayDimension(isScale && axis == 0 ? dataset.Name : null, checked((long)length)))];
        type = type == TypeCode.String && dataset.Type.Size == 1 ? TypeCode.Char : type;
        Array ReadSlab(int axis, long from, long count) =>
            Hdf5Elements.Read(dataset, type, axis, from, count, $"{_name}: {Words.Quote(path)}");
        _variables.Add((new(path, type, dimensions, attributes, ReadSlab), scales));
    }

    /// <summary>
    /// The length of each unlimited dimension. netCDF-4 does not extend a variable to records that were never written to it.
    /// </summary>
    private Dictionary<ulong, long> CountRecords()
    {
        Dictionary<ulong, long> records = [];
        foreach ((ArrayVariable variable, ulong[][] scales) in _unlimited.Count == 0 ? [] : _variables)
        {
            foreach ((ArrayDimension dimension, ulong[] attached) in variable.Dimensions.Zip(scales))
            {
                if (attached is [var scale, ..] && _unlimited.Contains(scale))
                {
                    records[scale] = Math.Max(records.GetValueOrDefault(scale), dimension.Length);
                }
            }
        }

        return records;
    }

    /// <summary>A scale may be gone, as when a subset was copied with its attributes and without their targets.</summary>
    private ArrayVariable WithNamedDimensions(ArrayVariable variable, ulong[][] scales)
    {
        for (int axis = 0; axis < Math.Min(scales.Length, variable.Dimensions.Length); axis++)
        {
            if (scales[axis] is [var address, ..] && _scales.TryGetValue(address, out string? name))
            {
                variable.Dimensions[axis] = variable.Dimensions[axis] with { Name = name };
            }
        }

        // The precipitation missions name their dimensions in an attribute.
        return variable.WithDimensionNames(variable.Text("DimensionNames"));
    }
}
