using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// The tables that stand side by side on a sheet. Blank columns part it into blocks, and two that each have coordinates are two tables.
/// Columns that end well above the table beside them are a summary. Any other block is a part of that table.
/// </summary>
internal sealed class SheetBlocks
{
    private readonly TableSource _source;
    private readonly TextLayout _layout;
    private readonly HashSet<string> _placed = [];

    public SheetBlocks(TableSource source, TextLayout layout, ReadOptions options)
    {
        (_source, _layout) = (source, layout);
        List<SourceColumn> columns = source.Columns;
        for (int i = 0, block = 0; i < columns.Count; i++)
        {
            block += i > 0 && columns[i].Index > columns[i - 1].Index + 1 ? 1 : 0;
            columns[i].Table = block == 0 ? "" : $"{block}";

            // A summary may also touch its table: a few labels at the top, each with a number beside it.
            columns[i].IsAuxiliary |= i > 0 && columns[i - 1].Kind == ColumnKind.Text && Height(columns[i]) is > 1 and var height
                && 3 * height <= layout.Sample.Count && height == Height(columns[i - 1]);
        }

        if (columns is [_, .., { Table: not "" }])
        {
            _placed.UnionWith(columns.GroupBy(column => column.Table, column => column.Name)
                .Where(names => ColumnNames.CoordinateFit([.. names], options) > 0)
                .Select(names => names.Key));
        }
    }

    /// <summary>Sets each column's kinship to the focus.</summary>
    public void Relate(SourceColumn? focus, bool isValue)
    {
        if (_placed.Count == 0)
        {
            return;
        }

        bool isPlaced = focus is not null && _placed.Contains(focus.Table);
        int table = _source.Columns.Where(column => isPlaced ? column.Table == focus!.Table : _placed.Contains(column.Table)).Max(Height);
        bool IsShort(SourceColumn column) => Height(column) < 0.8 * table;
        foreach (SourceColumn column in _source.Columns)
        {
            bool isForeign = isPlaced && (_placed.Contains(column.Table) || IsShort(column));
            column.Kinship = focus is null || column.Table == focus.Table ? default : new(1, 1, IsDeclared: false, isForeign);
        }

        if (isValue && !isPlaced && IsShort(focus!))
        {
            _source.Warn(
                "second-table",
                $"{Words.Quote(focus!.Name)} is set off by a blank column and has fewer rows than the coordinates. "
                + $"It may be a second table.");
        }
    }

    /// <summary>How far down the first rows a column is filled.</summary>
    private int Height(SourceColumn column) =>
        _layout.Sample.FindLastIndex(row => column.Index < row.Length && row[column.Index].Length > 0) + 1;
}
