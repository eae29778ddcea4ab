using NetTopologySuite.Geometries;

namespace Geostat.Geo;

/// <summary>Regions in one coordinate system, each with a row of attributes.</summary>
public sealed class RegionTable
{
    /// <summary>Joins regions to a table that has one row for each, or no columns.</summary>
    /// <exception cref="ArgumentException">There is no region, their systems differ, or the table has another length.</exception>
    public RegionTable(IEnumerable<Region> regions, Table table)
    {
        ArgumentNullException.ThrowIfNull(table);
        Regions = [.. regions];
        Table = table;
        if (Regions.Count == 0 || Regions.Any(region => region.Crs != Crs) || (table.Columns.Count > 0 && table.RowCount != Regions.Count))
        {
            throw new ArgumentException("There must be one or more regions, all in one system, with one row of the table each.", nameof(regions));
        }
    }

    /// <summary>The regions in the file's order.</summary>
    public IReadOnlyList<Region> Regions { get; }

    /// <summary>Their attributes.</summary>
    public Table Table { get; }

    /// <summary>The regions' coordinate system.</summary>
    public CoordinateSystem Crs => Regions[0].Crs;

    /// <summary>One region that covers them all, as a mask does.</summary>
    public Region Union() => new(new GeometryCollection([.. Regions.Select(region => region.Geometry)]), Crs);
}
