namespace Geostat.Factorization;

/// <summary>The exact (p-)maximin ordering (Huan et al. 2023, section 2.2), in about n log n steps.</summary>
internal static class MaximinOrdering
{
    /// <summary>Each point is the one farthest from those before it. With no initial set, input point 0 has rank 0.</summary>
    public static OrderedPoints Order(PointSet points, int p, OrderedPoints? initial, Execution execution)
    {
        var tree = new KdTree(points, points.Count, execution);
        var farthest = new FarthestPoints(tree, points, p, initial, execution);
        int[] order = new int[points.Count];
        double[] scales = new double[points.Count];
        for (int rank = 0; rank < order.Length; rank++)
        {
            if (rank % 1024 == 0)
            {
                execution.Checkpoint();
                execution.Report("ordering", (double)rank / order.Length);
            }

            int slot = rank == 0 && initial is null ? SlotOfFirstPoint(tree) : farthest.Farthest(KdTree.Root);
            (order[rank], scales[rank]) = (tree.Label(slot), Math.Sqrt(farthest.Largest(KdTree.Root)));
            farthest.Choose(KdTree.Root, slot);
        }

        return new OrderedPoints(points, tree, order, scales, Schedule.Sequential(order.Length), execution);
    }

    private static int SlotOfFirstPoint(KdTree tree)
    {
        int slot = 0;
        while (tree.Label(slot) != 0)
        {
            slot++;
        }

        return slot;
    }
}
