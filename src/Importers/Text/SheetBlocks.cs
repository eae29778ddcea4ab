using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// The tables that stand side by side on a sheet. Blank columns part it into blocks, as does the first heading where it comes again.
/// Two blocks that each have coordinates are two tables. Columns that end well above the table beside them are a summary.
/// Any other block is a part of that table, if it ends with it.
/// </summary>
internal sealed class SheetBlocks(TableSource source, HashSet<string> placed)
{
    /// <summary>Gives each column its block. Null unless there are several, and some have coordinates.</summary>
    public static SheetBlocks? Find(TableSource source, ReadOptions options)
    {
        List<SourceColumn> columns = source.Columns;
        for (int i = 1, block = 0; i < columns.Count; i++)
        {
            block += columns[i].Index > columns[i - 1].Index + 1 || (!options.Wide && columns[i].Heading == columns[0].Heading) ? 1 : 0;
            columns[i].Table = block == 0 ? "" : $"{block}";

            // A summary may also touch its table: a few labels at the top, each with a number beside it.
            columns[i].IsAuxiliary |= columns[i - 1].Kind == ColumnKind.Text && columns[i].Height is > 1 and var height
                && 3 * height <= columns[i].Examples!.Length && height == columns[i - 1].Height;
        }

        HashSet<string> placed = [.. columns.GroupBy(column => column.Table, column => column.Name)
            .Where(names => columns[^1].Table != "" && ColumnNames.CoordinateFit([.. names], options) > 0)
            .Select(names => names.Key)];
        return placed.Count == 0 ? null : new(source, placed);
    }

    /// <summary>Sets each column's kinship to the focus.</summary>
    public void Relate(SourceColumn? focus, bool isValue)
    {
        // Blocks that have been joined by their key are one table.
        if (source.Columns[^1].Table == "")
        {
            return;
        }

        bool isPlaced = focus is not null && placed.Contains(focus.Table);
        int table = source.Columns.Where(column => isPlaced ? column.Table == focus!.Table : placed.Contains(column.Table))
            .Max(column => column.Height);
        bool IsShort(SourceColumn column) => column.Height < 0.8 * table;
        foreach (SourceColumn column in source.Columns)
        {
            bool isForeign = isPlaced && (placed.Contains(column.Table) || IsShort(column));
            column.Kinship = focus is null || column.Table == focus.Table ? default : new(1, 1, IsDeclared: false, isForeign);
        }

        if (isValue && !isPlaced)
        {
            CheckLength(focus!, table);
        }
    }

    /// <summary>A block with labels or dates of its own that ends elsewhere than the coordinates is a table of its own.</summary>
    private void CheckLength(SourceColumn value, int table)
    {
        List<SourceColumn> block = source.Columns.FindAll(column => column.Table == value.Table);
        int height = block.Max(column => column.Height);
        if (height > table + 1 || (height < table - 1 && block.Exists(column => !column.IsNumeric && column.Height == height)))
        {
            throw new InputException(
                $"{source.Name}: {Words.Quote(value.Name)} and the coordinates stand side by side in two tables of different lengths, "
                + $"and no column of stations ties them together. If they are one table, remove the blank column between them.");
        }

        if (height < 0.8 * table)
        {
            source.Warn("second-table", $"{Words.Quote(value.Name)} is set off by a blank column and has fewer rows than the "
                + $"coordinates. It may be a second table.");
        }
    }
}
