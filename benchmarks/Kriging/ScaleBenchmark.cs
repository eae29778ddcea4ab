using Geostat.Factorization;

namespace Geostat.Benchmarks;

/// <summary>Growth with the size of the job and with threads, on simulated noisy observations. The argument "large" adds ten million.</summary>
internal static class ScaleBenchmark
{
    /// <summary>A kernel's range, against a mean spacing of 1.</summary>
    public const double Range = 20;

    private const int Rounds = 3;

    public static void Run(string[] arguments)
    {
        Bench.Header("Sites", "Observations, and cells", "Threads", "Wall s", "CPU s", "Peak MB");
        List<string> findings = [];
        foreach (bool tracks in new[] { false, true })
        {
            (Cost small, Cost[] large) = (Measure(100_000, tracks, Rounds, 2)[0], Measure(1_000_000, tracks, Rounds, 2, 1));
            findings.Add($"{(tracks ? "Tracks" : "Scattered")}: ten times the job takes {large[0].Cpu / small.Cpu:F1} times the CPU, "
                + $"and two threads are {large[1].Wall / large[0].Wall:F2} times as fast as one.");
            if (!tracks && arguments.Contains("large"))
            {
                Cost largest = Measure(10_000_000, tracks, rounds: 1, 2)[0];
                findings.Add($"Ten million take {largest.Wall / large[0].Wall:F1} times as long as one.");
            }
        }

        Console.WriteLine($"\n{string.Join('\n', findings)}");
    }

    /// <summary>Rows of x, y and value over a square of area <paramref name="count"/>. Swaths are 2 wide and 25 apart, and cross.</summary>
    public static IEnumerable<double[]> Rows(int count, bool tracks)
    {
        var random = new CounterRandom(1);
        double side = Math.Sqrt(count);
        return Enumerable.Range(0, count).Select(i =>
        {
            (double x, double y) = (side * random.Uniform(4L * i), side * random.Uniform((4L * i) + 1));
            if (tracks)
            {
                double track = Math.Floor(x / 25);
                x = ((25 * track) + (x % 25 * 2 / 25) + (y * (track % 2 == 0 ? 0.25 : -0.2)) + side) % side;
            }

            return new[] { x, y, (Math.Sin(x / 17) * Math.Cos(y / 23)) + (0.5 * Math.Sin((x / 5) + (y / 7))) + (0.5 * random.Normal((2L * i) + 1)) };
        });
    }

    /// <summary>For each number of threads, the run of median wall time. They take turns, so that a busy spell slows them alike.</summary>
    private static Cost[] Measure(int count, bool tracks, int rounds, params int[] threads)
    {
        string[] job = MainJobs.Simulated(count, count, tracks);
        Cost Krige(int workers) => MainJobs.Whole(Bench.Tool, [.. job, "--threads", $"{workers}"]);
        Cost[][] runs = [.. Enumerable.Range(0, rounds).Select(_ => Array.ConvertAll(threads, Krige))];
        Cost[] medians = [.. threads.Select((_, k) => runs.Select(run => run[k]).OrderBy(cost => cost.Wall).ElementAt(rounds / 2))];
        foreach ((int workers, Cost cost) in threads.Zip(medians))
        {
            Bench.Row(tracks ? "Tracks" : "Scattered", $"{count:N0}", $"{workers}", $"{cost.Wall:F1}", $"{cost.Cpu:F1}", $"{cost.PeakMegabytes:F0}");
        }

        File.Delete(job[1]);
        return medians;
    }
}
