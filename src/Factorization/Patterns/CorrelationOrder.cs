using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// The maximin order of a matrix with no points, under the distance √(1 − |correlation|). No tree applies, so every step scans a column.
/// </summary>
internal sealed unsafe class CorrelationOrder(
    PositiveDefiniteMatrix matrix, int[] order, double[] scales, bool offersLeading) : ColumnOrder(order, scales, offersLeading)
{
    [MethodImpl(Simd.Hot)]
    public static CorrelationOrder Create(
        PositiveDefiniteMatrix matrix, int[] leading, int[] rest, bool offersLeading, int p, Execution execution)
    {
        var distances = new Distances(matrix, Arrays.Indices(matrix.Size));
        int[] order = [.. leading, .. rest];
        double[] scales = new double[rest.Length];

        // For each row, its p smallest squared distances to the rows that have a rank, ascending.
        double[] nearest = Arrays.Filled(checked(order.Length * p), double.PositiveInfinity);
        for (int rank = 0, farthest = 0; rank < order.Length; rank++)
        {
            execution.Checkpoint();
            execution.Report("ordering", (double)rank / order.Length);
            if (rank >= leading.Length)
            {
                (order[rank], order[farthest]) = (order[farthest], order[rank]);
                scales[rank - leading.Length] = Math.Sqrt(nearest[(order[rank] * p) + p - 1]);
            }

            ReadOnlySpan<double> squared = distances.Squared(order[rank], order.Length);
            double largest = -1;
            for (int place = Math.Max(rank + 1, leading.Length); place < order.Length; place++)
            {
                double last = Insert(nearest.AsSpan(order[place] * p, p), squared[order[place]]);
                (largest, farthest) = last > largest ? (last, place) : (largest, farthest);
            }
        }

        GC.KeepAlive(distances);
        return new CorrelationOrder(matrix, order, scales, offersLeading);
    }

    public override INeighborFinder CreateFinder() => new Finder(new Distances(matrix, Order), Floor, Order.Length);

    /// <summary>Puts a value in an ascending list whose last entry drops out, and gives the new last entry.</summary>
    [MethodImpl(Simd.Inline)]
    private static double Insert(Span<double> sorted, double value)
    {
        foreach (ref double entry in sorted)
        {
            (entry, value) = (double.MinNative(entry, value), double.MaxNative(entry, value));
        }

        return sorted[^1];
    }

    private sealed class Distances
    {
        private readonly CorrelationBlock _block;
        private readonly AlignedBuffer _column = new();

        public Distances(PositiveDefiniteMatrix matrix, int[] rows)
        {
            _block = new CorrelationBlock(matrix.CreateBlock());
            _block.Gather(rows);
            _column.Reserve(Simd.Pad(rows.Length));
        }

        /// <summary>From one row to the first <paramref name="count"/>.</summary>
        [MethodImpl(Simd.Hot)]
        public ReadOnlySpan<double> Squared(int row, int count)
        {
            _block.Column(row, 0, Simd.Pad(count), _column.Pointer);
            var squared = new Span<double>(_column.Pointer, count);
            foreach (ref double entry in squared)
            {
                entry = Math.Max(0, 1 - Math.Abs(entry));
            }

            return squared;
        }
    }

    private sealed class Finder(Distances distances, int floor, int size) : INeighborFinder
    {
        private readonly ulong[] _keys = new ulong[size];
        private readonly int[] _ranks = new int[size];

        [MethodImpl(Simd.Hot)]
        public ReadOnlySpan<int> Find(int rank, int limit, int count, double radius)
        {
            // A key is the high half of a squared distance above a rank.
            ReadOnlySpan<double> squared = distances.Squared(rank, limit);
            int found = 0;
            for (int other = floor; other < limit; other++)
            {
                if (squared[other] <= radius * radius)
                {
                    _keys[found++] = (BitConverter.DoubleToUInt64Bits(squared[other]) & ~(ulong)uint.MaxValue) | (uint)other;
                }
            }

            if (found > count)
            {
                fixed (ulong* keys = _keys)
                {
                    QuickSelect.Place(keys, found, count);
                }

                found = count;
            }

            for (int i = 0; i < found; i++)
            {
                _ranks[i] = (int)(uint)_keys[i];
            }

            return _ranks.AsSpan(0, found);
        }
    }
}
