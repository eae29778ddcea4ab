namespace Geostat.Geo;

/// <summary>The Cassini-Soldner series. ProjNet has the sign of its fifth-order term wrong, which is decimetres at the edge of a grid.</summary>
internal sealed class CassiniSoldner(CrsDefinition crs) : Projection(crs)
{
    /// <summary>The longitude in radians beyond which the series means nothing.</summary>
    private const double Widest = 0.35;

    protected override (double X, double Y) Forward(double longitude, double latitude)
    {
        (double sin, double cos) = Math.SinCos(latitude);
        double normal = 1 / Math.Sqrt(1 - Latitudes.EccentricitySquared * sin * sin);
        (double a, double t) = (longitude * cos, sin * sin / (cos * cos));
        double c = Latitudes.EccentricitySquared * cos * cos / (1 - Latitudes.EccentricitySquared);
        double x = normal * a * (1 - t * a * a * (1.0 / 6 + (8 - t + 8 * c) * a * a / 120));
        double y = Latitudes.MeridianArc(latitude) - Latitudes.MeridianArc(OriginLatitude) + normal * sin / cos * a * a * (0.5 + (5 - t + 6 * c) * a * a / 24);
        return Math.Abs(longitude) <= Widest ? (x, y) : Nowhere;
    }

    protected override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        (double longitude, double latitude) = (0, Latitudes.FromMeridianArc(y + Latitudes.MeridianArc(OriginLatitude)));
        for (int step = 0; step < 40; step++)
        {
            (double east, double north) = Forward(longitude, latitude);
            (longitude, latitude) = (longitude + (x - east) / Math.Cos(latitude), latitude + y - north);
            if (Math.Abs(x - east) + Math.Abs(y - north) < 1e-12)
            {
                return (longitude, latitude);
            }
        }

        return Nowhere;
    }
}
