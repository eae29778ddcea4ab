namespace Geostat.Kriging;

/// <summary>
/// Steps in the shape of a structure. They are taken in its own scaled axes, which, unlike an angle and a ratio, is smooth at isotropy.
/// </summary>
internal static class Anisotropy
{
    public static CovarianceStructure Reshape(CovarianceStructure old, bool sphere, double stretch, double shear, double dip, double roll)
    {
        // The flatter a structure is, the less of a turn changes it as much.
        double Degrees(double step, double range) =>
            step == 0 ? 0 : double.RadiansToDegrees(step / ((range / old.VerticalRange!.Value) + (old.VerticalRange.Value / range)));
        (dip, roll) = (Degrees(dip, old.Range), Degrees(roll, old.Range * old.Ratio));
        if ((stretch, shear, roll) == (0, 0, 0) && (dip == 0 || old is { Roll: 0, Ratio: not 1 }))
        {
            // A given azimuth stays as it was written.
            return old with { Dip = Math.IEEERemainder(old.Dip + dip, 180) };
        }

        CovarianceStructure deformed = Deform(old, sphere, stretch, shear);
        if ((dip, roll) == (0, 0) && !old.IsTilted)
        {
            return deformed;
        }

        double turn = (stretch, shear) == (0, 0) ? 0 : deformed.Azimuth - Orientation.Heading(old);
        return Orientation.Of(old).Tilted(dip, roll).Turned(turn).ApplyTo(deformed);
    }

    /// <summary>The metric Tᵀ exp([[a, b], [b, −a]]) T, back in the form of a range, a ratio and an azimuth.</summary>
    private static CovarianceStructure Deform(CovarianceStructure structure, bool sphere, double a, double b)
    {
        if (a == 0 && b == 0)
        {
            return structure;
        }

        // In the old principal axes, and in units of the old ranges' geometric mean, the metric has determinant 1.
        double size = double.Hypot(a, b), slope = Math.Sinh(size) / size;
        double along = structure.Ratio * (Math.Cosh(size) + (slope * a));
        double across = (Math.Cosh(size) - (slope * a)) / structure.Ratio;
        double mixed = slope * b;
        double ratio = Math.Min(1, 1 / (((along + across) / 2) + double.Hypot((across - along) / 2, mixed)));
        double turn = double.RadiansToDegrees(Math.Atan2(2 * mixed, across - along) / 2);
        double azimuth = sphere ? structure.Azimuth + Math.Round(turn) : Orientation.Heading(structure) + turn;
        return structure with
        {
            Range = structure.Range * Math.Sqrt(structure.Ratio / ratio),
            Ratio = ratio,
            Azimuth = (azimuth + 360) % 180,
        };
    }
}
