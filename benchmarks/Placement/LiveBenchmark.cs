using System.Diagnostics;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>A live map of 10,000 simulated sensors on 256 × 256 cells, and point queries, all on one thread.</summary>
internal static class LiveBenchmark
{
    private static readonly SpatialModel Model = new(Kernel.Matern32, 1, 0.1, 0.05);
    private static readonly Grid Cells = new(CoordinateSystem.None, 0, 1, 1.0 / 256, 1.0 / 256, 256, 256);
    private static readonly Execution OneThread = new() { Threads = 1 };
    private static readonly TimeSpan Budget = TimeSpan.FromMilliseconds(4);

    public static void Run(string[] arguments)
    {
        Observations sensors = PlacementBenchmark.Observe(Model, 10_000);
        (float[] mean, float[] sd) = (new float[Cells.CellCount], new float[Cells.CellCount]);
        Bench.Header("Stepped builds", "Steps", "Within 6 ms", "99th percentile, ms", "Longest, ms", "Within 6 ms of CPU", "First picture, step");
        Step("The first in the process", 1, sensors, mean, sd);
        Step("Five more", 5, sensors, mean, sd);
        Control();

        Raster oneShot = Model.Condition(sensors).Predict(Cells);
        bool same = oneShot.Bands[0].Values.Span.SequenceEqual(mean) && oneShot.Bands[1].Values.Span.SequenceEqual(sd);
        Console.WriteLine($"\nThe stepped mean and sd equal the one-shot result bit for bit: {same}");
        Update(sensors, mean, sd);
        Query();
    }

    private static void Step(string label, int builds, Observations sensors, float[] mean, float[] sd)
    {
        List<(double Wall, double Cpu)> steps = new(10_000);
        int blank = 0;
        for (int build = 0; build < builds; build++)
        {
            using var map = new LiveMap(Model, sensors, Cells, mean, sd);
            while (!map.IsComplete)
            {
                steps.Add(Time(() => map.Step(Budget)));
                blank += map.Refinement == 0 ? 1 : 0;
            }
        }

        Row(label, steps, $"{(blank / builds) + 1}");
    }

    /// <summary>What the machine itself does to a step that always ends on time.</summary>
    private static void Control()
    {
        List<(double Wall, double Cpu)> steps = [.. Enumerable.Range(0, 300).Select(_ => Time(() =>
        {
            for (long start = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(start) < Budget;)
            {
                Thread.SpinWait(10);
            }
        }))];
        Row("Control: a loop that spins for 4 ms", steps, "");
    }

    private static (double Wall, double Cpu) Time(Action step)
    {
        (long start, TimeSpan cpu) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
        step();
        return (Stopwatch.GetElapsedTime(start).TotalMilliseconds, (Environment.CpuUsage.TotalTime - cpu).TotalMilliseconds);
    }

    private static void Row(string label, List<(double Wall, double Cpu)> steps, string firstPicture)
    {
        double[] times = [.. steps.Select(step => step.Wall).Order()];
        Bench.Row(
            label, $"{times.Length}", $"{times.Average(time => time <= 6 ? 1.0 : 0):P1}", $"{times[(int)(0.99 * times.Length)]:F1}", $"{times[^1]:F1}",
            $"{steps.Average(step => step.Cpu <= 6 ? 1.0 : 0):P1}", firstPicture);
    }

    private static void Update(Observations sensors, float[] mean, float[] sd)
    {
        const int Frames = 50;
        var noise = new CounterRandom(9);
        double[][] frames = [.. Model.Simulate(sensors.Sites, Frames, 7).Select(field => field.Select((value, i) => value + (0.22 * noise.Normal(i))).ToArray())];
        Bench.Header("Bands", "First build, CPU ms", "Update, CPU ms", "Ratio", "Bytes allocated", "Update with a dropout, CPU ms");
        foreach (float[] spread in (float[][])[sd, []])
        {
            using var map = new LiveMap(Model, sensors, Cells, mean, spread, execution: OneThread);
            double build = Bench.Time(map.Complete).Cpu;
            long bytes = 0;
            double update = Bench.Time(() =>
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                foreach (double[] values in frames)
                {
                    map.Update(values);
                }

                bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            }).Cpu / Frames;
            double dropout = Bench.Time(() => map.Update([double.NaN, .. frames[0][1..]])).Cpu;
            Bench.Row(spread.Length > 0 ? "mean and sd" : "mean", $"{1e3 * build:F0}", $"{1e3 * update:F1}", $"1/{build / update:F0}", $"{bytes}", $"{1e3 * dropout:F0}");
        }
    }

    private static void Query()
    {
        Sites points = PlacementBenchmark.Uniform(2000, 6);
        Bench.Header("Observations", "Point query, CPU µs");
        foreach (int count in (int[])[3000, 30_000, 300_000])
        {
            PointSampler sampler = Model.Condition(PlacementBenchmark.Observe(Model, count)).CreateSampler();
            sampler.At(0.5, 0.5);
            double seconds = Bench.Time(() =>
            {
                for (int i = 0; i < points.Count; i++)
                {
                    sampler.At(points.X.Span[i], points.Y.Span[i]);
                }
            }).Cpu;
            Bench.Row($"{count:N0}", $"{1e6 * seconds / points.Count:F0}");
        }
    }
}
