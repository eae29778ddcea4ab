namespace Geostat.Mapping;

/// <summary>
/// Finds where the next sensors should go, or which stations can go. The inputs are the existing network, if there is one.
/// </summary>
/// <remarks><see cref="Job{T}.Out"/> takes tables of the ranked sites, and .tif, .nc or .png for maps of the sd before and after.</remarks>
public sealed record PlacementJob : ModelJob<RankedSites>
{
    /// <inheritdoc cref="PlacementOptions.Count"/>
    public int? Count { get; init; }

    /// <inheritdoc cref="PlacementOptions.Budget"/>
    public double? Budget { get; init; }

    /// <inheritdoc cref="PlacementOptions.TargetSd"/>
    public double? TargetSd { get; init; }

    /// <inheritdoc cref="PlacementOptions.Criterion"/>
    public PlacementCriterion Criterion { get; init; }

    /// <inheritdoc cref="PlacementOptions.Exceed"/>
    public double? Exceed { get; init; }

    /// <inheritdoc cref="PlacementOptions.Exchange"/>
    public bool? Exchange { get; init; }

    /// <summary>A table of the kinds of sensor to choose among, with the columns name, cost and error.</summary>
    public string? Sensors { get; init; }

    /// <summary>Ranks the stations that still report by how little they are missed, in place of adding sensors.</summary>
    public bool Remove { get; init; }

    /// <summary>A file of the points where a sensor may go. The default is the cells of the grid.</summary>
    public string? Candidates { get; init; }

    /// <summary>
    /// A file of the points where the field is wanted. The default is the grid's cells if it is asked for, else the candidates.
    /// </summary>
    public string? Targets { get; init; }

    /// <summary>The grid, the height, the point files' own columns and system, and any regions in place of <see cref="Targets"/>.</summary>
    public MapPlaces Where { get; init; } = new();

    /// <summary>
    /// The time of the new readings and the targets, or a period <c>START..END</c> over which the targets are means. The default is the
    /// middle of the data's span.
    /// </summary>
    public string? AtTime { get; init; }

    /// <summary>The step at which a new sensor reads through the period, such as <c>1d</c> or <c>month</c>.</summary>
    public string? Every { get; init; }

    /// <summary>The importance of each target: a column of their file, or a GeoTIFF.</summary>
    public string? Weight { get; init; }

    /// <summary>The cost of a sensor at each candidate: a number, a column or a GeoTIFF. The default is 1.</summary>
    public string? Cost { get; init; }

    /// <summary>A new sensor's error, one sigma: a number, a column or a GeoTIFF. Its square is added to the nugget.</summary>
    public string? SensorError { get; init; }

    /// <summary>The least distance from a new sensor to any other, such as <c>5km</c>.</summary>
    public string? Spacing { get; init; }

    /// <summary>A file of polygons in which no sensor may go.</summary>
    public string? Exclude { get; init; }

    /// <summary>Also scores random and space-filling designs, as a report does.</summary>
    public bool Compare { get; init; }

    /// <summary>An .html file for a report with maps and the comparison.</summary>
    public string? Report { get; init; }

    private protected override RankedSites Execute(JobRun run)
    {
        (ObservationReader reader, Modeller modeller) = (Reader(run), Modeller(run));
        Check(reader.HasInput);
        run.Outputs.Protect(new[] { Weight, Cost, SensorError, Exclude }.OfType<string>());
        (OutputFile[] files, OutputFile? report) = (run.Reserve(Out, MapFiles.Extensions), Reports.Reserve(run, Report));
        (Observations? network, bool hasValues) = reader.HasInput ? ReadNetwork(run, reader) : (null, false);
        StudyArea area = new StudyLayout(run, this, network?.Sites).Resolve(reader);
        Sites known = network?.Sites ?? area.Candidates!.Sites;
        var options = new PlacementOptions
        {
            Count = Count,
            Budget = Budget,
            TargetSd = TargetSd,
            Criterion = Criterion,
            Exceed = Exceed,
            Exchange = Exchange,
            Kinds = Sensors is null
                ? []
                : [.. SensorFile.Read(run.Input(Sensors)).Select(kind => new SensorKind(kind.Name, kind.Cost, kind.Error))],
            Period = area.Period,
            Targets = area.Targets,
            Weights = area.Weights,
            Costs = SiteValues.Read(Cost, $"`Cost`", area.Candidates, zeroAllowed: Sensors is not null),
            Errors = SiteValues.Read(SensorError, $"`SensorError`", area.Candidates, zeroAllowed: true),
            Excluded = Exclude is null ? null : RegionFile.Read(Exclude, known.Crs).Union(),
        };
        double spacing = Spacing is null or "0" ? 0 : known.Crs.ParseLength(Spacing, $"`Spacing`");

        SpatialModel model = hasValues ? modeller.Resolve(network!) : modeller.ResolveWithoutData(known);
        if (network is not null && !hasValues)
        {
            List<Notice> notices = [];
            model = SensorPlacement.WithoutLevel(model, options, notices);
            run.Tell(notices);
        }

        options = options with { Spacing = model.Crs.IsNone ? spacing : spacing * Metres(known.Crs) / Metres(model.Crs) };
        area.Describe(run.Summary, model);
        if (!Remove && network is { Errors.IsEmpty: false } && SensorError is null && Sensors is null)
        {
            run.Warn("sensor-error-unstated",
                $"The observations have errors of their own, but a new sensor is given only the nugget. "
                + $"State its error with `SensorError`.");
        }

        Posterior? posterior = hasValues ? modeller.Condition(model, network!) : null;
        posterior ??= network is null ? null : model.Condition(network, Kriging, run.Execution);
        SensorPlan plan = run.Stage("place", () => posterior switch
        {
            null => SensorPlacement.Start(model, area.Candidates!.Sites, options, Kriging, run.Execution),
            _ when Remove => SensorPlacement.Remove(posterior, options, run.Execution),
            _ => SensorPlacement.Add(posterior, area.Candidates!.Sites, options, run.Execution),
        });
        run.Tell(plan.Notices);
        run.Tell(new[] { area.Candidates?.Sites, area.Targets }.OfType<Sites>().SelectMany(sites => posterior?.Unobserved(sites) ?? []));
        BaselineDesigns? baselines = Compare || report is not null ? run.Stage("compare", () => plan.Compare(Seed, run.Execution)) : null;
        var result = new PlanResult(run, plan, baselines, options, area, model, network);
        result.Summarize();
        result.Write(files, report is null ? null : new Reports(run, report, Command));
        return new(plan, result.Sites, baselines);
    }

    private static double Metres(CoordinateSystem crs) => crs.IsGeographic ? 1 : crs.MetresPerUnit ?? 1;

    /// <summary>Refuses what is wrong whatever the files hold.</summary>
    private void Check(bool hasNetwork)
    {
        Setting.Exclude(new(Remove), new(Budget), new(Cost), new(SensorError), new(Spacing), new(Exclude), new(Candidates));
        Setting.Exclude(new(Remove), new(Sensors), new(Exchange));
        Setting.Exclude(new(Targets), new Setting(Where.Regions));
        Where.CheckPointFile(Candidates ?? Targets, $"`Candidates` or `Targets`");
        Setting.Within(Count, 1, int.MaxValue);
        Setting.Positive(Budget);
        Setting.Positive(TargetSd);
        Wording? fault = this switch
        {
            { Where: { At: not null } or { BlockSide: not null } } =>
                $"Placement takes its points from `Candidates` and `Targets`, with no blocks.",
            { Where.HasLevels: true } => $"Placement takes points at several heights from `Candidates` and `Targets`, not from a grid.",
            { Count: null, TargetSd: null, Remove: true } => $"Say how many: give `Count` or `TargetSd`.",
            { Count: null, TargetSd: null, Budget: null } => $"Say how many: give `Count`, `Budget` or `TargetSd`.",
            { Remove: true, Criterion: not PlacementCriterion.Variance } => $"`Remove` ranks stations by `Criterion` variance only.",
            { Criterion: PlacementCriterion.Threshold, Exceed: null } => $"`Criterion` threshold needs its value. Give `Exceed`.",
            { Criterion: not PlacementCriterion.Threshold, Exceed: not null } => $"`Exceed` is for `Criterion` threshold. Give that too.",
            { Remove: true } when !hasNetwork => $"`Remove` needs the network's observations as `Inputs`.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    /// <summary>No sd depends on the values, so with a model given in full a list of positions will do.</summary>
    private (Observations Network, bool HasValues) ReadNetwork(JobRun run, ObservationReader reader)
    {
        bool positionsWillDo = Inputs.Count == 1 && Model.IsGiven
            && reader.Options is
            {
                Where: null,
                From: null,
                To: null,
                Error: null or "none",
                Covariates.Count: 0,
                With.Count: 0,
                Source: null,
            };
        if (Reading.Value == "none")
        {
            return positionsWillDo ? (ReadPositions(run, reader), false) : throw new InputException(
                $"`Value` none takes one file of positions, with no `Where`, `From`, `To`, `Error`, `With`, `Source` or covariates, "
                + $"and a model given in full.");
        }

        try
        {
            return (reader.Read(reader.Options with { KeepAll = Remove }), true);
        }
        catch (InputException fault) when (Reading.Value is null && positionsWillDo)
        {
            Observations positions = ReadPositions(run, reader);
            run.Warn("positions-only", $"Only the stations' positions are read, as with `Value` none. {fault}");
            return (positions, false);
        }
    }

    private static Observations ReadPositions(JobRun run, ObservationReader reader)
    {
        PointTable stations = reader.ReadPositions();
        run.Summary.Add("Network", $"{stations.Sites.Count:N0} positions; no values are read");
        reader.AddJson(stations.Report!, "observations");

        // Every transform takes ones.
        return run.Barriers!.Screen(
            new Observations(stations.Sites, Arrays.Filled(stations.Sites.Count, 1)) { Name = "field", Attributes = stations.Table });
    }
}
