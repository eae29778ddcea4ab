using System.Buffers.Binary;

namespace Geostat.Importers;

/// <summary>A first look at a TIFF's images, before the library is trusted with them.</summary>
internal static class TiffDirectories
{
    /// <summary>A mask follows its image, or the image's overviews.</summary>
    private const int MostImages = 64;

    /// <summary>
    /// For each image, its tags that hold one integer. The library reserves whatever memory a tag asks for, so a tag with more values
    /// than the file has bytes is refused here.
    /// </summary>
    public static List<Dictionary<int, long>> Read(Stream stream)
    {
        stream.Position = 0;
        bool isBigEndian = stream.ReadByte() == 'M';
        long Read(int size)
        {
            Span<byte> bytes = stackalloc byte[8];
            stream.ReadExactly(bytes[..size]);
            if (isBigEndian)
            {
                bytes[..size].Reverse();
            }

            return BinaryPrimitives.ReadInt64LittleEndian(bytes);
        }

        long Bounded(long count) =>
            count >= 0 && count <= stream.Length ? count : throw new InvalidDataException("its directory points past its end");
        stream.Position = 2;
        int word = Read(2) == 43 ? 8 : 4;
        if (word == 8 && isBigEndian)
        {
            throw new NotSupportedException("BigTIFF in big-endian byte order");
        }

        stream.Position = word;
        var images = new List<Dictionary<int, long>>();
        for (long start = Bounded(Read(word)); start > 0 && images.Count < MostImages; start = Bounded(Read(word)))
        {
            stream.Position = start;
            images.Add([]);
            for (long entries = Bounded(Read(word == 8 ? 8 : 2)); entries > 0; entries--)
            {
                // A short value stands at the start of the entry's last word.
                (int tag, long type, long count) = ((int)Read(2), Read(2), Bounded(Read(word)));
                int size = type == 3 ? 2 : 4;
                long value = Read(size);
                stream.Position += word - size;
                if (count == 1 && type is 3 or 4)
                {
                    images[^1][tag] = value;
                }
            }
        }

        stream.Position = 0;
        return images;
    }
}
