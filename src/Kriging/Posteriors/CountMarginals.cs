using Geostat.Factorization;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>
/// The distribution of new counts, each divided by its exposure or trials. The mean, the sd and the probability of the count that was
/// seen are exact. Quantiles and other probabilities come from an even sample of the latent value and the count together.
/// </summary>
/// <param name="Latent">The distribution of the rows' rates.</param>
/// <param name="Rows">The rows.</param>
internal sealed record CountMarginals(Marginals Latent, CountRows Rows) : Marginals(Latent)
{
    private const int Size = 256;

    private static readonly double[] Scores = [.. Enumerable.Range(0, Size).Select(k => Normal.InvCDF(0, 1, (k + 0.5) / Size))];

    /// <summary>A row is asked about many times running.</summary>
    private Tuple<int, double[]>? _last;

    public override bool IsNormal => false;

    public override (double Mean, double Sd) Moments(int target)
    {
        (double mean, double sd) = Latent.Moments(target);
        return (mean, Math.Sqrt((sd * sd) + Rows.NoiseOfRate(target, mean, (mean * mean) + (sd * sd))));
    }

    public override double Exceedance(int target, double value) => (double)Sample(target).Count(rate => rate > value) / Size;

    public override double Mass(int target, double value) => (double)Sample(target).Count(rate => rate == value) / Size;

    public override double AtScore(int target, double score) => Sample(target)[Math.Min(Size - 1, (int)(Size * Normal.CDF(0, 1, score)))];

    /// <summary>Of the row's own count, whatever the value.</summary>
    public override double LogDensity(int target, double value) =>
        LogOfMixture(one => Rows.Tilt(target, one.Means[target], Math.Max(1e-12, one.Sds[target] * one.Sds[target])).LogMass);

    /// <summary>A lattice over the two probabilities, shifted from row to row so that its error averages out.</summary>
    private double[] Sample(int target)
    {
        if (_last is { } last && last.Item1 == target)
        {
            return last.Item2;
        }

        double[] rates = new double[Size];
        double shift = new CounterRandom(0).Uniform(target);
        double goldenStep = (Math.Sqrt(5) - 1) / 2;
        for (int k = 0; k < Size; k++)
        {
            double probability = Math.Clamp((shift + (k * goldenStep)) % 1, 1e-9, 1 - 1e-9);
            rates[k] = Rows.Quantile(target, Latent.AtScore(target, Scores[k]), probability) / Rows.Size(target);
        }

        Array.Sort(rates);
        _last = Tuple.Create(target, rates);
        return rates;
    }
}
