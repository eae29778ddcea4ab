using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// What each of some targets stands for: a point, or the weighted mean of a run of points that fill a block, a region or a period.
/// </summary>
/// <param name="Points">The points of all the targets, one target after another.</param>
/// <param name="Starts">The first point of each target, then the number of points; null when each target is one point.</param>
/// <param name="Weights">The weight of each point. Those of a target add up to 1.</param>
internal sealed record Support(Sites Points, int[]? Starts = null, double[]? Weights = null)
{
    public int Count => Starts is null ? Points.Count : Starts.Length - 1;

    /// <summary>The targets that get no result, because a covariate has no value there. Their points hold a stand-in for it.</summary>
    public bool[]? Blank { get; init; }

    /// <summary>
    /// Rectangles about some sites, each filled with the centres of side × side equal parts. They keep their site's time, z and covariates.
    /// </summary>
    /// <param name="centres">The blocks' centres.</param>
    /// <param name="size">The width and height of the block at a y, in the sites' units.</param>
    /// <param name="side">The points along a side.</param>
    public static Support Blocks(Sites centres, Func<double, (double Width, double Height)> size, int side)
    {
        int each = side * side;
        Sites repeated = centres.Subset([.. Enumerable.Range(0, checked(centres.Count * each)).Select(point => point / each)]);
        (double[] x, double[] y) = (repeated.X.ToArray(), repeated.Y.ToArray());
        for (int point = 0; point < x.Length; point++)
        {
            (double width, double height) = size(y[point]);
            x[point] += width * ((point % side + 0.5) / side - 0.5);
            y[point] += height * ((point % each / side + 0.5) / side - 0.5);
            y[point] = centres.Crs.IsGeographic ? Math.Clamp(y[point], -90, 90) : y[point];
        }

        var points = new Sites(x, y, centres.Crs)
        {
            Z = repeated.Z,
            Time = repeated.Time,
            TimeAxis = repeated.TimeAxis,
            Covariates = repeated.Covariates,
        };
        return Means(
            points,
            [.. Enumerable.Range(0, centres.Count + 1).Select(block => block * each)],
            Array.ConvertAll(y, at => AreaAt(centres.Crs, at)));
    }

    /// <summary>Runs of points, with their areas scaled in place to weights that add up to 1.</summary>
    public static Support Means(Sites points, int[] starts, double[] areas)
    {
        for (int target = 0; target + 1 < starts.Length; target++)
        {
            double total = areas[starts[target]..starts[target + 1]].Sum();
            for (int point = starts[target]; point < starts[target + 1]; point++)
            {
                areas[point] /= total;
            }
        }

        return new(points, starts, areas);
    }

    /// <summary>The relative area of a unit square at a y: it shrinks toward the poles in longitude and latitude.</summary>
    public static double AreaAt(CoordinateSystem crs, double y) => crs.IsGeographic ? Math.Max(1e-9, double.CosPi(y / 180)) : 1;

    /// <summary>Supports in one system with the same kinds of coordinate, one after another.</summary>
    public static Support Join(IReadOnlyList<Support> parts)
    {
        if (parts.Count == 1)
        {
            return parts[0];
        }

        double[] All(Func<Sites, ReadOnlyMemory<double>> column) => [.. parts.SelectMany(part => column(part.Points).ToArray())];
        Sites first = parts[0].Points;
        var points = new Sites(All(sites => sites.X), All(sites => sites.Y), first.Crs)
        {
            Z = All(sites => sites.Z),
            Time = All(sites => sites.Time),
            TimeAxis = first.TimeAxis,
            Covariates = Classes.Join([.. parts.Select(part => part.Points)]),
        };
        List<int> starts = [0];
        foreach (Support part in parts)
        {
            int offset = starts[^1];
            starts.AddRange(Enumerable.Range(1, part.Count).Select(target => offset + part.Start(target)));
        }

        Support joined = parts[0].Starts is null ? new(points) : new(points, [.. starts], [.. parts.SelectMany(part => part.Weights!)]);
        return parts.All(part => part.Blank is null)
            ? joined
            : joined with { Blank = [.. parts.SelectMany(part => part.Blank ?? new bool[part.Count])] };
    }

    /// <summary>The targets from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public Support Slice(int first, int end) => first == 0 && end == Count ? this : new(
        Points.Subset([.. Enumerable.Range(Start(first), Start(end) - Start(first))]),
        Starts?[first..(end + 1)].Select(start => start - Starts[first]).ToArray(),
        Weights?[Start(first)..Start(end)]);

    public Support At(double time, TimeAxis axis) => this with { Points = Points.AtTime(time, axis) };

    /// <summary>The same targets as means over a period, from the middles of <paramref name="count"/> equal parts of it.</summary>
    public Support Over(double start, double end, int count, TimeAxis axis)
    {
        Support repeated = Repeat(count);
        Sites at = repeated.Points;
        double[] times = [.. Enumerable.Range(0, at.Count).Select(point => double.Lerp(start, end, (point % count + 0.5) / count))];
        return repeated with
        {
            Points = new Sites(at.X, at.Y, at.Crs) { Z = at.Z, Time = times, TimeAxis = axis, Covariates = at.Covariates },
        };
    }

    /// <summary>
    /// The same targets as means over a height about their z, from the middles of <paramref name="count"/> equal parts of it.
    /// </summary>
    public Support Through(double height, int count)
    {
        Support repeated = Repeat(count);
        double[] z = [.. repeated.Points.Z.ToArray().Select((centre, point) => centre + (height * ((point % count + 0.5) / count - 0.5)))];
        return repeated with { Points = repeated.Points.WithHeights(z) };
    }

    /// <summary>Each target less the same target of another support. Its weights then add up to 0.</summary>
    public Support Minus(Support other)
    {
        Support both = Join([Repeat(1), other.Repeat(1)]);
        IEnumerable<int> PointsOf(int target) => Enumerable.Range(both.Start(target), both.Start(target + 1) - both.Start(target));
        int[] order = [.. Enumerable.Range(0, Count).SelectMany(target => PointsOf(target).Concat(PointsOf(Count + target)))];
        return new(
            both.Points.Subset(order),
            [.. Enumerable.Range(0, Count + 1).Select(target => Start(target) + other.Start(target))],
            Array.ConvertAll(order, point => point < Points.Count ? both.Weights![point] : -both.Weights![point]))
        {
            Blank = both.Blank is { } blank ? [.. blank[..Count].Zip(blank[Count..], (first, second) => first || second)] : null,
        };
    }

    /// <summary>The targets' values, from a value at each point.</summary>
    public double[] Apply(double[] values)
    {
        double[] sums = new NodeSums([], Starts, Weights).Apply(values);
        return Blank is null ? sums : [.. sums.Select((sum, target) => Blank[target] ? double.NaN : sum)];
    }

    /// <summary>The index of a target's first point.</summary>
    public int Start(int target) => Starts?[target] ?? target;

    /// <summary>The same targets with each point so many times over, and its weight shared among the copies.</summary>
    private Support Repeat(int count)
    {
        int[] origins = [.. Enumerable.Range(0, checked(Points.Count * count)).Select(point => point / count)];
        return new(
            Points.Subset(origins),
            [.. Enumerable.Range(0, Count + 1).Select(target => Start(target) * count)],
            Array.ConvertAll(origins, origin => (Weights?[origin] ?? 1) / count))
        {
            Blank = Blank,
        };
    }
}
