using System.Runtime.CompilerServices;
using Geostat.Factorization;
using MathNet.Numerics;

namespace Geostat.Kriging;

/// <summary>The variance on the user's scale, where that is the field's own scale.</summary>
internal sealed class PlainLoss(double sill) : Loss
{
    public override bool IsLinear => true;

    public override double At(int target, double variance) => sill * variance;
}

/// <summary>The variance on the user's scale that the map is expected to have, under a transform or a mixture.</summary>
/// <remarks>
/// In Hermite polynomials of the latent value, the value's variance is Σ cₙ², and readings that explain a share ρ of the latent variance
/// explain Σ cₙ² ρⁿ of it on average. For a lognormal value that share is (exp(aρ) − 1) / (exp(a) − 1), with a the latent variance.
/// Any other transform gets the a that makes the first term right.
/// </remarks>
/// <param name="present">The latent variances now.</param>
/// <param name="whole">The values' variances now.</param>
/// <param name="bends">Each target's a, for a unit of latent variance.</param>
internal sealed class VarianceLoss(double[] present, double[] whole, double[] bends) : Loss
{
    /// <summary>A latent variance counts as at least this, so that a target on an exact station still has a slope.</summary>
    public const double Least = 1e-10;

    public override bool IsLinear { get; } = Array.TrueForAll(bends, bend => bend == 0);

    /// <summary>
    /// The a for which a straight line in the latent value explains a given share, a / (exp(a) − 1), of the value's variance.
    /// </summary>
    public static double Bend(double linearShare)
    {
        if (!(linearShare < 1 - 1e-6))
        {
            return 0;
        }

        // The log of the share is concave in a, so Newton's method comes down to the root from this start without passing it.
        double wanted = Math.Log(Math.Max(linearShare, 1e-12)), a = -2 * wanted;
        for (int step = 0; step < 5; step++)
        {
            double rise = SpecialFunctions.Expm1(a);
            a -= (Math.Log(a / rise) - wanted) / ((1 / a) - 1 - (1 / rise));
        }

        return a;
    }

    /// <summary>A variance above the present one, as when stations are removed, counts in proportion.</summary>
    [MethodImpl(Simd.Hot)]
    public override double At(int target, double variance)
    {
        (double now, double bend) = (present[target], bends[target]);
        bool isStraight = variance >= now || bend * now < 1e-6;
        return whole[target] * (isStraight ? variance / now : (1 - Math.Exp(-bend * variance)) / (1 - Math.Exp(-bend * now)));
    }
}
