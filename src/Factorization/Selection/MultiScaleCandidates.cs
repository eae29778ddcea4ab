using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Geostat.Factorization;

/// <summary>
/// One worker's candidates for a group. On a satellite track all the nearest points lie on that track, so the nearest
/// points of ever coarser subsets are offered too.
/// </summary>
/// <param name="own">The points that the groups are made of.</param>
/// <param name="initial">The points that they were ordered after, which hold the lower ranks.</param>
internal sealed class MultiScaleCandidates(OrderedPoints own, OrderedPoints? initial)
{
    private readonly int _first = initial?.Count ?? 0;
    private readonly NeighborSearch _search = new();
    private readonly double[] _center = new double[own.Points.Dimension];
    private readonly List<int> _ranks = [];
    private readonly RankSet _seen = new();
    private (int Start, int End) _concurrent;

    /// <summary>Ranks below the last member, without the members. The result is good until the next call.</summary>
    [MethodImpl(Simd.Hot)]
    public Span<int> Find(ReadOnlySpan<int> members, double neighbors)
    {
        int last = Start(members);
        if (initial is null)
        {
            OfferOwn(last, members, neighbors, _center);
        }
        else
        {
            // Away from the observations, prediction points carry each other's variance, and too few of them leave a speckle in the sd.
            bool amongObservations = OfferInitial(initial, members, neighbors) >= neighbors / 2;
            int found = Offer(own, last, (int)((amongObservations ? 0.8 : 1.5) * neighbors) + members.Length, _center);
            CoverEdges(own, last, members, found, 0.15 * neighbors);
        }

        return CollectionsMarshal.AsSpan(_ranks);
    }

    /// <summary>The candidates of a point that comes after all the points.</summary>
    public Span<int> FindAround(ReadOnlySpan<double> point, double neighbors)
    {
        _ranks.Clear();
        _seen.Clear();
        _concurrent = default;
        OfferOwn(own.Count, [], neighbors, point);
        return CollectionsMarshal.AsSpan(_ranks);
    }

    /// <summary>The ranks below the last member that are nearest to the group's centre.</summary>
    public Span<int> FindNearest(ReadOnlySpan<int> members, int count)
    {
        Offer(own, Start(members), count + members.Length - 1, _center);
        if (initial is not null)
        {
            Offer(initial, initial.Count, count, _center);
        }

        Span<int> ranks = CollectionsMarshal.AsSpan(_ranks);
        ranks.Sort((a, b) => (SquaredDistance(a), a).CompareTo((SquaredDistance(b), b)));
        return ranks[..Math.Min(count, ranks.Length)];
    }

    private double SquaredDistance(int rank) => PointSet.SquaredDistance(_center, rank < _first ? initial!.Points[rank] : own.Points[rank - _first]);

    /// <summary>Gives the last member's rank among its own points.</summary>
    private int Start(ReadOnlySpan<int> members)
    {
        _ranks.Clear();
        _seen.Clear();
        Array.Clear(_center);
        foreach (int member in members)
        {
            _seen.Add(member);
            ReadOnlySpan<double> point = own.Points[member - _first];
            for (int axis = 0; axis < point.Length; axis++)
            {
                _center[axis] += point[axis] / members.Length;
            }
        }

        _concurrent = own.Schedule.Concurrent(members[^1] - _first);
        return members[^1] - _first;
    }

    private void OfferOwn(int limit, ReadOnlySpan<int> members, double neighbors, ReadOnlySpan<double> center)
    {
        CoverEdges(own, limit, members, Offer(own, limit, (int)(2 * neighbors) + members.Length, center), 0.4 * neighbors);
        for (int fraction = 4; fraction <= 64; fraction *= 4)
        {
            Offer(own, limit / fraction, (int)(2 * neighbors / 3), center);
        }
    }

    /// <summary>
    /// A prediction point needs every observation within a few of its own length scales. Beside a dense track those are too
    /// many, so the observations are thinned until they fit, and each member gets the nearest of those left out.
    /// </summary>
    /// <returns>The observations within reach, after thinning.</returns>
    private int OfferInitial(OrderedPoints observed, ReadOnlySpan<int> members, double neighbors)
    {
        double radius = 0;
        foreach (int member in members)
        {
            radius = Math.Max(radius, Math.Sqrt(SquaredDistance(member)) + (2 * own.Scales[member - _first]));
        }

        int most = (int)(6 * neighbors), limit = observed.Count, found;
        for (; (found = Offer(observed, limit, most, _center, radius)) == most; limit /= 3)
        {
            for (int i = 0; members.Length > 1 && i < members.Length; i++)
            {
                Offer(observed, limit, (int)(2 * neighbors / Math.Sqrt(members.Length)), own.Points[members[i] - _first]);
            }
        }

        int least = (int)neighbors + (found > 0 ? 3 * (members.Length - 1) : 0), offered = found < least ? Offer(observed, limit, least, _center) : found;
        if (found > 0)
        {
            CoverEdges(observed, limit, members, offered, 0.4 * neighbors);
        }

        int farther = Math.Max((int)(neighbors / 3), found / (limit < observed.Count ? 2 : 4));
        Offer(observed, limit / 3, farther, _center);
        Offer(observed, limit / 9, farther, _center);
        return found;
    }

    /// <summary>
    /// A member near the edge of the search just made has neighbours beyond it. Where the search's density says that its
    /// <paramref name="wanted"/> nearest may be among them, it gets a search of its own.
    /// </summary>
    private void CoverEdges(OrderedPoints points, int limit, ReadOnlySpan<int> members, int found, double wanted)
    {
        double margin = Math.Max(0, 1 - Math.Sqrt(wanted / Math.Max(1, found))), inner = margin * margin * _search.SquaredReach;
        foreach (int member in members)
        {
            if (members.Length > 1 && SquaredDistance(member) > inner)
            {
                Offer(points, limit, (int)wanted + 1, own.Points[member - _first]);
            }
        }
    }

    /// <summary>Adds the nearest points below a rank, and gives how many the search found.</summary>
    [MethodImpl(Simd.Hot)]
    private int Offer(OrderedPoints points, int limit, int count, ReadOnlySpan<double> center, double radius = double.PositiveInfinity)
    {
        ReadOnlySpan<int> found = _search.Nearest(points.TreeBelow(limit), center, count, limit, radius);
        (int offset, (int start, int end)) = points == own ? (_first, _concurrent) : (0, (0, 0));
        foreach (int rank in found)
        {
            if ((rank < start || rank >= end) && _seen.Add(rank + offset))
            {
                _ranks.Add(rank + offset);
            }
        }

        return found.Length;
    }
}
