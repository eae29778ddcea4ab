using System.Diagnostics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>Where one thread's time goes, and how near selection comes to the core's peak.</summary>
internal static class StagesBenchmark
{
    private const int Chains = 12;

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
        double peak = Simd.Wide ? Peak<WideLanes<double>>() : Peak<NativeLanes<double>>(), selection = SelectionRate();
        Console.WriteLine($"\nOne core's peak is {peak / 1e9:F0} GFLOP/s. Partial selection runs at {selection / 1e9:F0}, or {100 * selection / peak:F0}% of it.");
    }

    private static Dictionary<string, double> Stages(SpatialModel model, Observations observations, Sites targets)
    {
        var clock = new StageClock();
        var execution = new Execution { Threads = 1, Progress = clock };
        model.Condition(observations, null, execution).Predict(targets, execution);
        clock.Report(new StageProgress("", 0));
        return clock.Seconds;
    }

    private static double Peak<T>()
        where T : unmanaged, ILanes<T>
    {
        const int steps = 200_000_000;
        return 2.0 * Chains * T.Count * steps / Bench.Time(() => MultiplyAndAdd<T>(steps)).Wall;
    }

    /// <summary>Independent chains hide the instruction's latency. It calls nothing, since a call would push them out of the registers.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static T MultiplyAndAdd<T>(int steps)
        where T : unmanaged, ILanes<T>
    {
        T step = T.All(1e-9), a = T.All(1), b = a + a, c = b + a, d = c + a, e = d + a, f = e + a, g = f + a, h = g + a, i = h + a, j = i + a, k = j + a, l = k + a;
        for (int turn = 0; turn < steps; turn++)
        {
            (a, b, c, d) = (T.MulAdd(a, step, a), T.MulAdd(b, step, b), T.MulAdd(c, step, c), T.MulAdd(d, step, d));
            (e, f, g, h) = (T.MulAdd(e, step, e), T.MulAdd(f, step, f), T.MulAdd(g, step, g), T.MulAdd(h, step, h));
            (i, j, k, l) = (T.MulAdd(i, step, i), T.MulAdd(j, step, j), T.MulAdd(k, step, k), T.MulAdd(l, step, l));
        }

        return a + b + c + d + e + f + g + h + i + j + k + l;
    }

    /// <summary>
    /// Groups of 8 that pick 40 of 120 coarser candidates. For each candidate a pick costs 41 operations in the kernel, 2 for each
    /// earlier pick, and 11 for each target.
    /// </summary>
    private static double SelectionRate()
    {
        const int targets = 8, candidates = 120, picks = 40, rounds = 20_000;
        var random = new CounterRandom(3);
        var points = new PointSet([.. Enumerable.Range(0, 2 * (targets + candidates)).Select(i => random.Uniform(i))], 2);
        var selector = new Selector(new KernelSum(points, [KernelTerm.Isotropic(Kernel.Exponential, 1, 1, 2)]).CreateBlock());
        int[] ranks = Arrays.Indices(points.Count);
        Cost cost = Bench.Time(() =>
        {
            for (int round = 0; round < rounds; round++)
            {
                selector.Start(ranks.AsSpan(candidates), ranks.AsSpan(0, candidates), picks);
                for (int pick = 0; pick < picks; pick++)
                {
                    selector.Pick();
                }
            }
        });
        return (double)rounds * candidates * ((picks * (41 + picks + (11 * targets))) + (targets * (41 + (4 * targets)))) / cost.Wall;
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
