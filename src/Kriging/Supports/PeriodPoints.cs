namespace Geostat.Kriging;

/// <summary>How many instants stand for a period.</summary>
internal static class PeriodPoints
{
    private const int Fewest = 16, MostOnAnyBudget = 64, Most = 4096;

    /// <summary>The points of a job that takes a few seconds, and of one that takes about a minute.</summary>
    private const double QuickJob = 2e5, LongJob = 4e6;

    /// <summary>Instants an eighth of the shortest time range apart if that is quick, else half a range if that is not too long.</summary>
    /// <param name="model">The model.</param>
    /// <param name="duration">The longest period.</param>
    /// <param name="places">The points that the job has for each instant.</param>
    public static int Choose(SpatialModel model, double duration, double places)
    {
        double ranges = duration / model.Structures.Min(structure => structure.TimeRange ?? double.PositiveInfinity);
        double coarse = Math.Min(2 * ranges, Math.Max(MostOnAnyBudget, LongJob / places)), fine = Math.Min(8 * ranges, QuickJob / places);
        return (int)Math.Clamp(Math.Ceiling(Math.Max(coarse, fine)), Fewest, Most);
    }

    /// <summary>The share of the prior variance of the instants' mean that the period's own mean does not have.</summary>
    public static double Spurious(SpatialModel model, double duration, int count) => 1 - (Variance(model, duration, 64 * count) / Variance(model, duration, count));

    private static double Variance(SpatialModel model, double duration, int count) => model.Structures.Sum(structure =>
        structure.Variance / count / count * Enumerable.Range(0, count).Sum(
            lag => (lag == 0 ? count : 2.0 * (count - lag)) * structure.Kernel.Correlation(lag * duration / count / structure.TimeRange ?? 0)));
}
