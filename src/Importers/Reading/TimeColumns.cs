using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The column or columns that give a file's times, and the rule that turns their cells into values on an axis.</summary>
internal sealed class TimeColumns
{
    /// <summary>Best first.</summary>
    private static readonly string[] UsualNames =
        ["datetime", "datetimeutc", "timestamp", "time", "timeutc", "utctime", "isotime", "date", "dateutc", "datelocal", "datum", "fecha",
            "deltatime", "day", "days", "doy", "juld"];

    private static readonly string[] ClericalWords =
        ["creation", "production", "processing", "processed", "generation", "generated", "modified", "modification", "update", "download",
            "downloaded"];

    /// <summary>Null where the one column's numbers are the times.</summary>
    private readonly Func<Cells[], int, double>? _value;

    private TimeColumns(Request[] requests, TimeAxis axis, string meaning, Func<Cells[], int, double>? value = null)
    {
        (Requests, Axis, _value) = (requests, axis, value);
        Description = string.Join(" + ", Array.ConvertAll(requests, request => request.Column.Name)) + meaning;
    }

    public Request[] Requests { get; }

    public TimeAxis Axis { get; }

    public string Description { get; }

    /// <summary>The units that the times are given in, if they are no real dates.</summary>
    public ModelTime? Origin { get; private init; }

    /// <summary>The named column, or else one with a usual name; null if there is none.</summary>
    public static TimeColumns? Find(TableSource source, string? name, ReadOptions options)
    {
        SourceColumn? column = name switch
        {
            null => null,
            _ => options.NamesAreHints ? source.Find(name) : source.Require(name, nameof(ReadOptions.Time)),
        };
        if (column is null)
        {
            List<SourceColumn> candidates = source.Columns.FindAll(other => Rank(other) > 0 && IsOfRows(source, other));
            column = candidates.Count == 0 ? null : candidates.MaxBy(Rank);
            if (column is not { Kind: ColumnKind.Time } && FromParts(source) is { } parts)
            {
                return parts;
            }

            if (column is { IsNumeric: true } && ColumnNames.Key(column.Name) is "day" or "doy"
                && (Part(source, "year") ?? Part(source, "month")) is not null)
            {
                return FromDayOfYear(source, column);
            }

            if (column is not null && candidates.FindAll(other => Rank(other) == Rank(column)) is { Count: > 1 } tied)
            {
                source.Warn("time-unused", $"Time is not used, because it could be any of "
                    + $"{Words.List(tied.ConvertAll(other => other.Name))}. Choose with `Time`.");
                return null;
            }
        }

        return column switch
        {
            null => null,
            { ModelTime: { } units } => FromModelTime(source, column, units, options),
            { IsNumeric: true } => FromNumbers(source, column),
            _ => FromDates(source, column),
        };
    }

    /// <summary>The rows' times from their cells, which are in the order of <see cref="Requests"/>; NaN where there is none.</summary>
    public void Fill(Cells[] cells, Span<double> times)
    {
        cells[0].Numbers.AsSpan(0, times.Length).CopyTo(times);
        for (int row = 0; _value is not null && row < times.Length; row++)
        {
            times[row] = _value(cells, row);
        }
    }

    /// <summary>Whether a column can say when the rows were observed, and not when the file or its records were made.</summary>
    private static bool IsOfRows(TableSource source, SourceColumn column)
    {
        if ((source.FocusIsValue && column == source.Focus) || !source.IsInScope(column)
            || ColumnNames.WordsOf(column.Name).Exists(ClericalWords.Contains))
        {
            return false;
        }

        // One date for a whole file is its time only if the file says so.
        bool isNamedTime = !column.Kinship.IsAside && column.Kinship.Down == 0 && UsualNames.Contains(ColumnNames.Key(column.Name));
        return column.Rank > 0 || source.Focus is { Rank: 0 } || column.Role == ColumnRole.Time || column.Kinship.IsDeclared || isNamedTime;
    }

    /// <summary>0 for a column that is no time. A time for each pixel outranks one for the file, and a near one a far one.</summary>
    private static int Rank(SourceColumn column)
    {
        int fit = Fit(column);
        int resolution = column.Role == ColumnRole.Time ? 100 * column.Rank : 0;
        int distance = column.Kinship.IsDeclared ? -1 : column.Kinship.Distance;
        return fit == 0 ? 0 : 10_000 * (fit + resolution) - distance;
    }

    private static int Fit(SourceColumn column)
    {
        List<string> words = ColumnNames.WordsOf(column.ShortName);
        int place = Array.IndexOf(UsualNames, string.Concat(words));
        int byName = place < 0 ? 0 : 100 - place;
        bool mentions = words.Exists(word => word is "date" or "time" or "datetime" or "timestamp");
        return column switch
        {
            { Kind: ColumnKind.Time, Role: ColumnRole.Time } => 400 + byName,
            { Kind: ColumnKind.Time } when byName > 0 || mentions => 200 + byName,
            { Kind: ColumnKind.Time } => column.IsText ? 0 : 1,
            { IsNumeric: true } => byName + (column.Role == ColumnRole.Time ? 100 : 0),

            // Dates in an unknown spelling are taken, so that they are refused and not passed over. Weekdays and times of day are not.
            _ => !column.IsClock && string.Concat(words) is "date" or "datetime" or "timestamp" or "time" ? 150 : 0,
        };
    }

    private static TimeColumns FromDates(TableSource source, SourceColumn date)
    {
        if (date.IsClock)
        {
            SourceColumn? day = source.Columns.Find(column => column.Kind == ColumnKind.Time);
            return day is not null ? FromDates(source, day) : new([new(date, CellType.Clock)], TimeAxis.Numbers(1), " (seconds of the day)");
        }

        // "Date" goes with "Time", and "Date Local" with "Time Local".
        string partner = ColumnNames.Key(date.Name).Replace("date", "time", StringComparison.Ordinal)
            .Replace("datum", "zeit", StringComparison.Ordinal);
        SourceColumn? clock = source.Columns.Find(column => column.IsClock && ColumnNames.Key(column.Name) == partner)
            ?? source.Columns.Find(column => column.IsClock && ColumnNames.Key(column.Name) is "time" or "timeutc" or "uhrzeit" or "hora");
        return clock is null
            ? new([new(date, CellType.Time)], TimeAxis.Calendar, "")
            : new([new(date, CellType.Time), new(clock, CellType.Clock)], TimeAxis.Calendar, "",
                (cells, row) => Math.Floor(cells[0].Numbers[row] / 86400) * 86400 + cells[1].Numbers[row]);
    }

    private static SourceColumn? Part(TableSource source, string key) =>
        source.Columns.Find(column =>
            ColumnNames.Key(column.Name).Replace("dayofmonth", "day", StringComparison.Ordinal) == key && source.IsInScope(column));

    /// <summary>Days that start again each year or month are no time by themselves.</summary>
    private static TimeColumns? FromDayOfYear(TableSource source, SourceColumn day)
    {
        if (Part(source, "year") is not { } year)
        {
            source.Warn(
                "time-unused", $"Time is not used, because the file has months and days but no year. Name a column with `Time` to use it.");
            return null;
        }

        Request[] requests = [new(year, CellType.Number), new(day, CellType.Number)];
        return new(requests, TimeAxis.Calendar, " (day of the year)",
            (cells, row) => DateText.Midnight((int)cells[0].Numbers[row], 1, 1) + (cells[1].Numbers[row] - 1) * 86400);
    }

    /// <summary>Year, month and day, with hour, minute and second where they follow.</summary>
    private static TimeColumns? FromParts(TableSource source)
    {
        var requests = new List<Request>();
        foreach (string part in new[] { "year", "month", "day", "hour", "minute", "second" })
        {
            if (Part(source, part) is not { } found)
            {
                break;
            }

            requests.Add(new(found, CellType.Number));
        }

        return requests.Count < 3 ? null : new([.. requests], TimeAxis.Calendar, "", (cells, row) =>
        {
            double time = DateText.Midnight((int)cells[0].Numbers[row], (int)cells[1].Numbers[row], (int)cells[2].Numbers[row]);
            for (int part = 3; part < cells.Length; part++)
            {
                time += cells[part].Numbers[row] * Math.Pow(60, 5 - part);
            }

            return time;
        });
    }

    private static TimeColumns FromModelTime(TableSource source, SourceColumn column, ModelTime own, ReadOptions options)
    {
        ModelTime origin = options.TimeOrigin is var (units, calendar) ? ModelTime.Parse(units, calendar)! : own;
        (double scale, double shift) = own.To(origin) ?? throw new InputException(
            $"{source.Name} counts {Words.Quote(own.Text)} on the calendar {Words.Quote(own.Calendar)}, and the first file "
            + $"{Words.Quote(origin.Text)} "
            + $"on {Words.Quote(origin.Calendar)}, so their times cannot be joined. Give `Time` none to do without.");
        TimeAxis axis = TimeAxis.Numbers(TimeAxis.SecondsIn(origin.Text.Split(' ')[0].ToLowerInvariant()));
        return new([new(column, CellType.Number)], axis, $" (plain numbers: {origin.Text})",
            (cells, row) => cells[0].Numbers[row] * scale + shift)
        { Origin = origin };
    }

    private static TimeColumns FromNumbers(TableSource source, SourceColumn column)
    {
        Request[] requests = [new(column, CellType.Number)];
        if (TimeUnits.Parse(column.Unit) is { } units)
        {
            return new(requests, TimeAxis.Calendar, "", (cells, row) => units.ToSeconds(cells[0].Numbers[row]));
        }

        double? unit = TimeAxis.SecondsIn(column.Unit?.Split(' ')[0].ToLowerInvariant() ?? "");
        foreach (string word in ColumnNames.WordsOf(column.Name))
        {
            unit ??= word is "doy" or "juld" ? 86400 : TimeAxis.SecondsIn(word);
        }

        double first = column.Unit is null ? FirstValue(source, requests) : double.NaN;
        if (!double.IsNaN(PackedDate(first)) && first is > 18000000 and < 22000000)
        {
            return new(requests, TimeAxis.Calendar, " (YYYYMMDD)", (cells, row) => PackedDate(cells[0].Numbers[row]));
        }

        // Unix times of 1990 to 2060 are told from other numbers by their size, in each of their usual units.
        foreach ((double perSecond, string name) in new[] { (1, "seconds"), (1e3, "milliseconds"), (1e6, "microseconds"),
            (1e9, "nanoseconds") })
        {
            if (first / perSecond is > 6.3e8 and < 2.9e9 && (unit is null || Math.Abs(unit.Value * perSecond - 1) < 1e-9))
            {
                return new(requests, TimeAxis.Calendar, $" (taken as {name} since 1970)", (cells, row) => cells[0].Numbers[row] / perSecond);
            }
        }

        // Year, month, day, hour and perhaps minute and second, run together.
        foreach (double shift in new[] { 1e4, 1e6 })
        {
            if (first / shift is > 19000000 and < 22000000 && !double.IsNaN(PackedDate(Math.Floor(first / shift))))
            {
                return new(requests, TimeAxis.Calendar, " (YYYYMMDDhhmm)", (cells, row) => PackedTime(cells[0].Numbers[row] * (1e6 / shift)));
            }
        }

        // A spreadsheet that loses a column's date format shows days since 1900: here those of 1954 to 2064.
        if (unit is null && first is > 20_000 and < 60_000)
        {
            if (ColumnNames.Key(column.Name).Contains("date", StringComparison.Ordinal))
            {
                return new(requests, TimeAxis.Calendar, " (taken as spreadsheet day numbers)",
                    (cells, row) => Math.Round((cells[0].Numbers[row] - 25_569) * 86_400_000) / 1000);
            }

            source.Warn("time-plain", $"{Words.Quote(column.Name)} is read as plain numbers. "
                + $"If they are a spreadsheet's day numbers, format them as dates or name the column 'date'.");
        }

        return new(requests, TimeAxis.Numbers(unit), " (plain numbers)");
    }

    private static double PackedDate(double number) =>
        double.IsInteger(number) ? DateText.Midnight((int)(number / 10000), (int)(number / 100 % 100), (int)(number % 100)) : double.NaN;

    private static double PackedTime(double number) =>
        PackedDate(Math.Floor(number / 1e6)) + Math.Floor(number / 1e4 % 100) * 3600 + Math.Floor(number / 100 % 100) * 60 + number % 100;

    private static double FirstValue(TableSource source, Request[] requests)
    {
        foreach (Batch batch in source.Read(requests))
        {
            int row = Array.FindIndex(batch.Cells[0].Numbers, 0, batch.Count, value => value > 0);
            if (row >= 0)
            {
                return batch.Cells[0].Numbers[row];
            }
        }

        return double.NaN;
    }
}
