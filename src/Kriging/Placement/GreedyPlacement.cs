using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Meets a request for new sensors, or says what could be met.</summary>
internal sealed class GreedyPlacement(Study study, PlacementOptions options, Execution execution)
{
    /// <summary>Checks what both adding and removing share.</summary>
    public static void CheckLimits(PlacementOptions options)
    {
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

    public SensorPlan Plan(List<Notice> notices)
    {
        CheckLimits(options);
        CheckPossible();
        bool costsMatter = (options.Budget ?? options.TargetSd) is not null && study.Costs.Min() < study.Costs.Max();
        (double initialSd, List<SensorChoice> choices) = new GreedyRun(study, options, perCost: costsMatter, execution).Choose();
        if (costsMatter && options.Budget is not null && !Reaches(choices))
        {
            // Cheap sites can use up a budget that one good site deserved; the better of both rules cannot fail so (Leskovec et al. 2007).
            List<SensorChoice> plain = new GreedyRun(study, options, perCost: false, execution).Choose().Choices;
            choices = Reaches(plain) || plain.Sum(choice => choice.Gain) > choices.Sum(choice => choice.Gain) ? plain : choices;
        }

        if (options.TargetSd is { } goal && initialSd <= goal)
        {
            notices.Add(Notice.Warning(
                "target-met-already",
                $"The targets' sd is {initialSd:G4} already, so no sensor is needed to reach {Words.Number(goal)}.",
                ("sd", initialSd)));
        }
        else if (!Reaches(choices))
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

        SensorChoice[] chosen = [.. choices.Select(choice => choice with { Index = study.Indices[choice.Index] })];
        return new SensorPlan(study, initialSd, chosen, notices);
    }

    private bool Reaches(List<SensorChoice> choices) => choices.Count > 0 && choices[^1].Sd <= options.TargetSd;

    private void CheckPossible()
    {
        int most = study.Unspaced.DistinctCount;
        if (options is { Budget: null, TargetSd: null } && options.Count > most)
        {
            throw new InputException(
                $"{Words.Count(options.Count.Value)} sensors were asked for, "
                    + $"but only {Words.Count(most)} distinct candidate sites can be chosen.{study.RuledOut} "
                + $"Ask for at most {Words.Count(most)}, or give more candidates.");
        }

        if (study.Costs.Min() > options.Budget)
        {
            throw new InputException(
                $"The budget of {Words.Number(options.Budget!.Value)} buys no sensor: "
                    + $"the cheapest site costs {Words.Number(study.Costs.Min())}.");
        }

        if (options is { Count: null, Budget: null, TargetSd: { } goal })
        {
            int[] all = study.Sites.Quietest(study.Noise);
            double least = study.Network.Unit * Math.Sqrt(study.Targets.MeanVariance(study.With(all), execution.Silent));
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
        if (options is { Budget: null, TargetSd: null } && choices.Count < options.Count)
        {
            double safe = study.Unspaced.SafeSpacing(options.Count.Value);
            throw new InputException(
                $"At a spacing of {study.Length(options.Spacing)}, the best {count} site(s) leave room for no more, "
                    + $"and {Words.Count(options.Count.Value)} were asked for. "
                + $"Ask for at most {count}, or a smaller spacing" + (safe > 0 ? $": {study.Length(safe)} is sure to fit." : "."));
        }

        if (options is { Count: null, Budget: null, TargetSd: { } unmet })
        {
            throw new InputException(
                $"The target sd of {Words.Number(unmet)} cannot be reached: "
                    + $"{count} sensor(s) leave {choices[^1].Sd:G4} and room for no more. "
                + "Ask for more than that, or give more candidates or a smaller spacing.");
        }

        if (options.TargetSd is { } goal)
        {
            notices.Add(Notice.Warning(
                "target-not-reached",
                $"The target sd of {Words.Number(goal)} is not reached: "
                    + $"the {count} sensor(s) that the limits allow leave {choices[^1].Sd:G4}.",
                ("sd", choices[^1].Sd)));
        }
        else if (choices.Count < options.Count)
        {
            notices.Add(Notice.Warning(
                "fewer-sensors",
                $"Only {count} of the {Words.Count(options.Count.Value)} sensors fit the budget and the sites.",
                ("sensors", choices.Count)));
        }
    }
}
