namespace Geostat.Geo;

/// <summary>
/// The line on the ground along which a vertical section is cut: straight in a plane, and a great circle in longitude and latitude, where
/// lengths are metres.
/// </summary>
internal sealed class SectionLine
{
    private const double Radius = CoordinateSystem.EarthRadius;

    // On the globe these are unit vectors from its centre.
    private readonly (double X, double Y, double Z) _start, _ahead, _aside;

    /// <param name="ends">Two sites.</param>
    /// <exception cref="InputException">They fix no line.</exception>
    public SectionLine(Sites ends)
    {
        (Ends, _start) = (ends, Embed(ends, 0));
        (double X, double Y, double Z) end = Embed(ends, 1);
        double shared = Crs.IsGeographic ? Dot(_start, end) : 1;
        (double X, double Y, double Z) step = Mix(1, end, -shared, _start);
        double size = Math.Sqrt(Dot(step, step));
        if (size <= (Crs.IsGeographic ? 1e-12 : 0))
        {
            throw new InputException($"The two ends of `Section` must be different places, and on the globe not opposite ones.");
        }

        _ahead = Mix(1 / size, step, 0, default);
        (double x, double y, double z) = Crs.IsGeographic ? _start : (0, 0, 1);
        _aside = ((y * _ahead.Z) - (z * _ahead.Y), (z * _ahead.X) - (x * _ahead.Z), (x * _ahead.Y) - (y * _ahead.X));
        Length = Crs.IsGeographic ? Radius * Math.Atan2(size, shared) : size;
    }

    public Sites Ends { get; }

    public CoordinateSystem Crs => Ends.Crs;

    public double Length { get; }

    /// <summary>The place at a distance from the start.</summary>
    public (double X, double Y) At(double distance)
    {
        if (!Crs.IsGeographic)
        {
            return (_start.X + (distance * _ahead.X), _start.Y + (distance * _ahead.Y));
        }

        (double x, double y, double z) = Mix(Math.Cos(distance / Radius), _start, Math.Sin(distance / Radius), _ahead);
        return (Longitudes.Near(180 * double.Atan2Pi(y, x), Ends.X.Span[0]), 180 * double.Atan2Pi(z, double.Hypot(x, y)));
    }

    /// <summary>How far along the line a site in its system lies, and how far to the side.</summary>
    public (double Along, double Aside) Locate(Sites sites, int index)
    {
        (double X, double Y, double Z) point = Embed(sites, index), step = Mix(1, point, -1, _start);
        return Crs.IsGeographic
            ? (Radius * Math.Atan2(Dot(point, _ahead), Dot(point, _start)), Radius * Math.Asin(Math.Min(1, Math.Abs(Dot(point, _aside)))))
            : (Dot(step, _ahead), Math.Abs(Dot(step, _aside)));
    }

    private static (double X, double Y, double Z) Embed(Sites sites, int index)
    {
        (double x, double y) = (sites.X.Span[index], sites.Y.Span[index]);
        return sites.Crs.IsGeographic
            ? (double.CosPi(y / 180) * double.CosPi(x / 180), double.CosPi(y / 180) * double.SinPi(x / 180), double.SinPi(y / 180))
            : (x, y, 0);
    }

    private static double Dot((double X, double Y, double Z) a, (double X, double Y, double Z) b) => (a.X * b.X) + (a.Y * b.Y) + (a.Z * b.Z);

    private static (double X, double Y, double Z) Mix(double p, (double X, double Y, double Z) a, double q, (double X, double Y, double Z) b) =>
        ((p * a.X) + (q * b.X), (p * a.Y) + (q * b.Y), (p * a.Z) + (q * b.Z));
}
