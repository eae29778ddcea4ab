using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// What each target is expected to lose once coming readings, whose values are not known yet, have left its latent field a given
/// variance. That variance is in standardized units.
/// </summary>
internal abstract class Loss
{
    /// <summary>True if the loss is a multiple of the variance.</summary>
    public abstract bool IsLinear { get; }

    public abstract double At(int target, double variance);

    /// <summary>What a target gains for each unit of its variance, from a reading that takes a good part of it.</summary>
    public double Slope(int target, double variance)
    {
        const double typicalShare = 0.4;
        variance = Math.Max(variance, VarianceLoss.Least);
        return (At(target, variance) - At(target, (1 - typicalShare) * variance)) / (typicalShare * variance);
    }

    /// <summary>The weighted mean over the targets, whose variances lie at some rows.</summary>
    [MethodImpl(Simd.Hot)]
    public double Mean(double[] weights, double[] variances, int[]? rows = null)
    {
        double sum = 0;
        for (int target = 0; target < weights.Length; target++)
        {
            sum += weights[target] * At(target, variances[rows?[target] ?? target]);
        }

        return sum;
    }
}
