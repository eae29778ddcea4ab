using System.Runtime.CompilerServices;
using Doubles = Geostat.Factorization.NativeLanes<double>;

namespace Geostat.Factorization;

/// <summary>
/// A column Nyström approximation F Fᵀ, held as the first columns of a pivoted Cholesky factor. It is computed once and shared by
/// every column's selection and entries (Kaminetz, "Everything is Vecchia", algorithm A.2).
/// </summary>
internal sealed unsafe class NystromPart
{
    /// <summary>F, one input row after another.</summary>
    private readonly double[] _rows;

    /// <param name="matrix">The matrix.</param>
    /// <param name="rank">The number of pivots.</param>
    /// <param name="choose">Gives a step's pivot from every row's variance given the pivots before; that of a pivot is −∞.</param>
    /// <param name="execution">Where to run.</param>
    public NystromPart(PositiveDefiniteMatrix matrix, int rank, Func<int, double[], int> choose, Execution execution)
    {
        int size = matrix.Size;
        _rows = (long)size * rank <= Array.MaxLength
            ? new double[size * rank]
            : throw new InsufficientMemoryException($"A low-rank part of {size:N0} by {rank:N0} is more than one array holds.");
        Pivots = new int[rank];
        double[] variances = [.. Enumerable.Range(0, size).Select(matrix.Diagonal)], column = new double[Simd.Pad(size)];
        MatrixBlock block = matrix.CreateBlock();
        block.Gather(Arrays.Indices(size));
        for (int step = 0; step < rank; step++)
        {
            execution.Report("pivots", (double)step / rank);
            int pivot = Pivots[step] = choose(step, variances);
            if (!(variances[pivot] > PositiveDefiniteMatrix.Resolution * matrix.Diagonal(pivot)))
            {
                throw new NotPositiveDefiniteException(pivot);
            }

            fixed (double* entries = column)
            {
                block.Column(pivot, 0, column.Length, entries);
            }

            double root = Row(pivot)[step] = Math.Sqrt(variances[pivot]);
            variances[pivot] = double.NegativeInfinity;
            execution.ForRanges(size, 4096, (start, end, _) => AddColumn(step, root, column, variances, start, end));
        }

        GC.KeepAlive(block);
    }

    /// <summary>The input rows of ranks 0, 1, …</summary>
    public int[] Pivots { get; }

    public int Rank => Pivots.Length;

    /// <summary>Blocks of K − F Fᵀ, from blocks of K. Both are by rank, and hold no pivot.</summary>
    public Func<MatrixBlock> Residual(Func<MatrixBlock> createBlock, int[] order) => () => new ResidualBlock(createBlock(), this, order);

    /// <summary>
    /// The factor of K from that of the residual, by equation (3.1): each column c gains the rows −K_VV⁻¹ K_VU c of the pivots V,
    /// and the pivots' own columns are exact.
    /// </summary>
    public RankedFactor Join(RankedFactor residual, int[] order, Execution execution)
    {
        SparsityPattern sparse = residual.Pattern;
        var groups = new Supernodes(
            [0, .. sparse.Groups.Starts.Select(start => Rank + start)], [.. Enumerable.Range(0, Rank), .. sparse.Groups.Members]);
        SparsityPattern pattern =
            SparsityPattern.Build(0, groups, Schedule.Sequential(order.Length), () => new WithPivots(sparse), execution.Silent);
        double[] values = RankedFactor.AllocateValues(pattern);
        execution.ForRanges(order.Length, 256, (start, end, _) =>
        {
            for (int rank = start; rank < end; rank++)
            {
                FillColumn(rank, residual, order, values.AsSpan(pattern.Columns[rank].ValueStart, pattern.Columns[rank].Length));
            }
        });
        return new RankedFactor(pattern, values);
    }

    [MethodImpl(Simd.Inline)]
    private Span<double> Row(int row) => _rows.AsSpan(row * Rank, Rank);

    [MethodImpl(Simd.Hot)]
    private void AddColumn(int step, double root, double[] column, double[] variances, int start, int end)
    {
        ReadOnlySpan<double> pivot = Row(Pivots[step])[..step];
        for (int row = start; row < end; row++)
        {
            if (!double.IsNegativeInfinity(variances[row]))
            {
                double entry = Row(row)[step] = (column[row] - Simd.Dot(pivot, Row(row))) / root;
                variances[row] -= entry * entry;
            }
        }
    }

    /// <summary>With T the pivots' rows of F, K_VV⁻¹ K_VU is T⁻ᵀ F_Uᵀ, and the pivots' columns are those of T⁻ᵀ.</summary>
    [MethodImpl(Simd.Hot)]
    private void FillColumn(int rank, RankedFactor residual, int[] order, Span<double> entries)
    {
        entries.Clear();
        fixed (double* head = entries, rows = _rows)
        {
            if (rank < Rank)
            {
                entries[rank] = 1;
            }
            else
            {
                residual.Column(rank).CopyTo(entries[Rank..]);
                ReadOnlySpan<int> ranks = residual.Pattern.ColumnRows(rank);
                for (int i = 0; i < ranks.Length; i++)
                {
                    Simd.AddScaled<NativeLanes<double>>(head, rows + (order[ranks[i]] * Rank), -entries[Rank + i], Rank);
                }
            }

            for (int step = Math.Min(rank, Rank - 1); step >= 0; step--)
            {
                double* pivot = rows + (Pivots[step] * Rank);
                head[step] /= pivot[step];
                Simd.AddScaled<NativeLanes<double>>(head, pivot, -head[step], step);
            }
        }
    }

    /// <summary>Group 0 is the pivots. Every other group keeps its rows and gains the pivots.</summary>
    private sealed class WithPivots(SparsityPattern sparse) : IRowChooser
    {
        private readonly int[] _pivots = Arrays.Indices(sparse.First);

        public void Choose(int group, ReadOnlySpan<int> members, List<int> rows)
        {
            if (group == 0)
            {
                return;
            }

            rows.AddRange(_pivots);
            foreach (int rank in sparse.GroupRows(group - 1))
            {
                if (!members.Contains(rank))
                {
                    rows.Add(rank);
                }
            }
        }
    }

    private sealed class ResidualBlock(MatrixBlock whole, NystromPart part, int[] order) : MatrixBlock
    {
        /// <summary>The block's rows of F, one column of F after another.</summary>
        private readonly AlignedBuffer _panel = new();
        private int _stride;

        [MethodImpl(Simd.Hot)]
        public override void Gather(ReadOnlySpan<int> indices)
        {
            whole.Gather(indices);
            nint stride = _stride = Simd.Pad(indices.Length);
            double* panel = _panel.Reserve((long)part.Rank * stride);
            for (int i = 0; i < stride; i++)
            {
                ReadOnlySpan<double> row = part.Row(order[indices[i < indices.Length ? i : 0]]);
                for (int step = 0; step < row.Length; step++)
                {
                    panel[(step * stride) + i] = row[step];
                }
            }
        }

        [MethodImpl(Simd.Hot)]
        public override void Diagonal(double* destination)
        {
            whole.Diagonal(destination);
            for (double* entries = _panel.Pointer, last = entries + ((long)part.Rank * _stride); entries < last; entries += _stride)
            {
                for (int i = 0; i < _stride; i += Doubles.Count)
                {
                    var entry = Doubles.Load(entries + i);
                    Doubles.Store(
                        destination + i, Doubles.MulAdd(entry, default(Doubles) - entry, Doubles.Load(destination + i)));
                }
            }
        }

        [MethodImpl(Simd.Hot)]
        public override void Column(int column, int start, int end, double* destination)
        {
            whole.Column(column, start, end, destination);
            for (double* entries = _panel.Pointer, last = entries + ((long)part.Rank * _stride); entries < last; entries += _stride)
            {
                if (Simd.Wide)
                {
                    Simd.AddScaled<WideLanes<double>>(destination + start, entries + start, -entries[column], end - start);
                }
                else
                {
                    Simd.AddScaled<NativeLanes<double>>(destination + start, entries + start, -entries[column], end - start);
                }
            }
        }
    }
}
