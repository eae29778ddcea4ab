namespace Geostat.Mapping;

/// <summary>A plan as a summary, tables, maps and a report.</summary>
internal sealed class PlanResult
{
    private const int RowsInSummary = 20, RowsInReport = 500;

    private readonly JobRun _run;
    private readonly SensorPlan _plan;
    private readonly PlacementOptions _options;
    private readonly StudyArea _area;
    private readonly SpatialModel _model;
    private readonly Observations? _network;
    private readonly BaselineDesigns? _baselines;

    private readonly Column[] _figures;

    /// <summary>The station's name in each row of the network, if it has names.</summary>
    private readonly Column? _names;

    /// <summary>The kind of each new sensor, or the name of each station that can go.</summary>
    private readonly Column? _label;

    public PlanResult(
        JobRun run, SensorPlan plan, BaselineDesigns? baselines, PlacementOptions options, StudyArea area, SpatialModel model,
            Observations? network)
    {
        (_run, _plan, _options, _area, _model, _network, _baselines) = (run, plan, options, area, model, network, baselines);
        int[] rows = [.. plan.Choices.Select(choice => choice.Index)];
        double spent = 0;
        double Cost(SensorChoice choice) => (choice.Kind?.Cost ?? 0) + (options.Costs.IsEmpty ? 0 : options.Costs.Span[choice.Index]);
        Column[] Optional(bool isWanted, string name, Func<SensorChoice, double> figure) =>
            isWanted ? [Column.OfNumbers(name, plan.Choices.Select(figure).ToArray())] : [];
        _figures =
        [
            Column.OfIntegers("rank", rows.Select((_, i) => (long?)(i + 1)).ToArray()),
            Column.OfNumbers(Removes ? "loss" : "gain", plan.Choices.Select(choice => Removes ? -choice.Gain : choice.Gain).ToArray()),
            Column.OfNumbers("target_sd", plan.Choices.Select(choice => choice.Sd).ToArray()),
            .. Optional(options.Exceed is not null, "misclassified", choice => choice.Misclassified!.Value),
            .. Optional(HasCosts, "total_cost", choice => spent += Cost(choice)),
        ];
        PointTable all = area.Candidates ?? Stations(network!);
        _names = Removes ? NamesOf(all) : null;
        Column? kinds = options.Kinds.Count > 0
            ? Column.OfText("sensor", plan.Choices.Select(choice => choice.Kind?.Name).ToArray())
            : null;
        _label = kinds ?? _names?.Subset(rows);
        Sites = _figures.Aggregate(kinds is null ? all.Subset(rows) : all.Subset(rows).With(kinds), (table, column) => table.With(column));
    }

    /// <summary>The chosen rows, with their own columns and then the plan's.</summary>
    public PointTable Sites { get; }

    private bool Removes => _area.Candidates is null;

    private int Count => _plan.Choices.Count;

    private string Name => _network?.Name ?? "field";

    private bool HasCosts => !_options.Costs.IsEmpty || _options.Kinds.Count > 0;

    private string? Unit => _network?.Unit;

    private double? FinalMisclassified => Count == 0 ? _plan.InitialMisclassified : _plan.Choices[^1].Misclassified;

    private string[] ClosedNames =>
    [
        .. _plan.ClosedStations.Select(row =>
            _names?.GetText(row) ?? $"({Words.Number(_network!.Sites.X.Span[row])}, {Words.Number(_network.Sites.Y.Span[row])})"),
    ];

    public void Summarize()
    {
        Summary summary = _run.Summary;
        string unit = $" {Unit}".TrimEnd();
        summary.Add(Removes ? "Removed" : "Placed",
            $"{Count:N0} {(Removes ? "station(s)" : "sensor(s)")} by the criterion {FrontEnd.Word(_options.Criterion)}"
            + (!HasCosts || Count == 0 ? "" : $", at a cost of {_figures[^1].GetNumber(Count - 1):G6}"));
        summary.Add("Targets' sd", $"{_plan.InitialSd:G4} before, {_plan.FinalSd:G4} after (root mean square{unit})");
        if (_options.Kinds.Count > 0)
        {
            summary.Add("Kinds", string.Join(
                ", ", _options.Kinds.Select(kind => $"{_plan.Choices.Count(one => one.Kind == kind):N0} {kind.Name}")));
        }

        if (_plan.InitialMisclassified is { } wrong)
        {
            summary.Add(
                "Wrong side", $"{wrong:P2} of the targets before, {FinalMisclassified:P2} after (expected, for {_options.Exceed:G6})");
        }

        if (_plan.Exchange is var (moved, greedyGain, greedySd))
        {
            double more = (_plan.Choices.Sum(choice => choice.Gain) - greedyGain) / Math.Abs(greedyGain);
            summary.Add("Exchange", moved == 0
                ? "no sensor is better off elsewhere"
                : $"moved {moved:N0} sensor(s), which changes the gain by {more:+0.0%;-0.0%}; the greedy plan left an sd of {greedySd:G4}");
        }

        if (_plan.ClosedStations.Count > 0)
        {
            summary.Add(
                "Closed", $"{_plan.ClosedStations.Count:N0} station(s) no longer report, and are not ranked: {Words.List(ClosedNames, 8)}");
        }

        if (_baselines is { } others)
        {
            summary.Add("Compared", $"space-filling {others.SpaceFilling[^1]:G4}; random {others.Random[^1]:G4} on average, "
                + $"and {others.BestRandom[^1]:G4} at best of {others.RandomCount}");
        }

        if (Count > 0)
        {
            summary.AddTable([.. Listing(RowsInSummary)]);
        }

        if (Count > RowsInSummary)
        {
            summary.Add(null, $"and {Words.Count(Count - RowsInSummary)} more, which `Out` lists");
        }

        summary.AddJson(AddJson);
    }

    public void Write(OutputFile[] files, Reports? report)
    {
        var maps = new Lazy<MapLayers>(Maps);
        using IDisposable stage = _run.Stage("write");
        foreach (OutputFile file in files)
        {
            if (TableFormats.Extensions.Contains(file.Extension))
            {
                MapFiles.WriteFeatures(_run, file, Features.Of(Sites, Removes ? "stations" : "sensors"));
            }
            else if (MapFiles.IsRaster(file) && maps.Value.Grid is null)
            {
                throw new InputException($"Cannot write {file.Path}: the study has no grid, and its points suggest none. "
                    + $"Write .png, or give a grid with `AtZ` or raster covariates.");
            }
            else
            {
                MapFiles.Write(_run, file, maps.Value, new(), Decorate);
            }
        }

        if (report is not null)
        {
            WriteReport(report, Decorate(maps.Value.ToScene([0, 1], MapPicture.MostCells)));
        }
    }

    /// <summary>Each station's position, with the columns that are the same in all the rows of every station, such as its name.</summary>
    private static PointTable Stations(Observations network)
    {
        Sites sites = network.Sites;
        Dictionary<(double, double), int> firsts = [];
        int[] first = [.. sites.X.ToArray().Zip(sites.Y.ToArray()).Select((place, row) => firsts.TryAdd(place, row) ? row : firsts[place])];
        bool IsPerStation(Column column) =>
            first.Index().All(pair => pair.Index == pair.Item || column.GetText(pair.Index) == column.GetText(pair.Item));
        var table = new Table((network.Attributes?.Columns ?? []).Where(IsPerStation));
        string Holding(ReadOnlyMemory<double> values, string name)
        {
            Column? own = table.Columns.FirstOrDefault(column =>
                Enumerable.Range(0, values.Length).All(row => column.GetNumber(row) == values.Span[row]));
            table = own is null ? table.With(Column.OfNumbers(name, values)) : table;
            return own?.Name ?? name;
        }

        string x = Holding(sites.X, sites.Crs.IsGeographic ? "longitude" : "x");
        string y = Holding(sites.Y, sites.Crs.IsGeographic ? "latitude" : "y");
        return new PointTable(sites, table, x, y);
    }

    /// <summary>The first column of text, or else of whole numbers, that tells the stations apart.</summary>
    private static Column? NamesOf(PointTable stations)
    {
        int[] firsts = Array.ConvertAll(new Stations(stations.Sites).Rows, rows => rows[0]);
        return stations.Table.Columns
            .Where(column => column.Kind is ColumnKind.Text or ColumnKind.WholeNumber)
            .Where(column => column.Name != stations.XColumn && column.Name != stations.YColumn)
            .OrderBy(column => column.Kind != ColumnKind.Text)
            .FirstOrDefault(column => firsts.Select(column.GetText).OfType<string>().Distinct().Count() == firsts.Length);
    }

    private static JsonArray ToJson(IEnumerable<double> values) => new([.. values.Select(value => JsonValue.Create(value))]);

    /// <summary>A header, then the first rows.</summary>
    private IEnumerable<string[]> Listing(int most)
    {
        Table table = Sites.Table;
        (Column x, Column y) =
            (table.Find("longitude") ?? table.Find(Sites.XColumn)!, table.Find("latitude") ?? table.Find(Sites.YColumn)!);
        Column[] labels = _label is null ? [] : [_label];
        yield return ["rank", .. labels.Select(label => label.Name), x.Name, y.Name, .. _figures[1..].Select(column => column.Name)];
        for (int row = 0; row < Math.Min(most, Count); row++)
        {
            yield return [$"{row + 1}", .. labels.Select(label => label.GetText(row)!), $"{x.GetNumber(row):G8}", $"{y.GetNumber(row):G8}",
                .. _figures[1..].Select(column => $"{column.GetNumber(row):G4}")];
        }
    }

    private void AddJson(JsonObject json)
    {
        json["criterion"] = FrontEnd.Word(_options.Criterion);
        json["count"] = Count;
        json["sd_before"] = _plan.InitialSd;
        json["sd_after"] = _plan.FinalSd;
        if (_plan.InitialMisclassified is { } wrong)
        {
            (json["misclassified_before"], json["misclassified_after"]) = (wrong, FinalMisclassified);
        }

        if (_plan.Exchange is var (moved, greedyGain, greedySd))
        {
            double gain = _plan.Choices.Sum(choice => choice.Gain);
            json["exchange"] =
                new JsonObject { ["moved"] = moved, ["gain"] = gain, ["greedy_gain"] = greedyGain, ["greedy_sd"] = greedySd };
        }

        if (Removes)
        {
            json["closed"] = new JsonArray([.. ClosedNames.Select(name => JsonValue.Create(name))]);
        }

        json["crs"] = Sites.Sites.Crs.ToString();
        json["sites"] = new JsonArray([.. _plan.Choices.Select((choice, row) =>
        {
            (double x, double y) = (Sites.Sites.X.Span[row], Sites.Sites.Y.Span[row]);
            var site = new JsonObject { ["rank"] = row + 1, ["index"] = choice.Index, ["x"] = x, ["y"] = y };
            if (_label is not null)
            {
                site[Removes ? "name" : "sensor"] = _label.GetText(row);
            }

            Array.ForEach(_figures[1..], column => site[column.Name] = column.GetNumber(row));
            return site;
        })]);
        if (_baselines is { } others)
        {
            json["baselines"] = new JsonObject
            {
                ["space_filling"] = ToJson(others.SpaceFilling),
                ["random"] = ToJson(others.Random),
                ["best_random"] = ToJson(others.BestRandom),
                ["random_designs"] = others.RandomCount,
            };
        }
    }

    private MapLayers Maps()
    {
        Sites points = _area.Targets ?? _area.Candidates!.Sites;
        Target target = (Target?)_area.MapCells?.Invoke() ?? new PointTarget(new(new Table([]), points, null), points);
        points = _area.AtTime(target.Points(0, target.Count).Points);
        double? time = _area.Period?.Start ?? (_model.NeedsTime ? _area.Time?.Value : null);
        var sd = new BandInfo("") { Unit = Unit, Kind = BandKind.Spread, ScaleGroup = "sd", Time = time, TimeEnd = _area.Period?.End };
        BandInfo[] bands = [sd with { Name = "sd_before", Title = "Sd before" }, sd with { Name = "sd_after", Title = "Sd after" }];
        var legend = new Legend(
            Name, bands, _area.Time?.Axis ?? TimeAxis.Calendar, new() { ["variable"] = Name, ["source"] = $"Geostat {FrontEnd.Version}" });
        return target.With(legend, [_plan.PredictSd(points, 0, _run.Execution), _plan.PredictSd(points, Count, _run.Execution)]);
    }

    private MapScene Decorate(MapScene scene)
    {
        IEnumerable<Region> outlines = _area.Regions.Concat(_options.Excluded is null ? [] : [_options.Excluded]);
        scene = outlines.Aggregate(scene.With(_run.Model!.Barriers).WithMarkers(Sites.Sites), (map, region) => map.With(region));
        string numbers = Removes ? "Numbers: the stations to remove, in order" : "Numbers: the new sensors, best first";
        scene = scene with { Notes = [.. scene.Notes, numbers] };
        return _network is null ? scene : scene.With(_network);
    }

    private void WriteReport(Reports reports, MapScene scene)
    {
        string steps = Removes ? "Stations removed" : "New sensors";
        string sd = Unit is null ? "Targets' sd" : $"Targets' sd ({Unit})";
        double[] counts = [.. Enumerable.Range(0, Count + 1).Select(count => (double)count)];
        double[] curve = [_plan.InitialSd, .. _plan.Choices.Select(choice => choice.Sd)];
        BaselineDesigns others = _baselines!;
        double Change(double value) => 100 * Math.Abs(1 - Math.Pow(value / _plan.InitialSd, 2));
        Series[] Curves(Func<double, double> scale) =>
        [
            new("This plan", SeriesStyle.Line, counts, [.. curve.Select(scale)]),
            new("Space-filling", SeriesStyle.Line, counts, [.. others.SpaceFilling.Select(scale)]),
            new($"Random, mean of {others.RandomCount}", SeriesStyle.Reference, counts, [.. others.Random.Select(scale)]),
        ];

        HtmlReport report = reports.Start(
            Name, Removes ? $"The {Count:N0} station(s) that are least missed" : $"Sites for {Count:N0} new sensor(s)");
        report.AddMap(scene);
        report.AddHeading("Uncertainty against the number of sensors");
        report.AddCharts(
        [
            new Chart("What is left", steps, sd, Curves(value => value))
                { Note = "The root of the weighted mean of the targets' posterior variances." },
            new Chart("What changes", steps, Removes ? "Variance added (%)" : "Variance removed (%)", Curves(Change))
            {
                Note = Removes
                    ? "The space-filling order removes the most crowded station first."
                    : "The space-filling design takes the candidate farthest from all sensors each time. Both other designs "
                        + "ignore the costs of sites.",
            },
        ]);
        report.AddHeading(Removes ? "Stations" : "Sites");
        report.AddTable(Listing(0).First(), Listing(RowsInReport).Skip(1));
        reports.Finish(report, _network?.Report);
    }
}
