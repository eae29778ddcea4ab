using System.Buffers;
using System.IO.Compression;
using Geostat.Factorization;

namespace Geostat.Exporters;

/// <summary>Where a compressed tile waits in the spool.</summary>
internal sealed record StoredTile(long Position, int Length);

/// <summary>The full image or one overview, with the row of tiles that is being filled.</summary>
internal sealed class PyramidLevel(int columns, int rows)
{
    public int Columns { get; } = columns;

    public int Rows { get; } = rows;

    /// <summary>The tiles by band, then row, then column.</summary>
    public List<StoredTile> Tiles { get; } = [];

    /// <summary>The cells of each tile in the current row of tiles.</summary>
    public double[][] Strip { get; } =
        [.. Enumerable.Range(0, TilePyramid.TilesIn(columns)).Select(_ => new double[TilePyramid.TileSize * TilePyramid.TileSize])];
}

/// <summary>A raster's compressed tiles at every scale, made in one pass over its rows.</summary>
internal sealed class TilePyramid
{
    public const int TileSize = 256;

    private const int Half = TileSize / 2;

    /// <summary>Every NaN becomes the same one, so that equal maps have equal bytes.</summary>
    private static readonly double NoData = BitConverter.UInt64BitsToDouble(0x7ff8000000000000);

    private readonly Spool _spool;
    private readonly bool _isWide;
    private readonly Execution _execution;

    private TilePyramid(int columns, int rows, bool isWide, Spool spool, Execution execution)
    {
        (_isWide, _spool, _execution) = (isWide, spool, execution);
        Levels.Add(new(columns, rows));
        while (Math.Max(columns, rows) > TileSize)
        {
            (columns, rows) = ((columns + 1) / 2, (rows + 1) / 2);
            Levels.Add(new(columns, rows));
        }
    }

    /// <summary>The full image, then each overview at half the size of the one before.</summary>
    public List<PyramidLevel> Levels { get; } = [];

    /// <summary>The statistics of each band.</summary>
    public List<BandStatistics> Statistics { get; } = [];

    public static int TilesIn(int cells) => (cells - 1) / TileSize + 1;

    public static TilePyramid Build(RasterSource source, Spool spool, Execution execution)
    {
        var pyramid = new TilePyramid(source.Grid.Columns, source.Grid.Rows, source.NeedsDoubles, spool, execution);
        double[][] strip = pyramid.Levels[0].Strip;
        int strips = TilesIn(source.Grid.Rows);
        var parts = new BandStatistics[strip.Length];
        for (int band = 0; band < source.Bands.Count; band++)
        {
            pyramid.Statistics.Add(new());
            for (int row = 0; row < strips; row++)
            {
                execution.Report("GeoTIFF", (band + (double)row / strips) / source.Bands.Count);
                execution.For(strip.Length, (column, _) =>
                    parts[column] = pyramid.Load(source, band, column * TileSize, row * TileSize, strip[column]));
                Array.ForEach(parts, pyramid.Statistics[band].Add);
                pyramid.Store(0, row);
            }
        }

        return pyramid;
    }

    /// <summary>A value as the file holds it.</summary>
    private double Stored(double value) => double.IsNaN(value) ? NoData : _isWide ? value : SinglePrecision.Narrow(value);

    private BandStatistics Load(RasterSource source, int band, int left, int top, double[] tile)
    {
        var window = new CellWindow(left, top, Math.Min(TileSize, source.Grid.Columns - left), Math.Min(TileSize, source.Grid.Rows - top));
        double[] values = ArrayPool<double>.Shared.Rent(tile.Length);
        source.Read(band, window, values.AsSpan(0, window.Columns * window.Rows));
        Array.Fill(tile, NoData);
        var statistics = new BandStatistics();
        for (int row = 0; row < window.Rows; row++)
        {
            for (int column = 0; column < window.Columns; column++)
            {
                statistics.Add(tile[row * TileSize + column] = Stored(values[row * window.Columns + column]));
            }
        }

        ArrayPool<double>.Shared.Return(values);
        return statistics;
    }

    /// <summary>Deflate after the floating-point predictor of TIFF Technical Note 3: each row as byte planes, then differences.</summary>
    private byte[] Compress(double[] tile)
    {
        using var compressed = new MemoryStream();
        using (var deflate = new ZLibStream(compressed, new ZLibCompressionOptions { CompressionLevel = 4 }, leaveOpen: true))
        {
            Span<byte> planes = stackalloc byte[TileSize * (_isWide ? sizeof(double) : sizeof(float))];
            for (int row = 0; row < TileSize; row++)
            {
                for (int column = 0; column < TileSize; column++)
                {
                    double value = tile[row * TileSize + column];
                    ulong bits = _isWide
                        ? BitConverter.DoubleToUInt64Bits(value)
                        : BitConverter.SingleToUInt32Bits(SinglePrecision.Narrow(value));
                    for (int at = planes.Length - TileSize + column; at >= 0; at -= TileSize, bits >>= 8)
                    {
                        planes[at] = (byte)bits;
                    }
                }

                for (int i = planes.Length - 1; i > 0; i--)
                {
                    planes[i] -= planes[i - 1];
                }

                deflate.Write(planes);
            }
        }

        return compressed.ToArray();
    }

    /// <summary>Puts the mean of each two by two cells into a quarter of the coarser tile.</summary>
    private void Halve(double[] tile, Span<double> quarter)
    {
        ReadOnlySpan<int> corners = [0, 1, TileSize, TileSize + 1];
        for (int row = 0; row < Half; row++)
        {
            for (int column = 0; column < Half; column++)
            {
                (double sum, int count) = (0, 0);
                foreach (int corner in corners)
                {
                    double value = tile[2 * (row * TileSize + column) + corner];
                    (sum, count) = double.IsNaN(value) ? (sum, count) : (sum + value, count + 1);
                }

                quarter[row * TileSize + column] = Stored(sum / count);
            }
        }
    }

    private void Store(int index, int row)
    {
        PyramidLevel level = Levels[index];
        PyramidLevel? coarser = index + 1 < Levels.Count ? Levels[index + 1] : null;
        if (coarser is not null && row % 2 == 0)
        {
            Array.ForEach(coarser.Strip, tile => Array.Fill(tile, NoData));
        }

        var compressed = new byte[level.Strip.Length][];
        _execution.For(compressed.Length, (column, _) =>
        {
            compressed[column] = Compress(level.Strip[column]);
            if (coarser is not null)
            {
                Halve(level.Strip[column], coarser.Strip[column / 2].AsSpan(row % 2 * Half * TileSize + column % 2 * Half));
            }
        });
        level.Tiles.AddRange(compressed.Select(bytes => new StoredTile(_spool.Append(bytes), bytes.Length)));
        if (coarser is not null && (row % 2 == 1 || row == TilesIn(level.Rows) - 1))
        {
            Store(index + 1, row / 2);
        }
    }
}
