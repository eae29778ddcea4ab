namespace Geostat.Kriging;

/// <summary>
/// The form of the mean. Its coefficients are estimated by generalised least squares, and their uncertainty is part of every sd.
/// </summary>
public sealed record Trend
{
    /// <summary>An unknown constant: ordinary kriging.</summary>
    public static Trend Constant { get; } = new();

    /// <summary>A known constant in place of the unknown one, in the units of the transformed values: simple kriging.</summary>
    public double? Mean { get; init; }

    /// <summary>Adds a slope along each axis of space.</summary>
    public bool Linear { get; init; }

    /// <summary>Adds a slope in time.</summary>
    public bool LinearInTime { get; init; }

    /// <summary>Adds this many harmonics of the year.</summary>
    public int Harmonics { get; init; }

    /// <summary>
    /// Adds a slope for each of these covariates of the sites (external drift), or an effect for each class of one that is a set of
    /// classes. A fit writes the name of such a set as <c>class:NAME</c>.
    /// </summary>
    public IReadOnlyList<string> Covariates { get; init => field = [.. value]; } = [];

    /// <inheritdoc/>
    public bool Equals(Trend? other) => other is not null
        && (Mean, Linear, LinearInTime, Harmonics) == (other.Mean, other.Linear, other.LinearInTime, other.Harmonics)
        && Covariates.SequenceEqual(other.Covariates);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Mean, Linear, LinearInTime, Harmonics, Covariates.Count);
}
