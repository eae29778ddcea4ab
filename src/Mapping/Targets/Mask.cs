namespace Geostat.Mapping;

/// <summary>Where a grid's cells get a value: inside polygons, or on the cells of a raster that are neither empty nor zero.</summary>
internal sealed class Mask
{
    public Mask(Region outline) => Outline = outline;

    private Mask(string raster, Grid grid) => (Raster, Grid) = (raster, grid);

    /// <summary>The polygons; null for a raster.</summary>
    public Region? Outline { get; }

    /// <summary>The raster's name; null for polygons.</summary>
    public string? Raster { get; }

    /// <summary>The raster's cells; null for polygons.</summary>
    public Grid? Grid { get; }

    public CoordinateSystem Crs => Outline?.Crs ?? Grid!.Crs;

    /// <param name="name">A file of polygons, or a raster.</param>
    /// <param name="assumedCrs">The system of a file that states none.</param>
    public static Mask Read(string name, CoordinateSystem? assumedCrs) => RasterFile.IsRaster(name)
        ? new(name, RasterFile.Use(name, assumedCrs, (reader, _) => reader.Grid))
        : new(RegionFile.Read(name, assumedCrs).Union());

    public bool[] Contains(Sites sites) => Outline?.Contains(sites)
        ?? Array.ConvertAll(RasterFile.Sample(Raster!, sites, interpolates: false), value => value is not (0 or double.NaN));
}
