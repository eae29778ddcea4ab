using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Geostat.Exporters;

/// <summary>Writes a canvas as a 24-bit PNG.</summary>
internal static class PngEncoder
{
    public static void Write(Stream stream, Canvas canvas)
    {
        const byte BitDepth = 8, TrueColor = 2;
        stream.Write([0x89, .. "PNG\r\n\u001a\n"u8]);
        WriteChunk(stream, [.. "IHDR"u8, .. BigEndian((uint)canvas.Width), .. BigEndian((uint)canvas.Height), BitDepth, TrueColor, 0, 0, 0]);
        using var data = new MemoryStream();
        data.Write("IDAT"u8);
        using (var deflate = new ZLibStream(data, CompressionLevel.Optimal, leaveOpen: true))
        {
            // Filter 1 stores each byte as its difference from the pixel to its left.
            var row = new byte[1 + 3 * canvas.Width];
            row[0] = 1;
            for (int y = 0; y < canvas.Height; y++)
            {
                for (int x = 0, previous = 0; x < canvas.Width; x++)
                {
                    int pixel = canvas.Pixels[y * canvas.Width + x];
                    row[3 * x + 1] = (byte)((pixel >> 16) - (previous >> 16));
                    row[3 * x + 2] = (byte)((pixel >> 8) - (previous >> 8));
                    row[3 * x + 3] = (byte)(pixel - previous);
                    previous = pixel;
                }

                deflate.Write(row);
            }
        }

        WriteChunk(stream, data.ToArray());
        WriteChunk(stream, [.. "IEND"u8]);
    }

    private static void WriteChunk(Stream stream, byte[] typeAndData)
    {
        stream.Write(BigEndian((uint)typeAndData.Length - 4));
        stream.Write(typeAndData);
        stream.Write(BigEndian(Crc32.HashToUInt32(typeAndData)));
    }

    private static byte[] BigEndian(uint value)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
