using System.Numerics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Benchmarks;

/// <summary>How near selection comes to the peak of one core, in the singles that it mostly uses and in doubles.</summary>
internal static class SelectionBenchmark
{
    private const int Chains = 12;

    /// <summary>A shared core's speed drifts, so the peak and the selection take short turns.</summary>
    private const int Turns = 41;

    public static void Run(string[] arguments)
    {
        Show<float>("singles");
        Show<double>("doubles");
    }

    private static void Show<TNumber>(string name)
        where TNumber : unmanaged, IBinaryFloatingPointIeee754<TNumber>
    {
        (double peak, double rate) = Enumerable.Range(0, Turns)
            .Select(_ => (Peak: Simd.Wide ? Peak<WideLanes<TNumber>>() : Peak<NativeLanes<TNumber>>(), Rate: SelectionRate<TNumber>()))
            .OrderBy(turn => turn.Rate / turn.Peak).ElementAt(Turns / 2);
        Console.WriteLine(
            $"In {name}, one core's peak is {peak / 1e9:F0} GFLOP/s. Selection runs at {rate / 1e9:F0}, or {100 * rate / peak:F0}% of it.");
    }

    private static double Peak<T>()
        where T : unmanaged, ILanes<T>
    {
        const int steps = 10_000_000;
        return 2.0 * Chains * T.Count * steps / Bench.Time(() => MultiplyAndAdd<T>(steps)).Wall;
    }

    /// <summary>Independent chains hide the instruction's latency. A call would push them out of the registers.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static T MultiplyAndAdd<T>(int steps)
        where T : unmanaged, ILanes<T>
    {
        T step = T.All(1e-9), a = T.All(1), b = a + a, c = b + a, d = c + a, e = d + a, f = e + a;
        T g = f + a, h = g + a, i = h + a, j = i + a, k = j + a, l = k + a;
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
    private static double SelectionRate<TNumber>()
        where TNumber : unmanaged, IBinaryFloatingPointIeee754<TNumber>
    {
        const int targets = 8, candidates = 120, picks = 40, rounds = 2000;
        var random = new CounterRandom(3);
        var points = new PointSet([.. Enumerable.Range(0, 2 * (targets + candidates)).Select(i => random.Uniform(i))], 2);
        var selector = new Selector<TNumber>(new KernelSum(points, [KernelTerm.Isotropic(Kernel.Exponential, 1, 1, 2)]).CreateBlock());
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
}
