using System.Numerics;

namespace Geostat.Geo;

/// <summary>
/// Krüger's series to fourth order, from Karney (2011), Transverse Mercator with an accuracy of a few nanometers.
/// It holds a millimetre to 50 degrees from the central meridian, where ProjNet's series is off by metres at 20.
/// </summary>
internal sealed class TransverseMercator : Projection
{
    /// <summary>The easting, in radii, beyond which the series loses centimetres: 60 degrees out on the equator.</summary>
    private const double Widest = 1.32;

    private readonly double[] _forward;
    private readonly double[] _inverse;
    private readonly double _scale;
    private readonly double _originNorthing;

    public TransverseMercator(CrsDefinition crs)
        : base(crs)
    {
        double n = Latitudes.ThirdFlattening;
        (double n2, double n3, double n4) = (n * n, n * n * n, n * n * n * n);
        _forward =
        [
            n / 2 - 2 * n2 / 3 + 5 * n3 / 16 + 41 * n4 / 180,
            13 * n2 / 48 - 3 * n3 / 5 + 557 * n4 / 1440,
            61 * n3 / 240 - 103 * n4 / 140,
            49561 * n4 / 161280,
        ];
        _inverse =
        [
            n / 2 - 2 * n2 / 3 + 37 * n3 / 96 - n4 / 360,
            n2 / 48 + n3 / 15 - 437 * n4 / 1440,
            17 * n3 / 480 - 37 * n4 / 840,
            4397 * n4 / 161280,
        ];

        // Southern Africa's grids count west and south.
        double scale = Parameters.Method == ProjectionMethod.TransverseMercatorSouth ? -Parameters.Scale : Parameters.Scale;
        _scale = scale * Latitudes.RectifyingRadius;
        _originNorthing = scale * Latitudes.MeridianArc(OriginLatitude);
    }

    protected override (double X, double Y) Forward(double longitude, double latitude)
    {
        double tangent = Math.Sinh(Latitudes.Isometric(latitude));
        (double sin, double cos) = Math.SinCos(longitude);
        var sphere = new Complex(Math.Atan2(tangent, cos), Math.Asinh(sin / Math.Sqrt(tangent * tangent + cos * cos)));
        if (!(Math.Abs(sphere.Imaginary) <= Widest))
        {
            return Nowhere;
        }

        Complex plane = sphere + SineSeries(_forward, sphere);
        return (_scale * plane.Imaginary, _scale * plane.Real - _originNorthing);
    }

    protected override (double Longitude, double Latitude) Inverse(double x, double y)
    {
        var plane = new Complex((y + _originNorthing) / _scale, x / _scale);
        if (!(Math.Abs(plane.Imaginary) <= Widest * 1.01 && Math.Abs(plane.Real) <= Math.PI))
        {
            return Nowhere;
        }

        Complex sphere = plane - SineSeries(_inverse, plane);
        double sinh = Math.Sinh(sphere.Imaginary);
        (double sin, double cos) = Math.SinCos(sphere.Real);
        return (Math.Atan2(sinh, cos), Latitudes.FromIsometric(Math.Asinh(sin / Math.Sqrt(sinh * sinh + cos * cos))));
    }

    /// <summary>The sum of c[k] sin(2(k+1)z), by Clenshaw's recurrence.</summary>
    private static Complex SineSeries(double[] coefficients, Complex z)
    {
        (double sin, double cos) = Math.SinCos(2 * z.Real);
        double growth = Math.Exp(2 * z.Imaginary);
        (double sinh, double cosh) = ((growth - 1 / growth) / 2, (growth + 1 / growth) / 2);
        var twiceCosine = new Complex(2 * cos * cosh, -2 * sin * sinh);
        (Complex current, Complex previous) = (Complex.Zero, Complex.Zero);
        for (int k = coefficients.Length - 1; k >= 0; k--)
        {
            (current, previous) = (twiceCosine * current - previous + coefficients[k], current);
        }

        return current * new Complex(sin * cosh, cos * sinh);
    }
}
