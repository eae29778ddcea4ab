using Geostat.Factorization;

namespace Geostat.Benchmarks;

/// <summary>The experiments of docs/experiments.md. Each prints its tables and draws its figures into docs/figures.</summary>
internal static class Experiments
{
    private static readonly (string Name, Action Run)[] All =
    [
        ("grid", GridExperiment.Run),
        ("regression", RegressionExperiment.Run),
        ("preconditioner", PreconditionerExperiment.Run),
        ("digits", DigitsExperiment.Run),
        ("recovery", RecoveryExperiment.Run),
        ("nystrom", NystromExperiment.Run),
        ("nystrom-kriging", NystromKrigingExperiment.Run),
    ];

    /// <summary>Timed work runs on one thread.</summary>
    public static Execution OneThread { get; } = new() { Threads = 1 };

    /// <summary>The four kinds of pattern, then the same with aggregation.</summary>
    public static (string Name, FactorOptions Options)[] Patterns { get; } =
    [
        .. from aggregation in new double?[] { null, 1.5 }
           from kind in new[] { ("ball", PatternKind.Ball), ("knn", PatternKind.Nearest), ("select", PatternKind.Select), ("global", PatternKind.Global) }
           select (kind.Item1 + (aggregation is null ? "" : ", aggregated"), new FactorOptions { Pattern = kind.Item2, Aggregation = aggregation }),
    ];

    public static void Run(string[] names)
    {
        if (names.Except(All.Select(experiment => experiment.Name)).FirstOrDefault() is { } unknown)
        {
            throw new SkippedException($"'{unknown}' is none of {string.Join(", ", All.Select(experiment => experiment.Name))}.");
        }

        foreach ((string name, Action run) in All.Where(experiment => names.Length == 0 || names.Contains(experiment.Name)))
        {
            Console.WriteLine($"\n## {name}");
            try
            {
                Console.WriteLine($"\n{Bench.Time(run).Cpu:F0} CPU s");
            }
            catch (SkippedException skipped)
            {
                Console.WriteLine($"Skipped: {skipped.Message}");
            }
        }
    }

    /// <summary>The result of some work, and the least CPU time of several runs.</summary>
    public static (T Result, double Seconds) Timed<T>(Func<T> work, int runs = 1)
    {
        T result = default!;
        double seconds = Enumerable.Range(0, runs).Min(_ => Bench.Time(() => result = work()).Cpu);
        return (result, seconds);
    }

    public static PointSet UniformPoints(int count, int dimension, int seed)
    {
        var random = new CounterRandom(seed);
        return new PointSet([.. Enumerable.Range(0, count * dimension).Select(index => random.Uniform(index))], dimension);
    }

    public static double[] Normals(int count, int seed)
    {
        var random = new CounterRandom(seed);
        return [.. Enumerable.Range(0, count).Select(index => random.Normal(index))];
    }

    public static int[] Shuffled(int count, int seed)
    {
        var random = new CounterRandom(seed);
        return [.. Enumerable.Range(0, count).OrderBy(index => random.Bits(index))];
    }
}
