using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>Reads barriers from GeoJSON, shapefiles, GeoPackages and GeoParquet.</summary>
public static class BarrierFile
{
    /// <summary>Reads all the lines and polygons of a file. Polygons that are not valid are repaired.</summary>
    /// <inheritdoc cref="RegionFile.Read(string, CoordinateSystem?, string?)" path="/param"/>
    /// <exception cref="InputException">The file cannot be read, or holds no line and no polygon.</exception>
    public static Barriers Read(string path, CoordinateSystem? assumedCrs = null, string? layer = null) =>
        Formats.Use(path, new() { Layer = layer, WantsLines = true }, source => Read(source, assumedCrs), wantsPolygons: true);

    private static Barriers Read(TableSource source, CoordinateSystem? assumed)
    {
        Geometry[] shapes =
            [.. source.ReadShapes().OfType<Geometry>().Where(shape => shape is { IsEmpty: false, Dimension: > Dimension.Point })];
        if (shapes.Length == 0)
        {
            throw new InputException(
                $"{source.Name} holds no lines or polygons. Barriers come from GeoJSON, shapefiles, GeoPackages or GeoParquet.");
        }

        CoordinateSystem crs = RegionFile.CrsOf(source, shapes, assumed);
        try
        {
            return new Barriers(new GeometryCollection(shapes), crs);
        }
        catch (InputException fault)
        {
            throw new InputException($"{source.Name}: {fault}", fault);
        }
    }
}
