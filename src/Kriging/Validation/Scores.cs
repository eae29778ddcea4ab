using Geostat.Factorization;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>How well predictive distributions match held-out values (Gneiting and Raftery 2007). Lower is better, except for coverage.</summary>
public sealed class Scores
{
    /// <summary>Normal scores at evenly spaced probabilities. A mixture's quantiles cost more, so it gets fewer.</summary>
    private static readonly double[] FineScores = NormalScores(200), CoarseScores = NormalScores(50);

    /// <summary>Each value's probability integral transform.</summary>
    private readonly double[] _transforms;

    internal Scores(ReadOnlySpan<double> observed, Prediction predicted, int[] rows)
    {
        Count = rows.Length;
        (_transforms, RowCrps) = (new double[Count], new double[Count]);
        double edge = Normal.InvCDF(0, 1, 0.975), squares = 0;
        for (int i = 0; i < Count; i++)
        {
            (int row, double value, (Marginals marginals, int index)) = (rows[i], observed[rows[i]], predicted.Find(rows[i]));
            double error = predicted.Mean.Span[row] - value, low = predicted.FromNormal(row, -edge), high = predicted.FromNormal(row, edge);

            // The least value has a mass of its own. A random place in it keeps the transforms uniform under the model.
            _transforms[i] = (1 - predicted.Exceedance(row, value)) * (value == marginals.Transform.Least ? new CounterRandom(0).Uniform(row) : 1);
            Bias += error / Count;
            Mae += Math.Abs(error) / Count;
            squares += error * error / Count;
            IntervalScore += (high - low + (40 * (Math.Max(0, low - value) + Math.Max(0, value - high)))) / Count;
            RowCrps[i] = marginals.Transform.IsIdentity
                ? MixtureCrps(marginals.Components, index, value)
                : QuantileLoss(predicted, row, value, marginals.Components.Length == 1 ? FineScores : CoarseScores);
            Crps += RowCrps[i] / Count;
        }

        Rmse = Math.Sqrt(squares);
    }

    /// <summary>The number of held-out values.</summary>
    public int Count { get; }

    /// <summary>The mean of prediction less observation.</summary>
    public double Bias { get; }

    /// <summary>The mean absolute error.</summary>
    public double Mae { get; }

    /// <summary>The root mean squared error.</summary>
    public double Rmse { get; }

    /// <summary>The mean continuous ranked probability score.</summary>
    public double Crps { get; }

    /// <summary>The mean interval score of the central 95% intervals.</summary>
    public double IntervalScore { get; }

    internal double[] RowCrps { get; }

    /// <summary>The levels whose coverage is reported.</summary>
    internal static double[] Levels => [0.5, 0.8, 0.9, 0.95, 0.99];

    /// <summary>The share of values inside their central interval of a level such as 0.9.</summary>
    public double Coverage(double level) => level is >= 0 and <= 1
        ? (double)_transforms.Count(transform => Math.Abs(transform - 0.5) <= level / 2) / Count
        : throw new ArgumentOutOfRangeException(nameof(level), level, "It must be from 0 to 1.");

    /// <summary>The counts of the probability integral transforms in equal bins from 0 to 1. They are level when the distributions are right.</summary>
    public int[] PitHistogram(int bins = 10)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(bins, 1);
        int[] counts = new int[bins];
        foreach (double transform in _transforms)
        {
            counts[Math.Min(bins - 1, (int)(transform * bins))]++;
        }

        return counts;
    }

    private static double[] NormalScores(int count) => [.. Enumerable.Range(0, count).Select(k => Normal.InvCDF(0, 1, (k + 0.5) / count))];

    /// <summary>E|X − value| − E|X − X′| / 2, where each difference is a mixture of normal distributions (Grimit et al. 2006).</summary>
    private static double MixtureCrps(Component[] components, int target, double value)
    {
        static double MeanSize(double mean, double sd) =>
            sd > 0 ? (mean * ((2 * Normal.CDF(0, 1, mean / sd)) - 1)) + (2 * sd * Normal.PDF(0, 1, mean / sd)) : Math.Abs(mean);

        double sum = 0;
        foreach ((double weight, double[] means, double[] sds) in components)
        {
            sum += weight * MeanSize(means[target] - value, sds[target]);
            foreach (Component other in components)
            {
                sum -= weight * other.Weight * MeanSize(means[target] - other.Means[target], double.Hypot(sds[target], other.Sds[target])) / 2;
            }
        }

        return sum;
    }

    /// <summary>The CRPS as twice the mean pinball loss of the quantiles.</summary>
    private static double QuantileLoss(Prediction predicted, int row, double value, double[] nodes)
    {
        double sum = 0;
        for (int k = 0; k < nodes.Length; k++)
        {
            double excess = predicted.FromNormal(row, nodes[k]) - value;
            sum += excess * ((excess > 0 ? 1 : 0) - ((k + 0.5) / nodes.Length));
        }

        return 2 * sum / nodes.Length;
    }
}
