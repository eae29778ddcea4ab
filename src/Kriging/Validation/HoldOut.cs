using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Observations predicted without their own help, and how well that went.</summary>
public sealed class HoldOut
{
    private readonly Lazy<double[]> _distances;
    private readonly Lazy<Scores> _constant, _weightedAverage;

    private HoldOut(SpatialModel model, Observations observed, Prediction predicted, IEnumerable<Split> splits,
        IEnumerable<Notice> notices, Execution execution)
    {
        (Observed, Predicted, Notices) = (observed.PerUnit(), predicted, [.. notices.Distinct()]);
        Scores = new Scores(Observed, predicted, Arrays.Indices(observed.Count));
        _distances = new(() => Distances(model.Crs, Observed.Sites, splits, execution));
        _constant = new(() => Baselines.Constant(model, Observed, splits));
        _weightedAverage = new(() => Baselines.WeightedAverage(model, Observed, splits, execution));
        BySource = observed.Sources.Index().GroupBy(row => row.Item, row => row.Index).OrderBy(source => source.Key, StringComparer.Ordinal)
            .Select(source => (source.Key, new Scores(Observed, predicted, [.. source])));
    }

    /// <summary>The held-out rows. Counts are divided by their exposure or trials, as their predictions are.</summary>
    public Observations Observed { get; }

    /// <summary>Their predictive distributions, noise included.</summary>
    public Prediction Predicted { get; }

    /// <summary>The scores of all the rows.</summary>
    public Scores Scores { get; }

    /// <summary>The scores of the training rows' mean. Its sd is its own error.</summary>
    public Scores Constant => _constant.Value;

    /// <summary>
    /// The scores of an average by inverse distance, with the power that does best on these rows. Its sd is its own error.
    /// </summary>
    public Scores WeightedAverage => _weightedAverage.Value;

    /// <summary>The scores of each source's rows.</summary>
    internal IEnumerable<(string Source, Scores Scores)> BySource { get; }

    /// <summary>The errors of pooled rows, at each size of cell that has some.</summary>
    internal CellErrors[] Pooled { get; private init; } = [];

    /// <summary>The notices of the posteriors behind the predictions.</summary>
    public IReadOnlyList<Notice> Notices { get; }

    /// <summary>The messages of the warnings among <see cref="Notices"/>.</summary>
    public IReadOnlyList<string> Warnings => Notice.Messages(Notices);

    /// <summary>Predicts observations that the posterior has not seen.</summary>
    public static HoldOut Test(Posterior posterior, Observations test, Execution? execution = null)
    {
        if (test.Count == 0)
        {
            throw new InputException("There is no observation to test on.");
        }

        Execution where = execution ?? Execution.Default;
        (Prediction predicted, CellErrors[] pooled) = (posterior.PredictObservations(test, where), CellErrors.For(posterior.Data.Sites));
        CellErrors.Add(pooled, posterior, test, predicted, where.Silent);
        Split[] splits = [new(posterior.Observations, Arrays.Indices(test.Count))];
        return new HoldOut(posterior.Model, test, predicted, splits, [.. posterior.Notices, .. posterior.Unobserved(test.Sites)], where)
        {
            Pooled = Array.FindAll(pooled, size => size.Cells.Count > 0),
        };
    }

    /// <summary>Predicts each fold from the others.</summary>
    /// <param name="observations">All the rows.</param>
    /// <param name="folds">The fold of each row, from <see cref="Folds"/>.</param>
    /// <param name="condition">Gives the posterior of a fold's training rows: from one model for all folds, or by fitting anew.</param>
    /// <param name="execution">Where to predict.</param>
    public static HoldOut CrossValidate(
        Observations observations,
        IReadOnlyList<int> folds,
        Func<Observations, Posterior> condition,
        Execution? execution = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(folds.Count, observations.Count);
        Execution where = execution ?? Execution.Default;
        int[] labels = [.. folds.Distinct().Order()], all = Arrays.Indices(observations.Count);
        if (labels.Length < 2)
        {
            throw new InputException("Cross-validation needs at least two folds.");
        }

        IEnumerable<Split> splits = labels.Select(label =>
            new Split(observations.Subset(Array.FindAll(all, row => folds[row] != label)), Array.FindAll(all, row => folds[row] == label)));
        var targets = new (Prediction From, int Index)[all.Length];
        List<Notice> notices = [];
        (SpatialModel? model, CellErrors[]? pooled) = (null, null);
        foreach ((int done, (Observations training, int[] test, _)) in splits.Index())
        {
            where.Report("folds", (double)done / labels.Length);
            (Posterior posterior, Observations heldOut) = (condition(training), observations.Subset(test));
            Prediction predicted = posterior.PredictObservations(heldOut, where.Silent);
            foreach ((int i, int row) in test.Index())
            {
                targets[row] = (predicted, i);
            }

            model = posterior.Model;
            CellErrors.Add(pooled ??= CellErrors.For(observations.Sites.To(model.Crs)), posterior, heldOut, predicted, where.Silent);

            // Each fold has its own suspects, which say nothing of the scores.
            notices.AddRange(
                [.. posterior.Notices.Where(notice => notice.Code != "lone-rows"), .. posterior.Unobserved(observations.Sites)]);
        }

        return new HoldOut(model!, observations, new Prediction(targets), splits, notices, where)
        {
            Pooled = Array.FindAll(pooled!, size => size.Cells.Count > 0),
        };
    }

    /// <summary>
    /// Predicts each row from all the others, at the cost of one factor: by default exactly for up to 2,000 rows,
    /// and by a sparse factor beyond.
    /// </summary>
    public static HoldOut LeaveOneOut(
        SpatialModel model,
        Observations observations,
        KrigingOptions? options = null,
        Execution? execution = null)
    {
        Execution where = execution ?? Execution.Default;
        var posterior = new Posterior(model, observations, options ?? new KrigingOptions(), where);
        if (posterior.Data.Values.Length <= Math.Max(1, posterior.Data.Basis.Count))
        {
            throw new InputException($"Leaving one out needs more than {posterior.Data.Values.Length} observation(s).");
        }

        foreach (string name in model.Trend.Covariates)
        {
            if (Classes.Of(observations.Sites, name).FirstOrDefault(one => one.Value.Span.Count(1.0) == 1).Key is { } label)
            {
                throw new InputException(
                    $"The class {Words.Quote(label)} of {Words.Quote(Classes.Unmarked(name))} has one row, and its effect is unknown "
                    + $"without that row. Use folds in place of leaving one out, or merge the class with another.");
            }
        }


        // Copies get a notice of their own below, which says what they do to the scores.
        List<Notice> notices = [.. posterior.Notices.Where(notice => notice.Code != "repeated-rows")];
        if (model.Averaging is not null)
        {
            notices.Add(
                Notice.Warning(
                    "stretch-left-out",
                    $"The model averages stretches of track, so each sounding is left out with its whole stretch."));
        }

        if (observations.Count - Folds.Copies(observations).Max() - 1 is > 0 and int copies)
        {
            notices.Add(Notice.Warning(
                "copies-flatter-scores",
                $"{Words.Count(copies)} row(s) are exact copies of another, and are predicted from it, which flatters the scores. "
                    + $"Random folds keep copies together.",
                ("rows", copies)));
        }

        Split[] splits = [new(observations, Arrays.Indices(observations.Count), LeavesOneOut: true)];
        return new HoldOut(model, observations, posterior.LeaveOneOut(where), splits, notices, where);
    }

    /// <summary>
    /// The scores in classes of horizontal distance to the nearest training row, in the model's unit of length. The classes hold
    /// about equal numbers of rows; equal distances stay together, so there may be fewer.
    /// </summary>
    public IReadOnlyList<(double From, double To, Scores Scores)> ByDistance(int classes = 5)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(classes, 1);
        double[] sorted = [.. _distances.Value];
        int[] rows = Arrays.Indices(sorted.Length);
        Array.Sort(sorted, rows);
        List<(double, double, Scores)> result = [];
        for (int start = 0, k = 1; start < rows.Length; k++)
        {
            int end = Math.Max(start + 1, (int)Math.Min(rows.Length, (long)rows.Length * k / classes));
            double edge = sorted[end - 1] * 1.001;
            while (end < rows.Length && sorted[end] <= edge)
            {
                end++;
            }

            result.Add((sorted[start], sorted[end - 1], new Scores(Observed, Predicted, rows[start..end])));
            (start, k) = (end, Math.Max(k, (int)Math.Round((double)end * classes / rows.Length)));
        }

        return result;
    }

    /// <summary>The horizontal distance from each held-out row to the nearest that it was predicted from.</summary>
    private static double[] Distances(CoordinateSystem crs, Sites heldOut, IEnumerable<Split> splits, Execution execution)
    {
        double[] distances = new double[heldOut.Count];
        foreach ((Observations training, int[] test, bool leavesOneOut) in splits)
        {
            (PointSet sites, PointSet targets) =
                (ModelSpace.Horizontally(training.Sites.To(crs)), ModelSpace.Horizontally(heldOut.Subset(test).To(crs)));
            foreach ((int row, double distance) in test.Zip(Baselines.Distances(sites, targets, leavesOneOut ? 2 : 1, execution)))
            {
                distances[row] = distance;
            }
        }

        return distances;
    }
}
