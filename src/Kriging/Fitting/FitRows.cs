using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The rows that a likelihood is computed on.</summary>
internal static class FitRows
{
    /// <summary>The rows by time, place and value, so that a fit does not depend on the order of a file.</summary>
    public static Observations InOrder(Observations rows)
    {
        Sites sites = rows.Sites;
        ReadOnlyMemory<double>[] columns =
            [.. new[] { sites.Time, sites.X, sites.Y, sites.Z, rows.Values, rows.Errors }.Where(column => !column.IsEmpty)];
        (int[] order, double[] keys) = (Arrays.Indices(rows.Count), new double[rows.Count]);
        void Sort(int start, int end, int column)
        {
            ReadOnlySpan<double> values = columns[column].Span;
            for (int i = start; i < end; i++)
            {
                keys[i] = values[order[i]];
            }

            Array.Sort(keys, order, start, end - start);
            for (int first = start, next = start + 1; column + 1 < columns.Length && first < end; first = next++)
            {
                while (next < end && keys[next] == keys[first])
                {
                    next++;
                }

                if (next > first + 1)
                {
                    Sort(first, next, column + 1);
                }
            }
        }

        Sort(0, rows.Count, 0);
        return rows.Subset(order);
    }

    /// <summary>
    /// One row for each site where repeats would make the likelihood infinite: if the nugget is given as zero, or if every
    /// repeat is an exact copy, as when a file is named twice.
    /// </summary>
    public static Observations WithoutExactRepeats(Observations rows, bool noNugget)
    {
        var distinct = new DistinctPoints(
            new ModelSpace(rows.Sites.Crs, rows.Sites.HasZ, rows.Sites.HasTime, rows.Sites.TimeAxis).Embed(rows.Sites),
            null);
        if (distinct.Points.Count == rows.Count || rows.Sources.Count > 0 || rows.Errors.Span.ContainsAnyExcept(0))
        {
            return rows;
        }

        double[] values = rows.Values.ToArray();
        int[][] sites = [.. Arrays.Indices(rows.Count).GroupBy(row => distinct.Labels[row]).Select(site => site.ToArray())];
        if (!noNugget && sites.Any(site => site.Any(row => values[row] != values[site[0]])))
        {
            return rows;
        }

        return new Observations(
            rows.Sites.Subset([.. sites.Select(site => site[0])]),
            sites.Select(site => site.Average(row => values[row])).ToArray());
    }

    /// <summary>
    /// At most about <paramref name="most"/> rows. Half are spread evenly, and tell the long ranges. Half come in small clusters,
    /// and tell the nugget and the smoothness. The clusters of the least and the greatest value are among them,
    /// as a gross error may be either.
    /// </summary>
    public static Observations Sample(Observations rows, int most, SpatialModel model, Execution execution)
    {
        if (rows.Count <= most)
        {
            return rows;
        }

        var space = new ModelSpace(model);
        var tree = new KdTree(space.Embed(rows.Sites).Transform(space.Metric(model.Structures)), rows.Count, execution);
        CounterRandom single = new CounterRandom(0, 1);
        CounterRandom cluster = new CounterRandom(0, 2);
        double share = 0.5 * most / rows.Count;
        (double least, double greatest) = Rows.Range(rows.Values.Span);
        int[] extremes = [rows.Values.Span.IndexOf(least), rows.Values.Span.IndexOf(greatest)];
        int[] leaves =
        [
            .. Enumerable.Range(0, rows.Count).Where(slot => extremes.Contains(tree.Label(slot))).Select(slot => slot / KdTree.LeafSize),
        ];

        // Each source or variable has an equal part of the sample, so that a few reference rows are not lost among many others.
        int[] labels = Array.ConvertAll(RowLabels.Of(RowLabels.SitesOf(model, rows)).ToArray(), label => (int)label);
        double[] shares = [.. Enumerable.Range(0, space.Labels.Length + 1).Select(
            label => 0.5 * most / (space.Labels.Length + 1) / labels.AsSpan().Count(label))];
        double ShareOf(int slot) => labels.Length == 0 ? share : shares[labels[tree.Label(slot)]];
        bool IsTaken(int slot) => leaves.Contains(slot / KdTree.LeafSize)
            || Math.Min(single.Uniform(slot), cluster.Uniform(slot / KdTree.LeafSize)) < ShareOf(slot);
        return rows.Subset([.. Enumerable.Range(0, rows.Count).Where(IsTaken).Select(tree.Label).Order()]);
    }
}
