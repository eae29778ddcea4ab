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
    // Counts are multiples of the neighbours. Selection costs the candidates times the square of the picks, so each search offers
    // only about twice what is likely to be picked from it.

    /// <summary>A site's nearest coarser sites.</summary>
    private const double NearestSites = 2;

    /// <summary>
    /// A site also looks among the coarsest 1/4, 1/16 and 1/64 of those. Each step doubles the distance that a search spans in a plane.
    /// </summary>
    private const int SiteThinning = 4, MostSiteThinning = 64;

    /// <summary>
    /// A target's nearest coarser targets. Away from the observations, targets carry each other's variance, and too few of them
    /// leave a speckle in the sd.
    /// </summary>
    private const double TargetsAmongSites = 0.8, TargetsInGaps = 1.5;

    /// <summary>Each member is sure of so many of its own nearest sites and targets, however near the group's edge it lies.</summary>
    private const double SitesOfMember = 0.4, TargetsOfMember = 0.15;

    /// <summary>A target needs every site within this many of its length scales, which is about as far as its coarser neighbours lie.</summary>
    private const double ScalesOfReach = 2;

    /// <summary>Sites within that reach are thinned to their coarsest third, again and again, until they are fewer than this.</summary>
    private const double MostSitesInReach = 6;

    private const int ReachThinning = 3;

    /// <summary>Each further member of a group among sites widens the ring of sites about it by about this many points.</summary>
    private const int SitesOfFurtherMember = 3;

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
            bool amongObservations = OfferInitial(initial, members, neighbors) >= neighbors / 2;

            // The neighbours count points of all the variables, and targets are of one.
            double places = neighbors / initial.PointsPerPlace;
            int wanted = (int)((amongObservations ? TargetsAmongSites : TargetsInGaps) * places);
            int found = Offer(own, last, wanted + members.Length, _center);
            CoverEdges(own, last, members, found, TargetsOfMember * places);
            OfferLeading(initial, initial.Count, neighbors, _center);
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

    private double SquaredDistance(int rank) =>
        PointSet.SquaredDistance(_center, rank < _first ? initial!.Points[rank] : own.Points[rank - _first]);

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
        int found = Offer(own, limit, (int)(NearestSites * neighbors) + members.Length, center);
        CoverEdges(own, limit, members, found, SitesOfMember * neighbors);
        for (int fraction = SiteThinning; fraction <= MostSiteThinning; fraction *= SiteThinning)
        {
            // The three thinned searches together offer as many as the first.
            Offer(own, limit / fraction, (int)(NearestSites * neighbors / 3), center);
        }

        OfferLeading(own, limit, neighbors, center);
    }

    /// <summary>Where other variables outnumber the mapped one, its points get a search of their own.</summary>
    private void OfferLeading(OrderedPoints points, int limit, double neighbors, ReadOnlySpan<double> center)
    {
        if (points.Leading is (_, int count) && 3 * count < 2 * limit)
        {
            Offer(points, count, (int)neighbors, center);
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
            radius = Math.Max(radius, Math.Sqrt(SquaredDistance(member)) + (ScalesOfReach * own.Scales[member - _first]));
        }

        int most = (int)(MostSitesInReach * neighbors), limit = observed.Count, found;
        for (; (found = Offer(observed, limit, most, _center, radius)) == most; limit /= ReachThinning)
        {
            for (int i = 0; members.Length > 1 && i < members.Length; i++)
            {
                Offer(observed, limit, (int)(NearestSites * neighbors / Math.Sqrt(members.Length)), own.Points[members[i] - _first]);
            }
        }

        int least = (int)neighbors + (found > 0 ? SitesOfFurtherMember * (members.Length - 1) : 0);
        int offered = found < least ? Offer(observed, limit, least, _center) : found;
        if (found > 0)
        {
            CoverEdges(observed, limit, members, offered, SitesOfMember * neighbors);
        }

        // Two coarser rings carry the field beyond the reach. After thinning they must be fuller, since the sites are then lopsided.
        int farther = Math.Max((int)(neighbors / 3), found / (limit < observed.Count ? 2 : 4));
        Offer(observed, limit / ReachThinning, farther, _center);
        Offer(observed, limit / (ReachThinning * ReachThinning), farther, _center);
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
    private int Offer(
        OrderedPoints points, int limit, int count, ReadOnlySpan<double> center, double radius = double.PositiveInfinity)
    {
        ReadOnlySpan<int> found = _search.Nearest(points.TreeBelow(limit), center, count, limit, radius);

        // Ranks of chunks that run beside this one are not ready when a sweep reaches it, so no column may depend on them.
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
