namespace Geostat.Geo;

/// <summary>Writes OGC WKT 1 in the dialect that GDAL reads.</summary>
internal static class WktWriter
{
    public static string Write(CrsDefinition crs)
    {
        if (crs.Projection is not { } projection)
        {
            return Geographic(crs.Datum, crs.Epsg);
        }

        (string method, (string Name, double Value)[] own) = Describe(projection);
        (string Name, double Value)[] parameters =
        [
            .. own,
            ("false_easting", projection.FalseEasting / crs.MetresPerUnit),
            ("false_northing", projection.FalseNorthing / crs.MetresPerUnit),
        ];

        // WKT 1 has no name for the spherical formulas on an ellipsoid; GDAL goes by this extension.
        string extension = projection.Method == ProjectionMethod.PseudoMercator
            ? ",EXTENSION[\"PROJ4\",\"+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null +wktext +no_defs\"]"
            : "";
        string axes = projection.Method == ProjectionMethod.TransverseMercatorSouth ? ",AXIS[\"Westing\",WEST],AXIS[\"Southing\",SOUTH]" : "";

        // The registered systems on the Paris meridian are in grads, and this one is written in degrees.
        int? baseCode = crs.Datum.PrimeMeridian == 0 ? crs.Datum.Epsg : null;
        return $"PROJCS[{Quote(crs.Name)},{Geographic(crs.Datum, baseCode)},PROJECTION[\"{method}\"],"
            + string.Concat(parameters.Select(parameter => $"PARAMETER[\"{parameter.Name}\",{Words.Exact(parameter.Value)}],"))
            + $"UNIT[{Quote(crs.UnitName)},{Words.Exact(crs.MetresPerUnit)}]{axes}{extension}{Authority(crs.Epsg)}]";
    }

    private static string Geographic(Datum datum, int? epsg)
    {
        // A reader finds the shifts of a registered datum by its code.
        string toWgs84 = epsg is null && datum.Shifts is [var shift, ..]
            ? $",TOWGS84[{string.Join(',', new[] { shift.X, shift.Y, shift.Z, shift.RotationX, shift.RotationY, shift.RotationZ, shift.Scale }.Select(Words.Exact))}]"
            : "";
        Ellipsoid ellipsoid = datum.Ellipsoid;
        return $"GEOGCS[{Quote(datum.SystemName)},DATUM[{Quote(datum.Name)},"
            + $"SPHEROID[{Quote(ellipsoid.Name)},{Words.Exact(ellipsoid.SemiMajorAxis)},{Words.Exact(ellipsoid.InverseFlattening)}]{toWgs84}],"
            + $"PRIMEM[\"{(datum.PrimeMeridian == 0 ? "Greenwich" : "Reference meridian")}\",{Words.Exact(datum.PrimeMeridian)}],"
            + $"UNIT[\"degree\",0.0174532925199433]{Authority(epsg)}]";
    }

    private static (string Method, (string, double)[] Parameters) Describe(ProjectionParameters p)
    {
        (string, double)[] origin = [("latitude_of_origin", p.Latitude), ("central_meridian", p.Longitude)];
        (string, double)[] centre = [("latitude_of_center", p.Latitude), ("longitude_of_center", p.Longitude)];
        (string, double)[] parallels = [("standard_parallel_1", p.Parallel1), ("standard_parallel_2", p.Parallel2)];
        (string, double)[] skew = [("azimuth", p.Azimuth), ("rectified_grid_angle", p.GridAngle)];
        (string, double) scale = ("scale_factor", p.Scale);
        return p.Method switch
        {
            ProjectionMethod.TransverseMercator => ("Transverse_Mercator", [.. origin, scale]),
            ProjectionMethod.TransverseMercatorSouth => ("Transverse_Mercator_South_Orientated", [.. origin, scale]),
            ProjectionMethod.LambertConic1SP => ("Lambert_Conformal_Conic_1SP", [.. origin, scale]),
            ProjectionMethod.LambertConic2SP => ("Lambert_Conformal_Conic_2SP", [.. origin, .. parallels]),
            ProjectionMethod.AlbersEqualArea => ("Albers_Conic_Equal_Area", [.. centre, .. parallels]),
            ProjectionMethod.LambertAzimuthalEqualArea => ("Lambert_Azimuthal_Equal_Area", centre),
            ProjectionMethod.AzimuthalEquidistant => ("Azimuthal_Equidistant", centre),
            ProjectionMethod.PolarStereographic => ("Polar_Stereographic", Math.Abs(p.Latitude) == 90 ? [.. origin, scale] : origin),
            ProjectionMethod.ObliqueStereographic => ("Oblique_Stereographic", [.. origin, scale]),
            ProjectionMethod.Mercator when p.Parallel1 != 0 => ("Mercator_2SP", [parallels[0], origin[1]]),
            ProjectionMethod.Mercator or ProjectionMethod.PseudoMercator => ("Mercator_1SP", [origin[1], scale]),
            ProjectionMethod.CylindricalEqualArea => ("Cylindrical_Equal_Area", [parallels[0], origin[1]]),
            ProjectionMethod.Equirectangular => ("Equirectangular", [parallels[0], .. origin]),
            ProjectionMethod.Sinusoidal => ("Sinusoidal", [centre[1]]),
            ProjectionMethod.CassiniSoldner => ("Cassini_Soldner", origin),
            ProjectionMethod.Polyconic => ("Polyconic", origin),
            ProjectionMethod.HotineNaturalOrigin => ("Hotine_Oblique_Mercator", [.. centre, .. skew, scale]),
            ProjectionMethod.HotineCentre => ("Hotine_Oblique_Mercator_Azimuth_Center", [.. centre, .. skew, scale]),
            _ => ("Krovak", [.. centre, skew[0], ("pseudo_standard_parallel_1", p.Parallel1), scale]),
        };
    }

    private static string Authority(int? epsg) => epsg is null ? "" : $",AUTHORITY[\"EPSG\",\"{epsg}\"]";

    private static string Quote(string name) => "\"" + name.Replace("\"", "\"\"", StringComparison.Ordinal) + "\"";
}
