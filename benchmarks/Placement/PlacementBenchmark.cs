using System.Diagnostics;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>
/// 100 sensors from 100,000 candidates for 100,000 other targets, on one thread and simulated networks. Both sides start from
/// the model and the observations. With the argument <c>quality</c>, the sketch is compared with true greedy selection instead. With
/// <c>threshold</c>, whole runs of the tool are compared on a grid of 100,000 cells.
/// </summary>
internal static class PlacementBenchmark
{
    private static readonly Execution OneThread = new() { Threads = 1 };

    private static readonly (Kernel Kernel, double Range, int Stations)[] Cases =
    [
        (Kernel.Exponential, 0.1, 5000),
        (Kernel.Matern32, 0.1, 5000),
        (Kernel.Matern32, 0.1, 1000),
        (Kernel.Matern32, 0.1, 50),
    ];

    public static Sites Uniform(int count, int seed)
    {
        var random = new Random(seed);
        double[] Axis() => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
        return new Sites(Axis(), Axis());
    }

    public static Observations Observe(SpatialModel model, int count)
    {
        Sites sites = Uniform(count, 1);
        var noise = new CounterRandom(2);
        return new Observations(sites, model.Simulate(sites, 1, 3)[0].Select((value, i) => value + (Math.Sqrt(model.Nugget) * noise.Normal(i))).ToArray());
    }

    public static void Run(string[] arguments)
    {
        if (arguments is ["quality"])
        {
            Quality();
            return;
        }

        if (arguments is ["threshold"])
        {
            Threshold();
            return;
        }

        (Sites candidates, Sites targets) = (Uniform(100_000, 4), Uniform(100_000, 5));
        PlacementCriterion criterion = arguments is [string name] ? Enum.Parse<PlacementCriterion>(name, ignoreCase: true) : default;
        Bench.Header("Kernel", "Stations", "Krige, CPU s", "Krige sparsely, CPU s", "Place, CPU s", "Ratio", "Ratio to sparse", "Sd before", "Sd after", "Sd after, kriged");
        foreach ((Kernel kernel, double range, int stations) in criterion == default ? Cases : Cases[1..2])
        {
            var model = new SpatialModel(kernel, 1, range, 0.05);
            Observations network = Observe(model, stations);
            double Krige(KrigingMethod method) =>
                Bench.Time(() => model.Condition(network, new() { Method = method }, OneThread).Predict(targets, OneThread)).Cpu;

            // Only a small network is kriged exactly.
            double krige = Krige(KrigingMethod.Auto), sparse = stations < 1000 ? Krige(KrigingMethod.Sparse) : krige;
            SensorPlan plan = null!;
            var options = new PlacementOptions { Count = 100, Targets = targets, Criterion = criterion };
            double place = Bench.Time(() => plan = SensorPlacement.Add(model.Condition(network, null, OneThread), candidates, options, OneThread)).Cpu;
            double kriged = Math.Sqrt(plan.PredictSd(targets, 100).Average(sd => sd * sd));
            Bench.Row($"{kernel}", $"{stations:N0}", $"{krige:F2}", $"{sparse:F2}", $"{place:F2}", $"{place / krige:F1}", $"{place / sparse:F1}", $"{plan.InitialSd:F4}", $"{plan.FinalSd:F4}", $"{kriged:F4}");
        }

        Console.WriteLine($"\nPeak memory of the process: {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:F0} MB");
    }

    private static void Threshold()
    {
        Bench.Header("Stations", "Krige, CPU s", "Place, CPU s", "Ratio", "Krige, MB", "Place, MB", "Ratio");
        foreach (int stations in (int[])[5000, 1000, 200, 50])
        {
            Observations network = Observe(new SpatialModel(Kernel.Matern32, 1, 0.1, 0.05), stations);
            string input = Bench.Scratch("stations.csv");
            IEnumerable<string> rows = Enumerable.Range(0, stations).Select(i => $"{network.Sites.X.Span[i]},{network.Sites.Y.Span[i]},{network.Values.Span[i]}");
            File.WriteAllLines(input, ["x,y,v", .. rows]);
            string[] study = [input, .. "--kernel matern32 --variance 1 --range 0.1 --nugget 0.05 --crs none --extent 0,0,1,1 --cell 0.00316 --threads 1".Split(' ')];
            Cost krige = Bench.Measure(Bench.Tool, ["krige", .. study, "--out", Bench.Scratch("map.tif")]).Cost;
            Cost place = Bench.Measure(Bench.Tool, ["place", .. study, "--criterion", "threshold", "--exceed", "1", "--count", "100", "--out", Bench.Scratch("plan.csv")]).Cost;
            Bench.Row(
                $"{stations:N0}", $"{krige.Cpu:F2}", $"{place.Cpu:F2}", $"{place.Cpu / krige.Cpu:F1}",
                $"{krige.PeakMegabytes:F0}", $"{place.PeakMegabytes:F0}", $"{place.PeakMegabytes / krige.PeakMegabytes:F2}");
        }
    }

    private static void Quality()
    {
        (Sites candidates, Sites targets) = (Uniform(8000, 4), Uniform(8000, 5));
        Bench.Header("Kernel", "Stations", "Share of true greedy's reduction");
        foreach ((Kernel kernel, double range, int stations) in Cases)
        {
            var model = new SpatialModel(kernel, 1, range, 0.05);
            Posterior network = model.Condition(Observe(model, stations));
            double Reduction(bool sketch) =>
                SensorPlacement.Add(network, candidates, new() { Count = 100, Targets = targets, Exchange = false, AlwaysSketch = sketch }).Choices.Sum(choice => choice.Gain);
            Bench.Row($"{kernel}", $"{stations:N0}", $"{Reduction(true) / Reduction(false):P1}");
        }
    }
}
