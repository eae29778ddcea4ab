using Geostat.Geo;
using MathNet.Numerics;
using MathNet.Numerics.Integration;

namespace Geostat.Kriging;

/// <summary>Counts of events, each out of an exposure or a number of trials. Their log-likelihood is concave in the latent value.</summary>
/// <param name="rows">The counts.</param>
internal abstract class CountRows(Observations rows) : Family
{
    /// <summary>The integral ends where the log density has fallen by this much from its peak.</summary>
    private const double Drop = 12;

    /// <summary>For each side of the peak. A rule about the peak's own width would miss the long side of a skewed density.</summary>
    private static readonly GaussLegendreRule Rule = new(0, 1, 12);

    /// <summary>The exposure or the trials.</summary>
    public double Size(int row) => rows.SizeAt(row);

    public double Count(int row) => rows.Values.Span[row];

    /// <summary>The variance of a count per unit of size, given the mean and the mean square of its rate.</summary>
    public abstract double NoiseOfRate(int row, double mean, double meanSquare);

    /// <summary>The count that is reached with some probability at a rate.</summary>
    public abstract double Quantile(int row, double rate, double probability);

    public override Tilted Tilt(int row, double mean, double variance)
    {
        (double count, double size) = (Count(row), Size(row));
        double LogDensity(double at) => (count * at) - (size * Cumulant(at)) - ((at - mean) * (at - mean) / variance / 2);

        // Newton's method, with steps so short that an exponential cannot throw it far off.
        (double peak, double curvature) = (mean, 1 / variance);
        for (int step = 0; step < 200; step++)
        {
            (double rate, double spread) = RateAndVariance(peak);
            curvature = (size * spread) + (1 / variance);
            double move = (count - (size * rate) - ((peak - mean) / variance)) / curvature;
            peak += Math.Clamp(move, -1.5, 1.5);
            if (move * move * curvature < 1e-3)
            {
                break;
            }
        }

        (double top, double mass, double first, double second) = (LogDensity(peak), 0, 0, 0);
        for (int side = -1; side <= 1; side += 2)
        {
            double reach = side * 3 / Math.Sqrt(curvature);
            while (top - LogDensity(peak + reach) < Drop)
            {
                reach *= 1.4;
            }

            for (int k = 0; k < Rule.Order; k++)
            {
                double offset = reach * Rule.GetAbscissa(k);
                double weight = Math.Abs(reach) * Rule.GetWeight(k) * Math.Exp(LogDensity(peak + offset) - top);
                (mass, first, second) = (mass + weight, first + (weight * offset), second + (weight * offset * offset));
            }
        }

        double logMass = top + LogWays(count, size) + Math.Log(mass / Math.Sqrt(2 * Math.PI * variance));
        return new(logMass, peak + (first / mass), (second / mass) - (first * first / mass / mass));
    }

    /// <summary>
    /// The first count at which a distribution reaches a probability, from the mass of zero and the ratios of successive masses.
    /// </summary>
    protected static double Search(double probability, double ofZero, double most, Func<double, double> ratio)
    {
        double count = 0;
        for (double mass = ofZero, sum = ofZero; sum < probability && count < most; sum += mass)
        {
            mass *= ratio(++count);
        }

        return count;
    }

    /// <summary>The same for large counts, by the Cornish–Fisher expansion.</summary>
    protected static double Approximate(double probability, double mean, double variance, double thirdOverVariance, double most)
    {
        double z = MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, probability);
        return Math.Clamp(Math.Round(mean + (Math.Sqrt(variance) * z) + (thirdOverVariance * ((z * z) - 1) / 6)), 0, most);
    }

    /// <summary>The log-likelihood is count · latent − size · this, plus <see cref="LogWays"/>.</summary>
    protected abstract double Cumulant(double latent);

    /// <summary>The first two derivatives of <see cref="Cumulant"/>.</summary>
    protected abstract (double Rate, double Variance) RateAndVariance(double latent);

    protected abstract double LogWays(double count, double size);
}

/// <summary>Counts whose mean is their exposure times the exponential of the latent value.</summary>
internal sealed class PoissonRows(Observations rows) : CountRows(rows)
{
    public override double FirstNoise(int row, double fieldVariance) => 1 / (Count(row) + 0.5);

    public override double NoiseOfRate(int row, double mean, double meanSquare) => mean / Size(row);

    public override double Quantile(int row, double rate, double probability)
    {
        double mean = rate * Size(row);
        return mean < 30
            ? Search(probability, Math.Exp(-mean), 200, count => mean / count)
            : Approximate(probability, mean, mean, 1, double.MaxValue);
    }

    protected override double Cumulant(double latent) => Math.Exp(latent);

    protected override (double Rate, double Variance) RateAndVariance(double latent) => (Math.Exp(latent), Math.Exp(latent));

    protected override double LogWays(double count, double size) => (count * Math.Log(size)) - SpecialFunctions.GammaLn(count + 1);
}

/// <summary>Cases among trials, each with the logistic function of the latent value as its probability.</summary>
internal sealed class BinomialRows(Observations rows) : CountRows(rows)
{
    public override double FirstNoise(int row, double fieldVariance) => (1 / (Count(row) + 0.5)) + (1 / (Size(row) - Count(row) + 0.5));

    public override double NoiseOfRate(int row, double mean, double meanSquare) => Math.Max(0, mean - meanSquare) / Size(row);

    public override double Quantile(int row, double rate, double probability)
    {
        double trials = Size(row), mean = rate * trials;
        if (rate > 0.5)
        {
            return trials - Quantile(row, 1 - rate, 1 - probability);
        }

        return mean < 30
            ? Search(
                probability,
                Math.Pow(1 - rate, trials),
                Math.Min(trials, 200),
                count => (trials - count + 1) / count * rate / (1 - rate))
            : Approximate(probability, mean, mean * (1 - rate), 1 - (2 * rate), trials);
    }

    protected override double Cumulant(double latent) => Math.Max(latent, 0) + Math.Log(1 + Math.Exp(-Math.Abs(latent)));

    protected override (double Rate, double Variance) RateAndVariance(double latent)
    {
        double probability = 1 / (1 + Math.Exp(-latent));
        return (probability, probability * (1 - probability));
    }

    protected override double LogWays(double count, double size) =>
        size == 1
            ? 0
            : SpecialFunctions.GammaLn(size + 1) - SpecialFunctions.GammaLn(count + 1) - SpecialFunctions.GammaLn(size - count + 1);
}
