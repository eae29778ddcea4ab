using System.Diagnostics;
using System.Runtime.CompilerServices;
using Doubles = Geostat.Factorization.NativeLanes<double>;

namespace Geostat.Factorization;

/// <summary>The sills of one structure between several variables.</summary>
/// <param name="Axis">The coordinate that holds the index of a point's variable. No term's transform uses it.</param>
/// <param name="Matrix">Positive semidefinite, with a row for each variable.</param>
internal sealed record VariableSills(int Axis, double[][] Matrix);

/// <summary>
/// A window on a <see cref="KernelSum"/> of several variables: the linear model of coregionalization.
/// An entry is the sum over the terms of a correlation times the sill between the two points' variables, plus any errors that a
/// batch shares.
/// </summary>
internal sealed unsafe class CoregionalBlock(KernelSum matrix) : MatrixBlock
{
    private readonly KernelBlock[] _correlations =
        [.. matrix.Terms.TakeWhile(term => term.Sills is not null)
        .Select(term => new KernelBlock(new KernelSum(matrix.Points, [WithoutVariables(term, matrix.Points.Dimension)])))];

    private readonly KernelBlock? _ofBatches = matrix.Batches is null
        ? null
        : new(matrix with { Terms = Array.FindAll(matrix.Terms, term => term.Sills is null), Nugget = 0, Noise = null });


    private readonly int _variables = matrix.Terms[0].Sills!.Matrix.Length;
    private readonly AlignedBuffer _buffer = new();
    private int _stride;

    // The buffer's rows: these three, then for each term and variable that variable's sill with each point.
    private double* Variances => _buffer.Pointer;

    private double* Variables => _buffer.Pointer + _stride;

    private double* Correlations => _buffer.Pointer + (2L * _stride);

    [MethodImpl(Simd.Hot)]
    public override void Gather(ReadOnlySpan<int> indices)
    {
        int stride = _stride = Simd.Pad(indices.Length), axis = matrix.Terms[0].Sills!.Axis;
        _buffer.Reserve((3L + (_correlations.Length * _variables)) * stride);
        double* variances = Variances, variables = Variables;
        for (int i = 0; i < stride; i++)
        {
            int index = indices[i < indices.Length ? i : 0];
            variables[i] = matrix.Points[index][axis];
            variances[i] = matrix.Nugget + (matrix.Noise?[index] ?? 0) + (matrix.Batches?[index] >= 0 ? matrix.VarianceWithinBatch : 0);
        }

        _ofBatches?.Gather(indices);

        for (int term = 0; term < _correlations.Length; term++)
        {
            _correlations[term].Gather(indices);
            double[][] sills = matrix.Terms[term].Sills!.Matrix;
            double* rows = SillsWith(term, 0);
            for (int i = 0; i < stride; i++)
            {
                double[] own = sills[(int)variables[i]];
                variances[i] += own[(int)variables[i]];
                for (int other = 0; other < own.Length; other++)
                {
                    rows[((long)other * stride) + i] = own[other];
                }
            }
        }
    }

    public override void Diagonal(double* destination) => new Span<double>(Variances, _stride).CopyTo(new Span<double>(destination, _stride));

    [MethodImpl(Simd.Hot)]
    public override void Column(int column, int start, int end, double* destination)
    {
        Debug.Assert((start | end) % Simd.Tile == 0 && end <= _stride && (uint)column < _stride, "A column is read in whole tiles of the block.");
        new Span<double>(destination + start, end - start).Clear();
        _ofBatches?.Column(column, start, end, destination);
        double* correlations = Correlations;
        for (int term = 0; term < _correlations.Length; term++)
        {
            _correlations[term].Column(column, start, end, correlations);
            double* sills = SillsWith(term, (int)Variables[column]);
            for (int i = start; i < end; i += Doubles.Count)
            {
                Doubles sum = Doubles.MulAdd(
                    Doubles.Load(correlations + i), Doubles.Load(sills + i), Doubles.Load(destination + i));
                Doubles.Store(destination + i, sum);
            }
        }

        if (column >= start && column < end)
        {
            destination[column] = Variances[column];
        }
    }

    private static KernelTerm WithoutVariables(KernelTerm term, int dimension) =>
        new(term.Kernel, 1, [.. term.Transform.Where((_, entry) => entry / dimension != term.Sills!.Axis)]);

    private double* SillsWith(int term, int variable) => _buffer.Pointer + ((3L + (term * _variables) + variable) * _stride);
}
