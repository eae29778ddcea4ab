using System.Diagnostics;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>Where one thread's time goes, and how near selection comes to the core's peak.</summary>
internal static class StagesBenchmark
{
    public static void Run(string[] arguments)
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
