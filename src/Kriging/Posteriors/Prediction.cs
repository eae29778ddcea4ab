using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>The posterior distribution of the noise-free field at each of some targets, in the units of the observations.</summary>
public sealed class Prediction
{
    private readonly double[] _gaussianMean, _gaussianSd;
    private readonly double _priorVariance;
    private readonly BoxCoxTransform _transform;

    /// <summary>From the mean and sd on the Gaussian scale.</summary>
    internal Prediction(double[] mean, double[] sd, double priorVariance, BoxCoxTransform transform)
    {
        (_gaussianMean, _gaussianSd, _priorVariance, _transform) = (mean, sd, priorVariance, transform);
        if (transform.Power is not null)
        {
            (mean, sd) = (new double[mean.Length], new double[sd.Length]);
            for (int i = 0; i < mean.Length; i++)
            {
                (mean[i], sd[i]) = transform.Moments(_gaussianMean[i], _gaussianSd[i]);
            }
        }

        (Mean, Sd) = (mean, sd);
    }

    /// <summary>The number of targets.</summary>
    public int Count => Mean.Length;

    /// <summary>The posterior means. Under a transform they are true means, not transformed-back medians.</summary>
    public ReadOnlyMemory<double> Mean { get; }

    /// <summary>The posterior standard deviations, with the uncertainty of the trend.</summary>
    public ReadOnlyMemory<double> Sd { get; }

    /// <summary>The shares of explained variance, where they do not follow from the distributions.</summary>
    internal double[]? ExplainedShares { get; init; }

    internal bool IsGaussian => _transform.Power is null;

    /// <summary>True if the transform puts a mass of probability on this value: a Box–Cox power above 0 does so on zero.</summary>
    internal bool HasMassAt(double value) => value == 0 && _transform.Power > 0;

    /// <summary>The value that a target is below with some probability, which is strictly between 0 and 1.</summary>
    public double Quantile(int target, double probability) => probability is > 0 and < 1
        ? FromNormal(target, Normal.InvCDF(0, 1, probability))
        : throw new ArgumentOutOfRangeException(nameof(probability), probability, "It must be above 0 and below 1.");

    /// <summary>The probability that a target is above a threshold.</summary>
    public double Exceedance(int target, double threshold) => double.IsNaN(threshold)
        ? throw new ArgumentOutOfRangeException(nameof(threshold), threshold, "It must be a number.")
        : Normal.CDF(0, 1, -ToNormal(target, threshold));

    /// <summary>The share of a target's prior variance that the observations explain: 0 far from them, 1 where it is known.</summary>
    public double Explained(int target) =>
        ExplainedShares?[target] ?? Math.Clamp(1 - (_gaussianSd[target] * _gaussianSd[target] / _priorVariance), 0, 1);

    /// <summary>The value at a standard normal score.</summary>
    internal double FromNormal(int target, double score) => _transform.Back(_gaussianMean[target] + (score * _gaussianSd[target]));

    /// <summary>The standard normal score of a value.</summary>
    internal double ToNormal(int target, double value)
    {
        double offset = _transform.Forward(value) - _gaussianMean[target];
        return _gaussianSd[target] > 0 ? offset / _gaussianSd[target] : offset >= 0 ? double.PositiveInfinity : double.NegativeInfinity;
    }

    internal (double Mean, double Sd) Gaussian(int target) => (_gaussianMean[target], _gaussianSd[target]);
}
