using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>A table with a column for each station or time, seen as one with a row for each of their cells.</summary>
internal sealed class WideSource : TableSource
{
    private readonly TableSource _wide;
    private readonly SourceColumn _label;
    private readonly string[] _labels;

    /// <summary>For each column of values, the wide table's column under each label.</summary>
    private readonly Dictionary<SourceColumn, SourceColumn?[]> _values = [];

    /// <summary>The first rows, which describe the stations.</summary>
    private readonly int _skipped;

    private WideSource(TableSource wide, WideHeadings headings, int skipped, ReadOptions options)
        : base(wide.Name, wide.Format, options)
    {
        (_wide, _skipped, Notices, DefaultsToDegrees) = (wide, skipped, wide.Notices, wide.DefaultsToDegrees);
        _labels = [.. headings.Columns.Select(column => column.Label).Distinct()];
        EstimatedRows = wide.EstimatedRows * _labels.Length;
        Columns.AddRange(wide.Columns.Except(headings.Columns.Select(column => column.Column)));
        Columns.ForEach(column => (column.Examples, column.Table, column.IsAuxiliary) = (null, "", true));
        int next = wide.Columns.Max(column => column.Index) + 1;
        Columns.Add(_label = new(headings.Name, headings.Kind, next++) { IsText = true, IsAuxiliary = true });
        IGrouping<string, WideColumn>[] quantities = [.. headings.Columns.GroupBy(column => column.Quantity)];
        foreach (IGrouping<string, WideColumn> quantity in quantities)
        {
            // The headings seldom say what was measured, so the user's name for it is taken.
            bool isNamed = options.Value is not null && wide.Find(options.Value) is null && quantities.Length == 1;
            SourceColumn[] parts = [.. quantity.Select(column => column.Column)];
            var value = new SourceColumn(isNamed ? options.Value! : quantity.Key is "" ? "value" : quantity.Key, ColumnKind.Number, next++)
            {
                IsText = true,
                Unit = parts.DistinctBy(part => part.Unit).Count() == 1 ? parts[0].Unit : null,
                DecimalMark = parts.Select(part => part.IsText ? part.DecimalMark : '.').FirstOrDefault(mark => mark is not null),
            };
            ILookup<string, SourceColumn> byLabel = quantity.ToLookup(column => column.Label, column => column.Column);
            _values[value] = Array.ConvertAll(_labels, label => byLabel[label].Count() <= 1
                ? byLabel[label].FirstOrDefault()
                : throw new InputException($"{Name} has several columns for {Words.Quote(label)}."));
            Columns.Add(value);
        }

        ColumnNames.MakeUnique(Columns);
        Note("wide-columns", $"{Words.Count(headings.Columns.Count)} columns are read as one for each {headings.Name}.");
    }

    /// <summary>Where no stations are given, the rows under the header may give their positions.</summary>
    public static TableSource Open(TableSource wide, ReadOptions options, ref StationTable? stations)
    {
        int skipped = 0;
        stations ??= UnderHeader(wide, options, out skipped);
        WideHeadings headings = WideHeadings.OfTimes(wide.Columns);
        if (stations is not null && WideHeadings.OfStations(wide.Columns, stations) is { Columns.Count: > 0 } named
            && (named.Columns.Count >= headings.Columns.Count || headings.Name != "time"))
        {
            // A column of numbers that names no known station is most likely one that the list lacks, and is reported as such.
            // Whole numbers before the first station may count the rows.
            int first = named.Columns[0].Column.Index;
            IEnumerable<SourceColumn> strays = wide.Columns.Except(named.Columns.Select(column => column.Column)).Where(column =>
                column.IsNumeric && TimeNames.PartOf(column.Name) is null
                && (column.Index > first || (column.Index > 0 && column.Kind == ColumnKind.Number)));
            headings = named with { Columns = [.. named.Columns, .. strays.Select(column => new WideColumn(column, "", column.Heading))] };
        }

        return headings.Columns.Count > 0 ? new WideSource(wide, headings, skipped, options) : throw new InputException(
            $"`Wide`: the headings of {wide.Name} are neither dates nor the names of `Stations`. "
            + $"They are {Words.List(wide.Columns.ConvertAll(column => column.Name), 8)}.");
    }

    public override IEnumerable<Batch> Read(IReadOnlyList<Request> requests)
    {
        // For each request, the wide table's request under each label.
        Request?[][] parts = [.. requests.Select(request => _values.TryGetValue(request.Column, out SourceColumn?[]? columns)
            ? Array.ConvertAll(columns, column => column is null ? null : request with { Column = column })
            : Array.ConvertAll(_labels, _ => request.Column == _label ? null : request))];
        List<Request> needed =
            [.. parts.SelectMany(part => part).OfType<Request>().DefaultIfEmpty(new(_wide.Columns[0], CellType.Text)).Distinct()];
        Dictionary<Request, int> slots = needed.Index().ToDictionary(request => request.Item, request => request.Index);
        int[][] from = Array.ConvertAll(parts, part => Array.ConvertAll(part, request => request is null ? -1 : slots[request]));
        Cells[] labels = [.. requests.Select(LabelsAs)];
        var batch = new Batch(requests, this);
        int skipped = 0;
        foreach (Batch wide in _wide.Read(needed))
        {
            for (int cell = Math.Min(wide.Count, _skipped - skipped) * _labels.Length; cell < wide.Count * _labels.Length; cell++)
            {
                (int row, int label) = Math.DivRem(cell, _labels.Length);
                for (int i = 0; i < from.Length; i++)
                {
                    (Cells cells, int at) = from[i][label] < 0 ? (labels[i], label) : (wide.Cells[from[i][label]], row);
                    batch.Cells[i].Copy(batch.Count, cells, at);
                }

                batch.RowNumbers[batch.Count++] = wide.RowNumbers[row];
                if (batch.Count == batch.Capacity)
                {
                    yield return batch;
                    batch.Reset();
                }
            }

            skipped = Math.Min(_skipped, skipped + wide.Count);
        }

        yield return batch;
    }

    protected override CoordinateSystem? ReadCrs() => _wide.StatedCrs();

    /// <summary>The stations of a table whose first rows are labelled longitude, latitude and the like, in place of a date.</summary>
    private static StationTable? UnderHeader(TableSource wide, ReadOptions options, out int rows)
    {
        string[] facts = [.. (wide.Columns[0].Examples ?? []).TakeWhile(cell => cell is [var first, ..] && char.IsLetter(first))];
        rows = ColumnNames.CoordinateFit(facts, options) > 0 ? facts.Length : 0;
        if (rows == 0)
        {
            return null;
        }

        List<SourceColumn> stations = wide.Columns[1..];
        List<string?> Row(int row) => [.. stations.Select(column => column.Examples![row])];
        List<string?>[] cells = [[.. stations.Select(column => column.Heading)], .. Enumerable.Range(0, rows).Select(Row)];
        SourceColumn Fact(string name, int index)
        {
            SourceColumn column = TextColumns.Describe(name, index, null, [.. cells[index].OfType<string>()], out _);
            column.DecimalMark ??= '.';
            return column;
        }

        // The labels may outnumber the dates of a short table.
        wide.Columns[0].Kind = DateText.Parse(Encoding.UTF8.GetBytes(wide.Columns[0].Examples![^1])).IsDate
            ? ColumnKind.Time
            : wide.Columns[0].Kind;
        return new("the rows under the header", [.. facts.Prepend("station").Select(Fact)], cells);
    }

    /// <summary>The cells that no column of the wide table has: the labels, or blanks for a quantity that lacks some.</summary>
    private Cells LabelsAs(Request request)
    {
        var cells = new Cells(request, _labels.Length, this);
        for (int label = 0; label < _labels.Length; label++)
        {
            cells.Set(label, request.Column == _label ? _labels[label] : null);
        }

        return cells;
    }
}
