using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// A static k-d tree in flat arrays. Node 1 is the root and node i has the children 2i and 2i + 1. Every leaf but the
/// last is full, and stores its points one axis after another, then their labels, for vector scans. Each node knows its
/// smallest label, so a search can be limited to the points below a rank. It is safe to search from many threads.
/// </summary>
internal sealed unsafe class KdTree
{
    /// <summary>A leaf's hits fit the bits of one word, and scanning it costs about as much as one more level of branches would.</summary>
    public const int LeafSize = 32;
    public const int Root = 1;

    private readonly AlignedBuffer _leaves = new();
    private readonly AlignedBuffer _boxes = new();
    private readonly Node[] _nodes;

    /// <summary>Builds the tree of the first <paramref name="count"/> points, labelled by their indices.</summary>
    public KdTree(PointSet points, int count, Execution execution)
    {
        Debug.Assert(count <= points.Count, "The tree cannot hold more points than there are.");
        (Count, Dimension) = (count, points.Dimension);
        int leaves = Math.Max(1, (count + LeafSize - 1) / LeafSize);
        _nodes = new Node[2 * BitOperations.RoundUpToPowerOf2((uint)leaves)];
        _nodes[Root] = new Node { LeafCount = leaves };
        _leaves.Reserve((long)leaves * LeafSize * (Dimension + 1));
        _boxes.Reserve(2L * _nodes.Length * Dimension);

        // Each level reads the points from one copy and writes them, partitioned, to the other.
        var source = new Arrangement(LargePages.Uninitialized<double>(count * Dimension), Arrays.Indices(count));
        var target = new Arrangement(LargePages.Uninitialized<double>(count * Dimension), LargePages.Uninitialized<int>(count));
        ulong[] keys = LargePages.Uninitialized<ulong>(count);
        Array.Copy(points.Coordinates, source.Coordinates, count * Dimension);
        for (int first = Root; first < _nodes.Length; first *= 2)
        {
            execution.ForRanges(first, Math.Max(1, first / 64), (start, end, _) =>
            {
                for (int node = first + start; node < first + end; node++)
                {
                    Build(node, source, target, keys);
                }
            });
            (source, target) = (target, source);
        }

        FindSmallestLabels(null, execution);
    }

    public int Count { get; }

    public int Dimension { get; }

    public int NodeCount => _nodes.Length;

    /// <summary>The number of leaf slots, with those that pad the last leaf.</summary>
    public int Capacity => _nodes[Root].LeafCount * LeafSize;

    [MethodImpl(Simd.Inline)]
    public bool IsLeaf(int node) => _nodes[node].LeafCount <= 1;

    /// <summary>The slot of a node's first point. Its points fill consecutive slots.</summary>
    [MethodImpl(Simd.Inline)]
    public int FirstSlot(int node) => _nodes[node].FirstLeaf * LeafSize;

    public int SlotCount(int node) => _nodes[node].LeafCount * LeafSize;

    [MethodImpl(Simd.Inline)]
    public int SmallestLabel(int node) => _nodes[node].SmallestLabel;

    /// <summary>The first coordinate of a slot. The next axes, then the label, follow at steps of <see cref="LeafSize"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public double* Slot(int slot) => _leaves.Pointer + ((long)(slot & -LeafSize) * (Dimension + 1)) + (slot & (LeafSize - 1));

    [MethodImpl(Simd.Inline)]
    public int Label(int slot) => (int)Slot(slot)[Dimension * LeafSize];

    /// <summary>A node's bounds: the least and the greatest coordinate on each axis in turn.</summary>
    [MethodImpl(Simd.Inline)]
    public double* Box(int node) => _boxes.Pointer + (2L * node * Dimension);

    [MethodImpl(Simd.Inline)]
    public double SquaredDistance(int node, double* point)
    {
        double* box = Box(node);
        double sum = 0;
        for (int axis = 0; axis < Dimension; axis++)
        {
            double gap = point[axis] - double.MinNative(double.MaxNative(point[axis], box[2 * axis]), box[(2 * axis) + 1]);
            sum += gap * gap;
        }

        return sum;
    }

    public double SquaredDistance(int node, int other)
    {
        double* a = Box(node), b = Box(other);
        double sum = 0;
        for (int axis = 0; axis < 2 * Dimension; axis += 2)
        {
            double gap = Math.Max(0, Math.Max(a[axis] - b[axis + 1], b[axis] - a[axis + 1]));
            sum += gap * gap;
        }

        return sum;
    }

    /// <summary>The squared distances from a point to consecutive slots of one leaf.</summary>
    [MethodImpl(Simd.Inline)]
    public T SquaredDistances<T>(double* slots, double* point)
        where T : unmanaged, ILanes<T>
    {
        T sum = default;
        for (int axis = 0; axis < Dimension; axis++)
        {
            T gap = T.Load(slots + (axis * LeafSize)) - T.All(point[axis]);
            sum = T.MulAdd(gap, gap, sum);
        }

        return sum;
    }

    /// <summary>Replaces each label i by <c>labels[i]</c>. This is for the tree's builder, before it is shared.</summary>
    public void Relabel(int[] labels, Execution execution) => FindSmallestLabels(labels, execution);

    [MethodImpl(Simd.Hot)]
    private void Build(int node, Arrangement source, Arrangement target, ulong[] allKeys)
    {
        (int firstLeaf, int leafCount) = (_nodes[node].FirstLeaf, _nodes[node].LeafCount);
        if (leafCount == 0)
        {
            return;
        }

        int start = firstLeaf * LeafSize, count = Math.Min(Count - start, leafCount * LeafSize), dimension = Dimension;
        fixed (double* from = source.Coordinates.AsSpan(start * dimension), to = target.Coordinates.AsSpan(start * dimension))
        fixed (ulong* keys = allKeys.AsSpan(start))
        {
            int axis = Bound(Box(node), from, count);
            if (leafCount == 1)
            {
                FillLeaf(start, from, source.Labels.AsSpan(start, count));
                return;
            }

            // A key is the coordinate, to 31 bits of the box's side, above the point's place.
            double least = Box(node)[2 * axis], side = Box(node)[(2 * axis) + 1] - least;
            double scale = side > 1e-290 ? int.MaxValue / side : 0;
            for (int i = 0; i < count; i++)
            {
                keys[i] = ((ulong)double.ConvertToIntegerNative<long>((from[(i * dimension) + axis] - least) * scale) << 32) | (uint)i;
            }

            int leftLeaves = (leafCount + 1) / 2;
            QuickSelect.Place(keys, count, leftLeaves * LeafSize);
            int[] labelsFrom = source.Labels, labelsTo = target.Labels;
            for (int i = 0; i < count; i++)
            {
                int place = (int)(uint)keys[i];
                labelsTo[start + i] = labelsFrom[start + place];
                for (int k = 0; k < dimension; k++)
                {
                    to[(i * dimension) + k] = from[(place * dimension) + k];
                }
            }

            _nodes[2 * node] = new Node { FirstLeaf = firstLeaf, LeafCount = leftLeaves };
            _nodes[(2 * node) + 1] = new Node { FirstLeaf = firstLeaf + leftLeaves, LeafCount = leafCount - leftLeaves };
        }
    }

    /// <summary>Fills a box and gives its longest axis.</summary>
    [MethodImpl(Simd.Inline)]
    private int Bound(double* box, double* points, int count)
    {
        int longest = 0, dimension = Dimension;
        for (int axis = 0; axis < dimension; axis++)
        {
            double least = double.PositiveInfinity, greatest = double.NegativeInfinity;
            for (int i = 0; i < count; i++)
            {
                least = double.MinNative(least, points[(i * dimension) + axis]);
                greatest = double.MaxNative(greatest, points[(i * dimension) + axis]);
            }

            box[2 * axis] = least;
            box[(2 * axis) + 1] = greatest;
            longest = greatest - least > box[(2 * longest) + 1] - box[2 * longest] ? axis : longest;
        }

        return longest;
    }

    [MethodImpl(Simd.Inline)]
    private void FillLeaf(int start, double* points, ReadOnlySpan<int> labels)
    {
        double* leaf = Slot(start);
        for (int i = 0; i < LeafSize; i++)
        {
            for (int axis = 0; axis < Dimension; axis++)
            {
                leaf[(axis * LeafSize) + i] = i < labels.Length ? points[(i * Dimension) + axis] : double.PositiveInfinity;
            }

            leaf[(Dimension * LeafSize) + i] = i < labels.Length ? labels[i] : int.MaxValue;
        }
    }

    private void FindSmallestLabels(int[]? newLabels, Execution execution)
    {
        execution.ForRanges(_nodes.Length, Arrays.JobSize / LeafSize, (start, end, _) =>
        {
            for (int node = start; node < end; node++)
            {
                _nodes[node].SmallestLabel = _nodes[node].LeafCount == 1 ? LabelLeaf(FirstSlot(node), newLabels) : int.MaxValue;
            }
        });
        for (int node = (_nodes.Length / 2) - 1; node >= Root; node--)
        {
            _nodes[node].SmallestLabel = IsLeaf(node) ? SmallestLabel(node) : Math.Min(SmallestLabel(2 * node), SmallestLabel((2 * node) + 1));
        }
    }

    /// <summary>Gives the leaf's smallest label.</summary>
    [MethodImpl(Simd.Hot)]
    private int LabelLeaf(int firstSlot, int[]? newLabels)
    {
        double* labels = Slot(firstSlot) + (Dimension * LeafSize);
        int smallest = int.MaxValue;
        for (int i = 0, count = Math.Min(LeafSize, Count - firstSlot); i < count; i++)
        {
            int label = newLabels?[(int)labels[i]] ?? (int)labels[i];
            labels[i] = label;
            smallest = Math.Min(smallest, label);
        }

        return smallest;
    }

    private sealed record Arrangement(double[] Coordinates, int[] Labels);

    private struct Node
    {
        public int FirstLeaf;
        public int LeafCount;
        public int SmallestLabel;
    }
}
