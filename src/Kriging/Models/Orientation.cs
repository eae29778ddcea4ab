namespace Geostat.Kriging;

/// <summary>
/// The three axes of a structure, as unit vectors of east, north and up. With no dip and no roll they are its long axis, the horizontal
/// one to the left of that, and the vertical.
/// </summary>
internal sealed record Orientation(double[] Along, double[] Across, double[] Normal)
{
    public static Orientation Of(CovarianceStructure structure)
    {
        (double east, double north) = double.SinCosPi(Heading(structure) / 180);
        return new Orientation([east, north, 0], [-north, east, 0], [0, 0, 1]).Tilted(structure.Dip, structure.Roll);
    }

    /// <summary>The azimuth of the first axis. A structure that is round and level has none of its own, and takes that of x.</summary>
    public static double Heading(CovarianceStructure structure) => structure is { Ratio: 1, IsTilted: false } ? 90 : structure.Azimuth;

    /// <summary>The ranges that a horizontal step of unit length covers in a structure that has a vertical range.</summary>
    public static double Reach(CovarianceStructure structure, double azimuth)
    {
        (double east, double north) = double.SinCosPi(azimuth / 180);
        double Share(double[] axis) => (east * axis[0]) + (north * axis[1]);
        (double[] along, double[] across, double[] normal) = Of(structure);
        return double.Hypot(
            double.Hypot(Share(along), Share(across) / structure.Ratio) / structure.Range, Share(normal) / structure.VerticalRange!.Value);
    }

    /// <summary>Lowers the first axis by some degrees, and then the right-hand side.</summary>
    public Orientation Tilted(double dip, double roll)
    {
        (double[] along, double[] normal) = Rotate(Along, Normal, -dip);
        (double[] across, normal) = Rotate(Across, normal, roll);
        return new(along, across, normal);
    }

    /// <summary>Turns the first two axes clockwise in their own plane.</summary>
    public Orientation Turned(double degrees)
    {
        (double[] along, double[] across) = Rotate(Along, Across, -degrees);
        return new(along, across, Normal);
    }

    /// <summary>
    /// The structure with these axes, in angles whose dip is not negative. A round one points down the slope of its plane.
    /// </summary>
    public CovarianceStructure ApplyTo(CovarianceStructure structure)
    {
        static double Angle(double opposite, double adjacent) => 180 * double.Atan2Pi(opposite, adjacent);
        static double Bearing(double[] axis, double sign) => (Angle(sign * axis[0], sign * axis[1]) + 360) % 360;
        double up = Normal[2] < 0 ? -1 : 1, down = Along[2] > 0 ? -1 : 1;
        if (structure.Ratio == 1)
        {
            return structure with
            {
                Azimuth = Bearing(Normal, up),
                Dip = Angle(double.Hypot(Normal[0], Normal[1]), up * Normal[2]),
                Roll = 0,
            };
        }

        return structure with
        {
            Azimuth = Bearing(Along, down),
            Dip = Angle(-down * Along[2], double.Hypot(Along[0], Along[1])),
            Roll = Angle(down * up * Across[2], up * Normal[2]),
        };
    }

    /// <summary>Two axes after the first has turned towards the second.</summary>
    private static (double[] First, double[] Second) Rotate(double[] first, double[] second, double degrees)
    {
        (double sin, double cos) = double.SinCosPi(degrees / 180);
        return ([.. first.Zip(second, (a, b) => (cos * a) + (sin * b))], [.. first.Zip(second, (a, b) => (cos * b) - (sin * a))]);
    }
}
