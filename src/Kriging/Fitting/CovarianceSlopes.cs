using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>One worker's dense covariance of a group's rows, with its derivative in each parameter.</summary>
internal sealed unsafe class CovarianceSlopes : MatrixBlock
{
    private readonly KernelSum _covariance;
    private readonly (double Nugget, double[] Errors) _noise;
    private readonly int[] _terms;
    private readonly Parameter[] _parameters;
    private readonly (int First, int Second, double Factor)[][] _metricSlopes;
    private readonly AlignedBuffer _matrices = new();
    private readonly AlignedBuffer _vectors = new();
    private readonly LabelSlopes? _labels;
    private int _count;

    /// <param name="covariance">By rank, in standardized units, with all the noise.</param>
    /// <param name="model">The model that it comes from.</param>
    /// <param name="noise">The parts of each row's noise that are in proportion to the nugget and to the scarcity.</param>
    /// <param name="parameters">The directions of the derivatives.</param>
    /// <param name="labels">Null if the rows have no labels.</param>
    public CovarianceSlopes(
        KernelSum covariance, SpatialModel model, (double Nugget, double[] Errors) noise, Parameter[] parameters, LabelSlopes? labels)
    {
        (_covariance, _noise, _parameters, _labels) = (covariance, noise, parameters, labels);
        _terms = [.. parameters.Select((parameter, p) => labels?.Owns(p) == true ? -1 : parameter.Term(model))];
        _metricSlopes = Array.ConvertAll(parameters, parameter => parameter.MetricSlope(new ModelSpace(model), model.Structures[parameter.Structure]));
    }

    /// <summary>The distance between the columns of a matrix.</summary>
    public int Stride { get; private set; }

    /// <summary>A parameter's derivative, column by column. Rows past the block hold finite values.</summary>
    public double* Slope(int parameter) => _matrices.Pointer + ((parameter + 1L) * Stride * _count);

    [MethodImpl(Simd.Hot)]
    public override void Gather(ReadOnlySpan<int> indices)
    {
        (_count, Stride) = (indices.Length, Simd.Pad(indices.Length));
        int size = Stride * _count;
        double* matrix = _matrices.Reserve((_parameters.Length + 1L) * size);
        _vectors.Reserve(((2L * _covariance.Points.Dimension) + 4) * Stride);
        new Span<double>(matrix, size).Clear();
        AddNoise(indices, matrix);
        _labels?.Gather(indices, this);
        for (int k = 0; k < _covariance.Terms.Length; k++)
        {
            Scale(indices, _covariance.Terms[k].Transform);
            if (Simd.Wide)
            {
                AddStructure<WideLanes<double>>(k, indices, matrix);
            }
            else
            {
                AddStructure<NativeLanes<double>>(k, indices, matrix);
            }
        }
    }

    public override void Diagonal(double* destination)
    {
        for (int i = 0; i < Stride; i++)
        {
            destination[i] = i < _count ? _matrices.Pointer[i * (Stride + 1)] : 1;
        }
    }

    public override void Column(int column, int start, int end, double* destination) =>
        new Span<double>(_matrices.Pointer + (column * Stride) + start, end - start).CopyTo(new Span<double>(destination + start, end - start));

    [MethodImpl(Simd.Hot)]
    private void AddNoise(ReadOnlySpan<int> indices, double* matrix)
    {
        for (int c = 0; _covariance.Batches is { } batches && c < _count; c++)
        {
            for (int r = 0, batch = batches[indices[c]]; r < _count; r++)
            {
                matrix[(c * Stride) + r] = batches[indices[r]] == batch ? _covariance.BatchVariance : 0;
            }
        }

        for (int p = 0; p < _parameters.Length; p++)
        {
            var slope = new Span<double>(Slope(p), Stride * _count);
            if (_parameters[p].Kind == ParameterKind.Overpass)
            {
                new Span<double>(matrix, slope.Length).CopyTo(slope);
            }
            else if (_parameters[p].IsNoise)
            {
                slope.Clear();
                for (int c = 0; c < _count; c++)
                {
                    slope[c * (Stride + 1)] = _parameters[p].Kind == ParameterKind.Nugget ? _noise.Nugget : _noise.Errors[indices[c]];
                }
            }
        }

        for (int c = 0; c < _count; c++)
        {
            matrix[c * (Stride + 1)] += _covariance.Nugget + _covariance.Noise![indices[c]];
        }
    }

    /// <summary>Writes the rows' scaled coordinates, axis by axis, at the start of the vectors.</summary>
    [MethodImpl(Simd.Hot)]
    private void Scale(ReadOnlySpan<int> indices, double[] transform)
    {
        ReadOnlySpan<double> origin = _covariance.Points[indices[0]];
        for (int i = 0; i < Stride; i++)
        {
            ReadOnlySpan<double> point = _covariance.Points[indices[i < _count ? i : 0]];
            for (int axis = 0; axis < point.Length; axis++)
            {
                double sum = 0;
                for (int raw = 0; raw < point.Length; raw++)
                {
                    sum += transform[(axis * point.Length) + raw] * (point[raw] - origin[raw]);
                }

                _vectors.Pointer[(axis * Stride) + i] = sum;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddStructure<T>(int structure, ReadOnlySpan<int> indices, double* matrix)
        where T : unmanaged, ILanes<T>
    {
        (KernelTerm term, int stride, int dimension) = (_covariance.Terms[structure], Stride, _covariance.Points.Dimension);
        double variance = term.Sills is null ? term.Variance : 1;
        double* scaled = _vectors.Pointer, gaps = scaled + (dimension * stride), squared = gaps + (dimension * stride);
        double* values = squared + stride, slopes = values + stride, batches = slopes + stride;
        for (int i = 0; term.WithinBatch && i < stride; i++)
        {
            batches[i] = _covariance.Batches![indices[i < _count ? i : 0]];
        }

        for (int c = 0; c < _count; c++)
        {
            for (int i = 0; i < stride; i += T.Count)
            {
                T sum = default;
                for (int axis = 0; axis < dimension * stride; axis += stride)
                {
                    T gap = T.Load(scaled + axis + i) - T.All(scaled[axis + c]);
                    T.Store(gaps + axis + i, gap);
                    sum = T.MulAdd(gap, gap, sum);
                }

                T.Store(squared + i, sum);
            }

            term.Kernel.Differentiate(squared, values, slopes, stride);
            for (int i = 0; term.WithinBatch && i < stride; i += T.Count)
            {
                T gap = T.Load(batches + i) - T.All(batches[c]);
                T.Store(values + i, T.IfLess(gap * gap, T.All(0.5), T.Load(values + i), default));
                T.Store(slopes + i, T.IfLess(gap * gap, T.All(0.5), T.Load(slopes + i), default));
            }

            if (term.Sills is not null)
            {
                _labels!.AddSills(structure, c, values, this);
                _labels.Weigh(structure, c, values);
                _labels.Weigh(structure, c, slopes);
            }

            Simd.AddScaled<T>(matrix + (c * stride), values, variance, stride);
            for (int p = 0; p < _parameters.Length; p++)
            {
                ParameterKind kind = _parameters[p].Kind;
                if (_terms[p] != structure)
                {
                    continue;
                }

                double* column = Slope(p) + (c * stride), source = kind is ParameterKind.Variance or ParameterKind.DriftVariance ? values : column;
                if (kind == ParameterKind.Smoothness)
                {
                    ((TabulatedMatern)term.Kernel).DifferentiateSmoothness(squared, column, stride);
                    _labels?.Weigh(structure, c, column);
                }

                (int First, int Second, double Factor)[] products = _metricSlopes[p];
                for (int i = 0; i < stride; i += T.Count)
                {
                    T change = default;
                    foreach ((int first, int second, double factor) in products)
                    {
                        change = T.MulAdd(T.Load(gaps + (first * stride) + i) * T.All(factor), T.Load(gaps + (second * stride) + i), change);
                    }

                    T.Store(column + i, (products.Length > 0 ? change * T.Load(slopes + i) : T.Load(source + i)) * T.All(variance));
                }
            }
        }
    }
}
