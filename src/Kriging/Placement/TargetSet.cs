using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The targets that have weight, and their weights, which add up to 1.</summary>
internal sealed record TargetSet(ModelPoints Points, double[] Weights)
{
    public int Count => Weights.Length;

    public static TargetSet Of(ModelPoints points, ReadOnlyMemory<double> weights)
    {
        double[] given = Study.PerPoint(weights, points.Count, fallback: 1, "weight", "target", zeroAllowed: true);
        int[] used = [.. Enumerable.Range(0, given.Length).Where(target => given[target] > 0)];
        double total = given.Sum();
        return used.Length > 0
            ? new TargetSet(points.Subset(used), Array.ConvertAll(used, target => given[target] / total))
            : throw new InputException("Every target has the weight 0. At least one needs more.");
    }

    public double MeanVariance(Network network, Execution execution) => Simd.Dot(Weights, network.Variances(Points, execution));
}
