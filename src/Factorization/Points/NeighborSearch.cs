using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>One worker's nearest-neighbour searches. A result is good until the next search.</summary>
internal sealed unsafe class NeighborSearch
{
    /// <summary>A search holds at most one waiting node for each level, and a tree of 2³¹ points has 27.</summary>
    private const int MostWaiting = 64;

    private ulong[] _keys = new ulong[256];
    private int[] _labels = new int[256];

    /// <summary>The squared distance within which the last search found every point.</summary>
    public double SquaredReach { get; private set; }

    /// <summary>
    /// The labels, in no order, of the <paramref name="count"/> nearest points that have a label below
    /// <paramref name="labelLimit"/> and lie within <paramref name="radius"/>, its edge included. Distances that agree to
    /// six digits tie, and the smaller label wins.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public ReadOnlySpan<int> Nearest(
        KdTree tree, ReadOnlySpan<double> point, int count, int labelLimit = int.MaxValue, double radius = double.PositiveInfinity)
    {
        Debug.Assert(point.Length == tree.Dimension, "The point must have the tree's axes.");
        int available = Math.Min(tree.Count, labelLimit);
        (count, SquaredReach) = (Math.Min(count, available), radius * radius);
        if (count <= 0)
        {
            return [];
        }

        // Keys are trimmed once there are twice the count, and a leaf may add all its points before that.
        int room = (2 * count) + KdTree.LeafSize;
        if (_keys.Length < room)
        {
            (_keys, _labels) = (new ulong[2 * room], new int[2 * room]);
        }

        int found;
        fixed (double* query = point)
        fixed (ulong* keys = _keys)
        {
            double bound = Math.BitIncrement(radius * radius);
            found = Simd.Wide
                ? Search<WideLanes<double>>(tree, query, count, labelLimit, bound, keys)
                : Search<NativeLanes<double>>(tree, query, count, labelLimit, bound, keys);
            for (int i = 0; i < found; i++)
            {
                _labels[i] = (int)(uint)keys[i];
            }
        }

        if (found == count && count < available)
        {
            SquaredReach = BitConverter.UInt64BitsToDouble(_keys[count - 1]);
        }

        GC.KeepAlive(tree);
        return _labels.AsSpan(0, found);
    }

    /// <summary>
    /// Collects keys, the high half of a squared distance above a label, and now and then keeps the smallest. That is
    /// quicker than a heap, whose branches cannot be predicted.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private static int Search<T>(KdTree tree, double* query, int count, int labelLimit, double bound, ulong* keys)
        where T : unmanaged, ILanes<T>
    {
        int* waiting = stackalloc int[MostWaiting];
        double* distances = stackalloc double[MostWaiting];
        double* scanned = stackalloc double[KdTree.LeafSize];
        int depth = 1, found = 0, trimAt = count, labelOffset = tree.Dimension * KdTree.LeafSize;
        waiting[0] = KdTree.Root;
        distances[0] = 0;
        while (depth > 0)
        {
            int node = waiting[--depth];
            if (distances[depth] >= bound || tree.SmallestLabel(node) >= labelLimit)
            {
                continue;
            }

            if (!tree.IsLeaf(node))
            {
                // The nearer child goes on top, so that the bound has shrunk by the time the farther one is looked at.
                double left = tree.SquaredDistance(2 * node, query), right = tree.SquaredDistance((2 * node) + 1, query);
                int nearer = (2 * node) + (right < left ? 1 : 0);
                waiting[depth] = nearer ^ 1;
                distances[depth++] = double.MaxNative(left, right);
                waiting[depth] = nearer;
                distances[depth++] = double.MinNative(left, right);
                continue;
            }

            // A leaf is scanned whole, with a bit for each point that is near enough and low enough. Padding is infinitely far.
            double* leaf = tree.Slot(tree.FirstSlot(node));
            uint hits = 0;
            for (int i = 0; i < KdTree.LeafSize; i += T.Count)
            {
                T squared = tree.SquaredDistances<T>(leaf + i, query);
                T.Store(scanned + i, squared);
                hits |= (T.LessBits(squared, T.All(bound)) & T.LessBits(T.Load(leaf + labelOffset + i), T.All(labelLimit))) << i;
            }

            // Doubles that are not negative order as their bits do, so keys compare as whole numbers.
            for (; hits != 0; hits &= hits - 1)
            {
                int i = BitOperations.TrailingZeroCount(hits);
                keys[found++] =
                    (((ulong*)scanned)[i] & ~(ulong)uint.MaxValue) | (uint)double.ConvertToIntegerNative<int>(leaf[labelOffset + i]);
            }

            if (found >= trimAt)
            {
                QuickSelect.Place(keys, found, count - 1);
                bound = double.MinNative(bound, BitConverter.UInt64BitsToDouble((keys[count - 1] | uint.MaxValue) + 1));
                (found, trimAt) = (count, 2 * count);
            }
        }

        if (found > count)
        {
            QuickSelect.Place(keys, found, count - 1);
        }

        return Math.Min(found, count);
    }
}
