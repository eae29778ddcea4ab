using Geostat.Factorization;

namespace Geostat.Benchmarks;

/// <summary>Section 6.3 of Huan et al. (2023): each pattern as a preconditioner, for points in the unit cube.</summary>
internal static class PreconditionerExperiment
{
    private const int Size = 8192;

    public static void Run()
    {
        var matrix = PositiveDefiniteMatrix.FromKernel(Experiments.UniformPoints(Size, 3, seed: 1), Kernel.Exponential);
        double[] x = Experiments.Normals(Size, seed: 2);
        (double[] b, double product) = Experiments.Timed(() => matrix.Multiply(x, Experiments.OneThread), runs: 3);
        Console.WriteLine($"\nOne product takes {1000 * product:F0} CPU ms.");
        Plot progress = new("iteration at ρ = 3", "relative residual", logY: true), byDensity = new("nonzeros per column", "iterations to 1e-12", logX: true);
        Bench.Header("ρ", "Pattern", "Nonzeros per column", "Iterations", "Factor, CPU s", "Solve, CPU s", "Largest error of x");
        foreach (double rho in new[] { 2, 3, 4 })
        {
            // The aggregated patterns are several times as dense at the same ρ.
            foreach ((string name, FactorOptions options) in Experiments.Patterns.Where(pattern => rho < 4 || pattern.Options.Aggregation is null))
            {
                (SparseFactor factor, double factoring) = Experiments.Timed(() => SparseFactor.Compute(matrix, options with { Rho = rho, MaximinP = 2 }, Experiments.OneThread));
                (IterativeSolution solution, double solving) = Experiments.Timed(() => matrix.Solve(b, factor, tolerance: 1e-12, execution: Experiments.OneThread));
                double density = (double)factor.NonzeroCount / Size, error = solution.X.Zip(x).Max(pair => Math.Abs(pair.First - pair.Second));
                Bench.Row($"{rho}", name, $"{density:F1}", $"{solution.Iterations}", $"{factoring:F2}", $"{solving:F2}", $"{error:0e0}");
                byDensity.Add(name, density, solution.Iterations);
                for (int step = 0; rho == 3 && step < solution.Residuals.Count; step++)
                {
                    progress.Add(name, step, solution.Residuals[step]);
                }
            }
        }

        Plot.Save("preconditioner", progress, byDensity);
    }
}
