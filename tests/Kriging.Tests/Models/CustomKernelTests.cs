using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class CustomKernelTests
{
    [Theory]
    [InlineData(KrigingMethod.Exact, 1e-6)]
    [InlineData(KrigingMethod.Sparse, 0.07)]
    public void AKernelThatChangesFromPlaceToPlaceGivesTheTextbookPosterior(KrigingMethod method, double tolerance)
    {
        var model = new SpatialModel(new Warped(), 2, 20, 0.1);
        Observations observations = Simulated.Observe(model, Simulated.Uniform(400, 1), 1);
        Sites targets = Simulated.Uniform(50, 2);
        static double Covariance(Sites a, int i, Sites b, int j) =>
            2 * Math.Exp(-double.Hypot((Math.Pow(a.X.Span[i], 2) - Math.Pow(b.X.Span[j], 2)) / 2000, (a.Y.Span[i] - b.Y.Span[j]) / 20));

        Prediction prediction = model.Condition(observations, Simulated.Method(method)).Predict(targets);

        var (means, covariance) = Textbook.Krige(observations, targets, Covariance, (i, j) => i == j ? 0.1 : 0, (_, _) => [1]);
        (double mean, double sd) = Simulated.Errors(prediction, [.. means], [.. covariance.Diagonal().PointwiseSqrt()]);
        Assert.InRange(Math.Max(mean, sd), 0, tolerance);
    }

    [Fact]
    public void ARadialKernelIsFittedAsItsBuiltInTwinIs()
    {
        Observations observations = Simulated.Observe(new SpatialModel(Kernel.Exponential, 1, 15, 0.1), Simulated.Uniform(300, 3), 3);
        SpatialModel Fit(Kernel kernel) =>
            SpatialModel.Fit(observations, new ModelSpec { Structures = [new() { Kernel = kernel }], Trend = Trend.Constant });

        (SpatialModel own, SpatialModel builtIn) = (Fit(new Radial(distance => Math.Exp(-distance))), Fit(Kernel.Exponential));

        Assert.Equal(1, own.Structures[0].Range / builtIn.Structures[0].Range, 0.01);
        Assert.Throws<NotSupportedException>(() => Fit(new Warped()));
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(2)]
    [InlineData(double.NaN)]
    public void WhatIsNoCorrelationIsRefusedByName(double atZero)
    {
        var model = new SpatialModel(new Radial(distance => atZero * Math.Exp(-distance)), 1, 10, 0.1);

        var error = Assert.Throws<ArgumentException>(() => model.Condition(new Observations(Simulated.Uniform(20, 1), new double[20])));

        Assert.Contains("custom:exponential", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AModelFileDoesNotTurnItIntoAnotherKernel()
    {
        string json = new SpatialModel(new Radial(distance => Math.Exp(-distance)), 1, 10).ToJson();

        Assert.Contains(
            "only that program", Assert.Throws<InputException>(() => SpatialModel.FromJson(json)).Message, StringComparison.Ordinal);
    }

    /// <summary>The exponential kernel after x is squared, so that the range shrinks toward the east.</summary>
    private sealed class Warped() : CustomKernel("warped", 0.5)
    {
        protected override double Between(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
            Math.Exp(-double.Hypot(((first[0] * first[0]) - (second[0] * second[0])) / 5, first[1] - second[1]));
    }

    private sealed class Radial(Func<double, double> correlation) : CustomKernel("exponential", 0.5, isRadial: true)
    {
        protected override double Between(ReadOnlySpan<double> first, ReadOnlySpan<double> second) =>
            correlation(Math.Sqrt(PointSet.SquaredDistance(first, second)));
    }
}
