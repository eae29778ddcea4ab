using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Observations predicted without their own help, and how well that went.</summary>
public sealed class HoldOut
{
    private readonly Lazy<double[]> _distances;

    private HoldOut(Observations observed, Prediction predicted, Func<double[]> distances, IEnumerable<Notice> notices)
    {
        (Observed, Predicted, _distances, Notices) =
            (observed.PerUnit(), predicted, new Lazy<double[]>(distances), [.. notices.Distinct()]);
        Scores = new Scores(Observed, predicted, Arrays.Indices(observed.Count));
    }

    /// <summary>The held-out rows. Counts are divided by their exposure or trials, as their predictions are.</summary>
    public Observations Observed { get; }

    /// <summary>Their predictive distributions, noise included.</summary>
    public Prediction Predicted { get; }

    /// <summary>The scores of all the rows.</summary>
    public Scores Scores { get; }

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
        (ModelSpace space, Sites training) = (posterior.Data.Space, posterior.Observations.Sites);
        return new HoldOut(
            test,
            posterior.PredictObservations(test, where),
            () => Distances(space.Adopt(training), space.Adopt(test.Sites), 1, where),
            [.. posterior.Notices, .. posterior.UnseenClasses(test.Sites)]);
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

        (int[] Training, int[] Test) Split(int label) =>
            (Array.FindAll(all, row => folds[row] != label), Array.FindAll(all, row => folds[row] == label));
        var targets = new (Prediction From, int Index)[all.Length];
        List<Notice> notices = [];
        SpatialModel? model = null;
        foreach ((int done, int label) in labels.Index())
        {
            where.Report("folds", (double)done / labels.Length);
            (int[] training, int[] test) = Split(label);
            Posterior posterior = condition(observations.Subset(training));
            Prediction predicted = posterior.PredictObservations(observations.Subset(test), where.Silent);
            foreach ((int i, int row) in test.Index())
            {
                targets[row] = (predicted, i);
            }

            model = posterior.Model;
            notices.AddRange([.. posterior.Notices, .. posterior.UnseenClasses(observations.Sites)]);
        }

        double[] AllDistances()
        {
            Sites sites = observations.Sites.To(model!.Crs);
            double[] distances = new double[all.Length];
            foreach ((int[] training, int[] test) in labels.Select(Split))
            {
                foreach ((int row, double distance) in test.Zip(Distances(sites.Subset(training), sites.Subset(test), 1, where)))
                {
                    distances[row] = distance;
                }
            }

            return distances;
        }

        return new HoldOut(observations, new Prediction(targets), AllDistances, notices);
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

        Sites sites = posterior.Data.Space.Adopt(observations.Sites);
        return new HoldOut(observations, posterior.LeaveOneOut(where), () => Distances(sites, sites, 2, where), notices);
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

    /// <summary>The distance from each target to its k-th nearest site.</summary>
    private static double[] Distances(Sites sites, Sites targets, int k, Execution execution)
    {
        (PointSet from, PointSet to) = (ModelSpace.Horizontally(targets), ModelSpace.Horizontally(sites));
        var tree = new KdTree(to, to.Count, execution);
        var searches = new PerWorker<NeighborSearch>(execution, () => new NeighborSearch());
        double[] distances = new double[from.Count];
        execution.ForRanges(from.Count, 1024, (start, end, worker) =>
        {
            for (int i = start; i < end; i++)
            {
                foreach (int site in searches[worker].Nearest(tree, from[i], k))
                {
                    distances[i] = Math.Max(distances[i], Math.Sqrt(PointSet.SquaredDistance(from[i], to[site])));
                }
            }
        });
        return distances;
    }
}
