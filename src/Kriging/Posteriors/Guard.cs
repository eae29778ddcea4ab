using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The last checks of any model: that its map stays near the data, and that it predicts no worse than their median.</summary>
internal static class Guard
{
    /// <summary>The rows that are left out in turn. So few cost nothing beside any job.</summary>
    public const int SampleRows = 200;

    private const int FewestRows = 15;

    /// <summary>
    /// A model loses when its errors are this many times the median's, and it is worse in more rows than chance allows, by this many sd.
    /// </summary>
    private const double LosingRatio = 1.15, Significance = 2.5;

    public static Notice Constant(double value) =>
        Notice.Warning("constant-values", $"Every value is {Words.Number(value)}, so the map is constant.", ("value", value));

    /// <summary>A warning if means lie beyond the observed values by more than those span; else none.</summary>
    public static Notice[] LeavesTheData(ReadOnlyMemory<double> means, (double Least, double Greatest) observed)
    {
        ((double least, double greatest), (double lowest, double highest)) = (observed, Rows.Range(means.Span));
        double span = greatest - least, beyond = Math.Max(least - lowest, highest - greatest);
        return means.IsEmpty || span == 0 || beyond <= span ? [] : [Notice.Warning(
            "map-leaves-data",
            $"The map goes far outside the observed values, which run from {least:G4} to {greatest:G4}. "
            + $"The model is carried beyond what the data support there. "
            + $"Map nearer the observations in space and time, or use a simpler `Trend` or a rougher kernel.",
            ("least_value", least), ("greatest_value", greatest), ("spans_outside", beyond / span))];
    }

    /// <summary>A warning if the rows of a sample are predicted clearly worse by each other than by their median; else none.</summary>
    public static Notice[] LosesToTheMedian(StandardizedData data, Execution execution)
    {
        if (LeaveOutSample(data, execution) is not var (values, (residuals, _)))
        {
            return [];
        }

        // A mean is not meant to beat a median in absolute error on skewed values, so the errors are squared.
        double median = Quantiles.Of(values, 0.5), plain = values.Average(value => (value - median) * (value - median));
        double[] losses = [.. values.Zip(residuals, (value, residual) => (residual * residual) - ((value - median) * (value - median)))];
        double ratio = Math.Sqrt(1 + (losses.Average() / plain));
        double worse = (losses.Count(loss => loss > 0) - (losses.Length / 2.0)) / Math.Sqrt(losses.Length / 4.0);
        return plain > 0 && ratio > LosingRatio && worse > Significance ? [Notice.Warning(
            "loses-to-median",
            $"On held-out rows this model's error is {ratio:G2} times that of a flat map of the median. It does not suit these data. "
            + $"Leave its parameters to be fitted, or give a larger `Nugget`.",
            ("ratio", ratio))] : [];
    }

    /// <summary>
    /// The standardized values of a sample of the mapped rows, and their residuals from each other. Null if the sample alone cannot carry
    /// the trend or the kernel, which says nothing about the whole.
    /// </summary>
    public static (double[] Values, Moments Residuals)? LeaveOutSample(StandardizedData data, Execution execution)
    {
        int[] rows = EvenSample(data.Values.Length, SampleRows),
            mapped = [.. Enumerable.Range(0, rows.Length).Where(i => data.VariableOf(rows[i]) == 0)];
        if (mapped.Length < FewestRows + data.Basis.Count)
        {
            return null;
        }

        StandardizedData sample =
            data.WithRows(data.Sites.Subset(rows), data.Values.Take(rows), data.Noise.Take(rows), data.Covariance.Batches?.Take(rows));
        try
        {
            (double[] residuals, double[] variances) = RowWeights.LeaveOneOut(sample, execution.Serial.Silent);
            return (sample.Values.Take(mapped), new Moments(residuals.Take(mapped), variances.Take(mapped)));
        }
        catch (Exception fault) when (fault is InputException or NotPositiveDefiniteException)
        {
            return null;
        }
    }

    /// <summary>One index at random from each of some equal runs, so that the sample cannot fall in step with a file's order.</summary>
    public static int[] EvenSample(int count, int most) => count <= most
        ? Arrays.Indices(count)
        : [.. Enumerable.Range(0, most).Select(k => (int)((k + new CounterRandom(0).Uniform(k)) * count / most)).Distinct()];
}
