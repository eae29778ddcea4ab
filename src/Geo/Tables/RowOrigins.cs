namespace Geostat.Geo;

/// <summary>The file and row that each point came from.</summary>
/// <param name="files">The files' names.</param>
/// <param name="offsets">For each file, what was added to its row numbers to set them after those of earlier files.</param>
/// <param name="positions">For each point, its row number (from 1) plus its file's offset.</param>
internal sealed class RowOrigins(string[] files, long[] offsets, ReadOnlyMemory<long> positions)
{
    public string Describe(int index)
    {
        long position = positions.Span[index];
        int file = Array.FindLastIndex(offsets, offset => offset < position);
        return $"{files[file]} row {position - offsets[file]}";
    }

    public RowOrigins Subset(ReadOnlySpan<int> rows) => new(files, offsets, Rows.Gather(positions.Span, rows));
}
