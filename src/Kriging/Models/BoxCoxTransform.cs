using Geostat.Geo;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace Geostat.Kriging;

/// <summary>Takes values to the scale on which they are Gaussian, and Gaussian results back.</summary>
/// <param name="Power">λ in (y^λ − 1)/λ; 0 for the logarithm, and null for no transform.</param>
internal readonly record struct BoxCoxTransform(double? Power)
{
    public const string ScaleAdvice = "Under a transform the variance, the nugget and a known mean are those of the transformed values; leave them out to fit them.";

    public double Forward(double value) => Power switch
    {
        null => value,
        0 => value > 0 ? Math.Log(value) : double.NegativeInfinity,
        double power => value >= 0 ? (Math.Pow(value, power) - 1) / power : double.NegativeInfinity,
    };

    /// <summary>The inverse. What lies below the transform's range is zero.</summary>
    public double Back(double gaussian) => Power switch
    {
        null => gaussian,
        0 => Math.Exp(gaussian),
        double power => Math.Pow(Math.Max(0, 1 + (power * gaussian)), 1 / power),
    };

    /// <summary>The inverse, in place.</summary>
    public void Back(Span<double> values)
    {
        for (int i = 0; Power is not null && i < values.Length; i++)
        {
            values[i] = RequireFinite(Back(values[i]));
        }
    }

    /// <summary>Refuses a result that has overflowed.</summary>
    public static double RequireFinite(double result) =>
        double.IsFinite(result) ? result : throw new InputException($"The results overflow when they are transformed back. {ScaleAdvice}");

    /// <summary>The transformed values, and the variances of their errors to first order.</summary>
    public (double[] Values, double[] ErrorVariances) Forward(Observations observations)
    {
        double[] values = observations.Values.ToArray(), variances = new double[values.Length];
        ReadOnlySpan<double> errors = observations.Errors.Span;
        for (int i = 0; i < errors.Length; i++)
        {
            variances[i] = errors[i] * errors[i];
        }

        for (int i = 0; Power is { } power && i < values.Length; i++)
        {
            if (values[i] < 0 || (values[i] == 0 && (power == 0 || variances[i] > 0)))
            {
                throw new InputException(
                    $"The {(power == 0 ? "log" : "Box-Cox")} transform needs positive values, but {observations.DescribeRow(i)} has {Words.Number(values[i])}. "
                    + "Leave such rows out with --where, or use a Box-Cox power above 0, which takes zeros that have no error.");
            }

            variances[i] *= variances[i] > 0 ? Math.Pow(values[i], 2 * (power - 1)) : 0;
            values[i] = Forward(values[i]);
        }

        return (values, variances);
    }

    /// <summary>The mean and sd of the value whose transform has this mean and sd.</summary>
    public (double Mean, double Sd) Moments(double mean, double sd)
    {
        if (Power is not { } power || sd == 0)
        {
            return (Back(mean), sd);
        }

        if (power == 0)
        {
            double lognormal = Math.Exp(mean + (sd * sd / 2));
            return (lognormal, lognormal * Math.Sqrt(2 * Math.Sinh(sd * sd / 2) * Math.Exp(sd * sd / 2)));
        }

        (double first, double second, _) = AboutTheMedian(power, mean, sd);
        return (Math.Max(0, Back(mean) + first), Math.Sqrt(Math.Max(0, second - (first * first))));
    }

    /// <summary>The slope of the value's regression on its transform, which has this mean and sd.</summary>
    public double Slope(double mean, double sd) => Power switch
    {
        null => 1,
        0 => Math.Exp(mean + (sd * sd / 2)),
        double power => sd == 0 ? 0 : AboutTheMedian(power, mean, sd).WithScore / sd,
    };

    /// <summary>
    /// The means of the value less its median, of that squared, and of that times the normal score. About the median nothing
    /// cancels, and the integrand is smooth from where the value leaves zero.
    /// </summary>
    private (double First, double Second, double WithScore) AboutTheMedian(double power, double mean, double sd)
    {
        double low = Math.Clamp((-1 / power - mean) / sd, -8, 8), half = (10 - low) / 2, median = Back(mean), below = Normal.CDF(0, 1, low);
        (double first, double second, double withScore) = (-median * below, median * median * below, median * Normal.PDF(0, 1, low));
        for (int k = 0; k < Quadrature.Rule.Order; k++)
        {
            double z = low + (half * (Quadrature.Rule.GetAbscissa(k) + 1)), offset = Back(mean + (sd * z)) - median;
            double weight = half * Quadrature.Rule.GetWeight(k) * Normal.PDF(0, 1, z);
            (first, second, withScore) = (first + (weight * offset), second + (weight * offset * offset), withScore + (weight * offset * z));
        }

        return (first, second, withScore);
    }

    private static class Quadrature
    {
        public static readonly GaussLegendreRule Rule = new(-1, 1, 64);
    }
}
