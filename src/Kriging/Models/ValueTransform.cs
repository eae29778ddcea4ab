using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Takes values to the scale on which the field is Gaussian, and Gaussian results back. The way back is the logistic curve between
/// two bounds, or else has up to three pieces: a floor, the inverse of the Box–Cox transform, and that inverse's tangent.
/// </summary>
/// <param name="Power">λ in (y^λ − 1)/λ; 0 for the logarithm, and null for no power.</param>
/// <param name="Floor">The least value that comes back.</param>
/// <param name="LinearAbove">The value from which the curve goes on as its tangent.</param>
internal readonly partial record struct ValueTransform(double? Power, double? Floor = null, double? LinearAbove = null)
{
    public const string ScaleAdvice =
        "Under a transform the variance, the nugget and a known mean are those of the transformed values; leave them out to fit them.";

    /// <summary>True if rows at or under the floor are censored.</summary>
    public bool Censors { get; private init; }

    public (double Low, double High)? Bounds { get; private init; }

    /// <summary>The likelihood of the rows, if they are counts. Their rates are what is transformed.</summary>
    public Likelihood? Counts { get; private init; }

    /// <summary>
    /// The period of directions. Their rows become sines, and only a posterior, which has the cosines too, can take those back.
    /// </summary>
    public double? Period { get; private init; }

    /// <summary>True if a fit chose this scale, and not the user. Only such a scale has a straight tail.</summary>
    public bool IsChosen => LinearAbove is not null;

    /// <summary>True if the field is in the values' own units.</summary>
    public bool KeepsUnits => Power is null && Bounds is null;

    public bool IsIdentity => KeepsUnits && Floor is null;

    /// <summary>The least value that comes back, with all the probability that lies below it; minus infinity if there is none.</summary>
    public double Least => Floor ?? Bounds?.Low ?? (Power is null ? double.NegativeInfinity : 0);

    public static ValueTransform Of(Likelihood? likelihood, double? power, double? censorBelow, (double, double)? bounds, double? period) =>
        new(likelihood == Likelihood.Poisson ? 0 : power, censorBelow)
        {
            Censors = censorBelow is not null,
            Bounds = likelihood == Likelihood.Binomial ? (0, 1) : bounds,
            Counts = likelihood is Likelihood.Poisson or Likelihood.Binomial ? likelihood : null,
            Period = period,
        };

    public ValueTransform Limited(double? floor, double? linearAbove) => this with { Floor = Floor ?? floor, LinearAbove = linearAbove };

    /// <summary>The scale in words, such as "the logarithm of the values".</summary>
    public string Describe() => this switch
    {
        { Counts: Likelihood.Poisson } => "the logarithm of the rate of Poisson counts",
        { Counts: Likelihood.Binomial } => "the log odds of binomial cases",
        { Bounds: var (low, high) } => $"the log odds of the way from {low:G4} to {high:G4}",
        { Period: { } period } => $"the sine and cosine of directions with a period of {period:G4}",
        { Power: null } => "the values as they are",
        { Power: 0 } => "the logarithm of the values",
        { Power: 0.5 } => "the square root of the values",
        _ => $"the values to the Box-Cox power {Power:G3}",
    } + (Censors ? $", censored at {Floor:G4}" : "");

    /// <summary>Infinite for a value that the transform cannot take. The floor plays no part.</summary>
    public double Forward(double value) => Power switch
    {
        null when Bounds is var (low, high) => Math.Log(Math.Max(0, value - low) / Math.Max(0, high - value)),
        null => value,
        _ when LinearAbove is { } top && value > top => Forward(top) + ((value - top) * Derivative(top)),
        0 => value > 0 ? Math.Log(value) : double.NegativeInfinity,
        double power => value >= 0 ? (Math.Pow(value, power) - 1) / power : double.NegativeInfinity,
    };

    /// <summary>The slope of <see cref="Forward(double)"/> at a value that it can take.</summary>
    public double Derivative(double value) => Power switch
    {
        null when Bounds is var (low, high) => (1 / (value - low)) + (1 / (high - value)),
        null => 1,
        double power => Math.Pow(Math.Min(value, LinearAbove ?? value), power - 1),
    };

    /// <summary>The inverse.</summary>
    public double Back(double gaussian)
    {
        double value = Power switch
        {
            null when Bounds is var (low, high) => low + ((high - low) / (1 + Math.Exp(-gaussian))),
            null => gaussian,
            0 => Math.Exp(gaussian),
            double power => Math.Pow(Math.Max(0, 1 + (power * gaussian)), 1 / power),
        };
        return Power is not null && LinearAbove is { } top && value > top
            ? top + ((gaussian - Forward(top)) / Derivative(top))
            : Math.Max(value, Least);
    }

    /// <summary>Refuses a result that has overflowed.</summary>
    public static double RequireFinite(double result) =>
        double.IsFinite(result) ? result : throw new InputException($"The results overflow when they are transformed back. {ScaleAdvice}");

    /// <summary>
    /// The values at and beyond which a row is censored. A bound is infinitely far on the field's scale, and so is zero under a power
    /// that was chosen. A row there is taken to lie beyond half the way to the nearest value inside.
    /// </summary>
    public (double Low, double High) ReadableRange(Observations rows)
    {
        bool meetsZero = this is { IsChosen: true, Power: not null, Censors: false } && Rows.Range(rows.Values.Span).Min is var min
            && (min < 0 || (min == 0 && (Power == 0 || !rows.Errors.IsEmpty)));
        if (Counts is not null || (Bounds is null && !meetsZero))
        {
            return (Censors ? Floor!.Value : double.NegativeInfinity, double.PositiveInfinity);
        }

        (double low, double high) = Bounds ?? (0, double.PositiveInfinity);
        (double least, double greatest) = (LinearAbove ?? ((low + high) / 2), (low + high) / 2);
        foreach (double value in rows.Values.Span)
        {
            (least, greatest) = (value > low ? Math.Min(least, value) : least, value < high ? Math.Max(greatest, value) : greatest);
        }

        return ((low + least) / 2, (high + greatest) / 2);
    }

    /// <summary>
    /// The direction that sines are taken about: the mean direction, or across it if the cosines would vary more, as those of
    /// opposed directions do. The model is fitted to the sines, so they must show the field.
    /// </summary>
    public double CenterOf(ReadOnlySpan<double> values)
    {
        (double sines, double cosines, double radius) = (0, 0, Period!.Value / (2 * Math.PI));
        foreach (double value in values)
        {
            (sines, cosines) = (sines + Math.Sin(value / radius), cosines + Math.Cos(value / radius));
        }

        (double mean, double squaredSines) = (Math.Atan2(sines, cosines), 0);
        foreach (double value in values)
        {
            squaredSines += Math.Pow(Math.Sin((value / radius) - mean), 2);
        }

        double cosineScatter = values.Length - squaredSines - (((sines * sines) + (cosines * cosines)) / values.Length);
        return radius * (cosineScatter > squaredSines + 1e-9 ? mean + (Math.PI / 2) : mean);
    }

    /// <summary>
    /// The values on the Gaussian scale, and the variances of their errors. A count or a censored row gets a first guess.
    /// </summary>
    public (double[] Values, double[] ErrorVariances) Forward(Observations observations)
    {
        double[] values = observations.Values.ToArray();
        if (Period / (2 * Math.PI) is { } radius)
        {
            double center = CenterOf(values);
            return (Array.ConvertAll(values, value => radius * Math.Sin((value - center) / radius)), ErrorVariances(observations));
        }

        (double low, double high) = ReadableRange(observations);
        for (int i = 0; !IsIdentity && i < values.Length; i++)
        {
            // Half a case keeps a count of none, or of all, finite.
            double value = Counts switch
            {
                null => Math.Clamp(values[i], low, high),
                Likelihood.Poisson => (values[i] + 0.5) / observations.SizeAt(i),
                _ => (values[i] + 0.5) / (observations.SizeAt(i) + 1),
            };
            bool hasError = !observations.Errors.IsEmpty && observations.Errors.Span[i] > 0 && value > low;
            if (Power is { } power && Counts is null && (value < 0 || (value == 0 && (power == 0 || hasError))))
            {
                throw new InputException(
                    $"The {(power == 0 ? "log" : "Box-Cox")} transform needs positive values, "
                    + $"but {observations.DescribeRow(i)} has {Words.Number(values[i])}. "
                    + $"Leave such rows out with `Where`, or use a Box-Cox power above 0, which takes zeros that have no error.");
            }

            values[i] = Forward(value);
        }

        return (values, ErrorVariances(observations));
    }

    /// <summary>
    /// The variances of the rows' own errors on the Gaussian scale, to first order; zero where the transform has no slope.
    /// </summary>
    public double[] ErrorVariances(Observations observations)
    {
        double[] variances = new double[observations.Count];
        ReadOnlySpan<double> values = observations.Values.Span, errors = observations.Errors.Span;
        for (int i = 0; i < errors.Length; i++)
        {
            double error = errors[i] * Derivative(values[i]);
            variances[i] = double.IsFinite(error) && double.IsFinite(Forward(values[i])) ? error * error : 0;
        }

        return variances;
    }

    /// <summary>The logarithm of the factor that turns a density of the transformed values into one of the values.</summary>
    /// <param name="values">The rows that are plain readings.</param>
    public double LogJacobian(IEnumerable<double> values)
    {
        (double sum, int zeros, double least) = (0, 0, double.PositiveInfinity);
        foreach (double value in KeepsUnits ? [] : values)
        {
            bool isZero = Power is not null && value == 0;
            (sum, zeros, least) = isZero ? (sum, zeros + 1, least) : (sum + Math.Log(Derivative(value)), zeros, Math.Min(least, value));
        }

        // A power's slope at zero is infinite, so a zero stands for all that lies below the least positive value.
        return zeros == 0 || double.IsInfinity(least) ? sum : sum + (zeros * Math.Log((Forward(least) - Forward(0)) / least));
    }
}
