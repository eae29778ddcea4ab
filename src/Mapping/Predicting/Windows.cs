namespace Geostat.Mapping;

/// <summary>
/// Computes a part of a grid in windows that fit the memory. Prediction points inform each other, so each window has a margin
/// of extra cells, and neighbours fade into each other across their border.
/// </summary>
internal sealed class Windows
{
    private const int Margin = 24;

    private readonly GridPlan _plan;
    private readonly CellWindow _area;
    private readonly int _across, _down;

    /// <param name="plan">The whole grid, which the margins may reach into.</param>
    /// <param name="area">The part to compute.</param>
    /// <param name="cells">The most cells of a window with its margin.</param>
    public Windows(GridPlan plan, CellWindow area, int cells)
    {
        static int Parts(int length, int longest) => (length - 1) / longest + 1;
        (_plan, _area) = (plan, area);
        int side = Math.Max((int)Math.Sqrt(cells), cells / (area.Rows + 2 * Margin));
        _across = Parts(area.Columns, side - 2 * Margin);
        _down = Parts(area.Rows, cells / (Parts(area.Columns, _across) + 2 * Margin) - 2 * Margin);
    }

    public int Count => _across * _down;

    /// <summary>Fills a raster of zeros that covers the area.</summary>
    public void Compute(Func<Target, Execution, Func<int, bool>, double[][]> predict, DiskRaster raster, Execution execution)
    {
        for (int index = 0; index < Count; index++)
        {
            execution.Report("predict", (double)index / Count);
            var part = new TileArea(Part(_area.Columns, index % _across, _across), Part(_area.Rows, index / _across, _down));

            // The margin is measured from the area's corner, like the part, and may reach beyond the area.
            int left = Math.Max(-_area.Column, part.Across.Start - Margin), top = Math.Max(-_area.Row, part.Down.Start - Margin);
            int columns = Math.Min(_plan.Grid.Columns - _area.Column, part.Across.End + Margin) - left;
            int rows = Math.Min(_plan.Grid.Rows - _area.Row, part.Down.End + Margin) - top;
            GridTarget target = _plan.Cells(new(_area.Column + left, _area.Row + top, columns, rows));
            bool IsOwn(int place) =>
                part.Across.Owns(left + target.Cells[place] % columns) && part.Down.Owns(top + target.Cells[place] / columns);
            double[][] bands = predict(target, Count == 1 ? execution : execution.Silent, IsOwn);

            CellWindow window = part.Window;
            double[] cells = new double[columns * rows];
            for (int band = 0; band < bands.Length; band++)
            {
                Array.Fill(cells, double.NaN);
                for (int place = 0; place < target.Count; place++)
                {
                    cells[target.Cells[place]] = bands[band][place];
                }

                for (int row = window.Row; row < window.Row + window.Rows; row++)
                {
                    part.Add(raster, band, row, window.Column, cells.AsSpan((row - top) * columns + window.Column - left, window.Columns));
                }
            }
        }
    }

    /// <summary>One of the equal parts of an axis. They are longer than two overlaps.</summary>
    private static Interval Part(int cells, int index, int count)
    {
        (int start, int end) = ((int)((long)cells * index / count), (int)((long)cells * (index + 1) / count));
        List<Border> borders = [new(start, Border.MostOverlap, IsEnd: false), new(end, Border.MostOverlap, IsEnd: true)];
        return new(start, end, cells, borders.FindAll(border => border.Cell > 0 && border.Cell < cells));
    }
}
