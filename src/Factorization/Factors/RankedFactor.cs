using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// Columns of a sparse factor L with L Lᵀ ≈ K⁻¹, indexed by rank. Column j regresses point j on its rows of lower rank:
/// the weights are −L_kj / L_jj, and the residual variance is 1 / L_jj².
/// </summary>
internal sealed unsafe class RankedFactor(SparsityPattern pattern, double[] values)
{
    /// <summary>
    /// Columns lie in memory by group and are visited by rank, which the processor cannot foresee. So a sweep asks for them this far ahead.
    /// </summary>
    public const int Ahead = 8;

    /// <summary>It asks for this many entries of each. A loop of a column's own length would be mispredicted.</summary>
    public const int UsualLength = 48;

    public SparsityPattern Pattern { get; } = pattern;

    /// <summary>The entries, then one spare tile so that vector loads may run past a column's end.</summary>
    public double[] Values { get; } = values;

    public static double[] AllocateValues(SparsityPattern pattern)
    {
        double[] values = LargePages.Uninitialized<double>(pattern.NonzeroCount + Simd.Tile);
        values.AsSpan(pattern.NonzeroCount).Clear();
        return values;
    }

    /// <summary>
    /// The entries of least Kullback–Leibler divergence on a pattern, with one dense factorization for each group
    /// (Schäfer, Katzfuss and Owhadi 2021, algorithm 3.2).
    /// </summary>
    /// <exception cref="NotPositiveDefiniteException">Its index is a rank.</exception>
    public static RankedFactor Compute(SparsityPattern pattern, Func<MatrixBlock> createBlock, Execution execution)
    {
        double[] values = AllocateValues(pattern);
        var workers = new PerWorker<GroupSolver>(execution, () => new GroupSolver(createBlock()));
        execution.ForRanges(pattern.Groups.Count, 64, stage: "factor", job: (start, end, worker) =>
        {
            for (int group = start; group < end; group++)
            {
                execution.Checkpoint();
                workers[worker].Solve(pattern, group, values);
            }
        });
        return new RankedFactor(pattern, values);
    }

    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<double> Column(int rank)
    {
        ColumnLayout column = Pattern.Columns[rank - Pattern.First];
        return Values.AsSpan(column.ValueStart, column.Length);
    }

    /// <summary>Asks for a column's values and rows to be brought into the cache.</summary>
    [MethodImpl(Simd.Inline)]
    public void Prefetch(int rank)
    {
        ColumnLayout column = Pattern.Columns[rank - Pattern.First];
        Simd.Prefetch((double*)Unsafe.AsPointer(ref Values[column.ValueStart]), UsualLength);
        Simd.Prefetch((int*)Unsafe.AsPointer(ref Pattern.Rows[column.RowStart]), UsualLength);
    }

    public double Diagonal(int rank) => Column(rank)[^1];

    /// <summary>The last entry of every column.</summary>
    public double[] Diagonals(Execution execution) =>
        Values.Take(Array.ConvertAll(Pattern.Columns, column => column.ValueStart + column.Length - 1), execution);

    /// <summary>The diagonal of L Lᵀ, by rank.</summary>
    public double[] RowNormsSquared()
    {
        double[] norms = new double[Pattern.First + Pattern.Count];
        for (int rank = Pattern.First; rank < norms.Length; rank++)
        {
            ReadOnlySpan<int> rows = Pattern.ColumnRows(rank);
            ReadOnlySpan<double> entries = Column(rank);
            for (int i = 0; i < rows.Length; i++)
            {
                norms[rows[i]] += entries[i] * entries[i];
            }
        }

        return norms;
    }

    private sealed class GroupSolver(MatrixBlock block)
    {
        private readonly TiledCholesky _cholesky = new();
        private readonly AlignedBuffer _panel = new();

        /// <summary>With C the Cholesky factor of the group's rows, the member at place p has the column C⁻ᵀ e_p.</summary>
        [MethodImpl(Simd.Hot)]
        public void Solve(SparsityPattern pattern, int group, double[] values)
        {
            ReadOnlySpan<int> rows = pattern.GroupRows(group), members = pattern.Groups[group];
            Debug.Assert(rows[^1] == members[^1] && values.Length >= pattern.NonzeroCount, "A group's rows end with its last member.");
            block.Gather(rows);
            _cholesky.Load(block, rows.Length);
            int failed = _cholesky.Factor();
            if (failed >= 0)
            {
                throw new NotPositiveDefiniteException(rows[failed]);
            }

            // Eight members are solved at once, one in each lane. A member's rows are a prefix of the group's, so it reads only its own.
            double* panel = _panel.Reserve(_cholesky.PaddedSize * Simd.Tile);
            Span<int> places = stackalloc int[Simd.Tile];
            for (int start = 0; start < members.Length; start += Simd.Tile)
            {
                int lanes = pattern.Places(members[start..], places);
                _cholesky.InverseColumns(places[..lanes], panel);
                for (int lane = 0; lane < lanes; lane++)
                {
                    ColumnLayout column = pattern.Columns[members[start + lane] - pattern.First];
                    Span<double> entries = values.AsSpan(column.ValueStart, column.Length);
                    for (int i = 0; i < entries.Length; i++)
                    {
                        entries[i] = panel[(i * Simd.Tile) + lane];
                    }
                }
            }
        }
    }
}
