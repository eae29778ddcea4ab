using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace Geostat.Kriging;

// What a normal distribution on the Gaussian scale comes back as.
internal readonly partial record struct ValueTransform
{
    /// <summary>A normal distribution has no mass beyond this many sd, to double precision.</summary>
    private const double Far = 8.3;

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

        if (Bounds is not null)
        {
            return Summarize(Logistic(mean, sd), mean, sd);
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

        return Summarize(sum, mean, sd);
    }

    private (double Mean, double Sd, double Slope) Summarize(Piece sum, double mean, double sd) =>
        (Math.Max(Least, Back(mean) + sum.First), Math.Sqrt(Math.Max(0, sum.Second - (sum.First * sum.First))), sum.WithScore / sd);

    /// <summary>
    /// The quadrature is spent where the curve rises, however large the sd. Beyond these log odds it is flat to nine digits.
    /// </summary>
    private Piece Logistic(double mean, double sd)
    {
        const double flat = 21;
        double low = Math.Clamp((-flat - mean) / sd, -Far, Far);
        double high = Math.Clamp((flat - mean) / sd, -Far, Far);
        double center = Back(mean);
        return Integrate(mean, sd, low, high, center)
            + Piece.Polynomial(Back(mean + (sd * low)) - center, 0, 0, double.NegativeInfinity, low)
            + Piece.Polynomial(Back(mean + (sd * high)) - center, 0, 0, high, double.PositiveInfinity);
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
            double m3 = (2 * m1) + (from * from * left) - (to * to * right);
            double m4 = (3 * m2) + (from * from * from * left) - (to * to * to * right);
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
            return new(
                first - (center * mass),
                second - (2 * center * first) + (center * center * mass),
                withScore - (center * (Density(low) - Density(high))));
        }

        private static double Density(double z) => Math.Abs(z) < Far ? Math.Exp(-z * z / 2) / Math.Sqrt(2 * Math.PI) : 0;

        private static double Mass(double low, double high) =>
            (high < Far ? Normal.CDF(0, 1, high) : 1) - (low > -Far ? Normal.CDF(0, 1, low) : 0);
    }

    private static class Quadrature
    {
        public static readonly GaussLegendreRule Rule = new(-1, 1, 64);
    }
}
