using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// For each point of a tree, its p smallest squared distances to the points chosen so far; for each node, the largest
/// p-th distance below it. Every operation stays inside one subtree, so workers can own subtrees.
/// </summary>
internal sealed unsafe class FarthestPoints
{
    /// <summary>Marks a chosen point or an empty slot.</summary>
    private const double Gone = -1;

    private readonly KdTree _tree;
    private readonly int _layers;
    private readonly AlignedBuffer _distances = new();
    private readonly double[] _largest;

    /// <param name="tree">The points to choose from, labelled by their indices in <paramref name="points"/>.</param>
    /// <param name="points">Their coordinates.</param>
    /// <param name="p">Which smallest distance counts.</param>
    /// <param name="initial">Points that count as chosen already.</param>
    /// <param name="execution">Where to run.</param>
    public FarthestPoints(KdTree tree, PointSet points, int p, OrderedPoints? initial, Execution execution)
    {
        (_tree, _layers, _largest) = (tree, p, new double[tree.NodeCount]);
        _distances.Reserve((long)tree.Capacity * p);
        var searches = new PerWorker<NeighborSearch>(execution, () => new NeighborSearch());
        execution.ForRanges(tree.Capacity, 1024, (start, end, worker) =>
        {
            Span<double> nearest = stackalloc double[p];
            ReadOnlySpan<int> found = [];
            for (int slot = start; slot < end; slot++)
            {
                nearest.Fill(slot < tree.Count ? double.PositiveInfinity : Gone);
                if (slot < tree.Count && initial is not null)
                {
                    found = FindNearest(points[tree.Label(slot)], initial, searches[worker], found, nearest);
                }

                for (int layer = 0; layer < p; layer++)
                {
                    *Distance(slot, layer) = nearest[layer];
                }
            }
        });
        FindLargest(KdTree.Root);
    }

    /// <summary>The squared distance of the farthest point under a node; negative when all are chosen.</summary>
    public double Largest(int node) => _largest[node];

    /// <summary>The number of points under a node that are yet to be chosen.</summary>
    public int Remaining(int node)
    {
        var distances = new ReadOnlySpan<long>(Distance(_tree.FirstSlot(node), 0), _tree.SlotCount(node) * _layers);
        return _tree.SlotCount(node) - (distances.Count(BitConverter.DoubleToInt64Bits(Gone)) / _layers);
    }

    /// <summary>The slot of the farthest point under a node.</summary>
    [MethodImpl(Simd.Hot)]
    public int Farthest(int node)
    {
        while (!_tree.IsLeaf(node))
        {
            node = (2 * node) + (_largest[(2 * node) + 1] > _largest[2 * node] ? 1 : 0);
        }

        int first = _tree.FirstSlot(node);
        var distances = new ReadOnlySpan<long>(Distance(first, _layers - 1), KdTree.LeafSize);
        return first + distances.IndexOf(BitConverter.DoubleToInt64Bits(_largest[node]));
    }

    /// <summary>Chooses the point in a slot under <paramref name="node"/>, and updates that subtree.</summary>
    [MethodImpl(Simd.Hot)]
    public void Choose(int node, int slot)
    {
        Debug.Assert((uint)slot < _tree.Count && *Distance(slot, 0) != Gone, "The slot must hold a point that is yet to be chosen.");
        for (int layer = 0; layer < _layers; layer++)
        {
            *Distance(slot, layer) = Gone;
        }

        Notice(node, slot);
    }

    /// <summary>Updates a subtree for a chosen point, which may lie outside it.</summary>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    public void Notice(int node, int slot)
    {
        double* point = stackalloc double[_tree.Dimension];
        for (int axis = 0; axis < _tree.Dimension; axis++)
        {
            point[axis] = _tree.Slot(slot)[axis * KdTree.LeafSize];
        }

        if (_tree.SquaredDistance(node, point) > _largest[node])
        {
            return;
        }

        if (Simd.Wide)
        {
            Update<WideLanes<double>>(node, point, slot);
        }
        else
        {
            Update<NativeLanes<double>>(node, point, slot);
        }
    }

    /// <summary>Writes the least squared distances to the initial points, and gives those points.</summary>
    [MethodImpl(Simd.Hot)]
    private static ReadOnlySpan<int> FindNearest(
        ReadOnlySpan<double> point, OrderedPoints initial, NeighborSearch search, ReadOnlySpan<int> ofLast, scoped Span<double> squared)
    {
        // The last point lay close by, so its nearest ones bound the search. The margin covers the rounding of a root.
        double reach = ofLast.IsEmpty ? double.PositiveInfinity : 0;
        foreach (int rank in ofLast)
        {
            reach = Math.Max(reach, PointSet.SquaredDistance(point, initial.Points[rank]));
        }

        ReadOnlySpan<int> found = search.Nearest(initial.Tree, point, squared.Length, radius: 1.001 * Math.Sqrt(reach));
        for (int i = 0; i < found.Length; i++)
        {
            squared[i] = PointSet.SquaredDistance(point, initial.Points[found[i]]);
        }

        if (found.Length > 1)
        {
            squared.Sort();
        }

        return found;
    }

    /// <summary>
    /// Distances lie leaf by leaf as the tree's coordinates do: the smallest of each point, then the second smallest, and so on.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private double* Distance(int slot, int layer) =>
        _distances.Pointer + ((long)(slot & -KdTree.LeafSize) * _layers) + (layer * KdTree.LeafSize) + (slot & (KdTree.LeafSize - 1));

    [MethodImpl(Simd.Hot)]
    private void Update<T>(int node, double* point, int chosenSlot)
        where T : unmanaged, ILanes<T>
    {
        if (_tree.IsLeaf(node))
        {
            int first = _tree.FirstSlot(node);
            double* leaf = _tree.Slot(first), distances = Distance(first, 0);
            T largest = T.All(Gone);
            for (int i = 0; i < KdTree.LeafSize; i += T.Count)
            {
                // An insertion into each lane's sorted list.
                T carried = _tree.SquaredDistances<T>(leaf + i, point), kept = default;
                for (int layer = 0; layer < _layers; layer++)
                {
                    T old = T.Load(distances + (layer * KdTree.LeafSize) + i);
                    kept = T.Min(old, carried);
                    carried = T.Max(old, carried);
                    T.Store(distances + (layer * KdTree.LeafSize) + i, kept);
                }

                largest = T.Max(largest, kept);
            }

            _largest[node] = T.Largest(largest);
            return;
        }

        for (int child = 2 * node; child <= (2 * node) + 1; child++)
        {
            // A box that is farther from the new point than its own farthest point is from the old ones cannot change.
            bool holdsChosen = (uint)(chosenSlot - _tree.FirstSlot(child)) < (uint)_tree.SlotCount(child);
            if (holdsChosen || _tree.SquaredDistance(child, point) < _largest[child])
            {
                Update<T>(child, point, chosenSlot);
            }
        }

        _largest[node] = double.MaxNative(_largest[2 * node], _largest[(2 * node) + 1]);
    }

    private double FindLargest(int node)
    {
        if (!_tree.IsLeaf(node))
        {
            return _largest[node] = Math.Max(FindLargest(2 * node), FindLargest((2 * node) + 1));
        }

        _largest[node] = Gone;
        foreach (double squared in new ReadOnlySpan<double>(Distance(_tree.FirstSlot(node), _layers - 1), KdTree.LeafSize))
        {
            _largest[node] = Math.Max(_largest[node], squared);
        }

        return _largest[node];
    }
}
