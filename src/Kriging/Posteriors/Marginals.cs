using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>One normal distribution for each target, on the Gaussian scale, and its weight in a mixture.</summary>
internal sealed record Component(double Weight, double[] Means, double[] Sds)
{
    /// <summary>Takes over the arrays.</summary>
    public static Component Of(double weight, Moments moments)
    {
        foreach (ref double variance in moments.Variances.AsSpan())
        {
            variance = Math.Sqrt(variance);
        }

        return new(weight, moments.Means, moments.Variances);
    }

    public double Score(int target, double value)
    {
        double offset = value - Means[target];
        return Sds[target] > 0 ? offset / Sds[target] : Math.CopySign(double.PositiveInfinity, offset);
    }
}

/// <summary>The distribution of each of some targets: a mixture of normal distributions, taken back through a transform.</summary>
/// <param name="Components">Their weights add up to 1.</param>
/// <param name="Transform">The way back to the user's scale.</param>
/// <param name="Explained">For a target, the share of its prior variance that the observations explain.</param>
internal record Marginals(Component[] Components, ValueTransform Transform, Func<int, double> Explained)
{
    /// <summary>A quantile is found to this share of the mixture's least sd.</summary>
    private const double Tolerance = 1e-7;

    public int Count => Components[0].Means.Length;

    public virtual bool IsNormal => Components.Length == 1 && Transform.IsIdentity;

    /// <summary>On the user's scale.</summary>
    public virtual (double Mean, double Sd) Moments(int target)
    {
        // Welford's update, which keeps the spread of the means from cancelling.
        (double weight, double mean, double squares) = (0, 0, 0);
        foreach (Component component in Components)
        {
            (double center, double sd) = Transform.Moments(component.Means[target], component.Sds[target]);
            double offset = center - mean;
            weight += component.Weight;
            mean += offset * component.Weight / weight;
            squares += component.Weight * ((sd * sd) + (offset * (center - mean)));
        }

        return (mean, Math.Sqrt(squares / weight));
    }

    /// <summary>The probability that a target is above a value.</summary>
    public virtual double Exceedance(int target, double value)
    {
        (double gaussian, double sum) = (Transform.Forward(Unwrap(target, value)), 0);
        foreach (Component component in Components)
        {
            sum += component.Weight * Normal.CDF(0, 1, -component.Score(target, gaussian));
        }

        return value < Transform.Least ? 1 : Math.Min(1, sum);
    }

    /// <summary>The probability of exactly a value. Only the least value has any.</summary>
    public virtual double Mass(int target, double value) => value == Transform.Least ? 1 - Exceedance(target, value) : 0;

    /// <summary>The log of the density at a value on the user's scale, or of its probability if it has one.</summary>
    public virtual double LogDensity(int target, double value)
    {
        double gaussian = Transform.Forward(Unwrap(target, value));
        return value <= Transform.Least || !double.IsFinite(gaussian)
            ? Math.Log(Mass(target, value))
            : Math.Log(Transform.Derivative(value)) + LogOfMixture(one => Normal.PDFLn(one.Means[target], one.Sds[target], gaussian));
    }

    /// <summary>A direction as the number that lies within half a period of a target's mean. Any other value is itself.</summary>
    public double Unwrap(int target, double value) =>
        Transform.Period is { } period
            ? Components[0].Means[target] + Math.IEEERemainder(value - Components[0].Means[target], period)
            : value;

    /// <summary>The value that a target is below as often as a standard normal variable is below a score.</summary>
    public virtual double AtScore(int target, double score)
    {
        // The mixture's quantile lies between those of its components.
        (double low, double high, double at, double least) = (double.PositiveInfinity, double.NegativeInfinity, 0, double.PositiveInfinity);
        foreach ((double weight, double[] means, double[] sds) in Components)
        {
            double own = means[target] + (score * sds[target]);
            (low, high, at, least) = (Math.Min(low, own), Math.Max(high, own), at + (weight * own), Math.Min(least, sds[target]));
        }

        double wanted = Components.Length > 1 ? Normal.CDF(0, 1, score) : 0;
        for (int step = 0; step < 60 && low < high; step++)
        {
            (double excess, double density) = (-wanted, 0);
            foreach (Component component in Components)
            {
                double z = component.Score(target, at);
                excess += component.Weight * Normal.CDF(0, 1, z);
                density += double.IsFinite(z) ? component.Weight * Normal.PDF(0, 1, z) / component.Sds[target] : 0;
            }

            // Newton's step where it stays inside the bracket, and bisection where it does not.
            (low, high) = excess > 0 ? (low, at) : (at, high);
            double next = at - (excess / density), before = at;
            at = next >= low && next <= high ? next : (low + high) / 2;
            if (Math.Abs(at - before) <= Tolerance * least)
            {
                break;
            }
        }

        return Transform.Back(at);
    }

    protected double LogOfMixture(Func<Component, double> logOfOne)
    {
        double[] logs = Array.ConvertAll(Components, one => Math.Log(one.Weight) + logOfOne(one));
        double top = logs.Max();
        return double.IsFinite(top) ? top + Math.Log(logs.Sum(log => Math.Exp(log - top))) : top;
    }
}
