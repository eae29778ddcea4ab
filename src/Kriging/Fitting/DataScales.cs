using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The data's own scales. The priors are stated in them, so a fit does not depend on units.</summary>
/// <param name="Variance">Of the transformed values.</param>
/// <param name="Width">The diagonal of the sites' horizontal box.</param>
/// <param name="Duration">The span of time.</param>
/// <param name="Height">The span of z.</param>
internal sealed record DataScales(double Variance, double Width, double Duration, double Height)
{
    public static DataScales Of(Observations observations, ValueTransform transform, double? knownMean)
    {
        PointSet points = ModelSpace.Horizontally(observations.Sites);
        return new DataScales(
            VarianceOf(transform.Forward(observations).Values, knownMean),
            Math.Sqrt(Enumerable.Range(0, points.Dimension).Sum(axis => Math.Pow(Span(points.Axis(axis)), 2))),
            Span(observations.Sites.Time.Span),
            Span(observations.Sites.Z.Span));
    }

    public static double VarianceOf(double[] values, double? knownMean)
    {
        double mean = knownMean ?? values.Average();
        return knownMean is null && Span(values) == 0 ? 0 : values.Average(value => (value - mean) * (value - mean));
    }

    public static double Span(ReadOnlySpan<double> values)
    {
        (double least, double greatest) = Rows.Range(values);
        return values.IsEmpty ? 0 : greatest - least;
    }

    /// <summary>
    /// What is believed of a parameter before the data are seen. The field has about the values' variance, a range of about a fifth
    /// of the extent, and little noise; any of these may well be off several times over.
    /// </summary>
    public Prior Prior(ParameterKind kind) => kind switch
    {
        ParameterKind.Variance => new(Variance, 0.9, 1e-6 * Variance, 1e3 * Variance),
        ParameterKind.Range => new(0.2 * Width, 0.9, 1e-6 * Width, 20 * Width),
        ParameterKind.TimeRange => new(0.5 * Duration, 2, 1e-6 * Duration, 1e3 * Duration),
        ParameterKind.VerticalRange => new(0.2 * Height, 1.5, 1e-6 * Height, 1e3 * Height),
        ParameterKind.Smoothness => new(1, 0.8, 0.1, 6),
        ParameterKind.Stretch or ParameterKind.Shear => new(1, 0.6, 0.02, double.PositiveInfinity),
        ParameterKind.Dip or ParameterKind.Roll => new(1, 1.5, 0, double.PositiveInfinity),
        _ => new(0.08 * Variance, 1.7, 1e-9 * Variance, 10 * Variance),
    };
}
