namespace Geostat.Geo;

/// <summary>The polar stereographic projection, with its scale given at the pole or true along a parallel.</summary>
internal sealed class PolarStereographic : Projection
{
    private readonly int _hemisphere;

    /// <summary>The radius of the equator's image.</summary>
    private readonly double _equator;

    public PolarStereographic(CrsDefinition crs)
        : base(crs)
    {
        _hemisphere = Math.Sign(Parameters.Latitude);
        double e = Math.Sqrt(Latitudes.EccentricitySquared);
        double trueScale = Math.Abs(OriginLatitude);
        _equator = Math.Abs(Parameters.Latitude) == 90
            ? 2 * Parameters.Scale / Math.Sqrt(Math.Pow(1 + e, 1 + e) * Math.Pow(1 - e, 1 - e))
            : Latitudes.ParallelRadius(trueScale) * Math.Exp(Latitudes.Isometric(trueScale));
    }

    protected override (double X, double Y) Forward(double longitude, double latitude)
    {
        double radius = _equator * Math.Exp(-Latitudes.Isometric(_hemisphere * latitude));
        return radius > 1e9 ? Nowhere : (radius * Math.Sin(longitude), -_hemisphere * radius * Math.Cos(longitude));
    }

    protected override (double Longitude, double Latitude) Inverse(double x, double y) =>
        (Math.Atan2(x, -_hemisphere * y), _hemisphere * Latitudes.FromIsometric(-Math.Log(double.Hypot(x, y) / _equator)));
}
