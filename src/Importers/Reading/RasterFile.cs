using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads GeoTIFF rasters.</summary>
public static class RasterFile
{
    /// <summary>
    /// Reads every band with its name and unit, and the file's metadata. Scale and offset are applied, and nodata becomes NaN.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="assumedCrs">The system of a file that states none; <see cref="CoordinateSystem.None"/> by default.</param>
    /// <exception cref="InputException">The file is not a GeoTIFF along the coordinate axes, or its system is not supported.</exception>
    public static Raster Read(string path, CoordinateSystem? assumedCrs = null) => Formats.Guard(path, () =>
    {
        using var tiff = new GeoTiffReader(path, assumedCrs);
        return tiff.ReadRaster();
    });

    /// <summary>Reads only the layout of the cells.</summary>
    /// <inheritdoc cref="Read"/>
    public static Grid ReadGrid(string path, CoordinateSystem? assumedCrs = null) => Formats.Guard(path, () =>
    {
        using var tiff = new GeoTiffReader(path, assumedCrs);
        return tiff.Grid;
    });

    /// <summary>
    /// The first band at the sites, as <see cref="Raster.Sample"/> gives it, from only those parts of the file that hold them.
    /// Without interpolation a site gets the value of its own cell, as classes need.
    /// </summary>
    internal static double[] Sample(string path, Sites sites, bool interpolates = true) => Formats.Guard(path, () =>
    {
        using var tiff = new GeoTiffReader(path, sites.Crs);
        return tiff.Sample(sites, interpolates);
    });
}
