namespace Geostat.Factorization;

/// <summary>
/// Points from coarse to fine. A point's place is its rank: rank 0 is the coarsest, which the papers put last, and a
/// column of a factor conditions its point on points of lower rank.
/// </summary>
internal sealed class OrderedPoints
{
    /// <summary>Each tree holds a quarter of the ranks of the one before, so a search below any rank scans well-filled leaves.</summary>
    private readonly List<KdTree> _trees;

    /// <param name="input">The points in their given order.</param>
    /// <param name="tree">Their tree, labelled by input index. It is relabelled by rank and kept.</param>
    /// <param name="order">The input index of each rank.</param>
    /// <param name="scales">The length scale of each rank.</param>
    /// <param name="schedule">The ranks that can be processed side by side.</param>
    /// <param name="execution">Where to run.</param>
    public OrderedPoints(PointSet input, KdTree tree, int[] order, double[] scales, Schedule schedule, Execution execution)
    {
        (Points, Order, Scales, Schedule) = (input.Subset(order, execution), order, scales, schedule);
        Ranks = new int[order.Length];
        for (int rank = 0; rank < order.Length; rank++)
        {
            Ranks[order[rank]] = rank;
        }

        tree.Relabel(Ranks, execution);
        _trees = [tree];
        for (int count = Count / 4; count >= 2 * KdTree.LeafSize; count /= 4)
        {
            _trees.Add(new KdTree(Points, count, execution));
        }
    }

    public int Count => Order.Length;

    /// <summary>The coordinates, by rank.</summary>
    public PointSet Points { get; }

    /// <summary>The input index of each rank.</summary>
    public int[] Order { get; }

    /// <summary>The rank of each input index.</summary>
    public int[] Ranks { get; }

    /// <summary>For each rank, the p-th smallest distance to the lower ranks and the initial set; infinite if there are fewer.</summary>
    public double[] Scales { get; }

    public Schedule Schedule { get; }

    /// <summary>
    /// For points of several variables: the places of the mapped one, in an order of their own, and the number of points at those places,
    /// which hold the first ranks. Null for one variable.
    /// </summary>
    public (OrderedPoints Places, int Count)? Leading { get; init; }

    /// <summary>How many points share a position, on average, if they are of several variables.</summary>
    public double PointsPerPlace { get; init; } = 1;

    /// <summary>The tree of all the points, labelled by rank.</summary>
    public KdTree Tree => _trees[0];

    /// <summary>The smallest tree that holds every rank below <paramref name="rankLimit"/>.</summary>
    public KdTree TreeBelow(int rankLimit)
    {
        int level = 0;
        while (level + 1 < _trees.Count && _trees[level + 1].Count >= rankLimit)
        {
            level++;
        }

        return _trees[level];
    }

    /// <summary>
    /// The first wave boundary at which the length scale is below <paramref name="scale"/>: about the number of points that are that far
    /// apart.
    /// </summary>
    public int CountCoarserThan(double scale)
    {
        int low = 0, high = Schedule.WaveCount;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = Scales[WaveStart(middle)] < scale ? (low, middle) : (middle + 1, high);
        }

        return WaveStart(low);
    }

    /// <summary>The first wave boundary at or after a rank.</summary>
    public int WaveBoundary(int rank)
    {
        int wave = 0;
        while (wave < Schedule.WaveCount && WaveStart(wave) < rank)
        {
            wave++;
        }

        return WaveStart(wave);
    }

    private int WaveStart(int wave) => Schedule.ChunkStarts[Schedule.WaveStarts[wave]];
}
