namespace Geostat.Exporters;

/// <summary>Bytes that wait for their place in a file: in memory while they are few, then in a nameless file beside the output.</summary>
internal sealed class Spool(OutputFile output, long memoryLimit = 64 << 20) : IDisposable
{
    private static readonly long SpareMemory = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 32;

    private Stream _stream = new MemoryStream();

    /// <summary>Stores bytes and gives their position.</summary>
    public long Append(ReadOnlySpan<byte> bytes)
    {
        if (_stream is MemoryStream memory && memory.Length + bytes.Length > Math.Min(memoryLimit, SpareMemory))
        {
            // Deleted while open, it cannot outlive the process.
            string path = output.DraftPath + ".spool";
            _stream = new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
            File.Delete(path);
            memory.WriteTo(_stream);
        }

        long position = _stream.Seek(0, SeekOrigin.End);
        _stream.Write(bytes);
        return position;
    }

    public void Read(long position, Span<byte> bytes)
    {
        _stream.Position = position;
        _stream.ReadExactly(bytes);
    }

    public void Dispose() => _stream.Dispose();
}
