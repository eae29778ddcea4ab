using System.Globalization;
using Geostat.Factorization;
using Geostat.Importers;

namespace Geostat.Benchmarks;

/// <summary>Section 6.1 of Huan et al. (2023): every pattern on a perturbed grid, beside recorded results of the authors' code.</summary>
internal static class GridExperiment
{
    /// <summary>The CPU seconds of gstat's run below on the machine that recorded the authors' times.</summary>
    private const double RecordedGstatSeconds = 3.8;

    private const string GstatRun = """
        suppressMessages(library(gstat)); files <- commandArgs(TRUE); train <- read.csv(files[1]); test <- read.csv(files[2]); names(train)[3] <- 'v'
        took <- system.time(krige(v ~ 1, ~ x + y, train, test, vgm(6.16322, 'Exp', 0.114947, 3.9e-6), nmax = 60, debug.level = 0)); cat(took[[1]] + took[[2]])
        """;

    /// <summary>The authors' scores, and their CPU seconds with the ordering.</summary>
    private static readonly (double Rho, bool Aggregated, double Ball, double Select, double Seconds)[] Authors =
    [
        (2, false, -1_338_525, -1_492_062, 7.1),
        (2, true, -1_498_012, -1_563_665, 5.6),
        (3, false, -1_623_690, -1_637_983, 9.5),
        (3, true, -1_654_537, -1_669_332, 8.2),
        (4, false, -1_665_590, -1_671_336, 11.2),
        (4, true, -1_674_795, -1_677_976, 14.3),
    ];

    public static void Run()
    {
        double[][] columns = NumberColumns.Read(Bench.Data("reference/grid-65536.csv"), ["x", "y"]);
        var matrix = PositiveDefiniteMatrix.FromKernel(new PointSet([.. columns[0].Zip(columns[1]).SelectMany(point => new[] { point.First, point.Second })], 2), Kernel.Matern52);

        // No dense factor of this size fits in memory, so a much denser sparse one stands in for it.
        double best = SparseFactor.Compute(matrix, new() { Pattern = PatternKind.Ball, Rho = 8, Aggregation = 1.5 }).LogDeterminant;
        Console.WriteLine($"\nThe aggregated ball at rho 8 scores {best:N0}.");
        Plot byDensity = new("nonzeros per column", "score above the ρ = 8 ball", logY: true), byTime = new("CPU seconds", "score above the ρ = 8 ball", logX: true, logY: true);
        Dictionary<(double, bool), (double Score, double Seconds)> selected = [];
        Bench.Header("ρ", "Pattern", "Nonzeros", "Groups", "Score", "CPU s");
        foreach (double rho in new[] { 2, 3, 4 })
        {
            foreach ((string name, FactorOptions options) in Experiments.Patterns)
            {
                (SparseFactor factor, double seconds) = Experiments.Timed(() => SparseFactor.Compute(matrix, options with { Rho = rho }, Experiments.OneThread), runs: 2);
                Bench.Row($"{rho}", name, $"{factor.NonzeroCount:N0}", $"{factor.GroupCount:N0}", $"{factor.LogDeterminant:N0}", $"{seconds:F2}");
                byDensity.Add(name, (double)factor.NonzeroCount / factor.Size, factor.LogDeterminant - best);
                byTime.Add(name, seconds, factor.LogDeterminant - best);
                if (options.Pattern == PatternKind.Select)
                {
                    selected[(rho, options.Aggregation is not null)] = (factor.LogDeterminant, seconds);
                }
            }
        }

        Plot.Save("grid", byDensity, byTime);
        double gstat = GstatSeconds();
        Bench.Header("ρ", "Aggregated", "Authors' ball", "Authors' select", "Share of their gain", "Share of their time, estimated");
        foreach ((double rho, bool aggregated, double ball, double select, double seconds) in Authors)
        {
            (double Score, double Seconds) own = selected[(rho, aggregated)];
            Bench.Row($"{rho}", aggregated ? "yes" : "no", $"{ball:N0}", $"{select:N0}", $"{(ball - own.Score) / (ball - select):F3}", $"{own.Seconds / (seconds * gstat / RecordedGstatSeconds):F3}");
        }
    }

    private static double GstatSeconds()
    {
        try
        {
            double seconds = double.Parse(Bench.Run("Rscript", "-e", GstatRun, Bench.Data("modis-train.csv"), Bench.Data("modis-test.csv")), CultureInfo.InvariantCulture);
            Console.WriteLine($"\ngstat took {seconds:F2} CPU s, against {RecordedGstatSeconds} s where the authors' code was timed.");
            return seconds;
        }
        catch (Exception fault) when (fault is SkippedException or InvalidOperationException)
        {
            Console.WriteLine($"\nThe authors' times are not scaled to this machine, since gstat did not run: {fault.Message}");
            return RecordedGstatSeconds;
        }
    }
}
