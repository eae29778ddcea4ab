using System.CommandLine;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>Realisations from the posterior, or from the model alone.</summary>
internal sealed class SimulateCommand : CliCommand
{
    private const int MostRealisations = 1_000_000;

    private readonly ObservationOptions _observations;
    private readonly Option<string> _count;
    private readonly OutputOptions _outputs;
    private readonly TargetOptions _targets;
    private readonly TimeOptions _times;
    private readonly ModelOptions _model;

    public SimulateCommand()
        : base("simulate", "Realisations from the posterior; with no INPUT, from the model alone.")
    {
        _observations = new(this, inputsRequired: false);
        _count = this.AddValue("--count", "N", "The number of realisations (default: 1). --seed picks them.");
        _outputs = new(this);
        _targets = new(this);
        _times = new(this);
        _model = new(this);
    }

    public override Task RunAsync(CommandContext context)
    {
        _targets.Check(context);
        int count = context.Integer(_count, least: 1, most: MostRealisations) ?? 1;
        OutputFile[] files = _outputs.Reserve(context, _targets.IsGrid(context));
        MapJob job = (_observations.Inputs(context).Length > 0 ? WithData(context) : WithoutData(context)) with { Labels = _outputs.Labels(context) };
        (Target target, IReadOnlyList<TimeStep?> steps) = (job.Target, job.Times.Steps);
        double points = (double)target.Count * job.PointsEach * steps.Count;
        Memory.Require(points * (TargetOptions.BytesPerPoint + 16.0 * count), $"{Words.Count(count)} realisations at {Words.Count(points)} points", "Ask for fewer of either.");
        Posterior? posterior = job.Observations is null ? null : _model.Condition(context, job.Model, job.Observations);
        job.Times.WarnIfCoarse(context, explained: 0);

        // The maps of a series are drawn together, so that each realisation is one field through time.
        double[][] draws;
        using (context.Stage("simulate"))
        {
            Support places = target.Support(0, target.Count);
            var support = Support.Join([.. steps.Select(step => job.Times.Place(places, step))]);
            draws = posterior?.Simulate(support.Points, count, context.Seed, context.Execution)
                ?? job.Model.Simulate(support.Points, count, context.Seed, _model.Kriging(context), context.Execution);
            draws = Array.ConvertAll(draws, support.Apply);
        }

        BandInfo Band(int number) => new($"sim_{number}") { Title = $"Realisation {number}", Unit = job.Unit, Realization = number, ScaleGroup = "realisations" };
        BandInfo[] bands = [.. steps.SelectMany(step => Enumerable.Range(1, count).Select(number => Timetable.Label(Band(number), step)))];
        double[][] values = steps.Count == 1 ? draws : [.. steps.SelectMany((_, step) => draws.Select(draw => draw[(step * target.Count)..((step + 1) * target.Count)]))];
        context.Summary.Add("Realisations", $"{Words.Count(count)}, {(posterior is null ? "unconditional" : "conditioned on the observations")}, with seed {context.Seed}");
        context.Summary.AddJson(json => (json["count"], json["seed"], json["conditional"]) = (count, context.Seed, posterior is not null));
        _outputs.Write(context, files, job, job.Collect(bands, values, files, context.Seed));
        return Task.CompletedTask;
    }

    private static MapJob Settle(CommandContext context, Observations? observations, SpatialModel model, Target target, Timetable times)
    {
        target.Describe(context.Summary);
        return new(observations, model, target, times.Settle(context, model, target));
    }

    private MapJob WithData(CommandContext context)
    {
        ReadOptions reading = _observations.Parse(context) with { Covariates = _model.Covariates(context) };
        Observations observations = _observations.Read(context, reading);
        Timetable times = _times.Resolve(context, observations.Sites, reading, observations.Sites.TimeAxis);
        Target target = _targets.Resolve(context, _observations, observations.Sites, observations.Sites.Crs, times);
        return Settle(context, observations, _model.Resolve(context, observations), target, times);
    }

    private MapJob WithoutData(CommandContext context)
    {
        ReadOptions reading = _observations.Parse(context);
        _observations.RequireNoFilter(context);
        SpatialModel? saved = _model.Load(context);
        Timetable times = _times.Resolve(context, null, reading, saved?.TimeAxis ?? TimeAxis.Calendar);
        Target target = _targets.Resolve(context, _observations, null, reading.Crs ?? saved?.Crs ?? _targets.OwnCrs(context), times);

        // The first and last times are enough to tell whether the model needs a time range.
        Support places = target.Support(0, target.Count);
        Timetable ends = times with { PointsPerPeriod = 2 };
        Sites sites = Support.Join([.. new[] { times.Steps[0], times.Steps[^1] }.Distinct().Select(step => ends.Place(places, step))]).Points;
        SpatialModel AboutAKnownMean(SpatialModel model)
        {
            const string cause = "A trend is estimated from observations, and there is no INPUT";
            if (model.Trend.Mean is null && saved is not null)
            {
                context.Warn($"{cause}, so the draws are about zero.");
            }
            else if (model.Trend.Mean is null && model.Trend != Trend.Constant)
            {
                throw new InputException($"{cause}. Leave out --trend and --covariates; --mean gives a known mean.");
            }

            return model with { Trend = new Trend { Mean = model.Trend.Mean ?? 0 } };
        }

        return Settle(context, null, _model.ResolveWithoutData(context, sites, AboutAKnownMean), target, times);
    }
}
