using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Judges models by how they fill gaps. The likelihood is dominated by near neighbours, so with many rows it can prefer a
/// model that is worse where a map has no data. Whole overpasses or compact blocks are held out, the same for every model.
/// </summary>
internal sealed class GapTest
{
    /// <summary>A gain must be this many standard errors: a one-sided test at 5%.</summary>
    private const double Significance = 1.645;

    private const int FoldCount = 5;
    private const int RowsPerBlock = 256;

    /// <summary>The rows, over all folds, that are conditioned on and that are predicted.</summary>
    private const int TrainingBudget = 240_000, TestBudget = 12_000;

    private static readonly KrigingOptions Quick = new() { Neighbors = 16 };

    private readonly Observations _rows;
    private readonly Execution _execution;
    private readonly int[] _groups;
    private readonly (int[] Training, int[] Test)[] _folds;
    private readonly Dictionary<SpatialModel, HoldOut[]> _results = [];

    /// <param name="rows">The observations.</param>
    /// <param name="overpasses">Their overpasses, if they lie on tracks.</param>
    /// <param name="execution">Where to run.</param>
    public GapTest(Observations rows, Overpasses? overpasses, Execution execution)
    {
        (_rows, _execution, Name) = (rows, execution, overpasses is null ? "held-out blocks" : "held-out overpasses");
        _groups = overpasses?.Of(rows.Sites) ?? Folds.BlockLabels(rows.Sites, Math.Max(8 * FoldCount, rows.Count / RowsPerBlock));
        int[] folds = Folds.ByGroup(_groups, FoldCount), all = Arrays.Indices(rows.Count);
        int used = Math.Clamp(TrainingBudget / rows.Count, 2, folds.Max() + 1);
        double share = (double)TestBudget * FoldCount / used / rows.Count;
        var random = new CounterRandom(0);
        _folds = [.. Enumerable.Range(0, used).Select(fold =>
            (Array.FindAll(all, row => folds[row] != fold), Array.FindAll(all, row => folds[row] == fold && random.Uniform(row) < share)))];
    }

    /// <summary>What is held out, in words.</summary>
    public string Name { get; }

    /// <summary>The predictions of each fold.</summary>
    public HoldOut[] Predict(SpatialModel model)
    {
        if (!_results.TryGetValue(model, out HoldOut[]? result))
        {
            _results[model] = result =
                [.. _folds.Select(fold => HoldOut.Test(model.Condition(_rows.Subset(fold.Training), Quick, _execution), _rows.Subset(fold.Test), _execution))];
        }

        return result;
    }

    /// <summary>The share by which a challenger lowers the CRPS, and whether that stands out from the scatter between the held-out groups.</summary>
    public (double Gain, bool Significant) Compare(SpatialModel holder, SpatialModel challenger)
    {
        double[] Losses(SpatialModel model) => [.. Predict(model).SelectMany(fold => fold.Scores.RowCrps)];
        (double[] before, double[] after) = (Losses(holder), Losses(challenger));
        double mean = before.Zip(after, (a, b) => a - b).Average();
        double[] scatter = [.. _folds.SelectMany(fold => fold.Test).Index()
            .GroupBy(row => _groups[row.Item], row => before[row.Index] - after[row.Index] - mean).Select(group => group.Sum())];
        double error = Math.Sqrt(scatter.Sum(sum => sum * sum) * scatter.Length / Math.Max(1, scatter.Length - 1)) / before.Length;
        return (mean / before.Average(), mean > Significance * error);
    }
}
