using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Geostat.Factorization;

/// <summary>
/// The patterns of Huan et al. (2023), section 6.1. A baseline, the ball or the nearest points, gives every other pattern its groups and
/// its nonzeros.
/// </summary>
internal static class PatternBuilder
{
    /// <summary>For longer columns, counting the candidates beforehand costs less than the selection that it saves.</summary>
    private const int LongColumn = 64;

    /// <param name="matrix">The matrix that the order belongs to.</param>
    /// <param name="order">The columns.</param>
    /// <param name="createBlock">What selection sees, by rank: the matrix, or what its low-rank part leaves.</param>
    /// <param name="options">The kind and the density.</param>
    /// <param name="execution">Where to run.</param>
    public static SparsityPattern Build(
        PositiveDefiniteMatrix matrix, ColumnOrder order, Func<MatrixBlock> createBlock, FactorOptions options, Execution execution)
    {
        (Reach budget, Reach offer) = options.Reaches(matrix);
        Supernodes groups = options.Aggregation is { } ratio
            ? Aggregate(order, budget, ratio, execution)
            : Supernodes.Singletons(order.First, order.Count);
        if (options.Pattern == PatternKind.Ball || (options.Pattern == PatternKind.Nearest && budget.Rho is null))
        {
            return Nearby(order, groups, budget, execution);
        }

        long nonzeros = CountNonzeros(order, groups, budget, execution).Sum();
        if (options.Pattern == PatternKind.Nearest)
        {
            return Nearby(order, groups, NearestWithin(order, groups, nonzeros, execution), execution);
        }

        long[]? capacities = nonzeros > (long)LongColumn * order.Count ? CountNonzeros(order, groups, offer, execution) : null;
        return PickAllocation.Build(order, groups, nonzeros, capacities, options.Pattern == PatternKind.Global, execution, () =>
            new GroupPicker(new NearbyRows(order, offer), matrix.CreateSelector(createBlock())));
    }

    /// <summary>The number of nonzeros that a row adds to a group: one for each member above it.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Cost(ReadOnlySpan<int> members, int rank)
    {
        int cost = 0;
        foreach (int member in members)
        {
            cost += member > rank ? 1 : 0;
        }

        return cost;
    }

    /// <summary>The nonzeros among a group's own members.</summary>
    public static long Triangle(int members) => members * (members + 1L) / 2;

    private static SparsityPattern Nearby(ColumnOrder order, Supernodes groups, Reach reach, Execution execution) =>
        SparsityPattern.Build(order.First, groups, Schedule.Sequential(order.Count), () => new NearbyRows(order, reach), execution);

    /// <summary>The nonzeros that each group has with all its neighbourhood.</summary>
    private static long[] CountNonzeros(ColumnOrder order, Supernodes groups, Reach reach, Execution execution)
    {
        if (reach.Rho is null && groups.Count == order.Count)
        {
            return Array.ConvertAll(groups.Members, rank => 1L + Math.Min(reach.Count, rank - order.Floor));
        }

        var choosers = new PerWorker<NearbyRows>(execution, () => new NearbyRows(order, reach));
        var lists = new PerWorker<List<int>>(execution, () => []);
        int[] tour = order.Tour(groups);
        long[] counts = new long[groups.Count];
        execution.ForRanges(groups.Count, 256, [MethodImpl(Simd.Hot)] (start, end, worker) =>
        {
            List<int> rows = lists[worker];
            foreach (int group in tour.AsSpan(start..end))
            {
                ReadOnlySpan<int> members = groups[group];
                rows.Clear();
                choosers[worker].Choose(group, members, rows);
                long sum = Triangle(members.Length);
                foreach (int rank in CollectionsMarshal.AsSpan(rows))
                {
                    sum += Cost(members, rank);
                }

                counts[group] = sum;
            }
        });
        return counts;
    }

    /// <summary>The most nearest points that every column can have within a total of nonzeros.</summary>
    private static Reach NearestWithin(ColumnOrder order, Supernodes groups, long nonzeros, Execution execution)
    {
        bool Fits(int count) => count < order.Order.Length && CountNonzeros(order, groups, new Reach(count), execution).Sum() <= nonzeros;
        int low = 0, high = (int)(nonzeros / order.Count);
        while (Fits(high))
        {
            (low, high) = (high, 2 * high);
        }

        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = Fits(middle) ? (middle, high) : (low, middle);
        }

        return new Reach(low);
    }

    /// <summary>
    /// The finest column that has no group yet takes the free columns of its neighbourhood whose length scales are within a ratio of
    /// its own (Schäfer, Katzfuss and Owhadi 2021, section 3.2).
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static Supernodes Aggregate(ColumnOrder order, Reach reach, double ratio, Execution execution)
    {
        var nearby = new NearbyRows(order, reach);
        bool[] grouped = new bool[order.Order.Length];
        List<int> starts = [0], members = new(order.Count);
        for (int leader = order.Order.Length - 1; leader >= order.First; leader--)
        {
            if (grouped[leader])
            {
                continue;
            }

            execution.Checkpoint();
            foreach (int rank in nearby.Around(leader))
            {
                if (rank >= order.First && !grouped[rank] && order.Scale(rank) <= ratio * order.Scale(leader))
                {
                    grouped[rank] = true;
                    members.Add(rank);
                }
            }

            CollectionsMarshal.AsSpan(members)[starts[^1]..].Sort();
            members.Add(leader);
            starts.Add(members.Count);
        }

        return new Supernodes([.. starts], [.. members]);
    }
}
