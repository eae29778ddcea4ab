namespace Geostat.Kriging;

/// <summary>How many instants stand for a period.</summary>
internal static class PeriodPoints
{
    private const int Fewest = 16;
    private const int Most = 64;

    /// <summary>Instants half the shortest time range apart, within bounds that keep the cost in hand.</summary>
    public static int Choose(SpatialModel model, double duration) =>
        (int)Math.Clamp(Math.Ceiling(2 * duration / model.Structures.Min(structure => structure.TimeRange ?? double.PositiveInfinity)), Fewest, Most);

    /// <summary>The share by which so few instants overstate the sd of the period's mean, far from any observation.</summary>
    public static double Excess(SpatialModel model, double duration, int count) => Math.Sqrt(Variance(model, duration, count) / Variance(model, duration, 64 * count)) - 1;

    private static double Variance(SpatialModel model, double duration, int count) => model.Structures.Sum(structure =>
        structure.Variance / count / count * Enumerable.Range(0, count).Sum(
            lag => (lag == 0 ? count : 2.0 * (count - lag)) * structure.Kernel.Correlation(lag * duration / count / structure.TimeRange ?? 0)));
}
