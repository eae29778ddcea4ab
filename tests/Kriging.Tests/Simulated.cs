using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging.Tests;

/// <summary>Seeded sites and simulated values.</summary>
internal static class Simulated
{
    public static Sites Uniform(int count, int seed, double side = 100)
    {
        var random = new Random(seed);
        double[] Axis() => [.. Enumerable.Range(0, count).Select(_ => side * random.NextDouble())];
        return new Sites(Axis(), Axis());
    }

    /// <summary>Narrow crossing swaths over a square of side 100, one every other day, each flown in a minute.</summary>
    public static Sites Tracks(int tracks, int perTrack, int seed, bool withTime = false)
    {
        var random = new Random(seed);
        double[] starts = [.. Enumerable.Range(0, tracks).Select(_ => 15 + (70 * random.NextDouble()))];
        IEnumerable<int> rows = Enumerable.Range(0, tracks * perTrack);
        double[] y = [.. rows.Select(i => 100.0 * (i % perTrack) / perTrack)];
        double[] x = [.. rows.Select(i => starts[i / perTrack] + ((y[i] - 50) * (i / perTrack % 2 == 0 ? 0.25 : -0.2)) + (1.5 * random.NextDouble()))];
        return new Sites(x, y) { Time = withTime ? rows.Select(i => (i / perTrack * 172_800.0) + (0.6 * y[i])).ToArray() : null };
    }

    public static Sites Lattice(int side, double size = 100) => new Grid(CoordinateSystem.None, 0, size, size / side, size / side, side, side).Centers();

    /// <summary>A realisation of a model with its nugget.</summary>
    public static Observations Observe(SpatialModel model, Sites sites, int seed)
    {
        var random = new Random(seed);
        return new Observations(sites, Array.ConvertAll(model.Simulate(sites, 1, seed)[0], value => value + Normal.Sample(random, 0, Math.Sqrt(model.Nugget))));
    }

    public static Observations Of(double[] x, double[] y, double[] values) => new(new Sites(x, y), values);

    public static Prediction Predicted(ValueTransform transform, params Component[] components) =>
        new(new Marginals([.. components.Select(one => one with { WayBack = new(transform) })], _ => 0), Execution.Default);

    public static VecchiaLikelihood Likelihood(SpatialModel model, Observations rows, int neighbors = 30)
    {
        var data = new StandardizedData(model, rows);
        return VecchiaLikelihood.Create(data, RowWeights.Find(data, Execution.Default), neighbors, Execution.Default);
    }

    public static double Rmse(Prediction predicted, double[] truth) => Math.Sqrt(truth.Select((value, i) => Math.Pow(predicted.Mean.Span[i] - value, 2)).Average());

    public static Observations Anywhere(double[] values) => new(Uniform(values.Length, 0), values);

    public static KrigingOptions Method(KrigingMethod method) => new() { Method = method };

    /// <summary>The RMS error of the mean in exact sds, and the median relative error of the sd.</summary>
    public static (double Mean, double Sd) Errors(Prediction actual, double[] mean, double[] sd) => (
        Math.Sqrt(mean.Select((exact, i) => Math.Pow((actual.Mean.Span[i] - exact) / sd[i], 2)).Average()),
        sd.Select((exact, i) => Math.Abs((actual.Sd.Span[i] / exact) - 1)).Order().ElementAt(sd.Length / 2));

    public static (double Mean, double Sd) Errors(Prediction actual, Prediction exact) => Errors(actual, exact.Mean.ToArray(), exact.Sd.ToArray());

    public static void Equal(ReadOnlyMemory<double> expected, ReadOnlyMemory<double> actual, double tolerance)
    {
        Assert.Equal(expected.Length, actual.Length);
        Assert.All(expected.ToArray().Zip(actual.ToArray()), pair => Assert.Equal(pair.First, pair.Second, tolerance));
    }
}
