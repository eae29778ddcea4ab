using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>A matrix that a function gives entry by entry.</summary>
internal sealed class EntryMatrix : PositiveDefiniteMatrix
{
    /// <summary>Asymmetry up to this correlation is taken for rounding, such as inverting a matrix leaves.</summary>
    private const double Asymmetry = 1e-8;

    private readonly Func<int, int, double> _entry;
    private readonly double[] _diagonal;

    public EntryMatrix(int size, PointSet? points, Func<int, int, double> entry)
        : base(size, points)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(size);
        ArgumentNullException.ThrowIfNull(entry);
        (_entry, _diagonal) = (entry, new double[size]);
        for (int row = 0; row < size; row++)
        {
            _diagonal[row] = Read(row, row);
            if (_diagonal[row] <= 0)
            {
                throw new NotPositiveDefiniteException(row, $"its diagonal entry is {_diagonal[row]}.");
            }
        }
    }

    public static EntryMatrix Copy(double[,] entries)
    {
        ArgumentNullException.ThrowIfNull(entries);
        int size = entries.GetLength(0);
        if (entries.GetLength(1) != size)
        {
            throw new ArgumentException($"The matrix is {size} by {entries.GetLength(1)}, and must be square.", nameof(entries));
        }

        // Blocks are read down their columns, which in the upper triangle are rows of the array.
        var copy = (double[,])entries.Clone();
        var matrix = new EntryMatrix(size, null, (row, column) => copy[column, row]);
        double[] roots = Array.ConvertAll(matrix._diagonal, Math.Sqrt);
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < row; column++)
            {
                if (!(Math.Abs(copy[row, column] - copy[column, row]) <= Asymmetry * roots[row] * roots[column]))
                {
                    throw new ArgumentException(
                        $"The matrix must be finite and symmetric, but entry ({row}, {column}) is {copy[row, column]} and entry ({column}, {row}) is {copy[column, row]}.", nameof(entries));
                }
            }
        }

        return matrix;
    }

    internal override MatrixBlock CreateBlock() => new Block(this, null);

    internal override Func<MatrixBlock> Reordered(int[] order) => () => new Block(this, order);

    internal override double Diagonal(int row) => _diagonal[row];

    [MethodImpl(Simd.Inline)]
    private double Read(int row, int column)
    {
        double value = _entry(row, column);
        return double.IsFinite(value) ? value : throw NotFinite(row, column, value);
    }

    private static ArgumentException NotFinite(int row, int column, double value) => new($"Entry ({row}, {column}) of the matrix is {value}.");

    private sealed unsafe class Block(EntryMatrix matrix, int[]? order) : MatrixBlock
    {
        private readonly List<int> _rows = [];

        public override void Gather(ReadOnlySpan<int> indices)
        {
            _rows.Clear();
            foreach (int index in indices)
            {
                _rows.Add(order is null ? index : order[index]);
            }
        }

        public override void Diagonal(double* destination)
        {
            for (int i = 0; i < Simd.Pad(_rows.Count); i++)
            {
                destination[i] = i < _rows.Count ? matrix._diagonal[_rows[i]] : 1;
            }
        }

        [MethodImpl(Simd.Hot)]
        public override void Column(int column, int start, int end, double* destination)
        {
            int own = _rows[column];
            for (int i = start; i < end; i++)
            {
                destination[i] = i < _rows.Count ? matrix.Read(Math.Max(_rows[i], own), Math.Min(_rows[i], own)) : 0;
            }
        }
    }
}
