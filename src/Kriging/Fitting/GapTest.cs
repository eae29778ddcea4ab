using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Judges models by how they fill gaps. The likelihood is dominated by near neighbours, so with many rows it can prefer a
/// model that is worse where a map has no data. Whole overpasses or compact blocks are held out, the same for every model.
/// </summary>
internal sealed class GapTest
{
    /// <summary>
    /// Beyond this many rows the evidence speaks only of near neighbours, and held-out blocks are large enough to judge by.
    /// </summary>
    public const int FewestRows = 2000;

    /// <summary>A change must be this many standard errors: a one-sided test at 5%.</summary>
    private const double Significance = 1.645;

    /// <summary>The rise in CRPS that outweighs any evidence from near neighbours.</summary>
    private const double ClearLoss = 0.03;

    private const int FoldCount = 5;
    private const int RowsPerBlock = 256;

    /// <summary>The rows, over all folds, that are conditioned on and that are predicted.</summary>
    private const int TrainingBudget = 80_000, TestBudget = 12_000;

    private const int Neighbors = 16;

    private readonly Observations _rows;
    private readonly Execution _execution;
    private readonly string _name;
    private readonly int[] _groups;
    private readonly (int[] Training, int[] Test)[] _folds;
    private readonly RowWeights? _weights;
    private readonly Dictionary<(SpatialModel Model, bool OneFactor), double[]> _losses = [];
    private readonly Dictionary<SpatialModel, SpatialModel> _earlierFits = [];

    /// <param name="rows">The observations.</param>
    /// <param name="overpasses">Their overpasses, if they lie on tracks.</param>
    /// <param name="weights">Their weights. Those of plain readings serve every model, so that all agree on which rows are wrong.</param>
    /// <param name="execution">Where to run.</param>
    public GapTest(Observations rows, Overpasses? overpasses, RowWeights? weights, Execution execution)
    {
        _weights = weights?.Values is null ? weights : null;
        overpasses = overpasses?.Count >= FoldCount ? overpasses : null;
        (_rows, _execution, _name) = (rows, execution, overpasses is null ? "held-out blocks" : "held-out overpasses");
        _groups = overpasses?.Of(rows.Sites) ?? Folds.BlockLabels(rows.Sites, Math.Max(8 * FoldCount, rows.Count / RowsPerBlock));
        int[] folds = Folds.ByGroup(_groups, FoldCount), all = Arrays.Indices(rows.Count);
        int used = Math.Clamp(TrainingBudget / rows.Count, 2, folds.Max() + 1);
        double share = (double)TestBudget * FoldCount / used / rows.Count;
        var random = new CounterRandom(0);
        _folds = [.. Enumerable.Range(0, used).Select(fold =>
            (Array.FindAll(all, row => folds[row] != fold), Array.FindAll(all, row => folds[row] == fold && random.Uniform(row) < share)))];
    }

    /// <summary>
    /// Why a challenger must not take the lead, if it fills gaps clearly worse.
    /// A near tie is left to the evidence, which noise does not sway. One factor can wrong a model whose structures have different
    /// shapes, so its objection stands only if the whole method repeats it.
    /// </summary>
    public string? Objection(SpatialModel holder, SpatialModel challenger) =>
        Objection(_earlierFits.GetValueOrDefault(holder, holder), challenger, oneFactor: true) is null
            ? null
            : Objection(holder, challenger, oneFactor: false);

    /// <summary>Lets a model's scores stand for the same model fitted again, which fills gaps all but alike.</summary>
    public void Carry(SpatialModel from, SpatialModel to) => _earlierFits[to] = from;

    private string? Objection(SpatialModel holder, SpatialModel challenger, bool oneFactor)
    {
        (double[] before, double[] after) = (Losses(holder, oneFactor), Losses(challenger, oneFactor));
        double mean = after.Zip(before, (a, b) => a - b).Average(), rise = mean / before.Average();

        // Rows of one block err together, so the standard error comes from the scatter between blocks.
        double[] scatter = [.. _folds.SelectMany(fold => fold.Test).Index()
            .GroupBy(row => _groups[row.Item], row => after[row.Index] - before[row.Index] - mean).Select(group => group.Sum())];
        double error = Math.Sqrt(scatter.Sum(sum => sum * sum) * scatter.Length / Math.Max(1, scatter.Length - 1)) / before.Length;
        return rise > ClearLoss && mean > Significance * error
            ? $"it suits near neighbours, but its CRPS on {_name} is {100 * rise:F0}% worse"
            : null;
    }

    /// <summary>The CRPS of each held-out row.</summary>
    private double[] Losses(SpatialModel model, bool oneFactor)
    {
        // For most models the whole method has one factor anyway, and its scores are known.
        oneFactor |= !Solutions.NeedsSeveralFactors(model);
        double[] OfFold((int[] Training, int[] Test) fold)
        {
            var options = new KrigingOptions { Neighbors = Neighbors, OneFactor = oneFactor };
            var posterior = new Posterior(model, _rows.Subset(fold.Training), options, _execution, weights: _weights?.Subset(fold.Training));
            return HoldOut.Test(posterior, _rows.Subset(fold.Test), _execution).Scores.RowCrps;
        }

        return _losses.TryGetValue((model, oneFactor), out double[]? known)
            ? known
            : _losses[(model, oneFactor)] = [.. _folds.SelectMany(OfFold)];
    }
}
