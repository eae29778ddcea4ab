using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Rows sorted into cells, and their averages by cell. Stretches of track, composites of drillholes, repeats of a site, a tile's far rows
/// and the cells of a validation are all pooled by this.
/// </summary>
internal sealed class Pool
{
    private readonly double[]? _weights;
    private readonly double[] _totals;

    /// <param name="labels">The cell of each row. They count from 0, and none is empty.</param>
    /// <param name="weights">The weight of each row in an average; null for equal ones.</param>
    public Pool(int[] labels, double[]? weights = null)
    {
        (Labels, _weights, Counts) = (labels, weights, new double[labels.Length == 0 ? 0 : labels.Max() + 1]);
        Firsts = new int[Counts.Length];
        for (int row = labels.Length - 1; row >= 0; row--)
        {
            Counts[labels[row]]++;
            Firsts[labels[row]] = row;
        }

        _totals = weights is null ? Counts : Sum(weights);
    }

    /// <summary>The cell of each row.</summary>
    public int[] Labels { get; }

    /// <summary>The rows in each cell.</summary>
    public double[] Counts { get; }

    /// <summary>The first row of each cell.</summary>
    public int[] Firsts { get; }

    public int Count => Counts.Length;

    /// <summary>The cells of a lattice, or with a side of zero the distinct points.</summary>
    /// <param name="points">The rows' places.</param>
    /// <param name="side">Of a cell.</param>
    /// <param name="apart">Labels of rows that never share a cell, such as their passes.</param>
    public static Pool InCells(PointSet points, double side, params int[]?[] apart)
    {
        PointSet cells = side > 0
            ? PointSet.Wrap(Array.ConvertAll(points.Coordinates, coordinate => Math.Floor(coordinate / side)), points.Dimension)
            : points;
        int[][] keys = [.. apart.OfType<int[]>()];
        int[] labels = new DistinctPoints(cells, keys.FirstOrDefault()).Labels;
        foreach (int[] key in keys.Skip(1))
        {
            labels = new DistinctPoints(PointSet.Wrap(Array.ConvertAll(labels, label => (double)label), 1), key).Labels;
        }

        return new Pool(labels);
    }

    /// <summary>Rows at one place, height and time.</summary>
    public static Pool AtOneSite(Sites sites, params int[]?[] apart) =>
        InCells(new ModelSpace(sites.Crs, sites.HasZ, sites.HasTime, sites.TimeAxis).Embed(sites), 0, apart);

    /// <summary>Labels from 0 that are equal for equal items; null if there are none.</summary>
    public static int[]? Number<T>(IReadOnlyList<T> items)
        where T : notnull
    {
        Dictionary<T, int> numbers = [];
        return items.Count == 0 ? null : [.. items.Select(item => numbers.TryAdd(item, numbers.Count) ? numbers.Count - 1 : numbers[item])];
    }

    public double[] Sum(ReadOnlySpan<double> values)
    {
        double[] sums = new double[Count];
        for (int row = 0; row < values.Length; row++)
        {
            sums[Labels[row]] += values[row];
        }

        return sums;
    }

    public double[] Average(ReadOnlySpan<double> values)
    {
        double[] means = new double[Count];
        for (int row = 0; row < values.Length; row++)
        {
            means[Labels[row]] += values[row] * (_weights?[row] ?? 1) / _totals[Labels[row]];
        }

        return means;
    }

    /// <summary>The mean squares about some means of the cells.</summary>
    public double[] Scatter(double[] values, double[] means) =>
        Average([.. values.Select((value, row) => Math.Pow(value - means[Labels[row]], 2))]);

    public double[] Medians(double[] values) => Array.ConvertAll(Members(), rows =>
    {
        double[] own = values.Take(rows);
        Array.Sort(own);
        return (own[(own.Length - 1) / 2] + own[own.Length / 2]) / 2;
    });

    /// <summary>The rows of each cell.</summary>
    public int[][] Members()
    {
        (int[][] members, int[] filled) = (Array.ConvertAll(Counts, count => new int[(int)count]), new int[Count]);
        for (int row = 0; row < Labels.Length; row++)
        {
            members[Labels[row]][filled[Labels[row]]++] = row;
        }

        return members;
    }

    /// <summary>The cells' centroids, with their mean heights, times and covariates.</summary>
    public Sites Centroids(Sites sites)
    {
        PointSet points = ModelSpace.Horizontally(sites);
        double[][] axes = [.. Enumerable.Range(0, points.Dimension).Select(axis => Average(points.Axis(axis)))];
        bool sphere = sites.Crs.IsGeographic;
        double[] x = sphere ? [.. axes[1].Zip(axes[0], (east, greenwich) => 180 * double.Atan2Pi(east, greenwich))] : axes[0];
        double[] y = sphere
            ? [.. axes[2].Select((north, i) => 180 * double.Atan2Pi(north, double.Hypot(axes[0][i], axes[1][i])))]
            : axes[1];
        return new Sites(x, y, sites.Crs)
        {
            Z = sites.HasZ ? Average(sites.Z.Span) : null,
            Time = sites.HasTime ? Average(sites.Time.Span) : null,
            TimeAxis = sites.TimeAxis,
            Covariates = sites.Covariates.ToDictionary(one => one.Key, one => (ReadOnlyMemory<double>)Average(one.Value.Span)),
            Groups = sites.Groups?.Take(Firsts),
        };
    }

    /// <summary>One row for each cell, of the source and with any limit of its first row. The secondary variables stay whole.</summary>
    public Observations AsRows(Observations rows, Sites sites, double[] values, double[]? errors)
    {
        Observations firsts = rows.Subset(Firsts);
        return new Observations(sites, values)
        {
            Errors = errors,
            Sources = firsts.Sources,
            Below = firsts.Below,
            Above = firsts.Above,
            Secondary = rows.Secondary,
            Name = rows.Name,
        };
    }
}
