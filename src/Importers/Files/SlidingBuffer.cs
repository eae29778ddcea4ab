namespace Geostat.Importers;

/// <summary>A window on a stream that moves forward, and grows when one item does not fit in it.</summary>
internal abstract class SlidingBuffer(Stream stream, int limit) : IDisposable
{
    private protected byte[] _buffer = new byte[1 << 16];

    /// <summary>The start of what has not been consumed.</summary>
    private protected int _position;
    private protected int _length;

    /// <summary>The window reaches the end of the stream.</summary>
    private protected bool _ended;

    public void Dispose() => stream.Dispose();

    /// <summary>Drops what is consumed and reads more; false if what remains has reached the limit.</summary>
    protected bool TryRefill()
    {
        int kept = _length - _position;
        if (kept >= limit)
        {
            return false;
        }

        byte[] target = kept > _buffer.Length / 2 && _buffer.Length < limit ? new byte[2 * _buffer.Length] : _buffer;
        Array.Copy(_buffer, _position, target, 0, kept);
        int read = stream.ReadAtLeast(target.AsSpan(kept), target.Length - kept, throwOnEndOfStream: false);
        (_buffer, _position, _length, _ended) = (target, 0, kept + read, kept + read < target.Length);
        return true;
    }
}
