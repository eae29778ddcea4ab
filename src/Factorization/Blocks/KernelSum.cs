using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>One structure of a covariance.</summary>
/// <param name="Kernel">Its correlation.</param>
/// <param name="Variance">Its value at distance zero.</param>
/// <param name="Transform">A matrix, row by row, that takes coordinates to a space where the range is 1.</param>
internal sealed record KernelTerm(Kernel Kernel, double Variance, double[] Transform)
{
    /// <summary>True for an error that only the points of one batch share. A point with no batch, such as a target, has none of it.</summary>
    public bool WithinBatch { get; init; }

    public static KernelTerm Isotropic(Kernel kernel, double variance, double range, int dimension)
    {
        double[] transform = new double[dimension * dimension];
        for (int axis = 0; axis < dimension; axis++)
        {
            transform[(axis * dimension) + axis] = 1 / range;
        }

        return new KernelTerm(kernel, variance, transform);
    }
}

/// <summary>The covariance matrix of points under a sum of kernels, a diagonal, and an effect that points of one batch share.</summary>
internal sealed record KernelSum(PointSet Points, KernelTerm[] Terms)
{
    /// <summary>Added to the whole diagonal.</summary>
    public double Nugget { get; init; }

    /// <summary>Added to the diagonal, point by point.</summary>
    public double[]? Noise { get; init; }

    /// <summary>The batch of each point, or −1 for none.</summary>
    public int[]? Batches { get; init; }

    /// <summary>Added to the covariance of any two points of one batch.</summary>
    public double BatchVariance { get; init; }

    /// <summary>The variance that a point has only if it is in a batch.</summary>
    public double VarianceWithinBatch => BatchVariance + Terms.Sum(term => term.WithinBatch ? term.Variance : 0);

    public MatrixBlock CreateBlock() => new Block(this);

    /// <summary>The matrix of these points followed by more, which have no noise. Without batches they are in none.</summary>
    public KernelSum Concat(PointSet points, int[]? batches) => this with
    {
        Points = Points.Concat(points),
        Noise = Noise?.Extended(points.Count),
        Batches = Batches is null ? null : [.. Batches, .. batches ?? Enumerable.Repeat(-1, points.Count)],
    };

    /// <summary>The matrix of some of the points, in a new order.</summary>
    public KernelSum Subset(int[] indices) => this with { Points = Points.Subset(indices), Noise = Noise?.Take(indices), Batches = Batches?.Take(indices) };

    /// <inheritdoc cref="Subset(int[])"/>
    public KernelSum Subset(int[] indices, Execution execution) =>
        this with { Points = Points.Subset(indices, execution), Noise = Noise?.Take(indices, execution), Batches = Batches?.Take(indices, execution) };

    private sealed unsafe class Block(KernelSum matrix) : MatrixBlock
    {
        private readonly int _dimension = matrix.Points.Dimension;
        private readonly int _axes = matrix.Terms.Sum(term => term.Transform.Length / matrix.Points.Dimension);
        private readonly double _variance = matrix.Terms.Sum(term => term.WithinBatch ? 0 : term.Variance) + matrix.Nugget;
        private readonly double _batchVariance = matrix.VarianceWithinBatch;
        private readonly AlignedBuffer _buffer = new();
        private int _stride;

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
    }
}
