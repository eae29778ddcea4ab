using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The coordinate system that a CF grid mapping variable describes.</summary>
internal static class GridMapping
{
    private static readonly string[] Parameters =
    [
        "longitude_of_central_meridian", "longitude_of_projection_origin", "straight_vertical_longitude_from_pole", "latitude_of_projection_origin",
        "scale_factor_at_central_meridian", "scale_factor_at_projection_origin", "false_easting", "false_northing",
    ];

    public static CoordinateSystem? Read(List<ArrayVariable> variables, string? xUnit)
    {
        ArrayVariable? mapping = variables.Find(variable => (variable.Text("crs_wkt") ?? variable.Text("spatial_ref") ?? variable.Text("grid_mapping_name")) is not null);
        if (mapping is null)
        {
            return null;
        }

        // Weather models give x and y in kilometres, whatever the unit of the system's definition.
        double? metresPerUnit = xUnit?.ToLowerInvariant() is "km" or "kilometer" or "kilometers" or "kilometre" or "kilometres" ? 1000 : null;
        if ((mapping.Text("crs_wkt") ?? mapping.Text("spatial_ref") ?? mapping.Text("epsg_code")) is { } definition)
        {
            CoordinateSystem crs = CoordinateSystem.Parse(definition);
            return crs.MetresPerUnit is null || metresPerUnit is null ? crs : new(crs.Definition! with { Epsg = null, MetresPerUnit = metresPerUnit.Value });
        }

        double? major = mapping.Number("semi_major_axis") ?? mapping.Number("earth_radius");
        double inverseFlattening = mapping.Number("inverse_flattening") ?? (mapping.Number("semi_minor_axis") is { } minor && minor != major ? major / (major - minor) : 0) ?? 0;
        string geographic = major is null
            ? CoordinateSystem.Wgs84.Wkt
            : WktText.Geographic(major.Value, inverseFlattening, mapping.Number("longitude_of_prime_meridian") ?? 0, mapping.Numbers("towgs84"));
        string method = mapping.Text("grid_mapping_name")!;
        IEnumerable<(string, double)> parameters = Parameters.SelectMany(name => mapping.Numbers(name).Take(1).Select(value => (name, value)))
            .Concat(mapping.Numbers("standard_parallel").Select((parallel, index) => ($"standard_parallel_{index + 1}", parallel)));
        return CoordinateSystem.FromWkt(method == "latitude_longitude" ? geographic : WktText.Projected(geographic, method, parameters, metresPerUnit ?? 1));
    }
}
