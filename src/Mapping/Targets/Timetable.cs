namespace Geostat.Mapping;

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

    /// <summary>The covariates whose rasters change in time. Each step takes its own values of them.</summary>
    public string[] Covariates { get; init; } = [];

    /// <summary>True if the steps are those of the input's scenes, which the user did not ask for.</summary>
    public bool AreScenes { get; init; }

    /// <summary>The time or period whose values are subtracted from those of every step.</summary>
    public TimeStep? Baseline { get; init; }

    public bool HasPeriods => Steps[0]?.End is not null;

    /// <summary>The instants behind each result.</summary>
    public long PointsEach => InstantsOf(Steps[0]) + (Baseline is null ? 0 : InstantsOf(Baseline));

    /// <summary>Whether the steps are periods over which the model changes, and if so who sets their instants.</summary>
    public MeanAxis Period { get; private init; }

    /// <summary>The timetable for a model and some places, which it adds to the summary.</summary>
    public Timetable Settle(JobRun run, SpatialModel model, IPlaces places)
    {
        if (Baseline is not null)
        {
            DescribeChange(run, model);
        }

        if (IsDefault && (places.HasTimes || !Changes(model)))
        {
            return (this with { Steps = [null] }).WithPoints(model);
        }

        if (Steps[0] is not { } first)
        {
            throw new InputException($"The model changes with time. Give `AtTime`.");
        }

        if (!Changes(model))
        {
            run.Warn("model-timeless", $"The model does not change with time, so the result is the same at every time.");
        }

        string Format(TimeStep? step) => Label(new BandInfo(""), step).FormatTime(Axis)!;
        string text = Steps.Count > 1 ? $"{Words.Count(Steps.Count)} maps, from {Format(first)} to {Format(Steps[^1])}" : Format(first);
        run.Summary.Add("Map time", this switch
        {
            { AreScenes: true } => $"{text}, one for each scene",
            { IsDefault: true, Baseline: not null } => $"{text}, the end of the data's span",
            { IsDefault: true } => $"{text}, the middle of the data's span (`TimeMean` maps the mean over it)",
            { HasPeriods: true } => $"{text}; means over time",
            _ => $"{text}",
        });
        run.Summary.AddJson(json => json["times"] = new JsonArray([.. Steps.Select(Format)]));
        return WithPoints(model);
    }

    /// <summary>The instants, and a few from the start to the end of each period.</summary>
    public double[] Instants() => [.. Steps.Append(Baseline).OfType<TimeStep>().SelectMany(step =>
        step.End is { } end ? Enumerable.Range(0, 5).Select(i => double.Lerp(step.Start, end, i / 4.0)) : [step.Start])];

    /// <summary>Some bands at each of the steps, time after time.</summary>
    public BandInfo[] Repeat(IEnumerable<BandInfo> bands) =>
        [.. Steps.SelectMany(step => bands.Select(band => Label(AsChange(band), step)))];

    /// <summary>A support at one of the steps, less the same at the baseline.</summary>
    public Support Place(Support support, TimeStep? step) =>
        Baseline is null ? At(support, step) : At(support, step).Minus(At(support, Baseline));

    private Support At(Support support, TimeStep? step) => step switch
    {
        null => support,
        { End: { } end } => SupportCovariates.Sample(support.Over(step.Start, end, PointsPerPeriod!.Value, Axis), Covariates),
        _ => SupportCovariates.Sample(support.At(step.Start, Axis), Covariates),
    };

    private static BandInfo Label(BandInfo band, TimeStep? step) => band with { Time = step?.Start, TimeEnd = step?.End };

    private bool Changes(SpatialModel model) => model.NeedsTime || Covariates.Length > 0;

    private int InstantsOf(TimeStep? step) => step?.End is null ? 1 : PointsPerPeriod ?? 1;

    private BandInfo AsChange(BandInfo band) => Baseline is null ? band : band with
    {
        Title = band.Name == "mean" ? $"Mean change from {Label(band, Baseline).When(Axis)}" : $"Change: {band.Title}",
        Kind = band.Kind == BandKind.Value ? BandKind.Difference : band.Kind,
    };

    private void DescribeChange(JobRun run, SpatialModel model)
    {
        if (!Changes(model) || model.Circular is not null)
        {
            throw new InputException(model.Circular is null
                ? (Wording)$"`ChangeFrom` needs a model that changes with time, and this one does not. Give it a `TimeRange`."
                : $"`ChangeFrom` subtracts values, which cannot be done with directions.");
        }

        string from = Label(new BandInfo(""), Baseline).FormatTime(Axis)!;
        run.Summary.Add("Change", $"every band is of the difference from {from}");
        run.Summary.AddJson(json => json["change_from"] = from);
    }

    private double? LongestPeriod => Steps.Append(Baseline).Max(step => step?.End - step?.Start);

    private Timetable WithPoints(SpatialModel model) => LongestPeriod is not { } duration ? this : this with
    {
        PointsPerPeriod = PointsPerPeriod ?? Quadrature.FirstInstantsOf(model, duration, Axis, Changes(model)),
        Period = (Changes(model), PointsPerPeriod) switch
        {
            (false, _) => MeanAxis.None,
            (_, null) => MeanAxis.Free,
            _ => MeanAxis.Given,
        },
    };
}
