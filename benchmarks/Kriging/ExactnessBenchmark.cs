using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>How far each pattern is from the dense posterior, on real OCO-2 positions with simulated values.</summary>
internal static class ExactnessBenchmark
{
    private static readonly Execution OneThread = new() { Threads = 1 };

    private static readonly (string Name, SelectionSettings Settings)[] Patterns =
    [
        ("Aggregated (default)", new SelectionSettings()),
        ("Single columns", new SelectionSettings { GroupSize = 1 }),
        ("30 nearest", new SelectionSettings { GroupSize = 1, Nearest = true }),
    ];

    public static void Run(string[] arguments)
    {
        Dictionary<string, double[]> rows = NumberFile.Read(Bench.Data("reference/tracks.csv")), exact = NumberFile.Read(Bench.Data("reference/tracks-exact.csv"));
        (var sites, var targets) = (new Sites(rows["x"], rows["y"]), new Sites(exact["x"], exact["y"]));
        Console.WriteLine("Each cell: RMS error of the mean in posterior sd, median error of the sd, CPU seconds.");
        Bench.Header(["Sites, kernel, range, nugget", .. Patterns.Select(pattern => pattern.Name)]);
        var reference = new SpatialModel(Kernel.Matern32, 1, 150, 0.3) { Trend = new Trend { Mean = 0 } };
        Compare("Reference tracks against SciPy, matern32, 150, 0.3", reference, new Observations(sites, rows["value"]), targets, exact["exact_mean"], exact["exact_sd"]);

        CompareOnTracks("2018-05-01", "2018-09-01", [
            ("exponential", 150, 0.3), ("exponential", 50, 0.01), ("exponential", 150, 0), ("matern32", 150, 3), ("matern32", 150, 0.01), ("matern32", 50, 0),
            ("matern52", 100, 0.3), ("matern52", 100, 0.01), ("matern52", 30, 0), ("gaussian", 60, 0.1), ("spherical", 150, 0.1)]);
        CompareOnTracks("2019-10-01", "2020-03-01", [("exponential", 400, 1), ("matern:1", 80, 0), ("matern32", 150, 0.3), ("matern32", 200, 0), ("matern32", 20, 0), ("matern32", 50, 1e-4), ("matern52", 40, 0.05)]);
    }

    /// <summary>On the first 6,000 soundings of a period, in kilometres.</summary>
    private static void CompareOnTracks(string from, string to, (string Kernel, double Range, double Nugget)[] models)
    {
        Observations soundings = Importers.ObservationFile.ReadAsync(Bench.Data("oco2-ohio.parquet"), new() { Value = "xco2", From = from, To = to }).Result;
        Sites sites = soundings.Sites.To(CoordinateSystem.FromEpsg(32617));
        sites = new Sites(Array.ConvertAll(sites.X.ToArray(), x => x / 1000), Array.ConvertAll(sites.Y.ToArray(), y => y / 1000)).Subset(Arrays.Indices(Math.Min(6000, sites.Count)));
        foreach ((string kernel, double range, double nugget) in models)
        {
            var model = new SpatialModel(Kernel.Parse(kernel), 1, range, nugget);
            var random = new CounterRandom(2);
            var observations = new Observations(sites, model.Simulate(sites, 1, 1)[0].Select((value, i) => value + (Math.Sqrt(nugget) * random.Normal(i))).ToArray());
            Sites cells = Grid.Covering(sites, 10).Centers();
            Prediction dense = model.Condition(observations, new() { Method = KrigingMethod.Exact }).Predict(cells);
            Compare($"Tracks from {from}, {kernel}, {range}, {nugget}", model, observations, cells, dense.Mean.ToArray(), dense.Sd.ToArray());
        }
    }

    private static void Compare(string name, SpatialModel model, Observations observations, Sites targets, double[] means, double[] sds) =>
        Bench.Row([name, .. Patterns.Select(pattern =>
        {
            Prediction sparse = null!;
            Cost cost = Bench.Time(() => sparse = model.Condition(observations, new() { Method = KrigingMethod.Sparse, Selection = pattern.Settings }, OneThread).Predict(targets, OneThread));
            double meanError = Math.Sqrt(means.Select((mean, i) => Math.Pow((sparse.Mean.Span[i] - mean) / sds[i], 2)).Average());
            double sdError = sds.Select((sd, i) => Math.Abs((sparse.Sd.Span[i] / sd) - 1)).Order().ElementAt(sds.Length / 2);
            return $"{meanError:F3}, {100 * sdError:F1}%, {cost.Cpu:F2}";
        })]);
}
