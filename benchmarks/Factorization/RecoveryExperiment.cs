using Geostat.Factorization;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Benchmarks;

/// <summary>Section 6.5 of Huan et al. (2023): a random sparse factor L is recovered from (L Lᵀ)⁻¹.</summary>
internal static class RecoveryExperiment
{
    private const int Trials = 3;

    private static readonly string[] Methods = ["selection", "selection, pruned", "largest correlation", "largest entry", "random"];

    public static void Run()
    {
        Plot bySize = new("size at s = 32", "intersection over union", logX: true), byDensity = new("s at size 256", "intersection over union", logX: true);
        var byNoise = new Plot("noise sd at size 256, s = 32", "intersection over union");
        Bench.Header(["N", "s", "Noise sd", .. Methods]);
        Array.ForEach([64, 128, 256, 512], size => Measure(size, 32, 0, bySize, size));
        Array.ForEach([4, 8, 16, 32, 64, 128], nonzeros => Measure(256, nonzeros, 0, byDensity, nonzeros));
        Array.ForEach([0.01, 0.1, 0.2, 0.4], noise => Measure(256, 32, noise, byNoise, noise));
        Plot.Save("recovery", bySize, byDensity, byNoise);
    }

    private static void Measure(int size, int nonzeros, double noise, Plot plot, double x)
    {
        double[][] trials = [.. Enumerable.Range(0, Trials).Select(seed => Trial(size, nonzeros, noise, new Random(seed)))];
        double[] scores = [.. Methods.Select((_, method) => trials.Average(trial => trial[method]))];
        Bench.Row([$"{size}", $"{nonzeros}", $"{noise}", .. scores.Select(score => double.IsNaN(score) ? "indefinite" : $"{score:F3}")]);
        for (int method = 0; method < Methods.Length; method++)
        {
            plot.Add(Methods[method], x, scores[method]);
        }
    }

    /// <summary>The baselines read the precision, on which they do best.</summary>
    private static double[] Trial(int size, int nonzeros, double noise, Random random)
    {
        HashSet<(int Row, int Column)> Largest(Func<int, int, double> score) =>
            [.. Enumerable.Range(0, size).SelectMany(column => Enumerable.Range(column + 1, size - column - 1).OrderByDescending(row => score(row, column)).Take(nonzeros).Select(row => (row, column)))];

        HashSet<(int Row, int Column)> truth = Largest((_, _) => random.NextDouble());
        double[] normals = Experiments.Normals(2 * size * size, random.Next());
        Matrix<double> factor = Matrix<double>.Build.Dense(size, size, (row, column) => row == column ? 10 : truth.Contains((row, column)) ? normals[(row * size) + column] : 0);
        Matrix<double> precision = factor.TransposeAndMultiply(factor)
            .MapIndexed((row, column, value) => value + (noise * normals[((size + Math.Max(row, column)) * size) + Math.Min(row, column)]));
        Matrix<double> covariance = precision.Inverse();

        double Overlap(HashSet<(int Row, int Column)> found) => (double)found.Count(truth.Contains) / found.Union(truth).Count();
        double Recovered(int? sparePicks)
        {
            try
            {
                SparseFactor found = SparseFactor.Recover(PositiveDefiniteMatrix.FromEntries(size, covariance.At), nonzeros, sparePicks);
                return Overlap([.. Enumerable.Range(0, size).SelectMany(column => found.Column(column).Rows.Skip(1).Select(row => (row, column)))]);
            }
            catch (NotPositiveDefiniteException)
            {
                return double.NaN;
            }
        }

        return
        [
            Recovered(0),
            Recovered(null),
            Overlap(Largest((row, column) => Math.Abs(precision[row, column]) / Math.Sqrt(precision[row, row]))),
            Overlap(Largest((row, column) => Math.Abs(precision[row, column]))),
            Overlap(Largest((_, _) => random.NextDouble())),
        ];
    }
}
