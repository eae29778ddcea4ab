namespace Geostat.Kriging;

/// <summary>
/// A weak prior for a positive parameter: its logarithm has Student's t distribution. Near the centre that steadies a fit to few
/// rows. The heavy tails let go when the data plainly say otherwise.
/// </summary>
/// <param name="Center">The median, where a fit also starts.</param>
/// <param name="Spread">The scale of the logarithm.</param>
/// <param name="Least">The least value that a fit may give.</param>
/// <param name="Greatest">The greatest.</param>
internal readonly record struct Prior(double Center, double Spread, double Least, double Greatest)
{
    /// <summary>The degrees of freedom. Many make a prior that does not let go, for data that may mislead.</summary>
    public double Degrees { get; init; } = 6;

    public double Start => Math.Clamp(Center, Least, Greatest);

    /// <summary>The log density of a value's logarithm, its slope, and a positive stand-in for its curvature.</summary>
    public (double LogDensity, double Slope, double Information) At(double value)
    {
        double score = Math.Log(value / Center) / Spread, weight = (Degrees + 1) / (Degrees + (score * score));
        double logPeak = -Math.Log(Spread * Math.Sqrt(2 * Math.PI)) - (0.25 / Degrees);
        return (logPeak - ((Degrees + 1) / 2 * double.LogP1(score * score / Degrees)), -weight * score / Spread, weight / Spread / Spread);
    }
}
