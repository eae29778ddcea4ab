using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What suspect rows do to some targets, on the Gaussian scale.</summary>
/// <param name="Shifts">What the rows that are followed add to the mean.</param>
/// <param name="Variances">And to the variance, since their reach is not known.</param>
/// <param name="Doubts">What a lone row would add, if it is right.</param>
/// <param name="Sources">The suspect behind each doubt.</param>
internal sealed record AnomalyEffects(double[] Shifts, double[] Variances, double[] Doubts, int[] Sources);

/// <summary>
/// Heavy tails keep a suspect row out of the field, but the row may be a real peak that is narrower than the field can show. So each is
/// put back as a bump, which reaches as far as the nearest row that contradicts it. The map follows a bump that another row confirms, or
/// that no row is near enough to contradict. A lone one stays out of the mean, and in the sd and the probabilities.
/// </summary>
internal sealed class Anomalies
{
    /// <summary>
    /// The chance that a lone row is right. Data cannot tell it. This much keeps the row inside a 90% interval at its own site.
    /// </summary>
    public const double Chance = 0.2;

    /// <summary>The rows among which witnesses are sought, those that tell the spacing, and the suspects that may reach a target.</summary>
    private const int Neighbors = 20, ForSpacing = 6, Overlapping = 4;

    /// <summary>A witness departs the same way, and by an amount within this factor.</summary>
    private const double Likeness = 3;

    /// <summary>
    /// Suspects confirm each other if errors that strike at random would come so close in fewer than this share of surveys.
    /// </summary>
    private const double ByChance = 0.02;

    /// <summary>A row is isolated if its nearest neighbour is this many times as far as its neighbours' second nearest are.</summary>
    private const double Isolation = 2.5;

    private readonly StandardizedData _data;
    private readonly PointSet _points;
    private readonly KdTree _tree;
    private readonly int[] _rows;
    private readonly double[] _departures, _reaches;
    private readonly bool[] _followed;

    private Anomalies(StandardizedData data, RowWeights weights, int[] suspects, Execution execution)
    {
        PointSet all = data.Covariance.Points.Prefix(data.Variables[0].Count).Transform(data.Metric);
        (var tree, var search) = (new KdTree(all, all.Count, execution), new NeighborSearch());
        double Distance(int a, int b) => Math.Sqrt(PointSet.SquaredDistance(all[a], all[b]));
        int[] Near(int row, int count) =>
            [.. search.Nearest(tree, all[row], count + 1).ToArray().Where(other => other != row).OrderBy(other => Distance(row, other))];

        (_data, _rows, _points) = (data, suspects, all.Subset(suspects));
        (_tree, _reaches) = (new KdTree(_points, suspects.Length, execution), new double[suspects.Length]);
        _departures = Array.ConvertAll(suspects, row => weights.Departures[row] / data.Space.Groups[data.Sites.Groups?[row] ?? 0].Gain);
        HashSet<int> followed = [];
        Dictionary<int, (int Row, double Chance)[]> witnessesOf = [];
        foreach ((int index, int row) in suspects.Index())
        {
            int[] near = Near(row, Neighbors);
            int[] witnesses =
                Array.FindAll(near, other => weights.Departures[other] / weights.Departures[row] is > 1 / Likeness and < Likeness);
            double reach = Distance(row, near[^1]);
            _reaches[index] = near.Except(witnesses).Select(other => Distance(row, other)).FirstOrDefault(reach);

            // As many rows as this lie as near as a witness does, and each is a suspect on that side with half the suspects' share.
            double RowsAsNear(int other) => reach > 0 ? near.Length * Math.Pow(Distance(row, other) / reach, 2) : near.Length;
            witnessesOf[row] = Array.ConvertAll(witnesses, other => (other, RowsAsNear(other) * (suspects.Length - 1) / (2.0 * all.Count)));
            double spacing = Quantiles.Of(near.Take(ForSpacing).Select(other => Distance(other, Near(other, 2)[^1])), 0.5);
            followed.UnionWith(Distance(row, near[0]) > Isolation * spacing ? [row, .. witnesses] : []);
        }

        foreach (int row in suspects)
        {
            // In a thin plume a row has two witnesses at most, so theirs count too. Chance could have put those beside any of the group.
            int[] group = [row, .. witnessesOf[row].Select(witness => witness.Row)];
            IEnumerable<double> further = group.Skip(1).SelectMany(witness => witnessesOf.GetValueOrDefault(witness, []))
                .ExceptBy(group, next => next.Row).Select(next => next.Chance * group.Length);
            double chance = witnessesOf[row].Select(own => own.Chance).Concat(further).Aggregate(1.0, (both, one) => both * Math.Min(1, one));
            followed.UnionWith(suspects.Length * chance < ByChance ? group : []);
        }

        _followed = Array.ConvertAll(suspects, followed.Contains);
    }

    /// <summary>The suspects that the map does not follow.</summary>
    public int[] Lone => [.. _rows.Where((_, index) => !_followed[index])];

    /// <summary>Null unless single rows of the mapped variable are suspects under heavy tails.</summary>
    public static Anomalies? Find(StandardizedData data, RowWeights? weights, Execution execution)
    {
        int count = data.Variables[0].Count;
        int[] suspects = data.Model is { HasWildRows: true, Circular: null } ? [.. weights?.Suspects.Where(row => row < count) ?? []] : [];
        return suspects.Length > 0 && count > 2 ? new Anomalies(data, weights!, suspects, execution) : null;
    }

    public AnomalyEffects At(Sites sites, Execution execution)
    {
        PointSet targets = _data.Space.Embed(_data.Adopt(sites)).Transform(_data.Metric);
        var effects = new AnomalyEffects(new double[sites.Count], new double[sites.Count], new double[sites.Count], new int[sites.Count]);
        var searches = new PerWorker<NeighborSearch>(execution, () => new NeighborSearch());
        double farthest = (1 + 1e-9) * _reaches.Max() + 1e-12;
        execution.ForRanges(sites.Count, 4096, (start, end, worker) =>
        {
            for (int i = start; i < end; i++)
            {
                Add(targets[i], searches[worker].Nearest(_tree, targets[i], Overlapping, radius: farthest), effects, i);
            }
        });
        return effects;
    }

    /// <summary>Bumps that overlap are blended by inverse distance, so that each row keeps its own value at its own site.</summary>
    private void Add(ReadOnlySpan<double> target, ReadOnlySpan<int> near, AnomalyEffects effects, int i)
    {
        double total = 0;
        foreach (int suspect in near)
        {
            double squared = PointSet.SquaredDistance(target, _points[suspect]) / Math.Max(1e-24, _reaches[suspect] * _reaches[suspect]);
            double shape = Math.Pow(Math.Max(0, 1 - squared), 2), height = _departures[suspect], weight = shape / (squared + 1e-12);
            if (_followed[suspect])
            {
                effects.Shifts[i] += weight * shape * height;
                effects.Variances[i] += weight * shape * (1 - shape) * height * height / 2;
                total += weight;
            }
            else if (Math.Abs(shape * height) > Math.Abs(effects.Doubts[i]))
            {
                (effects.Doubts[i], effects.Sources[i]) = (shape * height, suspect);
            }
        }

        (effects.Shifts[i], effects.Variances[i]) = total > 0 ? (effects.Shifts[i] / total, effects.Variances[i] / total) : (0, 0);
    }
}
