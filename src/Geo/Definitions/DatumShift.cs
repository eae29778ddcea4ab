namespace Geostat.Geo;

/// <summary>
/// A seven-parameter Helmert transformation to WGS 84 in the position-vector convention of WKT's TOWGS84:
/// metres, arc seconds and parts per million.
/// </summary>
internal sealed record DatumShift(double X, double Y, double Z, double RotationX, double RotationY, double RotationZ, double Scale)
{
    private const double ArcSecond = Math.PI / (180 * 3600);

    public static DatumShift Identity { get; } = new(0, 0, 0, 0, 0, 0, 0);

    /// <summary>The longitudes and latitudes where it holds; null for everywhere. XMax passes 180 across the antimeridian.</summary>
    public Extent? Area { get; init; }

    /// <summary>The published accuracy in metres; -1 if there is none.</summary>
    public double Accuracy { get; init; }

    /// <summary>It was made for the sea, though the box of its area takes in land.</summary>
    public bool IsOffshore { get; init; }

    public bool IsIdentity => X == 0 && Y == 0 && Z == 0 && RotationX == 0 && RotationY == 0 && RotationZ == 0 && Scale == 0;

    public static DatumShift FromTerms(double[] terms) => new(terms[0], terms[1], terms[2], terms[3], terms[4], terms[5], terms[6]);

    /// <summary>Moves a position in degrees from the datum on <paramref name="ellipsoid"/> to WGS 84.</summary>
    public (double Longitude, double Latitude) ToWgs84(Ellipsoid ellipsoid, double longitude, double latitude) =>
        Apply(1, ellipsoid, Ellipsoid.Wgs84, longitude, latitude);

    /// <summary>Moves a position in degrees from WGS 84 to the datum on <paramref name="ellipsoid"/>.</summary>
    public (double Longitude, double Latitude) FromWgs84(Ellipsoid ellipsoid, double longitude, double latitude) =>
        Apply(-1, Ellipsoid.Wgs84, ellipsoid, longitude, latitude);

    private (double, double) Apply(int direction, Ellipsoid from, Ellipsoid to, double longitude, double latitude)
    {
        // By convention a shift of zero leaves longitude and latitude as they are, whatever the ellipsoid.
        if (IsIdentity)
        {
            return (longitude, latitude);
        }

        (double sinLongitude, double cosLongitude) = Math.SinCos(double.DegreesToRadians(longitude));
        (double sinLatitude, double cosLatitude) = Math.SinCos(double.DegreesToRadians(latitude));
        double normal = from.SemiMajorAxis / Math.Sqrt(1 - from.EccentricitySquared * sinLatitude * sinLatitude);
        double x = normal * cosLatitude * cosLongitude;
        double y = normal * cosLatitude * sinLongitude;
        double z = normal * (1 - from.EccentricitySquared) * sinLatitude;
        if (direction < 0)
        {
            (x, y, z) = (x - X, y - Y, z - Z);
        }

        double scale = direction > 0 ? 1 + Scale * 1e-6 : 1 / (1 + Scale * 1e-6);
        double angle = direction * ArcSecond;
        (x, y, z) = (
            scale * (x + angle * (RotationY * z - RotationZ * y)),
            scale * (y + angle * (RotationZ * x - RotationX * z)),
            scale * (z + angle * (RotationX * y - RotationY * x)));
        if (direction > 0)
        {
            (x, y, z) = (x + X, y + Y, z + Z);
        }

        // Bowring's formula (1976) is good to micrometres this close to the surface.
        double e2 = to.EccentricitySquared;
        double semiMinor = to.SemiMajorAxis * (1 - to.Flattening);
        double axisDistance = Math.Sqrt(x * x + y * y);
        (double sin, double cos) = Math.SinCos(Math.Atan2(z * to.SemiMajorAxis, axisDistance * semiMinor));
        double shifted = Math.Atan2(
            z + e2 / (1 - e2) * semiMinor * sin * sin * sin, axisDistance - e2 * to.SemiMajorAxis * cos * cos * cos);
        return (double.RadiansToDegrees(Math.Atan2(y, x)), double.RadiansToDegrees(shifted));
    }
}
