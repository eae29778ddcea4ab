using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Benchmarks;

/// <summary>Section 6.2.2 of Huan et al. (2023): regression at real OCO-2 positions and times, with simulated values.</summary>
internal static class RegressionExperiment
{
    private const int Size = 8192, Observed = Size * 9 / 10, Draws = 1000;

    /// <summary>The half-width of a 90% interval, in standard deviations.</summary>
    private const double HalfWidth = 1.6448536269514722;

    public static void Run()
    {
        var matrix = PositiveDefiniteMatrix.FromKernel(Soundings(), Kernel.Matern32);
        (double[][] fields, double[][] exactMeans, double[] exactVariances) = Simulate(matrix);
        (double exactRmse, double exactCoverage) = Score(fields, exactMeans, exactVariances);
        Console.WriteLine($"\nThe exact posterior has RMSE {exactRmse:G4} and covers {100 * exactCoverage:F2}%.");

        Plot byDensity = new("nonzeros per column", "RMSE above exact", logX: true, logY: true), byTime = new("CPU milliseconds", "RMSE above exact", logX: true, logY: true);
        Bench.Header("ρ", "Pattern", "Nonzeros per column", "CPU ms", "RMSE above exact", "90% coverage");
        foreach (double rho in new[] { 2, 3, 4, 6 })
        {
            // The last pattern has the density of knn, and takes its candidates by count, not by radius.
            int neighbors = (int)(SparseRegression.Compute(matrix, Observed, new() { Pattern = PatternKind.Ball, Rho = rho, MaximinP = 2 }).NonzeroCount / (Size - Observed)) - 1;
            foreach ((string name, FactorOptions options) in Experiments.Patterns.Select(pattern => (pattern.Name, pattern.Options with { Rho = rho }))
                .Append(("select from nearest", new FactorOptions { Neighbors = neighbors })))
            {
                (SparseRegression regression, double seconds) = Experiments.Timed(
                    () => SparseRegression.Compute(matrix, Observed, options with { MaximinP = 2 }, Experiments.OneThread), runs: 5);
                (double rmse, double coverage) = Score(fields, [.. fields.Select(field => regression.Mean(field.AsSpan(0, Observed)))], regression.Variances());
                double density = (double)regression.NonzeroCount / (Size - Observed);
                Bench.Row($"{rho}", name, $"{density:F1}", $"{1000 * seconds:F1}", $"{rmse - exactRmse:0.0e0}", $"{100 * coverage:F2}");
                byDensity.Add(name, density, rmse - exactRmse);
                byTime.Add(name, 1000 * seconds, rmse - exactRmse);
            }
        }

        Plot.Save("regression", byDensity, byTime);
    }

    /// <summary>The first soundings from September 2016, shuffled, in units of 100 km and of days.</summary>
    private static PointSet Soundings()
    {
        Sites all = ObservationFile.Read([Bench.Data("oco2-ohio.parquet")], new() { Value = "xco2", From = "2016-09-01" }).Sites;
        all = all.To(LocalProjections.For(all)!);
        (double X, double Y, double Day)[] first =
        [
            .. Enumerable.Range(0, all.Count)
                .Select(i => (X: all.X.Span[i] / 1e5, Y: all.Y.Span[i] / 1e5, Day: all.Time.Span[i] * all.TimeAxis.SecondsPerUnit!.Value / 86_400))
                .Distinct().OrderBy(point => point.Day).Take(Size),
        ];
        Console.WriteLine($"\n{first.Length:N0} soundings over {first[^1].Day - first[0].Day:F0} days.");
        return new PointSet([.. first.Take(Experiments.Shuffled(Size, seed: 1)).SelectMany(point => new[] { point.X, point.Y, point.Day - first[0].Day })], 3);
    }

    /// <summary>With C the dense factor, a field is C z. The observations' part of z gives the exact mean, and the rest is its error.</summary>
    private static (double[][] Fields, double[][] Means, double[] Variances) Simulate(PositiveDefiniteMatrix matrix)
    {
        TiledCholesky cholesky = matrix.Cholesky(Arrays.Indices(Size), Execution.Default);
        double[][] normals = [.. Enumerable.Range(0, Draws).Select(draw => Experiments.Normals(Size, seed: 100 + draw))];
        double[][] fields = [.. normals.Select(_ => new double[Size])], means = [.. normals.Select(_ => new double[Size - Observed])];
        double[] variances = new double[Size - Observed];

        // A band of rows stays in the cache while the draws pass.
        Execution.Default.ForRanges(Size, 8, (start, end, _) =>
        {
            double[][] rows = [.. Enumerable.Range(start, end - start).Select(row => Enumerable.Range(0, row + 1).Select(column => cholesky[row, column]).ToArray())];
            for (int draw = 0; draw < Draws; draw++)
            {
                for (int row = start; row < end; row++)
                {
                    ReadOnlySpan<double> entries = rows[row - start];
                    fields[draw][row] = Simd.Dot(entries, normals[draw]);
                    if (row >= Observed)
                    {
                        means[draw][row - Observed] = fields[draw][row] - Simd.Dot(entries[Observed..], normals[draw].AsSpan(Observed));
                        variances[row - Observed] = Simd.Dot(entries[Observed..], entries[Observed..]);
                    }
                }
            }
        });
        return (fields, means, variances);
    }

    /// <summary>The mean over the draws of each draw's RMSE, and the share of the 90% intervals that hold the truth.</summary>
    private static (double Rmse, double Coverage) Score(double[][] fields, double[][] means, double[] variances)
    {
        double[][] errors = [.. fields.Zip(means, (field, mean) => mean.Select((value, target) => value - field[Observed + target]).ToArray())];
        return (
            errors.Average(draw => Math.Sqrt(draw.Average(error => error * error))),
            errors.Average(draw => draw.Where((error, target) => Math.Abs(error) <= HalfWidth * Math.Sqrt(variances[target])).Count()) / variances.Length);
    }
}
