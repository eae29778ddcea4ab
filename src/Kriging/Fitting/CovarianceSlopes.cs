using System.Diagnostics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The rows of a likelihood, by rank and in standardized units.</summary>
/// <param name="Covariance">Has their places, their passes and the diagonal's floor.</param>
/// <param name="Groups">Null if there is one.</param>
/// <param name="Errors">Their own squared errors.</param>
/// <param name="Added">The noise that their weights add.</param>
/// <param name="Mapped">Whether each belongs to the mapped variable, whose errors alone a model may scale; null if all do.</param>
internal sealed record RankedRows(KernelSum Covariance, int[]? Groups, double[] Errors, double[] Added, bool[]? Mapped);

/// <summary>
/// One worker's dense covariance of a group's rows, with its derivative in each parameter. A derivative is a diagonal, a matrix, or both.
/// Matrices are symmetric, so only their lower triangles are made, in the panels of a <see cref="TiledCholesky"/>. One panel is made at a
/// time, in a few long loops over memory that is in the first-level cache. Rows that pad the last panel repeat the first row.
/// </summary>
internal sealed unsafe class CovarianceSlopes(RankedRows rows, ModelSlopes model)
{
    private const int Tile = Simd.Tile;

    private readonly AlignedBuffer _matrices = new(), _diagonals = new(), _rows = new(), _scratch = new();
    private readonly int _dimension = rows.Covariance.Points.Dimension;
    private readonly AveragedSlopes? _averaged = rows.Covariance.Areas is null ? null : new(rows, model);
    private int[] _groups = [];
    private int _padded;

    /// <summary>The rows' passes. Their coordinates follow, axis by axis.</summary>
    private double* Passes => _rows.Pointer;

    /// <summary>The diagonal part of a parameter's derivative.</summary>
    public double* Diagonal(int parameter) => _diagonals.Pointer + ((long)parameter * _padded);

    public bool HasMatrix(int parameter) => model.Slopes[parameter].HasMatrix;

    /// <summary>A panel of the other part of a parameter's derivative, if it <see cref="HasMatrix"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public double* Panel(int parameter, int panel)
    {
        Debug.Assert((uint)parameter < model.Slopes.Length && (uint)panel < _padded / Tile, "The panel lies in the rows that were filled.");
        return _matrices.Pointer + (parameter * TiledCholesky.PanelStart(_padded / Tile)) + TiledCholesky.PanelStart(panel);
    }

    /// <summary>Makes the derivatives at some rows, and writes their covariance to <paramref name="matrix"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void Fill<T>(ReadOnlySpan<int> indices, TiledCholesky matrix)
        where T : unmanaged, ILanes<T>
    {
        FillField<T>(indices, matrix);
        for (int i = 0; i < indices.Length; i++)
        {
            int row = indices[i];
            double factor = rows.Mapped?[row] == false ? 1 : model.ErrorFactor;
            matrix[i, i] += rows.Covariance.Nugget + model.Nuggets[_groups[i]] + (factor * rows.Errors[row]) + rows.Added[row];
        }
    }

    /// <summary>The same without the noise.</summary>
    [MethodImpl(Simd.Hot)]
    public void FillField<T>(ReadOnlySpan<int> indices, TiledCholesky matrix)
        where T : unmanaged, ILanes<T>
    {
        matrix.Clear(indices.Length);
        _padded = matrix.PaddedSize;
        Debug.Assert(_padded % Tile == 0 && _padded >= indices.Length, "Every loop here runs over whole tiles.");
        _matrices.Reserve(model.Slopes.Length * TiledCholesky.PanelStart(_padded / Tile));
        _scratch.Reserve((_dimension + 4L) * _padded * Tile);
        Gather(indices);
        if (_averaged is not null)
        {
            _averaged.Fill<T>(indices, matrix, this, model.Slopes.Length);
            return;
        }

        for (int panel = 0; panel < _padded / Tile; panel++)
        {
            int size = (panel + 1) * Tile * Tile;
            MakeGaps<T>(panel, _scratch.Pointer + (4 * size));
            for (int p = 0; p < model.Slopes.Length; p++)
            {
                new Span<double>(Panel(p, panel), HasMatrix(p) ? size : 0).Clear();
            }

            for (int term = 0; term < model.Terms.Length; term++)
            {
                AddTerm<T>(term, panel, matrix.Panel(panel));
            }
        }
    }

    /// <summary>Takes the rows' passes, groups and coordinates, and makes the diagonals.</summary>
    [MethodImpl(Simd.Hot)]
    private void Gather(ReadOnlySpan<int> indices)
    {
        (double[] coordinates, int dimension, int padded) = (rows.Covariance.Points.Coordinates, _dimension, _padded);
        double* raw = _rows.Reserve((dimension + 1L) * padded) + padded;
        _groups = _groups.Length < padded ? new int[2 * padded] : _groups;
        for (int i = 0; i < padded; i++)
        {
            int index = indices[i < indices.Length ? i : 0];
            Passes[i] = rows.Covariance.Batches?[index] ?? 0;
            _groups[i] = rows.Groups?[index] ?? 0;
            for (int axis = 0; axis < dimension; axis++)
            {
                raw[(axis * padded) + i] = coordinates[(index * dimension) + axis];
            }
        }

        new Span<double>(_diagonals.Reserve((long)model.Slopes.Length * padded), model.Slopes.Length * padded).Clear();
        for (int p = 0; p < model.Slopes.Length; p++)
        {
            (double[] nuggets, double ofErrors) = (model.Slopes[p].Nuggets, model.Slopes[p].ErrorFactor);
            double* diagonal = Diagonal(p);
            for (int i = 0, count = ofErrors != 0 || nuggets.AsSpan().ContainsAnyExcept(0) ? indices.Length : 0; i < count; i++)
            {
                diagonal[i] = nuggets[_groups[i]] + (rows.Mapped?[indices[i]] == false ? 0 : ofErrors * rows.Errors[indices[i]]);
            }
        }
    }

    /// <summary>
    /// The differences between a panel's pairs of rows, axis by axis. Every term and every derivative is made from these.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private void MakeGaps<T>(int panel, double* gaps)
        where T : unmanaged, ILanes<T>
    {
        nuint size = (nuint)((panel + 1) * Tile * Tile);
        for (int axis = 0; axis < _dimension; axis++, gaps += size)
        {
            double* raw = Passes + ((1 + axis) * _padded);
            for (nuint i = 0; i < size; i += (nuint)T.Count)
            {
                T.Store(gaps + i, T.Load(raw + (panel * Tile) + (i % Tile)) - T.All(raw[i / Tile]));
            }
        }
    }

    /// <summary>With s the squared distance, the term is sill · k(s), and its derivative is sill′ · k + sill · k′ · s′.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddTerm<T>(int index, int panel, double* matrix)
        where T : unmanaged, ILanes<T>
    {
        (TermCovariance term, TermNumbers numbers, int size) = (model.Covariances[index], model.Terms[index], (panel + 1) * Tile * Tile);
        double* squared = _scratch.Pointer, values = squared + size, slopes = values + size, work = slopes + size;
        Quadratic<T>(numbers.Metric, size, null, squared);
        term.Kernel.Differentiate(squared, values, slopes, size);
        if (term.WithinPass)
        {
            KeepWithinPass<T>(panel, values);
            KeepWithinPass<T>(panel, slopes);
        }

        AddWeighed<T>(numbers, panel, values, matrix);
        for (int p = 0; p < model.Slopes.Length; p++)
        {
            TermNumbers change = model.Slopes[p].Terms[index];
            AddWeighed<T>(change, panel, values, Panel(p, panel));
            if (model.Slopes[p].SmoothnessOf == index)
            {
                ((TabulatedMatern)term.Kernel).DifferentiateSmoothness(squared, work, size);
                AddWeighed<T>(numbers, panel, work, Panel(p, panel));
            }
            else if (change.Metric.Length > 0)
            {
                Quadratic<T>(change.Metric, size, slopes, work);
                AddWeighed<T>(numbers, panel, work, Panel(p, panel));
            }
        }
    }

    /// <summary>
    /// Writes a sum of products of gaps, times some factors. Without factors it is a squared distance, and is kept from going negative.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private void Quadratic<T>((int First, int Second, double Factor)[] products, int size, double* factors, double* result)
        where T : unmanaged, ILanes<T>
    {
        double* gaps = _scratch.Pointer + (4 * size);
        new Span<double>(result, products.Length == 0 ? size : 0).Clear();
        for (int k = 0; k < products.Length; k++)
        {
            double* first = gaps + (products[k].First * size), second = gaps + (products[k].Second * size);
            (T factor, bool isLast) = (T.All(products[k].Factor), k + 1 == products.Length);
            for (nint i = 0; i < size; i += T.Count)
            {
                T sum = T.MulAdd(T.Load(first + i) * factor, T.Load(second + i), k == 0 ? default : T.Load(result + i));
                T.Store(result + i, !isLast ? sum : factors is null ? T.Max(sum, default) : sum * T.Load(factors + i));
            }
        }
    }

    /// <summary>Clears a panel's entries between rows of different passes.</summary>
    [MethodImpl(Simd.Hot)]
    private void KeepWithinPass<T>(int panel, double* entries)
        where T : unmanaged, ILanes<T>
    {
        for (int i = 0; i < (panel + 1) * Tile * Tile; i += T.Count)
        {
            T gap = T.Load(Passes + (panel * Tile) + (i % Tile)) - T.All(Passes[i / Tile]);
            T.Store(entries + i, T.IfLess(gap * gap, T.All(0.5), T.Load(entries + i), default));
        }
    }

    /// <summary>Adds a panel's entries, each times the sill of its two groups.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddWeighed<T>(TermNumbers numbers, int panel, double* entries, double* sums)
        where T : unmanaged, ILanes<T>
    {
        if (numbers.Sill is { } sill)
        {
            Simd.AddScaled<T>(sums, entries, sill, (panel + 1) * Tile * Tile);
        }
        else if (numbers.Sills is { } sills)
        {
            // A column of the panel has the same eight sills as every other column of its group.
            double* ofGroups = stackalloc double[sills.Length * Tile];
            for (int i = 0; i < sills.Length * Tile; i++)
            {
                ofGroups[i] = sills[i / Tile][_groups[(panel * Tile) + (i % Tile)]];
            }

            for (int i = 0; i < (panel + 1) * Tile * Tile; i += T.Count)
            {
                T.Store(sums + i,
                    T.MulAdd(T.Load(entries + i), T.Load(ofGroups + (_groups[i / Tile] * Tile) + (i % Tile)), T.Load(sums + i)));
            }
        }
    }
}
