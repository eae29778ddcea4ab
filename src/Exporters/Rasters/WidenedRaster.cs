using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>A library user's raster of 32-bit values, as the writers take it.</summary>
internal sealed class WidenedRaster(Raster raster) : RasterSource(raster.Grid, [.. raster.Bands.Select(Describe)])
{
    public static RasterSource Of(Raster raster)
    {
        ArgumentNullException.ThrowIfNull(raster);
        string name = raster.Metadata.GetValueOrDefault("variable", "map");
        return raster.Bands.Count > 0
            ? new WidenedRaster(raster) { TimeAxis = raster.TimeAxis, Metadata = raster.Metadata, Name = name }
            : throw new ArgumentException("A raster needs a band to be written.", nameof(raster));
    }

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

    private static BandInfo Describe(RasterBand band) =>
        new(band.Name) { Unit = band.Unit, Time = band.Time, Kind = band.Name == "sd" ? BandKind.Spread : BandKind.Value };
}
