using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads the usable rows of one file, holding no others.</summary>
internal sealed class PartReader
{
    /// <summary>The most rows reserved on the word of a file's own metadata.</summary>
    private const int MostReserved = 50_000_000;

    private readonly TableSource _source;
    private readonly ReadPlan _plan;
    private readonly ReadOptions _options;
    private readonly RowScreen _screen;
    private readonly FootprintPlan _footprints;
    private readonly PositionChecks _checks;
    private readonly MixedQuantities? _mixture;
    private readonly RowUnits? _units;
    private readonly NonDetects? _nonDetects;
    private readonly CoordinateRules _rules;
    private readonly List<Strays> _strays;
    private readonly List<Request> _requests = [];
    private readonly List<Request> _numeric = [];
    private readonly List<Growing<double>> _numbers = [];
    private readonly CovariateColumn[] _covariates;
    private readonly List<Request> _kept;
    private readonly List<ColumnBuilder> _attributes;
    private readonly Growing<double>? _times;
    private readonly Growing<long> _rowNumbers;
    private readonly List<int> _usedRows = [];
    private double[] _batchTimes = [];
    private (double First, double Last) _span = (double.PositiveInfinity, double.NegativeInfinity);
    private long _read;

    private PartReader(TableSource source, ReadPlan plan, ReadOptions options, List<Strays> strays, bool carriesRaw)
    {
        (_source, _plan, _options, _screen, _strays) = (source, plan, options, new(source), strays);
        _rules = new(source, plan.Position);
        _units = plan.Value is null ? null : new(source, plan.Value);
        _nonDetects = plan.Value is null ? null : new(source, plan.Value, _units!, options);
        _checks = new(source, plan.Position, options);
        bool hasLabels = source.Columns.Exists(column => column.Kind is ColumnKind.Text or ColumnKind.WholeNumber);
        _mixture = plan.Value is not null && hasLabels ? new(source, plan.Value) : null;
        bool isFiltered = plan.Where is not null || options.Filter is not null || options.From is not null || options.To is not null;
        int capacity = isFiltered ? 0 : (int)Math.Clamp(source.EstimatedRows ?? 0, 0, MostReserved);
        _numeric.Add(new(plan.Position.X, CellType.Coordinate));
        _numeric.Add(new(plan.Position.Y, CellType.Coordinate));
        _footprints = new(source, plan, options);
        foreach (SourceColumn? column in
            (List<SourceColumn?>)[plan.Z, plan.Value, plan.Error?.Column, plan.Size, .. plan.Covariates, .. _footprints.Columns])
        {
            if (column is not null && !_numeric.Exists(request => request.Column == column))
            {
                _numeric.Add(new(column, CellType.Number));
            }
        }

        _numbers = _numeric.ConvertAll(_ => new Growing<double>(capacity));
        _covariates = [.. options.Covariates.Select(name => new CovariateColumn(name))];
        Request? InUse(SourceColumn column) => column.Kind == ColumnKind.WholeNumber || plan.Covariates.Contains(column)
            || (carriesRaw && (column == plan.Position.X || column == plan.Position.Y))
            ? null
            : _numeric.Find(request => request.Column == column);
        _kept = plan.Kept.ConvertAll(column => InUse(column) ?? Request.Verbatim(column));
        _attributes = _kept.ConvertAll(request => new ColumnBuilder(request, capacity));
        _times = plan.Time is not null && plan.KeepsTime ? new(capacity) : null;
        _rowNumbers = new(capacity);
        var seen = new HashSet<Request>();
        _requests.AddRange(
            [.. _numeric, .. plan.Time?.Requests ?? [], .. plan.Where?.Requests ?? [], .. plan.Quality?.Requests ?? [], .. _kept]);
        _requests.AddRange([.. _mixture?.Requests ?? [], .. _nonDetects?.Requests ?? [], .. _units?.Requests ?? [], .. _rules.Requests]);
        _requests.RemoveAll(request => !seen.Add(request));
    }

    public static Part Read(TableSource source, ReadPlan plan, ReadOptions options, CancellationToken cancellation)
    {
        (List<Strays> strays, bool carriesRaw) = ([], false);
        while (true)
        {
            var reader = new PartReader(source, plan, options, strays, carriesRaw);
            bool isWhole = reader.TryReadAll(cancellation);

            // Carried coordinates stay as their headings describe them, so they cannot share cells that have been converted.
            if (!isWhole || (!carriesRaw && reader._rules.HasChanged && plan.Kept.Contains(plan.Position.X)))
            {
                carriesRaw = reader._rules.HasChanged;
                continue;
            }

            // That a position is a mistake shows only once all rows are seen. It is rare, so the table is then read again.
            if (plan.Value is null || reader._checks.FindStrays() is not { } found || source.Notices.Contains(found.Warning))
            {
                return reader.Finish();
            }

            source.Tell(found.Warning);
            strays.Add(found);
        }
    }

    /// <summary>False if a carried column turned out to need a wider kind, so that the file must be read again.</summary>
    private bool TryReadAll(CancellationToken cancellation)
    {
        var kept = new int[_kept.Count];
        for (int i = 0; i < kept.Length; i++)
        {
            kept[i] = _requests.IndexOf(_kept[i]);
        }

        foreach (Batch batch in _source.Read(_requests))
        {
            cancellation.ThrowIfCancellationRequested();
            Screen(batch);
            ReadOnlySpan<int> rows = _screen.Rows;
            ReadOnlySpan<int> carried = _options.KeepsEveryRow ? [.. Enumerable.Range(0, batch.Count)] : rows;
            foreach (int row in _options.KeepsEveryRow ? rows : [])
            {
                _usedRows.Add(checked((int)_read + row));
            }

            _read += batch.Count;
            bool widened = false;
            for (int i = 0; i < kept.Length; i++)
            {
                bool mayHoldText = kept[i] >= _numeric.Count || _plan.Covariates.Contains(_kept[i].Column);
                widened |= mayHoldText && Widen(batch.Cells[kept[i]], carried);
                _attributes[i].Append(batch.Cells[kept[i]], carried);
            }

            if (widened)
            {
                return false;
            }

            for (int i = 0; i < _numeric.Count; i++)
            {
                _numbers[i].Append(batch.Cells[i].Numbers, rows);
            }

            for (int i = 0; i < _covariates.Length; i++)
            {
                _covariates[i].Append(batch.Cells[Slot(_plan.Covariates[i])], _screen);
            }

            _nonDetects?.Append(rows);
            _times?.Append(_batchTimes, rows);
            _rowNumbers.Append(batch.RowNumbers, rows);
        }

        return true;
    }

    /// <summary>CF section 4.3: the metadata gives the direction whatever the name, and pressure grows downwards.</summary>
    private static bool IsDown(SourceColumn z)
    {
        bool isPressure = z.Unit is "decibar" or "millibar" || Units.Factor(z.Unit ?? "", "Pa") > 0;
        return z.IsDown ?? (isPressure || z.Name.Contains("depth", StringComparison.OrdinalIgnoreCase));
    }

    private static bool Widen(Cells cells, ReadOnlySpan<int> rows)
    {
        for (int i = 0; cells.Unreadable is not null && i < rows.Length; i++)
        {
            if (cells.Unreadable.TryGetValue(rows[i], out string? text))
            {
                bool isNumber = cells.Type == CellType.WholeNumber && NumberText.Read(text).IsNumber && !text.All(char.IsAsciiDigit);
                cells.Column.Kind = isNumber ? ColumnKind.Number : ColumnKind.Text;
                return true;
            }
        }

        return false;
    }

    /// <summary>The user's own filters come first: a fault in a row that they exclude does not matter.</summary>
    private void Screen(Batch batch)
    {
        _screen.Start(batch);
        Cells[] timeCells = CellsOf(batch, _plan.Time?.Requests ?? []);
        if (_plan.Time is not null)
        {
            ComputeTimes(batch, _plan.Time, timeCells);
        }

        RefuseGarbled(batch, _plan.Where?.Requests ?? []);
        Apply(_plan.Where, batch, SkipReasons.Where);
        CoordinateSystem crs = _plan.Position.Crs;
        _rules.Apply(batch.Cells[0], batch.Cells[1], CellsOf(batch, [.. _rules.Requests]), batch.Count);
        _screen.RequirePositions(batch.Cells[0], batch.Cells[1], crs.IsGeographic);
        foreach (Strays strays in _strays)
        {
            _screen.Keep(row => !strays.Include(batch.Cells[0].Numbers[row], batch.Cells[1].Numbers[row]), strays.Reason);
        }

        InterpretValues(batch);
        Require(batch, _plan.Value, SkipReasons.Value);
        _plan.Quality?.Conditions.ForEach(condition => Apply(condition, batch, SkipReasons.Quality));
        Require(batch, _plan.Z, SkipReasons.Coordinate);
        if (_plan.Time is not null)
        {
            _screen.RequireTimes(_batchTimes, timeCells);
        }

        Require(batch, _plan.Error?.Column, SkipReasons.Error);
        Require(batch, _plan.Size, SkipReasons.Size);
        for (int i = 0; i < _covariates.Length; i++)
        {
            _screen.RequireCovariate(batch.Cells[Slot(_plan.Covariates[i])], _covariates[i]);
        }

        RefuseImpossible(batch);
        RefuseGarbled(batch, _options is { KeepAll: false, Keep: [] } ? [] : _kept);
        RefuseGarbled(batch, [.. _plan.Covariates.Select(column => _numeric[Slot(column)])]);

        // These come before a tile's filter, so that every tile judges the table alike.
        _checks.Observe(batch.Cells[0].Numbers, batch.Cells[1].Numbers, _screen.Rows, batch.RowNumbers);
        _nonDetects?.Observe(batch.Cells[Slot(_plan.Value!)].Numbers, _screen.Rows);
        _plan.Quality?.Watches.ForEach(watch => watch.Observe(CellsOf(batch, [watch.Request])[0], _screen.Rows));
        _mixture?.Observe(CellsOf(batch, [.. _mixture.Requests]), batch.Cells[Slot(_plan.Value!)].Numbers, _screen.Rows);
        if (_options.Filter is not null)
        {
            ApplyFilter(batch, _options.Filter);
        }
    }

    /// <summary>Brings the values to one unit, and gives the censored ones their stand-ins.</summary>
    private void InterpretValues(Batch batch)
    {
        if (_plan.Value is not null)
        {
            (Cells values, Cells[] units) = (batch.Cells[Slot(_plan.Value)], CellsOf(batch, _units!.Requests));
            double[]? errors = _plan.Error?.Column is { Unit: null } error ? batch.Cells[Slot(error)].Numbers : null;
            _units.Convert(values.Numbers, errors, units, _screen.Rows);
            _nonDetects!.Substitute(values, CellsOf(batch, [.. _nonDetects.Requests]), units.FirstOrDefault()?.Texts, _screen);
        }
    }

    private void ComputeTimes(Batch batch, TimeColumns time, Cells[] cells)
    {
        double[] times = _batchTimes = _batchTimes.Length < batch.Count ? new double[batch.Capacity] : _batchTimes;
        time.Fill(cells, times.AsSpan(0, batch.Count));
        if (_options.From is not null || _options.To is not null)
        {
            (double first, double last) = Rows.Range(times.AsSpan(0, batch.Count));
            _span = (Math.Min(_span.First, first), Math.Max(_span.Last, last));
            _screen.Keep(row => !(times[row] < _plan.From || times[row] >= _plan.To), SkipReasons.TimeRange);
        }
    }

    private void Apply(Condition? condition, Batch batch, string reason)
    {
        if (condition is not null)
        {
            Cells[] cells = CellsOf(batch, [.. condition.Requests]);
            _screen.Keep(row => condition.Holds(cells, row), reason);
        }
    }

    private void ApplyFilter(Batch batch, PositionFilter filter)
    {
        var keep = new bool[_screen.Rows.Length];
        Array.Fill(keep, true);
        double[] times = _times is null ? [] : Rows.Gather<double>(_batchTimes, _screen.Rows);
        filter(Rows.Gather<double>(batch.Cells[0].Numbers, _screen.Rows), Rows.Gather<double>(batch.Cells[1].Numbers, _screen.Rows), times,
            _plan.Position.Crs, keep);
        int next = 0;
        _screen.Keep(_ => keep[next++], SkipReasons.Area);
    }

    private void Require(Batch batch, SourceColumn? column, string reason)
    {
        if (column is not null)
        {
            _screen.RequireNumbers(batch.Cells[Slot(column)], reason);
        }
    }

    /// <summary>Naming the encoding vouches for the text, even if it was garbled before it was saved.</summary>
    private void RefuseGarbled(Batch batch, List<Request> requests) =>
        Array.ForEach(_options.Encoding is null ? CellsOf(batch, [.. requests]) : [], _screen.RefuseGarbled);

    private void RefuseImpossible(Batch batch)
    {
        (double[] x, double[] y) = (batch.Cells[0].Numbers, batch.Cells[1].Numbers);
        double[]? errors = _plan.Error is null ? null : batch.Cells[Slot(_plan.Error.Column)].Numbers;
        bool inDegrees = _plan.Position.Crs.IsGeographic;
        foreach (int row in inDegrees || errors is not null ? _screen.Rows : [])
        {
            if (inDegrees && (Math.Abs(y[row]) > 90 || Math.Abs(x[row]) > 720))
            {
                string what = Math.Abs(y[row]) > 90 ? $"latitude {Words.Number(y[row])}" : $"longitude {Words.Number(x[row])}";
                Wording cause = Math.Abs(x[row]) <= 90 && Math.Abs(y[row]) <= 360
                    ? (Wording)($"Longitude and latitude may be swapped: name them with {_options.PositionSettings}, "
                        + $"and give {_options.CrsSetting} EPSG:4326.")
                    : $"The coordinates may be projected (give their system with {_options.CrsSetting}), or have lost their decimal mark.";
                throw new InputException($"{_screen.Describe(row)}: {what} is impossible. {cause}");
            }

            if (errors?[row] < 0)
            {
                throw new InputException(
                    $"{_screen.Describe(row)}: the error {Words.Quote(_plan.Error!.Column.Name)} is {Words.Number(errors[row])}, and a "
                    + $"standard error cannot be negative. "
                    + $"Leave such rows out with `Where` or `NoData`, or give `Error` none.");
            }
        }
    }

    private Cells[] CellsOf(Batch batch, Request[] requests) =>
        Array.ConvertAll(requests, request => batch.Cells[_requests.IndexOf(request)]);

    private int Slot(SourceColumn column) => _numeric.FindIndex(request => request.Column == column);

    private ReadOnlyMemory<double> Numbers(SourceColumn? column) => column is null ? default : _numbers[Slot(column)].Items;

    private Part Finish()
    {
        var covariates = new Dictionary<string, ReadOnlyMemory<double>>();
        for (int i = 0; i < _plan.Covariates.Length; i++)
        {
            foreach ((string name, ReadOnlyMemory<double> values) in _covariates[i].Finish(Numbers(_plan.Covariates[i])))
            {
                covariates[name] = values;
            }
        }

        Position position = _plan.Position;
        var sites = new Sites(_numbers[0].Items, _numbers[1].Items, position.Crs)
        {
            Z = Numbers(_plan.Z),
            Time = _times?.Items ?? default,
            TimeAxis = _plan.Time?.Axis ?? TimeAxis.Calendar,
            Covariates = covariates,
        };
        if (!position.Crs.IsGeographic)
        {
            _checks.CheckForDegrees();
            _checks.CheckForKilometres();
        }

        (ReadOnlyMemory<double> measured, double[] below, double[] above) = _nonDetects?.Finish(Numbers(_plan.Value)) ?? default;
        _plan.Value?.Unit ??= _units!.Unit;
        _plan.Quality?.Watches.ForEach(watch => watch.Report(_source));
        _mixture?.Report(_source);
        _units?.Report();
        _screen.Report();
        var report = new ReadReport(_read, sites.Count, _screen.Skipped, [.. _plan.Describe(), .. _source.Notices])
        {
            Vertical = _plan.Z is { } z ? new(z.Unit, IsDown(z)) : null,
            Scenes = _plan.Value is null ? null : RasterFile.ScenesOf(_source, _plan),
        };
        return new(_source.Place, sites, position.X.Name, position.Y.Name, report)
        {
            Value = _plan.Value,
            Values = measured,
            Sizes = Numbers(_plan.Size),
            Footprints = _footprints.Make(sites, Numbers, report.Scenes),
            Below = below,
            Above = above,
            Errors = _plan.Error?.Convert(Numbers(_plan.Error.Column), measured.Span) ?? default,
            Attributes = _kept.Count == 0 ? null : new(_attributes.ConvertAll(builder => builder.Build())),
            UsedRows = _options.KeepsEveryRow ? [.. _usedRows] : null,
            Origins = new([_source.Place], [0], _rowNumbers.Items),
            TimeOrigin = _plan.Time?.Origin,
            TimeSpan = _span,
        };
    }
}
