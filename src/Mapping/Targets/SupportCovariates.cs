namespace Geostat.Mapping;

/// <summary>
/// Gives each point of a block or a period its own value of the rasters, so that a mean takes the mean of its covariates.
/// </summary>
internal static class SupportCovariates
{
    /// <summary>Blocks that have their centre's covariates, with those that come from rasters taken at each point instead.</summary>
    public static Support InBlocks(Support blocks) => Sample(blocks, CovariateRasters.Of(blocks.Points.Covariates.Keys));

    /// <summary>
    /// The support with some covariates sampled at its points. A point with no value takes that of the point before it, and a
    /// target with none at all is blank.
    /// </summary>
    public static Support Sample(Support support, IEnumerable<string> rasters)
    {
        foreach (string name in rasters)
        {
            double[] values = CovariateRasters.Sample(support.Points, name);
            bool[] blank = support.Blank ?? new bool[support.Count];
            double standIn = values.FirstOrDefault(double.IsFinite);
            for (int target = 0; target < support.Count; target++)
            {
                blank[target] |= !TryFill(values.AsSpan(support.Start(target)..support.Start(target + 1)), standIn);
            }

            support = support with { Points = CovariateRasters.With(support.Points, name, values), Blank = blank };
        }

        return support;
    }

    private static bool TryFill(Span<double> values, double standIn)
    {
        int first = values.IndexOfAnyExcept(double.NaN);
        double last = first < 0 ? standIn : values[first];
        foreach (ref double value in values)
        {
            last = value = double.IsFinite(value) ? value : last;
        }

        return first >= 0;
    }
}
