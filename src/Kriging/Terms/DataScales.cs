using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The data's own scales. The priors are stated in them, so a fit does not depend on units.</summary>
/// <param name="Variances">Of each variable's transformed values.</param>
/// <param name="Width">The diagonal of the sites' horizontal box.</param>
/// <param name="Duration">The span of time.</param>
/// <param name="Height">The span of z.</param>
internal sealed record DataScales(double[] Variances, double Width, double Duration, double Height)
{
    /// <summary>Of the mapped variable.</summary>
    public double Variance => Variances[0];

    /// <summary>The least time range that the rows could map.</summary>
    public double ShortestTime { get; init; }

    /// <summary>The scales of some sites, for values of variance 1.</summary>
    public static DataScales Of(Sites sites) =>
        new([1], Diagonal(ModelSpace.Horizontally(sites)), Span(sites.Time.Span), Span(sites.Z.Span));

    public static double Diagonal(PointSet points) =>
        Math.Sqrt(Enumerable.Range(0, points.Dimension).Sum(axis => Math.Pow(Span(points.Axis(axis)), 2)));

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

    public Prior FieldPrior(int variable = 0) => new(Variances[variable], 0.9, 1e-6 * Variances[variable], 1e3 * Variances[variable]);

    /// <summary>Most data have little noise, but may well have many times more or less.</summary>
    public Prior NoisePrior(int variable = 0) => new(0.08 * Variances[variable], 1.7, 1e-9 * Variances[variable], 10 * Variances[variable]);
}
