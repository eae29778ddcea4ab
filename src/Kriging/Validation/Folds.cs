using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Ways to deal observations into folds. Each gives the fold of every row, from 0; there are fewer folds where there are too few groups.
/// </summary>
public static class Folds
{
    /// <summary>
    /// Rows at random, with exact copies kept together. This tests interpolation among near neighbours, and flatters a map that has gaps.
    /// </summary>
    public static int[] Random(Observations observations, int count, int seed = 0) => ByGroup(Copies(observations), count, seed);

    /// <summary>
    /// Groups that leave holes like the map's own gaps: whole passes, blocks as wide as the gaps between the sites, or single sites.
    /// </summary>
    public static int[] LikeGaps(Observations observations, int count, int seed = 0) =>
        ByGroup(GapGroups.Of(observations.Sites, Execution.Default).Cells.Labels, count, seed);

    /// <summary>Compact blocks of space with about equal numbers of sites, about five blocks in each fold.</summary>
    public static int[] Blocks(Observations observations, int count, int seed = 0) =>
        ByGroup(BlockLabels(observations.Sites, 5 * count), count, seed);

    /// <summary>Whole days, in UTC. For a satellite this tests the gaps between tracks.</summary>
    public static int[] Days(Observations observations, int count, int seed = 0)
    {
        Sites sites = observations.Sites;
        if (!sites.HasTime)
        {
            throw new InputException($"Folds by day need a time column. Name it with `Time`.");
        }

        double day = 86400 / sites.TimeAxis.SecondsPerUnit ?? throw new InputException(
            $"Folds by day need dates, or times whose unit is known, and these are plain numbers. Fold by a column with `By` COLUMN.");
        return ByGroup(Array.ConvertAll(sites.Time.ToArray(), time => Math.Floor(time / day)), count, seed);
    }

    /// <summary>Whole groups of rows with equal labels, such as stations.</summary>
    public static int[] ByGroup<T>(IReadOnlyList<T> labels, int count, int seed = 0)
        where T : notnull
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 2);
        var random = new CounterRandom(seed);
        Dictionary<T, int> folds = labels.Distinct().Index().OrderBy(group => random.Bits(group.Index)).Index()
            .ToDictionary(dealt => dealt.Item.Item, dealt => dealt.Index % count);
        return folds.Count >= 2
            ? [.. labels.Select(label => folds[label])]
            : throw new InputException(
                "All the observations fall into one fold, so none is left to predict it from. Fold by something that varies.");
    }

    /// <summary>Labels from 0 that are equal for rows with the same site, time and value, as when a file is named twice.</summary>
    internal static int[] Copies(Observations observations)
    {
        Sites sites = observations.Sites;
        ReadOnlyMemory<double>[] columns =
            [.. new[] { sites.X, sites.Y, sites.Z, sites.Time, observations.Values }.Where(column => !column.IsEmpty)];
        double[] rows = new double[observations.Count * columns.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            rows[i] = columns[i % columns.Length].Span[i / columns.Length];
        }

        return rows.Length == 0 ? [] : new DistinctPoints(PointSet.Wrap(rows, columns.Length), null).Labels;
    }

    /// <summary>
    /// The block of each site, from halving the distinct positions until there are at least <paramref name="count"/> parts.
    /// </summary>
    internal static int[] BlockLabels(Sites sites, int count)
    {
        var distinct = new DistinctPoints(ModelSpace.Horizontally(sites), null);
        PointSet points = distinct.Points;
        int[] blocks = new int[points.Count], order = Arrays.Indices(points.Count);
        double[] keys = new double[points.Count];
        void Split(int start, int end, int first, int parts)
        {
            if (parts == 1 || end - start <= 1)
            {
                Array.ForEach(order[start..end], site => blocks[site] = first);
                return;
            }

            double[] Coordinates(int axis) => Array.ConvertAll(order[start..end], site => points[site][axis]);
            Enumerable.Range(0, points.Dimension).Select(Coordinates).MaxBy(values => values.Max() - values.Min())!.CopyTo(keys, start);
            Array.Sort(keys, order, start, end - start);
            int cut = start + (int)((long)(end - start) * (parts / 2) / parts);
            Split(start, cut, first, parts / 2);
            Split(cut, end, first + (parts / 2), parts - (parts / 2));
        }

        Split(0, points.Count, 0, count);
        return blocks.Take(distinct.Labels);
    }
}
