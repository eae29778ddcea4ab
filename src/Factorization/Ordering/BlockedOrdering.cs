namespace Geostat.Factorization;

/// <summary>
/// A maximin ordering that is exact inside blocks of space and right to a factor of <see cref="BandRatio"/> between them,
/// which is all that the factor's error bounds need (Schäfer, Katzfuss and Owhadi 2021). Length scales are taken in bands.
/// A block's last few bands are taken as one. In a band, blocks that are far apart form a wave and choose their points side by side.
/// Neighbours in space so become neighbours in memory, and the waves let the ordering and every later triangular sweep use all cores.
/// </summary>
internal sealed unsafe class BlockedOrdering
{
    public const double BandRatio = 1.5;

    /// <summary>A block is split when it could give more points than this in one band.</summary>
    private const int BlockYield = 1024;

    /// <summary>The blocks of one wave are at least this many length scales apart.</summary>
    private const double Separation = 2;

    /// <summary>
    /// A block whose remaining points are at most this many times those of its band takes them all in that band. Scattered points
    /// have a long tail of small scales, whose bands would be too thin to form groups.
    /// </summary>
    private const int LastBandGrowth = 4;

    private readonly KdTree _tree;
    private readonly FarthestPoints _farthest;
    private readonly Execution _execution;
    private readonly Block?[] _blockAt;
    private readonly int[] _order;
    private readonly double[] _scales;
    private readonly List<int> _chunkStarts = [0];
    private readonly List<int> _waveStarts = [0];

    /// <summary>A block writes its choices, as slots and squared scales, over its own range of slots.</summary>
    private readonly (int Slot, double Squared)[] _chosen;

    private BlockedOrdering(PointSet points, int p, OrderedPoints? initial, Execution execution)
    {
        _tree = new KdTree(points, points.Count, execution);
        _farthest = new FarthestPoints(_tree, points, p, initial, execution);
        _execution = execution;
        _blockAt = new Block?[_tree.NodeCount];
        (_order, _scales) = (LargePages.Zeros<int>(points.Count), LargePages.Zeros<double>(points.Count));
        _chosen = LargePages.Zeros<(int, double)>(points.Count);
    }

    public static OrderedPoints Order(PointSet points, int p, OrderedPoints? initial, Execution execution)
    {
        execution.Report("ordering", 0);
        var state = new BlockedOrdering(points, p, initial, execution);
        List<Block> blocks = [new Block(KdTree.Root)];
        while (state._chunkStarts[^1] < points.Count)
        {
            blocks = state.OrderBand(blocks);
            execution.Report("ordering", (double)state._chunkStarts[^1] / points.Count);
        }

        var schedule = new Schedule([.. state._chunkStarts], [.. state._waveStarts]);
        return new OrderedPoints(points, state._tree, state._order, state._scales, schedule, execution);
    }

    private List<Block> OrderBand(List<Block> coarser)
    {
        double top = 0;
        foreach (Block block in coarser)
        {
            top = Math.Max(top, _farthest.Largest(block.Node));
        }

        double bottom = top / (BandRatio * BandRatio);
        List<Block> blocks = [];
        foreach (Block block in coarser)
        {
            _blockAt[block.Node] = null;
            Split(block.Node, Math.Sqrt(bottom), blocks);
        }

        // Coincident points change no distance, and would all be each other's neighbours.
        double reach = top > 0 ? Separation * Separation * top : -1;
        List<Block> active = blocks.FindAll(block => _farthest.Largest(block.Node) >= bottom);
        _execution.For(active.Count, (index, _) => FindNeighbors(active[index], KdTree.Root, reach));
        foreach (List<Block> wave in Colour(active))
        {
            _execution.For(wave.Count, (index, _) => Choose(wave[index], bottom));
            Record(wave);
            TellNeighbors(wave);
        }

        return blocks;
    }

    private void Split(int node, double scale, List<Block> blocks)
    {
        double cells = 1;
        double* box = _tree.Box(node);
        for (int axis = 0; axis < _tree.Dimension; axis++)
        {
            double side = box[(2 * axis) + 1] - box[2 * axis];
            cells *= side > scale ? side / scale : 1;
        }

        if (Math.Min(cells, _tree.SlotCount(node)) > BlockYield)
        {
            Split(2 * node, scale, blocks);
            Split((2 * node) + 1, scale, blocks);
        }
        else
        {
            blocks.Add(_blockAt[node] = new Block(node));
        }
    }

    private void FindNeighbors(Block block, int node, double squaredReach)
    {
        if (node == block.Node || _tree.SquaredDistance(block.Node, node) > squaredReach)
        {
            return;
        }

        if (_blockAt[node] is not { } other)
        {
            FindNeighbors(block, 2 * node, squaredReach);
            FindNeighbors(block, (2 * node) + 1, squaredReach);
        }
        else if (_farthest.Largest(node) > 0)
        {
            block.Neighbors.Add(other);
        }
    }

    /// <summary>Puts each block in the first wave that holds none of its neighbours.</summary>
    private static List<List<Block>> Colour(List<Block> blocks)
    {
        List<List<Block>> waves = [];
        HashSet<int> taken = [];
        foreach (Block block in blocks)
        {
            taken.Clear();
            block.Neighbors.ForEach(other => taken.Add(other.Wave));
            block.Wave = 0;
            while (taken.Contains(block.Wave))
            {
                block.Wave++;
            }

            if (block.Wave == waves.Count)
            {
                waves.Add([]);
            }

            waves[block.Wave].Add(block);
        }

        return waves;
    }

    private void Choose(Block block, double bottom)
    {
        ChooseDownTo(block, bottom);
        if (_farthest.Remaining(block.Node) <= LastBandGrowth * block.ChosenCount)
        {
            ChooseDownTo(block, 0);
        }
    }

    private void ChooseDownTo(Block block, double bottom)
    {
        // Blocks share cache lines, so the count is written once.
        (int node, int first, int count) = (block.Node, _tree.FirstSlot(block.Node), block.ChosenCount);
        while (_farthest.Largest(node) >= bottom)
        {
            int slot = _farthest.Farthest(node);
            _chosen[first + count++] = (slot, _farthest.Largest(node));
            _farthest.Choose(node, slot);
        }

        block.ChosenCount = count;
    }

    private ReadOnlySpan<(int Slot, double Squared)> Chosen(Block block) => _chosen.AsSpan(_tree.FirstSlot(block.Node), block.ChosenCount);

    private void Record(List<Block> wave)
    {
        foreach (Block block in wave)
        {
            int rank = _chunkStarts[^1];
            foreach ((int slot, double squared) in Chosen(block))
            {
                (_order[rank], _scales[rank]) = (_tree.Label(slot), Math.Sqrt(squared));
                rank++;
            }

            if (rank > _chunkStarts[^1])
            {
                _chunkStarts.Add(rank);
            }
        }

        if (_chunkStarts.Count - 1 > _waveStarts[^1])
        {
            _waveStarts.Add(_chunkStarts.Count - 1);
        }
    }

    private void TellNeighbors(List<Block> wave)
    {
        List<Block> listeners = [];
        foreach (Block block in wave)
        {
            foreach (Block other in block.Neighbors)
            {
                if (other.News.Count == 0)
                {
                    listeners.Add(other);
                }

                other.News.Add(block);
            }
        }

        _execution.For(listeners.Count, (index, _) =>
        {
            Block listener = listeners[index];
            foreach (Block source in listener.News)
            {
                foreach ((int slot, double _) in Chosen(source))
                {
                    _farthest.Notice(listener.Node, slot);
                }
            }

            listener.News.Clear();
        });
    }

    /// <summary>A subtree during one band.</summary>
    private sealed class Block(int node)
    {
        public int Node { get; } = node;

        public int Wave { get; set; } = -1;

        public int ChosenCount { get; set; }

        public List<Block> Neighbors { get; } = [];

        /// <summary>The neighbours whose latest choices this block has yet to notice.</summary>
        public List<Block> News { get; } = [];
    }
}
