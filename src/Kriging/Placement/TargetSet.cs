using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The targets that have weight, and their weights.</summary>
internal sealed record TargetSet(Sites Sites, ModelPoints Points, double[] Weights)
{
    public int Count => Weights.Length;

    /// <summary>With weights that add up to 1.</summary>
    public static TargetSet Of(Sites sites, ModelPoints points, ReadOnlyMemory<double> weights)
    {
        double[] given = Study.PerPoint(weights, points.Count, fallback: 1, "weight", "target", zeroAllowed: true);
        int[] used = [.. Enumerable.Range(0, given.Length).Where(target => given[target] > 0)];
        double total = given.Sum();
        double[] shares = Array.ConvertAll(used, target => given[target] / total);
        return used.Length switch
        {
            0 => throw new InputException("Every target has the weight 0. At least one needs more."),
            _ when used.Length == given.Length => new(sites, points, shares),
            _ => new(sites.Subset(used), points.Subset(used), shares),
        };
    }

    /// <summary>The weighted mean of what a network leaves the targets to lose.</summary>
    public double Mean(Loss loss, Network network, Execution execution) => loss.Mean(Weights, network.Krige(Points, execution).Variances);
}
