using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Narrows a batch's rows step by step, counting each dropped row under the first reason that applies.</summary>
internal sealed class RowScreen(TableSource source)
{
    private int[] _rows = [];
    private int _count;
    private long[] _rowNumbers = [];

    /// <summary>What was wrong with the first row that had text for both coordinates.</summary>
    private Wording? _firstUnplaced;

    public Dictionary<string, long> Skipped { get; } = [];

    /// <summary>The rows still in, ascending.</summary>
    public ReadOnlySpan<int> Rows => _rows.AsSpan(0, _count);

    public void Start(Batch batch)
    {
        _rows = _rows.Length < batch.Count ? new int[batch.Capacity] : _rows;
        (_count, _rowNumbers) = (batch.Count, batch.RowNumbers);
        for (int row = 0; row < _count; row++)
        {
            _rows[row] = row;
        }
    }

    public string Describe(int row) => $"{source.Place} row {_rowNumbers[row]}";

    public void Keep(Func<int, bool> passes, string reason) => Drop(row => passes(row) ? null : reason);

    /// <summary>Drops the rows whose cell is empty, infinite or a fill value, and refuses one that holds other text.</summary>
    public void RequireNumbers(Cells cells, string missingReason)
    {
        if (source.Fill.HasDeclared || !AreOrdinary(cells.Numbers))
        {
            Drop(row => Judge(cells, row, missingReason));
        }
    }

    /// <summary>The same, but keeps the rows whose text names a class.</summary>
    public void RequireCovariate(Cells cells, CovariateColumn column)
    {
        if (source.Fill.HasDeclared || !AreOrdinary(cells.Numbers))
        {
            Drop(row => cells.IsUnreadable(row) && column.IsLabel(cells.Unreadable![row]) ? null : Judge(cells, row, SkipReasons.Covariate));
        }
    }

    public void RequirePositions(Cells x, Cells y, bool inDegrees)
    {
        if (!AreOrdinary(x.Numbers) || !AreOrdinary(y.Numbers) || source.Fill.HasDeclared)
        {
            Drop(row => JudgePosition(x, y, row, inDegrees));
        }
    }

    public void RequireTimes(double[] times, Cells[] cells)
    {
        // An unreadable cell leaves its time NaN, which is not ordinary.
        if (!source.Fill.HasDeclared && AreOrdinary(times) && AreOrdinary(cells[0].Numbers))
        {
            return;
        }

        Drop(row =>
        {
            foreach (Cells part in cells)
            {
                RefuseUnreadable(part, row);
            }

            double first = cells[0].Numbers[row];
            return double.IsFinite(times[row]) && !source.Fill.IsCustomary(first) && !(first < 0 && source.Fill.IsDeclared(first))
                ? null
                : SkipReasons.Time;
        });
    }

    /// <summary>Refuses text whose letters were lost in decoding, where it would be compared or written.</summary>
    public void RefuseGarbled(Cells cells)
    {
        foreach (int row in cells.Type == CellType.Text || cells.Unreadable is not null ? Rows : [])
        {
            string? text = cells.Type == CellType.Text ? cells.Texts[row] : cells.Unreadable!.GetValueOrDefault(row);
            if (TextFile.IsGarbled(text))
            {
                throw new InputException(
                    $"{Describe(row)}: {Words.Quote(text!)} in column {Words.Quote(cells.Column.Name)} is not UTF-8. {TextFile.Remedy}.");
            }
        }
    }

    /// <summary>Warns of what was done to the rows, once all are seen.</summary>
    public void Report()
    {
        if (_firstUnplaced is not null)
        {
            source.Warn("position-unreadable", $"Rows without a readable position are skipped. {_firstUnplaced}");
        }
    }

    /// <summary>Whether no row holds anything that needs a closer look, which is the usual case.</summary>
    private bool AreOrdinary(double[] numbers)
    {
        for (int i = 0; i < _count; i++)
        {
            if (!(numbers[_rows[i]] is > -999 and < 1e30))
            {
                return false;
            }
        }

        return true;
    }

    private void Drop(Func<int, string?> reasonFor)
    {
        int kept = 0;
        for (int i = 0; i < _count; i++)
        {
            if (reasonFor(_rows[i]) is { } reason)
            {
                System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(Skipped, reason, out _)++;
            }
            else
            {
                _rows[kept++] = _rows[i];
            }
        }

        _count = kept;
    }

    private string? Judge(Cells cells, int row, string missingReason)
    {
        double value = cells.Numbers[row];
        if (!double.IsFinite(value))
        {
            RefuseUnreadable(cells, row);
            return double.IsNaN(value) ? missingReason : SkipReasons.Infinite;
        }

        // Zero can mean "no value" for the value, but is an ordinary error, height or covariate.
        if (source.Fill.IsDeclared(value) && (value != 0 || missingReason == SkipReasons.Value))
        {
            return SkipReasons.NoData;
        }

        return source.Fill.IsCustomary(value) ? Undeclared(cells, value) : null;
    }

    private string? JudgePosition(Cells x, Cells y, int row, bool inDegrees)
    {
        (double east, double north) = (x.Numbers[row], y.Numbers[row]);
        if (double.IsNaN(east) && double.IsNaN(north) && (x.IsUnreadable(row) || y.IsUnreadable(row)))
        {
            // A total or a footnote has no position at all. Numbers in a doubtful spelling are another matter.
            Cells unreadable = x.IsUnreadable(row) ? x : y;
            if (NumberText.Read(unreadable.Unreadable![row]).IsNumber)
            {
                RefuseUnreadable(unreadable, row);
            }

            _firstUnplaced ??= Complaint(unreadable, row);
            return SkipReasons.Coordinate;
        }

        if (!double.IsFinite(east) || !double.IsFinite(north))
        {
            RefuseUnreadable(x, row);
            RefuseUnreadable(y, row);
            return SkipReasons.Coordinate;
        }

        // On a plane -9999 is a real coordinate, unless both have it.
        (Cells cells, double suspect) = inDegrees && Math.Abs(north) > 90 ? (y, north) : (x, east);
        bool couldBeCode = inDegrees
            ? Math.Abs(north) > 90 || Math.Abs(east) > 720
            : (east == north && east <= -99) || Math.Abs(east) >= 1e30;
        if (couldBeCode && source.Fill.IsDeclared(suspect))
        {
            return SkipReasons.NoData;
        }

        return couldBeCode && (source.Fill.IsCustomary(suspect) || (inDegrees && suspect == -999)) ? Undeclared(cells, suspect) : null;
    }

    private string Undeclared(Cells cells, double value)
    {
        if (Skipped.GetValueOrDefault(SkipReasons.Undeclared) < 20)
        {
            source.Warn(
                "undeclared-fill",
                $"Rows in which {Words.Quote(cells.Column.Name)} is {Words.Number(value)} are skipped, since that is a customary "
                + $"code for no data. "
                + $"Declare it with `NoData`, or keep such rows with `NoData` none.");
        }

        return SkipReasons.Undeclared;
    }

    private void RefuseUnreadable(Cells cells, int row)
    {
        if (cells.IsUnreadable(row))
        {
            throw new InputException(Complaint(cells, row));
        }
    }

    private Wording Complaint(Cells cells, int row)
    {
        string text = cells.Unreadable![row];
        NumberReading reading = NumberText.Read(text);
        Wording cause = cells.Type switch
        {
            _ when TextFile.IsGarbled(text) => $"is not UTF-8. {TextFile.Remedy}",
            CellType.Time when cells.Column.DateOrder is { } order =>
                $"is not a date with the {(order == DateOrder.DayFirst ? "day" : "month")} first, as the others are or `DateOrder` says",
            CellType.Time or CellType.Clock =>
                $"is not a date or time in a known spelling. Name another column with `Time`, or give `Time` none",
            _ when reading.IsAmbiguous =>
                $"could have a decimal mark or a thousands separator. Give `DecimalMark` point or `DecimalMark` comma",
            _ when reading.IsNumber => $"has another decimal mark than the rest of the file, or than `DecimalMark` says",
            _ when text is ['(', .. var inner, ')'] && NumberText.Read(inner).IsNumber =>
                $"is in brackets, which may mean a negative number or an estimate. Write it as a plain number",
            _ when LabReport.Read(text) is { Finding: Finding.Below or Finding.Trace, Number.IsNumber: false } =>
                $"seems to mean below the detection limit. Write the limit, as in <0.5: "
                + $"skipping such rows with `NoData` would bias the map upward",
            _ => $"is not a number. If it means no value, give it with `NoData`",
        };
        return $"{Describe(row)}: {Words.Quote(text)} in column {Words.Quote(cells.Column.Name)} {cause}.";
    }
}
