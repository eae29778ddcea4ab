using System.Text.Json.Nodes;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>A plan as a summary, tables, maps and a report.</summary>
internal sealed class PlanResult
{
    /// <summary>In the order of <see cref="PlacementCriterion"/>.</summary>
    public static readonly string[] Criteria = ["variance", "logdet", "entropy", "mutual-information"];

    public static readonly string[] MapExtensions = [".tif", ".tiff", ".nc", ".png"];

    private const int RowsInSummary = 20, RowsInReport = 500;

    private readonly CommandContext _context;
    private readonly SensorPlan _plan;
    private readonly PlacementOptions _options;
    private readonly StudyArea _area;
    private readonly SpatialModel _model;
    private readonly Observations? _network;
    private readonly bool _hasValues;

    /// <summary>The chosen rows, with their own columns and then the plan's.</summary>
    private readonly PointTable _sites;
    private readonly Column[] _figures;
    private BaselineDesigns? _baselines;

    public PlanResult(CommandContext context, SensorPlan plan, PlacementOptions options, StudyArea area, SpatialModel model, Observations? network, bool hasValues)
    {
        (_context, _plan, _options, _area, _model, _network, _hasValues) = (context, plan, options, area, model, network, hasValues);
        int[] rows = [.. plan.Choices.Select(choice => choice.Index)];
        double spent = 0;
        _figures =
        [
            Column.OfIntegers("rank", rows.Select((_, i) => (long?)(i + 1)).ToArray()),
            Column.OfNumbers(Removes ? "loss" : "gain", plan.Choices.Select(choice => Removes ? -choice.Gain : choice.Gain).ToArray()),
            Column.OfNumbers("target_sd", plan.Choices.Select(choice => choice.Sd).ToArray()),
            .. options.Costs.IsEmpty ? [] : (Column[])[Column.OfNumbers("total_cost", Array.ConvertAll(rows, row => spent += options.Costs.Span[row]))],
        ];
        _sites = _figures.Aggregate(area.Candidates?.Subset(rows) ?? Stations(network!, rows), (table, column) => table.With(column));
    }

    private bool Removes => _area.Candidates is null;

    private int Count => _plan.Choices.Count;

    private string Name => _network?.Name ?? "field";

    private string? Unit => _model.BoxCox is null ? _network?.Unit : null;

    public void Compare()
    {
        using IDisposable stage = _context.Stage("compare");
        _baselines = _plan.Compare(_context.Seed, _context.Execution);
    }

    public void Summarize()
    {
        Summary summary = _context.Summary;
        string unit = _model.BoxCox is not null ? ", on the transformed scale" : Unit is null ? "" : " " + Unit;
        summary.Add(Removes ? "Removed" : "Placed", $"{Words.Count(Count)} {(Removes ? "station(s)" : "sensor(s)")} by the criterion {Criteria[(int)_options.Criterion]}"
            + (_options.Costs.IsEmpty || Count == 0 ? "" : $", at a cost of {_figures[^1].GetNumber(Count - 1):G6}"));
        summary.Add("Targets' sd", $"{_plan.InitialSd:G4} before, {_plan.FinalSd:G4} after (root mean square{unit})");
        if (_baselines is { } others)
        {
            summary.Add("Compared", $"space-filling {others.SpaceFilling[^1]:G4}; random {others.Random[^1]:G4} on average, and {others.BestRandom[^1]:G4} at best of {others.RandomCount}");
        }

        if (Count > 0)
        {
            summary.AddTable(Listing(RowsInSummary));
        }

        if (Count > RowsInSummary)
        {
            summary.Add(null, $"and {Words.Count(Count - RowsInSummary)} more, which --out lists");
        }

        summary.AddJson(AddJson);
    }

    public void Write(OutputFile[] files, OutputFile? report)
    {
        using IDisposable stage = _context.Stage("write");
        var maps = new Lazy<(Target Target, Results Results)>(Maps);
        foreach (OutputFile file in files)
        {
            if (!MapExtensions.Contains(file.Extension))
            {
                OutputOptions.WriteFeatures(_context, file, Features.Of(_sites, Removes ? "stations" : "sensors"));
            }
            else if (file.Extension == ".png")
            {
                MapPicture.Write(file, Scene(maps.Value.Target, maps.Value.Results), _context.Execution);
            }
            else
            {
                RasterSource raster = maps.Value.Target.ToRaster(maps.Value.Results)
                    ?? throw new InputException($"Cannot write {file.Path}: the study has no grid, and its points suggest none. Write .png, or give a grid with --at-z or raster covariates.");
                if (file.Extension == ".nc")
                {
                    NetCdf.Write(file, raster, _context.Execution);
                }
                else
                {
                    GeoTiff.Write(file, raster, _context.Execution);
                }
            }
        }

        if (report is not null)
        {
            WriteReport(report, Scene(maps.Value.Target, maps.Value.Results));
        }
    }

    /// <summary>Each station's position, with the columns that are the same in all the rows of every station, such as its name.</summary>
    private static PointTable Stations(Observations network, int[] rows)
    {
        Sites sites = network.Sites;
        Dictionary<(double, double), int> firsts = [];
        int[] first = [.. Enumerable.Range(0, sites.Count).Select(row => firsts.TryAdd((sites.X.Span[row], sites.Y.Span[row]), row) ? row : firsts[(sites.X.Span[row], sites.Y.Span[row])])];
        var table = new Table((network.Attributes?.Columns ?? []).Where(column => first.Index().All(pair => pair.Index == pair.Item || column.GetText(pair.Index) == column.GetText(pair.Item))));
        string Holding(ReadOnlyMemory<double> values, string name)
        {
            Column? own = table.Columns.FirstOrDefault(column => Enumerable.Range(0, values.Length).All(row => column.GetNumber(row) == values.Span[row]));
            table = own is null ? table.With(Column.OfNumbers(name, values)) : table;
            return own?.Name ?? name;
        }

        (string x, string y) = (Holding(sites.X, sites.Crs.IsGeographic ? "longitude" : "x"), Holding(sites.Y, sites.Crs.IsGeographic ? "latitude" : "y"));
        return new PointTable(sites, table, x, y).Subset(rows);
    }

    private static JsonArray ToJson(IEnumerable<double> values) => new([.. values.Select(value => JsonValue.Create(value))]);

    /// <summary>A header, then the first rows.</summary>
    private IEnumerable<string[]> Listing(int most)
    {
        Column[] position = [_sites.Table.Find("longitude") ?? _sites.Table.Find(_sites.XColumn)!, _sites.Table.Find("latitude") ?? _sites.Table.Find(_sites.YColumn)!];
        yield return ["rank", position[0].Name, position[1].Name, .. _figures[1..].Select(column => column.Name)];
        for (int row = 0; row < Math.Min(most, Count); row++)
        {
            yield return [$"{row + 1}", $"{position[0].GetNumber(row):G8}", $"{position[1].GetNumber(row):G8}", .. _figures[1..].Select(column => $"{column.GetNumber(row):G4}")];
        }
    }

    private void AddJson(JsonObject json)
    {
        json["criterion"] = Criteria[(int)_options.Criterion];
        json["count"] = Count;
        json["sd_before"] = _plan.InitialSd;
        json["sd_after"] = _plan.FinalSd;
        json["crs"] = _sites.Sites.Crs.ToString();
        json["sites"] = new JsonArray([.. _plan.Choices.Select((choice, row) =>
        {
            var site = new JsonObject { ["rank"] = row + 1, ["index"] = choice.Index, ["x"] = _sites.Sites.X.Span[row], ["y"] = _sites.Sites.Y.Span[row] };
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

    private (Target Target, Results Results) Maps()
    {
        Sites points = _area.Targets ?? _area.Candidates!.Sites;
        Target target = (Target?)_area.MapCells?.Invoke() ?? new PointTarget(new PointTable(points, new Table([Column.OfNumbers("x", points.X)]), "x", "x"), points, null, 1);
        points = _area.AtTime(target.Support(0, target.Count).Points);
        (double[] before, double[] after) = (_plan.PredictSd(points, 0, _context.Execution), _plan.PredictSd(points, Count, _context.Execution));
        BandInfo Band(string name, string title) => new(name) { Title = title, Unit = Unit, Kind = BandKind.Spread, ScaleGroup = "sd", Time = _model.NeedsTime ? _area.Time?.Value : null };
        BandInfo[] bands = [Band("sd_before", "Sd before"), Band("sd_after", "Sd after")];
        var metadata = new Dictionary<string, string> { ["variable"] = Name, ["source"] = $"Geostat {CommandLine.Version}" };
        return (target, new Results(Name, bands, [before, after], _area.Time?.Axis ?? TimeAxis.Calendar, metadata));
    }

    private MapScene Scene(Target target, Results results)
    {
        MapScene scene = target.ToScene(results, [0, 1], MapPicture.MostCells).WithMarkers(_sites.Sites);
        scene = _area.Regions.Concat(_options.Excluded is null ? [] : [_options.Excluded]).Aggregate(scene, (map, region) => map.With(region));
        scene = scene with { Notes = [.. scene.Notes, Removes ? "Numbers: the stations to remove, in order" : "Numbers: the new sensors, in order of choice"] };
        return _network is null ? scene : scene.With(_network);
    }

    private void WriteReport(OutputFile file, MapScene scene)
    {
        string steps = Removes ? "Stations removed" : "New sensors", sd = Unit is null ? "Targets' sd" : $"Targets' sd ({Unit})";
        double[] counts = [.. Enumerable.Range(0, Count + 1).Select(count => (double)count)], curve = [_plan.InitialSd, .. _plan.Choices.Select(choice => choice.Sd)];
        BaselineDesigns others = _baselines!;
        Series[] Curves(Func<double, double> scale) =>
        [
            new("This plan", SeriesStyle.Line, counts, [.. curve.Select(scale)]),
            new("Space-filling", SeriesStyle.Line, counts, [.. others.SpaceFilling.Select(scale)]),
            new($"Random, mean of {others.RandomCount}", SeriesStyle.Reference, counts, [.. others.Random.Select(scale)]),
        ];

        HtmlReport report = Reports.Start(_context, Name, Removes ? $"The {Words.Count(Count)} station(s) that are least missed" : $"Sites for {Words.Count(Count)} new sensor(s)");
        report.AddMap(scene);
        report.AddHeading("Uncertainty against the number of sensors");
        report.AddCharts(
        [
            new Chart("What is left", steps, sd, Curves(value => value)) { Note = "The root of the weighted mean of the targets' posterior variances." },
            new Chart("What changes", steps, Removes ? "Variance added (%)" : "Variance removed (%)", Curves(value => 100 * Math.Abs(1 - Math.Pow(value / _plan.InitialSd, 2))))
            {
                Note = Removes ? "The space-filling order removes the most crowded station first." : "The space-filling design takes the candidate farthest from all sensors each time. Both other designs ignore costs.",
            },
        ]);
        report.AddHeading(Removes ? "Stations" : "Sites");
        report.AddTable(Listing(0).First(), Listing(RowsInReport).Skip(1));
        Reports.Finish(_context, report, file, _hasValues ? _network!.Report : null);
    }
}
