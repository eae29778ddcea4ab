namespace Geostat.Kriging;

/// <summary>
/// Student's t noise with four degrees of freedom, as Gaussian noise whose variance is its squared scale times an inverse gamma factor.
/// </summary>
internal static class StudentNoise
{
    /// <summary>The variance of the noise that makes no row suspect, over the squared scale.</summary>
    public const double CoreVariance = 1.4;

    /// <summary>
    /// The factors of the quadrature are evenly spaced in their logarithm. The trapezoid rule is then good to about 1e-4.
    /// </summary>
    private const double Step = 0.7, FirstLog = -2.8;

    /// <summary>Beyond this many times a row's squared residual, the factors' share has fallen to about 1e-4.</summary>
    private const double Reach = 50;

    private static readonly (double Factor, double Weight)[] Nodes =
    [
        .. Enumerable.Range(0, 110)
            .Select(k => Math.Exp(FirstLog + (k * Step)))
            .Select(factor => (factor, 4 * Step * Math.Exp(-2 / factor) / factor / factor)),
    ];

    /// <summary>
    /// Four factors and their weights, for predicting a new row: their mixture has the t distribution's central intervals to about 2%,
    /// up to 99%.
    /// </summary>
    public static IReadOnlyList<(double Factor, double Weight)> Coarse { get; } = [(0.66, 0.43), (1.75, 0.43), (5.0, 0.125), (21, 0.015)];

    /// <summary>The Gaussian noise variance that moves the field by as much.</summary>
    /// <param name="residual">The row less what the other rows predict.</param>
    /// <param name="field">The variance of that prediction.</param>
    /// <param name="squaredScale">Of the noise; positive.</param>
    public static double Match(double residual, double field, double squaredScale)
    {
        (double squared, double precision, double noise) = (residual * residual, 0, 0);
        foreach ((double factor, double weight) in Nodes)
        {
            double own = factor * squaredScale;
            double inverse = 1 / (field + own);
            double density = weight * Math.Sqrt(inverse) * Math.Exp(-squared * inverse / 2);
            (precision, noise) = (precision + (density * inverse), noise + (density * inverse * own));
            if (own > Reach * (squared + (2 * squaredScale)))
            {
                break;
            }
        }

        // The field moves by residual · field · E[1 / (field + own)]. Solving for one noise in this form does not cancel.
        return precision > 0 ? noise / precision : squared;
    }
}
