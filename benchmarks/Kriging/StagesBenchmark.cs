using System.Diagnostics;
using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>Where the time goes: in the tool's main jobs, and inside kriging on one thread.</summary>
internal static class StagesBenchmark
{
    public static void Run(string[] arguments)
    {
        OfTheTool();
        OfKriging();
    }

    private static void OfTheTool()
    {
        string[] stages = ["read", "fit", "condition", "predict", "write"];
        (string Name, string[] Job)[] jobs =
        [
            ("MODIS with the model given", MainJobs.ModisGiven),
            ("`fit` on MODIS", MainJobs.ModisFit),
            ("AIRS", MainJobs.Airs),
            ("A million rows", [.. MainJobs.Simulated(1_000_000, 1_000_000), "--out", Bench.Scratch("whole.tif")]),
        ];
        Bench.Header(["Job", "start-up", .. stages, "seconds"]);
        foreach ((string name, string[] job) in jobs)
        {
            (Cost cost, string output) = Bench.Measure(Bench.Tool, [.. job, "--json"]);
            JsonNode summary = JsonNode.Parse(output)!["seconds"]!;
            double[] seconds = Array.ConvertAll(stages, stage => (double?)summary[stage] ?? 0);
            seconds = [cost.Wall - seconds.Sum(), .. seconds];
            Bench.Row([name, .. seconds.Select(part => $"{100 * part / cost.Wall:F0}%"), $"{cost.Wall:F2}"]);
        }
    }

    private static void OfKriging()
    {
        double[][] rows = [.. ScaleBenchmark.Rows(300_000, tracks: false)];
        double[] Column(int index) => Array.ConvertAll(rows, row => row[index]);
        var noisy = new Observations(new Sites(Column(0), Column(1)), Column(2));
        Observations Modis(string name) => ObservationFile.ReadAsync(Bench.Data(name), new() { Value = "temp" }).Result;
        Dictionary<string, double> Clouds() =>
            Stages(new SpatialModel(Kernel.Exponential, 6.16322, 0.114947, 3.9e-6) { Trend = new Trend { Linear = true } }, Modis("modis-train.csv"), Modis("modis-test.csv").Sites);

        // A first run compiles the code.
        Clouds();
        Dictionary<string, double>[] jobs =
        [
            Clouds(),
            Stages(new SpatialModel(Kernel.Exponential, 1, ScaleBenchmark.Range, 0.25), noisy, Grid.Covering(noisy, 1).Centers()),
        ];
        Bench.Header("Stage", "MODIS", "300,000 noisy rows to as many cells");
        foreach (string stage in jobs[1].Keys)
        {
            Bench.Row([stage, .. jobs.Select(job => $"{100 * job.GetValueOrDefault(stage) / job.Values.Sum():F0}%")]);
        }

        Bench.Row(["seconds", .. jobs.Select(job => $"{job.Values.Sum():F2}")]);
    }

    private static Dictionary<string, double> Stages(SpatialModel model, Observations observations, Sites targets)
    {
        var clock = new StageClock();
        var execution = new Execution { Threads = 1, Progress = clock };
        model.Condition(observations, null, execution).Predict(targets, execution);
        clock.Report(new StageProgress("", 0));
        return clock.Seconds;
    }

    private sealed class StageClock : IProgress<StageProgress>
    {
        private string _stage = "preparation";
        private long _since = Stopwatch.GetTimestamp();

        public Dictionary<string, double> Seconds { get; } = [];

        public void Report(StageProgress value)
        {
            Seconds[_stage] = Seconds.GetValueOrDefault(_stage) + Stopwatch.GetElapsedTime(_since).TotalSeconds;
            (_stage, _since) = (value.Stage, Stopwatch.GetTimestamp());
        }
    }
}
