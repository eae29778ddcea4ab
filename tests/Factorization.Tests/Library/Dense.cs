using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Factorization.Tests.Library;

/// <summary>Random problems, and their dense forms computed without the product's code.</summary>
internal static class Dense
{
    public static PointSet Points(int count, int dimension, int seed)
    {
        var random = new Random(seed);
        return new PointSet([.. Enumerable.Range(0, count * dimension).Select(_ => random.NextDouble())], dimension);
    }

    public static double[] Values(int count, int seed) => [.. Points(count, 1, seed).Coordinates.Select(value => (2 * value) - 1)];

    public static double Distance(PointSet points, int a, int b) => Math.Sqrt(points[a].ToArray().Zip(points[b].ToArray(), (x, y) => (x - y) * (x - y)).Sum());

    /// <summary>One Matérn 3/2 matrix in both forms.</summary>
    public static (PositiveDefiniteMatrix Matrix, Matrix<double> Entries) Matern(PointSet points, double range = 0.3, double variance = 2, double nugget = 0) => (
        PositiveDefiniteMatrix.FromKernel(points, Kernel.Matern32, variance, range, nugget),
        Matrix<double>.Build.Dense(points.Count, points.Count, (a, b) =>
        {
            double argument = Math.Sqrt(3) * Distance(points, a, b) / range;
            return (variance * (1 + argument) * Math.Exp(-argument)) + (a == b ? nugget : 0);
        }));

    public static Matrix<double> Of(SparseFactor factor) => Matrix<double>.Build.DenseOfIndexed(
        factor.Size, factor.Size, Enumerable.Range(0, factor.Size).SelectMany(column => factor.Column(column).Rows.Zip(factor.Column(column).Values, (row, value) => (row, column, value))));

    public static Matrix<double> Block(this Matrix<double> matrix, IReadOnlyList<int> rows, IReadOnlyList<int> columns) =>
        Matrix<double>.Build.Dense(rows.Count, columns.Count, (a, b) => matrix[rows[a], columns[b]]);

    public static double Variance(this Matrix<double> matrix, int row, IReadOnlyList<int> given) =>
        1 / matrix.Block([row, .. given], [row, .. given]).Inverse()[0, 0];

    /// <summary>The Vecchia factor with some rows for each column, the diagonal among them.</summary>
    public static Matrix<double> Vecchia(Matrix<double> matrix, Func<int, IEnumerable<int>> pattern)
    {
        Matrix<double> factor = Matrix<double>.Build.Dense(matrix.RowCount, matrix.RowCount);
        for (int column = 0; column < matrix.RowCount; column++)
        {
            int[] rows = [column, .. pattern(column).Where(row => row != column)];
            Vector<double> precision = matrix.Block(rows, rows).Inverse().Column(0);
            for (int i = 0; i < rows.Length; i++)
            {
                factor[rows[i], column] = precision[i] / Math.Sqrt(precision[0]);
            }
        }

        return factor;
    }

    /// <summary>Checks the largest error against a share of the largest entry.</summary>
    public static void Close(IEnumerable<double> expected, IEnumerable<double> actual, double share)
    {
        (double[] wanted, double[] found) = ([.. expected], [.. actual]);
        Assert.Equal(wanted.Length, found.Length);
        Assert.All(found, value => Assert.True(double.IsFinite(value)));
        Assert.InRange(wanted.Zip(found, (a, b) => Math.Abs(a - b)).Max(), 0, share * wanted.Max(Math.Abs));
    }

    public static void Close(Matrix<double> expected, Matrix<double> actual, double share) => Close(expected.Enumerate(), actual.Enumerate(), share);
}
