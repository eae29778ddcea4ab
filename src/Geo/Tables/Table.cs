namespace Geostat.Geo;

/// <summary>Named columns of equal length.</summary>
public sealed class Table
{
    /// <summary>Creates a table.</summary>
    /// <exception cref="ArgumentException">The columns' lengths differ.</exception>
    public Table(IEnumerable<Column> columns)
    {
        Columns = [.. columns];
        if (Columns.FirstOrDefault(column => column.Count != RowCount) is { } odd)
        {
            throw new ArgumentException($"Column '{odd.Name}' has {odd.Count} rows, not {RowCount}.", nameof(columns));
        }
    }

    /// <summary>The columns in order.</summary>
    public IReadOnlyList<Column> Columns { get; }

    /// <summary>The number of rows; 0 for a table with no columns.</summary>
    public int RowCount => Columns.Count == 0 ? 0 : Columns[0].Count;

    /// <summary>The column with this name, or failing that with this name in another letter case; null if there is none.</summary>
    public Column? Find(string name) =>
        Columns.FirstOrDefault(column => column.Name == name)
            ?? Columns.FirstOrDefault(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    /// <summary>The given rows, in that order.</summary>
    public Table Subset(ReadOnlySpan<int> rows)
    {
        var columns = new Column[Columns.Count];
        for (int i = 0; i < columns.Length; i++)
        {
            columns[i] = Columns[i].Subset(rows);
        }

        return new(columns);
    }

    /// <summary>
    /// The table with one more column at the end. A column that had its name is kept, with <c>_input</c> added to the name.
    /// </summary>
    public Table With(Column column)
    {
        ArgumentNullException.ThrowIfNull(column);
        string spare = column.Name + "_input";
        while (Find(spare) is not null)
        {
            spare += "_input";
        }

        Column Kept(Column old) => old.Name.Equals(column.Name, StringComparison.OrdinalIgnoreCase) ? old.Renamed(spare) : old;
        return new([.. Columns.Select(Kept), column]);
    }
}
