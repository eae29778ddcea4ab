using System.Runtime.InteropServices;
using Geostat.Geo;
using Microsoft.Win32.SafeHandles;

namespace Geostat.Exporters;

/// <summary>A raster that is built window by window in a nameless file, so that its size is bound by the disk alone. It starts as zeros.</summary>
internal sealed class DiskRaster : RasterSource, IDisposable
{
    private readonly SafeFileHandle _file;

    /// <param name="grid">The grid.</param>
    /// <param name="bands">The bands.</param>
    /// <param name="beside">The output on whose disk it lies; null for the temporary folder.</param>
    public DiskRaster(Grid grid, IReadOnlyList<BandInfo> bands, OutputFile? beside)
        : base(grid, bands)
    {
        RequireRoom(grid, bands.Count, beside);
        string path = Path.Combine(Folder(beside), $".geostat-{Random.Shared.NextInt64():x16}.cells");

        // Deleted while open, it cannot outlive the process.
        _file = File.OpenHandle(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Delete);
        File.Delete(path);
        RandomAccess.SetLength(_file, Offset(bands.Count, 0, 0));
    }

    /// <summary>Refuses a raster that the disk cannot hold, along with the output and its compressed blocks.</summary>
    public static void RequireRoom(Grid grid, int bands, OutputFile? beside)
    {
        (double needed, long free) = (2.0 * sizeof(double) * grid.CellCount * bands, new DriveInfo(Folder(beside)).AvailableFreeSpace);
        if (needed > free)
        {
            throw new InputException(
                $"{Words.Count(grid.CellCount)} cells in {Words.Count(bands)} bands would need about {needed / 1e9:N1} GB of disk in {Folder(beside)}, "
                + $"and {free / 1e9:N1} GB are free. Write to another disk, or use larger cells.");
        }
    }

    public override void Read(int band, CellWindow window, Span<double> values)
    {
        for (int row = 0; row < window.Rows; row++)
        {
            Span<byte> bytes = MemoryMarshal.AsBytes(values.Slice(row * window.Columns, window.Columns));
            for (long offset = Offset(band, window.Row + row, window.Column); !bytes.IsEmpty;)
            {
                int read = RandomAccess.Read(_file, bytes, offset);
                bytes = read > 0 ? bytes[read..] : throw new EndOfStreamException();
                offset += read;
            }
        }
    }

    /// <summary>Sets a window's values, given by rows from the top.</summary>
    public void Write(int band, CellWindow window, ReadOnlySpan<double> values)
    {
        for (int row = 0; row < window.Rows; row++)
        {
            RandomAccess.Write(_file, MemoryMarshal.AsBytes(values.Slice(row * window.Columns, window.Columns)), Offset(band, window.Row + row, window.Column));
        }
    }

    public void Dispose() => _file.Dispose();

    private static string Folder(OutputFile? beside) => beside is null ? Path.GetTempPath() : Path.GetDirectoryName(beside.DraftPath)!;

    private long Offset(int band, int row, int column) => sizeof(double) * (band * Grid.CellCount + (long)row * Grid.Columns + column);
}
