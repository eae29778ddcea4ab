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

    public Sites AtTime(Sites sites) => Time is { } time && !sites.HasTime ? sites.AtTime(time.Value, time.Axis) : sites;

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
        if (Time is { } time && model.NeedsTime)
        {
            string chosen = time.IsDefault ? ", the middle of the data's span" : "";
            summary.Add("Study time", $"{time.Axis.Format(time.Value)}{chosen}, for places with no time of their own");
            summary.AddJson(json => json["time"] = time.Axis.Format(time.Value));
        }
    }
}
