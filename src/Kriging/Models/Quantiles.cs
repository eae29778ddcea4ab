namespace Geostat.Kriging;

/// <summary>Order statistics, which a few wild values cannot move.</summary>
internal static class Quantiles
{
    public const double MedianOfSquaredNormal = 0.455;

    /// <summary>The value that a share of some values lies below. There must be at least one.</summary>
    public static double Of(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted[Math.Min(sorted.Length - 1, (int)(share * sorted.Length))];
    }

    /// <summary>The value that a share of the weight lies below.</summary>
    public static double Weighted(double[] values, double[] weights, double share)
    {
        double[] sorted = [.. values], sortedWeights = [.. weights];
        Array.Sort(sorted, sortedWeights);
        int index = 0;
        for (double left = (share * weights.Sum()) - sortedWeights[0]; left > 0 && index + 1 < sorted.Length; left -= sortedWeights[index])
        {
            index++;
        }

        return sorted[index];
    }
}
