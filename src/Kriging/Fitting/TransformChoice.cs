using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The scales that some values may be Gaussian on, and the limits that keep a map of positive values positive and finite.
/// </summary>
internal static class TransformChoice
{
    /// <summary>The log odds against a transform that nobody asked for.</summary>
    public const double Price = 2;

    /// <summary>Over values that span less than this ratio, every power is nearly a straight line.</summary>
    private const double TellingRatio = 2;

    /// <summary>Values that lie more than this many sd above zero need no floor.</summary>
    private const double NearZero = 5;

    /// <summary>The Box–Cox powers to compare; null is no transform.</summary>
    public static double?[] Powers(Observations rows, ModelSpec spec)
    {
        if (spec.FitBoxCox)
        {
            return rows.Values.Span.IndexOfAnyInRange(double.MinValue, 0) is >= 0 and int row
                ? throw new InputException(
                    $"Fitting a Box-Cox power needs positive values, "
                        + $"but {rows.DescribeRow(row)} has {Words.Number(rows.Values.Span[row])}. Give the power instead.")
                : [0, 0.25, 0.5, 0.75, 1];
        }

        double least = Math.Max(Rows.Range(rows.Values.Span).Min, spec.CensorBelow ?? double.NegativeInfinity);
        double[] sample = rows.Values.Span.Take(Guard.EvenSample(rows.Count, 10_000));
        if (!spec.LeavesScaleOpen || least < 0 || Quantiles.Of(sample, 0.95) <= TellingRatio * Quantiles.Of(sample, 0.05))
        {
            return [spec.BoxCox];
        }

        // No power has a slope at zero to carry an error over with, and the logarithm has no value there.
        double?[] withZeros = rows.Errors.IsEmpty ? [null, 0.5] : [null];
        return least > 0 ? [null, 0.5, 0] : withZeros;
    }

    /// <summary>Adds a floor under values that are never negative, and under a chosen power a straight tail above the greatest.</summary>
    public static SpatialModel WithLimits(SpatialModel model, Observations rows, ModelSpec spec, List<string> choices)
    {
        (double least, double greatest) = Rows.Range(rows.Values.Span);
        if (model.Likelihood == Likelihood.Poisson && !spec.IsComplete)
        {
            return (model with { LinearAbove = 0 }).ReachingTheRates(rows);
        }

        if (!spec.LeavesScaleOpen || least < 0)
        {
            return model;
        }

        if (model.BoxCox is not null)
        {
            return model with { LinearAbove = greatest };
        }

        if (model.CensorBelow is not null || least > NearZero * Math.Sqrt(DataScales.VarianceOf(rows.Values.ToArray(), null)))
        {
            return model;
        }

        choices.Add("kept the map at or above zero, as every value is");
        return model with { Floor = 0 };
    }

    public static string Describe(double? power) => power switch
    {
        null => "the values as they are",
        0 => "the logarithm of the values",
        0.5 => "the square root of the values",
        _ => $"the values to the Box-Cox power {power:G3}",
    };
}
