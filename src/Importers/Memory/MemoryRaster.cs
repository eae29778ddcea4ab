using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A raster in memory, as a reader.</summary>
internal sealed class MemoryRaster(string name, Raster raster, ReadOptions options) : RasterReader(name)
{
    public override string Format => "raster in memory";

    public override Grid Grid { get; } = In(raster.Grid, options.Crs ?? (raster.Grid.Crs.IsNone ? options.AssumedCrs : null));

    public override IReadOnlyList<BandLabel> Bands { get; } =
        [.. raster.Bands.Select(band => new BandLabel(band.Name) { Unit = band.Unit, Time = band.Time })];

    public override TimeAxis TimeAxis => raster.TimeAxis;

    protected override BlockLayout Layout => new(Grid.Columns, Grid.Rows, Grid.Columns, 1);

    public override Dictionary<string, string> ReadMetadata() => new(raster.Metadata);

    protected override RowReader OpenBand(int band, bool guessesNoData) => (row, left, values) =>
    {
        ReadOnlySpan<float> cells = raster.Bands[band].Values.Span[((row * Grid.Columns) + left)..];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = cells[i];
        }
    };

    private static Grid In(Grid grid, CoordinateSystem? crs) =>
        crs is null ? grid : new(crs, grid.XMin, grid.YMax, grid.CellWidth, grid.CellHeight, grid.Columns, grid.Rows);
}
