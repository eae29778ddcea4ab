namespace Geostat.Factorization.Tests.Library;

public class ManualTests
{
    [Fact]
    public void TheExamplesRunAsTheManualPrintsThem()
    {
        double[] coordinates = Dense.Points(1000, 3, 1).Coordinates;
        int[] labels = [.. Enumerable.Range(0, 1000).Select(point => coordinates[3 * point] < 0.5 ? 0 : 1)];
        var queries = new PointSet([0.1, 0.5, 0.5, 0.9, 0.5, 0.5], 3);

        var points = new PointSet(coordinates, dimension: 3);
        var matrix = PositiveDefiniteMatrix.FromKernel(points, Kernel.Matern32, variance: 1, range: 0.3);
        var factor = SparseFactor.Compute(matrix, new() { Rho = 3 });

        double[] draw = factor.Sample(seed: 1);
        double logLikelihood = factor.LogLikelihood(draw);
        IterativeSolution solution = matrix.Solve(draw, preconditioner: factor, tolerance: 1e-8);

        // The 20 rows that tell most about rows 0 to 2, and the posterior of those three.
        var selection = ConditionalSelection.Select(matrix, targets: [0, 1, 2], count: 20);
        DirectedPrediction local = selection.Regress(draw);

        // Many targets at once: the rows from 900 on, given the first 900.
        var regression = SparseRegression.Compute(matrix, observed: 900);
        double[] means = regression.Mean(draw.AsSpan(0, 900)), variances = regression.Variances();

        // Conditional k-nearest neighbours: near copies of a neighbour do not vote again.
        int[] guesses = new ConditionalNeighbors(points, Kernel.Matern32, range: 0.3).Classify(labels, queries, count: 5);

        // A factor that is known to be lower triangular, with up to 8 entries below each diagonal entry.
        var recovered = SparseFactor.Recover(matrix, nonzeros: 8);

        Assert.True(double.IsFinite(logLikelihood) && solution.Converged);
        Assert.InRange(Math.Abs(local.Mean[0] - draw[0]) / Math.Sqrt(local.Covariance[0, 0]), 0, 4);
        Assert.InRange(means.Select((mean, target) => Math.Pow(mean - draw[900 + target], 2) / variances[target]).Average(), 0.5, 2);
        Assert.Equal([0, 1], guesses);
        Assert.Equal(9, recovered.Column(0).Rows.Length);

        string source = File.ReadAllText(Path.Combine(TestData.Root, "tests", "Factorization.Tests", "Library", "ManualTests.cs"));
        IEnumerable<string> examples = File.ReadAllText(Path.Combine(TestData.Root, "docs", "factorization.md")).Split("```").Where(part => part.StartsWith("csharp", StringComparison.Ordinal));
        Assert.All(examples.SelectMany(example => example.Split('\n')).Where(line => line.Contains('=', StringComparison.Ordinal)), line => Assert.Contains(line.Split("//")[0].Trim(), source, StringComparison.Ordinal));
    }
}
