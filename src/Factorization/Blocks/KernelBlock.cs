using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// A window on a <see cref="KernelSum"/>. Gathering copies the points axis by axis and scales them once for each term, so that a column
/// is a few passes of whole vectors over memory that is in the first-level cache. Rows that pad the last tile repeat the first point.
/// </summary>
internal sealed unsafe class KernelBlock(KernelSum matrix) : MatrixBlock
{
    private readonly int _dimension = matrix.Points.Dimension;
    private readonly int _axes = matrix.Terms.Sum(term => term.Transform.Length / matrix.Points.Dimension);
    private readonly double _variance = matrix.Terms.Sum(term => term.WithinBatch ? 0 : term.Variance) + matrix.Nugget;
    private readonly double _batchVariance = matrix.VarianceWithinBatch;
    private readonly AlignedBuffer _buffer = new();
    private int _stride, _origin;

    // The buffer's rows: these four, each term's scaled axes, and the raw axes.
    private double* Variances => _buffer.Pointer;

    private double* BatchLabels => _buffer.Pointer + _stride;

    private double* Squared => _buffer.Pointer + (2L * _stride);

    private double* Unmasked => _buffer.Pointer + (3L * _stride);

    private double* Scaled => _buffer.Pointer + (4L * _stride);

    [MethodImpl(Simd.Hot)]
    public override void Gather(ReadOnlySpan<int> indices)
    {
        int stride = _stride = Simd.Pad(indices.Length), dimension = _dimension;
        _origin = indices.IsEmpty ? 0 : indices[0];
        _buffer.Reserve((4L + _axes + dimension) * stride);
        double* raw = Scaled + ((long)_axes * stride), variances = Variances, labels = BatchLabels;
        double[] coordinates = matrix.Points.Coordinates;
        (double[]? noise, int[]? batches) = (matrix.Noise, matrix.Batches);
        for (int i = 0; i < stride; i++)
        {
            // Differences from the first point keep their digits when they are scaled.
            int index = indices[i < indices.Length ? i : 0];
            for (int axis = 0; axis < dimension; axis++)
            {
                raw[((long)axis * stride) + i] = coordinates[(index * dimension) + axis] - coordinates[(indices[0] * dimension) + axis];
            }

            int batch = batches is null ? -1 : batches[index];
            labels[i] = batch;
            variances[i] = _variance + (noise is null ? 0 : noise[index]) + (batch < 0 ? 0 : _batchVariance);
        }

        if (Simd.Wide)
        {
            Scale<WideLanes>(raw);
        }
        else
        {
            Scale<NativeLanes>(raw);
        }
    }

    public override void Diagonal(double* destination) => new Span<double>(Variances, _stride).CopyTo(new Span<double>(destination, _stride));

    [MethodImpl(Simd.Hot)]
    public override void Column(int column, int start, int end, double* destination)
    {
        Debug.Assert(
            (start | end) % Simd.Tile == 0 && end <= _stride && (uint)column < _stride, "A column is read in whole tiles of the block.");
        if (Simd.Wide)
        {
            Column<WideLanes>(column, start, end, destination);
        }
        else
        {
            Column<NativeLanes>(column, start, end, destination);
        }

        if (column >= start && column < end)
        {
            destination[column] = Variances[column];
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Scale<T>(double* raw)
        where T : unmanaged, ILanes<T>
    {
        double* scaled = Scaled;
        foreach (KernelTerm term in matrix.Terms)
        {
            for (int row = 0; row < term.Transform.Length; row += _dimension, scaled += _stride)
            {
                new Span<double>(scaled, _stride).Clear();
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

    [MethodImpl(Simd.Inline)]
    private void Column<T>(int column, int start, int end, double* destination)
        where T : unmanaged, ILanes<T>
    {
        double* scaled = Scaled, labels = BatchLabels;

        // Labels are whole numbers, so two are equal where the square of their difference is under a half.
        T shared = T.All(labels[column] < 0 ? 0 : matrix.BatchVariance), label = T.All(labels[column]);
        for (int i = start; i < end; i += T.Count)
        {
            T gap = T.Load(labels + i) - label;
            T.Store(destination + i, T.IfLess(gap * gap, T.All(0.5), shared, default));
        }

        nint stride = _stride;
        foreach (KernelTerm term in matrix.Terms)
        {
            double* first = scaled;
            scaled += term.Transform.Length / _dimension * stride;
            if (!term.WithinBatch)
            {
                AddTerm<T>(term, first, scaled, column, start, end, destination);
            }
            else if (labels[column] >= 0)
            {
                double* own = Unmasked;
                new Span<double>(own + start, end - start).Clear();
                AddTerm<T>(term, first, scaled, column, start, end, own);
                for (int i = start; i < end; i += T.Count)
                {
                    T gap = T.Load(labels + i) - label;
                    T.Store(destination + i, T.Load(destination + i) + T.IfLess(gap * gap, T.All(0.5), T.Load(own + i), default));
                }
            }
        }
    }

    /// <summary>Adds one term, whose scaled axes are the buffer's rows from <paramref name="first"/> up to <paramref name="last"/>.</summary>
    [MethodImpl(Simd.Inline)]
    private void AddTerm<T>(KernelTerm term, double* first, double* last, int column, int start, int end, double* sums)
        where T : unmanaged, ILanes<T>
    {
        if (term.Kernel is CustomKernel custom)
        {
            AddCustom(term, custom, first, column, start, end, sums);
            return;
        }

        double* squared = Squared;
        nint stride = _stride;
        for (int i = start; i < end; i += T.Count)
        {
            T sum = default;
            for (double* axis = first; axis < last; axis += stride)
            {
                T gap = T.Load(axis + i) - T.All(axis[column]);
                sum = T.MulAdd(gap, gap, sum);
            }

            T.Store(squared + i, sum);
        }

        term.Kernel.Add(squared + start, term.Variance, sums + start, end - start);
    }

    /// <summary>A user's kernel may change from place to place, so it gets whole coordinates, one pair of points at a time.</summary>
    private void AddCustom(KernelTerm term, CustomKernel kernel, double* scaled, int column, int start, int end, double* sums)
    {
        int axes = term.Transform.Length / _dimension;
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
