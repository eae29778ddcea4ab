using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Thins a large study of a threshold. Points much closer together than the sensors and the range are as good as one, and so are
/// those in a wider cell where no target is near the threshold. Each cell keeps its most central point, with the weight of all.
/// </summary>
internal sealed class Coarsening
{
    /// <summary>A smaller study is worked in full.</summary>
    public const int LeastPoints = 30_000;

    /// <summary>There are at least so many cells, and so many for each station and new sensor.</summary>
    private const int LeastCells = 8000, CellsPerSensor = 40;

    /// <summary>The longest side of a cell, in ranges.</summary>
    private const double WidestCell = 0.15;

    /// <summary>A wide cell has this many cells along a side.</summary>
    private const int Widening = 4;

    /// <summary>
    /// A target is near the threshold if it has this share of the greatest chance that any has of lying on its other side.
    /// </summary>
    private const double NearShare = 0.01;

    private readonly double[] _metric;
    private readonly double _side = WidestCell;

    /// <summary>The wide cells that hold targets, and which of them hold one near the threshold.</summary>
    private readonly DistinctPoints _wideCells;
    private readonly bool[] _isNear;

    /// <param name="outlook">The network.</param>
    /// <param name="targets">All the targets.</param>
    /// <param name="threshold">The threshold.</param>
    /// <param name="sensors">About how many will be added.</param>
    /// <param name="execution">Where to run.</param>
    public Coarsening(Outlook outlook, TargetSet targets, double threshold, double sensors, Execution execution)
    {
        _metric = outlook.Network.Data.Problem.Metric;
        PointSet points = targets.Points.Points.Transform(_metric);
        double wanted = Math.Min(targets.Count, Math.Max(LeastCells, CellsPerSensor * (outlook.Network.SiteCount + sensors)));
        for (int attempt = 0; attempt < 8 && Cells(points, _side).Points.Count / wanted is < 0.9 and double share; attempt++)
        {
            _side *= Math.Sqrt(share);
        }

        TargetSet fine = Pool(targets, Cells(points, _side).Labels, _ => _side);
        Garbage.Reuse();
        Moments now = outlook.Now(fine.Points, execution);
        Loss loss = outlook.ThresholdLoss(fine, now, threshold, execution);
        double[] chances = [.. now.Variances.Select((variance, target) => loss.At(target, variance))];
        points = fine.Points.Points.Transform(_metric);
        _wideCells = Cells(points, Widening * _side);
        _isNear = new bool[_wideCells.Points.Count];
        double least = NearShare * chances.Max();
        foreach ((double chance, int cell) in chances.Zip(_wideCells.Labels))
        {
            _isNear[cell] |= chance >= least;
        }

        (int[] labels, bool[] isWide) = Mixed(points);
        Targets = Pool(fine, labels, target => isWide[target] ? Widening * _side : _side);
    }

    public TargetSet Targets { get; }

    /// <summary>Some of the open candidates, in order. Those that differ in cost or error never stand for each other.</summary>
    public int[] Thin(ModelPoints candidates, int[] open, double[] costs, double[] errors)
    {
        PointSet points = candidates.Points.Subset(open).Transform(_metric);
        (int[] labels, bool[] isWide) = Mixed(points);
        Dictionary<(int, double, double), int> groups = [];
        for (int i = 0; i < labels.Length; i++)
        {
            (int, double, double) key = (labels[i], costs[open[i]], errors[open[i]]);
            labels[i] = groups.TryAdd(key, groups.Count) ? groups.Count - 1 : groups[key];
        }

        return [.. Central(points, labels, i => isWide[i] ? Widening * _side : _side).Select(i => open[i]).Order()];
    }

    /// <summary>The cells of a lattice that hold points, as whole coordinates.</summary>
    public static DistinctPoints Cells(PointSet points, double side)
    {
        if (points.Count > LeastPoints)
        {
            Garbage.Reuse();
        }

        double[] corners = Array.ConvertAll(points.Coordinates, coordinate => Math.Floor(coordinate / side));
        return new(PointSet.Wrap(corners, points.Dimension), null);
    }

    /// <summary>For each label, its point that is nearest to the centre of its cell.</summary>
    private static int[] Central(PointSet points, int[] labels, Func<int, double> side)
    {
        (int[] best, double[] least) = (new int[labels.Max() + 1], Arrays.Filled(labels.Max() + 1, double.PositiveInfinity));
        for (int i = 0; i < labels.Length; i++)
        {
            double squared = 0;
            foreach (double coordinate in points[i])
            {
                double offset = (coordinate / side(i)) - Math.Floor(coordinate / side(i)) - 0.5;
                squared += offset * offset;
            }

            (best[labels[i]], least[labels[i]]) = squared < least[labels[i]] ? (i, squared) : (best[labels[i]], least[labels[i]]);
        }

        return best;
    }

    private TargetSet Pool(TargetSet targets, int[] labels, Func<int, double> side)
    {
        int[] kept = Central(targets.Points.Points.Transform(_metric), labels, side);
        double[] weights = new double[kept.Length];
        for (int target = 0; target < labels.Length; target++)
        {
            weights[labels[target]] += targets.Weights[target];
        }

        return kept.Length == targets.Count ? targets : new(targets.Sites.Subset(kept), targets.Points.Subset(kept), weights);
    }

    /// <summary>The cell of each point: a wide one if that holds targets and none is near the threshold, and else a narrow one.</summary>
    private (int[] Labels, bool[] IsWide) Mixed(PointSet points)
    {
        DistinctPoints wide = Cells(points, Widening * _side);
        int[] known = _wideCells.Find(wide.Points, null, Execution.Default.Serial), labels = Cells(points, _side).Labels;
        bool[] isWide = Array.ConvertAll(wide.Labels, cell => known[cell] >= 0 && !_isNear[known[cell]]);
        Dictionary<int, int> cells = [];
        for (int i = 0; i < labels.Length; i++)
        {
            int key = isWide[i] ? ~wide.Labels[i] : labels[i];
            labels[i] = cells.TryAdd(key, cells.Count) ? cells.Count - 1 : cells[key];
        }

        return (labels, isWide);
    }
}
