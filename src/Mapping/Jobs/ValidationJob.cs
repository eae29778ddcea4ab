namespace Geostat.Mapping;

/// <summary>
/// Scores a model on held-out observations. The tables of <see cref="Job{T}.Out"/> get those rows with their predictions.
/// </summary>
public sealed record ValidationJob : ModelJob<HoldOut>
{
    private const int UsualFolds = 10;

    /// <summary>A file of observations to predict, in place of folds. They are used only for scoring.</summary>
    public string? Test { get; init; }

    /// <summary>The number of folds. The default is 10.</summary>
    public int? FoldCount { get; init; }

    /// <summary>Leaves out one row, or one group of <see cref="By"/>, at a time.</summary>
    public bool LeaveOneOut { get; init; }

    /// <summary>
    /// What a fold is made of: <c>random</c> rows, a <c>block</c> of space, a <c>day</c>, or a column's groups. By default it is what
    /// resembles the map's gaps: passes, blocks as wide as the gaps, stations or single sites.
    /// </summary>
    /// <remarks>A column may also be named as <c>column:NAME</c>, which one that is itself called random, block or day must be.</remarks>
    public string? By { get; init; }

    /// <summary>Chooses and fits the model anew in each fold, in place of once on all the rows.</summary>
    public bool Refit { get; init; }

    /// <summary>
    /// Hides the secondary variables too at a held-out site. By default they stay known there, as where a cheap survey covers the map.
    /// </summary>
    public bool HideWith { get; init; }

    /// <summary>An .html file for a report with a map of the errors.</summary>
    public string? Report { get; init; }

    private string? GroupColumn => By?.ToLowerInvariant() switch
    {
        null or "random" or "block" or "day" => null,
        string by => by.StartsWith("column:", StringComparison.Ordinal) ? By["column:".Length..] : By,
    };

    private protected override HoldOut Execute(JobRun run)
    {
        Setting.Exclude(new(Test), new(FoldCount), new(LeaveOneOut), new(By), new(Refit));
        Setting.Exclude(new(FoldCount), new Setting(LeaveOneOut));
        Setting.Within(FoldCount, 2, int.MaxValue);
        if (Refit && Model.Saved is not null)
        {
            throw new InputException($"`Refit` and `Model` cannot be used together: a saved model is used as it is.");
        }

        (OutputFile[] files, OutputFile? report) = (run.Reserve(Out, TableFormats.Extensions), Reports.Reserve(run, Report));
        ObservationReader reader = Reader(run);
        Observations observations = reader.Read(
            reader.Options with { Keep = GroupColumn is { } column ? [column] : [], KeepAll = files.Length > 0 && Test is null });
        Observations? test = Test is null ? null : reader.ReadTest(Test, keepAll: files.Length > 0, observations, withSecondary: !HideWith);
        if (HideWith && observations.Secondary.Count == 0)
        {
            throw new InputException($"`HideWith` hides the variables of `With`, and there are none.");
        }

        GapGroups? gaps = test is null && By is null && !LeaveOneOut ? GapGroups.Of(observations.Sites, run.Execution) : null;
        int[]? folds = test is not null || (LeaveOneOut && By is null && !Refit && !HideWith) ? null : Deal(observations, gaps);
        SpatialModel model = Modeller(run).Resolve(observations);
        HoldOut result = Predict(run, model, observations, test, folds);
        run.Tell(result.Notices);
        Summarize(run, result, model, folds, gaps);

        using IDisposable stage = run.Stage("write");
        Array.ForEach(files, file => TableFormats.Write(file, Features.Of(Rows(result, folds), "validation"), run.Execution));
        if (report is not null)
        {
            new Reports(run, report, Command).WriteValidation(observations, model, result);
        }

        return result;
    }

    /// <summary>The rows' own columns, then the results.</summary>
    private static PointTable Rows(HoldOut result, int[]? folds)
    {
        Observations observed = result.Observed;
        Table own = observed.Attributes ?? new([Column.OfNumbers("x", observed.Sites.X), Column.OfNumbers("y", observed.Sites.Y)]);
        PointTable rows = new PointTable(observed.Sites, own, observed.CoordinateNames.X, observed.CoordinateNames.Y)
            .With(Column.OfNumbers("observed", observed.Values))
            .With(Column.OfNumbers("mean", result.Predicted.Mean))
            .With(Column.OfNumbers("sd", result.Predicted.Sd));
        return folds is null ? rows : rows.With(Column.OfIntegers("fold", Array.ConvertAll(folds, fold => (long?)fold)));
    }

    private int[] Deal(Observations observations, GapGroups? gaps)
    {
        int count = LeaveOneOut ? int.MaxValue : FoldCount ?? UsualFolds;
        return By?.ToLowerInvariant() switch
        {
            null when gaps is { Cells.Count: > 1 } => Folds.ByGroup(gaps.Cells.Labels, count, Seed),
            null or "random" => Folds.Random(observations, count, Seed),
            "block" when LeaveOneOut => throw new InputException($"`By` block needs a number of `FoldCount`."),
            "block" => Folds.Blocks(observations, Math.Min(count, Math.Max(2, observations.Count)), Seed),
            "day" => Folds.Days(observations, count, Seed),
            _ => observations.Attributes?.Find(GroupColumn!) is { } groups
                ? Folds.ByGroup([.. Enumerable.Range(0, observations.Count).Select(row => groups.GetText(row) ?? "")], count, Seed)
                : throw new InputException($"`By` {Words.Quote(By)} names a column that the observations do not have."),
        };
    }

    private HoldOut Predict(JobRun run, SpatialModel model, Observations observations, Observations? test, int[]? folds)
    {
        if (test is not null)
        {
            Posterior posterior = Modeller(run).Condition(
                model, HideWith ? HeldOutSites.Hide(observations, test.Sites) : HeldOutSites.Show(observations, test));
            return run.Stage("predict", () => HoldOut.Test(posterior, test, run.Execution));
        }

        ModelSpec? spec = Refit ? Modeller(run).SpecFor(observations.Sites) : null;
        Execution inner = run.Execution.Silent;
        spec = spec is null ? null : spec with { Reference = model.Instruments?.Reference };
        Posterior Condition(Observations training)
        {
            training = HideWith ? HeldOutSites.Hide(training, observations.Sites) : training;
            return (spec is null ? model : SpatialModel.Fit(training, spec, inner)).Condition(training, Kriging, inner);
        }

        return run.Stage("predict", () => folds is null
            ? HoldOut.LeaveOneOut(model, observations, Kriging, run.Execution)
            : HoldOut.CrossValidate(observations, folds, Condition, run.Execution));
    }

    private void Summarize(JobRun run, HoldOut result, SpatialModel model, int[]? folds, GapGroups? gaps)
    {
        string made = gaps is { Cells.Count: > 1 } ? $"of {ScoreSummary.Describe(gaps, observed: result.Observed.Sites)}, like the map's gaps" : $"by {By ?? "random"}";
        string method = folds is null ? "each row in turn" : $"{folds.Max() + 1} folds {made}";
        method = Test is null ? method : "a test file";
        ScoreSummary.Add(run, result, model, this switch
        {
            _ when Model.Saved is not null || model.Report is null => $"{method}; the model was given, not fitted",
            { Test: not null } => $"{method}; the model was fitted without it",
            { Refit: true } => $"{method}; the model was refitted in each fold",
            _ => $"{method}; the model was fitted once, on all rows (`Refit` fits it in each fold)",
        });
        run.Summary.AddJson(json => (json["held_out"], json["refitted"]) = (method, Refit && model.Report is not null));
        if (model.Joint is not null)
        {
            Wording known = $"the other variables stay known at a held-out site (`HideWith` hides them)";
            run.Summary.Add("Secondary", HideWith ? Wording.Plain("the other variables are hidden too at a held-out site") : known);
            run.Summary.AddJson(json => json["secondary_known"] = !HideWith);
        }
    }
}
