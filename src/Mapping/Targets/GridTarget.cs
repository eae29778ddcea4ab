namespace Geostat.Mapping;

/// <summary>The cells of a grid that get a value.</summary>
/// <param name="plan">The grid, with its mask and blocks.</param>
/// <param name="cells">The cells that are not left empty, ascending.</param>
/// <param name="centres">Their centres.</param>
internal sealed class GridTarget(GridPlan plan, int[] cells, Sites centres) : Target
{
    public GridPlan Plan => plan;

    public Sites Centres => centres;

    /// <summary>The number of each place's cell.</summary>
    public IReadOnlyList<int> Cells => cells;

    public override int Count => cells.Length;

    public override long Size => plan.Size;

    public override int PointsEach => plan.PointsEach;

    public override MeanAxis Area => plan.Area;

    public override string Noun => plan.Noun;

    public override Support Points(int first, int end)
    {
        Support points = new Support(centres).Slice(first, end);
        return plan.BlockSide is { } side
            ? SupportCovariates.InBlocks(Support.Blocks(points.Points, _ => (plan.Grid.CellWidth, plan.Grid.CellHeight), side))
            : points;
    }

    public override IPlaces WithSide(int side) => new GridTarget(plan with { BlockSide = side }, cells, centres);

    public override void Describe(Summary summary) => plan.Describe(summary, Size - Count);

    public override MapLayers With(Legend legend, IReadOnlyList<double[]> values)
    {
        var raster = new ScatteredCells(plan.Grid, cells, legend.Bands, values)
        {
            Name = legend.Name,
            TimeAxis = legend.TimeAxis,
            Metadata = legend.Metadata,
            IsCellMean = plan.BlockSide is not null,
        };
        return new GridLayers(legend, raster, plan.Mask?.Outline);
    }

    /// <summary>Results for some of the cells, read as a whole raster.</summary>
    private sealed class ScatteredCells(Grid grid, int[] cells, IReadOnlyList<BandInfo> bands, IReadOnlyList<double[]> results)
        : RasterSource(grid, bands)
    {
        public override void Read(int band, CellWindow window, Span<double> values)
        {
            values.Fill(double.NaN);
            double[] source = results[band];
            for (int row = 0; row < window.Rows; row++)
            {
                int first = (window.Row + row) * Grid.Columns + window.Column;
                int found = Array.BinarySearch(cells, first);
                for (int index = found < 0 ? ~found : found; index < cells.Length && cells[index] < first + window.Columns; index++)
                {
                    values[row * window.Columns + cells[index] - first] = source[index];
                }
            }
        }
    }
}
