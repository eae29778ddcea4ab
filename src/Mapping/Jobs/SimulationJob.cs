namespace Geostat.Mapping;

/// <summary>
/// Draws realisations from the posterior, or with no observations from the model alone. They are the bands <c>sim_1</c> and on.
/// </summary>
public sealed record SimulationJob : ModelJob<MapLayers>
{
    private const int MostRealisations = 1_000_000;

    /// <summary>The number of realisations. The seed picks them.</summary>
    public int Count { get; init; } = 1;

    /// <inheritdoc cref="MapJob.Where"/>
    public MapPlaces Where { get; init; } = new();

    /// <inheritdoc cref="MapJob.When"/>
    public MapTimes When { get; init; } = new();

    /// <inheritdoc cref="MapJob.Style"/>
    public MapStyle Style { get; init; } = new();

    /// <summary>Draws the Gaussian field itself, before any link or transform is undone.</summary>
    public bool Latent { get; init; }

    /// <summary>Draws single readings, each with its own noise, in place of the expected reading.</summary>
    public bool Readings { get; init; }

    private protected override MapLayers Execute(JobRun run)
    {
        Where.Check();
        Setting.Within(Count, 1, MostRealisations);
        OutputFile[] files = MapFiles.Reserve(run, Out, Style, Where.IsGrid, Where.IsVolume);
        (MapSetup setup, Target target) = SetUp(run);
        IReadOnlyList<TimeStep?> steps = setup.Times.Steps;
        Posterior? posterior = setup.Observations is null ? null : Modeller(run).Condition(setup.Model, setup.Observations);
        posterior = Latent ? posterior?.Latent : Readings ? posterior?.Readings : posterior;
        var bands = new MapBands { Latent = Latent, Readings = Readings };
        bands.Check();
        bands.Describe(run.Summary, isMean: setup.Times.HasPeriods || Where.Regions is not null || Where.BlockSide is not null);
        double bytesPerPoint = Target.BytesPerPoint + (16.0 * Count);

        // All the points are held at once, with every realisation, so they cost more than a map's.
        setup = MeanPoints.Choose(run, setup, posterior, cost: 4 * bytesPerPoint / Target.BytesPerPoint);
        setup = setup with { Suspects = posterior?.DownWeighted ?? [] };
        target = (Target)setup.Places;
        double points = (double)target.Count * setup.PointsEach * steps.Count;
        Memory.Require(points * bytesPerPoint, $"{Count:N0} realisations at {points:N0} points", $"Ask for fewer of either.");

        // The maps of a series are drawn together, so that each realisation is one field through time.
        double[][] draws = run.Stage("simulate", () =>
        {
            Support places = setup.Coverage.Apply(target.Points(0, target.Count), run.Execution);
            var support = Support.Join([.. steps.Select(step => setup.Times.Place(places, step))]);
            run.Tell(posterior?.Unobserved(places.Points) ?? []);
            List<Notice> notices = [];
            double[][] atPoints = posterior?.Simulate(support.Points, Count, Seed, notices, run.Execution)
                ?? (Latent ? setup.Model.Latent : setup.Model).Simulate(support.Points, Count, Seed, Readings, Kriging, run.Execution);
            run.Tell(notices);
            double? period = Latent ? null : setup.Model.Circular;
            return Array.ConvertAll(
                atPoints, draw => period is null ? support.Apply(draw) : Angles.Average(draw, period.Value, support.Apply));
        });
        double[][] values = steps.Count == 1
            ? draws
            : [.. steps.SelectMany((_, step) => draws.Select(draw => draw[(step * target.Count)..((step + 1) * target.Count)]))];
        run.Summary.Add(
            "Realisations", $"{Count:N0}, {(posterior is null ? "unconditional" : "conditioned on the observations")}, with seed {Seed}");
        run.Summary.AddJson(json => (json["count"], json["seed"], json["conditional"]) = (Count, Seed, posterior is not null));

        string? unit = Style.Unit ?? setup.Observations?.Unit;
        BandInfo Band(int number) =>
            new($"sim_{number}") { Title = $"Realisation {number}", Unit = unit, Realization = number, ScaleGroup = "realisations" };
        Legend legend = setup.Legend(Enumerable.Range(1, Count).Select(Band), files);
        legend.Metadata["seed"] = Words.Number(Seed);
        MapLayers layers = target.With(legend, values);
        MapFiles.Write(run, files, layers, Style, setup.Decorate);
        return layers;
    }

    private (MapSetup Setup, Target Target) SetUp(JobRun run)
    {
        ObservationReader reader = Reader(run);
        if (!reader.HasInput && Setting.FirstGiven(new(Reading.Error), new(Reading.Where), new(Reading.Quality)) is { } filter)
        {
            throw new InputException($"{filter} applies to observations, and there is no `Inputs`.");
        }

        Observations? observations = reader.HasInput ? reader.Read() : null;
        Sites? data = observations?.Sites;
        TimeAxis axis = data?.TimeAxis ?? Model.Saved?.TimeAxis ?? TimeAxis.Calendar;
        Scenes? scenes = observations?.Report?.Scenes;
        Timetable times = new TimeLayout(When, axis).Resolve(run, data, reader.Options, Where.TakesOwnGrid ? scenes : null);
        CoordinateSystem crs = data?.Crs ?? Reading.Crs ?? Model.Saved?.Crs ?? new GridLayout(run, Where).OutlineCrs;
        IPlaces places = new PlaceLayout(run, Where, data, crs, times, observations).Resolve(reader);
        observations = observations is null ? null : MapScale.Suit(run, observations, places, reader.Options, Model.Saved is not null);
        Target target = places as Target ?? ((GridPlan)places).AllCells(run);
        SpatialModel model = observations is null
            ? Modeller(run).ResolveWithoutData(AtBothEnds(target, times), given => AboutAKnownMean(run, given))
            : Modeller(run).Resolve(observations);
        return (new MapSetup(observations, model, target, times, Style).Settle(run), target);
    }

    /// <summary>The first and last times are enough to tell whether the model needs a time range.</summary>
    private static Sites AtBothEnds(Target target, Timetable times)
    {
        (Support places, Timetable ends) = (target.Points(0, target.Count), times with { PointsPerPeriod = 2 });
        return Support.Join([.. new[] { times.Steps[0], times.Steps[^1] }.Distinct().Select(step => ends.Place(places, step))]).Points;
    }

    private SpatialModel AboutAKnownMean(JobRun run, SpatialModel model)
    {
        Wording cause = $"A trend is estimated from observations, and there is no `Inputs`";
        if (model.Trend.Mean is null && Model.Saved is not null)
        {
            run.Warn("draws-about-zero", $"{cause}, so the draws are about zero.");
        }
        else if (model.Trend.Mean is null && model.Trend != Trend.Constant)
        {
            throw new InputException($"{cause}. Leave out `Trend` and `Covariates`; `Mean` gives a known mean.");
        }

        return model with { Trend = new Trend { Mean = model.Trend.Mean ?? 0 } };
    }
}
