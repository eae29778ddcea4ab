using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>A raster whose bands are arrays, by rows from the top.</summary>
internal sealed class MemoryRaster(Grid grid, IReadOnlyList<BandInfo> bands, IReadOnlyList<double[]> arrays) : RasterSource(grid, bands)
{
    /// <summary>A library user's raster, as the writers take it.</summary>
    public static RasterSource Of(Raster raster)
    {
        ArgumentNullException.ThrowIfNull(raster);
        if (raster.Bands.Count == 0)
        {
            throw new ArgumentException("A raster needs a band to be written.", nameof(raster));
        }

        BandInfo[] bands =
        [
            .. raster.Bands.Select(band => new BandInfo(band.Name) { Unit = band.Unit, Time = band.Time, Kind = band.Name == "sd" ? BandKind.Spread : BandKind.Value }),
        ];
        return new Widened(raster, bands) { TimeAxis = raster.TimeAxis, Metadata = raster.Metadata, Name = raster.Metadata.GetValueOrDefault("variable", "map") };
    }

    public override void Read(int band, CellWindow window, Span<double> values)
    {
        for (int row = 0; row < window.Rows; row++)
        {
            arrays[band].AsSpan((window.Row + row) * Grid.Columns + window.Column, window.Columns).CopyTo(values[(row * window.Columns)..]);
        }
    }

    private sealed class Widened(Raster raster, BandInfo[] bands) : RasterSource(raster.Grid, bands)
    {
        public override void Read(int band, CellWindow window, Span<double> values)
        {
            ReadOnlySpan<float> cells = raster.Bands[band].Values.Span;
            for (int row = 0, index = 0; row < window.Rows; row++)
            {
                foreach (float cell in cells.Slice((window.Row + row) * Grid.Columns + window.Column, window.Columns))
                {
                    values[index++] = cell;
                }
            }
        }
    }
}
