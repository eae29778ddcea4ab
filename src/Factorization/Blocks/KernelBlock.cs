using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// A window on a <see cref="KernelSum"/>. Gathering copies the points axis by axis and scales them once for each term, so that a column
/// is a few passes of whole vectors over memory that is in the first-level cache. Rows that pad the last tiles repeat the first point.
/// </summary>
internal sealed unsafe class KernelBlock(KernelSum matrix) : MatrixBlock
{
    /// <summary>The rows of a buffer. Each term's scaled axes follow, and then, among the doubles, the variances and the raw axes.</summary>
    private const int SquaredRow = 0, UnmaskedRow = 1, BatchRow = 2, ScaledRow = 3;

    /// <summary>Singles hold every whole number below this, so they tell the batches of fewer points apart.</summary>
    private const int MostSingleLabels = 1 << 24;

    private readonly KernelTerm[] _terms = matrix.Terms;
    private readonly int[] _axesOfTerms = Array.ConvertAll(matrix.Terms, term => term.Transform.Length / matrix.Points.Dimension);
    private readonly int _dimension = matrix.Points.Dimension;
    private readonly int _axes = matrix.Terms.Sum(term => term.Transform.Length / matrix.Points.Dimension);
    private readonly double _variance = matrix.Terms.Sum(term => term.WithinBatch ? 0 : term.Variance) + matrix.Nugget;
    private readonly double _batchVariance = matrix.VarianceWithinBatch;
    private readonly bool _hasSingles =
        matrix.Terms.All(term => term.Kernel.HasSingles) && (matrix.Batches is null || matrix.Points.Count < MostSingleLabels);

    private readonly AlignedBuffer _doubles = new(), _singles = new();
    private int _stride, _origin;
    private bool _singlesAreCurrent;

    /// <summary>The rows, in whole tiles.</summary>
    private int Count { get; set; }

    private double* Variances => Row(ScaledRow + _axes);

    public override bool HasPanels { get; } =
        matrix.Batches is null && matrix.Terms.All(term => term is { Kernel.IsCustom: false, WithinBatch: false });

    [MethodImpl(Simd.Hot)]
    public override void Panel(int panel, double* destination)
    {
        new Span<double>(destination, (panel + 1) * Simd.Tile * Simd.Tile).Clear();
        if (Simd.Wide)
        {
            Panel<WideLanes<double>>(panel * Simd.Tile, destination);
        }
        else
        {
            Panel<NativeLanes<double>>(panel * Simd.Tile, destination);
        }

        for (int row = panel * Simd.Tile; row < (panel + 1) * Simd.Tile; row++)
        {
            destination[(row * Simd.Tile) + (row % Simd.Tile)] = Variances[row];
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Gather(ReadOnlySpan<int> indices)
    {
        // The widest vector holds two tiles of singles.
        int stride = _stride = (indices.Length + (2 * Simd.Tile) - 1) & (-2 * Simd.Tile), dimension = _dimension;
        (_origin, _singlesAreCurrent) = (indices.IsEmpty ? 0 : indices[0], false);
        _doubles.Reserve((ScaledRow + _axes + 1L + dimension) * stride);
        double* variances = Variances, raw = variances + stride, labels = Row(BatchRow);
        (double[] coordinates, double[]? noise, int[]? batches) = (matrix.Points.Coordinates, matrix.Noise, matrix.Batches);
        for (int axis = 0; axis < dimension && stride > 0; axis++)
        {
            // Differences from the first point keep their digits when they are scaled.
            double* row = raw + ((long)axis * stride);
            double origin = coordinates[(_origin * dimension) + axis];
            for (int i = 0; i < indices.Length; i++)
            {
                row[i] = coordinates[(indices[i] * dimension) + axis] - origin;
            }

            new Span<double>(row + indices.Length, stride - indices.Length).Clear();
        }

        double variance = _variance;
        for (int i = 0; i < stride; i++)
        {
            int index = i < indices.Length ? indices[i] : _origin, batch = batches is null ? -1 : batches[index];
            labels[i] = batch;
            variances[i] = variance + (noise is null ? 0 : noise[index]) + (batch < 0 ? 0 : _batchVariance);
        }

        if (Simd.Wide)
        {
            Scale<WideLanes<double>>(raw);
        }
        else
        {
            Scale<NativeLanes<double>>(raw);
        }

        Count = Simd.Pad(indices.Length);
    }

    public override void Diagonal(double* destination) => new Span<double>(Variances, Count).CopyTo(new Span<double>(destination, Count));

    [MethodImpl(Simd.Hot)]
    public override void Column(int column, int start, int end, double* destination)
    {
        Debug.Assert(
            (start | end) % Simd.Tile == 0 && end <= Count && (uint)column < Count, "A column is read in whole tiles of the block.");
        if (Simd.Wide)
        {
            Column<WideLanes<double>, double>(_doubles.Pointer, column, start, end, destination);
        }
        else
        {
            Column<NativeLanes<double>, double>(_doubles.Pointer, column, start, end, destination);
        }

        if (column >= start && column < end)
        {
            destination[column] = Variances[column];
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void SingleColumn(int column, int end, float* destination)
    {
        if (!_hasSingles)
        {
            base.SingleColumn(column, end, destination);
            return;
        }

        float* singles = (float*)_singles.Reserve((ScaledRow + (long)_axes) * _stride / 2);
        if (!_singlesAreCurrent)
        {
            Simd.Narrow(Row(BatchRow), singles + ((long)BatchRow * _stride), (1 + _axes) * _stride);
            _singlesAreCurrent = true;
        }

        if (Simd.Wide)
        {
            Column<WideLanes<float>, float>(singles, column, 0, end, destination);
        }
        else
        {
            Column<NativeLanes<float>, float>(singles, column, 0, end, destination);
        }
    }

    [MethodImpl(Simd.Inline)]
    private double* Row(int index) => _doubles.Pointer + ((long)index * _stride);

    [MethodImpl(Simd.Inline)]
    private void Scale<T>(double* raw)
        where T : unmanaged, ILanes<T>
    {
        double* scaled = Row(ScaledRow);
        new Span<double>(scaled, _axes * _stride).Clear();
        foreach (KernelTerm term in _terms)
        {
            for (int row = 0; row < term.Transform.Length; row += _dimension, scaled += _stride)
            {
                for (int axis = 0; axis < _dimension; axis++)
                {
                    if (term.Transform[row + axis] != 0)
                    {
                        Simd.AddScaled<T>(scaled, raw + ((long)axis * _stride), term.Transform[row + axis], _stride);
                    }
                }
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Column<T, TNumber>(TNumber* buffer, int column, nint start, nint end, TNumber* destination)
        where T : unmanaged, ILanes<T>
        where TNumber : unmanaged
    {
        nint stride = _stride;
        TNumber* scaled = buffer + (ScaledRow * stride), labels = buffer + (BatchRow * stride);
        TNumber* squared = buffer + (SquaredRow * stride), own = buffer + (UnmaskedRow * stride);
        bool inBatch = Row(BatchRow)[column] >= 0;
        for (nint i = start; i < end; i += T.Count)
        {
            T.Store(destination + i, inBatch ? IfSameBatch(labels + i, labels + column, T.All(matrix.BatchVariance)) : default);
        }

        for (int k = 0; k < _terms.Length; scaled += _axesOfTerms[k++] * stride)
        {
            KernelTerm term = _terms[k];
            if (term.WithinBatch && !inBatch)
            {
                continue;
            }

            TNumber* sums = term.WithinBatch ? own : destination;
            for (nint i = start; term.WithinBatch && i < end; i += T.Count)
            {
                T.Store(own + i, default);
            }

            if (T.IsSingle)
            {
                Distances<T, TNumber>(scaled, _axesOfTerms[k], column, start, end, squared);
                term.Kernel.Add((float*)squared + start, term.Variance, (float*)sums + start, (int)(end - start));
            }
            else if (term.Kernel.IsCustom)
            {
                AddCustom(term, (double*)scaled, column, (int)start, (int)end, (double*)sums);
            }
            else
            {
                Distances<T, TNumber>(scaled, _axesOfTerms[k], column, start, end, squared);
                term.Kernel.Add((double*)squared + start, term.Variance, (double*)sums + start, (int)(end - start));
            }

            for (nint i = start; term.WithinBatch && i < end; i += T.Count)
            {
                T.Store(destination + i, T.Load(destination + i) + IfSameBatch(labels + i, labels + column, T.Load(own + i)));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    [SkipLocalsInit]
    private void Panel<T>(int firstRow, double* destination)
        where T : unmanaged, ILanes<T>
    {
        const int columnsAtOnce = 64;
        double* squared = stackalloc double[columnsAtOnce * Simd.Tile];
        for (int first = 0; first < firstRow + Simd.Tile; first += columnsAtOnce, destination += columnsAtOnce * Simd.Tile)
        {
            int count = Math.Min(columnsAtOnce, firstRow + Simd.Tile - first) * Simd.Tile;
            double* scaled = Row(ScaledRow);
            for (int k = 0; k < _terms.Length; k++)
            {
                for (int axis = 0; axis < _axesOfTerms[k]; axis++, scaled += _stride)
                {
                    for (nuint i = 0; i < (nuint)count; i += (nuint)T.Count)
                    {
                        T gap = T.Load(scaled + firstRow + (i % Simd.Tile)) - T.Spread(scaled + first + (i / Simd.Tile));
                        T.Store(squared + i, axis == 0 ? gap * gap : T.MulAdd(gap, gap, T.Load(squared + i)));
                    }
                }

                _terms[k].Kernel.Add(squared, _terms[k].Variance, destination, count);
            }
        }
    }

    /// <summary>Labels are whole numbers, so two are equal where the square of their difference is under a half.</summary>
    [MethodImpl(Simd.Inline)]
    private static T IfSameBatch<T>(void* labels, void* label, T values)
        where T : unmanaged, ILanes<T>
    {
        T gap = T.Load(labels) - T.Spread(label);
        return T.IfLess(gap * gap, T.All(0.5), values, default);
    }

    /// <summary>The squared distances from a column's point. A pass takes two axes, whose origins stay in registers.</summary>
    [MethodImpl(Simd.Inline)]
    private void Distances<T, TNumber>(TNumber* scaled, int axes, int column, nint start, nint end, TNumber* squared)
        where T : unmanaged, ILanes<T>
        where TNumber : unmanaged
    {
        for (int axis = 0; axis < axes; axis += 2)
        {
            TNumber* first = scaled + ((long)axis * _stride), second = first + _stride;
            bool isPair = axis + 1 < axes;
            T firstOrigin = T.Spread(first + column), secondOrigin = isPair ? T.Spread(second + column) : default;
            for (nint i = start; i < end; i += T.Count)
            {
                T gap = T.Load(first + i) - firstOrigin, sum = axis == 0 ? gap * gap : T.MulAdd(gap, gap, T.Load(squared + i));
                if (isPair)
                {
                    gap = T.Load(second + i) - secondOrigin;
                    sum = T.MulAdd(gap, gap, sum);
                }

                T.Store(squared + i, sum);
            }
        }
    }

    /// <summary>A user's kernel may change from place to place, so it gets whole coordinates, one pair of points at a time.</summary>
    private void AddCustom(KernelTerm term, double* scaled, int column, int start, int end, double* sums)
    {
        (int axes, var kernel) = (term.Transform.Length / _dimension, (CustomKernel)term.Kernel);
        Span<double> origin = stackalloc double[axes], own = stackalloc double[axes], other = stackalloc double[axes];
        for (int axis = 0; axis < axes; axis++)
        {
            origin[axis] = Simd.Dot(matrix.Points[_origin], term.Transform.AsSpan(axis * _dimension));
            own[axis] = origin[axis] + scaled[((long)axis * _stride) + column];
        }

        for (int row = start; row < end; row++)
        {
            for (int axis = 0; axis < axes; axis++)
            {
                other[axis] = origin[axis] + scaled[((long)axis * _stride) + row];
            }

            sums[row] += term.Variance * kernel.Checked(other, own);
        }
    }
}
