using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Geostat.Factorization;

/// <summary>
/// Spends a total of nonzeros on greedy picks. A group's picks do not depend on other groups, so all groups record theirs side by side,
/// and a priority queue then merges the records. That is the global selection of Huan et al. (2023), section 5.4, with one entry in the
/// queue for each group in place of one for each candidate. For an even spread, the queue serves the sparsest columns first.
/// </summary>
internal sealed class PickAllocation : IRowChooser
{
    private const int Lookahead = 16;

    private readonly Supernodes _groups;
    private readonly bool _global;
    private readonly PerWorker<GroupPicker> _pickers;
    private readonly Record[] _records;
    private readonly List<Pick> _picks = [];

    private PickAllocation(Supernodes groups, bool global, PerWorker<GroupPicker> pickers) =>
        (_groups, _global, _pickers, _records) = (groups, global, pickers, new Record[groups.Count]);

    /// <param name="order">The columns.</param>
    /// <param name="groups">Their groups.</param>
    /// <param name="nonzeros">The total to spend.</param>
    /// <param name="capacities">The nonzeros of each group with all its candidates, if known. Fewer groups then have to record twice.</param>
    /// <param name="global">False for an even spread.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="createPicker">Makes a worker's picker.</param>
    public static SparsityPattern Build(ColumnOrder order, Supernodes groups, long nonzeros, long[]? capacities, bool global, Execution execution, Func<GroupPicker> createPicker)
    {
        var allocation = new PickAllocation(groups, global, new PerWorker<GroupPicker>(execution, createPicker));
        long level = EvenLevel(groups, nonzeros, capacities);
        allocation.RecordAll(order.Tour(groups), 1 + (global ? level + (level / 2) : level), execution);
        allocation.Merge(nonzeros, global ? 0 : level, execution);
        return SparsityPattern.Build(order.First, groups, Schedule.Sequential(groups.Members.Length), () => allocation, execution.Silent);
    }

    [MethodImpl(Simd.Hot)]
    public void Choose(int group, ReadOnlySpan<int> members, List<int> rows)
    {
        foreach (Pick pick in CollectionsMarshal.AsSpan(_picks).Slice(_records[group].Start, _records[group].Taken))
        {
            rows.Add(pick.Rank);
        }
    }

    /// <summary>The most nonzeros per column that every group can have. The members of a large group may have more among themselves.</summary>
    private static long EvenLevel(Supernodes groups, long nonzeros, long[]? capacities)
    {
        long Total(long level)
        {
            long total = 0;
            for (int group = 0; group < groups.Count; group++)
            {
                total += Math.Clamp(
                    level * groups[group].Length, PatternBuilder.Triangle(groups[group].Length), capacities?[group] ?? long.MaxValue);
            }

            return total;
        }

        // The records are sized by the level, so it stops at twice the mean even if few groups can use more.
        long low = 0, high = 1 + (2 * nonzeros / groups.Members.Length);
        while (high - low > 1)
        {
            long middle = (low + high) / 2;
            (low, high) = Total(middle) <= nonzeros ? (middle, high) : (low, middle);
        }

        return low;
    }

    private void RecordAll(int[] tour, long level, Execution execution)
    {
        long length = 0;
        for (int group = 0; group < _groups.Count; group++)
        {
            // Most picks condition over half of the members; a group that needs more room records again.
            int members = _groups[group].Length;
            long triangle = PatternBuilder.Triangle(members), room = 1 + Math.Clamp((level * members) - triangle, 0, 2 * level);
            _records[group] = new Record { Start = (int)length, Count = (int)room, Nonzeros = triangle };
            length += room;
        }

        Resize(length);
        execution.ForRanges(_groups.Count, 64, stage: "selection", job: (start, end, worker) =>
        {
            foreach (int group in tour.AsSpan(start..end))
            {
                execution.Checkpoint();
                Fill(group, level * _groups[group].Length, worker);
            }
        });
    }

    private void Resize(long length) => CollectionsMarshal.SetCount(_picks, length <= Array.MaxLength
        ? (int)length
        : throw new InsufficientMemoryException($"The selection has over {Array.MaxLength:N0} picks, which is more than one array holds."));

    private void Fill(int group, long quota, int worker)
    {
        ref Record record = ref _records[group];
        (record.Count, record.HasMore) =
            _pickers[worker].Record(group, _groups[group], quota, CollectionsMarshal.AsSpan(_picks).Slice(record.Start, record.Count));
    }

    /// <summary>Takes every group's picks up to a level that is known to fit, and the rest in the order of the queue.</summary>
    [MethodImpl(Simd.Hot)]
    private void Merge(long left, long level, Execution execution)
    {
        var queue = new PriorityQueue<int, double>(_groups.Count);
        for (int group = 0; group < _groups.Count; group++)
        {
            ref Record record = ref _records[group];
            while (record.Taken < record.Count && NextCost(group) is var cost && record.Nonzeros + cost <= level * _groups[group].Length)
            {
                record.Take(cost);
            }

            left -= record.Nonzeros;
            if (record.IsOpen)
            {
                queue.Enqueue(group, Priority(group));
            }
        }

        while (left > 0 && queue.TryPeek(out int group, out _))
        {
            execution.Checkpoint();
            ref Record record = ref _records[group];
            if (record.Taken == record.Count)
            {
                Extend(group);
            }
            else if (NextCost(group) is var cost && cost <= left)
            {
                record.Take(cost);
                left -= cost;
            }
            else
            {
                (record.Count, record.HasMore) = (record.Taken, false);
            }

            _ = record.IsOpen ? queue.DequeueEnqueue(group, Priority(group)) : queue.Dequeue();
        }
    }

    /// <summary>Records a group's picks again, twice as far.</summary>
    private void Extend(int group)
    {
        ref Record record = ref _records[group];
        (record.Start, record.Count) = (_picks.Count, 2 * record.Count);
        Resize((long)record.Start + record.Count);
        Fill(group, long.MaxValue, worker: 0);
    }

    [MethodImpl(Simd.Inline)]
    private int NextCost(int group) => PatternBuilder.Cost(_groups[group], _picks[_records[group].Start + _records[group].Taken].Rank);

    /// <summary>
    /// The least goes first. For an even spread its whole part is the nonzeros per column after the pick, and the gain breaks ties; a group
    /// whose record is used up then comes last of its level, so it seldom needs more.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private double Priority(int group)
    {
        Record record = _records[group];
        ReadOnlySpan<Pick> ahead = CollectionsMarshal.AsSpan(_picks).Slice(record.Start + record.Taken, record.Count - record.Taken);
        if (_global)
        {
            return ahead.IsEmpty ? double.NegativeInfinity : -BestRun(ahead, _groups[group]);
        }

        (int cost, double gain) = ahead.IsEmpty ? (1, 0) : (NextCost(group), ahead[0].Gain);
        return Math.Ceiling((double)(record.Nonzeros + cost) / _groups[group].Length) - (gain / (1 + gain));
    }

    /// <summary>
    /// The greatest gain per nonzero of a run of the next picks. Under a smooth kernel a weak pick often opens the way to a strong one,
    /// and a queue that saw only the next gain would starve such columns.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static double BestRun(ReadOnlySpan<Pick> ahead, ReadOnlySpan<int> members)
    {
        double gain = 0, nonzeros = 0, best = 0;
        foreach (Pick pick in ahead[..Math.Min(ahead.Length, Lookahead)])
        {
            int cost = PatternBuilder.Cost(members, pick.Rank);
            (gain, nonzeros) = (gain + ((double)pick.Gain * cost), nonzeros + cost);
            best = double.MaxNative(best, gain / nonzeros);
        }

        return best;
    }

    /// <summary>A group's recorded picks, and how many of them it has been given.</summary>
    private struct Record
    {
        public int Start;
        public int Count;
        public int Taken;
        public bool HasMore;
        public long Nonzeros;

        public readonly bool IsOpen => Taken < Count || HasMore;

        public void Take(int cost) => (Taken, Nonzeros) = (Taken + 1, Nonzeros + cost);
    }
}
