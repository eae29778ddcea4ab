using Geostat.Factorization;

namespace Geostat.Benchmarks;

/// <summary>Section 5 of Kaminetz's thesis: iterations with a column Nyström plus Vecchia preconditioner, by pivot rule, rank and candidates.</summary>
internal static class NystromExperiment
{
    private const int Size = 5000, Neighbors = 15, DataSets = 3, MostIterations = 500;

    private static readonly (string Name, PivotRule Rule)[] Rules =
    [
        ("farthest", PivotRule.FarthestPoint), ("uniform", PivotRule.Uniform), ("greedy", PivotRule.Greedy),
        ("rpcholesky", PivotRule.RandomlyPivoted), ("kl-row", PivotRule.GreedyKlRow), ("kl-column", PivotRule.GreedyKlColumn),
    ];

    public static void Run()
    {
        var options = new FactorOptions { Neighbors = Neighbors, Candidates = 10 * Neighbors };
        Plot byRank = new("rank (d = 3, 10 s candidates)", "iterations"), byCandidates = new("candidates / s (rank 60, kl-row)", "iterations", logY: true);
        int[] ranks = [0, 5, 20, 60], multiples = [1, 2, 5, 10];
        double unaided = Iterations(3, options);
        Bench.Header(["Pivots", .. ranks.Select(rank => $"rank {rank}")]);
        foreach ((string name, PivotRule rule) in Rules)
        {
            Line(byRank, name, ranks, rank => rank == 0 ? unaided : Iterations(3, options with { Rank = rank, Pivots = rule }));
        }

        Bench.Header(["Dimension", .. multiples.Select(multiple => $"c = {multiple} s")]);
        foreach (int dimension in new[] { 2, 3, 5, 10 })
        {
            Line(byCandidates, $"d = {dimension}", multiples, multiple => Iterations(dimension, options with { Rank = 60, Pivots = PivotRule.GreedyKlRow, Candidates = multiple * Neighbors }));
        }

        Plot.Save("nystrom-pivots", byRank);
        Plot.Save("nystrom-candidates", byCandidates);
    }

    private static void Line(Plot plot, string name, int[] settings, Func<int, double> measure)
    {
        double[] iterations = [.. settings.Select(measure)];
        Bench.Row([name, .. iterations.Select(count => $"{count:F1}")]);
        for (int i = 0; i < settings.Length; i++)
        {
            plot.Add(name, settings[i], iterations[i]);
        }
    }

    /// <summary>The right-hand side is the covariance with a withheld point. The range is the trace of the points' covariance.</summary>
    private static double Iterations(int dimension, FactorOptions options) => Enumerable.Range(1, DataSets).Average(seed =>
    {
        PointSet points = Experiments.UniformPoints(Size + 1, dimension, seed);
        double range = dimension / 12.0;
        var matrix = PositiveDefiniteMatrix.FromKernel(points.Prefix(Size), Kernel.Matern52, range: range);
        double[] b = [.. Enumerable.Range(0, Size).Select(row => Kernel.Matern52.Correlation(Math.Sqrt(PointSet.SquaredDistance(points[row], points[Size])) / range))];
        IterativeSolution solution = matrix.Solve(b, SparseFactor.Compute(matrix, options with { Seed = 100 + seed }), tolerance: 1e-4, MostIterations);
        return solution.Converged ? solution.Iterations : double.NaN;
    });
}
