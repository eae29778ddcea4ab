namespace Geostat.Mapping;

/// <summary>Kriges observations: the posterior mean and sd, and any other bands, on a grid, at points or over regions.</summary>
/// <remarks><see cref="Job{T}.Out"/> takes .tif, .nc, .asc, .vti, .png, .csv, .parquet, .gpkg and .geojson.</remarks>
public sealed record MapJob : ModelJob<MapLayers>
{
    /// <summary>The places.</summary>
    public MapPlaces Where { get; init; } = new();

    /// <summary>The times.</summary>
    public MapTimes When { get; init; } = new();

    /// <summary>The bands besides the mean and the sd.</summary>
    public MapBands Bands { get; init; } = new();

    /// <summary>The labels and contour lines.</summary>
    public MapStyle Style { get; init; } = new();

    /// <summary>An .html file for a report with an interactive map and a check of the model.</summary>
    public string? Report { get; init; }

    /// <summary>A table for the rows that count for little, with their positions.</summary>
    public string? Suspects { get; init; }

    /// <summary>
    /// Computes one tile of the grid into the one .tif file of <see cref="Job{T}.Out"/>, for a <see cref="MosaicJob"/> to join.
    /// </summary>
    /// <param name="index">The tile's number, from 0.</param>
    /// <param name="count">The number of tiles.</param>
    /// <param name="execution">The threads, the progress and the cancellation.</param>
    /// <param name="onNotice">Gets each notice as soon as it arises.</param>
    /// <returns>A result whose value is false if the file held this very tile already, so that nothing was computed.</returns>
    public JobResult<bool> RunTile(int index, int count, Execution? execution = null, Action<Notice>? onNotice = null)
    {
        bool Compute(JobRun run)
        {
            using MapLayers? layers = Map(run, new Tile(index, count).CheckFor(Where, Out, Report));
            return layers is not null;
        }

        return Run(Compute, execution, onNotice);
    }

    /// <summary>Refuses all that can be refused without reading a row, for a job that will wait in a queue. It writes nothing.</summary>
    /// <exception cref="InputException">
    /// A setting contradicts another, or does not suit the first input's columns, system or times.
    /// </exception>
    public void Check()
    {
        using IDisposable datasets = Dataset.Name(InMemory);
        using var run = new JobRun(Execution.Default, null);
        ObservationReader reader = Reader(run);
        List<string> inputs = reader.Files;
        run.Outputs.Protect([.. inputs, .. Protected]);
        Prepare(run, isTile: false);
        ReadOptions reading =
            reader.Options with { Covariates = [.. reader.Options.Covariates.Where(name => !CovariateRasters.IsRaster(name))] };
        ReadPlan plan = Formats.Use(inputs[0], reading, source => new ReadPlan(source, reading, needsValue: true));
        Model.SpecFor(new Sites(default, default, plan.Position.Crs) { TimeAxis = plan.Time?.Axis ?? TimeAxis.Calendar });
        new GridLayout(run, Where).Check(plan.Position.Crs);
        Bands.Check(plan.Position.Crs);
    }

    private protected override MapLayers Execute(JobRun run) => Map(run, null)!;

    private (OutputFile[] Files, OutputFile? Report) Prepare(JobRun run, bool isTile)
    {
        Where.Check();
        Bands.Check();
        MapSums.Check(Bands, Where, Style, isTile);
        Setting.Exclude(new(Where.Section), new Setting(Report));
        return (MapFiles.Reserve(run, Out, Style, Where.IsGrid, Where.IsVolume), Reports.Reserve(run, Report));
    }

    /// <summary>The one way from observations to a map, a tile of one included. Null for a tile that was finished already.</summary>
    private MapLayers? Map(JobRun run, Tile? tile)
    {
        (OutputFile[] files, OutputFile? report) = Prepare(run, tile is not null);
        OutputFile[] suspects = run.Reserve(Suspects is null ? [] : [Suspects], TableFormats.Extensions);
        if (tile is not null && Suspects is not null)
        {
            throw new InputException($"`Suspects` lists rows of the whole job, so it cannot be used with `RunTile`.");
        }

        (ObservationReader reader, Modeller modeller) = (Reader(run, keepsStationNames: report is not null), Modeller(run));
        TileWork? part = tile is null ? null : new(run, tile, reader, files[0]);

        Observations observations = part?.Survey() ?? reader.Read();
        Sites sites = observations.Sites;
        Scenes? scenes = observations.Report?.Scenes;
        Timetable times = new TimeLayout(When, sites.TimeAxis).Resolve(run, sites, reader.Options, Where.TakesOwnGrid ? scenes : null);
        IPlaces places = new PlaceLayout(run, Where, sites, sites.Crs, times, observations).Resolve(reader);
        Bands.Check(sites.Crs);
        observations = MapScale.Suit(run, observations, places, reader.Options, Model.Saved is not null);
        BandRule[] rules = Bands.Rules(Bands.Latent ? null : Style.Unit ?? observations.Unit);
        int allRows = observations.Count + observations.Secondary.Sum(variable => variable.Count);
        var budget = new MemoryBudget(allRows, allRows, rules.Length * times.Steps.Count);
        if (places is GridPlan whole)
        {
            MemoryBudget.RequireFewCells(whole.Grid, tile?.Count ?? 1);
            if (part?.IsFinished(
                observations,
                whole,
                Model,
                [times, rules.Select(rule => rule.Band), Bands.MinExplained, Bands.MaxDistance ?? "", Bands.Latent, Bands.Readings,
                    Style, Kriging]) == true)
            {
                return null;
            }

            places = part is null && budget.HoldsWhole(whole.Grid) ? whole.AllCells(run) : whole;
        }

        budget.RequireRoomForResults(run, places, part?.Area, times.Steps.Count, files.FirstOrDefault());
        int? tiles = Where.IsGrid ? tile?.Count ?? 1 : null;
        long count = (places as Target)?.Count ?? (long?)part?.Area.Columns * part?.Area.Rows ?? places.Size;
        if (part is null && budget.MostPoints < MemoryBudget.LeastWindow && !modeller.MayAverage(observations))
        {
            // No model can make the rows fewer, so the refusal need not wait for the fit.
            budget.Require(count, tiles);
        }

        SpatialModel model = modeller.Resolve(observations);
        if (tile is not null)
        {
            MapScale.RequirePoints(model, observations);
        }

        Slopes.Describe(run, model, observations, Style.Unit ?? observations.Unit);
        MapSetup setup = new MapSetup(observations, model, places, times, Style).Settle(run);
        Bands.Describe(run.Summary, isMean: setup.Times.HasPeriods || Where.Regions is not null || Where.BlockSide is not null);
        TileRows? rows = part?.Thin(setup);
        budget = budget with { IsNested = model.Members.Any(member => Solutions.NeedsSeveralFactors(member.Model)) };
        if (rows is not null || (model.Averaging is not null && budget.MostPoints < count))
        {
            budget = budget with { Kriged = rows?.Count ?? Stretches.RowsOf(model, observations).Count };
        }

        budget.Require(count, tiles);
        Posterior posterior = modeller.Condition(model, observations, rows);
        posterior = Bands.Latent ? posterior.Latent : Bands.Readings ? posterior.Readings : posterior;
        Coverage coverage = setup.Coverage.Within(Bands.MaxDistance, part?.Held ?? observations, run.Execution);
        setup = setup with { Coverage = coverage, Suspects = part is null ? posterior.DownWeighted : [] };
        var predictor = new Predictor(posterior, setup, rules, Bands.MinExplained, budget);
        MapLayers layers = predictor.Map(run, part?.Area, files);
        part?.Stamp(layers, setup, posterior.Notices);
        var sums = MapSums.Of(run, posterior, predictor.Setup, layers, Bands, report is not null, budget.PointsAtOnce);
        sums.Write(run, files, Style, setup.Decorate);
        Array.ForEach(suspects, file => TableFormats.Write(file, SuspectRows.Table(posterior), run.Execution));
        if (report is not null)
        {
            new Reports(run, report, Command).WriteMap(setup, posterior, sums, Kriging, Seed);
        }

        return sums.Layers;
    }
}
