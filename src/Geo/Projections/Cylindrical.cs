namespace Geostat.Geo;

/// <summary>The projections whose parallels are straight lines: Mercator, its web form, equal-area, equirectangular and sinusoidal.</summary>
internal sealed class Cylindrical : Projection
{
    /// <summary>The scale along the equator.</summary>
    private readonly double _scale;

    public Cylindrical(CrsDefinition crs)
        : base(crs)
    {
        // PROJ and GDAL take the equirectangular projection on a sphere, whatever the ellipsoid.
        double parallel = double.DegreesToRadians(Parameters.Parallel1);
        _scale = Parameters.Scale * (Parameters.Method == ProjectionMethod.Equirectangular ? Math.Cos(parallel) : Latitudes.ParallelRadius(parallel));
    }

    protected override (double X, double Y) Forward(double longitude, double latitude) => Parameters.Method switch
    {
        ProjectionMethod.Sinusoidal => (longitude * Latitudes.ParallelRadius(latitude), Latitudes.MeridianArc(latitude)),
        ProjectionMethod.Equirectangular => (_scale * longitude, latitude - OriginLatitude),
        ProjectionMethod.CylindricalEqualArea => (_scale * longitude, Latitudes.Area(Math.Sin(latitude)) / (2 * _scale)),
        _ when Math.Abs(latitude) > Math.PI / 2 - 1e-9 => Nowhere,
        ProjectionMethod.PseudoMercator => (longitude, Math.Asinh(Math.Tan(latitude))),
        _ => (_scale * longitude, _scale * Latitudes.Isometric(latitude)),
    };

    protected override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        double latitude = Parameters.Method switch
        {
            ProjectionMethod.Sinusoidal => Latitudes.FromMeridianArc(y),
            ProjectionMethod.Equirectangular => y + OriginLatitude,
            ProjectionMethod.CylindricalEqualArea => Latitudes.FromArea(2 * _scale * y),
            ProjectionMethod.PseudoMercator => Math.Atan(Math.Sinh(y)),
            _ => Latitudes.FromIsometric(y / _scale),
        };

        // A cylinder goes round, so a grid may reach past its seam.
        double longitude = x / _scale;
        return Parameters.Method == ProjectionMethod.Sinusoidal
            ? (x / Latitudes.ParallelRadius(latitude), latitude)
            : (Math.Abs(longitude) is > Math.PI + 1e-7 and < Math.Tau ? longitude - Math.CopySign(Math.Tau, longitude) : longitude, latitude);
    }
}
