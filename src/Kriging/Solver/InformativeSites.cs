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

    /// <summary>The points of a job share the gathering of each block.</summary>
    private const int PointsPerJob = 6;

    /// <summary>For each point, up to <paramref name="picks"/> sites by greedy conditional selection, and at least one.</summary>
    public static int[][] Of(FieldProblem problem, PointSet points, int picks, Execution execution)
    {
        int count = problem.Noise.Length;
        KernelSum joint = (problem.Covariance with { Noise = problem.Noise }).Concat(points, null);
        int[][] chosen = new int[points.Count][];
        execution.ForRanges(points.Count, PointsPerJob, (start, end, _) =>
        {
            Strongest[] best = Array.ConvertAll(new int[(end - start) * Scales], _ => new Strongest(Choice * picks));
            MatrixBlock block = joint.CreateBlock();
            for (int first = 0; first < count; first += SitesPerBlock)
            {
                execution.Checkpoint();
                Offer(block, first, Math.Min(SitesPerBlock, count - first), count + start, best);
            }

            var selector = new Selector(block);
            for (int point = start; point < end; point++)
            {
                int[] candidates = [.. best.Skip((point - start) * Scales).Take(Scales).SelectMany(one => one.Sites()).Distinct()];
                Array.Sort(candidates);
                selector.Start([count + point], candidates, picks);
                List<int> own = [];
                while (own.Count < picks && selector.NextGain > 0)
                {
                    own.Add(selector.Pick());
                }

                chosen[point] = own.Count > 0 ? [.. own] : candidates[..1];
            }
        });
        return chosen;
    }

    /// <summary>Offers a block of sites to each point, at each scale.</summary>
    [MethodImpl(Simd.Hot)]
    private static unsafe void Offer(MatrixBlock block, int first, int size, int firstPoint, Strongest[] best)
    {
        Span<int> rows = stackalloc int[size + (best.Length / Scales)];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = i < size ? first + i : firstPoint + i - size;
        }

        block.Gather(rows);
        double* column = stackalloc double[SitesPerBlock];
        for (int point = 0; point < best.Length / Scales; point++)
        {
            block.Column(size + point, 0, Simd.Pad(size), column);
            for (int scale = 0; scale < Scales; scale++)
            {
                // Each block starts elsewhere, or else a thinned set could hold only one column of a grid or one station.
                int step = 1 << (BitsPerScale * scale), offset = first == 0 ? 0 : (int)(new CounterRandom(0).Bits(first) % (uint)step);
                Strongest own = best[(point * Scales) + scale];
                for (int i = offset; i < size; i += step)
                {
                    own.Offer(first + i, column[i]);
                }
            }
        }
    }

    /// <summary>Keeps the sites whose covariance is greatest in size. It collects keys, and now and then drops the weakest.</summary>
    private sealed unsafe class Strongest(int kept)
    {
        private readonly ulong[] _keys = new ulong[4 * kept];
        private ulong _bound = ulong.MaxValue;
        private int _count;

        [MethodImpl(Simd.Inline)]
        public void Offer(int site, double covariance)
        {
            // The high half of the size, turned over so that the strongest is the least, lies above the site.
            ulong key = (~BitConverter.DoubleToUInt64Bits(Math.Abs(covariance)) & ~(ulong)uint.MaxValue) | (uint)site;
            if (key < _bound)
            {
                _keys[_count++] = key;
                if (_count == _keys.Length)
                {
                    Trim();
                }
            }
        }

        public int[] Sites()
        {
            Trim();
            return Array.ConvertAll(_keys[.._count], key => (int)(uint)key);
        }

        private void Trim()
        {
            if (_count > kept)
            {
                fixed (ulong* keys = _keys)
                {
                    QuickSelect.Place(keys, _count, kept - 1);
                }

                (_count, _bound) = (kept, _keys[kept - 1]);
            }
        }
    }
}
