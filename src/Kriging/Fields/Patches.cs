using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Compact sets of targets, which share their solves in <see cref="ExplainedVariances"/>.</summary>
internal static class Patches
{
    /// <summary>With fewer targets for each row, a patch has too many rows of its own.</summary>
    private const int LeastTargetsOfRow = 12;

    /// <summary>Exact variances of fewer multiply-adds take a hundredth of a second.</summary>
    private const double LeastWork = 4e8;

    /// <summary>What a patch leaves of the multiply-adds of exact variances: its three shared solves, and its own small ones.</summary>
    public const double ShareOfWork = 0.15;

    public static bool Pay(double sites, double targets) => targets >= LeastTargetsOfRow * sites && sites * sites * targets / 2 > LeastWork;

    /// <summary>The sums of each patch. A sum lies where its first point does.</summary>
    public static int[][] Of(PointSet nodes, NodeSums sums, double[] metric, Execution execution)
    {
        int[] anchors = sums.Starts is null ? sums.Nodes : sums.Nodes.Take(sums.Starts[..^1]);
        var tree = new KdTree(nodes.Subset(anchors).Transform(metric), sums.Count, execution);
        IEnumerable<int> Below(int node) =>
            tree.SlotCount(node) <= ExplainedVariances.MostInPatch ? [node] : [.. Below(2 * node), .. Below((2 * node) + 1)];
        return [.. Below(KdTree.Root).Select(node => Array.ConvertAll(
            Arrays.Indices(Math.Min(tree.SlotCount(node), sums.Count - tree.FirstSlot(node)), tree.FirstSlot(node)), tree.Label))];
    }
}
