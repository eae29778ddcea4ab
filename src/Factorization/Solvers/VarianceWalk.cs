using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// True marginal variances of points and of weighted sums of points, by truncated back-substitution. A point is its
/// regression on its rows plus an independent residual; so from the finest point down, each weight w adds w² times the
/// residual variance and passes on to the rows. A point whose whole term is negligible adds that term and passes nothing on.
/// Nearby sums reach nearly the same points, so <see cref="Width"/> of them share a walk, one in each lane.
/// </summary>
/// <remarks>
/// Stopping at a point drops only its covariance with the other waiting points. With a threshold of 2·10⁻⁵ of the variance, that leaves
/// the sds within about 1%. A waiting point has a slot of <see cref="Width"/> weights. Slots are used again as soon as they are free,
/// so the few hundred in use stay in the cache.
/// </remarks>
/// <param name="factor">The posterior's factor, for a field of variance near 1.</param>
internal sealed unsafe class VarianceWalk(StackedFactor factor)
{
    public const int Width = 32;

    private readonly RankQueue _queue = new(factor.Count);
    private readonly AlignedBuffer _lanes = new();

    /// <summary>Where each waiting rank's weights start; zero if it is not waiting.</summary>
    private readonly int[] _slots = new int[factor.Count];
    private int[] _free = new int[64];
    private int _freeCount, _used = 1;
    private AlignedBuffer _weights = new();
    private int _capacity;

    /// <summary>Adds a point to the sum in a lane.</summary>
    public void Add(int lane, int rank, double weight)
    {
        Debug.Assert((uint)lane < Width && (uint)rank < factor.Count, "The lane and the rank must exist.");
        if (rank >= factor.Known)
        {
            Reserve(1);
            int slot = _slots[rank] != 0 ? _slots[rank] : Open(rank);
            _weights.Pointer[slot + lane] += weight;
        }
    }

    /// <summary>Walks, and leaves the walk empty.</summary>
    /// <param name="negligible">For each lane in use, the variance of a term that need not be expanded.</param>
    /// <param name="variances">The result for each lane in use.</param>
    public void Run(ReadOnlySpan<double> negligible, Span<double> variances)
    {
        var lanes = new Span<double>(_lanes.Reserve(2 * Width), 2 * Width);
        lanes.Clear();
        negligible.CopyTo(lanes[Width..]);
        if (Simd.Wide)
        {
            Run<WideLanes>(_lanes.Pointer, _lanes.Pointer + Width);
        }
        else
        {
            Run<NativeLanes>(_lanes.Pointer, _lanes.Pointer + Width);
        }

        lanes[..variances.Length].CopyTo(variances);
    }

    [MethodImpl(Simd.Hot)]
    private void Run<T>(double* sums, double* negligible)
        where T : unmanaged, ILanes<T>
    {
        while (_queue.TryTakeGreatest(out int rank))
        {
            // Only finer points pass weight to this one, and they are all done, so its weights are final.
            int slot = _slots[rank];
            double* own = _weights.Pointer + slot;
            double variance = factor.RoughVariances[rank];
            uint matters = 0;
            for (int lane = 0; lane < Width; lane += T.Count)
            {
                T weight = T.Load(own + lane);
                matters |= T.LessBits(T.Load(negligible + lane), weight * weight * T.All(variance));
            }

            // Expanding for one lane costs as much as for all, and only makes the others more exact.
            if (matters != 0)
            {
                variance = Expand<T>(rank, slot);

                // The slots may have grown, and moved.
                own = _weights.Pointer + slot;
            }

            for (int lane = 0; lane < Width; lane += T.Count)
            {
                T weight = T.Load(own + lane);
                T.Store(sums + lane, T.MulAdd(weight * weight, T.All(variance), T.Load(sums + lane)));
                T.Store(own + lane, default);
            }

            _slots[rank] = 0;
            _free[_freeCount++] = slot;
        }
    }

    /// <summary>Passes a point's weights on to its rows, and gives its residual variance.</summary>
    [MethodImpl(Simd.Inline)]
    private double Expand<T>(int rank, int slot)
        where T : unmanaged, ILanes<T>
    {
        RankedFactor columns = factor.Holding(rank);
        ReadOnlySpan<int> rows = columns.Pattern.ColumnRows(rank);
        ReadOnlySpan<double> values = columns.Column(rank);
        Reserve(rows.Length);
        double residual = 1 / values[^1];
        (int[] slots, int known) = (_slots, factor.Known);

        // Four vectors of this point's weights stay in registers for a whole pass. Rows ascend, so the known ones end it.
        for (double* lanes = _weights.Pointer; lanes < _weights.Pointer + Width; lanes += 4 * T.Count)
        {
            T scale = T.All(-residual);
            T a = T.Load(lanes + slot) * scale, b = T.Load(lanes + slot + T.Count) * scale;
            T c = T.Load(lanes + slot + (2 * T.Count)) * scale, d = T.Load(lanes + slot + (3 * T.Count)) * scale;
            for (int i = rows.Length - 2; i >= 0 && rows[i] >= known; i--)
            {
                int parentSlot = slots[rows[i]];
                double* parent = lanes + (parentSlot != 0 ? parentSlot : Open(rows[i]));
                T entry = T.All(values[i]);
                T.Store(parent, T.MulAdd(a, entry, T.Load(parent)));
                T.Store(parent + T.Count, T.MulAdd(b, entry, T.Load(parent + T.Count)));
                T.Store(parent + (2 * T.Count), T.MulAdd(c, entry, T.Load(parent + (2 * T.Count))));
                T.Store(parent + (3 * T.Count), T.MulAdd(d, entry, T.Load(parent + (3 * T.Count))));
            }
        }

        return residual * residual;
    }

    [MethodImpl(Simd.Inline)]
    private int Open(int rank)
    {
        _queue.Add(rank);
        return _slots[rank] = _freeCount > 0 ? _free[--_freeCount] : Width * _used++;
    }

    [MethodImpl(Simd.Inline)]
    private void Reserve(int more)
    {
        if (_used + more > _capacity)
        {
            Grow(2 * (_used + more));
        }
    }

    private void Grow(int capacity)
    {
        var grown = new AlignedBuffer();
        new Span<double>(_weights.Pointer, _capacity * Width).CopyTo(
            new Span<double>(grown.Reserve((long)capacity * Width), _capacity * Width));
        GC.KeepAlive(_weights);
        (_weights, _capacity) = (grown, capacity);
        Array.Resize(ref _free, capacity);
    }
}
