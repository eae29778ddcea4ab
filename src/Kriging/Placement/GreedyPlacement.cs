using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Meets a request for new sensors, or says what could be met.</summary>
internal sealed class GreedyPlacement(Study study, Execution execution)
{
    private readonly PlacementOptions _options = study.Options;

    /// <summary>Unless it is asked for, an exchange makes only the sweeps that fit in this.</summary>
    private double WorkOfExchange => 4 * study.SpareWork;

    /// <summary>Checks what both adding and removing share.</summary>
    public static void CheckLimits(PlacementOptions options)
    {
        if (options.Criterion == PlacementCriterion.Threshold ? !double.IsFinite(options.Exceed ?? double.NaN) : options.Exceed is not null)
        {
            throw new InputException($"`Criterion` threshold and `Exceed`, which gives its value, go together. Give both or neither.");
        }

        string? fault = options switch
        {
            { Count: null, Budget: null, TargetSd: null } => "Give a count of sensors, a budget or a target sd.",
            { Count: < 1 } => $"The count of sensors is {options.Count}; it must be 1 or more.",
            { Budget: not (null or (> 0 and < double.PositiveInfinity)) } =>
                $"The budget is {Words.Number(options.Budget.Value)}; it must be above 0.",
            { TargetSd: not (null or (> 0 and < double.PositiveInfinity)) } =>
                $"The target sd is {Words.Number(options.TargetSd.Value)}; it must be above 0.",
            { Spacing: not (>= 0 and < double.PositiveInfinity) } =>
                $"The spacing is {Words.Number(options.Spacing)}; it must be 0 or more.",
            _ => Enum.IsDefined(options.Criterion) ? null : $"{options.Criterion} is not a criterion.",
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    public SensorPlan Plan()
    {
        CheckPossible();
        List<Notice> notices = study.Notices;
        bool costsMatter = (_options.Budget ?? _options.TargetSd) is not null && study.Costs.Min() < study.Costs.Max();
        (GreedyRun run, SensorExchange? exchange) = Exchange(Choose(costsMatter), costsMatter, notices);
        (double initialSd, List<SensorChoice> choices) = (run.Start.Sd, run.Choices);
        if (_options.TargetSd is { } goal && initialSd <= goal)
        {
            notices.Add(Notice.Warning(
                "target-met-already",
                $"The targets' sd is {initialSd:G4} already, so no sensor is needed to reach {Words.Number(goal)}.",
                ("sd", initialSd)));
        }
        else if (!run.ReachesTarget)
        {
            ExplainShortfall(choices, notices);
        }

        if (study.Network.Solutions.IsNested && !study.IsExact(study.Network.SiteCount + choices.Count))
        {
            notices.Add(Notice.Warning(
                "plan-approximate",
                $"The model's structures differ in shape, and a study of this size is planned with one sparse factor for their sum. "
                + $"So the plan's gains and sds are rough. Fewer candidates and targets allow exact algebra."));
        }

        return new SensorPlan(study, run.Start, [.. choices.Select(study.Publish)], notices) { Exchange = exchange };
    }

    /// <summary>A target sd is better met than missed, and then the cheaper plan is the better. Otherwise the gain decides.</summary>
    private static bool IsBetter(GreedyRun run, GreedyRun other) => (run.ReachesTarget, other.ReachesTarget) switch
    {
        (true, true) when Math.Abs(run.Cost - other.Cost) > 1e-12 * run.Cost => run.Cost < other.Cost,
        (true, false) => true,
        (false, true) => false,
        _ => run.Gain > other.Gain,
    };

    /// <summary>
    /// Cheap sites can use up a budget that one good site deserved, and the better of ranking by gain over cost and by gain cannot
    /// fail so (Leskovec et al. 2007). A mix of kinds can likewise do worse than the best kind alone.
    /// </summary>
    private GreedyRun Choose(bool costsMatter)
    {
        GreedyRun best = new GreedyRun(study, costsMatter, null, execution).Choose();
        List<(bool PerCost, int[]? Only)> others = costsMatter && _options.Budget is not null && !best.ReachesTarget ? [(false, null)] : [];
        for (int kind = 0; costsMatter && study.KindCount > 1 && kind < study.KindCount; kind++)
        {
            others.Add((true, study.OfKind(kind)));
        }

        foreach ((bool perCost, int[]? only) in others)
        {
            GreedyRun run = new GreedyRun(study, perCost, only, execution).Choose();
            best = run.Choices.Count > 0 && IsBetter(run, best) ? run : best;
        }

        return best;
    }

    /// <summary>The sensors that an exchange ends with are ranked by choosing greedily among them.</summary>
    private (GreedyRun Run, SensorExchange? Exchange) Exchange(GreedyRun greedy, bool costsMatter, List<Notice> notices)
    {
        if (_options.Exchange == false || greedy.Choices.Count == 0)
        {
            return (greedy, null);
        }

        if (_options.Exchange is null && greedy.WorkOfSweep > WorkOfExchange)
        {
            notices.Add(Notice.Note(
                "exchange-skipped",
                $"The study is large, so the sites stay as they were first chosen. `Exchange` on tries to move them, which takes "
                + $"several times as long."));
            return (greedy, null);
        }

        int[] before = [.. greedy.Choices.Select(choice => choice.Index)];
        int[] sensors = greedy.Exchange(_options.Exchange is null ? WorkOfExchange : double.PositiveInfinity);
        GreedyRun run = sensors.Except(before).Any() ? new GreedyRun(study, costsMatter, sensors, execution.Silent).Choose() : greedy;
        run = IsBetter(run, greedy) ? run : greedy;
        return (run, new SensorExchange(run.Choices.Count(choice => !before.Contains(choice.Index)), greedy.Gain, greedy.Choices[^1].Sd));
    }

    private void CheckPossible()
    {
        int most = study.Unspaced.DistinctCount;
        if (_options is { Budget: null, TargetSd: null } && _options.Count > most)
        {
            throw new InputException(
                $"{Words.Count(_options.Count.Value)} sensors were asked for, "
                    + $"but only {Words.Count(most)} distinct candidate sites can be chosen.{study.RuledOut} "
                + $"Ask for at most {Words.Count(most)}, or give more candidates.");
        }

        if (study.Costs.Min() > _options.Budget)
        {
            throw new InputException(
                $"The budget of {Words.Number(_options.Budget!.Value)} buys no sensor: "
                    + $"the cheapest {(_options.Kinds.Count > 0 ? "one" : "site")} costs {Words.Number(study.Costs.Min())}.");
        }

        if (_options is { Count: null, Budget: null, TargetSd: { } goal })
        {
            int[] all = study.Sites.Quietest(study.Noise);
            double least = Math.Sqrt(study.Targets.Mean(study.Variance, study.With(all), execution.Silent));
            if (least > goal)
            {
                throw new InputException(
                    $"The target sd of {Words.Number(goal)} cannot be reached: "
                        + $"a sensor at each of the {Words.Count(all.Length)} candidate sites would leave {least:G4}.{study.RuledOut} "
                    + "Ask for more than that, or give more candidates or better sensors.");
            }
        }
    }

    private void ExplainShortfall(List<SensorChoice> choices, List<Notice> notices)
    {
        string count = Words.Count(choices.Count);
        if (_options is { Budget: null, TargetSd: null } && choices.Count < _options.Count)
        {
            double safe = study.Unspaced.SafeSpacing(_options.Count.Value);
            throw new InputException(
                $"At a spacing of {study.Length(_options.Spacing)}, the best {count} site(s) leave room for no more, "
                    + $"and {Words.Count(_options.Count.Value)} were asked for. "
                + $"Ask for at most {count}, or a smaller spacing" + (safe > 0 ? $": {study.Length(safe)} is sure to fit." : "."));
        }

        if (_options is { Count: null, Budget: null, TargetSd: { } unmet })
        {
            throw new InputException(
                $"The target sd of {Words.Number(unmet)} cannot be reached: "
                    + $"{count} sensor(s) leave {choices[^1].Sd:G4} and room for no more. "
                + "Ask for more than that, or give more candidates or a smaller spacing.");
        }

        if (_options.TargetSd is { } goal)
        {
            notices.Add(Notice.Warning(
                "target-not-reached",
                $"The target sd of {Words.Number(goal)} is not reached: "
                    + $"the {count} sensor(s) that the limits allow leave {choices[^1].Sd:G4}.",
                ("sd", choices[^1].Sd)));
        }
        else if (choices.Count < _options.Count)
        {
            notices.Add(Notice.Warning(
                "fewer-sensors",
                $"Only {count} of the {Words.Count(_options.Count.Value)} sensors fit the budget and the sites.",
                ("sensors", choices.Count)));
        }
    }
}
