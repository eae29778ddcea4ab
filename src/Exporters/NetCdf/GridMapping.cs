using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>A coordinate system as the attributes of a grid mapping in the CF conventions (appendix F).</summary>
internal static class GridMapping
{
    public static List<NetCdfAttribute> Describe(Grid grid, CrsDefinition crs)
    {
        Ellipsoid ellipsoid = crs.Datum.Ellipsoid;
        List<NetCdfAttribute> attributes = crs.Projection is { } parameters
            ? Projection(parameters, crs.MetresPerUnit)
            : [Name("latitude_longitude")];
        attributes.AddRange(ellipsoid.InverseFlattening == 0
            ? [new("earth_radius", ellipsoid.SemiMajorAxis)]
            : [new("semi_major_axis", ellipsoid.SemiMajorAxis), new("inverse_flattening", ellipsoid.InverseFlattening)]);
        attributes.Add(new("longitude_of_prime_meridian", crs.Datum.PrimeMeridian));

        // The registry has these polar systems northing first, and their names and codes make GDAL swap the axes.
        string wkt = crs.Epsg is 5482 or 32661 or 32761
            ? new CoordinateSystem(crs with { Epsg = null, Name = "Polar stereographic" }).Wkt
            : grid.Crs.Wkt;
        attributes.Add(new("crs_wkt", wkt));

        // GDAL's own attributes. It needs the second for a grid of one row or column.
        double[] transform = [grid.XMin, grid.CellWidth, 0, grid.YMax, 0, -grid.CellHeight];
        attributes.Add(new("spatial_ref", wkt));
        attributes.Add(new("GeoTransform", string.Join(' ', transform.Select(NumberText.Format))));
        return attributes;
    }

    private static NetCdfAttribute Name(string name) => new("grid_mapping_name", name);

    /// <summary>Nothing for a projection that CF does not name: the well-known text then stands alone.</summary>
    private static List<NetCdfAttribute> Projection(ProjectionParameters p, double metresPerUnit)
    {
        NetCdfAttribute latitude = new("latitude_of_projection_origin", p.Latitude);
        NetCdfAttribute origin = new("longitude_of_projection_origin", p.Longitude);
        NetCdfAttribute meridian = new("longitude_of_central_meridian", p.Longitude);
        NetCdfAttribute scale = new("scale_factor_at_projection_origin", p.Scale);
        NetCdfAttribute parallel = new("standard_parallel", p.Parallel1);
        NetCdfAttribute parallels = new("standard_parallel", p.Parallel1, p.Parallel2);
        NetCdfAttribute parallelAtLatitude = new("standard_parallel", p.Latitude);
        List<NetCdfAttribute> own = p.Method switch
        {
            ProjectionMethod.TransverseMercator =>
                [Name("transverse_mercator"), latitude, meridian, new("scale_factor_at_central_meridian", p.Scale)],
            ProjectionMethod.LambertConic1SP when p.Scale == 1 => [Name("lambert_conformal_conic"), latitude, meridian, parallelAtLatitude],
            ProjectionMethod.LambertConic2SP => [Name("lambert_conformal_conic"), latitude, meridian, parallels],
            ProjectionMethod.AlbersEqualArea => [Name("albers_conical_equal_area"), latitude, meridian, parallels],
            ProjectionMethod.LambertAzimuthalEqualArea => [Name("lambert_azimuthal_equal_area"), latitude, origin],
            ProjectionMethod.AzimuthalEquidistant => [Name("azimuthal_equidistant"), latitude, origin],
            ProjectionMethod.PolarStereographic =>
            [
                Name("polar_stereographic"), new("latitude_of_projection_origin", Math.CopySign(90, p.Latitude)),
                new("straight_vertical_longitude_from_pole", p.Longitude), Math.Abs(p.Latitude) == 90 ? scale : parallelAtLatitude,
            ],
            ProjectionMethod.Mercator => [Name("mercator"), origin, p.Parallel1 == 0 ? scale : parallel],
            ProjectionMethod.CylindricalEqualArea => [Name("lambert_cylindrical_equal_area"), meridian, parallel],
            ProjectionMethod.Sinusoidal => [Name("sinusoidal"), origin, meridian],
            _ => [],
        };
        return own.Count == 0
            ? own
            : [.. own, new("false_easting", p.FalseEasting / metresPerUnit), new("false_northing", p.FalseNorthing / metresPerUnit)];
    }
}
