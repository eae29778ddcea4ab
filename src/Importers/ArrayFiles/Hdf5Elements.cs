using System.Reflection;
using Geostat.Geo;
using PureHDF;
using PureHDF.Filters;
using PureHDF.Selections;

namespace Geostat.Importers;

/// <summary>Reads the elements of HDF5 datasets and attributes, in either byte order and through the filters that can be undone.</summary>
internal static class Hdf5Elements
{
    private static readonly ChunkFilter[] OwnFilters = [new LzfFilter(), new SzipFilter()];

    static Hdf5Elements() => Array.ForEach(OwnFilters, H5Filter.Register);

    public static ulong AddressOf(IH5Dataset dataset) => (ulong)Hidden(Hidden(dataset, "Reference"), "Value")!;

    public static Array Read(IH5Attribute attribute, TypeCode type)
    {
        object? message = type == TypeCode.String ? null : Hidden(attribute, "Message");
        return IsBigEndian(Hidden(message, "Datatype"))
            ? ArrayVariable.FromBigEndian(((Memory<byte>)Hidden(message, "InputData")!).ToArray(), type, attribute.Type.Size)
            : Read(type, new(null, null, attribute));
    }

    /// <summary>A run of one dimension, before which all have length 1.</summary>
    public static Array Read(IH5Dataset dataset, TypeCode type, int axis, long from, long count, string name)
    {
        Selection? part = null;
        ulong[] blocks = [.. dataset.Space.Dimensions];
        if (blocks.Length > 0 && (ulong)count != blocks[axis])
        {
            var starts = new ulong[blocks.Length];
            (starts[axis], blocks[axis]) = ((ulong)from, (ulong)count);
            part = new HyperslabSelection(blocks.Length, starts, blocks);
        }

        ChunkFilter.Expect(CheckFilters(dataset, name), dataset.Type.Size);
        return IsBigEndian(Hidden(dataset, "InternalDataType"))
            ? ArrayVariable.FromBigEndian(dataset.Read<byte[]>(part), type, dataset.Type.Size)
            : Read(type, new(dataset, part, null));
    }

    /// <summary>The dataset's filters. One that cannot be undone is refused by name, since the file is not at fault.</summary>
    private static ushort[] CheckFilters(IH5Dataset dataset, string name)
    {
        var descriptions = Hidden(Hidden(dataset, "InternalFilterPipeline"), "FilterDescriptions") as Array;
        ushort[] filters = [.. descriptions?.Cast<object>().Select(filter => (ushort)Hidden(filter, "Identifier")!) ?? []];
        foreach (ushort id in filters)
        {
            string? lacking = id switch
            {
                DeflateFilter.Id or ShuffleFilter.Id or Fletcher32Filter.Id or ScaleOffsetFilter.Id => null,
                _ when Array.Exists(OwnFilters, filter => filter.FilterId == id) => null,
                NbitFilter.Id => "N-bit",
                307 => "bzip2",
                32001 or 32026 => "Blosc",
                32004 => "LZ4",
                32008 => "bitshuffle",
                32013 => "ZFP",
                32015 => "Zstandard",
                _ => $"number {id}",
            };
            if (lacking is not null)
            {
                throw new InputException($"{name} is compressed with the HDF5 filter {lacking}, which is not supported. "
                    + $"Convert the file with h5repack -f GZIP=4.");
            }
        }

        return filters;
    }

    private static bool IsBigEndian(object? type) => Hidden(Hidden(type, "BitField"), "ByteOrder")?.ToString() == "BigEndian";

    /// <summary>PureHDF knows byte orders, filters and addresses, and does not tell. Tests hold these names to the version in use.</summary>
    private static object? Hidden(object? owner, string property) =>
        owner?.GetType().GetProperty(property, BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)?.GetValue(owner);

    /// <summary>The library reads the bits as whatever type it is asked for, so that must be exactly the stored one.</summary>
    private static Array Read(TypeCode type, Elements source) => type switch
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

    /// <summary>A dataset or an attribute: the library gives the two no common interface.</summary>
    private readonly record struct Elements(IH5Dataset? Dataset, Selection? Part, IH5Attribute? Attribute)
    {
        public T[] Read<T>() => Dataset is null ? Attribute!.Read<T[]>() : Dataset.Read<T[]>(Part);
    }
}
