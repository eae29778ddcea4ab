using System.IO.Compression;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Decompressed bytes, refused once they outgrow their source beyond reason.</summary>
internal sealed class UnpackingStream(Stream unpacked, IDisposable owner, Func<long> packedBytes, string name) : ForwardStream
{
    private long _total;

    public static UnpackingStream Gzip(Stream packed, string name)
    {
        var watched = new GzipInput(packed, name);
        return new(new GZipStream(watched, CompressionMode.Decompress), packed, () => watched.Consumed, name);
    }

    public static bool IsExcessive(long unpacked, long packed) =>
        unpacked > Limits.FreeExpansionBytes && unpacked / Limits.ExpansionRatio > packed;

    public static InputException Excessive(string name) =>
        new($"{name} expands to more than {Limits.ExpansionRatio} times its size, which is the limit. If it is real data, unpack it first.");

    public override int Read(Span<byte> buffer)
    {
        int read = unpacked.Read(buffer);
        _total += read;
        return IsExcessive(_total, packedBytes()) ? throw Excessive(name) : read;
    }

    protected override void Dispose(bool disposing)
    {
        unpacked.Dispose();
        owner.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>
    /// GZipStream takes a truncated file for a whole one. So one stray byte is served after the end: a decoder that has
    /// finished stops at it, and one that has not asks for more.
    /// </summary>
    private sealed class GzipInput(Stream packed, string name) : ForwardStream
    {
        private bool _ended;

        public long Consumed { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            int read = packed.Read(buffer);
            Consumed += read;
            if (read > 0 || buffer.IsEmpty)
            {
                return read;
            }

            if (_ended)
            {
                throw new InputException($"{name} is truncated: its gzip data stop in the middle.");
            }

            _ended = true;
            buffer[0] = 0;
            return 1;
        }
    }
}
