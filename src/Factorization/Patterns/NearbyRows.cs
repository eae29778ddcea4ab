using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// A column's neighbourhood: its <paramref name="Count"/> nearest coarser points, within <paramref name="Rho"/> length scales if that is
/// given.
/// </summary>
internal readonly record struct Reach(int Count, double? Rho = null);

/// <summary>Chooses the union of the members' neighbourhoods.</summary>
internal sealed class NearbyRows(ColumnOrder order, Reach reach) : IRowChooser
{
    /// <summary>On a regular grid points lie exactly on the edge of the ball, and rounding must not decide about them.</summary>
    private const double Edge = 1 + 1e-12;

    private readonly INeighborFinder _finder = order.CreateFinder();
    private readonly RankSet _seen = new();

    [MethodImpl(Simd.Hot)]
    public void Choose(int group, ReadOnlySpan<int> members, List<int> rows)
    {
        if (members.Length == 1)
        {
            rows.AddRange(Around(members[0]));
            return;
        }

        _seen.Clear();
        foreach (int member in members)
        {
            _seen.Add(member);
        }

        foreach (int member in members)
        {
            foreach (int rank in Around(member))
            {
                if (_seen.Add(rank))
                {
                    rows.Add(rank);
                }
            }
        }
    }

    /// <summary>One column's neighbourhood, good until the next call.</summary>
    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<int> Around(int rank) =>
        _finder.Find(rank, rank, reach.Count, reach.Rho is { } rho ? rho * order.Scale(rank) * Edge : double.PositiveInfinity);
}
