using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>One step of a plan.</summary>
/// <param name="Index">The candidate to add, or the first observation of the station to remove.</param>
/// <param name="Gain">What the step gains by the criterion, given the steps before it. A removal's gain is negative.</param>
/// <param name="Sd">The targets' sd after the step.</param>
public readonly record struct SensorChoice(int Index, double Gain, double Sd)
{
    /// <summary>The kind of sensor, if there were <see cref="PlacementOptions.Kinds"/> to choose from.</summary>
    public SensorKind? Kind { get; init; }

    /// <summary>Under the threshold criterion, the share of the targets that are expected on its wrong side after the step.</summary>
    public double? Misclassified { get; init; }
}

/// <summary>What the exchange after the greedy choice did.</summary>
/// <param name="Moved">How many of the plan's sensors the greedy plan did not have, by site or by kind.</param>
/// <param name="GreedyGain">The sum of the greedy plan's gains.</param>
/// <param name="GreedySd">The targets' sd under the greedy plan.</param>
public readonly record struct SensorExchange(int Moved, double GreedyGain, double GreedySd);

/// <summary>The targets' sd under designs that use no model, after 0, 1, 2, … steps.</summary>
public sealed record BaselineDesigns
{
    internal BaselineDesigns(
        IReadOnlyList<double> random, IReadOnlyList<double> bestRandom, IReadOnlyList<double> spaceFilling, int randomCount) =>
        (Random, BestRandom, SpaceFilling, RandomCount) = (random, bestRandom, spaceFilling, randomCount);

    /// <summary>The mean over several random designs.</summary>
    public IReadOnlyList<double> Random { get; internal init; }

    /// <summary>The least among them.</summary>
    public IReadOnlyList<double> BestRandom { get; internal init; }

    /// <summary>Each site is the farthest from all sensors before it; a removal takes the most crowded station first.</summary>
    public IReadOnlyList<double> SpaceFilling { get; internal init; }

    /// <summary>The number of random designs.</summary>
    public int RandomCount { get; internal init; }
}

/// <summary>What a plan needs of the study that made it.</summary>
internal interface IStudy
{
    Outlook Outlook { get; }

    /// <summary>How many random designs are affordable.</summary>
    int RandomCount { get; }

    /// <summary>The network after some steps.</summary>
    Network After(SensorChoice[] steps);

    /// <summary>The targets' sd after each number of steps that a plan has, taken at random or else to fill space.</summary>
    double[] Baseline(IReadOnlyList<SensorChoice> plan, CounterRandom? random, Execution execution);
}

/// <summary>
/// Sensors to add or remove, best first. The targets' sd is the root of the weighted mean of their posterior variances, on the
/// values' own scale. Under a transform it depends on what the new sensors will read, so it is the root of the expected variance.
/// </summary>
public sealed class SensorPlan
{
    private readonly IStudy _study;

    internal SensorPlan(IStudy study, SensorChoice start, IReadOnlyList<SensorChoice> choices, IReadOnlyList<Notice> notices) =>
        (_study, InitialSd, InitialMisclassified, Choices, Notices) = (study, start.Sd, start.Misclassified, choices, notices);

    /// <summary>The steps, in order of choice.</summary>
    public IReadOnlyList<SensorChoice> Choices { get; }

    /// <summary>The targets' sd before any step.</summary>
    public double InitialSd { get; }

    /// <summary>The targets' sd after all the steps.</summary>
    public double FinalSd => Choices.Count == 0 ? InitialSd : Choices[^1].Sd;

    /// <summary>Under the threshold criterion, the share of the targets that are expected on its wrong side before any step.</summary>
    public double? InitialMisclassified { get; }

    /// <summary>Null if no exchange was tried.</summary>
    public SensorExchange? Exchange { get; internal init; }

    /// <summary>In a removal, the first observation of each station that no longer reports, and so was not considered.</summary>
    public IReadOnlyList<int> ClosedStations { get; internal init; } = [];

    /// <summary>What a user should know before trusting the plan.</summary>
    public IReadOnlyList<Notice> Notices { get; }

    /// <summary>The messages of the <see cref="Notices"/> that are warnings.</summary>
    public IReadOnlyList<string> Warnings => Notice.Messages(Notices);

    /// <summary>Kriges the sd at any sites, as it will be after the first <paramref name="steps"/> choices.</summary>
    public double[] PredictSd(Sites sites, int steps, Execution? execution = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(steps, Choices.Count);
        lock (_study)
        {
            (Outlook outlook, Execution where) = (_study.Outlook, execution ?? Execution.Default);
            ModelPoints points = outlook.Network.Locate(sites);
            Loss loss = outlook.VarianceLoss(sites, points, () => outlook.Now(points, where), where);
            double[] variances = _study.After([.. Choices.Take(steps)]).Krige(points, where).Variances;
            return [.. variances.Select((variance, site) => Math.Sqrt(loss.At(site, variance)))];
        }
    }

    /// <summary>
    /// Scores random and space-filling designs with the plan's kinds of sensor. They keep to the spacing and the excluded area, and
    /// ignore the costs of sites.
    /// </summary>
    public BaselineDesigns Compare(int seed = 0, Execution? execution = null)
    {
        execution ??= Execution.Default;
        lock (_study)
        {
            double[][] random = new double[_study.RandomCount][];
            for (int design = 0; design < random.Length; design++)
            {
                execution.Report("comparison", design / (random.Length + 1.0));
                random[design] = _study.Baseline(Choices, new CounterRandom(seed, design), execution.Silent);
            }

            int[] steps = Arrays.Indices(Choices.Count + 1);
            return new BaselineDesigns(
                Array.ConvertAll(steps, step => random.Average(curve => curve[step])),
                Array.ConvertAll(steps, step => random.Min(curve => curve[step])),
                _study.Baseline(Choices, null, execution.Silent),
                random.Length);
        }
    }
}
