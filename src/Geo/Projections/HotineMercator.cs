namespace Geostat.Geo;

/// <summary>Hotine's oblique Mercator, with its false origin at the centre or at the natural origin, which ProjNet confuses.</summary>
internal sealed class HotineMercator : Projection
{
    /// <summary>The ratio of longitudes on the aposphere to those on the ellipsoid.</summary>
    private readonly double _exponent;
    private readonly double _radius;
    private readonly double _isometricOffset;

    /// <summary>Where the central line crosses the aposphere's equator, and its azimuth there.</summary>
    private readonly double _node;
    private readonly (double Sin, double Cos) _nodeAzimuth;
    private readonly (double Sin, double Cos) _gridAngle;
    private readonly double _origin;

    public HotineMercator(CrsDefinition crs)
        : base(crs)
    {
        double e2 = Latitudes.EccentricitySquared;
        (double sin, double cos) = Math.SinCos(OriginLatitude);
        _exponent = Math.Sqrt(1 + e2 * Math.Pow(cos, 4) / (1 - e2));
        _radius = Parameters.Scale * Math.Sqrt(1 - e2) / (1 - e2 * sin * sin);
        double secant = Math.Max(1, _exponent * Math.Sqrt(1 - e2) / (cos * Math.Sqrt(1 - e2 * sin * sin)));
        double tangent = Math.CopySign(Math.Sqrt(secant * secant - 1), OriginLatitude);
        _isometricOffset = Math.Asinh(tangent) - _exponent * Latitudes.Isometric(OriginLatitude);
        (double sinAzimuth, double cosAzimuth) = Math.SinCos(double.DegreesToRadians(Parameters.Azimuth));
        _nodeAzimuth = Math.SinCos(Math.Asin(sinAzimuth / secant));
        _node = -Math.Atan2(tangent / secant * sinAzimuth, Math.Abs(cosAzimuth));
        _gridAngle = Math.SinCos(double.DegreesToRadians(Parameters.GridAngle));
        _origin = Parameters.Method == ProjectionMethod.HotineCentre ? Math.Atan2(tangent, Math.Abs(cosAzimuth)) : 0;
    }

    protected override (double X, double Y) Forward(double longitude, double latitude)
    {
        double isometric = _exponent * Latitudes.Isometric(latitude) + _isometricOffset;
        (double sin, double cos) = Math.SinCos(_exponent * longitude - _node);
        double across = Math.Atanh((sin * _nodeAzimuth.Cos - Math.Sinh(isometric) * _nodeAzimuth.Sin) / Math.Cosh(isometric));
        double along = Math.IEEERemainder(Math.Atan2(Math.Sinh(isometric) * _nodeAzimuth.Cos + sin * _nodeAzimuth.Sin, cos) - _origin, Math.Tau);
        return (_radius * (across * _gridAngle.Cos + along * _gridAngle.Sin), _radius * (along * _gridAngle.Cos - across * _gridAngle.Sin));
    }

    protected override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        double across = (x * _gridAngle.Cos - y * _gridAngle.Sin) / _radius;
        double along = (y * _gridAngle.Cos + x * _gridAngle.Sin) / _radius;
        (double sin, double cos) = Math.SinCos(along + _origin);
        double isometric = Math.Atanh((sin * _nodeAzimuth.Cos - Math.Sinh(across) * _nodeAzimuth.Sin) / Math.Cosh(across));
        double turn = Math.IEEERemainder(Math.Atan2(Math.Sinh(across) * _nodeAzimuth.Cos + sin * _nodeAzimuth.Sin, cos) + _node, Math.Tau);
        return Math.Abs(along) > Math.PI ? Nowhere : (turn / _exponent, Latitudes.FromIsometric((isometric - _isometricOffset) / _exponent));
    }
}
