using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// Products and solves with a factor for the eight vectors of a <see cref="Panel"/>, indexed by rank. A row of the panel is one
/// cache line, so eight vectors cost little more than one.
/// </summary>
internal static unsafe class PanelSweeps
{
    private const int Lanes = Panel.Lanes;

    /// <summary>Solves L x = b in place. Rows below the first column are left with what the columns pass on to them.</summary>
    public static void Solve(RankedFactor factor, Panel panel)
    {
        if (Simd.Wide)
        {
            Solve<WideLanes<double>>(factor, panel);
        }
        else
        {
            Solve<NativeLanes<double>>(factor, panel);
        }
    }

    /// <summary>Solves Lᵀ x = b in place at the ranks of the columns. Rows of lower rank are known values of x.</summary>
    public static void SolveTransposed(RankedFactor factor, Panel panel, Execution execution)
    {
        Debug.Assert(panel.Rows >= factor.Pattern.First + factor.Pattern.Count, "The panel must hold every rank.");
        new Sweep(factor.Pattern.Schedule, (start, end, _) =>
        {
            if (Simd.Wide)
            {
                SolveTransposed<WideLanes<double>>(factor, panel.Pointer, start, end);
            }
            else
            {
                SolveTransposed<NativeLanes<double>>(factor, panel.Pointer, start, end);
            }
        }).CoarseToFine(execution);
    }

    /// <summary>result = L Lᵀ x. If <paramref name="columns"/> are given, the others are known to meet only zeros of x.</summary>
    public static void MultiplyBoth(RankedFactor factor, Panel x, Panel result, ColumnLayout[]? columns = null)
    {
        Debug.Assert(Math.Min(x.Rows, result.Rows) >= factor.Pattern.First + factor.Pattern.Count, "The panels must hold every rank.");
        result.Entries.Clear();
        if (Simd.Wide)
        {
            MultiplyBoth<WideLanes<double>>(factor, columns ?? factor.Pattern.Columns, x.Pointer, result.Pointer);
        }
        else
        {
            MultiplyBoth<NativeLanes<double>>(factor, columns ?? factor.Pattern.Columns, x.Pointer, result.Pointer);
        }
    }

    /// <summary>The product is the sum over the columns of l (lᵀ x), so each column is read once, while it is in the cache.</summary>
    [MethodImpl(Simd.Hot)]
    private static void MultiplyBoth<T>(RankedFactor factor, ColumnLayout[] columns, double* x, double* result)
        where T : unmanaged, ILanes<T>
    {
        fixed (double* allValues = factor.Values)
        fixed (int* allRows = factor.Pattern.Rows)
        {
            for (int j = 0; j < columns.Length; j++)
            {
                ColumnLayout column = columns[j], next = columns[Math.Min(j + RankedFactor.Ahead, columns.Length - 1)];
                Simd.Prefetch(allValues + next.ValueStart, RankedFactor.UsualLength);
                double* values = allValues + column.ValueStart;
                int* rows = allRows + column.RowStart;
                TileLanes<T>.Gather(x, values, rows, column.Length).Scatter(result, values, rows, column.Length);
            }
        }
    }

    /// <summary>A unit vector reaches only the few points that its own is regressed on, and theirs; the rest are skipped.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Solve<T>(RankedFactor factor, Panel panel)
        where T : unmanaged, ILanes<T>
    {
        SparsityPattern pattern = factor.Pattern;
        Debug.Assert(panel.Rows >= pattern.First + pattern.Count, "The panel must hold every rank.");
        fixed (double* allValues = factor.Values)
        fixed (int* allRows = pattern.Rows)
        {
            for (int j = pattern.Count - 1; j >= 0; j--)
            {
                if (panel.IsZero(pattern.First + j))
                {
                    continue;
                }

                factor.Prefetch(pattern.First + Math.Max(j - RankedFactor.Ahead, 0));
                ColumnLayout column = pattern.Columns[j];
                double* values = allValues + column.ValueStart, own = panel.Pointer + ((long)(pattern.First + j) * Lanes);
                TileLanes<T> solved = TileLanes<T>.Load(own).Times(1 / values[column.Length - 1]);
                solved.Store(own);
                solved.Times(-1).Scatter(panel.Pointer, values, allRows + column.RowStart, column.Length - 1);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void SolveTransposed<T>(RankedFactor factor, double* panel, int start, int end)
        where T : unmanaged, ILanes<T>
    {
        SparsityPattern pattern = factor.Pattern;
        fixed (double* allValues = factor.Values)
        fixed (int* allRows = pattern.Rows)
        {
            for (int j = start; j < end; j++)
            {
                factor.Prefetch(pattern.First + Math.Min(j + RankedFactor.Ahead, end - 1));
                ColumnLayout column = pattern.Columns[j];
                double* values = allValues + column.ValueStart, own = panel + ((long)(pattern.First + j) * Lanes);
                TileLanes<T> known = TileLanes<T>.Gather(panel, values, allRows + column.RowStart, column.Length - 1);
                TileLanes<T>.Load(own).Plus(known, -1).Times(1 / values[column.Length - 1]).Store(own);
            }
        }
    }
}
