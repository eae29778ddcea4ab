using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Geostat.Factorization;

/// <summary>The maximin order of points, searched through k-d trees.</summary>
internal sealed class DistanceOrder(
    int[] order, OrderedPoints own, OrderedPoints? offered) : ColumnOrder(order, own.Scales, offered is not null)
{
    public static DistanceOrder Create(PointSet points, int[] leading, int[] rest, bool offersLeading, int p, Execution execution)
    {
        OrderedPoints? initial = leading.Length == 0 ? null : AsGiven(points.Subset(leading), execution);
        OrderedPoints own = MaximinOrdering.Order(initial is null ? points : points.Subset(rest), p, initial, execution);
        return new DistanceOrder([.. leading, .. rest.Take(own.Order)], own, offersLeading ? initial : null);
    }

    public override INeighborFinder CreateFinder() => new Finder(First, own, offered);

    /// <summary>The groups in the order in which the tree's leaves hold their last members.</summary>
    [MethodImpl(Simd.Hot)]
    public override int[] Tour(Supernodes groups)
    {
        int[] led = new int[Count], tour = new int[groups.Count];
        for (int group = 0; group < groups.Count; group++)
        {
            led[groups[group][^1] - First] = group + 1;
        }

        for (int slot = 0, next = 0; slot < Count; slot++)
        {
            if (led[own.Tree.Label(slot)] is > 0 and int number)
            {
                tour[next++] = number - 1;
            }
        }

        return tour;
    }

    private static OrderedPoints AsGiven(PointSet points, Execution execution) =>
        new(points, new KdTree(points, points.Count, execution), Arrays.Indices(points.Count), new double[points.Count], Schedule.Sequential(points.Count), execution);

    private sealed class Finder(int first, OrderedPoints own, OrderedPoints? offered) : INeighborFinder
    {
        private readonly NeighborSearch _search = new();
        private readonly List<int> _ranks = [];
        private readonly List<double> _distances = [];

        [MethodImpl(Simd.Hot)]
        public ReadOnlySpan<int> Find(int rank, int limit, int count, double radius)
        {
            ReadOnlySpan<double> point = own.Points[rank - first];
            ReadOnlySpan<int> found = _search.Nearest(own.TreeBelow(limit - first), point, count, limit - first, radius);
            return first == 0 ? found : WithLeading(found, point, count, radius);
        }

        private ReadOnlySpan<int> WithLeading(ReadOnlySpan<int> found, ReadOnlySpan<double> point, int count, double radius)
        {
            _ranks.Clear();
            foreach (int rank in found)
            {
                _ranks.Add(first + rank);
            }

            if (offered is not null)
            {
                _ranks.AddRange(_search.Nearest(offered.Tree, point, count, radius: radius));
            }

            Span<int> ranks = CollectionsMarshal.AsSpan(_ranks);
            if (ranks.Length <= count)
            {
                return ranks;
            }

            _distances.Clear();
            foreach (int rank in ranks)
            {
                _distances.Add(PointSet.SquaredDistance(point, rank < first ? offered!.Points[rank] : own.Points[rank - first]));
            }

            CollectionsMarshal.AsSpan(_distances).Sort(ranks);
            return ranks[..count];
        }
    }
}
