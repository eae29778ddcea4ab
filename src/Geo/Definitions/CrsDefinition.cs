namespace Geostat.Geo;

/// <summary>An ellipsoid of revolution; a sphere has inverse flattening 0.</summary>
internal sealed record Ellipsoid(string Name, double SemiMajorAxis, double InverseFlattening)
{
    public static Ellipsoid Wgs84 { get; } = new("WGS 84", 6378137, 298.257223563);

    public double Flattening => InverseFlattening == 0 ? 0 : 1 / InverseFlattening;

    public double EccentricitySquared => Flattening * (2 - Flattening);

    /// <summary>Whether the axes agree to a millimetre, as those of WGS 84 and GRS 1980 do.</summary>
    public bool Matches(Ellipsoid other) =>
        Math.Abs(SemiMajorAxis - other.SemiMajorAxis) < 1e-3 && Math.Abs(Flattening - other.Flattening) * SemiMajorAxis < 1e-3;
}

/// <summary>A geodetic datum with its geographic system.</summary>
/// <param name="Name">The datum's name, as WKT1 spells it.</param>
/// <param name="SystemName">The name of the geographic system.</param>
/// <param name="Epsg">The EPSG code of the geographic system.</param>
/// <param name="Ellipsoid">The ellipsoid.</param>
/// <param name="PrimeMeridian">Degrees east of Greenwich.</param>
/// <param name="Shifts">The ways to WGS 84, the most widely usable first; none if no way is known.</param>
internal sealed record Datum(string Name, string SystemName, int? Epsg, Ellipsoid Ellipsoid, double PrimeMeridian, DatumShift[] Shifts)
{
    public static Datum Wgs84 { get; } = new("WGS_1984", "WGS 84", 4326, Ellipsoid.Wgs84, 0, [DatumShift.Identity]);

    /// <summary>
    /// For a datum with no published shift. One on a modern ellipsoid is within a metre or two of WGS 84, and data on a sphere
    /// carry WGS 84's latitudes by custom. Any other may be hundreds of metres off.
    /// </summary>
    public static DatumShift[] PresumedShifts(Ellipsoid ellipsoid) =>
        ellipsoid.InverseFlattening == 0
        || (Math.Abs(ellipsoid.SemiMajorAxis - 6378137) < 1 && Math.Abs(ellipsoid.InverseFlattening - 298.257) < 0.001)
            ? [DatumShift.Identity]
            : [];

    /// <summary>Whether longitudes from Greenwich and latitudes mean the same on both.</summary>
    public bool Matches(Datum other) =>
        (Epsg is not null && Epsg == other.Epsg)
        || (Ellipsoid.Matches(other.Ellipsoid) && Shifts.AsSpan().SequenceEqual(other.Shifts) && (Shifts.Length > 0 || Name == other.Name));
}

/// <summary>The map projections, named as in the EPSG registry.</summary>
internal enum ProjectionMethod
{
    TransverseMercator,
    TransverseMercatorSouth,
    LambertConic1SP,
    LambertConic2SP,
    AlbersEqualArea,
    LambertAzimuthalEqualArea,
    AzimuthalEquidistant,
    PolarStereographic,
    ObliqueStereographic,
    Mercator,
    PseudoMercator,
    CylindricalEqualArea,
    Equirectangular,
    Sinusoidal,
    CassiniSoldner,
    Polyconic,
    HotineNaturalOrigin,
    HotineCentre,
    Krovak,
}

/// <summary>A projection's parameters: angles in degrees (longitudes from the prime meridian), lengths in metres.</summary>
internal sealed record ProjectionParameters(ProjectionMethod Method)
{
    public double Longitude { get; init; }

    /// <summary>The latitude of the origin; for polar stereographic, that of true scale unless it is a pole.</summary>
    public double Latitude { get; init; }

    public double Scale { get; init; } = 1;

    public double FalseEasting { get; init; }

    public double FalseNorthing { get; init; }

    public double Parallel1 { get; init; }

    public double Parallel2 { get; init; }

    public double Azimuth { get; init; }

    public double GridAngle { get; init; }
}

/// <summary>What a coordinate system is made of. A geographic one has no projection and is in degrees.</summary>
internal sealed record CrsDefinition(string Name, int? Epsg, Datum Datum, ProjectionParameters? Projection, double MetresPerUnit = 1)
{
    /// <summary>A name in lower case without spaces and punctuation, since every dialect has its own.</summary>
    public static string Key(string name) =>
        string.Concat(name.Where(letter => char.IsAsciiLetterOrDigit(letter) || letter == '+')).ToLowerInvariant();

    public const double Foot = 0.3048;
    public const double SurveyFoot = 1200.0 / 3937;

    public string UnitName => Projection is null ? "degree" : MetresPerUnit switch
    {
        1 => "metre",
        1000 => "kilometre",
        _ when Math.Abs(MetresPerUnit - Foot) < 1e-12 => "foot",
        _ when Math.Abs(MetresPerUnit - SurveyFoot) < 1e-12 => "US survey foot",
        _ => $"unit of {Words.Number(MetresPerUnit)} m",
    };

    /// <summary>The systems that most runs use, which need no table.</summary>
    public static CrsDefinition? BuiltIn(int code)
    {
        if (code == 4326)
        {
            return new("WGS 84", code, Datum.Wgs84, null);
        }

        int zone = code % 100;
        bool south = code / 100 == 327;
        if ((code / 100 != 326 && !south) || zone is < 1 or > 60)
        {
            return null;
        }

        var projection = new ProjectionParameters(ProjectionMethod.TransverseMercator)
        {
            Longitude = 6 * zone - 183,
            Scale = 0.9996,
            FalseEasting = 500_000,
            FalseNorthing = south ? 10_000_000 : 0,
        };
        return new($"WGS 84 / UTM zone {zone}{(south ? 'S' : 'N')}", code, Datum.Wgs84, projection);
    }

    /// <summary>Whether the same numbers mean the same place in both, to well under a millimetre.</summary>
    public bool Matches(CrsDefinition other)
    {
        if (!Datum.Matches(other.Datum) || !Close(Datum.PrimeMeridian, other.Datum.PrimeMeridian, 1e-8))
        {
            return false;
        }

        if (Projection is not { } mine || other.Projection is not { } theirs)
        {
            return Projection is null && other.Projection is null;
        }

        return mine.Method == theirs.Method && Close(MetresPerUnit, other.MetresPerUnit, 1e-11) && Close(mine.Scale, theirs.Scale, 1e-11)
            && Close(mine.FalseEasting, theirs.FalseEasting, 1e-4) && Close(mine.FalseNorthing, theirs.FalseNorthing, 1e-4)
            && Close(mine.Longitude, theirs.Longitude) && Close(mine.Latitude, theirs.Latitude)
            && Close(mine.Parallel1, theirs.Parallel1) && Close(mine.Parallel2, theirs.Parallel2)
            && Close(Longitudes.Near(mine.Azimuth, theirs.Azimuth), theirs.Azimuth)
            && Close(Longitudes.Near(mine.GridAngle, theirs.GridAngle), theirs.GridAngle);
    }

    private static bool Close(double first, double second, double tolerance = 1e-9) => Math.Abs(first - second) <= tolerance;
}
