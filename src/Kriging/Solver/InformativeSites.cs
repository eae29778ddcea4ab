using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The sites that say most about each of a few points, found by the covariance alone and with no order or tree.</summary>
internal static class InformativeSites
{
    /// <summary>Candidates are the most correlated of all the sites, of every eighth, and so on, as in a factor's columns.</summary>
    private const int Scales = 4, BitsPerScale = 3;

    /// <summary>The candidates at each scale, for each pick.</summary>
    private const int Choice = 2;

    private const int SitesPerBlock = 512;

    /// <summary>For each point, up to <paramref name="picks"/> sites by greedy conditional selection, and at least one.</summary>
    public static int[][] Of(FieldProblem problem, PointSet points, int picks, Execution execution)
    {
        int count = problem.Noise.Length;
        KernelSum joint = (problem.Covariance with { Noise = problem.Noise }).Concat(points, null);
        PriorityQueue<int, double>[] best = [.. Enumerable.Range(0, points.Count * Scales).Select(_ => new PriorityQueue<int, double>())];
        MatrixBlock block = joint.CreateBlock();
        for (int first = 0; first < count; first += SitesPerBlock)
        {
            execution.Checkpoint();
            int size = Math.Min(SitesPerBlock, count - first);
            block.Gather([.. Arrays.Indices(size, first), .. Arrays.Indices(points.Count, count)]);
            Offer(block, first, size, best, Choice * picks);
        }

        var selector = new Selector(block);
        return [.. best.Chunk(Scales).Select((queues, point) =>
        {
            int[] candidates = [.. queues.SelectMany(queue => queue.UnorderedItems.Select(item => item.Element)).Distinct().Order()];
            selector.Start([count + point], candidates, picks);
            List<int> chosen = [];
            while (chosen.Count < picks && selector.NextGain > 0)
            {
                chosen.Add(selector.Pick());
            }

            return chosen.Count > 0 ? [.. chosen] : candidates[..1];
        })];
    }

    /// <summary>Each queue keeps the sites of greatest covariance, with the least of them on top.</summary>
    [MethodImpl(Simd.Hot)]
    private static unsafe void Offer(MatrixBlock block, int first, int size, PriorityQueue<int, double>[] best, int kept)
    {
        double* column = stackalloc double[SitesPerBlock];
        for (int point = 0; point < best.Length / Scales; point++)
        {
            block.Column(size + point, 0, Simd.Pad(size), column);
            for (int scale = 0; scale < Scales; scale++)
            {
                PriorityQueue<int, double> queue = best[(point * Scales) + scale];
                double least = double.NegativeInfinity;

                // Each block starts elsewhere, or else a thinned set could hold only one column of a grid or one station.
                int step = 1 << (BitsPerScale * scale), offset = first == 0 ? 0 : (int)(new CounterRandom(0).Bits(first) % (uint)step);
                for (int i = offset; i < size; i += step)
                {
                    if (Math.Abs(column[i]) <= least)
                    {
                        continue;
                    }

                    queue.Enqueue(first + i, Math.Abs(column[i]));
                    if (queue.Count > kept)
                    {
                        queue.TryDequeue(out _, out least);
                    }
                }
            }
        }
    }
}
