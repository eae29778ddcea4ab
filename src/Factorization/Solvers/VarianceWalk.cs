using System.Diagnostics;
using System.Numerics;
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
/// <typeparam name="TNumber">
/// The kind of the weights. Singles serve a walk that stops, since their rounding is ten thousand times less than what it drops.
/// </typeparam>
internal sealed unsafe class VarianceWalk<TNumber>(StackedFactor factor)
    where TNumber : unmanaged, IBinaryFloatingPointIeee754<TNumber>
{
    public const int Width = 64;

    private readonly RankQueue _queue = new(factor.Count);
    private readonly AlignedBuffer _lanes = new();

    /// <summary>Where each waiting rank's weights start; zero if it is not waiting.</summary>
    private readonly int[] _slots = new int[factor.Count];
    private int[] _free = new int[64];
    private int _freeCount, _used = 1;
    private AlignedBuffer _weights = new();
    private int _capacity;

    private TNumber* Weights => (TNumber*)_weights.Pointer;

    /// <summary>Adds a point to the sum in a lane.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add(int lane, int rank, double weight)
    {
        Debug.Assert((uint)lane < Width && (uint)rank < factor.Count, "The lane and the rank must exist.");
        if (rank >= factor.Known)
        {
            Reserve(1);
            int slot = _slots[rank] != 0 ? _slots[rank] : Open(rank);
            Weights[slot + lane] += TNumber.CreateTruncating(weight);
        }
    }

    /// <summary>Walks, and leaves the walk empty.</summary>
    /// <param name="negligible">For each lane in use, the variance of a term that need not be expanded.</param>
    /// <param name="variances">The result for each lane in use.</param>
    public void Run(ReadOnlySpan<double> negligible, Span<double> variances)
    {
        TNumber* sums = (TNumber*)_lanes.Reserve(2 * Width), thresholds = sums + Width;
        for (int lane = 0; lane < Width; lane++)
        {
            (sums[lane], thresholds[lane]) = (TNumber.Zero, TNumber.CreateTruncating(lane < negligible.Length ? negligible[lane] : 0));
        }

        if (Simd.Wide)
        {
            Run<WideLanes<TNumber>>(sums, thresholds);
        }
        else
        {
            Run<NativeLanes<TNumber>>(sums, thresholds);
        }

        for (int lane = 0; lane < variances.Length; lane++)
        {
            variances[lane] = double.CreateTruncating(sums[lane]);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Run<T>(TNumber* sums, TNumber* negligible)
        where T : unmanaged, ILanes<T>
    {
        while (_queue.TryTakeGreatest(out int rank))
        {
            // Only finer points pass weight to this one, and they are all done, so its weights are final.
            int slot = _slots[rank];
            TNumber* own = Weights + slot;
            T variance = T.All(factor.RoughVariances[rank]);
            uint matters = 0;
            for (int lane = 0; lane < Width; lane += T.Count)
            {
                T weight = T.Load(own + lane);
                matters |= T.LessBits(T.Load(negligible + lane), weight * weight * variance);
            }

            // Expanding for one lane costs as much as for all, and only makes the others more exact.
            if (matters != 0)
            {
                variance = T.All(Expand<T>(rank, slot));

                // The slots may have grown, and moved.
                own = Weights + slot;
            }

            for (int lane = 0; lane < Width; lane += T.Count)
            {
                T weight = T.Load(own + lane);
                T.Store(sums + lane, T.MulAdd(weight * weight, variance, T.Load(sums + lane)));
                T.Store(own + lane, default);
            }

            _slots[rank] = 0;
            _free[_freeCount++] = slot;
        }
    }

    /// <summary>Passes a point's weights on to its rows, and gives its residual variance.</summary>
    [MethodImpl(Simd.Hot)]
    private double Expand<T>(int rank, int slot)
        where T : unmanaged, ILanes<T>
    {
        RankedFactor columns = factor.Holding(rank);
        ReadOnlySpan<int> rows = columns.Pattern.ColumnRows(rank);
        ReadOnlySpan<double> values = columns.Column(rank);
        Reserve(rows.Length);
        double residual = 1 / values[^1];
        (int[] slots, int known) = (_slots, factor.Known);

        // Up to eight vectors of this point's weights stay in registers for a whole pass. Rows ascend, so the known ones end it.
        for (TNumber* lanes = Weights; lanes < Weights + Width; lanes += 8 * T.Count)
        {
            Quad<T> low = new(lanes + slot), high = 4 * T.Count < Width ? new(lanes + slot + (4 * T.Count)) : default;
            for (int i = rows.Length - 2; i >= 0 && rows[i] >= known; i--)
            {
                int parentSlot = slots[rows[i]];
                TNumber* parent = lanes + (parentSlot != 0 ? parentSlot : Open(rows[i]));
                T entry = T.All(-residual * values[i]);
                low.AddTo(parent, entry);
                if (4 * T.Count < Width)
                {
                    high.AddTo(parent + (4 * T.Count), entry);
                }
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
        new Span<TNumber>(Weights, _capacity * Width).CopyTo(
            new Span<TNumber>(grown.Reserve((long)capacity * Width * sizeof(TNumber) / sizeof(double)), _capacity * Width));
        GC.KeepAlive(_weights);
        (_weights, _capacity) = (grown, capacity);
        Array.Resize(ref _free, capacity);
    }

    /// <summary>Four vectors of weights.</summary>
    [method: MethodImpl(Simd.Inline)]
    private readonly struct Quad<T>(TNumber* weights)
        where T : unmanaged, ILanes<T>
    {
        private readonly T _a = T.Load(weights), _b = T.Load(weights + T.Count);
        private readonly T _c = T.Load(weights + (2 * T.Count)), _d = T.Load(weights + (3 * T.Count));

        [MethodImpl(Simd.Inline)]
        public void AddTo(TNumber* sums, T multiple)
        {
            T.Store(sums, T.MulAdd(_a, multiple, T.Load(sums)));
            T.Store(sums + T.Count, T.MulAdd(_b, multiple, T.Load(sums + T.Count)));
            T.Store(sums + (2 * T.Count), T.MulAdd(_c, multiple, T.Load(sums + (2 * T.Count))));
            T.Store(sums + (3 * T.Count), T.MulAdd(_d, multiple, T.Load(sums + (3 * T.Count))));
        }
    }
}
