using System.Numerics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// The factor of a posterior: the columns of the observations, then those of the prediction points. It keeps a rough
/// variance of every point, which tells <see cref="VarianceWalk{TNumber}"/> where it may stop.
/// </summary>
internal sealed unsafe class StackedFactor
{
    /// <summary>Half a cache line of singles. A threshold needs a variance only to a factor of two.</summary>
    private const int Draws = 8;

    /// <summary>Eight draws for each rank from <see cref="Known"/> on.</summary>
    private readonly float[] _draws;

    /// <param name="below">The columns of lower rank; without them, those ranks are known exactly.</param>
    /// <param name="top">The columns to add.</param>
    /// <param name="execution">Where to run.</param>
    public StackedFactor(StackedFactor? below, RankedFactor top, Execution execution)
    {
        (Lower, Upper, Known) = (below?.Upper ?? top, top, below?.Known ?? top.Pattern.First);
        Count = top.Pattern.First + top.Pattern.Count;
        (_draws, RoughVariances) = (LargePages.Zeros<float>((long)(Count - Known) * Draws), LargePages.Zeros<float>(Count));
        execution.ForRanges(
            below?._draws.Length ?? 0, 1 << 20, (start, end, _) => Array.Copy(below!._draws, start, _draws, start, end - start));
        below?.RoughVariances.CopyTo(RoughVariances, 0);
        new Sweep(top.Pattern.Schedule, (start, end, _) => Estimate(start, end)).CoarseToFine(execution);
    }

    public RankedFactor Lower { get; }

    public RankedFactor Upper { get; }

    /// <summary>The ranks below this have no variance.</summary>
    public int Known { get; }

    public int Count { get; }

    /// <summary>By rank, unbiased, and each good to about 50%.</summary>
    public float[] RoughVariances { get; }

    [MethodImpl(Simd.Inline)]
    public RankedFactor Holding(int rank) => rank < Upper.Pattern.First ? Lower : Upper;

    /// <summary>Draws with random signs in place of normals, which have the same covariance.</summary>
    [MethodImpl(Simd.Hot)]
    private void Estimate(int start, int end)
    {
        var random = new CounterRandom(0);
        fixed (float* draws = _draws)
        {
            for (int rank = Upper.Pattern.First + start; rank < Upper.Pattern.First + end; rank++)
            {
                ReadOnlySpan<int> rows = Upper.Pattern.ColumnRows(rank);
                ReadOnlySpan<double> values = Upper.Column(rank);
                Vector4 low = default, high = default;
                for (int i = 0; i < rows.Length - 1; i++)
                {
                    if (rows[i] >= Known)
                    {
                        var parent = (Vector4*)(draws + ((long)(rows[i] - Known) * Draws));
                        low += parent[0] * (float)values[i];
                        high += parent[1] * (float)values[i];
                    }
                }

                // The point's own residual is known, so only what its rows pass on is sampled.
                float residual = (float)(1 / values[^1]);
                RoughVariances[rank] = residual * residual * (1 + ((low.LengthSquared() + high.LengthSquared()) / Draws));
                float* own = draws + ((long)(rank - Known) * Draws);
                ((Vector4*)own)[0] = low;
                ((Vector4*)own)[1] = high;
                ulong signs = random.Bits(rank);
                for (int k = 0; k < Draws; k++)
                {
                    own[k] = ((((long)(signs >> k) & 1) * 2) - 1 - own[k]) * residual;
                }
            }
        }
    }
}
