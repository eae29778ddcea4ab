using System.CommandLine;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>Where to put the next sensors, or which stations can go.</summary>
internal sealed class PlaceCommand : CliCommand
{
    private readonly ObservationOptions _observations;
    private readonly Option<string> _count;
    private readonly Option<string> _budget;
    private readonly Option<string> _targetSd;
    private readonly Option<bool> _remove;
    private readonly Option<string> _criterion;
    private readonly StudyAreaOptions _area;
    private readonly Option<string> _cost;
    private readonly Option<string> _sensorError;
    private readonly Option<string> _spacing;
    private readonly Option<string> _exclude;
    private readonly Option<bool> _compare;
    private readonly Option<string[]> _out;
    private readonly Option<string> _report;
    private readonly ModelOptions _model;

    public PlaceCommand()
        : base("place", "Where to put the next sensors, or which stations can go.")
    {
        _observations = new(this, inputsRequired: false);
        _count = this.AddValue("--count", "K", "The number of sensors.");
        _budget = this.AddValue("--budget", "COST", "The most that the sensors may cost together. See --cost.");
        _targetSd = this.AddValue("--target-sd", "SD", "Add sensors until the targets' root mean square sd is this, or remove stations while it is.");
        _remove = this.AddFlag("--remove", "Rank the existing stations that are least missed, in place of adding sensors.");
        _criterion = this.AddValue("--criterion", string.Join('|', PlanResult.Criteria), "What each sensor is chosen for (default: variance, the targets' mean posterior variance).");
        _area = new(this);
        _cost = this.AddValue("--cost", "NUMBER|COLUMN|RASTER", "The cost of a sensor at each candidate (default: 1).");
        _sensorError = this.AddValue("--sensor-error", "NUMBER|COLUMN|RASTER", "A new sensor's error, one sigma. Its square is added to the nugget (default: 0).");
        _spacing = this.AddValue("--spacing", "LENGTH", "The least distance from a new sensor to any other, old or new.");
        _exclude = this.AddValue("--exclude", "POLYGONS", "Areas in which no sensor may go.");
        _compare = this.AddFlag("--compare", "Also score random and space-filling designs, as --report does.");
        _out = this.AddRepeated("--out", "FILE", "The ranked sites (.csv, .parquet, .gpkg, .geojson), or maps of the sd before and after (.tif, .nc, .png). It may be repeated.");
        _report = Reports.AddOption(this);
        _model = new(this);
    }

    public override Task RunAsync(CommandContext context)
    {
        PlacementOptions options = Limits(context);
        OutputFile[] files = [.. context.Texts(_out).Select(path => context.Outputs.Reserve(path, [.. TableFormats.Extensions, .. PlanResult.MapExtensions]))];
        OutputFile? report = Reports.Reserve(context, _report);

        bool removes = context.Has(_remove);
        (Observations? network, bool hasValues) = ReadNetwork(context);
        StudyArea area = _area.Resolve(context, _observations, network?.Sites, removes);
        Sites known = network?.Sites ?? area.Candidates!.Sites;
        options = options with
        {
            Targets = area.Targets,
            Weights = area.Weights,
            Costs = SiteValues.Read(context, _cost, area.Candidates, zeroAllowed: false),
            Errors = SiteValues.Read(context, _sensorError, area.Candidates, zeroAllowed: true),
            Excluded = context.Text(_exclude) is { } path ? RegionFile.Read(path, known.Crs).Union() : null,
        };
        double spacing = context.Text(_spacing) is { } text and not "0" ? known.Crs.ParseLength(text, _spacing.Name) : 0;

        SpatialModel model = hasValues ? _model.Resolve(context, network!) : _model.ResolveWithoutData(context, known);
        options = options with { Spacing = model.Crs.IsNone ? spacing : spacing * Metres(known.Crs) / Metres(model.Crs) };
        area.Describe(context, model);
        if (!removes && network is { Errors.IsEmpty: false } && !context.Has(_sensorError))
        {
            context.Warn("The observations have errors of their own, but a new sensor is given only the nugget. State its error with --sensor-error.");
        }

        Posterior? posterior = network is null ? null : hasValues ? _model.Condition(context, model, network) : model.Condition(network, _model.Kriging(context), context.Execution);
        SensorPlan plan;
        using (context.Stage("place"))
        {
            plan = posterior is null ? SensorPlacement.Start(model, area.Candidates!.Sites, options, _model.Kriging(context), context.Execution)
                : removes ? SensorPlacement.Remove(posterior, options, context.Execution)
                : SensorPlacement.Add(posterior, area.Candidates!.Sites, options, context.Execution);
        }

        plan.Warnings.ToList().ForEach(context.Warn);
        var result = new PlanResult(context, plan, options, area, model, network, hasValues);
        if (context.Has(_compare) || report is not null)
        {
            result.Compare();
        }

        result.Summarize();
        result.Write(files, report);
        return Task.CompletedTask;
    }

    private static double Metres(CoordinateSystem crs) => crs.IsGeographic ? 1 : crs.MetresPerUnit ?? 1;

    /// <summary>The options that need no file, checked before any is read.</summary>
    private PlacementOptions Limits(CommandContext context)
    {
        context.Exclude(_remove, _budget, _cost, _sensorError, _spacing, _exclude, _area.Candidates);
        _area.Check(context);
        double? Positive(Option<string> option) =>
            context.Number(option) is null or > 0 ? context.Number(option) : throw new InputException($"{option.Name} must be above 0, not {context.Text(option)}.");
        var options = new PlacementOptions
        {
            Count = context.Integer(_count, least: 1),
            Budget = Positive(_budget),
            TargetSd = Positive(_targetSd),
            Criterion = (PlacementCriterion)Array.IndexOf(PlanResult.Criteria, context.Choice(_criterion, PlanResult.Criteria) ?? PlanResult.Criteria[0]),
        };
        string? fault = options switch
        {
            { Count: null, Budget: null, TargetSd: null } => $"Say how many: give --count{(context.Has(_remove) ? "" : ", --budget")} or --target-sd.",
            _ when !context.Has(_remove) => null,
            { Criterion: not PlacementCriterion.Variance } => "--remove ranks stations by --criterion variance only.",
            _ => _observations.Inputs(context).Length == 0 ? "--remove needs the network's observations as INPUT." : null,
        };
        return fault is null ? options : throw new InputException(fault);
    }

    /// <summary>No sd depends on the values, so with a model given in full a list of positions will do.</summary>
    private (Observations? Network, bool HasValues) ReadNetwork(CommandContext context)
    {
        if (_observations.Inputs(context).Length == 0)
        {
            return (null, false);
        }

        ReadOptions reading = _observations.Parse(context) with { Covariates = _model.Covariates(context), KeepAll = context.Has(_remove) };
        if (reading.Value == "none")
        {
            return (ReadPositions(context, reading) ?? throw new InputException(
                "--value none takes one file of positions, with no --where, --from, --to, --error or covariates, and a model given in full."), false);
        }

        try
        {
            return (_observations.Read(context, reading), true);
        }
        catch (InputException fault) when (reading.Value is null)
        {
            if (ReadPositions(context, reading) is not { } positions)
            {
                throw;
            }

            context.Warn($"Only the stations' positions are read, as with --value none. {fault.Spell(Flags.Of)}");
            return (positions, false);
        }
    }

    private Observations? ReadPositions(CommandContext context, ReadOptions reading)
    {
        if (_observations.Inputs(context) is not [string path] || reading is not { Where: null, From: null, To: null, Error: null or "none", Covariates.Count: 0 } || !_model.IsGiven(context))
        {
            return null;
        }

        PointTable stations = _observations.ReadPoints(context, path, null);
        context.Summary.Add("Network", $"{Words.Count(stations.Sites.Count)} positions; no values are read");
        context.Summary.AddJson(json => json["observations"] = ObservationOptions.ToJson(stations.Report!));

        // Every transform takes ones.
        return new Observations(stations.Sites, Enumerable.Repeat(1.0, stations.Sites.Count).ToArray()) { Name = "field", Attributes = stations.Table };
    }
}
