namespace Geostat.Geo;

/// <summary>The auxiliary latitudes of an ellipsoid whose semi-major axis is 1. Angles are in radians.</summary>
internal sealed class Latitudes
{
    private readonly double _eccentricity;

    public Latitudes(Ellipsoid ellipsoid)
    {
        EccentricitySquared = ellipsoid.EccentricitySquared;
        ThirdFlattening = ellipsoid.Flattening / (2 - ellipsoid.Flattening);
        _eccentricity = Math.Sqrt(EccentricitySquared);
        PolarArea = Area(1);
        double n2 = ThirdFlattening * ThirdFlattening;
        RectifyingRadius = (1 + n2 / 4 + n2 * n2 / 64) / (1 + ThirdFlattening);
    }

    public double EccentricitySquared { get; }

    public double ThirdFlattening { get; }

    /// <summary><see cref="Area"/> at the pole.</summary>
    public double PolarArea { get; }

    /// <summary>The radius of the sphere whose meridians are as long as the ellipsoid's.</summary>
    public double RectifyingRadius { get; }

    /// <summary>The radius of a parallel.</summary>
    public double ParallelRadius(double latitude)
    {
        (double sin, double cos) = Math.SinCos(latitude);
        return cos / Math.Sqrt(1 - EccentricitySquared * sin * sin);
    }

    /// <summary>Snyder's q: the area between the equator and the parallel with this sine, over pi.</summary>
    public double Area(double sin) =>
        _eccentricity == 0 ? 2 * sin : (1 - EccentricitySquared) * (sin / (1 - EccentricitySquared * sin * sin) + Math.Atanh(_eccentricity * sin) / _eccentricity);

    /// <summary>The latitude with a given <see cref="Area"/>; NaN beyond the poles.</summary>
    public double FromArea(double area)
    {
        if (!(Math.Abs(area) <= PolarArea * (1 + 1e-9)))
        {
            return double.NaN;
        }

        // Newton's method on the sine, where the slope does not vanish at the poles.
        double sin = area / PolarArea;
        for (int step = 0; step < 4; step++)
        {
            double w = 1 - EccentricitySquared * sin * sin;
            sin += (area - Area(sin)) * w * w / (2 * (1 - EccentricitySquared));
        }

        return Math.Asin(Math.Clamp(sin, -1, 1));
    }

    /// <summary>The isometric latitude: Mercator's northing.</summary>
    public double Isometric(double latitude) => Math.Asinh(Math.Tan(latitude)) - _eccentricity * Math.Atanh(_eccentricity * Math.Sin(latitude));

    /// <summary>The latitude with a given <see cref="Isometric"/> latitude.</summary>
    public double FromIsometric(double isometric)
    {
        // Each step gains a factor of the squared eccentricity, about 150.
        double sphere = isometric;
        for (int step = 0; step < 6; step++)
        {
            sphere = isometric + _eccentricity * Math.Atanh(_eccentricity * Math.Tanh(sphere));
        }

        return Math.Atan(Math.Sinh(sphere));
    }

    /// <summary>The distance from the equator along a meridian, by Helmert's series.</summary>
    public double MeridianArc(double latitude)
    {
        double n = ThirdFlattening;
        return RectifyingRadius * (latitude
            - (1.5 * n - 9.0 / 16 * n * n * n) * Math.Sin(2 * latitude)
            + (15.0 / 16 * n * n - 15.0 / 32 * n * n * n * n) * Math.Sin(4 * latitude)
            - 35.0 / 48 * n * n * n * Math.Sin(6 * latitude)
            + 315.0 / 512 * n * n * n * n * Math.Sin(8 * latitude));
    }

    /// <summary>The latitude at a given <see cref="MeridianArc"/>.</summary>
    public double FromMeridianArc(double arc)
    {
        double latitude = arc / RectifyingRadius;
        for (int step = 0; step < 6; step++)
        {
            latitude += (arc - MeridianArc(latitude)) / RectifyingRadius;
        }

        return latitude;
    }
}
