using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The means and variances of some targets.</summary>
internal sealed record Moments(double[] Means, double[] Variances)
{
    /// <summary>
    /// The estimated distance of the means from the exact posterior's, in posterior sds; null if they are exact or unchecked.
    /// </summary>
    public double? Accuracy { get; init; }

    /// <summary>What the sparse method has to say about these targets.</summary>
    public IReadOnlyList<Notice> Notices { get; init; } = [];
}
