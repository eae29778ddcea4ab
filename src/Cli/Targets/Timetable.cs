using System.Text.Json.Nodes;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The time of one map: an instant, or with an end a period to average over.</summary>
internal sealed record TimeStep(double Start, double? End = null);

/// <summary>The times of the results, in order. One null step means that they have no time, or that each target brings its own.</summary>
/// <param name="Steps">The steps.</param>
/// <param name="Axis">What their numbers mean.</param>
/// <param name="IsDefault">Whether the user gave no time.</param>
internal sealed record Timetable(IReadOnlyList<TimeStep?> Steps, TimeAxis Axis, bool IsDefault)
{
    /// <summary>The instants that stand for each period; null until the model is known, unless the user chose.</summary>
    public int? PointsPerPeriod { get; init; }

    /// <summary>See <see cref="PeriodPoints.Spurious"/>.</summary>
    private double Spurious { get; init; }

    public bool HasPeriods => Steps[0]?.End is not null;

    /// <summary>The timetable for a model and a target, which it adds to the summary.</summary>
    public Timetable Settle(CommandContext context, SpatialModel model, Target target)
    {
        if (IsDefault && (target.HasTimes || !model.NeedsTime))
        {
            return this with { Steps = [null] };
        }

        if (Steps[0] is not { } first)
        {
            throw new InputException("The model changes with time. Give --at-time.");
        }

        if (!model.NeedsTime)
        {
            context.Warn("The model does not change with time, so the result is the same at every time.");
        }

        string Format(TimeStep? step) => Label(new BandInfo(""), step).FormatTime(Axis)!;
        Timetable settled = HasPeriods ? WithPoints(model, target, Steps.Max(step => step!.End!.Value - step.Start)) : this;
        string text = Steps.Count > 1 ? $"{Words.Count(Steps.Count)} maps, from {Format(first)} to {Format(Steps[^1])}" : Format(first);
        context.Summary.Add("Map time", text + (IsDefault ? ", the middle of the data's span (--time-mean maps the mean over it)" : HasPeriods ? $"; means over time, from {settled.PointsPerPeriod} instants each" : ""));
        context.Summary.AddJson(json => json["times"] = new JsonArray([.. Steps.Select(step => JsonValue.Create(Format(step)))]));
        return settled;
    }

    /// <summary>The instants, and a few from the start to the end of each period.</summary>
    public double[] Instants() =>
        [.. Steps.OfType<TimeStep>().SelectMany(step => step.End is { } end ? Enumerable.Range(0, 5).Select(i => double.Lerp(step.Start, end, i / 4.0)) : [step.Start])];

    /// <summary>A band at one of the steps.</summary>
    public static BandInfo Label(BandInfo band, TimeStep? step) => band with { Time = step?.Start, TimeEnd = step?.End };

    /// <summary>A support at one of the steps.</summary>
    public Support Place(Support support, TimeStep? step) =>
        step is null ? support : step.End is { } end ? support.Over(step.Start, end, PointsPerPeriod!.Value, Axis) : support.At(step.Start, Axis);

    /// <summary>Warns if the instants are too few. Their error counts for most where the data leave little variance.</summary>
    /// <param name="context">The run.</param>
    /// <param name="explained">The greatest share of a result's variance that the data explain.</param>
    public void WarnIfCoarse(CommandContext context, double explained)
    {
        if (Spurious / Math.Max(1e-9, 1 - explained) is > 0.1 and double share)
        {
            string size = share < 0.75 ? $"up to about {100 * ((1 / Math.Sqrt(1 - share)) - 1):F0}% too large" : "over twice too large in places";
            context.Warn($"The field changes faster than {PointsPerPeriod} instants can follow, so the means over time are less exact than the data allow, and their sds are {size}. Raise --time-points.");
        }
    }

    private Timetable WithPoints(SpatialModel model, Target target, double duration)
    {
        // A grid counts whole, so that its tiles and windows agree.
        double places = (double)(target is GridTarget cells ? cells.Grid.CellCount : target.Count) * target.PointsEach * Steps.Count;
        int count = PointsPerPeriod ?? (model.NeedsTime ? PeriodPoints.Choose(model, duration, places) : 1);
        return this with { PointsPerPeriod = count, Spurious = PeriodPoints.Spurious(model, duration, count) };
    }
}
