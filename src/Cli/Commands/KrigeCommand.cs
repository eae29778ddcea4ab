using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The posterior mean and sd on a grid, at points or over regions.</summary>
internal sealed class KrigeCommand : CliCommand
{
    /// <summary>Means over blocks and periods multiply the points, so they are worked through in parts of about this many.</summary>
    private const int PointsAtOnce = 1_000_000;

    /// <summary>A place counts as informed where the data explain this share of the variance.</summary>
    private const double Informed = 0.5;

    private readonly ObservationOptions _observations;
    private readonly OutputOptions _outputs;
    private readonly Option<string> _report;
    private readonly TargetOptions _targets;
    private readonly TimeOptions _times;
    private readonly BandOptions _bands;
    private readonly ModelOptions _model;

    public KrigeCommand()
        : base("krige", "Posterior mean and sd on a grid, at points or over regions.")
    {
        _observations = new(this);
        _outputs = new(this);
        _report = Reports.AddOption(this);
        _targets = new(this);
        _times = new(this);
        _bands = new(this);
        _model = new(this);
    }

    public override Task RunAsync(CommandContext context)
    {
        _targets.Check(context);
        _ = (_bands.Rules(context, null), _bands.LeastExplained(context));
        OutputFile[] files = _outputs.Reserve(context, _targets.IsGrid(context));
        OutputFile? report = Reports.Reserve(context, _report);

        ReadOptions reading = _observations.Parse(context) with { Covariates = _model.Covariates(context) };
        Observations observations = _observations.Read(context, reading);
        Timetable times = _times.Resolve(context, observations.Sites, reading, observations.Sites.TimeAxis);
        Target target = _targets.Resolve(context, _observations, observations.Sites, observations.Sites.Crs, times);
        MapLabels labels = _outputs.Labels(context);
        List<BandRule> rules = _bands.Rules(context, labels.Unit ?? observations.Unit);
        Memory.Require(8.0 * target.Count * rules.Count * times.Steps.Count, $"{Words.Count(times.Steps.Count)} maps of {Words.Count(target.Count)} {target.Noun}", "Ask for fewer of either.");

        SpatialModel model = _model.Resolve(context, observations);
        Posterior posterior = _model.Condition(context, model, observations);
        target.Describe(context.Summary);
        var job = new MapJob(observations, model, target, times.Settle(context, model, target)) { Labels = labels };
        double[][] values = Predict(context, job, posterior, rules);
        Results results = job.Collect([.. job.Times.Steps.SelectMany(step => rules.Select(rule => Timetable.Label(rule.Band, step)))], values, files);
        _outputs.Write(context, files, job, results);
        if (report is not null)
        {
            Reports.WriteMap(context, report, job, results, _model.Kriging(context));
        }

        return Task.CompletedTask;
    }

    /// <summary>Says how far the data reach, since a map looks as sure of itself in a gap as on a track.</summary>
    private static void DescribeReach(CommandContext context, Target target, Reach reach, double leastExplained)
    {
        (double informed, double explained) = ((double)reach.Informed / reach.Count, reach.Explained / reach.Count);
        context.Summary.Add("Informed", $"{100 * informed:F0}% of the {target.Noun} have at least half their variance explained by the data (on average {100 * explained:F0}%)");
        if (leastExplained > 0)
        {
            context.Summary.Add("", $"{Words.Count(reach.Blank)} left blank, with less than {100 * leastExplained:G3}% explained");
        }

        context.Summary.AddJson(json => json["targets"] = new JsonObject { ["count"] = target.Count, ["informed"] = informed, ["explained"] = explained, ["blank"] = reach.Blank });
        if (reach.Blank == reach.Count)
        {
            context.Warn($"--min-explained leaves all the {target.Noun} blank: the most that the data explain is {100 * reach.Most:F0}%.");
        }
        else if (reach.Most < 0.05)
        {
            context.Warn($"The data say almost nothing about these {target.Noun}: they are too far from the observations in space or time, so the result is little more than the trend.");
        }
    }

    private double[][] Predict(CommandContext context, MapJob job, Posterior posterior, List<BandRule> rules)
    {
        using IDisposable stage = context.Stage("predict");
        (Target target, Timetable times) = (job.Target, job.Times);
        double leastExplained = _bands.LeastExplained(context);
        int part = job.PointsEach == 1 ? target.Count : (int)Math.Max(1, PointsAtOnce / job.PointsEach);
        bool isWhole = part >= target.Count && times.Steps.Count == 1;
        var reach = new Reach();
        var values = new double[times.Steps.Count * rules.Count][];
        for (int step = 0; step < times.Steps.Count; step++)
        {
            for (int first = 0; first < target.Count; first += part)
            {
                context.Execution.Report("predict", (step + (double)first / target.Count) / times.Steps.Count);
                Support support = times.Place(target.Support(first, Math.Min(target.Count, first + part)), times.Steps[step]);
                Prediction prediction = support.Predict(posterior, isWhole ? context.Execution : context.Execution.Silent);
                bool[] blank = reach.Add(prediction, leastExplained);
                for (int rule = 0; rule < rules.Count; rule++)
                {
                    double[] band = values[step * rules.Count + rule] ??= new double[target.Count];
                    for (int i = 0; i < prediction.Count; i++)
                    {
                        band[first + i] = blank[i] ? double.NaN : rules[rule].Value(prediction, i);
                    }
                }
            }
        }

        DescribeReach(context, target, reach, leastExplained);
        return values;
    }

    /// <summary>Counts of how much the data explain, over all places and times.</summary>
    private sealed class Reach
    {
        public long Count { get; private set; }

        public long Informed { get; private set; }

        public long Blank { get; private set; }

        public double Explained { get; private set; }

        public double Most { get; private set; }

        /// <summary>Counts some places, and tells which of them stay blank.</summary>
        public bool[] Add(Prediction prediction, double leastExplained)
        {
            var blank = new bool[prediction.Count];
            for (int i = 0; i < blank.Length; i++)
            {
                double share = prediction.Explained(i);
                blank[i] = share < leastExplained;
                Count++;
                Informed += share >= KrigeCommand.Informed ? 1 : 0;
                Blank += blank[i] ? 1 : 0;
                Explained += share;
                Most = Math.Max(Most, share);
            }

            return blank;
        }
    }
}
