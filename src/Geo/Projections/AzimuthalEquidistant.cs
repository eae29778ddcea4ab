namespace Geostat.Geo;

/// <summary>
/// True distances and azimuths from a centre, along geodesics by the formulas of Vincenty (1975), Direct and inverse
/// solutions of geodesics on the ellipsoid. They do not converge within about half a degree of the antipode.
/// </summary>
internal sealed class AzimuthalEquidistant : Projection
{
    private readonly double _flattening;
    private readonly double _sinOrigin;
    private readonly double _cosOrigin;

    public AzimuthalEquidistant(CrsDefinition crs)
        : base(crs)
    {
        _flattening = crs.Datum.Ellipsoid.Flattening;
        (_sinOrigin, _cosOrigin) = Reduced(OriginLatitude);
    }

    protected override (double X, double Y) Forward(double longitude, double latitude)
    {
        (double sin, double cos) = Reduced(latitude);
        double turn = longitude;
        for (int step = 0; step < 100; step++)
        {
            (double east, double north) = (cos * Math.Sin(turn), _cosOrigin * sin - _sinOrigin * cos * Math.Cos(turn));
            double arc = Math.Atan2(double.Hypot(east, north), _sinOrigin * sin + _cosOrigin * cos * Math.Cos(turn));
            double azimuth = Math.Atan2(east, north);
            (double stretch, double arcExcess, double turnExcess) = Series(azimuth, arc);
            if (Math.Abs(longitude + turnExcess - turn) < 1e-13)
            {
                double distance = stretch * (arc - arcExcess);
                return (distance * Math.Sin(azimuth), distance * Math.Cos(azimuth));
            }

            turn = longitude + turnExcess;
        }

        return Nowhere;
    }

    protected override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        (double distance, double azimuth) = (double.Hypot(x, y), Math.Atan2(x, y));
        (double arc, double turnExcess) = (distance, 0);
        for (int step = 0; step < 7; step++)
        {
            (double stretch, double arcExcess, turnExcess) = Series(azimuth, arc);
            arc = distance / stretch + arcExcess;
        }

        (double sin, double cos) = Math.SinCos(arc);
        (double east, double along) = (sin * Math.Sin(azimuth), _cosOrigin * cos - _sinOrigin * sin * Math.Cos(azimuth));
        double latitude = Math.Atan2(_sinOrigin * cos + _cosOrigin * sin * Math.Cos(azimuth), (1 - _flattening) * double.Hypot(east, along));
        return arc > Math.PI ? Nowhere : (Math.IEEERemainder(Math.Atan2(east, along) - turnExcess, Math.Tau), latitude);
    }

    private (double Sin, double Cos) Reduced(double latitude) => Math.SinCos(Math.Atan((1 - _flattening) * Math.Tan(latitude)));

    /// <summary>For a geodesic's arc on the auxiliary sphere: its length per radian, and how far its arc and longitude run ahead of the ellipsoid's.</summary>
    private (double Stretch, double ArcExcess, double TurnExcess) Series(double azimuth, double arc)
    {
        double sinAtEquator = _cosOrigin * Math.Sin(azimuth);
        double cosSquared = 1 - sinAtEquator * sinAtEquator;
        double middle = Math.Cos(2 * Math.Atan2(_sinOrigin, _cosOrigin * Math.Cos(azimuth)) + arc);
        (double sin, double cos) = Math.SinCos(arc);
        double u2 = cosSquared * Latitudes.EccentricitySquared / (1 - Latitudes.EccentricitySquared);
        double a = 1 + u2 / 16384 * (4096 + u2 * (-768 + u2 * (320 - 175 * u2)));
        double b = u2 / 1024 * (256 + u2 * (-128 + u2 * (74 - 47 * u2)));
        double c = _flattening / 16 * cosSquared * (4 + _flattening * (4 - 3 * cosSquared));
        double second = cos * (2 * middle * middle - 1);
        return (
            (1 - _flattening) * a,
            b * sin * (middle + b / 4 * (second - b / 6 * middle * (4 * sin * sin - 3) * (4 * middle * middle - 3))),
            (1 - c) * _flattening * sinAtEquator * (arc + c * sin * (middle + c * second)));
    }
}
