namespace Geostat.Geo;

/// <summary>Points with the columns of the file that they came from.</summary>
public sealed class PointTable
{
    /// <summary>Joins sites to a table with one row for each.</summary>
    /// <param name="sites">The points.</param>
    /// <param name="table">Their columns, coordinates included.</param>
    /// <param name="xColumn">The name of the column of eastings or longitudes.</param>
    /// <param name="yColumn">The name of the column of northings or latitudes.</param>
    public PointTable(Sites sites, Table table, string xColumn, string yColumn)
    {
        ArgumentNullException.ThrowIfNull(sites);
        ArgumentNullException.ThrowIfNull(table);
        ArgumentOutOfRangeException.ThrowIfNotEqual(table.RowCount, sites.Count);
        (Sites, Table, XColumn, YColumn) = (sites, table, xColumn, yColumn);
    }

    /// <summary>The points.</summary>
    public Sites Sites { get; }

    /// <summary>Their columns in the file's order, coordinates included.</summary>
    public Table Table { get; }

    /// <summary>The name of the column of eastings or longitudes.</summary>
    public string XColumn { get; }

    /// <summary>The name of the column of northings or latitudes.</summary>
    public string YColumn { get; }

    /// <summary>How the rows were read, if they came from a file.</summary>
    public ReadReport? Report { get; init; }

    /// <summary>The given rows, in that order.</summary>
    public PointTable Subset(ReadOnlySpan<int> rows) => new(Sites.Subset(rows), Table.Subset(rows), XColumn, YColumn) { Report = Report };

    /// <summary>The points with one more column, added as <see cref="Table.With"/> adds it.</summary>
    public PointTable With(Column column) => new(Sites, Table.With(column), XColumn, YColumn) { Report = Report };
}
