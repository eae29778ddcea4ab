namespace Geostat.Geo;

/// <summary>The names that EPSG, GDAL, ESRI and the CF conventions give to projections and their parameters.</summary>
internal static class ProjectionNames
{
    /// <summary>Null, with the reason, for a projection or parameter that cannot be honoured.</summary>
    /// <param name="name">The method's name.</param>
    /// <param name="given">Degrees and metres, by the <see cref="CrsDefinition.Key"/> of each parameter's name.</param>
    /// <param name="fault">The reason.</param>
    public static ProjectionParameters? Read(string name, Dictionary<string, double> given, out string? fault)
    {
        string key = CrsDefinition.Key(name);
        var unused = new Dictionary<string, double>(given);
        double? Take(params string[] names) => names.Select(each => unused.Remove(each, out double value) ? value : (double?)null).ToArray().FirstOrDefault(value => value is not null);

        double? parallel1 = Take("standardparallel1", "latitudeof1ststandardparallel", "latitudeofstandardparallel", "pseudostandardparallel1", "latitudeofpseudostandardparallel");
        double? parallel2 = Take("standardparallel2", "latitudeof2ndstandardparallel");
        double? azimuth = Take("azimuth", "azimuthofinitialline", "azimuthatprojectioncentre", "colatitudeofconeaxis");
        double? gridAngle = Take("rectifiedgridangle", "anglefromrectifiedtoskewgrid", "xyplanerotation");
        if (MethodOf(key, parallel2 is not null) is not { } method)
        {
            fault = $"its projection, {Words.Quote(name)}, is not implemented";
            return null;
        }

        var read = new ProjectionParameters(method)
        {
            Longitude = Take(
                "centralmeridian", "longitudeofcenter", "longitudeoforigin", "longitudeofnaturalorigin", "longitudeoffalseorigin", "longitudeofprojectioncentre",
                "longitudeofcentralmeridian", "longitudeofprojectionorigin", "straightverticallongitudefrompole") ?? 0,
            Latitude = Take("latitudeoforigin", "latitudeofcenter", "latitudeofnaturalorigin", "latitudeoffalseorigin", "latitudeofprojectioncentre", "latitudeofprojectionorigin") ?? 0,
            Scale = Take(
                "scalefactor", "scalefactoratnaturalorigin", "scalefactoroninitialline", "scalefactoratprojectioncentre", "scalefactoronpseudostandardparallel",
                "scalefactoratcentralmeridian", "scalefactoratprojectionorigin") ?? 1,
            FalseEasting = Take("falseeasting", "eastingatfalseorigin", "eastingatprojectioncentre") ?? 0,
            FalseNorthing = Take("falsenorthing", "northingatfalseorigin", "northingatprojectioncentre") ?? 0,
        };

        // ESRI turns Krovak's south and west to east and north with these two and the rotation.
        (double, double, double) turn = (Take("xscale") ?? -1, Take("yscale") ?? 1, gridAngle ?? 90);
        bool isOdd = Take("auxiliaryspheretype") is not (null or 0) || (method == ProjectionMethod.Krovak && turn != (-1, 1, 90)) || (key == "stereographic" && Math.Abs(read.Latitude) != 90);
        ProjectionParameters? complete = isOdd || unused.Count > 0 ? null : Complete(read, parallel1, parallel2, azimuth, gridAngle);
        fault = unused.Count > 0 ? $"its parameter {Words.Quote(unused.Keys.First())} is unknown" : $"this form of its projection, {Words.Quote(name)}, is not implemented";
        return complete is not null && IsSound(complete) ? complete : null;
    }

    /// <summary>Brings the dialects' ways of saying one thing to one form, so that equal systems compare equal.</summary>
    private static ProjectionParameters? Complete(ProjectionParameters read, double? parallel1, double? parallel2, double? azimuth, double? gridAngle) => read.Method switch
    {
        ProjectionMethod.LambertConic1SP when parallel1 is null || Math.Abs(parallel1.Value - read.Latitude) < 1e-9 => read,
        ProjectionMethod.LambertConic2SP when parallel1 == read.Latitude && parallel2 == read.Latitude => read with { Method = ProjectionMethod.LambertConic1SP },
        ProjectionMethod.LambertConic1SP or ProjectionMethod.LambertConic2SP or ProjectionMethod.AlbersEqualArea => parallel1 is null || read.Scale != 1
            ? null
            : read with
            {
                Method = read.Method == ProjectionMethod.LambertConic1SP ? ProjectionMethod.LambertConic2SP : read.Method,
                Parallel1 = parallel1.Value,
                Parallel2 = parallel2 ?? parallel1.Value,
            },
        ProjectionMethod.PolarStereographic => (parallel1 ?? read.Latitude) is var latitude && latitude != 0 && (Math.Abs(latitude) == 90 || read.Scale == 1)
            ? read with { Latitude = latitude }
            : null,
        ProjectionMethod.Mercator or ProjectionMethod.CylindricalEqualArea when read.Latitude != 0 => null,
        ProjectionMethod.Mercator or ProjectionMethod.CylindricalEqualArea or ProjectionMethod.Equirectangular => read with { Parallel1 = parallel1 ?? 0 },
        ProjectionMethod.HotineCentre or ProjectionMethod.HotineNaturalOrigin => azimuth is null
            ? null
            : read with { Azimuth = azimuth.Value, GridAngle = gridAngle ?? azimuth.Value },
        ProjectionMethod.Krovak => read with { Azimuth = azimuth ?? 30.2881397527778, Parallel1 = parallel1 ?? 78.5 },
        _ => parallel1 is null or 0 && parallel2 is null or 0 && azimuth is null ? read : null,
    };

    private static bool IsSound(ProjectionParameters p) =>
        p.Scale > 0 && Math.Abs(p.Latitude) <= 90 && Math.Abs(p.Parallel1) <= 90 && Math.Abs(p.Parallel2) <= 90 && Math.Abs(p.Longitude) <= 360 && p.Method switch
        {
            ProjectionMethod.LambertConic1SP => p.Latitude != 0,
            ProjectionMethod.LambertConic2SP or ProjectionMethod.AlbersEqualArea => Math.Abs(p.Parallel1 + p.Parallel2) > 1e-6,
            _ => true,
        };

    private static ProjectionMethod? MethodOf(string key, bool hasTwoParallels) => key switch
    {
        "transversemercator" or "gausskruger" or "transversemercatorcomplex" => ProjectionMethod.TransverseMercator,
        "transversemercatorsouthorientated" => ProjectionMethod.TransverseMercatorSouth,
        "lambertconformalconic1sp" or "lambertconicconformal1sp" => ProjectionMethod.LambertConic1SP,
        "lambertconformalconic2sp" or "lambertconicconformal2sp" => ProjectionMethod.LambertConic2SP,
        "lambertconformalconic" => hasTwoParallels ? ProjectionMethod.LambertConic2SP : ProjectionMethod.LambertConic1SP,
        "albers" or "albersconicequalarea" or "albersequalarea" or "albersconicalequalarea" => ProjectionMethod.AlbersEqualArea,
        "lambertazimuthalequalarea" => ProjectionMethod.LambertAzimuthalEqualArea,
        "azimuthalequidistant" or "modifiedazimuthalequidistant" => ProjectionMethod.AzimuthalEquidistant,
        "polarstereographic" or "polarstereographicvarianta" or "polarstereographicvariantb" or "stereographicnorthpole" or "stereographicsouthpole" or "stereographic"
            => ProjectionMethod.PolarStereographic,
        "obliquestereographic" or "doublestereographic" => ProjectionMethod.ObliqueStereographic,
        "mercator" or "mercator1sp" or "mercator2sp" or "mercatorvarianta" or "mercatorvariantb" => ProjectionMethod.Mercator,
        "mercatorauxiliarysphere" or "popularvisualisationpseudomercator" => ProjectionMethod.PseudoMercator,
        "cylindricalequalarea" or "lambertcylindricalequalarea" or "behrmann" => ProjectionMethod.CylindricalEqualArea,
        "equirectangular" or "equidistantcylindrical" or "equidistantcylindricalspherical" or "platecarree" => ProjectionMethod.Equirectangular,
        "sinusoidal" => ProjectionMethod.Sinusoidal,
        "cassini" or "cassinisoldner" => ProjectionMethod.CassiniSoldner,
        "polyconic" or "americanpolyconic" => ProjectionMethod.Polyconic,
        "hotineobliquemercator" or "hotineobliquemercatorvarianta" or "hotineobliquemercatorazimuthnaturalorigin" or "rectifiedskeworthomorphicnaturalorigin"
            => ProjectionMethod.HotineNaturalOrigin,
        "hotineobliquemercatorazimuthcenter" or "hotineobliquemercatorvariantb" or "rectifiedskeworthomorphiccenter" or "obliquemercator" => ProjectionMethod.HotineCentre,
        "krovak" or "krovaknorthorientated" => ProjectionMethod.Krovak,
        _ => null,
    };
}
