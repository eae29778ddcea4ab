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
        return rows.Subset(order).WithSecondary([.. rows.Secondary.Select(InOrder)]);
    }

    /// <summary>
    /// One row for each site where repeats would make the likelihood infinite: if the nugget is given as zero, or if every
    /// repeat is an exact copy, as when a file is named twice.
    /// </summary>
    public static Observations WithoutExactRepeats(Observations rows, bool noNugget)
    {
        rows = rows.WithSecondary([.. rows.Secondary.Select(variable => WithoutExactRepeats(variable, noNugget: false))]);
        Pool sites = Pool.AtOneSite(rows.Sites, Pool.Number(rows.Sources));
        double[] values = rows.Values.ToArray();
        bool areCopies = values.Index().All(row => row.Item == values[sites.Firsts[sites.Labels[row.Index]]]);
        return sites.Count == rows.Count || rows.Errors.Span.ContainsAnyExcept(0) || !(noNugget || areCopies)
            ? rows
            : sites.AsRows(rows, rows.Sites.Subset(sites.Firsts), sites.Average(values), null);
    }

    /// <summary>
    /// At most about <paramref name="most"/> rows, and the index of each one of the mapped variable. Half are spread evenly, and tell the
    /// long ranges. Half come in small clusters, and tell the nugget and the smoothness. The clusters of each variable's least and greatest
    /// value are among them, as a gross error may be either.
    /// </summary>
    public static (Observations Rows, int[] Indices) Sample(Observations rows, int most, SpatialModel model, Execution execution)
    {
        Observations[] variables = [rows, .. rows.Secondary];
        if (variables.Sum(variable => variable.Count) <= most)
        {
            return (rows, Arrays.Indices(rows.Count));
        }

        (var space, Sites sites) = (new ModelSpace(model), RowGroups.Stack(model, variables));
        var tree = new KdTree(space.Embed(sites).Transform(space.Metric(model.Structures)), sites.Count, execution);
        int[] firsts = [.. variables.Select((_, a) => variables.Take(a).Sum(variable => variable.Count))];
        HashSet<int> extremes =
            [.. variables.Zip(firsts).SelectMany(one => one.First.Values.Span is var values && Rows.Range(values) is var (least, greatest)
            ? new[] { one.Second + values.IndexOf(least), one.Second + values.IndexOf(greatest) }
            : [])];
        HashSet<int> leaves =
            [.. Enumerable.Range(0, sites.Count).Where(slot => extremes.Contains(tree.Label(slot))).Select(slot => slot / KdTree.LeafSize)];

        // Each source or variable has an equal part of the sample, so that a few reference rows are not lost among many others.
        int[] groups = sites.Groups ?? new int[sites.Count];
        double[] shares = [.. space.Groups.Select((_, group) => 0.5 * most / space.Groups.Length / groups.AsSpan().Count(group))];
        (CounterRandom single, CounterRandom cluster) = (new(0, 1), new(0, 2));
        bool IsTaken(int slot) => leaves.Contains(slot / KdTree.LeafSize)
            || Math.Min(single.Uniform(slot), cluster.Uniform(slot / KdTree.LeafSize)) < shares[groups[tree.Label(slot)]];
        int[] taken = [.. Enumerable.Range(0, sites.Count).Where(IsTaken).Select(tree.Label).Order()];
        int[] Own(int a) => [.. taken.Select(row => row - firsts[a]).Where(row => row >= 0 && row < variables[a].Count)];
        return (rows.Subset(Own(0)).WithSecondary([.. rows.Secondary.Select((variable, k) => variable.Subset(Own(k + 1)))]), Own(0));
    }
}
