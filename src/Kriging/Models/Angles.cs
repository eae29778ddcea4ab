namespace Geostat.Kriging;

/// <summary>Values that wrap after a period.</summary>
internal static class Angles
{
    /// <summary>From 0 up to the period.</summary>
    public static double Wrap(double angle, double period) => (angle - (period * Math.Floor(angle / period))) % period;

    /// <summary>Averages directions as unit vectors, by a rule that averages plain numbers.</summary>
    public static double[] Average(double[] angles, double period, Func<double[], double[]> average)
    {
        double[] sines = average(Array.ConvertAll(angles, angle => double.SinPi(2 * angle / period)));
        double[] cosines = average(Array.ConvertAll(angles, angle => double.CosPi(2 * angle / period)));
        return [.. sines.Zip(cosines, (sine, cosine) => Wrap(period * double.Atan2Pi(sine, cosine) / 2, period))];
    }
}
