using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The data's own scales. A fit starts from them and is bounded by them, so it does not depend on units.</summary>
/// <param name="Variance">Of the transformed values.</param>
/// <param name="Width">The diagonal of the sites' horizontal box.</param>
/// <param name="Duration">The span of time.</param>
/// <param name="Height">The span of z.</param>
internal sealed record DataScales(double Variance, double Width, double Duration, double Height)
{
    /// <summary>The ranges that the sampling resolves, where that is known. A fit that ends on one of these has no fault.</summary>
    public (double LeastRange, double GreatestRange, double LeastTimeRange)? Resolved { get; init; }

    public static DataScales Of(Observations observations, double? boxCox, double? knownMean)
    {
        double[] values = new BoxCoxTransform(boxCox).Forward(observations).Values;
        double mean = knownMean ?? values.Average();
        PointSet points = ModelSpace.Horizontally(observations.Sites);
        return new DataScales(
            knownMean is null && Span(values) == 0 ? 0 : values.Average(value => (value - mean) * (value - mean)),
            Math.Sqrt(Enumerable.Range(0, points.Dimension).Sum(axis => Math.Pow(Span(points.Axis(axis)), 2))),
            Span(observations.Sites.Time.Span),
            Span(observations.Sites.Z.Span));
    }

    public static double Span(ReadOnlySpan<double> values)
    {
        (double least, double greatest) = Rows.Range(values);
        return values.IsEmpty ? 0 : greatest - least;
    }

    /// <summary>The least and greatest value that a fit may give a parameter.</summary>
    public (double Least, double Greatest) Bounds(ParameterKind kind) => kind switch
    {
        ParameterKind.Variance => (1e-6 * Variance, 1e3 * Variance),
        ParameterKind.Range => (Resolved?.LeastRange ?? 1e-6 * Width, Resolved?.GreatestRange ?? 20 * Width),
        ParameterKind.TimeRange => (Math.Max(Resolved?.LeastTimeRange ?? 0, 1e-6 * Duration), 1e3 * Duration),
        ParameterKind.VerticalRange => (1e-6 * Height, 1e3 * Height),
        ParameterKind.Smoothness => (0.1, 6),
        ParameterKind.Stretch => (0.02, double.PositiveInfinity),
        ParameterKind.Shear => (double.NegativeInfinity, double.PositiveInfinity),
        _ => (1e-9 * Variance, 10 * Variance),
    };
}
