namespace Geostat.Geo;

/// <summary>The file and row that each point came from.</summary>
/// <param name="files">The files' names.</param>
/// <param name="offsets">For each file, what was added to its row numbers to set them after those of earlier files.</param>
/// <param name="positions">For each point, its row number (from 1) plus its file's offset.</param>
internal sealed class RowOrigins(string[] files, long[] offsets, ReadOnlyMemory<long> positions)
{
    private string[] Files => files;

    private long[] Offsets => offsets;

    private ReadOnlyMemory<long> Positions => positions;

    /// <summary>The origins of tables that are joined in order. Each has at least one point, and its rows ascend.</summary>
    public static RowOrigins Join(RowOrigins[] parts)
    {
        var starts = new List<long>();
        long[] all = GC.AllocateUninitializedArray<long>(parts.Sum(part => part.Positions.Length));
        int next = 0;
        foreach (RowOrigins part in parts)
        {
            long before = next == 0 ? 0 : all[next - 1];
            starts.AddRange(part.Offsets.Select(offset => before + offset));
            foreach (long position in part.Positions.Span)
            {
                all[next++] = before + position;
            }
        }

        return new([.. parts.SelectMany(part => part.Files)], [.. starts], all);
    }

    public string Describe(int index)
    {
        int file = FileIndex(index);
        return $"{files[file]} row {positions.Span[index] - offsets[file]}";
    }

    public string FileOf(int index) => files[FileIndex(index)];

    public RowOrigins Subset(ReadOnlySpan<int> rows) => new(files, offsets, Rows.Gather(positions.Span, rows));

    private int FileIndex(int index) => offsets.AsSpan().LastIndexOfAnyInRange(long.MinValue, positions.Span[index] - 1);
}
