using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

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

    public void Describe(CommandContext context, SpatialModel model)
    {
        Grid?.Describe(context.Summary);
        if (Candidates is not null)
        {
            context.Summary.Add("Candidates", Words.Count(Candidates.Sites.Count));
        }

        context.Summary.Add("Targets", (Targets is null ? "the candidates" : Words.Count(Targets.Count)) + (Weights.Length > 0 ? ", weighted" : ""));
        context.Summary.AddJson(json => (json["candidates"], json["targets"]) = (Candidates?.Sites.Count, (Targets ?? Candidates!.Sites).Count));
        if (Time is { } time && model.NeedsTime)
        {
            context.Summary.Add("Study time", $"{time.Axis.Format(time.Value)}{(time.IsDefault ? ", the middle of the data's span" : "")}, for places with no time of their own");
            context.Summary.AddJson(json => json["time"] = time.Axis.Format(time.Value));
        }
    }
}
