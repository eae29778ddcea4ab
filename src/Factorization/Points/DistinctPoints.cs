using System.Numerics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>The distinct ones among some points, in order of first appearance, with a hash table to find them again.</summary>
internal sealed unsafe class DistinctPoints
{
    /// <summary>Nearly every slot of a large table is a cache miss, so a loop asks for them this many points ahead.</summary>
    private const int Ahead = 16;

    private readonly PointSet _all;
    private readonly int[]? _batches, _firsts;

    /// <summary>
    /// One more than the index of a first appearance; zero for an empty slot. The bits above the table's size hold part of the
    /// hash, which saves fetching a point that cannot match.
    /// </summary>
    private readonly int[] _slots;

    /// <param name="points">The points.</param>
    /// <param name="batches">Points of different batches are different points.</param>
    /// <param name="known">
    /// Negative for a new point. Any other point keeps that label, and is left out. It becomes <see cref="Labels"/>.
    /// </param>
    /// <param name="firstLabel">The label of the first distinct point.</param>
    [MethodImpl(Simd.Hot)]
    public DistinctPoints(PointSet points, int[]? batches, int[]? known = null, int firstLabel = 0)
    {
        (_all, _batches) = (points, batches);
        _slots = LargePages.Zeros<int>(BitOperations.RoundUpToPowerOf2((uint)(points.Count + (points.Count / 2) + 1)));
        Labels = known ?? new int[points.Count];
        List<int> firsts = new(points.Count);
        for (int i = 0; i < Labels.Length; i++)
        {
            Prefetch(points, batches, i + Ahead);
            if (known is not null && known[i] >= 0)
            {
                continue;
            }

            ref int slot = ref Slot(points[i], batches?[i] ?? -1, out int tag);
            if (slot == 0)
            {
                (slot, Labels[i]) = (tag | (i + 1), firstLabel + firsts.Count);
                firsts.Add(i);
            }
            else
            {
                Labels[i] = Labels[(slot ^ tag) - 1];
            }
        }

        _firsts = firsts.Count == points.Count ? null : [.. firsts];
        (Points, Batches) = _firsts is null ? (points, batches) : (points.Subset(_firsts), batches?.Take(_firsts));
    }

    public PointSet Points { get; }

    public int[]? Batches { get; }

    /// <summary>For each of the given points, the label of its distinct point.</summary>
    public int[] Labels { get; }

    /// <summary>The index at which each distinct point first appears.</summary>
    public int[] Firsts => _firsts ?? Arrays.Indices(Points.Count);

    /// <summary>The label of a point, or −1.</summary>
    public int Find(ReadOnlySpan<double> point, int batch) =>
        Slot(point, batch, out int tag) is int slot and not 0 ? Labels[(slot ^ tag) - 1] : -1;

    /// <summary>The label of each point, or −1.</summary>
    public int[] Find(PointSet points, int[]? batches, Execution execution)
    {
        int[] labels = new int[points.Count];
        execution.ForRanges(labels.Length, 4096, (start, end, _) =>
        {
            for (int i = start; i < end; i++)
            {
                Prefetch(points, batches, i + Ahead);
                labels[i] = Find(points[i], batches?[i] ?? -1);
            }
        });
        return labels;
    }

    [MethodImpl(Simd.Inline)]
    private static int Hash(ReadOnlySpan<double> point, int batch)
    {
        ulong hash = (ulong)batch;
        foreach (double coordinate in point)
        {
            // Adding zero turns −0 into 0.
            hash = (hash ^ BitConverter.DoubleToUInt64Bits(coordinate + 0.0)) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 32;
        }

        return (int)((hash * 0xBF58476D1CE4E5B9) >> 32);
    }

    [MethodImpl(Simd.Inline)]
    private void Prefetch(PointSet points, int[]? batches, int index)
    {
        if ((long)index * points.Dimension < points.Coordinates.Length)
        {
            Simd.Prefetch((int*)Unsafe.AsPointer(ref _slots[Hash(points[index], batches?[index] ?? -1) & (_slots.Length - 1)]), 1);
        }
    }

    [MethodImpl(Simd.Hot)]
    private ref int Slot(ReadOnlySpan<double> point, int batch, out int tag)
    {
        int place = Hash(point, batch);
        for (tag = place & -_slots.Length; ; place++)
        {
            ref int slot = ref _slots[place & (_slots.Length - 1)];
            int first = (slot ^ tag) - 1;
            if (slot == 0
                || ((slot & -_slots.Length) == tag && PointSet.SquaredDistance(_all[first], point) == 0 && (_batches?[first] ?? -1) == batch))
            {
                return ref slot;
            }
        }
    }
}
