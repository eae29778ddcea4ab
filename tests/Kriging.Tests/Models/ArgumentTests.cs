using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>Calls that could only give a plausible wrong answer are refused.</summary>
public class ArgumentTests
{
    private static readonly SpatialModel Model = new(Kernel.Exponential, 1, 15, 0.2) { BoxCox = 0 };
    private static readonly Observations Rows = Simulated.Of([0, 10, 20, 30], [0, 20, 10, 30], [1, 2, 4, 3]);

    [Fact]
    public void Predictions()
    {
        Posterior posterior = Model.Condition(Rows);

        Assert.Throws<ArgumentException>(() => posterior.PredictMeans(Rows.Sites, [0, 4], [1, 1, 1, double.NaN]));
        Assert.Throws<ArgumentOutOfRangeException>(() => posterior.Predict(Rows.Sites).Exceedance(0, double.NaN));
        Assert.Throws<ArgumentOutOfRangeException>(() => HoldOut.Test(posterior, Rows).Scores.Coverage(95));
        Assert.Throws<InputException>(() => HoldOut.Test(posterior, Rows.Subset([])));
        Assert.Throws<InputException>(() => HoldOut.CrossValidate(Rows, [0, 0, 0, 0], training => Model.Condition(training)));
    }

    [Fact]
    public void ModelsAndSpecifications()
    {
        Assert.Throws<InputException>(() => (Model with { Nugget = -1 }).ToJson());
        Assert.Throws<InputException>(() => (Model with { Nugget = -1 }).Semivariance(1));
        Assert.All(
            new ModelSpec[] { new() { Averaging = -1 }, new() { BoxCox = 0, FitBoxCox = true }, new() { Structures = [new() { Kernel = Kernel.Gaussian, FitSmoothness = true }] } },
            spec => Assert.Throws<InputException>(() => SpatialModel.Fit(Rows, spec)));
    }

    [Theory]
    [InlineData("\"seconds_per_unit\": 1", "\"seconds_per_unit\": 86400", "must be 1")]
    [InlineData("\"harmonics\": 0", "\"harmonics\": 1.9", "whole number")]
    public void EditedModelFiles(string old, string edit, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => SpatialModel.FromJson(Model.ToJson().Replace(old, edit, StringComparison.Ordinal))).Message, StringComparison.Ordinal);

    [Fact]
    public void DatesAndPlainNumbers()
    {
        var model = new SpatialModel([new(Kernel.Exponential, 1, 15) { TimeRange = 86400 }]);
        Posterior posterior = model.Condition(new Observations(Rows.Sites.AtTime(5, TimeAxis.Numbers(86400)), Rows.Values));
        Sites dated = Rows.Sites.AtTime(1.6e9, TimeAxis.Calendar);

        Assert.Throws<InputException>(() => posterior.Predict(dated));
        Assert.Throws<InputException>(() => SensorPlacement.Add(posterior, dated, new() { Count = 1 }));
        Assert.Equal(2, posterior.Predict(Rows.Sites.AtTime(120, TimeAxis.Numbers(3600))).Mean.Span[1], 1e-6);
        Assert.Equal(2, posterior.CreateSampler().At(10, 20).Mean, 1e-6);
    }

    [Fact]
    public void AnOverpassEndsAfterTenMinutesOnAnyAxis() => Assert.Equal(10.0 / 1440, (Model with { TimeAxis = TimeAxis.Numbers(86400) }).OverpassGap, 1e-15);
}
