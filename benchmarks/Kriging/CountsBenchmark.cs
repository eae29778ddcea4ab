using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;
using MathNet.Numerics.Distributions;

namespace Geostat.Benchmarks;

/// <summary>
/// Counts and censored rows: the likelihood beside Laplace's and the true one, a cloud mask, and the cost beside Gaussian rows.
/// </summary>
internal static class CountsBenchmark
{
    public static void Run(string[] arguments)
    {
        foreach ((string name, Action part) in new (string, Action)[] { ("real", Likelihoods), ("real", Cloud), ("cost", Cost) })
        {
            if (arguments.Length == 0 || arguments.Contains(name))
            {
                part();
            }
        }
    }

    /// <summary>At the parameters of dense Laplace fits, whose own and whose sampled log-likelihoods come with the data.</summary>
    private static void Likelihoods()
    {
        static Observations Read(string name, ReadOptions options) =>
            ObservationFile.ReadAsync(Bench.Data($"fields/{name}.csv"), options with { Crs = CoordinateSystem.None }).Result;
        static SpatialModel Model(double mean, double variance, double range, double nugget) =>
            new(Kernel.Exponential, variance, range, nugget) { Trend = new() { Mean = mean } };
        static void Show(string name, Observations rows, SpatialModel model, double laplace, double sampled)
        {
            // The references are for the transformed values, with no Jacobian.
            double jacobian = model.BoxCox is null
                ? 0
                : model.Transform.LogJacobian(rows.Values.ToArray().Where((_, row) => double.IsNaN(rows.BelowAt(row))));
            var data = new StandardizedData(model, rows);
            var likelihood = VecchiaLikelihood.Create(data, RowWeights.Find(data, Execution.Default), 30, Execution.Default);
            double given = likelihood.Evaluate(model, [], Execution.Default)!.LogLikelihood;
            CovarianceStructure one = model.Structures[0];
            SpatialModel fitted = SpatialModel.Fit(rows, new()
            {
                Structures = [new() { Kernel = one.Kernel }],
                Anisotropy = (0, 1),
                Trend = Trend.Constant,
                Nugget = model.Nugget == 0 ? 0 : null,
                Likelihood = model.Likelihood,
                BoxCox = model.BoxCox,
            });
            Bench.Row(name, $"{laplace:F2}", $"{sampled:F2}", $"{given - jacobian:F2}", $"{fitted.Report!.LogLikelihood - jacobian:F2}");
        }

        Bench.Header("Data", "Dense Laplace", "Sampled", "Geostat, same parameters", "Geostat, fitted");
        Observations counts = Read("rongelap", new() { Value = "counts", Exposure = "exposure" });
        Show("Rongelap", counts, Model(1.8306, 0.2964, 103.27, 0) with { Likelihood = Likelihood.Poisson }, -1317.99, -1317.98);
        Show(
            "Rongelap, with a nugget",
            counts,
            Model(1.8215, 0.2649, 151.86, 0.0353) with { Likelihood = Likelihood.Poisson },
            -1317.195,
            -1317.19);
        Observations cases = Read("loaloa", new() { Value = "infected", Trials = "examined" });
        Show("Loa loa", cases, Model(-2.2915, 2.5226, 0.6818, 0) with { Likelihood = Likelihood.Binomial }, -683.865, -683.3);
        Show(
            "Loa loa, with a nugget",
            cases,
            Model(-2.3048, 2.5062, 0.7512, 0.0382) with { Likelihood = Likelihood.Binomial },
            -683.52,
            -683.0);
        Observations dioxin = Read("missouri-dioxin", new() { Value = "dioxin" });
        dioxin = dioxin.With(new Sites(Array.ConvertAll(dioxin.Sites.X.ToArray(), x => x / 100), dioxin.Sites.Y));
        Show("Missouri dioxin", dioxin, Model(-2.801, 6.758, 18.85, 0.349) with { BoxCox = 0 }, -145.666, -143.7);
    }

    private static void Cloud()
    {
        string[] lines = File.ReadAllLines(Bench.Data("fields/modis-cloud.csv"));
        string Part(string name)
        {
            string path = Bench.Scratch($"cloud-{name}.csv");
            File.WriteAllLines(path, lines.Where((line, i) => i == 0 || line.Split(',')[3] == name));
            return path;
        }

        string predicted = Bench.Scratch("cloud.csv");
        JsonNode scores = JsonNode.Parse(Bench.Run(
            Bench.Tool, "validate", Part("train"), "--test", Part("test"),
            "--value", "cloud", "--crs", "none", "--likelihood", "binomial", "--out", predicted, "--json"))!;
        double[] probabilities = NumberFile.Read(predicted)["mean"];
        Console.WriteLine(
            $"\nMODIS cloud: Brier score {(double)scores["brier"]!:F4}, "
                + $"with probabilities from {probabilities.Min():G2} to 1 - {1 - probabilities.Max():G2}.");
    }

    /// <summary>The simulated field of <see cref="ScaleBenchmark"/>, read as it is and as the logarithm of a rate.</summary>
    private static void Cost()
    {
        Bench.Header("Rows and cells", "Gaussian: wall s", "CPU s", "MB", "Poisson: wall s", "CPU s", "MB");
        foreach (int count in new[] { 20_000, 200_000 })
        {
            var random = new Random(1);
            string input = NumberFile.Write(
                Bench.Scratch("counts.csv"),
                "x,y,value,count",
                ScaleBenchmark.Rows(count, tracks: false).Select(row => (double[])[.. row, Poisson.Sample(random, Math.Exp(row[2]))]));
            Cost Krige(params string[] kind) => Bench.Measure(
                Bench.Tool,
                [
                    "krige", input, .. kind,
                    "--kernel", "exponential", "--variance", "1", "--range", $"{ScaleBenchmark.Range}", "--nugget", "0.25",
                    "--cell", "1", "--out", Bench.Scratch("counts.tif"),
                ]).Cost;
            Cost[][] runs =
            [
                .. Enumerable.Range(0, 3)
                    .Select(_ => new[] { Krige("--value", "value"), Krige("--value", "count", "--likelihood", "poisson") }),
            ];
            Cost Median(int k) => runs.Select(run => run[k]).OrderBy(cost => cost.Wall).ElementAt(1);
            static string[] Cells(Cost cost) => [$"{cost.Wall:F2}", $"{cost.Cpu:F2}", $"{cost.PeakMegabytes:F0}"];
            Bench.Row([$"{count:N0}", .. Cells(Median(0)), .. Cells(Median(1))]);
        }
    }
}
