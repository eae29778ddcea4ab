using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Importers;

/// <summary>Reads polygons from GeoJSON, shapefiles, GeoPackages and GeoParquet.</summary>
public static class RegionFile
{
    /// <summary>Reads each feature as a region, with its attributes. Features without a polygon are left out.</summary>
    /// <param name="path">The file.</param>
    /// <param name="assumedCrs">
    /// The system of a file that states none; usually that of the observations. GeoJSON is in longitude and latitude,
    /// unless its numbers cannot be or this is <see cref="CoordinateSystem.None"/>.
    /// </param>
    /// <param name="layer">The layer of a GeoPackage that has several.</param>
    /// <exception cref="InputException">The file cannot be read, or holds no polygon.</exception>
    public static RegionTable Read(string path, CoordinateSystem? assumedCrs = null, string? layer = null) =>
        Formats.Use(path, new() { Layer = layer }, source => Read(source, assumedCrs), wantsPolygons: true);

    /// <summary>Reads the rest of a stream that holds such a file.</summary>
    /// <exception cref="InputException">It cannot be read, or holds no polygon.</exception>
    public static RegionTable Read(Stream stream, CoordinateSystem? assumedCrs = null, string? layer = null) =>
        Dataset.Using(stream, name => Read(name, assumedCrs, layer));

    internal static RegionTable Read(TableSource source, CoordinateSystem? assumed)
    {
        Geometry?[] shapes = [.. source.ReadShapes()];
        int[] rows = [.. Enumerable.Range(0, shapes.Length).Where(row => shapes[row] is { IsEmpty: false, Dimension: Dimension.Surface })];
        if (rows.Length == 0)
        {
            throw new InputException(
                $"{source.Name} holds no polygons. Masks and regions come from GeoJSON, shapefiles, GeoPackages or GeoParquet.");
        }

        CoordinateSystem crs = CrsOf(source, rows.Select(row => shapes[row]!), assumed);
        Request[] requests = [.. source.Columns.Where(column => !column.IsGeometry).Select(Request.Verbatim)];
        ColumnBuilder[] builders = [.. requests.Select(request => new ColumnBuilder(request, 0))];
        foreach (Batch batch in requests.Length == 0 ? [] : source.Read(requests))
        {
            int[] all = [.. Enumerable.Range(0, batch.Count)];
            for (int i = 0; i < builders.Length; i++)
            {
                builders[i].Append(batch.Cells[i], all);
            }
        }

        return new(rows.Select(row => Create(source, shapes[row]!, row, crs)),
            new Table(builders.Select(builder => builder.Build())).Subset(rows));
    }

    /// <summary>The system of a file's shapes: the one that it states, or else degrees or the assumed one.</summary>
    internal static CoordinateSystem CrsOf(TableSource source, IEnumerable<Geometry> shapes, CoordinateSystem? assumed)
    {
        bool couldBeDegrees = shapes.All(shape => new Envelope(-720, 720, -90.001, 90.001).Contains(shape.EnvelopeInternal));
        return source.StatedCrs()
            ?? (source.DefaultsToDegrees && (assumed is null || (couldBeDegrees && !assumed.IsNone))
                ? CoordinateSystem.Wgs84
                : assumed ?? CoordinateSystem.None);
    }

    private static Region Create(TableSource source, Geometry shape, int row, CoordinateSystem crs)
    {
        try
        {
            return new(shape, crs);
        }
        catch (InputException fault)
        {
            throw new InputException($"{source.Name} feature {row + 1}: {fault}", fault);
        }
    }
}
