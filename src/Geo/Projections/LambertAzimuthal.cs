namespace Geostat.Geo;

/// <summary>Lambert's azimuthal equal-area projection in any aspect, through the authalic sphere.</summary>
internal sealed class LambertAzimuthal : Projection
{
    private readonly double _radius;
    private readonly double _sinOrigin;
    private readonly double _cosOrigin;

    /// <summary>Makes the scale at the centre the same in all directions.</summary>
    private readonly double _stretch;

    public LambertAzimuthal(CrsDefinition crs)
        : base(crs)
    {
        _radius = Math.Sqrt(Latitudes.PolarArea / 2);
        (_sinOrigin, _cosOrigin) = Authalic(OriginLatitude);
        _stretch = _cosOrigin < 1e-6 ? 1 : Latitudes.ParallelRadius(OriginLatitude) / (_radius * _cosOrigin);
    }

    protected override (double X, double Y) Forward(double longitude, double latitude)
    {
        (double sin, double cos) = Authalic(latitude);
        (double sinLongitude, double cosLongitude) = Math.SinCos(longitude);
        double nearness = 1 + _sinOrigin * sin + _cosOrigin * cos * cosLongitude;
        if (nearness < 1e-12)
        {
            return Nowhere;
        }

        double scale = _radius * Math.Sqrt(2 / nearness);
        return (scale * _stretch * cos * sinLongitude, scale / _stretch * (_cosOrigin * sin - _sinOrigin * cos * cosLongitude));
    }

    protected override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        (double east, double north) = (x / (_stretch * _radius), y * _stretch / _radius);
        double chordSquared = east * east + north * north;
        double shrink = Math.Sqrt(1 - chordSquared / 4);
        double cosDistance = 1 - chordSquared / 2;
        double sin = cosDistance * _sinOrigin + north * shrink * _cosOrigin;
        return (Math.Atan2(east * shrink, cosDistance * _cosOrigin - north * shrink * _sinOrigin), Latitudes.FromArea(sin * Latitudes.PolarArea));
    }

    private (double Sin, double Cos) Authalic(double latitude)
    {
        double sin = Math.Clamp(Latitudes.Area(Math.Sin(latitude)) / Latitudes.PolarArea, -1, 1);
        return (sin, Math.Sqrt((1 - sin) * (1 + sin)));
    }
}
