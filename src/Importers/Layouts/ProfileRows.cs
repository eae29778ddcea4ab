using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Profiles and series whose position is only on their first row, as Ocean Data View writes them and as merged cells leave them.
/// A blank position may also be a lost fix, so something else must mark the runs of rows: a station's name, or depths that start anew.
/// </summary>
internal static class ProfileRows
{
    private static readonly string[] DepthWords = ["depth", "pres", "pressure", "z", "level", "height", "altitude", "from", "top", "tiefe"];

    public static TableSource Continue(TableSource source, ReadOptions options)
    {
        List<SourceColumn> coordinates = source.Columns.FindAll(column => column is { Examples: [[_, ..], ..] cells, Table: "" }
            && 3 * cells.Count("") >= cells.Length && (column.IsHorizontal || column.Name == options.X || column.Name == options.Y));
        if (coordinates.Count < 2 || source.Columns[^1].Table != "")
        {
            return source;
        }

        bool[] isHead = Array.ConvertAll(coordinates[0].Examples!, cell => cell.Length > 0);
        List<SourceColumn> others = source.Columns.FindAll(column => column.Examples is not null && !coordinates.Contains(column));
        bool IsOnHeadsOnly(SourceColumn column) =>
            column.Height > 0 && column.Examples!.Index().All(cell => cell.Item == "" || isHead[cell.Index]);
        bool IsOnEveryHead(SourceColumn column) => column.Examples!.Index().All(cell => cell.Item != "" || !isHead[cell.Index]);
        SourceColumn? label = others.Find(column => (ColumnNames.IsOfPlace(column.Name) || ColumnNames.IsIdentifier(column.Name))
            && IsOnEveryHead(column) && NamesRuns(column.Examples!, isHead));
        List<SourceColumn> steps = others.FindAll(column => !IsOnHeadsOnly(column) && column.Height > 0
            && (column.Kind == ColumnKind.Time || column.Name == options.Z || column.Words.Exists(DepthWords.Contains)));
        if (!coordinates.TrueForAll(IsOnHeadsOnly)
            || (label is null ? !steps.Exists(column => StartsAnew(column, isHead)) : steps.Count == 0))
        {
            return source;
        }

        var table = new DerivedSource(source, options);
        Request[] marks = [.. coordinates.Take(2).Append(label).OfType<SourceColumn>().Select(column => new Request(column, CellType.Text))];
        foreach (SourceColumn column in source.Columns.FindAll(column => column.Examples is not null && IsOnHeadsOnly(column)
            && (IsOnEveryHead(column) || column.Kind == ColumnKind.Time || column.Index < coordinates[^1].Index)))
        {
            table.Derive(column, column, request => Carry(request, marks, table));

            // What looks at the first rows must see them filled.
            column.Examples = null;
        }

        table.Note("rows-continued", $"A row with no position takes that of the profile above it.");
        return table;
    }

    /// <summary>Whether each run has a name of its own, which the rows under its head leave blank or repeat.</summary>
    private static bool NamesRuns(string[] cells, bool[] isHead)
    {
        int[] rows = [.. Enumerable.Range(1, cells.Length - 1)];
        return rows.Any(row => !isHead[row] && (cells[row] == "" || cells[row] == cells[row - 1]))
            && !rows.Any(row => isHead[row] && cells[row] == cells[row - 1]);
    }

    /// <summary>Whether depths grow down each run, and turn back at the next head.</summary>
    private static bool StartsAnew(SourceColumn column, bool[] isHead)
    {
        double?[] depths = Array.ConvertAll(column.Examples!, cell => NumberText.Read(cell).Under(column.DecimalMark) is { } depth
            ? Math.Abs(depth)
            : (double?)null);
        return isHead.Count(true) > 1
            && Enumerable.Range(1, depths.Length - 1)
            .All(row => isHead[row] ? depths[row] <= depths[row - 1] : depths[row] > depths[row - 1]);
    }

    /// <summary>The value itself is never carried down: that would repeat a reading.</summary>
    private static Derivation Carry(Request request, Request[] marks, TableSource table)
    {
        (var head, string? name, bool hasHead) = (new Cells(request, 1, table), null, false);
        bool isValue = table.FocusIsValue && table.Focus == request.Column;
        return new([request, .. marks], (inputs, cells, count) =>
        {
            for (int row = 0; row < count; row++)
            {
                string? label = inputs.Length > 3 ? inputs[3].Texts[row] : null;
                if (isValue || !hasHead || (inputs[1].Texts[row] ?? inputs[2].Texts[row]) is not null
                    || (label is not null && label != name))
                {
                    (head.Unreadable, name, hasHead) = (null, label, true);
                    head.Copy(0, inputs[0], row);
                }

                cells.Copy(row, head, 0);
            }
        });
    }
}
