using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Doubles = Geostat.Factorization.NativeLanes<double>;

namespace Geostat.Factorization;

/// <summary>A row that a group would take, and what it gains for each nonzero that it adds.</summary>
internal readonly record struct Pick(int Rank, float Gain);

/// <summary>One worker's greedy picks for a group, by gain per nonzero (Huan et al. 2023, section 5.4.2).</summary>
internal sealed unsafe class GroupPicker(IRowChooser offer, Selector selector)
{
    /// <summary>A smaller gain is rounding error.</summary>
    public const double LeastGain = 1e-14;

    private readonly List<int> _offered = [];
    private int[] _sorted = [];

    /// <summary>The candidates that add c nonzeros start at <c>_starts[c]</c> and end at <c>_starts[c + 1]</c>.</summary>
    private int[] _starts = [];

    /// <summary>
    /// Writes the picks that fit in a quota of nonzeros and one more, as far as there is room. The sequence does not depend on the quota.
    /// </summary>
    /// <returns>The number written, and whether the group could go on.</returns>
    [MethodImpl(Simd.Hot)]
    public (int Count, bool HasMore) Record(int group, ReadOnlySpan<int> members, long quota, Span<Pick> picks)
    {
        _offered.Clear();
        offer.Choose(group, members, _offered);
        ReadOnlySpan<int> candidates = members.Length == 1 ? CollectionsMarshal.AsSpan(_offered) : SortByCost(members);
        selector.Start(members, candidates, picks.Length);
        long nonzeros = PatternBuilder.Triangle(members.Length);
        for (int count = 0; ; selector.Pick())
        {
            (double gain, int cost) = members.Length == 1 ? (selector.NextGain, 1) : ChooseNext(members.Length);
            if (!(gain > LeastGain))
            {
                return (count, false);
            }

            picks[count++] = new Pick(candidates[selector.Next], (float)gain);
            if ((nonzeros += cost) > quota || count == picks.Length)
            {
                return (count, count < candidates.Length);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static double Least(double* values, int count)
    {
        double least = 1;
        if (count < Doubles.Count)
        {
            for (int i = 0; i < count; i++)
            {
                least = double.MinNative(values[i], least);
            }

            return least;
        }

        Doubles lanes = Doubles.Min(Doubles.Load(values + count - Doubles.Count), Doubles.All(least));
        for (int i = 0; i + Doubles.Count < count; i += Doubles.Count)
        {
            lanes = Doubles.Min(Doubles.Load(values + i), lanes);
        }

        return -Doubles.Largest(default(Doubles) - lanes);
    }

    [MethodImpl(Simd.Hot)]
    private ReadOnlySpan<int> SortByCost(ReadOnlySpan<int> members)
    {
        ReadOnlySpan<int> offered = CollectionsMarshal.AsSpan(_offered);
        _sorted = _sorted.Length < offered.Length ? new int[2 * offered.Length] : _sorted;
        _starts = _starts.Length < members.Length + 3 ? new int[2 * (members.Length + 3)] : _starts;
        Span<int> starts = _starts.AsSpan(0, members.Length + 3);
        starts.Clear();
        foreach (int rank in offered)
        {
            starts[PatternBuilder.Cost(members, rank) + 2]++;
        }

        for (int cost = 2; cost < starts.Length; cost++)
        {
            starts[cost] += starts[cost - 1];
        }

        foreach (int rank in offered)
        {
            _sorted[starts[PatternBuilder.Cost(members, rank) + 1]++] = rank;
        }

        return _sorted.AsSpan(0, offered.Length);
    }

    /// <summary>
    /// Makes the candidate of the greatest gain per nonzero the next pick. It is the best of its cost, so only those are compared.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (double Gain, int Cost) ChooseNext(int members)
    {
        (double best, double bestRatio, int bestCost) = (0, 1, 0);
        fixed (double* ratios = selector.Ratios)
        {
            for (int cost = members; cost >= 1; cost--)
            {
                // The gain −log r is at most (1 − r) / r, which saves most logarithms.
                double ratio = Least(ratios + _starts[cost], _starts[cost + 1] - _starts[cost]);
                if (1 - ratio > best * cost * ratio && -Math.Log(ratio) / cost is var gain && gain > best)
                {
                    (best, bestRatio, bestCost) = (gain, ratio, cost);
                }
            }

            for (int place = _starts[bestCost]; bestCost > 0; place++)
            {
                if (ratios[place] == bestRatio)
                {
                    selector.Next = place;
                    break;
                }
            }
        }

        return (best, bestCost);
    }
}
