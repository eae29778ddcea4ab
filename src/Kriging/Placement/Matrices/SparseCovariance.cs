using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The posterior covariance (L Lᵀ)⁻¹ of a sparse factor, by rank: two triangular sweeps for eight vectors.</summary>
/// <param name="sites">The posterior's columns for the sites; null where the field is known there.</param>
/// <param name="points">The columns of the other points.</param>
internal sealed unsafe class SparseCovariance(RankedFactor? sites, RankedFactor points) : ImplicitMatrix(points.Pattern.First + points.Pattern.Count)
{
    private const int Lanes = Panel.Lanes;

    protected override void MultiplyMain(Panel panel, Execution execution)
    {
        Solve(points, panel);
        if (sites is null)
        {
            panel.Entries[..(points.Pattern.First * Lanes)].Clear();
        }
        else
        {
            Solve(sites, panel);
            SolveTransposed(sites, panel, execution);
        }

        SolveTransposed(points, panel, execution);
    }

    private static void Solve(RankedFactor factor, Panel panel)
    {
        if (Simd.Wide)
        {
            Solve<WideLanes>(factor, panel);
        }
        else
        {
            Solve<NativeLanes>(factor, panel);
        }
    }

    private static void SolveTransposed(RankedFactor factor, Panel panel, Execution execution) => new Sweep(factor.Pattern.Schedule, (start, end, _) =>
    {
        if (Simd.Wide)
        {
            SolveTransposed<WideLanes>(factor, panel.Pointer, start, end);
        }
        else
        {
            SolveTransposed<NativeLanes>(factor, panel.Pointer, start, end);
        }
    }).CoarseToFine(execution);

    /// <summary>A unit vector reaches only the few points that its own is regressed on, and theirs; the rest are skipped.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Solve<T>(RankedFactor factor, Panel panel)
        where T : unmanaged, ILanes<T>
    {
        SparsityPattern pattern = factor.Pattern;
        fixed (double* allValues = factor.Values)
        fixed (int* allRows = pattern.Rows)
        {
            for (int j = pattern.Count - 1; j >= 0; j--)
            {
                if (panel.IsZero(pattern.First + j))
                {
                    continue;
                }

                ColumnLayout column = pattern.Columns[j];
                double* values = allValues + column.ValueStart;
                int* rows = allRows + column.RowStart;
                for (double* lanes = panel.Pointer, last = lanes + Lanes; lanes < last; lanes += T.Count)
                {
                    double* own = lanes + ((long)(pattern.First + j) * Lanes);
                    T solved = T.Load(own) * T.All(1 / values[column.Length - 1]), negated = default(T) - solved;
                    T.Store(own, solved);
                    for (int i = 0; i < column.Length - 1; i++)
                    {
                        double* row = lanes + ((long)rows[i] * Lanes);
                        T.Store(row, T.MulAdd(negated, T.All(values[i]), T.Load(row)));
                    }
                }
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
                ColumnLayout column = pattern.Columns[j];
                double* values = allValues + column.ValueStart;
                int* rows = allRows + column.RowStart;
                int count = column.Length - 1;
                for (double* lanes = panel; lanes < panel + Lanes; lanes += T.Count)
                {
                    T even = default, odd = default;
                    nint i = 0;
                    for (; i + 2 <= count; i += 2)
                    {
                        even = T.MulAdd(T.Load(lanes + ((long)rows[i] * Lanes)), T.All(values[i]), even);
                        odd = T.MulAdd(T.Load(lanes + ((long)rows[i + 1] * Lanes)), T.All(values[i + 1]), odd);
                    }

                    if (i < count)
                    {
                        even = T.MulAdd(T.Load(lanes + ((long)rows[i] * Lanes)), T.All(values[i]), even);
                    }

                    double* own = lanes + ((long)(pattern.First + j) * Lanes);
                    T.Store(own, (T.Load(own) - even - odd) * T.All(1 / values[count]));
                }
            }
        }
    }
}
