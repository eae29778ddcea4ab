using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The basins that hold a row. In any other, such as a lake with no sample, the posterior is the prior.</summary>
internal sealed class InformedBasins(Barriers? barriers, Observations observations)
{
    private readonly Lazy<HashSet<int>> _informed = new(() =>
        [.. observations.Secondary.Prepend(observations).SelectMany(rows => DetourAxes.Of(barriers!).BasinsOf(rows.Sites)!)]);

    /// <summary>A warning if the barriers cut some open targets off from every row.</summary>
    public Notice[] Check(Sites targets)
    {
        if (barriers is null || DetourAxes.Of(barriers).BasinsOf(targets) is not { } basins)
        {
            return [];
        }

        Sites cut = targets.Subset([.. Enumerable.Range(0, basins.Length).Where(target => !_informed.Value.Contains(basins[target]))]);
        int first = Array.IndexOf(barriers.Blocks(cut), false);
        return first < 0 ? [] :
        [
            Notice.Warning(
                "basin-uninformed",
                $"The barriers cut some places off from every observation, such as ({cut.X.Span[first]:G7}, {cut.Y.Span[first]:G7}). "
                + $"They are uninformed, and get the prior: the trend, with the whole sd. `MinExplained` leaves them blank."),
        ];
    }
}
