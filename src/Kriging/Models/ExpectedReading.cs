namespace Geostat.Kriging;

/// <summary>
/// What one would measure at a place, on average, if the field there is z: g(z) = E[back(z + ε)], where ε is the nugget. Under a
/// transform that bends upward the nugget adds to the mean, so back(z) alone would be too low. Every map shows g(z).
/// </summary>
/// <param name="Transform">Gives back(z).</param>
/// <param name="NoiseSd">Of ε, on the Gaussian scale.</param>
internal readonly record struct ExpectedReading(ValueTransform Transform, double NoiseSd = 0)
{
    private const int MostSteps = 60;

    /// <summary>g(z).</summary>
    public double Back(double gaussian) => NoiseSd == 0 ? Transform.Back(gaussian) : Transform.Moments(gaussian, NoiseSd).Mean;

    /// <summary>The inverse of g; infinite for a value that g never takes.</summary>
    public double Forward(double value)
    {
        double gaussian = Transform.Forward(value), least = Transform.Least;
        if (NoiseSd > 0 && value <= least)
        {
            return double.NegativeInfinity;
        }

        // The logarithm of g less its least value is concave, so Newton's method on that cannot circle.
        for (int step = 0; NoiseSd > 0 && step < MostSteps && double.IsFinite(gaussian); step++)
        {
            (double mean, _, double slope) = Transform.Describe(gaussian, NoiseSd);
            double move = mean > least && slope > 0 ? Math.Log((value - least) / (mean - least)) * (mean - least) / slope : NoiseSd;
            gaussian += Math.Clamp(move, -2 * NoiseSd, 2 * NoiseSd);
            if (Math.Abs(move) < 1e-7 * NoiseSd)
            {
                break;
            }
        }

        return gaussian;
    }

    /// <summary>The mean and sd of g(z) for a normal z, and the slope of its regression on z.</summary>
    /// <remarks>
    /// The mean and the slope are those of back(z + ε). Expand that in Hermite polynomials, with the variance Σ aₖ². Averaging over ε
    /// multiplies aₖ² by ρᵏ, where ρ is z's share of the variance of z + ε. Only a₁² and the sum are known in closed form, so the other
    /// terms are taken to fall off as a lognormal's do: aₖ² = a₁² uᵏ⁻¹/k!. That is exact for the logarithm, and good to a few percent
    /// for a root or a floor.
    /// </remarks>
    public (double Mean, double Sd, double Slope) Describe(double mean, double sd)
    {
        double whole = NoiseSd == 0 ? sd : double.Hypot(sd, NoiseSd);
        (double center, double spread, double slope) = Transform.Describe(mean, whole);
        if (NoiseSd == 0 || !(slope > 0))
        {
            return (center, spread, slope);
        }

        // (eᵘ − 1)/u is the ratio. Its logarithm is convex in u, with a slope from 1/2 to 1.
        double first = slope * whole, logRatio = 2 * Math.Log(spread / first), u = 2 * logRatio, share = sd * sd / (whole * whole);
        for (int step = 0; step < 4 && u > 1e-4; step++)
        {
            double rest = 1 - Math.Exp(-u);
            u -= (u + Math.Log(rest / u) - logRatio) / ((1 / rest) - (1 / u));
        }

        double kept = u > 1e-4 ? Math.Exp((share - 1) * u) * (1 - Math.Exp(-share * u)) / (1 - Math.Exp(-u)) : share;
        return (center, spread * Math.Sqrt(kept), slope);
    }
}
