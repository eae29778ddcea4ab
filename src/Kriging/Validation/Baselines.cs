using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Some held-out rows, by their index among all that are held out, and the rows that they are predicted from.</summary>
/// <param name="Training">The rows that are known.</param>
/// <param name="Test">The indices.</param>
/// <param name="LeavesOneOut">True if the held-out rows are the training rows themselves, each without its own help.</param>
internal sealed record Split(Observations Training, int[] Test, bool LeavesOneOut = false);

/// <summary>
/// The answers that a user would have without kriging. A model that does not beat them has failed, however well calibrated it is.
/// </summary>
internal static class Baselines
{
    private const int Neighbors = 32;

    /// <summary>
    /// The powers of the inverse distance. The one that does best on the held-out rows is taken, which flatters the baseline.
    /// </summary>
    private static readonly double[] Powers = [0.5, 1, 2, 4];

    /// <summary>The mean of the training rows.</summary>
    public static Scores Constant(SpatialModel model, Observations observed, IEnumerable<Split> splits)
    {
        double[] means = new double[observed.Count];
        foreach ((Observations training, int[] test, _) in splits)
        {
            double mean = Average(model, training, values => [values.Average()])[0];
            Array.ForEach(test, row => means[row] = mean);
        }

        return Score(model, observed, means);
    }

    /// <summary>An average by inverse distance, in the model's trade of space for time and height.</summary>
    public static Scores WeightedAverage(SpatialModel model, Observations observed, IEnumerable<Split> splits, Execution execution)
    {
        double[][] means = Array.ConvertAll(Powers, _ => new double[observed.Count]);
        var space = new ModelSpace(model);
        PointSet Embed(Sites sites) => space.Embed(space.Adopt(sites)).Transform(space.Metric(model.Structures));
        foreach ((Observations training, int[] test, bool leavesOneOut) in splits)
        {
            // Rows that lie much closer to each other than to the targets are pooled, or else one stretch of track would be all the
            // neighbours.
            (PointSet rows, PointSet targets) = (Embed(training.Sites), Embed(observed.Sites.Subset(test)));
            Pool cells = leavesOneOut
                ? new Pool(Arrays.Indices(rows.Count))
                : Pool.InCells(rows, Quantiles.Of(Distances(rows, targets, 1, execution), 0.5) / 2);
            rows = rows.Subset(cells.Firsts);
            (var tree, var searches) =
                (new KdTree(rows, rows.Count, execution), new PerWorker<NeighborSearch>(execution, () => new NeighborSearch()));
            double[] Weigh(double[] values)
            {
                (double[] pooled, double[] result) = (cells.Average(values), new double[Powers.Length * test.Length]);
                execution.ForRanges(test.Length, 1024, (start, end, worker) =>
                {
                    for (int i = start; i < end; i++)
                    {
                        ReadOnlySpan<int> near = searches[worker].Nearest(tree, targets[i], Neighbors);
                        AtPowers(targets[i], rows, near, leavesOneOut ? i : -1, pooled, result.AsSpan(i * Powers.Length, Powers.Length));
                    }
                });
                return result;
            }

            foreach ((int entry, double mean) in Average(model, training, Weigh).Index())
            {
                means[entry % Powers.Length][test[entry / Powers.Length]] = mean;
            }
        }

        return Score(model, observed, means.MinBy(own => Rmse(model, observed, own))!);
    }

    /// <summary>The distance from each target to its k-th nearest site.</summary>
    public static double[] Distances(PointSet sites, PointSet targets, int k, Execution execution)
    {
        var tree = new KdTree(sites, sites.Count, execution);
        var searches = new PerWorker<NeighborSearch>(execution, () => new NeighborSearch());
        double[] distances = new double[targets.Count];
        execution.ForRanges(targets.Count, 1024, (start, end, worker) =>
        {
            for (int i = start; i < end; i++)
            {
                foreach (int site in searches[worker].Nearest(tree, targets[i], k))
                {
                    distances[i] = Math.Max(distances[i], Math.Sqrt(PointSet.SquaredDistance(targets[i], sites[site])));
                }
            }
        });
        return distances;
    }

    private static void AtPowers(ReadOnlySpan<double> target, PointSet rows, ReadOnlySpan<int> near,
        int own, double[] values, Span<double> means)
    {
        Span<double> totals = stackalloc double[Powers.Length];
        foreach (int row in near)
        {
            double logDistance = Math.Log(PointSet.SquaredDistance(target, rows[row]) + 1e-30) / 2;
            for (int p = 0; p < Powers.Length && row != own; p++)
            {
                double weight = Math.Exp(-Powers[p] * logDistance);
                totals[p] += weight;
                means[p] += (values[row] - means[p]) * weight / totals[p];
            }
        }
    }

    private static double[] Average(SpatialModel model, Observations rows, Func<double[], double[]> average) =>
        model.Circular is { } period ? Angles.Average(rows.Values.ToArray(), period, average) : average(rows.PerUnit().Values.ToArray());

    private static double Rmse(SpatialModel model, Observations observed, double[] means) =>
        Math.Sqrt(means.Zip(observed.Values.ToArray(), (mean, value) =>
        Math.Pow(model.Circular is { } period ? Math.IEEERemainder(mean - value, period) : mean - value, 2)).Average());

    /// <summary>A baseline has no sd of its own, so it gets a normal distribution whose sd is its own error.</summary>
    private static Scores Score(SpatialModel model, Observations observed, double[] means)
    {
        var normal = new Component(1, means, Arrays.Filled(means.Length, Rmse(model, observed, means)))
        {
            WayBack = new(ValueTransform.Of(null, null, null, null, model.Circular)),
        };
        return new Scores(observed, new Prediction(new Marginals([normal], _ => 0), Execution.Default.Serial),
            Arrays.Indices(means.Length));
    }
}
