using System.Diagnostics;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>Live maps of 200 and of 10,000 simulated sensors on 256 × 256 cells, and point queries, all on one thread.</summary>
internal static class LiveBenchmark
{
    private static readonly SpatialModel Model = new(Kernel.Matern32, 1, 0.1, 0.05);
    private static readonly Grid Cells = new(CoordinateSystem.None, 0, 1, 1.0 / 256, 1.0 / 256, 256, 256);
    private static readonly Execution OneThread = new() { Threads = 1 };
    private static readonly TimeSpan Budget = TimeSpan.FromMilliseconds(4);

    public static void Run(string[] arguments)
    {
        Move();
        if (arguments is ["move"])
        {
            return;
        }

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

    /// <summary>A jump is the first move of any sensor, to anywhere. A drag moves the same one on, a little in each frame.</summary>
    private static void Move()
    {
        const int Frames = 40;
        Bench.Header("Sensors", "Rebuild, CPU ms", "Jump, CPU ms", "Ratio", "Drag, CPU ms", "Ratio", "Error in sds: typical; worst", "Bytes in a frame", "Query: mean; with sd and gradient, µs");
        foreach (int count in (int[])[200, 10_000])
        {
            Observations sensors = PlacementBenchmark.Observe(Model, count);
            (float[] mean, float[] sd, float[] newMean, float[] newSd) = (new float[65536], new float[65536], new float[65536], new float[65536]);
            using var map = new LiveMap(Model, sensors, Cells, mean, sd, execution: OneThread);
            map.Complete();

            // A large map is right after one step, and further steps would only make its new factor.
            TimeSpan budget = count > 1000 ? TimeSpan.Zero : Timeout.InfiniteTimeSpan;
            (Sites places, long bytes, int jumps) = (PlacementBenchmark.Uniform(2000, 8), 0, count > 1000 ? 4 : Frames);
            double jump = Bench.Time(() =>
            {
                for (int frame = 0; frame < jumps; frame++)
                {
                    map.Move(frame * 37 % count, places.X.Span[frame], places.Y.Span[frame]);
                    map.Step(budget);
                }
            }).Cpu / jumps;
            double drag = Bench.Time(() =>
            {
                bytes = -GC.GetAllocatedBytesForCurrentThread();
                for (int frame = 0; frame < Frames; frame++)
                {
                    map.Move(0, 0.3 + (0.005 * frame), 0.5);
                    map.Step(budget);
                }

                bytes += GC.GetAllocatedBytesForCurrentThread();
            }).Cpu / Frames;

            double rebuild = Enumerable.Range(0, 3).Min(_ => Bench.Time(() =>
            {
                using var fresh = new LiveMap(Model, map.GetSensors(), Cells, newMean, newSd, execution: OneThread);
                fresh.Complete();
            }).Cpu);
            float[] errors = [.. mean.Select((value, i) => Math.Max(Math.Abs(value - newMean[i]), Math.Abs(sd[i] - newSd[i])) / newSd[i])];
            double[][] spans = [.. Enumerable.Range(0, 4).Select(_ => new double[places.Count])];
            double plain = Bench.Time(() => map.Sample(places.X.Span, places.Y.Span, spans[0])).Cpu / places.Count;
            double full = Bench.Time(() => map.Sample(places.X.Span, places.Y.Span, spans[0], spans[1], spans[2], spans[3])).Cpu / places.Count;
            Bench.Row(
                $"{count:N0}", $"{1e3 * rebuild:F0}", $"{1e3 * jump:F1}", $"{rebuild / jump:F0}", $"{1e3 * drag:F1}", $"{rebuild / drag:F0}",
                $"{Math.Sqrt(errors.Average(error => error * error)):F5}; {errors.Max():F4}", $"{bytes / Frames}", $"{1e6 * plain:F1}; {1e6 * full:F0}");
        }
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
