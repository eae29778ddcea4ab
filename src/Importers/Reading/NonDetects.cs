using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Finds the results that are known only to lie beyond a limit, however the laboratory writes them. Each gets a stand-in: half a
/// positive detection limit, as is customary, and otherwise the limit.
/// </summary>
internal sealed class NonDetects(TableSource source, SourceColumn value, RowUnits units, ReadOptions options)
{
    /// <summary>A laboratory has few limits, so more negative numbers than this are measurements.</summary>
    private const int MostLimits = 12;

    private static readonly string[] Concentrations = ["ppm", "ppb", "ppt", "pct", "mg", "ug", "µg", "μg", "ng", "gpt"];

    private readonly LimitColumns _columns = new(source, value);

    /// <summary>The censored rows of the batch, and those of all rows that are used.</summary>
    private readonly Dictionary<int, Censored> _batch = [];
    private readonly List<Censored> _kept = [];
    private readonly Dictionary<double, int> _negatives = [];
    private (double Least, double Most) _detected = (double.PositiveInfinity, 0);
    private bool _hasZero;
    private bool _hasUnmarkedBlanks;
    private int _count;

    public List<Request> Requests => _columns.Requests;

    /// <summary>Gives the censored rows of a batch their stand-ins, and drops those that the laboratory has rejected.</summary>
    public void Substitute(Cells values, Cells[] cells, string?[]? rowUnits, RowScreen screen)
    {
        _batch.Clear();
        if (values.Unreadable is not null || cells.Length > 0)
        {
            screen.Keep(
                row => Read(values, cells, rowUnits?[row], row) != Finding.Rejected || options.Quality is not null, SkipReasons.Quality);
        }
    }

    /// <summary>Learns the range of the measured values, to which a table may leave its limits.</summary>
    public void Observe(double[] values, ReadOnlySpan<int> rows)
    {
        (double least, double most, bool hasReports) = (_detected.Least, _detected.Most, _batch.Count > 0);
        foreach (int row in value.Alias is null ? rows : [])
        {
            double cell = hasReports && _batch.ContainsKey(row) ? double.NaN : values[row];
            if (cell > 0)
            {
                (least, most) = (double.MinNative(least, cell), double.MaxNative(most, cell));
            }
            else if (cell == 0)
            {
                _hasZero = true;
            }
            else if (cell < 0 && _negatives.Count <= MostLimits)
            {
                _negatives[cell] = _negatives.GetValueOrDefault(cell) + 1;
            }
        }

        _detected = (least, most);
    }

    /// <summary>Takes the rows of a batch that are used.</summary>
    public void Append(ReadOnlySpan<int> rows)
    {
        for (int i = 0; _batch.Count > 0 && i < rows.Length; i++)
        {
            if (_batch.TryGetValue(rows[i], out var report))
            {
                _kept.Add(report with { Index = _count + i });
            }
        }

        _count += rows.Length;
    }

    /// <summary>The values, and the limits that they lie below and above: NaN for a measured row, and empty if all are measured.</summary>
    public (ReadOnlyMemory<double> Values, double[] Below, double[] Above) Finish(ReadOnlyMemory<double> read)
    {
        AddNegatives(read.Span);
        if (_kept.Count == 0)
        {
            return (read, [], []);
        }

        double[] values = read.ToArray(), below = [.. values.Select(_ => double.NaN)], above = [.. below];
        Dictionary<Finding, double> presumed = _kept.Where(row => double.IsNaN(row.Limit)).Select(row => row.Finding).Distinct()
            .ToDictionary(finding => finding, finding => Presume(finding, values));
        foreach ((int index, Finding finding, double stated) in _kept)
        {
            double limit = double.IsNaN(stated) ? presumed[finding] : stated;
            (finding == Finding.Above ? above : below)[index] = limit;
            values[index] = StandIn(finding, limit);
        }

        if (_hasUnmarkedBlanks)
        {
            source.Warn(
                "limit-presumed", $"A blank in {Words.Quote(value.Name)} with a detection limit in {Words.Quote(_columns.LimitName!)} "
                + $"is taken as below that limit. If such samples were not analysed, leave them out with `Where`.");
        }

        source.Note(
            "censored-rows", $"{Words.Count(_kept.Count)} value(s) are censored: they are known only to lie beyond a limit.",
            ("rows", _kept.Count));
        return (values, below, above);
    }

    private static double StandIn(Finding finding, double limit) => finding != Finding.Above && limit > 0 ? limit / 2 : limit;

    private Finding Read(Cells values, Cells[] cells, string? unit, int row)
    {
        string? text = values.Unreadable?.GetValueOrDefault(row);
        LabReport report = text is null ? default : LabReport.Read(text);
        double number = report.Number.Under(value.DecimalMark) is { } written ? written * units.Factor(unit) : values.Numbers[row];
        number = source.Fill.IsCode(number) ? double.NaN : number;
        Finding marked = _columns.FindingAt(cells, row, out bool isSign);
        (double listed, string? limitUnit) = _columns.LimitAt(cells, row);

        // ND alone may as well mean "no data".
        bool isUnclear = report.Finding == Finding.None || (report.Number.IsNumber && double.IsNaN(number))
            || (!report.Number.IsNumber && ColumnNames.Key(text!) == "nd" && double.IsNaN(listed) && marked != Finding.Below);
        if (text is not null && isUnclear)
        {
            return Finding.None;
        }

        bool isBareBlank = text is null && double.IsNaN(values.Numbers[row]) && marked == Finding.None && listed > 0;
        Finding finding = report.Finding is Finding.None or Finding.Measured && (isBareBlank || marked is Finding.Below or Finding.Above)
            ? (isBareBlank ? Finding.Below : marked)
            : report.Finding;
        _hasUnmarkedBlanks |= isBareBlank;
        values.Unreadable?.Remove(row);
        if (finding is Finding.Below or Finding.Above or Finding.Trace)
        {
            listed *= double.IsNaN(listed) ? 1
                : limitUnit is not null && value.Unit is not null ? Units.Factor(limitUnit, value.Unit) ?? 1
                : units.Requests.Length > 0 ? units.Factor(limitUnit ?? unit) : 1;

            // Beside a word, the number may be the limit, half of it, zero or the instrument's raw reading.
            double limit = report.Number.IsNumber || (number is < 0 or > 0 && (isSign || finding == Finding.Above)) ? number
                : finding == Finding.Trace ? double.NaN
                : double.MaxNumber(number > 0 ? number : double.NaN, listed);
            _batch[row] = new(row, finding, limit);
            values.Numbers[row] = double.IsNaN(limit) ? double.Epsilon : StandIn(finding, limit);
        }
        else if (text is not null)
        {
            values.Numbers[row] = number;
        }

        return finding;
    }

    /// <summary>The limit of the rows that state none.</summary>
    private double Presume(Finding finding, double[] values)
    {
        if (finding == Finding.Trace)
        {
            double step = Array.Find([1, 0.1, 0.01, 0.001], step =>
                values.All(cell => Math.Abs(Math.IEEERemainder(cell, step)) < step / 1000));
            step = step > 0 ? step : _detected.Least;
            source.Note("limit-presumed", $"A trace is taken as less than {Words.Number(step)}, the step of the other values.");
            return step;
        }

        if (double.IsInfinity(_detected.Least))
        {
            throw new InputException(
                $"{source.Place}: no value of {Words.Quote(value.Name)} is detected, and no limit is given. Write the limits, as in <0.5.");
        }

        (double limit, string side, string end) = finding == Finding.Below
            ? (_detected.Least, "below", "least")
            : (_detected.Most, "above", "greatest");
        source.Warn(
            "limit-presumed",
            $"Results {side} a limit that is not given are taken as {side} {Words.Number(limit)}, the {end} value detected.");
        return limit;
    }

    /// <summary>
    /// Geochemical surveys write &lt;0.6 as -0.6. Then a few negative numbers come again and again, and no value is nearer to zero.
    /// Real negatives thin out towards zero from both sides.
    /// </summary>
    private void AddNegatives(ReadOnlySpan<double> values)
    {
        if (_negatives.Count is 0 or > MostLimits || _hasZero || ReadOptions.IsNone(options.NoData)
            || _negatives.Values.Sum() < 3 * _negatives.Count
            || -_negatives.Keys.Max() > _detected.Least || 3 * -_negatives.Keys.Max() < _detected.Least
            || -_negatives.Keys.Min() > _detected.Most || _negatives.Keys.Any(FillValues.IsDoubtful))
        {
            return;
        }

        string example = Words.Number(-_negatives.Keys.Max());
        if (!ColumnNames.WordsOf($"{value.Name.Replace('(', ' ').Replace('[', ' ')} {value.Unit}").Exists(Concentrations.Contains))
        {
            // Classes of -1 and 1 have no other values.
            if (_detected.Most > 3 * _detected.Least)
            {
                source.Warn("negative-limits", $"The negative numbers of {Words.Quote(value.Name)} repeat, and are taken as they are. "
                    + $"If they are detection limits, write them as in <{example}; if they mean no value, give them with `NoData`.");
            }

            return;
        }

        HashSet<int> censored = [.. _kept.Select(row => row.Index)];
        for (int index = 0; index < values.Length; index++)
        {
            _kept.AddRange(values[index] < 0 && !censored.Contains(index) ? [new(index, Finding.Below, -values[index])] : []);
        }

        source.Warn("negative-limits", $"The negative concentrations of {Words.Quote(value.Name)} are taken as detection limits: -{example} "
            + $"as <{example}. If they mean no value, give them with `NoData`. `NoData` none keeps them as they are.");
    }

    /// <summary>A row that lies beyond a limit, which is NaN where the file gives none.</summary>
    private sealed record Censored(int Index, Finding Finding, double Limit);
}
