namespace Geostat.Mapping;

/// <summary>A map with what it says of whole areas: for its totals, its charts and its report's findings.</summary>
/// <param name="Layers">The map. Those of regions have the bands of the totals, if those were asked for.</param>
/// <param name="Areas">Null if the places are no area, or nothing needs their sums.</param>
internal sealed record MapSums(MapLayers Layers, AreaWords? Areas)
{
    /// <summary>The most rows of the table in a job's summary.</summary>
    private const int MostPrinted = 40;

    private MapLayers? GridTotals { get; init; }

    /// <summary>Refuses totals that cannot be had.</summary>
    public static void Check(MapBands bands, MapPlaces where, MapStyle style, bool isTile)
    {
        var totals = new Setting(bands.Totals, nameof(bands.Totals));
        Setting.Exclude(totals, new(where.At), new(where.Section), new(where.ZCell), new(where.ZExtent), new(isTile, "RunTile"));
        Setting.Exclude(totals, new(style.Contours is not null, nameof(style.Contours)), new Setting(style.ContourInterval));
    }

    /// <summary>The stage "totals".</summary>
    public static MapSums Of(
        JobRun run, Posterior posterior, MapSetup setup, MapLayers layers, MapBands bands, bool hasReport, int pointsAtOnce)
    {
        GridPlan? plan = setup.Places as GridPlan ?? (setup.Places as GridTarget)?.Plan;
        var regions = setup.Places as RegionTarget;
        bool isWanted = bands.Totals || (hasReport && plan is not null) || (regions is not null && (hasReport || layers.Steps.Length > 1));
        if (!isWanted || setup.Model.Circular is not null)
        {
            return bands.Totals
                ? throw new InputException($"`Totals` adds up values, which cannot be done with directions.")
                : new(layers, null);
        }

        using IDisposable stage = run.Stage("totals");
        double[] limits = bands.Totals || plan is not null ? [.. bands.Exceed.Distinct()] : [];
        var totals = new Totals(posterior, setup, limits, run.Execution.Silent);
        AreaSeries series = plan is null ? totals.OfRegions(regions!, layers, pointsAtOnce) : totals.OfGrid(plan, layers);
        bool isPositive = !bands.Latent && Rows.Range(setup.Observations!.Values.Span).Min >= 0;
        var words = new AreaWords(series, layers.Legend, isPositive, bands.Totals);
        if (!bands.Totals)
        {
            return new(layers, words);
        }

        Describe(run.Summary, words, layers);
        return plan is null
            ? new(WithTotals(regions!, layers, series, step => layers.Steps[step].Select(band => layers.Parts(band).Single())), words)
            : new(layers, words) { GridTotals = WithTotals(plan.AsRegion(), layers, series, step => MeanAndSd(series.Results[step][0])) };
    }

    /// <summary>A grid's tables hold its totals, and the picture of a few regions through time is a chart.</summary>
    public void Write(JobRun run, OutputFile[] files, MapStyle style, Func<MapScene, MapScene> decorate)
    {
        OutputFile[] tables = Array.FindAll(files, file => GridTotals is not null && TableFormats.Extensions.Contains(file.Extension));
        OutputFile[] charts = Array.FindAll(files, file => Areas is { CanChart: true } && Layers.Grid is null && file.Extension == ".png");
        MapFiles.Write(run, [.. files.Except(tables).Except(charts)], Layers, style, decorate);
        Array.ForEach(tables, file => MapFiles.Write(run, file, GridTotals!, style, decorate));
        Array.ForEach(charts, file => ChartPicture.Write(file, style.Title ?? Layers.Legend.Name, Areas!.Charts(), style.Credit));
    }

    private static double[][] MeanAndSd(AreaResult result) => [[result.Mean.Mean], [result.Mean.Sd]];

    /// <summary>Some first bands of each time, followed by the totals.</summary>
    private static MapLayers WithTotals(Target areas, MapLayers layers, AreaSeries series, Func<int, IEnumerable<double[]>> first)
    {
        (List<BandInfo> bands, List<double[]> values) = ([], []);
        foreach ((int step, int[] own) in layers.Steps.Index())
        {
            BandInfo mean = layers.Legend.Bands[own[0]];
            values.AddRange(first(step));
            bands.AddRange(own.Take(values.Count - bands.Count).Select(band => layers.Legend.Bands[band]));
            foreach ((BandInfo band, Func<AreaResult, double> value) in series.Bands(mean.Unit))
            {
                bands.Add(band with { Time = mean.Time, TimeEnd = mean.TimeEnd });
                values.Add([.. series.Results[step].Select(value)]);
            }
        }

        return areas.With(layers.Legend with { Bands = bands }, values);
    }

    private static void Describe(Summary summary, AreaWords words, MapLayers layers)
    {
        (AreaSeries series, List<string[]> table) = (words.Series, words.Table());
        string more = table.Count > MostPrinted + 1 ? $"; the first {MostPrinted} of {table.Count - 1:N0} rows" : "";
        summary.Add("Totals", $"over {(series.Names is [var only] ? only : $"{series.Names.Length:N0} regions")}, each ± its sd{more}");
        summary.AddTable([.. table.Take(MostPrinted + 1)]);
        summary.AddJson(json => json["totals"] = new JsonArray([.. series.Results.SelectMany((all, step) => all.Select((result, area) =>
        {
            var row = new JsonObject { ["name"] = series.Names[area], ["time"] = layers.Times.ElementAtOrDefault(step) };
            (row["mean"], row["sd"]) = (result.Mean.Mean, result.Mean.Sd);
            foreach ((BandInfo band, Func<AreaResult, double> value) in series.Bands(null))
            {
                row[band.Name] = value(result);
            }

            return row;
        }))]));
    }
}
