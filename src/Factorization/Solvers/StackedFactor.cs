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

    /// <summary>Eight draws for each rank, kept only while another factor may be stacked on this one.</summary>
    private readonly float[] _draws;

    /// <param name="below">The columns of lower rank; without them, those ranks are known exactly.</param>
    /// <param name="top">The columns to add.</param>
    /// <param name="execution">Where to run.</param>
    public StackedFactor(StackedFactor? below, RankedFactor top, Execution execution)
    {
        (Lower, Upper, Known) = (below?.Upper ?? top, top, below?.Known ?? top.Pattern.First);
        Count = top.Pattern.First + top.Pattern.Count;
        float[] draws = LargePages.Uninitialized<float>(checked(top.Pattern.Count * Draws));
        (_draws, RoughVariances) = (below is null ? draws : [], LargePages.Zeros<float>(Count));
        below?.RoughVariances.CopyTo(RoughVariances, 0);
        new Sweep(top.Pattern.Schedule, (start, end, _) => Estimate(start, end, below?._draws, draws)).CoarseToFine(execution);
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
    private void Estimate(int start, int end, float[]? ofLower, float[] ofUpper)
    {
        var random = new CounterRandom(0);
        (int known, int first) = (Known, Upper.Pattern.First);
        fixed (float* lowerDraws = ofLower, draws = ofUpper)
        {
            for (int rank = first + start; rank < first + end; rank++)
            {
                Upper.Prefetch(Math.Min(rank + RankedFactor.Ahead, first + end - 1));
                ReadOnlySpan<int> rows = Upper.Pattern.ColumnRows(rank);
                ReadOnlySpan<double> values = Upper.Column(rank);
                Vector4 low = default, high = default;
                for (int i = 0; i < rows.Length - 1; i++)
                {
                    if (rows[i] >= known)
                    {
                        var parent = (Vector4*)(rows[i] < first
                            ? lowerDraws + ((long)(rows[i] - known) * Draws)
                            : draws + ((long)(rows[i] - first) * Draws));
                        low += parent[0] * (float)values[i];
                        high += parent[1] * (float)values[i];
                    }
                }

                // The point's own residual is known, so only what its rows pass on is sampled.
                float residual = (float)(1 / values[^1]);
                RoughVariances[rank] = residual * residual * (1 + ((low.LengthSquared() + high.LengthSquared()) / Draws));
                float* own = draws + ((long)(rank - first) * Draws);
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
