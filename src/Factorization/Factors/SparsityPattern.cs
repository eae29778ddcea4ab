using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Geostat.Factorization;

/// <summary>One worker's way to choose the rows of a group.</summary>
internal interface IRowChooser
{
    /// <summary>Appends distinct ranks, in any order, that are below the last member and are no members.</summary>
    void Choose(int group, ReadOnlySpan<int> members, List<int> rows);
}

/// <summary>Where a column's rows and values start. Its last entry is the diagonal.</summary>
internal readonly record struct ColumnLayout(int RowStart, int ValueStart, int Length);

/// <summary>An entry of <see cref="SparsityPattern.Rows"/>, and the group whose list it is in.</summary>
internal readonly record struct RowUse(int Entry, int Group);

/// <summary>
/// The nonzeros of the columns from rank <see cref="First"/> on. A group stores one ascending list of rows, its members
/// among them, and a member's column is that list up to itself.
/// </summary>
internal sealed class SparsityPattern
{
    private const int GroupsPerJob = 32;

    private (int[] Starts, RowUse[] Uses)? _transpose;

    private SparsityPattern(int first, Supernodes groups, int[] groupStarts, int[] rows, Schedule schedule)
    {
        (First, Groups, GroupStarts, Rows, Schedule) = (first, groups, groupStarts, rows, schedule);
        Columns = LargePages.Zeros<ColumnLayout>(groups.Members.Length);
        long values = 0;
        for (int group = 0; group < groups.Count; group++)
        {
            int entry = groupStarts[group];
            foreach (int member in groups[group])
            {
                while (rows[entry] != member)
                {
                    entry++;
                }

                Columns[member - first] = new ColumnLayout(groupStarts[group], (int)values, entry - groupStarts[group] + 1);
                values += entry - groupStarts[group] + 1;
            }
        }

        NonzeroCount = Addressable(values);
    }

    /// <summary>The rank of the first column. Rows below it belong to an initial set.</summary>
    public int First { get; }

    public int Count => Columns.Length;

    public int NonzeroCount { get; }

    public Supernodes Groups { get; }

    /// <summary>Where each group's list starts in <see cref="Rows"/>, then the end.</summary>
    public int[] GroupStarts { get; }

    public int[] Rows { get; }

    /// <summary>By rank less <see cref="First"/>, as is the <see cref="Schedule"/>.</summary>
    public ColumnLayout[] Columns { get; }

    public Schedule Schedule { get; }

    /// <summary>For each column, the places where its rank stands as a row: column j has <c>Uses[Starts[j]..Starts[j + 1]]</c>.</summary>
    public (int[] Starts, RowUse[] Uses) Transpose
    {
        get
        {
            lock (Columns)
            {
                return _transpose ??= FindUses();
            }
        }
    }

    /// <summary>Chooses every group's rows. No group may span two chunks, and no row may lie in a concurrent chunk.</summary>
    public static SparsityPattern Build(int first, Supernodes groups, Schedule schedule, Func<IRowChooser> createChooser, Execution execution)
    {
        var choosers = new PerWorker<IRowChooser>(execution, createChooser);
        var lists = new PerWorker<List<int>>(execution, () => []);
        int[] starts = new int[groups.Count + 1];
        int[][] parts = new int[(groups.Count + GroupsPerJob - 1) / GroupsPerJob][];
        execution.ForRanges(groups.Count, GroupsPerJob, stage: "selection", job: (start, end, worker) =>
        {
            List<int> rows = lists[worker];
            rows.Clear();
            for (int group = start; group < end; group++)
            {
                execution.Checkpoint();
                int before = rows.Count;
                choosers[worker].Choose(group, groups[group], rows);
                rows.AddRange(groups[group]);
                CollectionsMarshal.AsSpan(rows)[before..].Sort();
                starts[group + 1] = rows.Count - before;
            }

            parts[start / GroupsPerJob] = [.. rows];
        });

        for (int group = 0; group < groups.Count; group++)
        {
            starts[group + 1] = Addressable((long)starts[group] + starts[group + 1]);
        }

        int[] all = LargePages.Uninitialized<int>(starts[^1]);
        execution.ForRanges(parts.Length, 256, (start, end, _) =>
        {
            for (int part = start; part < end; part++)
            {
                parts[part].CopyTo(all, starts[part * GroupsPerJob]);
            }
        });
        return new SparsityPattern(first, groups, starts, all, schedule);
    }

    /// <summary>The whole triangle, as one group. Its factor is exact.</summary>
    public static SparsityPattern Full(int count)
    {
        int[] ranks = Arrays.Indices(count);
        return new SparsityPattern(0, new Supernodes([0, count], ranks), [0, count], ranks, Schedule.Sequential(count));
    }

    /// <summary>Frees the memory of <see cref="Transpose"/> until it is next asked for.</summary>
    public void ForgetTranspose()
    {
        lock (Columns)
        {
            _transpose = null;
        }
    }

    public ReadOnlySpan<int> GroupRows(int group) => Rows.AsSpan(GroupStarts[group], GroupStarts[group + 1] - GroupStarts[group]);

    [MethodImpl(Simd.Inline)]
    public ReadOnlySpan<int> ColumnRows(int rank) => Rows.AsSpan(Columns[rank - First].RowStart, Columns[rank - First].Length);

    /// <summary>Writes the places of the first members in their group's rows, as many as fit, and gives their number.</summary>
    public int Places(ReadOnlySpan<int> members, Span<int> places)
    {
        int count = Math.Min(members.Length, places.Length);
        for (int i = 0; i < count; i++)
        {
            places[i] = Columns[members[i] - First].Length - 1;
        }

        return count;
    }

    private static int Addressable(long count) => count < Array.MaxLength - Simd.Tile
        ? (int)count
        : throw new InsufficientMemoryException($"The factor has over {Array.MaxLength:N0} nonzeros, which is more than one array holds.");

    private (int[] Starts, RowUse[] Uses) FindUses()
    {
        int[] starts = new int[Count + 2];
        foreach (int row in Rows)
        {
            if (row >= First)
            {
                starts[row - First + 2]++;
            }
        }

        for (int j = 2; j < starts.Length; j++)
        {
            starts[j] += starts[j - 1];
        }

        var uses = LargePages.Uninitialized<RowUse>(starts[^1]);
        for (int group = 0; group < Groups.Count; group++)
        {
            for (int entry = GroupStarts[group]; entry < GroupStarts[group + 1]; entry++)
            {
                if (Rows[entry] >= First)
                {
                    uses[starts[Rows[entry] - First + 1]++] = new RowUse(entry, group);
                }
            }
        }

        return (starts, uses);
    }
}
