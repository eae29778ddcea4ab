using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>
/// How well predictive distributions match held-out values (Gneiting and Raftery 2007). Lower is better, except for coverage.
/// </summary>
public sealed class Scores
{
    /// <summary>Normal scores at evenly spaced probabilities. A mixture's quantiles cost more, so it gets fewer.</summary>
    private static readonly double[] FineScores = NormalScores(200), CoarseScores = NormalScores(50);

    /// <summary>Each value's probability integral transform.</summary>
    private readonly double[] _transforms;

    /// <param name="observed">On the scale of the predictions.</param>
    /// <param name="predicted">Their distributions.</param>
    /// <param name="rows">The ones to score.</param>
    internal Scores(Observations observed, Prediction predicted, int[] rows)
    {
        Count = rows.Length;
        _transforms = new double[Count];
        double edge = Normal.InvCDF(0, 1, 0.975), squares = 0;
        for (int i = 0; i < Count; i++)
        {
            (int row, (Marginals marginals, int index)) = (rows[i], predicted.Find(rows[i]));
            double least = marginals.Transform.Censors ? marginals.Transform.Least : double.MinValue;
            double value = marginals.Unwrap(index, Math.Max(observed.Values.Span[row], least));
            double error = predicted.Mean.Span[row] - value, low = predicted.FromNormal(row, -edge), high = predicted.FromNormal(row, edge);
            error = marginals.Transform.Period is { } period ? Math.IEEERemainder(error, period) : error;
            (double under, double mass, double logScore) = Locate(marginals, index, value, observed.BelowAt(row), observed.AboveAt(row));

            // A value with a mass of its own gets a random place in it, which keeps the transforms uniform under the model.
            _transforms[i] = under + (mass * new CounterRandom(0).Uniform(row));
            LogScore += logScore / Count;
            Brier = BrierOf(marginals, index, value, predicted.Mean.Span[row]) / Count + (Brier ?? 0);
            Bias += error / Count;
            Mae += Math.Abs(error) / Count;
            squares += error * error / Count;
            IntervalScore += (high - low + (40 * (Math.Max(0, low - value) + Math.Max(0, value - high)))) / Count;
            Crps += CrpsOf(predicted, row, value, marginals.Components.Length == 1 ? FineScores : CoarseScores) / Count;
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

    /// <summary>
    /// The mean of minus the log of each row's density, or of its probability if it is a count or censored.
    /// It is infinite if a row was ruled out.
    /// </summary>
    public double LogScore { get; }

    /// <summary>
    /// The mean squared error of the probability of a case, or of a value above the censoring limit; null for other rows.
    /// </summary>
    public double? Brier { get; }

    /// <summary>The levels whose coverage is reported.</summary>
    internal static double[] Levels => [0.5, 0.8, 0.9, 0.95, 0.99];

    /// <summary>The share of values inside their central interval of a level such as 0.9.</summary>
    public double Coverage(double level) => level is >= 0 and <= 1
        ? (double)_transforms.Count(transform => Math.Abs(transform - 0.5) <= level / 2) / Count
        : throw new ArgumentOutOfRangeException(nameof(level), level, "It must be from 0 to 1.");

    /// <summary>
    /// The counts of the probability integral transforms in equal bins from 0 to 1. They are level when the distributions are right.
    /// </summary>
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

    /// <summary>The probability that lies under a row, the probability of the row itself, and its log score.</summary>
    private static (double Under, double Mass, double LogScore) Locate(
        Marginals marginals,
        int index,
        double value,
        double below,
        double above)
    {
        ValueTransform transform = marginals.Transform;
        if (transform is { Bounds: var (low, high), Counts: null } && (value <= low || value >= high))
        {
            // A value on a bound is infinitely far on the field's scale, so it is scored as lying in the outermost hundredth.
            (below, above) = value <= low ? (double.Lerp(low, high, 0.01), double.NaN) : (double.NaN, double.Lerp(low, high, 0.99));
        }

        if (double.IsNaN(below) && double.IsNaN(above))
        {
            double own = marginals.Mass(index, value);
            return (1 - marginals.Exceedance(index, value) - own, own, -marginals.LogDensity(index, value));
        }

        double over = marginals.Exceedance(index, double.IsNaN(below) ? above : below), mass = double.IsNaN(below) ? over : 1 - over;
        return (double.IsNaN(below) ? 1 - over : 0, mass, -Math.Log(mass));
    }

    private static double? BrierOf(Marginals marginals, int index, double value, double mean)
    {
        // Over a row's trials, the share of cases stands for the outcome.
        static double Score(double probability, double outcome) => (probability * probability) - (2 * probability * outcome) + outcome;
        return marginals.Transform switch
        {
            { Counts: Likelihood.Binomial } => Score(mean, value),
            { Censors: true, Least: var floor } => Score(marginals.Exceedance(index, floor), value > floor ? 1 : 0),
            _ => null,
        };
    }

    /// <summary>The CRPS of one value: in closed form if there is one, and else from the quantiles at some normal scores.</summary>
    internal static double CrpsOf(Prediction predicted, int row, double value, double[] scores) =>
        predicted.Find(row) is ({ IsGaussian: true } marginals, int index)
            ? MixtureCrps(marginals.Components, index, value)
            : QuantileLoss(predicted, row, value, scores);

    internal static double[] NormalScores(int count) => [.. Enumerable.Range(0, count).Select(k => Normal.InvCDF(0, 1, (k + 0.5) / count))];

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
                double distance = MeanSize(means[target] - other.Means[target], double.Hypot(sds[target], other.Sds[target]));
                sum -= weight * other.Weight * distance / 2;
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
