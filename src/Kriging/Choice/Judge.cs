using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>How well a candidate predicts held-out groups, on the scale of the values. It is NaN if it could not.</summary>
internal sealed record Score(double Rmse, double Crps)
{
    /// <summary>Users want the mean right and the interval right, so the two count alike.</summary>
    public double Loss => Math.Sqrt(Rmse * Crps) * Math.Exp(Optimism);

    /// <summary>
    /// The parameters were fitted with the held-out rows, which lowers the log of the loss by about this much (Akaike 1973).
    /// </summary>
    public double Optimism { get; init; }

    /// <summary>What each held-out group adds to the mean square and to the CRPS.</summary>
    public (double Squares, double Crps)[] Parts { get; init; } = [];
}

/// <summary>
/// The one judge of candidates. The likelihood hears mostly near neighbours, so it can prefer a model that is worse wherever a map has no
/// data. The judge holds out groups that resemble the map's gaps, the same for every candidate, and predicts them as the map would.
/// </summary>
internal sealed class Judge
{
    /// <summary>Log odds that are clear, and that held-out groups can still overturn.</summary>
    public const double Clear = 2.5;

    /// <summary>
    /// Held-out groups are not independent, so they count as at most this many.  Each percent of loss is then one in the log odds.
    /// </summary>
    private const int MostGroups = 100;

    private const int FoldCount = 5, FewestGroups = 3;

    /// <summary>The rows, over all folds, that are conditioned on and that are predicted.</summary>
    private const int TrainingBudget = 30_000, TestBudget = 4000;

    /// <summary>The soundings that stand for a pooled cell.</summary>
    private const int RowsOfCell = 4;

    private static readonly double[] Levels = Scores.NormalScores(12);

    private readonly Survey _survey;
    private readonly Fold[] _folds = [];
    private readonly int[] _groupOfUnit = [];

    public Judge(Survey survey)
    {
        (_survey, Pool groups) = (survey, survey.Groups.Cells);
        if (groups.Count < FewestGroups)
        {
            return;
        }

        int[] folds = Folds.ByGroup(groups.Labels, FoldCount);
        int used = Math.Clamp(TrainingBudget / survey.Sample.Rows.Count, groups.Count < FoldCount * MostGroups ? 3 : 1, folds.Max() + 1);
        Unit[] units =
            [.. (survey.Stretches is { } cells ? PooledUnits(cells) : SingleUnits(groups, used)).Where(unit => folds[unit.Rows[0]] < used)];
        units = [.. Guard.EvenSample(units.Length, TestBudget / units.Max(unit => unit.Rows.Length)).Select(index => units[index])];
        int[] Others(int[] rows, int fold) => Array.FindAll(Arrays.Indices(rows.Length), k => folds[rows[k]] != fold);
        _folds = [.. units.GroupBy(unit => folds[unit.Rows[0]]).Select(own => new Fold(
            [.. own],
            survey.Rows.Subset([.. own.SelectMany(unit => unit.Rows)]),
            Others(Arrays.Indices(folds.Length), own.Key),
            Others(survey.Sample.Indices, own.Key),
            Others(survey.Trial.Indices, own.Key)))];
        _groupOfUnit = Pool.Number(_folds.SelectMany(fold => fold.Units).Select(unit => groups.Labels[unit.Rows[0]]).ToArray()) ?? [];
        Groups = _groupOfUnit.Distinct().Count();
    }

    /// <summary>The groups that are held out.</summary>
    public int Groups { get; }

    /// <summary>One thin factor ranks candidates as the whole method would, at a fraction of its cost.</summary>
    public static KrigingOptions Effort(int rows) =>
        new()
        {
            Method = rows <= Solutions.AlwaysCheapSites
            ? KrigingMethod.Exact
            : KrigingMethod.Sparse,
            Neighbors = 14,
            OneFactor = true
        };

    /// <summary>
    /// The log odds that a gain in the log evidence counts for. The evidence comes from near neighbours, so a great gain says little more
    /// about gaps than a clear one does.
    /// </summary>
    public static double Say(double gain) => Math.Asinh(gain);

    /// <summary>The log odds that the scores give one candidate over another. If neither can be scored, they say nothing.</summary>
    public double LogOdds(Score score, Score other) => (double.IsNaN(score.Loss), double.IsNaN(other.Loss)) switch
    {
        (false, false) => score.Loss > 0 && other.Loss > 0 ? Compare(score, other) : 0,
        (true, true) => 0,
        (var fails, _) => fails ? -MostGroups : MostGroups,
    };

    /// <param name="candidate">A fitted candidate.</param>
    /// <param name="roughness">What its local sd was made from, so that each fold can make its own without the held-out rows.</param>
    /// <param name="onTrial">True to condition on the trial rows alone. That ranks plain models, and a constant needs no more.</param>
    public Score Score(Candidate candidate, Roughness? roughness, bool onTrial = false)
    {
        var losses = new (double Squares, double Crps)[_folds.Length][];
        Execution execution = _survey.Execution;
        (Execution across, Execution within) = _folds.Length > 1 ? (execution, execution.Serial) : (execution.Serial, execution);
        across.For(_folds.Length, (k, _) =>
        {
            try
            {
                losses[k] = Losses(_folds[k], Predict(candidate, roughness, _folds[k], onTrial, within));
            }
            catch (Exception fault) when (fault is InputException or NotPositiveDefiniteException or ArithmeticException)
            {
                // Without this fold the rows cannot carry the model.
                losses[k] = [.. _folds[k].Units.Select(_ => (double.NaN, double.NaN))];
            }
        });
        double weight = _folds.Sum(fold => fold.Units.Sum(unit => unit.Weight));
        var parts = new (double Squares, double Crps)[Groups];
        foreach (((double squares, double crps), int group) in losses.SelectMany(own => own).Zip(_groupOfUnit))
        {
            parts[group] = (parts[group].Squares + (squares / weight), parts[group].Crps + (crps / weight));
        }

        return Groups == 0 ? new(double.NaN, double.NaN) : new(Math.Sqrt(parts.Sum(part => part.Squares)),
            parts.Sum(part => part.Crps))
        { Parts = parts, Optimism = (double)candidate.Priors.Length / candidate.Rows!.Count };
    }

    /// <summary>
    /// The smaller of two log odds. By the size of the difference, each group counts as one Gaussian error whose sd is the loss. By its
    /// consistency, they are those of a paired test, so that one odd group cannot decide.
    /// </summary>
    private double Compare(Score score, Score other)
    {
        double ratio = Math.Log(other.Loss / score.Loss), squares = (score.Rmse * score.Rmse) + (other.Rmse * other.Rmse);
        double[] gains = [.. score.Parts.Zip(
            other.Parts,
            (own, its) => ((its.Squares - own.Squares) / squares / 2) + ((its.Crps - own.Crps) / (score.Crps + other.Crps)))];
        double t = Math.Abs(ratio) / Groups / Math.Sqrt(DataScales.VarianceOf(gains, null) / (Groups - 1));
        double against = Math.Max(1e-300, Normal.CDF(0, 1, -t));
        return Math.CopySign(double.MinNumber(Math.Min(Groups, MostGroups) * Math.Abs(ratio), Math.Log((1 - against) / against)), ratio);
    }

    /// <summary>Some rows of each group. Each group counts once, however many rows it has.</summary>
    private IEnumerable<Unit> SingleUnits(Pool groups, int foldsUsed)
    {
        (double[] values, int most) = (_survey.Rows.PerUnit().Values.ToArray(), 1 + (TestBudget * FoldCount / foldsUsed / groups.Count));
        return from rows in groups.Members()
               let taken = rows.Take(Guard.EvenSample(rows.Length, most))
               from row in taken
               select new Unit([row], values[row], 1.0 / taken.Length);
    }

    /// <summary>The level of each cell of each pass, so that a dense scan counts as one crossing and a spoilt stretch for little.</summary>
    private static IEnumerable<Unit> PooledUnits(PassCells cells) => cells.Stretches.Cells.Members().Select((rows, cell) => new Unit(
        rows.Take(Guard.EvenSample(rows.Length, RowsOfCell)),
        cells.Rows.Values.Span[cell],
        1 / (cells.Scatter + (cells.Averaging.Scarcity * Math.Pow(cells.Rows.Errors.Span[cell], 2)))));

    private Prediction Predict(Candidate candidate, Roughness? roughness, Fold fold, bool onTrial, Execution execution)
    {
        SpatialModel model = candidate.Model;
        model = model.LocalSd is null || roughness is null ? model : model with { LocalSd = roughness.Surface(fold.InSample).Surface };
        (Observations sample, int[] kept) = onTrial ? (_survey.Trial.Rows, fold.InTrial) : (_survey.Sample.Rows, fold.InSample);
        Observations training = model.Averaging is null ? sample.Subset(kept) : _survey.Rows.Subset(fold.InAll);
        int[] secondary = Arrays.Indices(sample.Secondary.Sum(variable => variable.Count), sample.Count);
        RowWeights? weights = candidate.Rows == sample ? candidate.FittedOn!.Weights?.Subset([.. kept, .. secondary]) : null;
        var rows = new WorkingRows(model, training, execution, weights);

        StandardizedData data = rows.Under(model);
        var member = new Member(new MemberRows(1, rows, data), Effort(data.Values.Length), execution);
        Sites sites = RowGroups.SitesOf(model, fold.Tests);
        Moments field = member.Ask(own => own.PredictRows(sites, inNewPasses: true, execution));
        return Member.Mix([member], sites, [field], fold.Tests, withAnomalies: true, execution);
    }

    /// <summary>Of a pooled cell, a count or a censored row only the mean is judged, and its CRPS is then its absolute error.</summary>
    private (double Squares, double Crps)[] Losses(Fold fold, Prediction predicted)
    {
        (Marginals marginals, int first, List<(double, double)> losses) = (predicted.Find(0).Marginals, 0, []);
        foreach ((int[] rows, double value, double weight) in fold.Units)
        {
            bool isCensored = fold.Tests.IsCensored(first);
            double mean = predicted.Mean.Slice(first, rows.Length).ToArray().Average();
            double error = mean - (isCensored ? fold.Tests.NearestTo(first, mean) : value);
            error = marginals.Transform.Period is { } period ? Math.IEEERemainder(error, period) : error;
            double crps = isCensored || _survey.Stretches is not null || marginals is CountMarginals
                ? Math.Abs(error)
                : Scores.CrpsOf(predicted, first, marginals.Unwrap(first, value), Levels);
            losses.Add((weight * error * error, weight * crps));
            first += rows.Length;
        }

        return [.. losses];
    }

    /// <summary>One thing to predict: a row, or the level of a cell as some of its rows show it.</summary>
    private sealed record Unit(int[] Rows, double Value, double Weight);

    /// <summary>The units of a fold with their rows, and the other rows: among all, the survey's sample, and its trial rows.</summary>
    private sealed record Fold(Unit[] Units, Observations Tests, int[] InAll, int[] InSample, int[] InTrial);
}
