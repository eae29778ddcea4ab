namespace Geostat.Importers;

/// <summary>Fills <paramref name="values"/> with a stored row of one band, from the left edge of a block.</summary>
internal delegate void RowReader(int row, int left, Span<float> values);

/// <summary>The cells of one band by stored row and column. Blocks are decoded as they are asked for, and only the latest are kept.</summary>
internal sealed class BandCells(TiffImage image, RowReader read)
{
    /// <summary>16 MB: a row of tiles across most rasters, so that a sweep seldom decodes one twice.</summary>
    public const int KeptCells = 4 << 20;

    /// <summary>The blocks around a corner, which one interpolation may need together.</summary>
    private const int LeastKept = 4;

    private readonly Dictionary<int, float[]> _blocks = [];
    private readonly Queue<int> _order = [];
    private (int Top, int Left, float[]? Cells) _last;

    public float At(int row, int column)
    {
        (int width, int height) = (image.BlockWidth, image.BlockHeight);
        if (_last.Cells is null || (uint)(row - _last.Top) >= height || (uint)(column - _last.Left) >= width)
        {
            (int top, int left) = (row - row % height, column - column % width);
            _last = (top, left, _blocks.GetValueOrDefault(image.BlockAt(top, left)) ?? Load(top, left));
        }

        return _last.Cells![(row - _last.Top) * width + column - _last.Left];
    }

    private float[] Load(int top, int left)
    {
        long size = (long)image.BlockWidth * image.BlockHeight;
        if (_order.Count < Math.Max(LeastKept, KeptCells / size) || !_blocks.Remove(_order.Dequeue(), out float[]? cells))
        {
            cells = GC.AllocateUninitializedArray<float>((int)size);
        }

        for (int row = top; row < Math.Min((long)top + image.BlockHeight, image.Rows); row++)
        {
            read(row, left, cells.AsSpan((row - top) * image.BlockWidth, Math.Min(image.BlockWidth, image.Columns - left)));
        }

        _order.Enqueue(image.BlockAt(top, left));
        return _blocks[image.BlockAt(top, left)] = cells;
    }
}
