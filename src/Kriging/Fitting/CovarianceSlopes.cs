using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// One worker's dense covariance of a group's rows, with its derivative in each parameter. A derivative is a diagonal, a matrix, or both.
/// Matrices are symmetric, so only their lower triangles are made, in the panels of a <see cref="TiledCholesky"/>. One panel is made at a
/// time, in a few long loops over memory that is in the first-level cache. Rows that pad the last panel repeat the first row.
/// </summary>
internal sealed unsafe class CovarianceSlopes
{
    private const int Tile = Simd.Tile;

    private readonly KernelSum _covariance;
    private readonly (double Nugget, double[] Errors) _noise;
    private readonly int[] _terms;
    private readonly Parameter[] _parameters;
    private readonly (int First, int Second, double Factor)[][] _metricSlopes;
    private readonly AlignedBuffer _matrices = new(), _diagonals = new(), _rows = new(), _scratch = new();
    private readonly LabelSlopes? _labels;
    private int _padded;

    /// <param name="covariance">By rank, in standardized units, with all the noise.</param>
    /// <param name="model">The model that it comes from.</param>
    /// <param name="noise">The parts of each row's noise that are in proportion to the nugget and to the scarcity.</param>
    /// <param name="parameters">The directions of the derivatives.</param>
    /// <param name="labels">Null if the rows have no labels.</param>
    public CovarianceSlopes(
        KernelSum covariance, SpatialModel model, (double Nugget, double[] Errors) noise, Parameter[] parameters, LabelSlopes? labels)
    {
        (_covariance, _noise, _parameters, _labels) = (covariance, noise, parameters, labels);
        _terms = [.. parameters.Select((parameter, p) => labels?.Change(p)?.Term ?? parameter.Term(model))];
        _metricSlopes = Array.ConvertAll(
            parameters, parameter => parameter.MetricSlope(new ModelSpace(model), model.Structures[parameter.Structure]));
    }

    private int Dimension => _covariance.Points.Dimension;

    /// <summary>The rows' batches. Their raw coordinates follow, axis by axis, and then their scaled ones.</summary>
    private double* Batches => _rows.Pointer;

    /// <summary>The diagonal part of a parameter's derivative.</summary>
    public double* Diagonal(int parameter) => _diagonals.Pointer + ((long)parameter * _padded);

    public bool HasMatrix(int parameter) => _terms[parameter] >= 0 || _parameters[parameter].Kind == ParameterKind.Overpass;

    /// <summary>A panel of the other part of a parameter's derivative, if it <see cref="HasMatrix"/>.</summary>
    [MethodImpl(Simd.Inline)]
    public double* Panel(int parameter, int panel) =>
        _matrices.Pointer + (parameter * TiledCholesky.PanelStart(_padded / Tile)) + TiledCholesky.PanelStart(panel);

    /// <summary>Makes the derivatives at some rows, and writes their covariance to <paramref name="matrix"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void Fill<T>(ReadOnlySpan<int> indices, TiledCholesky matrix)
        where T : unmanaged, ILanes<T>
    {
        matrix.Clear(indices.Length);
        _padded = matrix.PaddedSize;
        _matrices.Reserve(_parameters.Length * TiledCholesky.PanelStart(_padded / Tile));
        _scratch.Reserve((Dimension + 3L) * _padded * Tile);
        Gather(indices);
        for (int panel = 0; _covariance.Batches is not null && panel < _padded / Tile; panel++)
        {
            AddOffsets<T>(panel, matrix.Panel(panel));
        }

        for (int term = 0; term < _covariance.Terms.Length; term++)
        {
            Scale<T>(_covariance.Terms[term].Transform);
            for (int panel = 0; panel < _padded / Tile; panel++)
            {
                AddTerm<T>(term, panel, matrix.Panel(panel));
            }
        }

        for (int i = 0; i < indices.Length; i++)
        {
            matrix[i, i] += _covariance.Nugget + _covariance.Noise![indices[i]];
        }
    }

    /// <summary>Takes the rows' batches, coordinates and labels, and makes the diagonals.</summary>
    [MethodImpl(Simd.Hot)]
    private void Gather(ReadOnlySpan<int> indices)
    {
        (double[] coordinates, int dimension, int padded) = (_covariance.Points.Coordinates, Dimension, _padded);
        double* raw = _rows.Reserve(((2L * dimension) + 1) * padded) + padded;
        for (int i = 0; i < padded; i++)
        {
            int index = indices[i < indices.Length ? i : 0];
            Batches[i] = _covariance.Batches?[index] ?? 0;
            for (int axis = 0; axis < dimension; axis++)
            {
                // Differences from the first row keep their digits when they are scaled.
                raw[(axis * padded) + i] = coordinates[(index * dimension) + axis] - coordinates[(indices[0] * dimension) + axis];
            }
        }

        _labels?.Gather(indices, padded);
        new Span<double>(_diagonals.Reserve((long)_parameters.Length * padded), _parameters.Length * padded).Clear();
        for (int p = 0; p < _parameters.Length; p++)
        {
            (ParameterKind kind, double[]? ofLabels) = (_parameters[p].Kind, _labels?.Change(p)?.Noise);
            double* diagonal = Diagonal(p);
            for (int i = 0; (ofLabels is not null || kind is ParameterKind.Nugget or ParameterKind.Scarcity) && i < indices.Length; i++)
            {
                diagonal[i] = ofLabels?[_labels![i]] ?? (kind == ParameterKind.Nugget ? _noise.Nugget : _noise.Errors[indices[i]]);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Scale<T>(double[] transform)
        where T : unmanaged, ILanes<T>
    {
        double* raw = Batches + _padded, scaled = raw + (Dimension * _padded);
        new Span<double>(scaled, Dimension * _padded).Clear();
        for (int entry = 0; entry < transform.Length; entry++)
        {
            Simd.AddScaled<T>(scaled + (entry / Dimension * _padded), raw + (entry % Dimension * _padded), transform[entry], _padded);
        }
    }

    /// <summary>Starts a panel with the offset that the rows of a batch share.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddOffsets<T>(int panel, double* matrix)
        where T : unmanaged, ILanes<T>
    {
        var entries = new Span<double>(matrix, (panel + 1) * Tile * Tile);
        entries.Fill(_covariance.BatchVariance);
        KeepWithinBatch<T>(panel, matrix);
        for (int p = 0; p < _parameters.Length; p++)
        {
            if (_parameters[p].Kind == ParameterKind.Overpass)
            {
                entries.CopyTo(new Span<double>(Panel(p, panel), entries.Length));
            }
        }
    }

    /// <summary>Clears a panel's entries between rows of different batches.</summary>
    [MethodImpl(Simd.Hot)]
    private void KeepWithinBatch<T>(int panel, double* entries)
        where T : unmanaged, ILanes<T>
    {
        for (int i = 0; i < (panel + 1) * Tile * Tile; i += T.Count)
        {
            T gap = T.Load(Batches + (panel * Tile) + (i % Tile)) - T.All(Batches[i / Tile]);
            T.Store(entries + i, T.IfLess(gap * gap, T.All(0.5), T.Load(entries + i), default));
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddTerm<T>(int index, int panel, double* matrix)
        where T : unmanaged, ILanes<T>
    {
        (KernelTerm term, int size, int dimension) = (_covariance.Terms[index], (panel + 1) * Tile * Tile, Dimension);
        double* squared = _scratch.Pointer, values = squared + size, slopes = values + size, gaps = slopes + size;
        for (int axis = 0; axis < dimension; axis++)
        {
            double* scaled = Batches + ((1 + dimension + axis) * _padded), own = gaps + (axis * size);
            for (nuint i = 0; i < (nuint)size; i += (nuint)T.Count)
            {
                T gap = T.Load(scaled + (panel * Tile) + (i % Tile)) - T.All(scaled[i / Tile]);
                T.Store(own + i, gap);
                T.Store(squared + i, axis == 0 ? gap * gap : T.MulAdd(gap, gap, T.Load(squared + i)));
            }
        }

        term.Kernel.Differentiate(squared, values, slopes, size);
        if (term.WithinBatch)
        {
            KeepWithinBatch<T>(panel, values);
            KeepWithinBatch<T>(panel, slopes);
        }

        if (term.Sills is { } sills)
        {
            Weigh(index, panel, sills.Matrix, values, slopes);
        }

        double variance = term.Sills is null ? term.Variance : 1;
        Simd.AddScaled<T>(matrix, values, variance, size);
        for (int p = 0; p < _parameters.Length; p++)
        {
            if (_terms[p] != index || _labels?.Change(p) is not null)
            {
                continue;
            }

            double* change = Panel(p, panel), source = values;
            if (_parameters[p].Kind == ParameterKind.Smoothness)
            {
                ((TabulatedMatern)term.Kernel).DifferentiateSmoothness(squared, source = change, size);
                _labels?.Weigh(term.Sills?.Matrix, panel, change, change);
            }

            (int First, int Second, double Factor)[] products = _metricSlopes[p];
            for (nint i = 0; products.Length == 0 && i < size; i += T.Count)
            {
                T.Store(change + i, T.Load(source + i) * T.All(variance));
            }

            for (int k = 0; k < products.Length; k++)
            {
                double* first = gaps + (products[k].First * size), second = gaps + (products[k].Second * size);
                T factor = T.All(products[k].Factor * variance);
                for (nint i = 0; i < size; i += T.Count)
                {
                    T sum = k == 0 ? default : T.Load(change + i);
                    T.Store(change + i, T.MulAdd(T.Load(first + i) * T.Load(second + i), T.Load(slopes + i) * factor, sum));
                }
            }
        }
    }

    /// <summary>Makes the derivatives in a term's sills from its correlations, and then gives those and their slopes the sills.</summary>
    private void Weigh(int term, int panel, double[][] sills, double* values, double* slopes)
    {
        for (int p = 0; p < _parameters.Length; p++)
        {
            if (_terms[p] == term)
            {
                _labels!.Weigh(_labels.Change(p)?.Sills, panel, values, Panel(p, panel));
            }
        }

        _labels!.Weigh(sills, panel, values, values);
        _labels.Weigh(sills, panel, slopes, slopes);
    }
}
