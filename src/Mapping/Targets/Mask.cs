namespace Geostat.Mapping;

/// <summary>
/// Where a grid's cells get a value: inside polygons, on the cells of a raster that are neither empty nor zero, or on one side of the
/// built-in coastline. No cell in a barrier gets one.
/// </summary>
internal sealed record Mask
{
    private const string Sea = "sea";

    private Mask()
    {
    }

    /// <summary>The polygons that bound the map: the mask's own, or else those that the field lies within.</summary>
    public Region? Outline => Polygons ?? (Raster is null ? Barriers?.Enclosure : null);

    /// <summary>The raster's name, if the mask is one.</summary>
    public string? Raster { get; private init; }

    /// <summary>The raster's cells.</summary>
    public Grid? Grid { get; private init; }

    /// <summary>True for the land, false for the sea, and null if the coastline is no mask.</summary>
    public bool? KeepsLand { get; private init; }

    public Barriers? Barriers { get; private init; }

    public CoordinateSystem Crs => Outline?.Crs ?? Grid?.Crs ?? Barriers?.Crs ?? CoordinateSystem.Wgs84;

    private Region? Polygons { get; init; }

    /// <param name="name">A file of polygons, a raster, or the word for the sea or the land.</param>
    /// <param name="assumedCrs">The system of a file that states none.</param>
    public static Mask Read(string name, CoordinateSystem? assumedCrs) => name switch
    {
        Sea or RunBarriers.Land => new() { KeepsLand = name != Sea },
        _ when RasterFile.IsRaster(name) => new() { Raster = name, Grid = RasterFile.Use(name, assumedCrs, (reader, _) => reader.Grid) },
        _ => new() { Polygons = RegionFile.Read(name, assumedCrs).Union() },
    };

    /// <summary>A mask, or none, that also leaves out some barriers, or none.</summary>
    public static Mask? Without(Mask? mask, Barriers? barriers) => barriers is null ? mask : (mask ?? new()) with { Barriers = barriers };

    public bool[] Contains(Sites sites)
    {
        bool[]? inside = Raster is null
            ? Polygons?.Contains(sites)
            : Array.ConvertAll(RasterFile.Sample(Raster, sites, interpolates: false), value => value is not (0 or double.NaN));
        (bool[]? onLand, bool[]? blocked) = (KeepsLand is null ? null : Coastline.Land.Contains(sites), Barriers?.Blocks(sites));
        return [.. Enumerable.Range(0, sites.Count).Select(i => inside?[i] != false && onLand?[i] == KeepsLand && blocked?[i] != true)];
    }
}
