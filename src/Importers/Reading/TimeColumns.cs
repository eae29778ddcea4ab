using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The column or columns that give a file's times, and the rule that turns their cells into values on an axis.</summary>
internal sealed class TimeColumns
{
    /// <summary>Best first.</summary>
    private static readonly string[] UsualNames =
        ["datetime", "datetimeutc", "timestamp", "time", "timeutc", "utctime", "isotime", "date", "dateutc", "datelocal", "datum", "fecha",
            "deltatime", "day", "days", "doy", "juld"];

    /// <summary>Words for when a record, a station or an analysis was made, and not the observation.</summary>
    private static readonly string[] ClericalWords =
    [
        "creation", "created", "production", "processing", "processed", "generation", "generated", "modified", "modification", "update",
        "updated", "download", "downloaded", "change", "edited", "entered", "uploaded", "installed", "installation", "drilled", "drilling",
        "construction", "built", "established", "opened", "closed", "analysis", "analysed", "analyzed", "preparation", "prep", "received",
    ];

    /// <summary>Words that make one date of several the observation's.</summary>
    private static readonly string[] ObservedWords =
        ["sample", "sampled", "sampling", "collection", "collected", "observation", "observed", "obs", "survey", "event", "start", "begin"];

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
        return column is null ? Guess(source, options) : From(source, column, options);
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

    private static TimeColumns From(TableSource source, SourceColumn column, ReadOptions options) => column switch
    {
        { ModelTime: { } units } => FromModelTime(source, column, units, options),
        { IsNumeric: true } => FromNumbers(source, column),
        _ => FromDates(source, column),
    };

    private static TimeColumns? Guess(TableSource source, ReadOptions options)
    {
        // A column that the model uses in another way is not its time as well, unless its name leaves no doubt.
        string[] taken = [.. options.Covariates.Select(Classes.Unmarked), .. RelatedRows.SourceColumn(options), .. options.With];
        List<SourceColumn> columns = source.Columns.FindAll(column => (Fit(column) > 0 || SpeaksOfTime(column)) && IsOfRows(source, column));
        List<SourceColumn> free = columns.FindAll(column => !taken.Contains(column.Name, StringComparer.OrdinalIgnoreCase));
        SourceColumn? best = columns.Where(column => Fit(column) > 0).MaxBy(Rank);
        List<SourceColumn> parts = DateParts.Find(source, columns);
        if ((best is not { Kind: ColumnKind.Time } || Fit(best) < 200) && DateParts.AreWholeDate(parts))
        {
            return FromParts(parts);
        }

        // Days that start again each month are no time by themselves.
        best = best is { IsNumeric: true } && TimeNames.PartOf(best.Name) == "day"
            && free.Exists(column => TimeNames.PartOf(column.Name) == "month")
            ? null
            : best;
        if (best is not null && columns.FindAll(other => Rank(other) == Rank(best)) is { Count: > 1 } tied)
        {
            source.Warn(
                "time-unused",
                $"Time is not used, because it could be any of {Words.List(tied.ConvertAll(other => other.Name))}. Choose with `Time`.");
            return null;
        }

        // A date in digits comes before the time of day beside it, which may have the better name.
        if (best is null or { Kind: not ColumnKind.Time, Alias: null } && free.Find(column => IsDateInDigits(source, column)) is { } digits
            && (best is null || source.FirstNumbers(best).All(number => number <= 2400)))
        {
            return FromNumbers(source, digits);
        }

        if (best is not null || (parts.Count > 0 && parts.TrueForAll(free.Contains) && !HasBlanks(parts[0])))
        {
            return best is null ? FromParts(parts) : From(source, best, options);
        }

        bool IsPooled(SourceColumn column) =>
            column.Alias is null && options.Where?.Contains(column.Name, StringComparison.OrdinalIgnoreCase) != true
            && !TimeNames.IsDoubtful(column.Name) && source.Texts(column).OfType<string>().Distinct().Skip(1).Any();
        if (source.FocusIsValue && free.FindAll(IsPooled) is [_, ..] unused)
        {
            source.Warn("time-unused", $"{Words.List(unused.ConvertAll(column => column.Name), 4)} is not used as the time, so rows of all "
                + $"times are pooled. Name a column with `Time`, keep one time with `Where`, or give `Time` none.");
        }

        return null;
    }

    private static TimeColumns FromParts(List<SourceColumn> parts) =>
        new([.. parts.Select(part => new Request(part, CellType.Number))], TimeAxis.Calendar, "", DateParts.Reader(parts));

    /// <summary>Whether a column is named as dates, and has them run together or as a spreadsheet's day numbers.</summary>
    private static bool IsDateInDigits(TableSource source, SourceColumn column) =>
        column is { IsNumeric: true, Alias: null } && SaysDate(column) && source.FirstNumbers(column) is [_, ..] numbers
        && (DateParts.PackedForm(numbers) is not null || (column.Words.Contains("date") && numbers.All(IsDayNumber)));

    /// <summary>A spreadsheet that loses a column's date format shows days since 1900: here those of 1954 to 2064.</summary>
    private static bool IsDayNumber(double number) => number is > 20_000 and < 60_000;

    private static bool SaysDate(SourceColumn column) =>
        column.Words.Exists(word => word is "date" or "time" or "datetime" or "timestamp" or "datum" or "fecha" or "ymd" or "yearmonth")
        || string.Concat(column.Words).StartsWith("yyyymm", StringComparison.Ordinal);

    /// <summary>Whether a column tells when, if only in part.</summary>
    private static bool SpeaksOfTime(SourceColumn column) =>
        column.Kind == ColumnKind.Time || column.IsClock
        || TimeNames.PartOf(column.Name) is not null
        || (SaysDate(column) && (column.Kind != ColumnKind.Number || !column.Words.Contains("time"))
            && !column.Words.Exists(word => word is "zone" or "cd" or "code"))
        || column.Words is ["week" or "season" or "quarter" or "period" or "campaign" or "epoch"]
        || column.Words is ["water" or "crop" or "fiscal", "year"];

    /// <summary>Rows with no time are skipped, which a column that is only guessed to be the time must not bring about.</summary>
    private static bool HasBlanks(SourceColumn column) =>
        column.Examples?.Take(column.Table == "" ? int.MaxValue : 0).Any(NumberText.IsMissing) == true;

    /// <summary>Whether a column can say when the rows were observed, and not when the file or its records were made.</summary>
    private static bool IsOfRows(TableSource source, SourceColumn column)
    {
        if ((source.FocusIsValue && column == source.Focus) || column.IsOfStation || !source.IsInScope(column)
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
        int observed = words.Exists(ObservedWords.Contains) ? 2 : words.Contains("end") ? 0 : 1;
        return column switch
        {
            { Kind: ColumnKind.Time, Role: ColumnRole.Time } => 400 + byName,
            { Kind: ColumnKind.Time } when byName > 0 || SaysDate(column) => 200 + byName + observed,
            { Kind: ColumnKind.Time } => HasBlanks(column) ? 0 : 1 + observed,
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

        return WithClock(source, new(date, CellType.Time), "", seconds => seconds);
    }

    /// <summary>Dates, with the time of day that another column may give. Where that is blank, the date stands.</summary>
    private static TimeColumns WithClock(TableSource source, Request date, string meaning, Func<double, double> toSeconds)
    {
        // "Date" goes with "Time", and "Date Local" with "Time Local".
        string partner = ColumnNames.Key(date.Column.Name).Replace("date", "time", StringComparison.Ordinal)
            .Replace("datum", "zeit", StringComparison.Ordinal);
        List<SourceColumn> others = source.Columns.FindAll(column => column != date.Column && column != source.Focus && !column.IsOfStation);
        bool IsPartner(SourceColumn column) => ColumnNames.Key(column.Name) is var key && (key == partner || key == partner + "time");
        bool IsPlain(SourceColumn column) => ColumnNames.Key(column.Name) is "time" or "timeutc" or "uhrzeit" or "hora" or "hhmm"
            || TimeNames.PartOf(column.Name) == "hour";
        List<SourceColumn> clocks = others.FindAll(column => column.IsClock);
        if ((clocks.Find(IsPartner) ?? clocks.Find(IsPlain)) is { } clock)
        {
            return new([date, new(clock, CellType.Clock)], TimeAxis.Calendar, meaning, (cells, row) => cells[1].Numbers[row] is var seconds
                && (cells[1].IsUnreadable(row) || !double.IsNaN(seconds))
                ? Math.Floor(toSeconds(cells[0].Numbers[row]) / 86400) * 86400 + seconds
                : toSeconds(cells[0].Numbers[row]));
        }

        // Hours come as 13, and with their minutes as 1330 or 0930.
        if (others.Find(column => column is { Alias: null, Kind: not ColumnKind.Time } && IsPlain(column)) is { } hour
            && source.FirstNumbers(hour) is [_, ..] hours
            && Array.TrueForAll(hours, cell => cell is >= 0 and <= 2400 && cell % 100 < 60 && double.IsInteger(cell))
            && Array.TrueForAll(source.FirstNumbers(date.Column, date.Type), day => toSeconds(day) % 86400 == 0)
            && (hours.Max() >= 100 || (hours.Max() <= 24 && TimeNames.PartOf(hour.Name) == "hour")))
        {
            bool hasMinutes = hours.Max() >= 100;
            return new([date, new(hour, CellType.Number)], TimeAxis.Calendar, meaning, (cells, row) => toSeconds(cells[0].Numbers[row])
                + (cells[1].Numbers[row] is >= 0 and var cell ? 3600 * (hasMinutes ? Math.Floor(cell / 100) + cell % 100 / 60 : cell) : 0));
        }

        return date.Type == CellType.Time
            ? new([date], TimeAxis.Calendar, meaning)
            : new([date], TimeAxis.Calendar, meaning, (cells, row) => toSeconds(cells[0].Numbers[row]));
    }

    /// <summary>Null unless every one of the first numbers is a date with its digits run together.</summary>
    private static TimeColumns? FromPacked(TableSource source, SourceColumn column, double[] first) =>
        DateParts.PackedForm(first) is { } form
            ? WithClock(source, new(column, CellType.Number), $" ({form})", number => DateParts.Unpack(number, form))
            : null;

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

        double[] numbers = column.Unit is null || column.Unit.StartsWith("yyyy", StringComparison.OrdinalIgnoreCase)
            ? Array.FindAll(source.FirstNumbers(column), number => number > 0)
            : [];
        double first = numbers.FirstOrDefault(double.NaN);
        if (FromPacked(source, column, numbers) is { } packed)
        {
            return packed;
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

        if (unit is null && IsDayNumber(first))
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
}
