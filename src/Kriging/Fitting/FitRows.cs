using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The rows that a likelihood is computed on.</summary>
internal static class FitRows
{
    /// <summary>
    /// One row for each site where repeats would make the likelihood infinite: if the nugget is given as zero, or if every
    /// repeat is an exact copy, as when a file is named twice.
    /// </summary>
    public static Observations WithoutExactRepeats(Observations rows, bool noNugget)
    {
        var distinct = new DistinctPoints(new ModelSpace(rows.Sites.Crs, rows.Sites.HasZ, rows.Sites.HasTime, rows.Sites.TimeAxis).Embed(rows.Sites), null);
        if (distinct.Points.Count == rows.Count || rows.Errors.Span.ContainsAnyExcept(0))
        {
            return rows;
        }

        double[] values = rows.Values.ToArray();
        int[][] sites = [.. Arrays.Indices(rows.Count).GroupBy(row => distinct.Labels[row]).Select(site => site.ToArray())];
        if (!noNugget && sites.Any(site => site.Any(row => values[row] != values[site[0]])))
        {
            return rows;
        }

        return new Observations(rows.Sites.Subset([.. sites.Select(site => site[0])]), sites.Select(site => site.Average(row => values[row])).ToArray());
    }

    /// <summary>
    /// At most about <paramref name="most"/> rows. Half are spread evenly, and tell the long ranges. Half come in small clusters,
    /// and tell the nugget and the smoothness.
    /// </summary>
    public static Observations Sample(Observations rows, int most, SpatialModel model, Execution execution)
    {
        if (rows.Count <= most)
        {
            return rows;
        }

        var space = new ModelSpace(model);
        var tree = new KdTree(space.Embed(rows.Sites).Transform(space.Metric(model.Structures)), rows.Count, execution);
        (CounterRandom single, CounterRandom cluster, double share) = (new CounterRandom(0, 1), new CounterRandom(0, 2), 0.5 * most / rows.Count);
        return rows.Subset([.. Enumerable.Range(0, rows.Count)
            .Where(slot => single.Uniform(slot) < share || cluster.Uniform(slot / KdTree.LeafSize) < share).Select(tree.Label).Order()]);
    }

    /// <summary>The overpasses, if the rows look like a satellite's: several short bursts of many rows, at sites that do not repeat.</summary>
    public static Overpasses? Tracks(Observations rows, double gap)
    {
        if (!rows.Sites.HasTime || rows.Sites.TimeAxis.SecondsPerUnit is not { } seconds)
        {
            return null;
        }

        var overpasses = new Overpasses(rows.Sites, gap);
        return overpasses.Count >= 4 && rows.Count >= 30 * overpasses.Count && overpasses.Longest * seconds is > 0 and <= 86400
            && new DistinctPoints(ModelSpace.Horizontally(rows.Sites), null).Points.Count > rows.Count / 2 ? overpasses : null;
    }
}
