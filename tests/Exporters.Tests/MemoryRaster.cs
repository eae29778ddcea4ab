using Geostat.Geo;

namespace Geostat.Exporters.Tests;

/// <summary>A raster whose bands are arrays, by rows from the top.</summary>
internal sealed class MemoryRaster(Grid grid, IReadOnlyList<BandInfo> bands, IReadOnlyList<double[]> arrays) : RasterSource(grid, bands)
{
    public override void Read(int band, CellWindow window, Span<double> values)
    {
        for (int row = 0; row < window.Rows; row++)
        {
            arrays[band].AsSpan((window.Row + row) * Grid.Columns + window.Column, window.Columns).CopyTo(values[(row * window.Columns)..]);
        }
    }
}
