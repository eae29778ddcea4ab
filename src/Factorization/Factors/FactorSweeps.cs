using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// Products and solves with the factors of one pattern, in parallel and the same for any thread count. Vectors are indexed
/// by rank. An instance holds scratch memory, so it serves one caller at a time and allocates nothing after its first use.
/// </summary>
/// <remarks>
/// L x would have every column add into its rows, and chunks would race. So a column adds into its group's own sums, which
/// is a dense vector operation, and each row later collects its entries of those sums.
/// </remarks>
internal sealed unsafe class FactorSweeps
{
    private const int GroupsPerJob = 128, Ahead = RankedFactor.Ahead, UsesAhead = 32;

    private readonly SparsityPattern _pattern;
    private readonly Sweep _multiplyTransposed, _solveTransposed, _spread, _spreadBoth, _collect, _solve, _clear;
    private RankedFactor _factor = null!;
    private double[] _input = [], _output = [], _groupSums = [];
    private int[] _useStarts = [];
    private RowUse[] _uses = [];

    public FactorSweeps(SparsityPattern pattern)
    {
        _pattern = pattern;
        _multiplyTransposed = new Sweep(pattern.Schedule, (start, end, _) => MultiplyTransposed(start, end));
        _solveTransposed = new Sweep(pattern.Schedule, (start, end, _) => SolveTransposed(start, end));
        _spread = new Sweep(pattern.Schedule, (start, end, _) => Spread(start, end, solve: false));
        _solve = new Sweep(pattern.Schedule, (start, end, _) => Spread(start, end, solve: true));
        int groups = pattern.Groups.Count;
        int[] jobs = Array.ConvertAll(Arrays.Indices((groups / GroupsPerJob) + 2), job => Math.Min(groups, job * GroupsPerJob));
        _spreadBoth = new Sweep(new Schedule(jobs, [0, jobs.Length - 1]), (start, end, _) => SpreadBoth(start, end));
        _collect = new Sweep(pattern.Schedule, (start, end, _) => Collect(start, end));
        _clear = new Sweep(pattern.Schedule, (start, end, _) => Clear(start, end));
    }

    /// <summary>result = Lᵀ x, at the ranks of the columns.</summary>
    public void MultiplyTransposed(RankedFactor factor, double[] x, double[] result, Execution execution)
    {
        Bind(factor, x, result);
        _multiplyTransposed.InAnyOrder(execution);
    }

    /// <summary>Solves Lᵀ x = b in place at the ranks of the columns. Entries of lower rank are known values of x.</summary>
    public void SolveTransposed(RankedFactor factor, double[] x, Execution execution)
    {
        Bind(factor, x, x);
        _solveTransposed.CoarseToFine(execution);
    }

    /// <summary>result = L x, at the ranks of the columns. The two may be one array.</summary>
    public void Multiply(RankedFactor factor, double[] x, double[] result, Execution execution)
    {
        Bind(factor, x, result);
        ReserveSums();
        _clear.InAnyOrder(execution);
        _spread.InAnyOrder(execution);
        _collect.InAnyOrder(execution);
    }

    /// <summary>
    /// result = L Lᵀ x, at the ranks of the columns, with one reading of the factor. <paramref name="whitened"/> receives Lᵀ x.
    /// Neither may be the array x.
    /// </summary>
    public void MultiplyBoth(RankedFactor factor, double[] x, double[] result, Execution execution, double[]? whitened = null)
    {
        Debug.Assert(x != result && x != whitened, "Lᵀ x is written while x is still read.");
        Bind(factor, x, whitened ?? result);
        ReserveSums();
        _spreadBoth.InAnyOrder(execution);
        Bind(factor, x, result);
        _collect.InAnyOrder(execution);
    }

    /// <summary>Solves L x = b at the ranks of the columns. The two may be one array.</summary>
    public void Solve(RankedFactor factor, double[] b, double[] x, Execution execution)
    {
        Bind(factor, b, x);
        ReserveSums();
        _clear.InAnyOrder(execution);
        _solve.FineToCoarse(execution);
    }

    [MethodImpl(Simd.Inline)]
    private static double Gather(double* values, int* rows, double* x, int count)
    {
        // The rows are scattered, so loads set the pace and vectors would not help. Two sums hide the latency of the adds.
        double even = 0, odd = 0;
        int i = 0;
        for (; i + 2 <= count; i += 2)
        {
            even += values[i] * x[rows[i]];
            odd += values[i + 1] * x[rows[i + 1]];
        }

        return i < count ? even + odd + (values[i] * x[rows[i]]) : even + odd;
    }

    private void Bind(RankedFactor factor, double[] input, double[] output)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Math.Min(input.Length, output.Length), _pattern.First + _pattern.Count);
        Debug.Assert(factor.Values.Length >= _pattern.NonzeroCount, "The factor must lie on this pattern.");
        (_factor, _input, _output) = (factor, input, output);
    }

    private void ReserveSums()
    {
        if (_groupSums.Length == 0)
        {
            _groupSums = LargePages.Zeros<double>(_pattern.Rows.Length);
            (_useStarts, _uses) = _pattern.Transpose;
        }
    }

    /// <summary>Clears a share of the sums that is in proportion to a chunk.</summary>
    private void Clear(int start, int end)
    {
        long entries = _groupSums.Length, columns = Math.Max(1, _pattern.Count);
        _groupSums.AsSpan((int)(entries * start / columns)..(int)(entries * end / columns)).Clear();
    }

    [MethodImpl(Simd.Hot)]
    private void MultiplyTransposed(int start, int end)
    {
        fixed (double* values = _factor.Values, x = _input)
        fixed (int* rows = _pattern.Rows)
        {
            for (int j = start; j < end; j++)
            {
                _factor.Prefetch(_pattern.First + Math.Min(j + Ahead, end - 1));
                ColumnLayout column = _pattern.Columns[j];
                _output[_pattern.First + j] = Gather(values + column.ValueStart, rows + column.RowStart, x, column.Length);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void SolveTransposed(int start, int end)
    {
        fixed (double* values = _factor.Values, x = _output)
        fixed (int* rows = _pattern.Rows)
        {
            for (int j = start; j < end; j++)
            {
                _factor.Prefetch(_pattern.First + Math.Min(j + Ahead, end - 1));
                ColumnLayout column = _pattern.Columns[j];
                double known = Gather(values + column.ValueStart, rows + column.RowStart, x, column.Length - 1);
                x[_pattern.First + j] = (x[_pattern.First + j] - known) / values[column.ValueStart + column.Length - 1];
            }
        }
    }

    /// <summary>
    /// Adds each column, times its entry of x, to its group's sums, which lie as the pattern's rows do. In a solve, that entry first
    /// loses what the finer columns have spread to its row.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Spread(int start, int end, bool solve)
    {
        fixed (double* values = _factor.Values, sums = _groupSums)
        {
            for (int j = end - 1; j >= start; j--)
            {
                ColumnLayout column = _pattern.Columns[j], next = _pattern.Columns[Math.Max(j - Ahead, start)];
                Simd.Prefetch(values + next.ValueStart, RankedFactor.UsualLength);
                Simd.Prefetch(sums + next.RowStart, RankedFactor.UsualLength);
                double x = _input[_pattern.First + j];
                if (solve)
                {
                    x = _output[_pattern.First + j] = (x - RowSum(j, sums, -UsesAhead)) / values[column.ValueStart + column.Length - 1];
                }

                if (Simd.Wide)
                {
                    Simd.AddScaled<WideLanes<double>>(sums + column.RowStart, values + column.ValueStart, x, column.Length);
                }
                else
                {
                    Simd.AddScaled<NativeLanes<double>>(sums + column.RowStart, values + column.ValueStart, x, column.Length);
                }
            }
        }
    }

    private void SpreadBoth(int start, int end)
    {
        if (Simd.Wide)
        {
            SpreadBoth<WideLanes<double>>(start, end);
        }
        else
        {
            SpreadBoth<NativeLanes<double>>(start, end);
        }
    }

    /// <summary>A group's sums first hold x at its rows, so that its members' entries of Lᵀ x are dense products.</summary>
    [MethodImpl(Simd.Hot)]
    private void SpreadBoth<T>(int start, int end)
        where T : unmanaged, ILanes<T>
    {
        (SparsityPattern pattern, double[] x, double[] whitened) = (_pattern, _input, _output);
        fixed (double* values = _factor.Values, allSums = _groupSums)
        {
            for (int group = start; group < end; group++)
            {
                ReadOnlySpan<int> rows = pattern.GroupRows(group), members = pattern.Groups[group];
                double* sums = allSums + pattern.GroupStarts[group];
                for (int i = 0; i < rows.Length; i++)
                {
                    sums[i] = x[rows[i]];
                }

                foreach (int member in members)
                {
                    ColumnLayout column = pattern.Columns[member - pattern.First];
                    whitened[member] = Simd.Dot<T>(values + column.ValueStart, sums, column.Length);
                }

                new Span<double>(sums, rows.Length).Clear();
                foreach (int member in members)
                {
                    ColumnLayout column = pattern.Columns[member - pattern.First];
                    Simd.AddScaled<T>(sums, values + column.ValueStart, whitened[member], column.Length);
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Collect(int start, int end)
    {
        fixed (double* sums = _groupSums)
        {
            for (int j = start; j < end; j++)
            {
                _output[_pattern.First + j] = RowSum(j, sums, UsesAhead);
            }
        }
    }

    /// <summary>
    /// A row's entries in the sums of every group that has it, in a fixed order. They are scattered, so each asks for one that is
    /// <paramref name="ahead"/> in the direction of the sweep.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private double RowSum(int j, double* sums, int ahead)
    {
        (RowUse[] uses, double sum) = (_uses, 0);
        for (int use = _useStarts[j], end = _useStarts[j + 1]; use < end; use++)
        {
            if ((uint)(use + ahead) < (uint)uses.Length)
            {
                Simd.Prefetch(sums + uses[use + ahead].Entry, 1);
            }

            sum += sums[uses[use].Entry];
        }

        return sum;
    }
}
