namespace Geostat.Mapping;

/// <summary>Computes the bands of a map, and counts how much the data explain over all its places.</summary>
/// <param name="posterior">The posterior.</param>
/// <param name="setup">The places and the times.</param>
/// <param name="rules">The bands of each time.</param>
/// <param name="leastExplained">The share below which a place is blank.</param>
/// <param name="budget">The memory that is left for targets.</param>
internal sealed class Predictor(
    Posterior posterior,
    MapSetup setup,
    IReadOnlyList<BandRule> rules,
    double leastExplained,
    MemoryBudget budget)
{
    /// <summary>A place counts as informed where the data explain this share of the variance.</summary>
    private const double Informed = 0.5;

    /// <summary>Where the data explain less than this share everywhere, the map is little more than the trend.</summary>
    private const double Uninformed = 0.05;

    private long _count, _informed, _blank, _uncovered, _predicted;
    private double _explained, _most, _squaredErrors;
    private readonly HashSet<Notice> _notices = [];

    /// <summary>The places and times, with the points that <see cref="Map"/> chose for their means.</summary>
    public MapSetup Setup => setup;

    /// <summary>The stage "predict". Listed places are computed in memory, and the plan of a grid window by window on disk.</summary>
    /// <param name="run">The run.</param>
    /// <param name="tile">The only cells to compute, if the map is a tile.</param>
    /// <param name="files">The files that the map is for.</param>
    public MapLayers Map(JobRun run, CellWindow? tile, OutputFile[] files)
    {
        using IDisposable stage = run.Stage("predict");
        setup = MeanPoints.Choose(run, setup, posterior, tile);
        Legend legend = setup.Legend(rules.Select(rule => rule.Band), files);
        MapLayers layers = setup.Places is Target target
            ? target.With(legend, Predict(target, run.Execution))
            : InWindows(run, (GridPlan)setup.Places, tile, legend, files);

        // Each part of a map judges itself, and the worst speaks for all.
        run.Tell(
            _notices.GroupBy(notice => notice.Code).Select(same => same.MaxBy(notice => notice.Values.GetValueOrDefault("accuracy"))!));
        double accuracy = Math.Sqrt(_squaredErrors / Math.Max(1, _predicted));
        run.Summary.AddJson(json => json["accuracy"] = accuracy);
        if (accuracy > 0)
        {
            run.Summary.Add(
                "Accuracy",
                $"the means are about {accuracy:G2} sd from the exact posterior's, by the sparse method's own check");
        }

        Describe(run, isTile: tile is not null);
        return layers;
    }

    private GridLayers InWindows(JobRun run, GridPlan plan, CellWindow? tile, Legend legend, OutputFile[] files)
    {
        var layers =
            GridLayers.OnDisk(run, legend, plan.Part(tile ?? plan.Whole), plan.Mask?.Outline, plan.BlockSide is not null, files);
        var windows = new Windows(plan, tile ?? plan.Whole, budget.PointsAtOnce);
        windows.Compute(Predict, (DiskRaster)layers.Raster!, run.Execution);
        if (windows.Count > 1)
        {
            run.Summary.Add("Windows", $"{windows.Count:N0}, computed one after another to fit the memory");
        }

        run.Summary.AddJson(json => json["windows"] = windows.Count);
        return _count > 0 || tile is not null ? layers : throw plan.NoCell();
    }

    /// <summary>The values of each band, time after time.</summary>
    /// <param name="target">The places.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="isCounted">Leaves out of the counts the places that another call has too.</param>
    private double[][] Predict(Target target, Execution execution, Func<int, bool>? isCounted = null)
    {
        Timetable times = setup.Times;

        // Means over blocks and periods multiply the points, so they are worked through in parts.
        long room = setup.PointsEach == 1 ? budget.MostPoints : budget.PointsAtOnce / setup.PointsEach;
        int part = (int)Math.Clamp(room, 1, Math.Max(1, target.Count));
        bool isWhole = part >= target.Count && times.Steps.Count == 1;
        double[][] values = [.. Enumerable.Range(0, times.Steps.Count * rules.Count).Select(_ => LargePages.Zeros<double>(target.Count))];
        for (int step = 0; step < times.Steps.Count; step++)
        {
            for (int first = 0; first < target.Count; first += part)
            {
                execution.Report("predict", (step + (double)first / target.Count) / times.Steps.Count);
                Support places = setup.Coverage.Apply(target.Points(first, Math.Min(target.Count, first + part)), execution);
                Support support = times.Place(places, times.Steps[step]);
                Prediction prediction = support.Predict(posterior, isWhole ? execution : execution.Silent);
                _notices.UnionWith(prediction.Notices);
                _squaredErrors += prediction.Count * Math.Pow(prediction.Accuracy ?? 0, 2);
                _predicted += prediction.Count;
                for (int i = 0; i < prediction.Count; i++)
                {
                    if (isCounted?.Invoke(first + i) != false)
                    {
                        Count(prediction.Explained(i));
                        _uncovered += places.Blank?[i] == true ? 1 : 0;
                    }
                }

                execution.ForRanges(prediction.Count, Arrays.JobSize, (start, end, _) =>
                {
                    for (int rule = 0; rule < rules.Count; rule++)
                    {
                        (double[] band, BandRule each) = (values[step * rules.Count + rule], rules[rule]);
                        for (int i = start; i < end; i++)
                        {
                            bool isBlank = support.Blank?[i] == true || prediction.Explained(i) < leastExplained;
                            band[first + i] = isBlank ? double.NaN : each.Value(prediction, i);
                        }
                    }
                });
            }
        }

        return values;
    }

    /// <summary>
    /// Says how far the data reach, since a map looks as sure of itself in a gap as on a track. A tile may well lie wholly in one.
    /// </summary>
    private void Describe(JobRun run, bool isTile)
    {
        (double informed, double explained) = ((double)_informed / Math.Max(1, _count), _explained / Math.Max(1, _count));
        (string noun, long places) = (setup.Places.Noun, _count / setup.Times.Steps.Count);
        run.Summary.Add("Informed",
            $"{100 * informed:F0}% of the {noun} have at least half their variance explained by the data "
            + $"(on average {100 * explained:F0}%)");
        if (leastExplained > 0)
        {
            run.Summary.Add("", $"{_blank:N0} left blank, with less than {100 * leastExplained:G3}% explained");
        }

        setup.Coverage.Describe(run, _uncovered / setup.Times.Steps.Count, isAll: !isTile && _uncovered == _count, noun);
        run.Summary.AddJson(json =>
            json["targets"] = new JsonObject
            {
                ["count"] = places,
                ["informed"] = informed,
                ["explained"] = explained,
                ["blank"] = _blank,
            });
        if (!isTile && _blank == _count)
        {
            run.Warn("all-blank", $"`MinExplained` leaves all the {noun} blank: the most that the data explain is {100 * _most:F0}%.",
                ("explained", _most));
        }
        else if (!isTile && _most < Uninformed)
        {
            run.Warn(
                "targets-uninformed",
                $"The data say almost nothing about these {noun}: they lie beyond the model's range in space or time, "
                + $"or the noise hides the field, so the result is little more than the trend.", ("explained", _most));
        }
    }

    private void Count(double share)
    {
        _count++;
        _informed += share >= Informed ? 1 : 0;
        _blank += share < leastExplained ? 1 : 0;
        _explained += share;
        _most = Math.Max(_most, share);
    }
}
