namespace Geostat.Mapping;

/// <summary>The hold-out behind a map's report. It leaves gaps like those that the map has to fill.</summary>
internal static class SelfCheck
{
    private const int FoldCount = 5;
    private const int MostForLeaveOneOut = 2000;

    /// <summary>Beyond this many rows, one fold says enough.</summary>
    private const int MostForAllFolds = 50_000;

    /// <summary>The predictions, and a sentence on how they were made.</summary>
    public static (HoldOut HoldOut, string Method) Run(
        Observations observations, SpatialModel model, KrigingOptions options, int seed, Execution execution)
    {
        const string SameModel = "with the map's model, which was not fitted again.";
        GapGroups gaps = GapGroups.Of(observations.Sites, execution);
        if (gaps.Cells.Count == 1 || (gaps.Cells.Count == observations.Count && observations.Count <= MostForLeaveOneOut))
        {
            return (HoldOut.LeaveOneOut(model, observations, options, execution), $"Each observation was predicted from all the others, {SameModel}");
        }

        (int[] folds, string groups) = (Folds.ByGroup(gaps.Cells.Labels, FoldCount, seed), gaps.Name);
        Posterior Condition(Observations training) => model.Condition(training, options, execution.Silent);
        if (observations.Count <= MostForAllFolds)
        {
            return (HoldOut.CrossValidate(observations, folds, Condition, execution),
                $"Whole {groups} were held out in {folds.Max() + 1} folds and predicted from the rest, {SameModel}");
        }

        Observations Part(bool isHeldOut) =>
            observations.Subset([.. Enumerable.Range(0, folds.Length).Where(row => folds[row] == 0 == isHeldOut)]);
        return (HoldOut.Test(Condition(Part(false)), Part(true), execution),
            $"A fifth of the {groups} were held out and predicted from the rest, {SameModel}");
    }
}
