using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>How cells are wanted.</summary>
internal enum CellType
{
    Number,

    /// <summary>A number that may be written in degrees, minutes and seconds.</summary>
    Coordinate,
    WholeNumber,
    Text,

    /// <summary>Seconds since 1970 UTC.</summary>
    Time,

    /// <summary>Seconds since midnight.</summary>
    Clock,
}

/// <summary>A column to read, and how.</summary>
internal sealed record Request(SourceColumn Column, CellType Type)
{
    // Written out because the generated members would have the runtime compile a comparer for the enum at start-up.
    public bool Equals(Request? other) => other is not null && Column == other.Column && Type == other.Type;

    public override int GetHashCode() => Column.GetHashCode();

    /// <summary>A column as it stands, to be carried to an output. Dates written as text stay text.</summary>
    public static Request Verbatim(SourceColumn column) => new(column, column.Kind switch
    {
        ColumnKind.Number => CellType.Number,
        ColumnKind.WholeNumber => CellType.WholeNumber,
        ColumnKind.Time when !column.IsText => CellType.Time,
        _ => CellType.Text,
    });
}

/// <summary>A run of rows, in buffers that the source fills again for the next run.</summary>
internal sealed class Batch
{
    public Batch(IReadOnlyList<Request> requests, TableSource source, long? rows = null)
    {
        // About the same memory however many columns are read.
        Capacity = (int)Math.Clamp(Math.Min((1 << 20) / (requests.Count + 1), rows ?? int.MaxValue), 16, 8192);
        RowNumbers = new long[Capacity];
        Cells = new Cells[requests.Count];
        for (int i = 0; i < Cells.Length; i++)
        {
            Cells[i] = new(requests[i], Capacity, source);
        }
    }

    /// <summary>Other cells for the rows that <paramref name="rows"/> holds.</summary>
    public Batch(Batch rows, Cells[] cells) => (Capacity, RowNumbers, Cells) = (rows.Capacity, rows.RowNumbers, cells);

    public int Capacity { get; }

    public int Count { get; set; }

    /// <summary>What messages call each row: its line in a text file, or else its place from 1.</summary>
    public long[] RowNumbers { get; }

    /// <summary>One for each request.</summary>
    public Cells[] Cells { get; }

    /// <summary>Starts a run of rows that follow <paramref name="before"/> others.</summary>
    public void Reset(long before = 0, int count = 0)
    {
        Count = count;
        for (int row = 0; row < count; row++)
        {
            RowNumbers[row] = before + row + 1;
        }

        foreach (Cells cells in Cells)
        {
            cells.Unreadable = null;
        }
    }
}
