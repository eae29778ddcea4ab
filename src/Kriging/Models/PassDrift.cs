using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// An error that drifts along a pass: rows of one overpass share it as far as they are close in time. No map includes it.
/// </summary>
internal sealed record PassDrift(double Variance, double TimeRange)
{
    /// <summary>That of a track's field, so that only crossings and priors tell the two apart, and not a nicer fit of the shape.</summary>
    public static Kernel Kernel => Kernel.Matern32;
}
