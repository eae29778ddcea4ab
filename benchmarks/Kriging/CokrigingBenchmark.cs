using System.Globalization;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>Two variables: the sparse method's error, a simulated pair beside gstat, and the cost beside one variable of as many rows.</summary>
internal static class CokrigingBenchmark
{
    /// <summary>The sills that gstat fits to the simulated pair. Its Matérn range of 0.03 is 0.03 √3 here.</summary>
    private const string PairModel = """
        {"format": "geostat-model", "version": 2,
         "structures": [{"kernel": "exponential", "variance": 0.6768, "range": 0.03},
                        {"kernel": "matern32", "variance": 0.4823, "range": 0.0519615}],
         "with": [{"name": "z2", "sills": [[0.1524, 0.03503], [0.6893, 1.005]]}]}
        """;

    public static void Run(string[] arguments)
    {
        foreach ((string name, Action run) in new (string, Action)[] { ("exact", Exactness), ("scale", Scale), ("pair", Pair) })
        {
            if (arguments.Length == 0 || arguments.Contains(name))
            {
                run();
            }
        }
    }

    private static void Exactness()
    {
        static Sites Scattered(int count, int seed)
        {
            double[] Axis(int axis) => [.. Enumerable.Range(0, count).Select(i => 100 * new CounterRandom(seed, axis).Uniform(i))];
            return new Sites(Axis(0), Axis(1));
        }

        // The second variable is −1.5 times the first, plus a field of its own.
        SpatialModel model = SpatialModel.FromJson("""
            {"format": "geostat-model", "version": 2, "nugget": 0.05,
             "structures": [{"kernel": "matern32", "variance": 1, "range": 8}, {"kernel": "exponential", "variance": 0.2, "range": 30}],
             "with": [{"name": "b", "sills": [[-1.5, 2.25], [-0.3, 0.75]], "nugget": [0, 0.2]}]}
            """);
        var first = new SpatialModel([new(Kernel.Matern32, 1, 8), new(Kernel.Exponential, 0.2, 30)]);
        Sites grid = new Grid(CoordinateSystem.None, 0, 100, 2, 2, 50, 50).Centers();
        Bench.Header("Design", "Error of the mean, in sd", "Median error of the sd");
        foreach ((string name, Sites a, Sites b) in new[]
        {
            ("Both at 2,500 sites", Scattered(2500, 1), Scattered(2500, 1)),
            ("500 of those 2,500", Scattered(500, 1), Scattered(2500, 1)),
            ("100, and 4,900 elsewhere", Scattered(100, 2), Scattered(4900, 3)),
            ("150, and every cell of the map", Scattered(150, 2), grid),
        })
        {
            var all = new Sites((double[])[.. a.X.Span, .. b.X.Span], (double[])[.. a.Y.Span, .. b.Y.Span]);
            (double[] shared, double[] own) = (first.Simulate(all, 1, 1)[0], new SpatialModel(Kernel.Exponential, 0.3, 30).Simulate(b, 1, 2)[0]);
            double Noise(int row, double variance) => Math.Sqrt(variance) * new CounterRandom(3).Normal(row);
            var rows = new Observations(a, shared[..a.Count].Select((value, i) => value + Noise(i, 0.05)).ToArray())
            {
                Secondary = [new(b, own.Select((value, i) => value - (1.5 * shared[a.Count + i]) + Noise(a.Count + i, 0.2)).ToArray())],
            };
            Prediction By(KrigingMethod method) => model.Condition(rows, new KrigingOptions { Method = method }).Predict(grid);
            (Prediction exact, Prediction sparse) = (By(KrigingMethod.Exact), By(KrigingMethod.Sparse));
            IEnumerable<int> cells = Enumerable.Range(0, grid.Count);
            double error = Math.Sqrt(cells.Average(i => Math.Pow((sparse.Mean.Span[i] - exact.Mean.Span[i]) / exact.Sd.Span[i], 2)));
            double ofSd = cells.Select(i => Math.Abs((sparse.Sd.Span[i] / exact.Sd.Span[i]) - 1)).Order().ElementAt(grid.Count / 2);
            Bench.Row(name, $"{error:F3}", $"{ofSd:P1}");
        }
    }

    private static void Pair()
    {
        string[][] lines = [.. File.ReadLines(Bench.Data("fields/bivariate-simulated.csv")).Skip(1).Select(line => line.Split(','))];
        (string rows, string targets) = (Bench.Scratch("pair.csv"), Bench.Scratch("pair-targets.csv"));
        (string model, string result) = (Bench.Scratch("pair.json"), Bench.Scratch("pair-result.csv"));
        File.WriteAllLines(rows, ["x,y,z1,z2", .. lines.Select(row => $"{row[0]},{row[1]},{(row[4] == "test" ? "" : row[2])},{row[3]}")]);
        File.WriteAllLines(targets, ["x,y,z1", .. lines.Where(row => row[4] == "test").Select(row => string.Join(',', row[..3]))]);
        File.WriteAllText(model, PairModel);
        Bench.Header("Method", "RMSE", "Wall s", "CPU s", "Peak MB");
        (Cost Cost, string Output) Show(string name, int rounds, string program, params string[] command)
        {
            (Cost cost, string output) = Enumerable.Range(0, rounds).Select(_ => Bench.Measure(program, command)).MinBy(run => run.Cost.Cpu);
            Dictionary<string, double[]> columns = NumberFile.Read(result);
            double error = Math.Sqrt(columns["z1"].Zip(columns["mean"], (truth, mean) => (truth - mean) * (truth - mean)).Average());
            Bench.Row(name, $"{error:F4}", $"{cost.Wall:F2}", $"{cost.Cpu:F2}", $"{cost.PeakMegabytes:F0}");
            return (cost, output);
        }

        string[] krige = ["krige", rows, "--value", "z1", "--with", "z2", "--crs", "none", "--at", targets, "--out", result];
        Cost ours = Show("Geostat, gstat's model", 3, Bench.Tool, [.. krige, "--model", model]).Cost;
        (Cost gstat, string call) = Show(
            "gstat, 30 neighbours of each", 3, "Rscript", PeersBenchmark.Script("cokriging.R"), rows, targets, result);
        Show("Geostat, choosing the model", 1, Bench.Tool, krige);
        Console.WriteLine(
            $"\nGeostat's whole process is {gstat.Wall / ours.Wall:F1} times as fast as gstat's, and takes 1/{gstat.Cpu / ours.Cpu:F1} of "
            + $"its CPU time. gstat's predict call alone takes {double.Parse(call, CultureInfo.InvariantCulture):F2} s of CPU.");
    }

    /// <summary>Both jobs cover one square and map its 250,000 cells. The two variables share their sites.</summary>
    private static void Scale()
    {
        const int count = 500_000;
        string one = NumberFile.Write(Bench.Scratch("one.csv"), "x,y,value", ScaleBenchmark.Rows(count, tracks: false));
        string two = NumberFile.Write(Bench.Scratch("two.csv"), "x,y,value,other", ScaleBenchmark.Rows(count, tracks: false).Take(count / 2)
            .Select(double[] (row, i) => [.. row, (Math.Sin(row[0] / 17) * Math.Cos(row[1] / 23)) + (0.5 * new CounterRandom(2).Normal(i))]));
        string model = Bench.Scratch("two.json");
        File.WriteAllText(model, $$"""
            {"format": "geostat-model", "version": 2, "nugget": 0.25,
             "structures": [{"kernel": "exponential", "variance": 1, "range": {{ScaleBenchmark.Range}}}],
             "with": [{"name": "other", "sills": [[0.7, 1]], "nugget": [0, 0.25]}]}
            """);
        double side = Math.Sqrt(count);
        string[] map = ["--value", "value", "--cell", $"{side / 500:R}", "--extent", $"0,0,{side:R},{side:R}", "--out", Bench.Scratch("two.tif")];
        string[] given = ["--kernel", "exponential", "--variance", "1", "--range", $"{ScaleBenchmark.Range}", "--nugget", "0.25"];
        Cost alone = Bench.Measure(Bench.Tool, ["krige", one, .. given, .. map]).Cost,
            both = Bench.Measure(Bench.Tool, ["krige", two, "--model", model, .. map]).Cost;
        Bench.Header("Rows", "Wall s", "CPU s", "Peak MB");
        Bench.Row("500,000 of one variable", $"{alone.Wall:F1}", $"{alone.Cpu:F1}", $"{alone.PeakMegabytes:F0}");
        Bench.Row("250,000 of each of two", $"{both.Wall:F1}", $"{both.Cpu:F1}", $"{both.PeakMegabytes:F0}");
        Console.WriteLine(
            $"\nTwo variables take {both.Cpu / alone.Cpu:F2} times the CPU time and "
            + $"{both.PeakMegabytes / alone.PeakMegabytes:F2} times the memory.");
        Array.ForEach([one, two], File.Delete);
    }
}
