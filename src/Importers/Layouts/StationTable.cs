using System.Collections.Concurrent;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A table of stations, held in memory as text. The readers of many files may share one.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Columns">Its columns.</param>
/// <param name="Cells">Each column's cells.</param>
internal sealed record StationTable(string Name, List<SourceColumn> Columns, List<string?>[] Cells)
{
    private readonly ConcurrentDictionary<string, StationIndex> _indices = [];

    public CoordinateSystem? Crs { get; init; }

    public bool DefaultsToDegrees { get; init; }

    public int Count => Cells[0].Count;

    /// <summary>The columns that may name the stations. A data frame's row numbers do not.</summary>
    public List<SourceColumn> Keys => Columns.FindAll(column =>
        !column.IsHorizontal && !column.IsGeometry && column is not { IsAuxiliary: true, Heading: "column1" }
        && (column.Kind is ColumnKind.Text or ColumnKind.WholeNumber || ColumnNames.IsIdentifier(column.Heading)));

    /// <summary>A whole file.</summary>
    public static StationTable Of(TableSource source, ReadOptions options)
    {
        SourceColumn? x = source.Columns.Find(column => column.IsHorizontal);
        StationTable table = Of(source, source.Columns.FindAll(column => x is null || source.IsAlignedWith(column, [x])));
        return table with { Crs = options.Crs is null ? source.StatedCrs() : null, DefaultsToDegrees = source.DefaultsToDegrees };
    }

    /// <summary>Some columns of a table.</summary>
    public static StationTable Of(TableSource source, List<SourceColumn> columns)
    {
        List<string?>[] cells = [.. columns.Select(_ => new List<string?>())];
        foreach (Batch batch in source.Read(columns.ConvertAll(column => new Request(column, CellType.Text))))
        {
            for (int i = 0; i < cells.Length; i++)
            {
                cells[i].AddRange(batch.Cells[i].Texts.AsSpan(0, batch.Count));
            }
        }

        return new(source.Name, columns, cells);
    }

    public List<string?> CellsOf(SourceColumn column) => Cells[Columns.IndexOf(column)];

    /// <summary>The stations by the cells of some columns.</summary>
    public StationIndex IndexBy(params SourceColumn[] key) =>
        _indices.GetOrAdd(string.Join(',', key.Select(column => Columns.IndexOf(column))), _ => BuildIndex(key));

    private StationIndex BuildIndex(SourceColumn[] key)
    {
        List<string?>[] names = Array.ConvertAll(key, CellsOf);
        List<string?>[] places = [.. Columns.Where(column => column.IsHorizontal).Select(CellsOf)];
        return new(
            [.. Enumerable.Range(0, Count).Select(row => StationIndex.Name(names.Select(cells => cells[row])))],
            (first, second) => Array.TrueForAll(places, cells => cells[first] == cells[second]));
    }
}
