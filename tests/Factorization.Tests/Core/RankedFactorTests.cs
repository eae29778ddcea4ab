using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Factorization.Tests.Core;

public class RankedFactorTests
{
    private static readonly Execution Here = Execution.Default;

    [Fact]
    public void AFullPatternGivesTheExactFactor() => Samples.ForSeeds(15, random =>
    {
        (KernelSum matrix, Matrix<double> dense) = Samples.Matern(random, Samples.Points(random, random.Next(1, 70), 2));

        RankedFactor factor = RankedFactor.Compute(SparsityPattern.Full(dense.RowCount), matrix.CreateBlock, Here);

        Samples.Close(dense.Cholesky().Factor.Inverse().Transpose().ToColumnMajorArray(), Samples.Dense(factor).ToColumnMajorArray(), 1e-9);
    });

    [Fact]
    public void EveryColumnIsTheRegressionOnItsRows() => Samples.ForSeeds(4, random =>
    {
        (RankedFactor factor, Matrix<double> dense) = Sparse(random, 200);

        Assert.True(factor.Pattern.Groups.Count < 100, "Columns should share groups.");
        Matrix<double> product = dense * Samples.Dense(factor);
        for (int column = 0; column < 200; column++)
        {
            // K L has zeros on the pattern above the diagonal, and 1 / L_jj on it.
            int[] rows = factor.Pattern.ColumnRows(column).ToArray();
            Samples.Close([.. rows.Select(row => row == column ? 1 / factor.Diagonal(column) : 0)], [.. rows.Select(row => product[row, column])], 1e-8);
        }
    });

    [Fact]
    public void SweepsInParallelAreTheProductsAndSolvesOfTheEntries()
    {
        var random = new Random(5);
        OrderedPoints ordered = BlockedOrdering.Order(Samples.Points(random, 20_000, 2, clustered: true), 1, null, Here);
        var matrix = new KernelSum(ordered.Points, [KernelTerm.Isotropic(Kernel.Exponential, 1, 0.1, 2)]);
        RankedFactor factor = MultiScalePattern.Factor(ordered, ordered.Count, null, matrix, new SelectionSettings(10), Here);
        double[] x = [.. ordered.Order.Select(_ => random.NextDouble())], product = new double[x.Length], transposed = new double[x.Length];
        for (int column = 0; column < x.Length; column++)
        {
            (int start, int end) = factor.Pattern.Schedule.Concurrent(column);
            foreach ((int row, double entry) in factor.Pattern.ColumnRows(column).ToArray().Zip(factor.Column(column).ToArray()))
            {
                Assert.False(row >= start && row < end);
                product[row] += entry * x[column];
                transposed[column] += entry * x[row];
            }
        }

        var sweeps = new FactorSweeps(factor.Pattern);
        double[] result = new double[x.Length];
        sweeps.Multiply(factor, x, result, Here);
        Samples.Close(product, result, 1e-12);
        sweeps.Solve(factor, result, result, Here);
        Samples.Close(x, result, 1e-8);
        sweeps.MultiplyTransposed(factor, x, result, Here);
        Samples.Close(transposed, result, 1e-12);
        sweeps.SolveTransposed(factor, result, Here);
        Samples.Close(x, result, 1e-8);

        double[] whitened = new double[x.Length];
        sweeps.Multiply(factor, transposed, product, Here);
        sweeps.MultiplyBoth(factor, x, result, Here, whitened);
        Samples.Close(transposed, whitened, 1e-12);
        Samples.Close(product, result, 1e-10);
    }

    [Fact]
    public void AFactorThatWasLetGoComesBackWithTheSameBitsAndThenStays()
    {
        OrderedPoints ordered = BlockedOrdering.Order(Samples.Points(new Random(1), 500, 2), 1, null, Here);
        var matrix = new KernelSum(ordered.Points, [KernelTerm.Isotropic(Kernel.Exponential, 1, 0.1, 2)]);
        RankedFactor factor = MultiScalePattern.Factor(ordered, ordered.Count, null, matrix, new SelectionSettings(10), Here);
        var spare = new SpareFactor(factor, matrix);

        spare.LetGo(leastNonzeros: 0);
        RankedFactor again = spare.Get(Here);
        spare.LetGo(leastNonzeros: 0);

        Assert.NotSame(factor, again);
        Assert.Equal(factor.Values, again.Values);
        Assert.Same(again, spare.Get(Here));
    }

    [Fact]
    public void TheIncompleteFactorMatchesThePosteriorPrecisionOnThePattern() => Samples.ForSeeds(4, random =>
    {
        (RankedFactor prior, Matrix<double> dense) = Sparse(random, 200);
        double[] precisions = [.. dense.Diagonal().Select(variance => (1 + (20 * random.NextDouble())) / variance)], values = [.. precisions.Select(_ => random.NextDouble())];
        Matrix<double> precision = Samples.Dense(prior).TransposeAndMultiply(Samples.Dense(prior)) + Matrix<double>.Build.DenseOfDiagonalArray(precisions);

        RankedFactor posterior = IncompleteCholesky.Compute(prior, precisions, Here);
        double[] mean = new double[200];
        new NoisySolver(prior, posterior, precisions, Here).Smooth(values, mean, tolerance: 0);

        Matrix<double> product = Samples.Dense(posterior).TransposeAndMultiply(Samples.Dense(posterior));
        for (int column = 0; column < 200; column++)
        {
            int[] rows = prior.Pattern.ColumnRows(column).ToArray();
            Samples.Close([.. rows.Select(row => precision[row, column])], [.. rows.Select(row => product[row, column])], 1e-10);
        }

        Samples.Close([.. precision.Solve(Vector<double>.Build.Dense(200, i => precisions[i] * values[i]))], mean, 1e-8);
    });

    [Fact]
    public void AWalkThatStopsNowhereGivesTheDenseVariances() => Samples.ForSeeds(3, random => Walk<double>(random, 1e-9));

    [Fact]
    public void AWalkInSinglesGivesThemToFiveDigits() => Samples.ForSeeds(3, random => Walk<float>(random, 1e-5));

    [Fact]
    public void ARepeatedPointIsNamed()
    {
        var matrix = new KernelSum(new PointSet([0, 1, 0], 1), [KernelTerm.Isotropic(Kernel.Exponential, 1, 1, 1)]);

        Assert.Equal(2, Assert.Throws<NotPositiveDefiniteException>(() => RankedFactor.Compute(SparsityPattern.Full(3), matrix.CreateBlock, Here)).Index);
    }

    private static void Walk<TNumber>(Random random, double tolerance)
        where TNumber : unmanaged, System.Numerics.IBinaryFloatingPointIeee754<TNumber>
    {
        const int width = VarianceWalk<double>.Width;
        (RankedFactor factor, _) = Sparse(random, 150);
        Matrix<double> weights = Matrix<double>.Build.Dense(150, width, (_, _) => random.Next(40) == 0 ? random.NextDouble() : 0);
        var walk = new VarianceWalk<TNumber>(new StackedFactor(null, factor, Here));
        foreach ((int rank, int lane, double weight) in weights.EnumerateIndexed(Zeros.Include).Where(entry => entry.Item3 != 0))
        {
            walk.Add(lane, rank, weight);
        }

        double[] variances = new double[width];
        walk.Run(new double[width], variances);

        Samples.Close([.. Samples.Dense(factor).Solve(weights).ColumnNorms(2).Select(norm => norm * norm)], variances, tolerance);
    }

    private static (RankedFactor Factor, Matrix<double> Dense) Sparse(Random random, int count)
    {
        OrderedPoints ordered = BlockedOrdering.Order(Samples.Points(random, count, 2), 1, null, Here);
        (KernelSum matrix, Matrix<double> dense) = Samples.Matern(random, ordered.Points);
        return (MultiScalePattern.Factor(ordered, count, null, matrix, new SelectionSettings(20), Here), dense);
    }
}
