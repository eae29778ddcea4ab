using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The coordinate system that a CF grid mapping variable describes.</summary>
internal static class GridMapping
{
    private static readonly string[] Parameters =
    [
        "longitude_of_central_meridian", "longitude_of_projection_origin", "straight_vertical_longitude_from_pole",
        "latitude_of_projection_origin",
        "scale_factor_at_central_meridian", "scale_factor_at_projection_origin", "false_easting", "false_northing",
    ];

    /// <summary>
    /// The mapping that the value names (CF section 5.6), or else the nearest. Several that differ, with none named, are refused.
    /// </summary>
    /// <param name="value">The variable being read, if any.</param>
    /// <param name="x">The name of its projected x coordinate.</param>
    /// <param name="near">The variables of its table, nearest first.</param>
    /// <param name="all">The variables of the file.</param>
    /// <param name="names">Their index.</param>
    public static ArrayVariable? Choose(
        ArrayVariable? value, string? x, List<ArrayVariable> near, List<ArrayVariable> all, VariableIndex names)
    {
        if (value?.Text("grid_mapping") is { } text)
        {
            // The long form pairs each mapping with its coordinates: "british: x y wgs84: lat lon".
            string[] words = text.Replace(":", ": ", StringComparison.Ordinal).Split(' ', StringSplitOptions.RemoveEmptyEntries);
            int axis = Array.IndexOf(words, x);
            string? name = words.Take(Math.Max(axis, 0)).LastOrDefault(word => word.EndsWith(':')) ?? words.FirstOrDefault();
            if (name is not null && names.Resolve(value, name.TrimEnd(':')) is >= 0 and var index && IsMapping(all[index]))
            {
                return all[index];
            }
        }

        List<ArrayVariable> mappings = near.FindAll(IsMapping);
        mappings = mappings.FindAll(mapping => mapping.Group == mappings[0].Group);
        List<ArrayVariable> used = mappings.FindAll(mapping => near.Exists(other => other.Text("grid_mapping") == mapping.Name));
        mappings = used.Count > 0 ? used : mappings;
        return mappings.Count <= 1 || mappings.TrueForAll(mapping => Read(mapping, null) == Read(mappings[0], null))
            ? mappings.FirstOrDefault()
            : throw new InputException(
                $"it has the grid mappings {Words.List(mappings.ConvertAll(mapping => mapping.Name))}, and does not say which applies. "
                + $"Give the system with `Crs`.");
    }

    /// <summary>
    /// The system in the unit of the axes: weather models give x and y in kilometres, whatever the unit of the system's definition.
    /// </summary>
    public static CoordinateSystem Read(ArrayVariable mapping, string? xUnit)
    {
        double? metresPerUnit = xUnit is null ? null : Units.Factor(xUnit, "m");
        CoordinateSystem crs = Definition(mapping) is { } definition
            ? CoordinateSystem.Parse(definition)
            : FromParameters(mapping, metresPerUnit ?? 1);
        if (crs.MetresPerUnit is not { } stated || xUnit is null)
        {
            return crs;
        }

        // "feet" may stand for the survey foot, which is longer by two millionths.
        return metresPerUnit switch
        {
            null => throw new InputException(
                $"its axes are in {Words.Quote(xUnit)}, which is no known unit of length. Give their system with `Crs`."),
            { } unit when Math.Abs(unit / stated - 1) > 1e-5 => new(crs.Definition! with { Epsg = null, MetresPerUnit = unit }),
            _ => crs,
        };
    }

    private static bool IsMapping(ArrayVariable variable) =>
        variable.Text("grid_mapping_name") is not null
            || (Definition(variable) is not null && variable.Shape.All(dimension => dimension.Length == 1));

    private static string? Definition(ArrayVariable mapping) =>
        mapping.Text("crs_wkt") ?? mapping.Text("spatial_ref") ?? mapping.Text("epsg_code");

    private static CoordinateSystem FromParameters(ArrayVariable mapping, double metresPerUnit)
    {
        double? major = mapping.Number("semi_major_axis") ?? mapping.Number("earth_radius");
        double inverseFlattening = mapping.Number("inverse_flattening")
            ?? (mapping.Number("semi_minor_axis") is { } minor && minor != major ? major / (major - minor) : 0) ?? 0;
        string geographic = major is null
            ? CoordinateSystem.Wgs84.Wkt
            : WktText.Geographic(
                major.Value, inverseFlattening, mapping.Number("longitude_of_prime_meridian") ?? 0, mapping.Numbers("towgs84"));
        string method = mapping.Text("grid_mapping_name")!;
        IEnumerable<(string, double)> parameters = Parameters.SelectMany(name => mapping.Numbers(name).Take(1).Select(value => (name, value)))
            .Concat(mapping.Numbers("standard_parallel").Select((parallel, index) => ($"standard_parallel_{index + 1}", parallel)));
        return CoordinateSystem.FromWkt(
            method == "latitude_longitude" ? geographic : WktText.Projected(geographic, method, parameters, metresPerUnit));
    }
}
