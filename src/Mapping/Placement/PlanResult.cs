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

    public PlanResult(
        JobRun run, SensorPlan plan, BaselineDesigns? baselines, PlacementOptions options, StudyArea area, SpatialModel model,
            Observations? network)
    {
        (_run, _plan, _options, _area, _model, _network, _baselines) = (run, plan, options, area, model, network, baselines);
        int[] rows = [.. plan.Choices.Select(choice => choice.Index)];
        double spent = 0;
        _figures =
        [
            Column.OfIntegers("rank", rows.Select((_, i) => (long?)(i + 1)).ToArray()),
            Column.OfNumbers(Removes ? "loss" : "gain", plan.Choices.Select(choice => Removes ? -choice.Gain : choice.Gain).ToArray()),
            Column.OfNumbers("target_sd", plan.Choices.Select(choice => choice.Sd).ToArray()),
            .. options.Costs.IsEmpty
                ? []
                : (Column[])[Column.OfNumbers("total_cost", Array.ConvertAll(rows, row => spent += options.Costs.Span[row]))],
        ];
        Sites = _figures.Aggregate(area.Candidates?.Subset(rows) ?? Stations(network!, rows), (table, column) => table.With(column));
    }

    /// <summary>The chosen rows, with their own columns and then the plan's.</summary>
    public PointTable Sites { get; }

    private bool Removes => _area.Candidates is null;

    private int Count => _plan.Choices.Count;

    private string Name => _network?.Name ?? "field";

    private string? Unit => _model.Transform.KeepsUnits ? _network?.Unit : null;

    public void Summarize()
    {
        Summary summary = _run.Summary;
        string unit = _model.Transform.KeepsUnits ? $" {Unit}".TrimEnd() : ", on the transformed scale";
        summary.Add(Removes ? "Removed" : "Placed",
            $"{Count:N0} {(Removes ? "station(s)" : "sensor(s)")} by the criterion {FrontEnd.Word(_options.Criterion)}"
            + (_options.Costs.IsEmpty || Count == 0 ? "" : $", at a cost of {_figures[^1].GetNumber(Count - 1):G6}"));
        summary.Add("Targets' sd", $"{_plan.InitialSd:G4} before, {_plan.FinalSd:G4} after (root mean square{unit})");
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
    private static PointTable Stations(Observations network, int[] rows)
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
        return new PointTable(sites, table, x, y).Subset(rows);
    }

    private static JsonArray ToJson(IEnumerable<double> values) => new([.. values.Select(value => JsonValue.Create(value))]);

    /// <summary>A header, then the first rows.</summary>
    private IEnumerable<string[]> Listing(int most)
    {
        Table table = Sites.Table;
        (Column x, Column y) =
            (table.Find("longitude") ?? table.Find(Sites.XColumn)!, table.Find("latitude") ?? table.Find(Sites.YColumn)!);
        yield return ["rank", x.Name, y.Name, .. _figures[1..].Select(column => column.Name)];
        for (int row = 0; row < Math.Min(most, Count); row++)
        {
            yield return [$"{row + 1}", $"{x.GetNumber(row):G8}", $"{y.GetNumber(row):G8}",
                .. _figures[1..].Select(column => $"{column.GetNumber(row):G4}")];
        }
    }

    private void AddJson(JsonObject json)
    {
        json["criterion"] = FrontEnd.Word(_options.Criterion);
        json["count"] = Count;
        json["sd_before"] = _plan.InitialSd;
        json["sd_after"] = _plan.FinalSd;
        json["crs"] = Sites.Sites.Crs.ToString();
        json["sites"] = new JsonArray([.. _plan.Choices.Select((choice, row) =>
        {
            (double x, double y) = (Sites.Sites.X.Span[row], Sites.Sites.Y.Span[row]);
            var site = new JsonObject { ["rank"] = row + 1, ["index"] = choice.Index, ["x"] = x, ["y"] = y };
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
        var sd =
            new BandInfo("") { Unit = Unit, Kind = BandKind.Spread, ScaleGroup = "sd", Time = _model.NeedsTime ? _area.Time?.Value : null };
        BandInfo[] bands = [sd with { Name = "sd_before", Title = "Sd before" }, sd with { Name = "sd_after", Title = "Sd after" }];
        var legend = new Legend(
            Name, bands, _area.Time?.Axis ?? TimeAxis.Calendar, new() { ["variable"] = Name, ["source"] = $"Geostat {FrontEnd.Version}" });
        return target.With(legend, [_plan.PredictSd(points, 0, _run.Execution), _plan.PredictSd(points, Count, _run.Execution)]);
    }

    private MapScene Decorate(MapScene scene)
    {
        IEnumerable<Region> outlines = _area.Regions.Concat(_options.Excluded is null ? [] : [_options.Excluded]);
        scene = outlines.Aggregate(scene.WithMarkers(Sites.Sites), (map, region) => map.With(region));
        string numbers = Removes ? "Numbers: the stations to remove, in order" : "Numbers: the new sensors, in order of choice";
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
                    : "The space-filling design takes the candidate farthest from all sensors each time. Both other designs ignore costs.",
            },
        ]);
        report.AddHeading(Removes ? "Stations" : "Sites");
        report.AddTable(Listing(0).First(), Listing(RowsInReport).Skip(1));
        reports.Finish(report, _network?.Report);
    }
}
