using Geostat.Geo;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace Geostat.Kriging;

/// <summary>
/// Takes values to the scale on which they are Gaussian, and Gaussian results back. The way back has up to three pieces: a floor,
/// the inverse of the Box–Cox transform, and that inverse's tangent.
/// </summary>
/// <param name="Power">λ in (y^λ − 1)/λ; 0 for the logarithm, and null for no power.</param>
/// <param name="Floor">The least value that comes back.</param>
/// <param name="LinearAbove">The value from which the curve goes on as its tangent.</param>
internal readonly record struct ValueTransform(double? Power, double? Floor = null, double? LinearAbove = null)
{
    public const string ScaleAdvice =
        "Under a transform the variance, the nugget and a known mean are those of the transformed values; leave them out to fit them.";

    /// <summary>A normal distribution has no mass beyond this many sd, to double precision.</summary>
    private const double Far = 8.3;

    public bool IsIdentity => Power is null && Floor is null;

    /// <summary>The least value that comes back, with all the probability that lies below it; minus infinity if there is none.</summary>
    public double Least => Floor ?? (Power is null ? double.NegativeInfinity : 0);

    /// <summary>Minus infinity for a value that the power cannot take. The floor plays no part.</summary>
    public double Forward(double value) => Power switch
    {
        null => value,
        _ when LinearAbove is { } top && value > top => Forward(top) + ((value - top) * Derivative(top)),
        0 => value > 0 ? Math.Log(value) : double.NegativeInfinity,
        double power => value >= 0 ? (Math.Pow(value, power) - 1) / power : double.NegativeInfinity,
    };

    /// <summary>The slope of <see cref="Forward(double)"/> at a value that it can take.</summary>
    public double Derivative(double value) => Power is { } power ? Math.Pow(Math.Min(value, LinearAbove ?? value), power - 1) : 1;

    /// <summary>The inverse.</summary>
    public double Back(double gaussian)
    {
        double value = Power switch
        {
            null => gaussian,
            0 => Math.Exp(gaussian),
            double power => Math.Pow(Math.Max(0, 1 + (power * gaussian)), 1 / power),
        };
        return Power is not null && LinearAbove is { } top && value > top ? top + ((gaussian - Forward(top)) / Derivative(top)) : Math.Max(value, Least);
    }

    /// <summary>The inverse, in place.</summary>
    public void Back(Span<double> values)
    {
        for (int i = 0; !IsIdentity && i < values.Length; i++)
        {
            values[i] = RequireFinite(Back(values[i]));
        }
    }

    /// <summary>Refuses a result that has overflowed.</summary>
    public static double RequireFinite(double result) =>
        double.IsFinite(result) ? result : throw new InputException($"The results overflow when they are transformed back. {ScaleAdvice}");

    /// <summary>The transformed values, and the variances of their errors.</summary>
    public (double[] Values, double[] ErrorVariances) Forward(Observations observations)
    {
        double[] values = observations.Values.ToArray();
        ReadOnlySpan<double> errors = observations.Errors.Span;
        for (int i = 0; Power is { } power && i < values.Length; i++)
        {
            if (values[i] < 0 || (values[i] == 0 && (power == 0 || (!errors.IsEmpty && errors[i] > 0))))
            {
                throw new InputException(
                    $"The {(power == 0 ? "log" : "Box-Cox")} transform needs positive values, but {observations.DescribeRow(i)} has {Words.Number(values[i])}. "
                    + $"Leave such rows out with `Where`, or use a Box-Cox power above 0, which takes zeros that have no error.");
            }

            values[i] = Forward(values[i]);
        }

        return (values, ErrorVariances(observations));
    }

    /// <summary>The variances of the rows' own errors on the Gaussian scale, to first order; zero where the power has no slope.</summary>
    public double[] ErrorVariances(Observations observations)
    {
        double[] variances = new double[observations.Count];
        ReadOnlySpan<double> values = observations.Values.Span, errors = observations.Errors.Span;
        for (int i = 0; i < errors.Length; i++)
        {
            double error = Power is null || values[i] > 0 ? errors[i] * Derivative(values[i]) : 0;
            variances[i] = error * error;
        }

        return variances;
    }

    /// <summary>The logarithm of the factor that turns a density of the transformed values into one of the values.</summary>
    public double LogJacobian(ReadOnlySpan<double> values)
    {
        (double sum, int zeros, double least) = (0, 0, double.PositiveInfinity);
        foreach (double value in Power is null ? [] : values)
        {
            sum += value > 0 ? Math.Log(Derivative(value)) : 0;
            zeros += value > 0 ? 0 : 1;
            least = value > 0 ? Math.Min(least, value) : least;
        }

        // The slope at zero is infinite, so a zero stands for all that lies below the least positive value.
        return zeros == 0 || zeros == values.Length ? sum : sum + (zeros * Math.Log((Forward(least) - Forward(0)) / least));
    }

    /// <summary>The mean and sd of the value whose transform has this mean and sd.</summary>
    public (double Mean, double Sd) Moments(double mean, double sd)
    {
        (double center, double spread, _) = Describe(mean, sd);
        return (center, spread);
    }

    /// <summary>The same, and the slope of the value's regression on its transform.</summary>
    public (double Mean, double Sd, double Slope) Describe(double mean, double sd)
    {
        if (IsIdentity || sd == 0)
        {
            return (Back(mean), sd, IsIdentity ? 1 : 0);
        }

        // The pieces meet at these normal scores. Without a top, a log model's mean comes from far beyond any fixed score.
        double low = (Forward(Least) - mean) / sd;
        double high = Power is not null && LinearAbove is { } top ? (Forward(top) - mean) / sd : double.PositiveInfinity;
        double center = Back(mean);
        Piece sum = Curve(mean, sd, low, high, center);
        if (low > -Far)
        {
            sum += Piece.Polynomial(Least - center, 0, 0, double.NegativeInfinity, low);
        }

        if (high < Far)
        {
            double rise = sd / Derivative(LinearAbove!.Value);
            sum += Piece.Polynomial(LinearAbove.Value - (rise * high) - center, rise, 0, high, double.PositiveInfinity);
        }

        return (Math.Max(Least, center + sum.First), Math.Sqrt(Math.Max(0, sum.Second - (sum.First * sum.First))), sum.WithScore / sd);
    }

    /// <summary>The middle piece: in closed form for the usual powers, and by quadrature for the others.</summary>
    private Piece Curve(double mean, double sd, double low, double high, double center)
    {
        double root = 1 + (mean / 2);
        return Power switch
        {
            null => Piece.Polynomial(mean - center, sd, 0, low, high),
            0.5 => Piece.Polynomial((root * root) - center, root * sd, sd * sd / 4, low, high),

            // With a small sd the closed form would cancel, and the series has converged.
            0 when sd < 1e-3 => Piece.Polynomial(Math.Exp(mean) - center, Math.Exp(mean) * sd, Math.Exp(mean) * sd * sd / 2, low, high),
            0 => Piece.Exponential(mean, sd, center, low, high),
            _ => Integrate(mean, sd, Math.Clamp(low, -Far, Far), Math.Clamp(high, -Far, Far + 2), center),
        };
    }

    private Piece Integrate(double mean, double sd, double low, double high, double center)
    {
        var sum = default(Piece);
        for (int k = 0; k < Quadrature.Rule.Order; k++)
        {
            double z = low + ((high - low) / 2 * (Quadrature.Rule.GetAbscissa(k) + 1)), offset = Back(mean + (sd * z)) - center;
            double weight = (high - low) / 2 * Quadrature.Rule.GetWeight(k) * Normal.PDF(0, 1, z);
            sum += new Piece(weight * offset, weight * offset * offset, weight * offset * z);
        }

        return sum;
    }

    /// <summary>
    /// Over a range of the normal score z: the integrals of the value less its median, of that squared, and of that times z.
    /// About the median nothing cancels.
    /// </summary>
    private readonly record struct Piece(double First, double Second, double WithScore)
    {
        public static Piece operator +(Piece a, Piece b) => new(a.First + b.First, a.Second + b.Second, a.WithScore + b.WithScore);

        /// <summary>For a + b z + c z², from the moments of z between the ends.</summary>
        public static Piece Polynomial(double a, double b, double c, double low, double high)
        {
            (double from, double to) = (Math.Clamp(low, -Far, Far), Math.Clamp(high, -Far, Far));
            (double left, double right) = (Density(low), Density(high));
            double m0 = Mass(low, high), m1 = left - right, m2 = m0 + (from * left) - (to * right);
            double m3 = (2 * m1) + (from * from * left) - (to * to * right), m4 = (3 * m2) + (from * from * from * left) - (to * to * to * right);
            return new(
                (a * m0) + (b * m1) + (c * m2),
                (a * a * m0) + (2 * a * b * m1) + (((b * b) + (2 * a * c)) * m2) + (2 * b * c * m3) + (c * c * m4),
                (a * m1) + (b * m2) + (c * m3));
        }

        /// <summary>For exp(mean + sd z) − center. Multiplying the normal density by an exponential only shifts it.</summary>
        public static Piece Exponential(double mean, double sd, double center, double low, double high)
        {
            double whole = Math.Exp(mean + (sd * sd / 2)), mass = Mass(low, high), first = whole * Mass(low - sd, high - sd);
            double second = Math.Exp((2 * (mean + (sd * sd))) + Math.Log(Mass(low - (2 * sd), high - (2 * sd))));
            double withScore = (sd * first) + (whole * (Normal.PDF(0, 1, low - sd) - Normal.PDF(0, 1, high - sd)));
            return new(first - (center * mass), second - (2 * center * first) + (center * center * mass), withScore - (center * (Density(low) - Density(high))));
        }

        private static double Density(double z) => Math.Abs(z) < Far ? Math.Exp(-z * z / 2) / Math.Sqrt(2 * Math.PI) : 0;

        private static double Mass(double low, double high) => (high < Far ? Normal.CDF(0, 1, high) : 1) - (low > -Far ? Normal.CDF(0, 1, low) : 0);
    }

    private static class Quadrature
    {
        public static readonly GaussLegendreRule Rule = new(-1, 1, 64);
    }
}
