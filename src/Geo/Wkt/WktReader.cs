namespace Geostat.Geo;

/// <summary>Reads a coordinate system from WKT 1 (GDAL's and ESRI's dialects), WKT 2 or PROJJSON.</summary>
internal static class WktReader
{
    private const double Degree = Math.PI / 180;
    private static readonly string[] Units = ["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];

    /// <summary>Null for a local system with no place on Earth.</summary>
    public static CrsDefinition? Read(string text) => Read(text.TrimStart().StartsWith('{') ? ProjJson.Parse(text) : WktNode.Parse(text));

    private static CrsDefinition? Read(WktNode root) => root.Keyword switch
    {
        "COMPD_CS" or "COMPOUNDCRS" or "BOUNDCRS" or "SOURCECRS" => ReadWrapped(root),
        "LOCAL_CS" or "ENGCRS" or "ENGINEERINGCRS" => null,
        "GEOGCS" or "GEOGCRS" or "GEOGRAPHICCRS" or "GEODCRS" or "GEODETICCRS" => Identified(root, ReadGeographic),
        "PROJCS" or "PROJCRS" or "PROJECTEDCRS" => Identified(root, ReadProjected),
        _ => throw new InputException($"{Words.Quote(root.Keyword)} {Words.Quote(root.Name)} is not a geographic or projected coordinate system."),
    };

    /// <summary>The horizontal part of a compound system, or the source of one that is bound to WGS 84 by a shift.</summary>
    private static CrsDefinition? ReadWrapped(WktNode root)
    {
        WktNode inner = root.Children.Find(child => child.Keyword.EndsWith("CS", StringComparison.Ordinal) || child.Keyword.EndsWith("CRS", StringComparison.Ordinal))
            ?? throw WktNode.Malformed($"{root.Keyword} is empty");
        return Read(inner);
    }

    /// <summary>The definition decides; a code that it claims is kept only if the two agree.</summary>
    private static CrsDefinition Identified(WktNode root, Func<WktNode, CrsDefinition> read)
    {
        if (root.Epsg is { } code && root.Children.TrueForAll(child => child.Keyword is "ID" or "AUTHORITY"))
        {
            return EpsgTable.Find(code);
        }

        CrsDefinition definition = read(root);
        return EpsgTable.Identify(definition, root.Epsg) ?? definition;
    }

    private static CrsDefinition ReadGeographic(WktNode root)
    {
        if (Math.Abs((UnitOf(root) ?? Degree) / Degree - 1) > 1e-6 || root.Find("DERIVINGCONVERSION", "EXTENSION") is not null)
        {
            throw Unsupported(root, "it is not plain longitude and latitude in degrees");
        }

        return new(root.Name, null, ReadDatum(root), null);
    }

    private static Datum ReadDatum(WktNode system)
    {
        WktNode datum = system.Require("DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF");
        WktNode shape = datum.Require("SPHEROID", "ELLIPSOID");
        var ellipsoid = new Ellipsoid(shape.Name, shape.Number(1) * (UnitOf(shape) ?? 1), shape.Number(2));
        if (ellipsoid.SemiMajorAxis is not (> 6.3e6 and < 6.45e6) || ellipsoid.InverseFlattening is not (0 or > 150))
        {
            throw Unsupported(system, "its ellipsoid is not the Earth's");
        }

        // WKT 1 gives the prime meridian in degrees whatever the system's unit, as GDAL and ESRI both write it.
        double meridian = system.Find("PRIMEM", "PRIMEMERIDIAN") is { } prime ? prime.Number(1) * (UnitOf(prime) ?? Degree) / Degree : 0;
        DatumShift? shift = datum.Find("TOWGS84") is { } terms ? DatumShift.FromTerms([.. Enumerable.Range(0, 7).Select(i => i < terms.Values.Count ? terms.Number(i) : 0)]) : null;

        // A shift that the file spells out is used unless the registered datum has the same one, or is named by its code.
        Datum? known = EpsgTable.FindDatum(system.Epsg, datum.Name, system.Name, ellipsoid, meridian);
        bool agrees = shift is null || system.Epsg is not null || known?.Shifts.Any(other => other with { Area = null, Accuracy = 0, IsOffshore = false } == shift) == true;
        return known is not null && agrees && (known.Shifts.Length > 0 || shift is null)
            ? known
            : new(datum.Name, system.Name, null, ellipsoid, meridian, shift is null ? Datum.PresumedShifts(ellipsoid) : [shift]);
    }

    private static CrsDefinition ReadProjected(WktNode root)
    {
        WktNode geographic = root.Require("GEOGCS", "BASEGEOGCRS", "BASEGEODCRS");
        WktNode conversion = root.Find("CONVERSION") ?? root;
        string method = conversion.Require("PROJECTION", "METHOD").Name;
        double unit = UnitOf(root) ?? 1;
        double angleUnit = UnitOf(geographic) ?? Degree;
        var parameters = new Dictionary<string, double>();
        foreach (WktNode parameter in conversion.Children.Where(child => child.Keyword == "PARAMETER"))
        {
            string key = CrsDefinition.Key(parameter.Name);
            double factor = key.Contains("easting", StringComparison.Ordinal) || key.Contains("northing", StringComparison.Ordinal) ? UnitOf(parameter) ?? unit
                : key.Contains("scale", StringComparison.Ordinal) ? UnitOf(parameter) ?? 1
                : InDegrees(UnitOf(parameter) ?? angleUnit);
            parameters[key] = parameter.Number(1) * factor;
        }

        // WKT 1 calls the spherical formulas of web maps plain Mercator, and tells them apart in other ways.
        bool isWebMap = root.Find("EXTENSION")?.Values.Exists(value => value.Contains("+proj=merc +a=6378137 +b=6378137", StringComparison.Ordinal)) == true
            || root.Epsg == 3857 || CrsDefinition.Key(root.Name).Contains("pseudomercator", StringComparison.Ordinal);
        ProjectionParameters projection = ProjectionNames.Read(isWebMap && CrsDefinition.Key(method) == "mercator1sp" ? "Popular Visualisation Pseudo Mercator" : method, parameters, out string? fault)
            ?? throw Unsupported(root, fault!);
        string[] directions = [.. root.Children.Where(child => child.Keyword == "AXIS").Take(2).Select(axis => CrsDefinition.Key(axis.Values.ElementAtOrDefault(1) ?? "")).Order(StringComparer.Ordinal)];
        bool isSouthOriented = projection.Method == ProjectionMethod.TransverseMercatorSouth;
        if (directions is [_, "west"] or ["east", "south"] && !(isSouthOriented && directions[0] == "south"))
        {
            throw Unsupported(root, "its axes do not point east and north");
        }

        return unit > 0 ? new(root.Name, null, ReadDatum(geographic), projection, unit) : throw WktNode.Malformed("its unit is not positive");
    }

    /// <summary>The size in metres or radians of a node's unit, which WKT 2 may give with each axis.</summary>
    private static double? UnitOf(WktNode node) => (node.Find(Units) ?? node.Find("AXIS")?.Find(Units))?.Number(1);

    /// <summary>Files round the size of a degree, which must not round the angles.</summary>
    private static double InDegrees(double radians) => Math.Abs(radians / Degree - 1) < 1e-6 ? 1 : radians / Degree;

    private static InputException Unsupported(WktNode root, string cause) =>
        new($"The coordinate system {Words.Quote(root.Name)} is not supported: {cause}. Reproject the data with another tool.");
}
