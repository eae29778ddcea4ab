namespace Geostat.Geo;

/// <summary>
/// A map projection. Subclasses work in radians from the central meridian, on an ellipsoid with a semi-major axis of 1,
/// and give NaN outside their domain. Unless one cites another source, its formulas are those of Snyder (1987),
/// Map Projections: A Working Manual, USGS Professional Paper 1395.
/// </summary>
internal abstract class Projection(CrsDefinition crs)
{
    protected static (double, double) Nowhere => (double.NaN, double.NaN);

    protected ProjectionParameters Parameters { get; } = crs.Projection!;

    protected Latitudes Latitudes { get; } = new(crs.Datum.Ellipsoid);

    protected double SemiMajorAxis { get; } = crs.Datum.Ellipsoid.SemiMajorAxis;

    protected double OriginLatitude => double.DegreesToRadians(Parameters.Latitude);

    public static Projection Create(CrsDefinition crs) => crs.Projection!.Method switch
    {
        ProjectionMethod.TransverseMercator or ProjectionMethod.TransverseMercatorSouth => new TransverseMercator(crs),
        ProjectionMethod.LambertAzimuthalEqualArea => new LambertAzimuthal(crs),
        ProjectionMethod.AzimuthalEquidistant => new AzimuthalEquidistant(crs),
        ProjectionMethod.CassiniSoldner => new CassiniSoldner(crs),
        ProjectionMethod.PolarStereographic => new PolarStereographic(crs),
        ProjectionMethod.HotineCentre or ProjectionMethod.HotineNaturalOrigin => new HotineMercator(crs),
        ProjectionMethod.Mercator or ProjectionMethod.PseudoMercator or ProjectionMethod.CylindricalEqualArea or ProjectionMethod.Equirectangular
            or ProjectionMethod.Sinusoidal => new Cylindrical(crs),
        _ => ProjNetProjection.For(crs),
    };

    public (double X, double Y) FromDegrees(double longitude, double latitude)
    {
        (double x, double y) = Forward(double.DegreesToRadians(Longitudes.Near(longitude - Parameters.Longitude, 0)), double.DegreesToRadians(latitude));
        return ((x * SemiMajorAxis + Parameters.FalseEasting) / crs.MetresPerUnit, (y * SemiMajorAxis + Parameters.FalseNorthing) / crs.MetresPerUnit);
    }

    public (double Longitude, double Latitude) ToDegrees(double x, double y)
    {
        (double longitude, double latitude) = Inverse(
            (x * crs.MetresPerUnit - Parameters.FalseEasting) / SemiMajorAxis,
            (y * crs.MetresPerUnit - Parameters.FalseNorthing) / SemiMajorAxis);

        // Past half a turn the point is off the map; the slack lets a world map's rounded edge through.
        return Math.Abs(longitude) <= Math.PI + 1e-7 && Math.Abs(latitude) <= Math.PI / 2 + 1e-9
            ? (double.RadiansToDegrees(longitude) + Parameters.Longitude, Math.Clamp(double.RadiansToDegrees(latitude), -90, 90))
            : Nowhere;
    }

    protected abstract (double X, double Y) Forward(double longitude, double latitude);

    protected abstract (double Longitude, double Latitude) Inverse(double x, double y);
}
