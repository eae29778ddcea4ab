using System.Runtime.InteropServices;
using System.Text;

namespace Geostat.Exporters;

/// <summary>The tags of TIFF 6.0, GeoTIFF and GDAL that are written.</summary>
internal enum TiffTag
{
    SubfileType = 254,
    Width = 256,
    Height = 257,
    BitsPerSample = 258,
    Compression = 259,
    Photometric = 262,
    SamplesPerPixel = 277,
    PlanarConfiguration = 284,
    Predictor = 317,
    TileWidth = 322,
    TileHeight = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    ExtraSamples = 338,
    SampleFormat = 339,
    PixelScale = 33550,
    TiePoint = 33922,
    GeoKeys = 34735,
    GeoDoubles = 34736,
    GeoText = 34737,
    GdalMetadata = 42112,
    GdalNoData = 42113,
}

/// <summary>One little-endian image file directory, of classic TIFF or BigTIFF. Adding a tag again replaces it.</summary>
internal sealed class TiffDirectory(bool big)
{
    private const ushort Ascii = 2, Short = 3, Long = 4, Double = 12, Long8 = 16;

    private readonly List<Entry> _entries = [];

    /// <summary>The bytes of the directory itself.</summary>
    public int EntriesSize => (big ? 8 : 2) + _entries.Count * (4 + 2 * OffsetSize) + OffsetSize;

    /// <summary>The bytes of the values that do not fit in their entries.</summary>
    public long ValuesSize => _entries.Where(entry => entry.Bytes.Length > OffsetSize).Sum(entry => entry.PaddedLength);

    private int OffsetSize => big ? 8 : 4;

    public void AddShorts(TiffTag tag, int[] values) => Add(tag, Short, Array.ConvertAll(values, value => checked((ushort)value)));

    public void AddLongs(TiffTag tag, int[] values) => Add(tag, Long, values);

    public void AddDoubles(TiffTag tag, double[] values) => Add(tag, Double, values);

    public void AddText(TiffTag tag, string text) => Add(tag, Ascii, Encoding.UTF8.GetBytes(text + '\0'));

    public void AddOffsets(TiffTag tag, long[] offsets)
    {
        if (big)
        {
            Add(tag, Long8, offsets);
        }
        else
        {
            AddLongs(tag, Array.ConvertAll(offsets, offset => (int)offset));
        }
    }

    /// <summary>Writes the directory at the writer's position and its long values at <paramref name="valuesStart"/>. The next directory follows at once.</summary>
    public void Write(BinaryWriter writer, long valuesStart, bool isLast)
    {
        Stream stream = writer.BaseStream;
        long end = stream.Position + EntriesSize;
        writer.Write(BitConverter.GetBytes((long)_entries.Count), 0, big ? 8 : 2);
        foreach (Entry entry in _entries.OrderBy(entry => (int)entry.Tag))
        {
            writer.Write((ushort)entry.Tag);
            writer.Write(entry.Type);
            WriteOffset(writer, entry.Count);
            long next = stream.Position + OffsetSize;
            if (entry.Bytes.Length > OffsetSize)
            {
                WriteOffset(writer, valuesStart);
                stream.Position = valuesStart;
                valuesStart += entry.PaddedLength;
            }

            writer.Write(entry.Bytes);
            stream.Position = next;
        }

        WriteOffset(writer, isLast ? 0 : end);
    }

    public void WriteOffset(BinaryWriter writer, long offset) => writer.Write(BitConverter.GetBytes(offset), 0, OffsetSize);

    private void Add<T>(TiffTag tag, ushort type, T[] values)
        where T : unmanaged
    {
        _entries.RemoveAll(entry => entry.Tag == tag);
        _entries.Add(new(tag, type, values.Length, MemoryMarshal.AsBytes(values.AsSpan()).ToArray()));
    }

    private sealed record Entry(TiffTag Tag, ushort Type, int Count, byte[] Bytes)
    {
        public long PaddedLength => Bytes.Length + Bytes.Length % 2;
    }
}
