namespace Geostat.Mapping;

/// <summary>The places of a study, with all that the model needs at them.</summary>
/// <param name="Candidates">Null in a removal.</param>
/// <param name="Targets">Null if they are the candidates.</param>
/// <param name="Weights">One for each target, or none.</param>
/// <param name="MapCells">Lays out the cells of the maps; null where the model needs columns that only the points have.</param>
internal sealed record StudyArea(PointTable? Candidates, Sites? Targets, double[] Weights, Func<GridTarget>? MapCells)
{
    /// <summary>The grid that gave the candidates or the targets.</summary>
    public GridTarget? Grid { get; init; }

    public IReadOnlyList<Region> Regions { get; init; } = [];

    /// <summary>The time of the places that have none of their own.</summary>
    public (double Value, TimeAxis Axis, bool IsDefault)? Time { get; init; }

    /// <summary>True if the default time leaves out the years in which stations that are now closed still reported.</summary>
    public bool SinceClosure { get; init; }

    public ReadingPeriod? Period { get; init; }

    /// <summary>The raster covariates that change in time.</summary>
    public string[] Changing { get; init; } = [];

    /// <summary>The sites at the study's time, with the covariates of that time, or their means over the period.</summary>
    public Sites AtTime(Sites sites)
    {
        const int mostInstants = 48;
        if (Time is not var (time, axis, _) || (sites.HasTime && Period is null))
        {
            return sites;
        }

        sites = sites.AtTime(time, axis);
        if (Period is not { } period || Changing.Length == 0)
        {
            return Sample(new Support(sites)).Points;
        }

        Support means = Sample(new Support(sites).Over(period.Start, period.End, Math.Min(period.Readings, mostInstants), axis));
        return means.Points.Covariates.Aggregate(sites, (all, one) => all.WithCovariate(one.Key, means.Apply(one.Value.ToArray())));
    }

    public void Describe(Summary summary, SpatialModel model)
    {
        Grid?.Describe(summary);
        if (Candidates is not null)
        {
            summary.Add("Candidates", Words.Count(Candidates.Sites.Count));
        }

        summary.Add(
            "Targets", (Targets is null ? "the candidates" : Words.Count(Targets.Count)) + (Weights.Length > 0 ? ", weighted" : ""));
        summary.AddJson(json => (json["candidates"], json["targets"]) = (Candidates?.Sites.Count, (Targets ?? Candidates!.Sites).Count));
        if (Period is { } period)
        {
            (string start, string end) = (Time!.Value.Axis.Format(period.Start), Time.Value.Axis.Format(period.End));
            summary.Add("Study time", $"means from {start} to {end}, in which a new sensor reads {period.Readings:N0} time(s)");
            summary.AddJson(json => (json["time"], json["readings"]) = ($"{start}/{end}", period.Readings));
        }
        else if (Time is { } time && model.NeedsTime)
        {
            string span = SinceClosure ? "the time since a station last closed" : "the data's span";
            string chosen = time.IsDefault ? $", the middle of {span}" : "";
            summary.Add("Study time", $"{time.Axis.Format(time.Value)}{chosen}, for places with no time of their own");
            summary.AddJson(json => json["time"] = time.Axis.Format(time.Value));
        }
    }

    private Support Sample(Support support)
    {
        support = SupportCovariates.Sample(support, Changing);
        return support.Blank?.Count(isBlank => isBlank) is > 0 and int count
            ? throw new InputException(
                $"{Words.List(Changing)} has no value at {Words.Count(count)} of the study's places at its time. "
                + $"Give another `AtTime`, or leave those places out with `Mask`.")
            : support;
    }
}
