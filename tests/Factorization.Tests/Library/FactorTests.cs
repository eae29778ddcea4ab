using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Factorization.Tests.Library;

public class FactorTests
{
    [Theory]
    [InlineData(null, 0)]
    [InlineData(1.5, 7)]
    public void OperationsAgreeWithDenseAlgebra(double? aggregation, int rank)
    {
        PointSet points = Dense.Points(110, 2, 1);
        (PositiveDefiniteMatrix matrix, Matrix<double> entries) = Dense.Matern(points);
        var factor = SparseFactor.Compute(matrix, new() { Rho = 2, Aggregation = aggregation, Rank = rank });
        Matrix<double> l = Dense.Of(factor), precision = l * l.Transpose();
        double[] x = Dense.Values(110, 2);
        Vector<double> vector = Vector<double>.Build.Dense(x);
        Dense.Close(l * vector, factor.Multiply(x), 1e-12);
        Dense.Close(l.Transpose() * vector, factor.MultiplyTransposed(x), 1e-12);
        Dense.Close(l.Solve(vector), factor.Solve(x), 1e-10);
        Dense.Close(l.Transpose().Solve(vector), factor.SolveTransposed(x), 1e-10);
        Dense.Close(precision * vector, factor.ApplyPrecision(x), 1e-12);
        Dense.Close(precision.Solve(vector), factor.ApplyCovariance(x), 1e-9);

        double logDeterminant = -precision.Cholesky().DeterminantLn;
        Assert.Equal(logDeterminant, factor.LogDeterminant, 1e-8);
        Assert.Equal(-0.5 * ((vector * precision * vector) + logDeterminant + (110 * Math.Log(2 * Math.PI))), factor.LogLikelihood(x), 1e-6);
        Assert.Equal(0.5 * (logDeterminant - entries.Cholesky().DeterminantLn), factor.KlDivergence(matrix), 1e-7);

        (PositiveDefiniteMatrix other, Matrix<double> otherEntries) = Dense.Matern(points, range: 0.2, variance: 3, nugget: 0.001);
        Assert.Equal(0.5 * ((precision * otherEntries).Trace() - 110 + logDeterminant - otherEntries.Cholesky().DeterminantLn), factor.KlDivergence(other), 1e-7);
        Dense.Close(Dense.Vecchia(otherEntries, column => factor.Column(column).Rows), Dense.Of(factor.Refactor(other)), 1e-9);
    }

    [Fact]
    public void SamplesHaveTheMatrixAsTheirCovariance()
    {
        (PositiveDefiniteMatrix matrix, Matrix<double> entries) = Dense.Matern(Dense.Points(12, 2, 3));
        var factor = SparseFactor.Compute(matrix, new() { Neighbors = 12 });
        Matrix<double> draws = Matrix<double>.Build.DenseOfColumnArrays(Enumerable.Range(0, 10_000).Select(factor.Sample));
        Dense.Close(entries, draws * draws.Transpose() / 10_000, 0.06);
        Assert.Equal(factor.Sample(5), factor.Sample(5));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(13)]
    [InlineData(700)]
    public void TheProductIsTheDenseOneForAnyThreadCount(int size)
    {
        (PositiveDefiniteMatrix matrix, Matrix<double> entries) = Dense.Matern(Dense.Points(size, 3, 4), nugget: 0.5);
        double[] x = Dense.Values(size, 5), product = matrix.Multiply(x, new() { Threads = 1 });
        Dense.Close(entries * Vector<double>.Build.Dense(x), product, 1e-13);
        Dense.Close(product, PositiveDefiniteMatrix.FromEntries(size, (row, column) => row >= column ? entries[row, column] : double.NaN).Multiply(x), 1e-13);
        Assert.Equal(product, matrix.Multiply(x, new() { Threads = 3 }));
        Assert.Equal(entries[0, size - 1], matrix[0, size - 1], 1e-14);
    }

    [Fact]
    public void SelectionNeedsFewerIterationsThanTheBall()
    {
        var matrix = PositiveDefiniteMatrix.FromKernel(Dense.Points(2048, 3, 6), Kernel.Exponential);
        double[] x = Dense.Values(2048, 7), b = matrix.Multiply(x);
        int Iterations(PatternKind kind)
        {
            IterativeSolution solution = matrix.Solve(b, SparseFactor.Compute(matrix, new() { Pattern = kind, Rho = 3, MaximinP = 2 }), tolerance: 1e-12);
            Assert.True(solution.Converged);
            Dense.Close(x, solution.X, 1e-7);
            return solution.Iterations;
        }

        Assert.InRange(Iterations(PatternKind.Select), 1, 0.7 * Iterations(PatternKind.Ball));
        Assert.True(matrix.Solve(b, maxIterations: 3) is { Converged: false, Iterations: 3 });
        Assert.Equal(new double[2048], matrix.Solve(new double[2048]).X);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ARandomSparseFactorIsRecovered(int seed)
    {
        const int size = 256, nonzeros = 32;
        var random = new Random(seed);
        Matrix<double> l = 10 * Matrix<double>.Build.DenseIdentity(size);
        for (int column = 0; column < size; column++)
        {
            foreach (int row in Enumerable.Range(column + 1, size - column - 1).OrderBy(_ => random.Next()).Take(nonzeros))
            {
                l[row, column] = MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);
            }
        }

        var matrix = PositiveDefiniteMatrix.FromEntries((l * l.Transpose()).Inverse().ToArray());
        Dense.Close(l, Dense.Of(SparseFactor.Recover(matrix, nonzeros)), 1e-9);
        (bool True, bool Found)[] entries = [.. l.Enumerate().Zip(Dense.Of(SparseFactor.Recover(matrix, nonzeros, sparePicks: 0)).Enumerate(), (a, b) => (a != 0, b != 0))];
        Assert.InRange((double)entries.Count(entry => entry.True && entry.Found) / entries.Count(entry => entry.True || entry.Found), 0.95, 1);
    }

    [Fact]
    public void AMatrixThatIsNotPositiveDefiniteNamesItsIndex()
    {
        static int Index(Func<object> work)
        {
            NotPositiveDefiniteException fault = Assert.Throws<NotPositiveDefiniteException>(work);
            Assert.Contains($"index {fault.Index}:", fault.Message, StringComparison.Ordinal);
            return fault.Index;
        }

        PointSet points = Dense.Points(50, 2, 8), repeated = points.Concat(points.Subset([17]));
        Assert.Equal(3, Index(() => PositiveDefiniteMatrix.FromEntries(5, (row, column) => row == column && row != 3 ? 1 : 0)));
        Assert.Equal(50, Index(() => SparseFactor.Compute(Dense.Matern(repeated).Matrix)));
        Assert.Equal(51, SparseFactor.Compute(Dense.Matern(repeated, nugget: 1e-6).Matrix).Size);
        Assert.Contains(Index(() => SparseFactor.Compute(PositiveDefiniteMatrix.FromEntries(Dense.Matern(repeated).Entries.ToArray()))), new[] { 17, 50 });

        var indefinite = PositiveDefiniteMatrix.FromEntries(50, (row, column) => row == column ? 1 : (row, column) == (31, 9) ? -1.5 : 0);
        List<Func<object>> works =
        [
            .. Enum.GetValues<PatternKind>().Select(kind => (Func<object>)(() => SparseFactor.Compute(indefinite, new() { Pattern = kind, Aggregation = 1.5 }))),
            .. Enum.GetValues<PivotRule>().Select(rule => (Func<object>)(() => SparseFactor.Compute(indefinite, new() { Rank = 20, Pivots = rule }))),
            () => SparseFactor.Recover(indefinite, 2),
            () => SparseRegression.Compute(indefinite, 20),
            () => indefinite.LogDeterminant(),
            () => indefinite.Solve(Arrays.Filled(50, 1)),
        ];
        Assert.All(works, work => Assert.Contains(Index(work), new[] { 9, 31 }));
    }

    [Fact]
    public void BadArgumentsAreRefused()
    {
        PointSet points = Dense.Points(5, 4, 9);
        PositiveDefiniteMatrix matrix = Dense.Matern(points).Matrix;
        Assert.Throws<ArgumentException>(() => PositiveDefiniteMatrix.FromKernel(points, Kernel.Spherical));
        Assert.Throws<ArgumentOutOfRangeException>(() => PositiveDefiniteMatrix.FromKernel(points, Kernel.Gaussian, range: double.NaN));
        Assert.Throws<ArgumentException>(() => PositiveDefiniteMatrix.FromEntries(new double[,] { { 1, 0.5 }, { 0.4, 1 } }));
        Assert.Throws<ArgumentException>(() => SparseFactor.Compute(PositiveDefiniteMatrix.FromEntries(4, (row, column) => row == column ? 1 : double.NaN)));
        Assert.Throws<ArgumentOutOfRangeException>(() => new FactorOptions { Rho = double.NaN });
        Assert.Throws<ArgumentException>(() => SparseFactor.Compute(matrix, new() { Rho = 2, Neighbors = 3 }));
        Assert.Throws<ArgumentException>(() => SparseFactor.Compute(matrix).Solve([1, 2]));
        Assert.Throws<ArgumentException>(() => matrix.Solve([1, 2, 3, 4, double.NaN]));
        Assert.Throws<OperationCanceledException>(() => SparseFactor.Compute(matrix, execution: new() { Cancellation = new CancellationToken(canceled: true) }));
    }
}
