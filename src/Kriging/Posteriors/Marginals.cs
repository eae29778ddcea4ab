using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>One normal distribution for each target, on a Gaussian scale, and its weight in a mixture.</summary>
internal sealed record Component(double Weight, double[] Means, double[] Sds)
{
    /// <summary>The last value that was taken to the Gaussian scale. A map asks about one threshold at every target.</summary>
    private Tuple<double, ExpectedReading, double>? _last;

    /// <summary>The way to the user's scale, where the local sd is 1.</summary>
    public ExpectedReading WayBack { get; init; }

    /// <summary>At each target; null where the sd does not vary.</summary>
    public double[]? LocalSds { get; init; }

    /// <summary>Takes over the arrays.</summary>
    public static Component Of(double weight, Moments moments)
    {
        foreach (ref double variance in moments.Variances.AsSpan())
        {
            variance = Math.Sqrt(variance);
        }

        return new(weight, moments.Means, moments.Variances);
    }

    public ExpectedReading WayBackAt(int target) =>
        LocalSds is null ? WayBack : WayBack with { NoiseSd = WayBack.NoiseSd * LocalSds[target] };

    /// <summary>The probability of lying at or under a value on the Gaussian scale.</summary>
    public double Under(int target, double gaussian, double noiseSd = 0)
    {
        (double offset, double sd) = (gaussian - Means[target], noiseSd == 0 ? Sds[target] : double.Hypot(Sds[target], noiseSd));
        return sd > 0 ? Normal.CDF(0, 1, offset / sd) : offset >= 0 ? 1 : 0;
    }

    /// <summary>
    /// The probability of lying above a value on the user's scale. An expected reading is always above a floor, so there it is the
    /// probability that a reading is: the chance of rain.
    /// </summary>
    public double Above(int target, double value)
    {
        ExpectedReading way = WayBackAt(target);
        if (value <= way.Transform.Least)
        {
            return value < way.Transform.Least ? 1 : 1 - Under(target, way.Transform.Forward(value), way.NoiseSd);
        }

        Tuple<double, ExpectedReading, double>? last = _last;
        double gaussian = way.NoiseSd == 0 ? way.Transform.Forward(value)
            : last is not null && last.Item1 == value && last.Item2 == way ? last.Item3
            : LocalSds is null ? (_last = Tuple.Create(value, way, way.Forward(value))).Item3 : way.Forward(value);

        // The upper tail is found as a lower one, so that a small probability keeps its digits.
        return Sds[target] > 0 ? Normal.CDF(0, 1, (Means[target] - gaussian) / Sds[target]) : 1 - Under(target, gaussian);
    }
}

/// <summary>The distribution of each of some targets: a mixture of normal distributions, each taken back to the user's scale.</summary>
/// <param name="Components">Their weights add up to 1.</param>
/// <param name="Explained">For a target, the share of its prior variance that the observations explain.</param>
internal record Marginals(Component[] Components, Func<int, double> Explained)
{
    /// <summary>A quantile is found to this much in its probability.</summary>
    private const double Tolerance = 1e-8;

    private readonly bool _isOneScale = Components.All(one => one.WayBack == Components[0].WayBack
        && (one.WayBack.NoiseSd == 0 || one.LocalSds == Components[0].LocalSds));

    /// <summary>The components whose mean is the targets', if the distribution has tails or doubts that the mean leaves out.</summary>
    public Component[]? Centers { get; init; }

    /// <summary>That of the leading component.</summary>
    public ValueTransform Transform => Components[0].WayBack.Transform;

    /// <summary>True if the mixture is one of normal distributions on the user's own scale.</summary>
    public bool IsGaussian => _isOneScale && Transform.IsIdentity;

    public virtual bool IsNormal => Components.Length == 1 && Centers is null && IsGaussian && Transform.Period is null;

    /// <summary>The mixture of the members' outcomes.</summary>
    public static Marginals Of(Outcome[] outcomes, Func<int, double> explained)
    {
        // Directions are mixed as the numbers that lie nearest to the first member's.
        Component first = outcomes[0].Center;
        foreach (double[] means in first.WayBack.Transform.Period is null ? [] : outcomes.Skip(1).Select(one => one.Center.Means))
        {
            for (int i = 0; i < means.Length; i++)
            {
                means[i] = first.Means[i] + Math.IEEERemainder(means[i] - first.Means[i], first.WayBack.Transform.Period!.Value);
            }
        }

        bool isPlain = outcomes.All(one => one.All is [var only] && ReferenceEquals(only, one.Center));
        return new([.. outcomes.SelectMany(one => one.All)], explained)
        {
            Centers = isPlain
            ? null
            : [.. outcomes.Select(one => one.Center)]
        };
    }

    /// <summary>On the user's scale. The sd is the root mean square error of that mean.</summary>
    public virtual (double Mean, double Sd) Moments(int target)
    {
        (double mean, double sd) = Moments(Components, target);
        double center = Centers is null ? mean : Moments(Centers, target).Mean;
        return (Transform.Period is { } period ? Angles.Wrap(center, period) : center, Centers is null
            ? sd
            : double.Hypot(sd, mean - center));
    }

    /// <summary>The probability that a target is above a value.</summary>
    public virtual double Exceedance(int target, double value)
    {
        (double unwrapped, double sum) = (Unwrap(target, value), 0);
        foreach (Component component in Components)
        {
            sum += component.Weight * component.Above(target, unwrapped);
        }

        return Math.Min(1, sum);
    }

    /// <summary>The probability of exactly a value. Only a least value has any.</summary>
    public virtual double Mass(int target, double value) =>
        Components.Sum(one => value == one.WayBack.Transform.Least ? one.Weight * (1 - one.Above(target, value)) : 0);

    /// <summary>The log of a reading's density at a value on the user's scale, or of its probability if it has one.</summary>
    public virtual double LogDensity(int target, double value) =>
        value <= Transform.Least ? Math.Log(Mass(target, value)) : LogOfMixture(one =>
    {
        double gaussian = one.WayBack.Transform.Forward(Unwrap(target, value));
        return double.IsFinite(gaussian) && value >= one.WayBack.Transform.Least
            ? Math.Log(one.WayBack.Transform.Derivative(value)) + Normal.PDFLn(one.Means[target], one.Sds[target], gaussian)
            : double.NegativeInfinity;
    });

    /// <summary>A direction as the number that lies within half a period of a target's mean. Any other value is itself.</summary>
    public double Unwrap(int target, double value) => Transform.Period is { } period
        ? Components[0].Means[target] + Math.IEEERemainder(value - Components[0].Means[target], period)
        : value;

    /// <summary>The value that a target is below as often as a standard normal variable is below a score.</summary>
    public virtual double AtScore(int target, double score)
    {
        // The mixture's quantile lies between those of its components. It is sought on the Gaussian scale if they share one.
        (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
        foreach (Component one in Components)
        {
            double own = one.Means[target] + (score * one.Sds[target]);
            own = _isOneScale ? own : one.WayBackAt(target).Back(own);
            (low, high) = (Math.Min(low, own), Math.Max(high, own));
        }

        double root = low < high ? Solve(target, Normal.CDF(0, 1, score), low, high) : low;
        return _isOneScale ? Components[0].WayBackAt(target).Back(root) : root;
    }

    protected double LogOfMixture(Func<Component, double> logOfOne)
    {
        double[] logs = Array.ConvertAll(Components, one => Math.Log(one.Weight) + logOfOne(one));
        double top = logs.Max();
        return double.IsFinite(top) ? top + Math.Log(logs.Sum(log => Math.Exp(log - top))) : top;
    }

    private static (double Mean, double Sd) Moments(Component[] components, int target)
    {
        // Welford's update, which keeps the spread of the means from cancelling.
        (double weight, double mean, double squares) = (0, 0, 0);
        foreach (Component component in components)
        {
            (double center, double sd, _) = component.WayBackAt(target).Describe(component.Means[target], component.Sds[target]);
            double offset = center - mean;
            weight += component.Weight;
            mean += offset * component.Weight / weight;
            squares += component.Weight * ((sd * sd) + (offset * (center - mean)));
        }

        return (mean, Math.Sqrt(squares / weight));
    }

    /// <summary>False position, with the Anderson–Björck scaling of an end that stays, which keeps it from creeping.</summary>
    private double Solve(int target, double probability, double low, double high)
    {
        double Excess(double at)
        {
            double sum = -probability;
            foreach (Component one in Components)
            {
                bool isUnder = !_isOneScale && at < one.WayBack.Transform.Least;
                sum += isUnder ? 0 : one.Weight * one.Under(target, _isOneScale ? at : one.WayBackAt(target).Forward(at));
            }

            return sum;
        }

        (double kept, double ofKept, double last, double ofLast) = (high, Excess(high), low, Excess(low));
        for (int step = 0; step < 80 && ofKept * ofLast < 0 && Math.Abs(ofLast) > Tolerance; step++)
        {
            double at = last - (ofLast * (last - kept) / (ofLast - ofKept)), excess = Excess(at), shrink = 1 - (excess / ofLast);
            (kept, ofKept) = excess * ofLast < 0 ? (last, ofLast) : (kept, ofKept * (shrink > 0.1 ? shrink : 0.5));
            (last, ofLast) = (at, excess);
        }

        return ofKept <= 0 && ofLast < -Tolerance ? kept : last;
    }
}
