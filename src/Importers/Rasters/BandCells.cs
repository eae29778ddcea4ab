namespace Geostat.Importers;

/// <summary>Fills <paramref name="values"/> with a stored row of one band, from the left edge of a block.</summary>
internal delegate void RowReader(int row, int left, Span<double> values);

/// <summary>How a raster's cells are stored: in blocks that are decoded whole.</summary>
internal readonly record struct BlockLayout(int Columns, int Rows, int BlockWidth, int BlockHeight)
{
    public int BlocksAcross => (Columns - 1) / BlockWidth + 1;

    public int BlockAt(int row, int column) => checked(row / BlockHeight * BlocksAcross + column / BlockWidth);
}

/// <summary>The cells of one band by stored row and column. Blocks are decoded as they are asked for, and only the latest are kept.</summary>
/// <param name="layout">The blocks.</param>
/// <param name="read">Decodes their rows.</param>
/// <param name="leastKept">The blocks to keep however large they are. One interpolation may need the four around a corner.</param>
internal sealed class BandCells(BlockLayout layout, RowReader read, int leastKept = 4)
{
    /// <summary>32 MB: a row of tiles across most rasters, so that a sweep seldom decodes one twice.</summary>
    public const int KeptCells = 4 << 20;

    private readonly Dictionary<int, double[]> _blocks = [];
    private readonly Queue<int> _order = [];
    private (int Top, int Left, double[]? Cells) _last;

    public double At(int row, int column)
    {
        (int width, int height) = (layout.BlockWidth, layout.BlockHeight);
        if (_last.Cells is null || (uint)(row - _last.Top) >= height || (uint)(column - _last.Left) >= width)
        {
            (int top, int left) = (row - row % height, column - column % width);
            _last = (top, left, _blocks.GetValueOrDefault(layout.BlockAt(top, left)) ?? Load(top, left));
        }

        return _last.Cells![(row - _last.Top) * width + column - _last.Left];
    }

    private double[] Load(int top, int left)
    {
        long size = (long)layout.BlockWidth * layout.BlockHeight;
        if (_order.Count < Math.Max(leastKept, KeptCells / size) || !_blocks.Remove(_order.Dequeue(), out double[]? cells))
        {
            cells = GC.AllocateUninitializedArray<double>((int)size);
        }

        for (int row = top; row < Math.Min((long)top + layout.BlockHeight, layout.Rows); row++)
        {
            read(row, left, cells.AsSpan((row - top) * layout.BlockWidth, Math.Min(layout.BlockWidth, layout.Columns - left)));
        }

        _order.Enqueue(layout.BlockAt(top, left));
        return _blocks[layout.BlockAt(top, left)] = cells;
    }
}
