using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>One step of a plan.</summary>
/// <param name="Index">The candidate to add, or the first observation of the station to remove.</param>
/// <param name="Gain">What the step gains by the criterion, given the steps before it. A removal's gain is negative.</param>
/// <param name="Sd">The targets' sd after the step.</param>
public readonly record struct SensorChoice(int Index, double Gain, double Sd);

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
    /// <summary>How many random designs are affordable.</summary>
    int RandomCount { get; }

    /// <summary>The network after some steps.</summary>
    Network After(int[] steps);

    /// <summary>The targets' sd after each number of steps up to <paramref name="count"/>, taken at random or else to fill space.</summary>
    double[] Baseline(int count, CounterRandom? random, Execution execution);
}

/// <summary>
/// Sensors to add or remove, best first, so that any first part of a plan is a plan too. The targets' sd is the root of the
/// weighted mean of their posterior variances. Under a transform, every sd is that of the transformed field.
/// </summary>
public sealed class SensorPlan
{
    private readonly IStudy _study;

    internal SensorPlan(IStudy study, double initialSd, IReadOnlyList<SensorChoice> choices, IReadOnlyList<Notice> notices) =>
        (_study, InitialSd, Choices, Notices) = (study, initialSd, choices, notices);

    /// <summary>The steps, in order of choice.</summary>
    public IReadOnlyList<SensorChoice> Choices { get; }

    /// <summary>The targets' sd before any step.</summary>
    public double InitialSd { get; }

    /// <summary>The targets' sd after all the steps.</summary>
    public double FinalSd => Choices.Count == 0 ? InitialSd : Choices[^1].Sd;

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
            Network network = _study.After([.. Choices.Take(steps).Select(choice => choice.Index)]);
            return Array.ConvertAll(
                network.Variances(network.Locate(sites), execution ?? Execution.Default), variance => network.Unit * Math.Sqrt(variance));
        }
    }

    /// <summary>
    /// Scores random and space-filling designs of as many steps. They keep to the spacing and the excluded area, and ignore costs.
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
                random[design] = _study.Baseline(Choices.Count, new CounterRandom(seed, design), execution.Silent);
            }

            int[] steps = Arrays.Indices(Choices.Count + 1);
            return new BaselineDesigns(
                Array.ConvertAll(steps, step => random.Average(curve => curve[step])),
                Array.ConvertAll(steps, step => random.Min(curve => curve[step])),
                _study.Baseline(Choices.Count, null, execution.Silent),
                random.Length);
        }
    }
}
