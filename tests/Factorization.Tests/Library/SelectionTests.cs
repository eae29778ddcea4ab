using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Factorization.Tests.Library;

public class SelectionTests
{
    [Theory]
    [InlineData(1, 2)]
    [InlineData(2, 3)]
    [InlineData(3, 7)]
    public void PicksAreThoseOfTheExplicitPrecisionForms(int seed, int dimension)
    {
        (PositiveDefiniteMatrix kernel, Matrix<double> entries) = Dense.Matern(Dense.Points(90, dimension, seed), range: 0.6);
        int[] targets = [50, 3, 77, 12, 89], candidates = [.. Enumerable.Range(0, 90).Except(targets)];
        foreach (PositiveDefiniteMatrix matrix in new[] { kernel, PositiveDefiniteMatrix.FromEntries((entries * 1e-60).ToArray()) })
        {
            Assert.Equal(ExplicitPrecision.SingleTarget(entries, 50, candidates, 15), ConditionalSelection.Select(matrix, 50, 15, candidates).Rows);
            Assert.Equal(ExplicitPrecision.MultipleTargets(entries, targets, candidates, 20), ConditionalSelection.Select(matrix, targets, 20).Rows);
        }
    }

    [Fact]
    public void RegressionAndGainsAgreeWithDenseConditioning()
    {
        (PositiveDefiniteMatrix matrix, Matrix<double> entries) = Dense.Matern(Dense.Points(70, 2, 4), nugget: 0.01);
        int[] targets = [69, 67, 68];
        double[] values = Dense.Values(67, 5);
        var selection = ConditionalSelection.Select(matrix, targets, 13);
        DirectedPrediction prediction = selection.Regress(values);

        Matrix<double> weights = entries.Block(targets, selection.Rows) * entries.Block(selection.Rows, selection.Rows).Inverse();
        Matrix<double> covariance = entries.Block(targets, targets) - (weights * entries.Block(selection.Rows, targets));
        Dense.Close(weights * Vector<double>.Build.DenseOfEnumerable(selection.Rows.Select(row => values[row])), prediction.Mean, 1e-10);
        Dense.Close(covariance, Matrix<double>.Build.DenseOfArray(prediction.Covariance), 1e-10);
        Assert.Equal(Math.Log(entries.Block(targets, targets).Determinant() / covariance.Determinant()), selection.Gains.Sum(), 1e-9);

        DirectedPrediction prior = ConditionalSelection.Select(matrix, 0, 0).Regress([]);
        Assert.Equal((0, 2.01), (prior.Mean[0], prior.Covariance[0, 0]));
    }

    [Fact]
    public void AMarkovProcessNeedsOnePointOnEachSide()
    {
        var matrix = PositiveDefiniteMatrix.FromKernel(new PointSet([0, 1, 2, 2.7, 4, 5, 6], 1), Kernel.Exponential);
        Assert.Equal([2, 4], ConditionalSelection.Select(matrix, 3, 6).Rows);
    }

    [Fact]
    public void ATargetOnACandidateTakesItsValue()
    {
        PointSet points = Dense.Points(30, 2, 6);
        var matrix = PositiveDefiniteMatrix.FromKernel(points.Concat(points.Subset([7])), Kernel.Matern32);
        double[] values = Dense.Values(30, 7);
        DirectedPrediction prediction = ConditionalSelection.Select(matrix, 30, 10).Regress(values);
        Assert.Equal(values[7], prediction.Mean[0], 1e-9);
        Assert.InRange(prediction.Covariance[0, 0], 0, 1e-12);
    }

    [Fact]
    public void BadRowsAreRefused()
    {
        PositiveDefiniteMatrix matrix = Dense.Matern(Dense.Points(9, 2, 1)).Matrix;
        Assert.Throws<ArgumentOutOfRangeException>(() => ConditionalSelection.Select(matrix, 9, 2));
        Assert.Throws<ArgumentOutOfRangeException>(() => ConditionalSelection.Select(matrix, [], 2));
        Assert.Contains("Row 1 ", Assert.Throws<ArgumentException>(() => ConditionalSelection.Select(matrix, 1, 2, [0, 1])).Message, StringComparison.Ordinal);
        Assert.Throws<ArgumentException>(() => ConditionalSelection.Select(matrix, 0, 2, [7, 8]).Regress([1, 2]));
        var indefinite = PositiveDefiniteMatrix.FromEntries(new double[,] { { 1, 0, 0 }, { 0, 1, 2 }, { 0, 2, 1 } });
        Assert.Equal(2, Assert.Throws<NotPositiveDefiniteException>(() => ConditionalSelection.Select(indefinite, 2, 1)).Index);
    }

    [Fact]
    public void ConditionalNeighborsAreSingleTargetPicks()
    {
        PointSet points = Dense.Points(60, 4, 8), queries = Dense.Points(20, 4, 9), joint = points.Concat(queries);
        Matrix<double> entries = Dense.Matern(joint, range: 0.8).Entries;
        int[][] all = new ConditionalNeighbors(points, Kernel.Matern32, 0.8).Find(queries, 6);
        int[][] near = new ConditionalNeighbors(points, Kernel.Matern32, 0.8, candidates: 10).Find(queries, 6);
        for (int query = 0; query < queries.Count; query++)
        {
            int[] byDistance = [.. Enumerable.Range(0, 60).OrderBy(point => Dense.Distance(joint, point, 60 + query))];
            Assert.Equal(ExplicitPrecision.SingleTarget(entries, 60 + query, byDistance, 6), all[query]);
            Assert.Equal(ExplicitPrecision.SingleTarget(entries, 60 + query, byDistance[..10], 6), near[query]);
        }
    }

    [Fact]
    public void CopiesDoNotOutvoteAndTheNearestFillTheList()
    {
        var neighbors = new ConditionalNeighbors(new PointSet([1, 0, 1, 0, 1, 0, -1.1, 0.5, -0.5, -1.2], 2), Kernel.Exponential, 1);
        Assert.Equal(["b"], neighbors.Classify(["a", "a", "a", "b", "b"], new PointSet([0, 0], 2), 3));
        Assert.Equal([3, 4], neighbors.Find(new PointSet([-1.1, 0.5], 2), 2)[0]);
        Assert.Equal([3, 4, 0, 1, 2], neighbors.Find(new PointSet([-1e4, 0], 2), 9)[0]);
    }

    [Theory]
    [InlineData(PatternKind.Ball, null, true)]
    [InlineData(PatternKind.Nearest, 1.5, true)]
    [InlineData(PatternKind.Select, 1.5, false)]
    [InlineData(PatternKind.Global, null, true)]
    public void SparseRegressionTendsToTheExactPosterior(PatternKind kind, double? aggregation, bool withPoints)
    {
        (PositiveDefiniteMatrix matrix, Matrix<double> entries) = Dense.Matern(Dense.Points(120, 2, 10));
        matrix = withPoints ? matrix : PositiveDefiniteMatrix.FromEntries(entries.ToArray());
        int[] observed = Arrays.Indices(80), targets = [.. Enumerable.Range(80, 40)];
        Vector<double> values = entries.Block(observed, observed).Cholesky().Factor * Vector<double>.Build.Dense(Dense.Values(80, 11));
        Matrix<double> weights = entries.Block(targets, observed) * entries.Block(observed, observed).Inverse();
        Vector<double> variances = (entries.Block(targets, targets) - (weights * entries.Block(observed, targets))).Diagonal();
        foreach ((double rho, double share) in new[] { (3, 0.1), (1e4, 1e-6) })
        {
            var regression = SparseRegression.Compute(matrix, 80, new() { Pattern = kind, Aggregation = aggregation, Rho = rho, MaximinP = 2 });
            Dense.Close(weights * values, regression.Mean(values.ToArray()), share);
            Dense.Close(variances, regression.Variances(), share);
        }
    }
}
