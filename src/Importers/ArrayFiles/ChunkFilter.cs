using PureHDF.Filters;

namespace Geostat.Importers;

/// <summary>A compression of HDF5 chunks that the library lacks, for reading only.</summary>
internal abstract class ChunkFilter(ushort id, string name) : IH5Filter
{
    /// <summary>
    /// The filters of the dataset that this thread is reading, in the order in which they were applied, and its element size.
    /// </summary>
    [ThreadStatic]
    private static (ushort[] Filters, int ElementSize) _dataset;

    public ushort FilterId => id;

    public string Name => name;

    public static void Expect(ushort[] filters, int elementSize) => _dataset = (filters, elementSize);

    public Memory<byte> Filter(FilterInfo info)
    {
        var chunk = new byte[info.ChunkSize];
        if (TryDecode(info.Buffer.Span, info.Parameters, chunk))
        {
            return chunk;
        }

        // A chunk that would not shrink is stored as it is, with a bit set to say so. PureHDF 2.2 takes that bit for the previous
        // filter's: it calls this filter, and skips that one.
        int place = Array.IndexOf(_dataset.Filters ?? [], id);
        if (info.Buffer.Length != info.ChunkSize || place < 0 || (place > 0 && _dataset.Filters![place - 1] != ShuffleFilter.Id))
        {
            throw new InvalidDataException($"a chunk cannot be decoded as {name}");
        }

        return place == 0 ? info.Buffer : new ShuffleFilter().Filter(info with { Parameters = [(uint)_dataset.ElementSize] });
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        throw new NotSupportedException($"{name} is only read.");

    /// <summary>Whether the bytes decode to exactly one chunk.</summary>
    protected abstract bool TryDecode(ReadOnlySpan<byte> packed, uint[] parameters, Span<byte> chunk);
}

/// <summary>LZF, which h5py offers: runs of literal bytes, and copies of earlier output.</summary>
internal sealed class LzfFilter() : ChunkFilter(32000, "LZF")
{
    protected override bool TryDecode(ReadOnlySpan<byte> packed, uint[] parameters, Span<byte> chunk)
    {
        (int from, int to) = (0, 0);
        while (from + 1 < packed.Length)
        {
            // The top three bits are 0 for literals, and otherwise a copy's length, which a further byte extends if they are 7.
            int control = packed[from++];
            int length = control >> 5;
            if (length == 0)
            {
                if (from + control >= packed.Length || !packed.Slice(from, control + 1).TryCopyTo(chunk[to..]))
                {
                    return false;
                }

                (from, to) = (from + control + 1, to + control + 1);
                continue;
            }

            length += 2 + (length == 7 ? packed[from++] : 0);
            int back = from < packed.Length ? ((control & 31) << 8) + packed[from++] + 1 : int.MaxValue;
            if (back > to || to + length > chunk.Length)
            {
                return false;
            }

            for (int end = to + length; to < end; to++)
            {
                chunk[to] = chunk[to - back];
            }
        }

        return from == packed.Length && to == chunk.Length;
    }
}
