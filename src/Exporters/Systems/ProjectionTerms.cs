using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>The kind of a projection parameter's unit.</summary>
internal enum TermUnit
{
    Degree,
    Length,
    Unity,
}

/// <summary>A projection parameter under its names in the EPSG registry and in GeoTIFF. Lengths are in the system's unit.</summary>
internal sealed record ProjectionTerm(int Epsg, string Name, int GeoKey, TermUnit Unit, double Value);

/// <summary>A projection as the EPSG registry and GeoTIFF spell it.</summary>
/// <param name="Method">The method's name.</param>
/// <param name="Epsg">The method's code, if it has one.</param>
/// <param name="GeoTiffCode">Its coordinate transformation code in GeoTIFF, if it has one.</param>
/// <param name="Terms">The parameters.</param>
internal sealed record ProjectionTerms(string Method, int? Epsg, int? GeoTiffCode, ProjectionTerm[] Terms)
{
    public static ProjectionTerms Of(ProjectionParameters p, double metresPerUnit)
    {
        static ProjectionTerm Angle(int epsg, string name, int key, double value) => new(epsg, name, key, TermUnit.Degree, value);
        static ProjectionTerm Ratio(int epsg, string name, int key, double value) => new(epsg, name, key, TermUnit.Unity, value);
        ProjectionTerm Length(int epsg, string name, int key, double metres) => new(epsg, name, key, TermUnit.Length, metres / metresPerUnit);

        ProjectionTerm latitude = Angle(8801, "Latitude of natural origin", 3081, p.Latitude);
        ProjectionTerm longitude = Angle(8802, "Longitude of natural origin", 3080, p.Longitude);
        ProjectionTerm scale = Ratio(8805, "Scale factor at natural origin", 3092, p.Scale);
        ProjectionTerm parallel = Angle(8823, "Latitude of 1st standard parallel", 3078, p.Parallel1);
        ProjectionTerm centreLatitude = Angle(8811, "Latitude of projection centre", 3089, p.Latitude);
        ProjectionTerm originLongitude = Angle(8833, "Longitude of origin", 3095, p.Longitude);
        ProjectionTerm[] offsets = [Length(8806, "False easting", 3082, p.FalseEasting), Length(8807, "False northing", 3083, p.FalseNorthing)];
        ProjectionTerm[] natural = [latitude, longitude, .. offsets];
        ProjectionTerm[] centred = [latitude with { GeoKey = 3089 }, longitude with { GeoKey = 3088 }, .. offsets];
        ProjectionTerm[] Conic(int latitudeKey, int longitudeKey, int eastingKey) =>
        [
            Angle(8821, "Latitude of false origin", latitudeKey, p.Latitude), Angle(8822, "Longitude of false origin", longitudeKey, p.Longitude),
            parallel, Angle(8824, "Latitude of 2nd standard parallel", 3079, p.Parallel2),
            Length(8826, "Easting at false origin", eastingKey, p.FalseEasting), Length(8827, "Northing at false origin", eastingKey + 1, p.FalseNorthing),
        ];
        ProjectionTerm[] oblique =
        [
            centreLatitude, Angle(8812, "Longitude of projection centre", 3088, p.Longitude), Angle(8813, "Azimuth of initial line", 3094, p.Azimuth),
            Angle(8814, "Angle from Rectified to Skew Grid", 3096, p.GridAngle), Ratio(8815, "Scale factor on initial line", 3093, p.Scale),
        ];
        return p.Method switch
        {
            ProjectionMethod.TransverseMercator => new("Transverse Mercator", 9807, 1, [.. natural, scale]),
            ProjectionMethod.TransverseMercatorSouth => new("Transverse Mercator (South Orientated)", 9808, 27, [.. natural, scale]),
            ProjectionMethod.LambertConic1SP => new("Lambert Conic Conformal (1SP)", 9801, 9, [.. natural, scale]),
            ProjectionMethod.LambertConic2SP => new("Lambert Conic Conformal (2SP)", 9802, 8, Conic(3085, 3084, 3086)),
            ProjectionMethod.AlbersEqualArea => new("Albers Equal Area", 9822, 11, Conic(3081, 3080, 3082)),
            ProjectionMethod.LambertAzimuthalEqualArea => new("Lambert Azimuthal Equal Area", 9820, 10, centred),
            ProjectionMethod.AzimuthalEquidistant => new("Modified Azimuthal Equidistant", 9832, 12, centred),
            ProjectionMethod.PolarStereographic when Math.Abs(p.Latitude) == 90 =>
                new("Polar Stereographic (variant A)", 9810, 15, [latitude, longitude with { GeoKey = 3095 }, scale, .. offsets]),
            ProjectionMethod.PolarStereographic =>
                new("Polar Stereographic (variant B)", 9829, 15, [Angle(8832, "Latitude of standard parallel", 3081, p.Latitude), originLongitude, .. offsets]),
            ProjectionMethod.ObliqueStereographic => new("Oblique Stereographic", 9809, 16, [.. natural, scale]),
            ProjectionMethod.Mercator when p.Parallel1 != 0 => new("Mercator (variant B)", 9805, 7, [parallel, longitude, .. offsets]),
            ProjectionMethod.Mercator => new("Mercator (variant A)", 9804, 7, [.. natural, scale]),
            ProjectionMethod.PseudoMercator => new("Popular Visualisation Pseudo Mercator", 1024, null, natural),
            ProjectionMethod.CylindricalEqualArea => new("Lambert Cylindrical Equal Area", 9835, 28, [parallel, longitude, .. offsets]),
            ProjectionMethod.Equirectangular => new("Equidistant Cylindrical", 1028, 17, [parallel, .. centred]),
            ProjectionMethod.Sinusoidal => new("Sinusoidal", null, 24, centred[1..]),
            ProjectionMethod.CassiniSoldner => new("Cassini-Soldner", 9806, 18, natural),
            ProjectionMethod.Polyconic => new("American Polyconic", 9818, 22, natural),
            ProjectionMethod.HotineNaturalOrigin => new("Hotine Oblique Mercator (variant A)", 9812, 3, [.. oblique, .. offsets]),
            ProjectionMethod.HotineCentre => new("Hotine Oblique Mercator (variant B)", 9815, 9815,
                [.. oblique, Length(8816, "Easting at projection centre", 3082, p.FalseEasting), Length(8817, "Northing at projection centre", 3083, p.FalseNorthing)]),
            ProjectionMethod.Krovak => new("Krovak (North Orientated)", 1041, null,
            [
                centreLatitude, originLongitude, Angle(1036, "Co-latitude of cone axis", 0, p.Azimuth),
                Angle(8818, "Latitude of pseudo standard parallel", 0, p.Parallel1), Ratio(8819, "Scale factor on pseudo standard parallel", 0, p.Scale), .. offsets,
            ]),
            _ => throw new NotSupportedException($"The projection {p.Method} cannot be written."),
        };
    }
}
