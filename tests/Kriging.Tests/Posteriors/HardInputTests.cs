using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>Inputs that break kriging tools, by both methods.</summary>
public class HardInputTests
{
    public static TheoryData<KrigingMethod> Methods => [KrigingMethod.Exact, KrigingMethod.Sparse];

    [Theory]
    [MemberData(nameof(Methods))]
    public void TwoValuesAtOneSiteWithNoNuggetGiveTheirMeanAndAWarning(KrigingMethod method)
    {
        Posterior posterior = new SpatialModel(Kernel.Exponential, 1, 2)
            .Condition(Simulated.Of([0, 0, 1, 0], [0, 0, 0, 1], [1, 3, 5, 4]), Simulated.Method(method));

        Assert.Equal(2, posterior.Predict(new Sites(new double[1], new double[1])).Mean.Span[0], 1e-9);
        Assert.Contains("mean is used", Assert.Single(posterior.Warnings));
    }

    [Theory]
    [InlineData("exponential", 20, 1e-8)]
    [InlineData("matern32", 20, 1e-8)]
    [InlineData("matern32", 20, 1e-3)]
    [InlineData("matern52", 20, 1e-5)]
    [InlineData("gaussian", 20, 1e-8)]
    [InlineData("gaussian", 300, 5)]
    public void NearlySingularModelsDoNotOvershoot(string kernel, double range, double spread)
    {
        (Sites wide, Sites close, var random) = (Simulated.Uniform(60, 1), Simulated.Uniform(10, 2, spread), new Random(3));
        Observations observations = Simulated.Of(
            [.. wide.X.Span, .. close.X.ToArray().Select(x => x + 50)],
            [.. wide.Y.Span, .. close.Y.ToArray().Select(y => y + 50)],
            [.. Enumerable.Range(0, 70).Select(_ => random.NextDouble())]);

        foreach (KrigingMethod method in Methods)
        {
            Prediction prediction = new SpatialModel(Kernel.Parse(kernel), 1, range)
                .Condition(observations, Simulated.Method(method))
                .Predict(Simulated.Lattice(30));

            Assert.All(prediction.Mean.ToArray(), mean => Assert.InRange(mean, -1, 2));
            Assert.All(prediction.Sd.ToArray(), sd => Assert.InRange(sd, 0, 2));
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ATargetOnAnExactObservationIsThatObservation(KrigingMethod method)
    {
        var model = new SpatialModel(Kernel.Matern52, 4, 30);
        Observations observations = Simulated.Observe(model, Simulated.Uniform(200, 4), 4);

        Prediction prediction = model.Condition(observations, Simulated.Method(method)).Predict(observations.Sites);

        Simulated.Equal(observations.Values, prediction.Mean, 1e-9);
        Assert.All(prediction.Sd.ToArray(), sd => Assert.InRange(sd, 0, 1e-6));
    }

    [Theory]
    [InlineData(KrigingMethod.Exact, 1, 1, 1e-7)]
    [InlineData(KrigingMethod.Exact, 1e6, 1e-6, 1e-7)]
    [InlineData(KrigingMethod.Sparse, 1, 1, 0.02)]
    [InlineData(KrigingMethod.Sparse, 1e-6, 1e6, 0.02)]
    public void MovingAndScalingTheDataMovesAndScalesTheMap(KrigingMethod method, double length, double value, double tolerance)
    {
        var model = new SpatialModel(Kernel.Matern32, 1, 3, 0.1) { Trend = new Trend { Linear = true } };
        Observations observations = Simulated.Observe(model, Simulated.Uniform(150, 5, side: 12), 5);
        Sites Moved(Sites sites) =>
            new(
                Array.ConvertAll(sites.X.ToArray(), x => (x + 500_000) * length),
                Array.ConvertAll(sites.Y.ToArray(), y => (y + 5_000_000) * length));
        double[] Scaled(ReadOnlyMemory<double> values) => Array.ConvertAll(values.ToArray(), v => v * value);
        SpatialModel moved = new SpatialModel(Kernel.Matern32, value * value, 3 * length, 0.1 * value * value) with { Trend = model.Trend };

        Prediction expected = model.Condition(observations, Simulated.Method(method)).Predict(Simulated.Lattice(9, 14));
        var movedRows = new Observations(Moved(observations.Sites), Scaled(observations.Values));
        Prediction actual = moved.Condition(movedRows, Simulated.Method(method)).Predict(Moved(Simulated.Lattice(9, 14)));

        // Rounding breaks the lattice's ties in another way, so the sparse maps differ by their approximation.
        (double mean, double sd) = Simulated.Errors(actual, Scaled(expected.Mean), Scaled(expected.Sd));
        Assert.InRange(Math.Max(mean, sd), 0, tolerance);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void ShuffledRowsKeepTheirErrors(KrigingMethod method)
    {
        var model = new SpatialModel(Kernel.Exponential, 1, 20, 0.01);
        Observations plain = Simulated.Observe(model, Simulated.Tracks(3, 200, 6), 6);
        var observations = new Observations(plain.Sites, plain.Values)
        {
            Errors = Enumerable.Range(0, 600).Select(i => i % 7 * 0.3).ToArray(),
        };
        int[] order = Arrays.Indices(600);
        new Random(6).Shuffle(order);
        Prediction Map(Observations rows) => model.Condition(rows, Simulated.Method(method)).Predict(Simulated.Lattice(20));

        Assert.InRange(
            Simulated.Errors(Map(observations.Subset(order)), Map(observations)).Mean,
            0,
            method == KrigingMethod.Exact ? 1e-9 : 0.05);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void OneRowIsEnoughForAGivenModel(KrigingMethod method)
    {
        Prediction prediction =
            new SpatialModel(Kernel.Exponential, 2, 1, 0.5).Condition(Simulated.Of([0], [0], [7]), Simulated.Method(method))
            .Predict(new Sites(new double[] { 0, 1 }, new double[2]));

        Simulated.Equal(new double[] { 7, 7 }, prediction.Mean, 1e-9);
        Simulated.Equal(new[] { Math.Sqrt(0.5), Math.Sqrt(0.5 + (4 * (1 - Math.Exp(-1)))) }, prediction.Sd, 1e-3);
    }

    [Fact]
    public void AConstantOrRepeatedCovariateIsNamedAndChangesNothing()
    {
        var model = new SpatialModel(Kernel.Exponential, 1, 20, 0.1) { Trend = new Trend { Covariates = ["east"] } };
        static Sites WithCovariates(Sites sites) =>
            sites.WithCovariate("east", sites.X).WithCovariate("again", sites.X).WithCovariate("flat", Arrays.Filled(sites.Count, 0.3));
        Observations observations = Simulated.Observe(model, WithCovariates(Simulated.Uniform(50, 7)), 7);
        Sites targets = WithCovariates(Simulated.Lattice(4));

        Posterior posterior = (model with { Trend = new Trend { Covariates = ["flat", "east", "again"] } }).Condition(observations);

        Assert.Collection(posterior.Warnings, first => Assert.Contains("'flat'", first), second => Assert.Contains("'again'", second));
        Simulated.Equal(model.Condition(observations).Predict(targets).Mean, posterior.Predict(targets).Mean, 1e-12);
    }

    [Fact]
    public void TheLogOfAZeroIsRefusedByRow() => Assert.Contains(
        "observation 1",
        Assert.Throws<InputException>(() =>
            (new SpatialModel(Kernel.Exponential, 1, 1) with { BoxCox = 0 }).Condition(Simulated.Of([0, 1], [0, 1], [2, 0]))).Message);

    [Fact]
    public void TheGapBetweenTwoTracksHasNoSeam()
    {
        double[] y = [.. Enumerable.Range(0, 3000).Select(i => i % 1500 / 15.0)], x = [.. y.Select((_, i) => i < 1500 ? 20.0 : 80)];
        var line = new Sites(Enumerable.Range(0, 201).Select(i => 25 + (i / 4.0)).ToArray(), Arrays.Filled(201, 50));

        double[] means = new SpatialModel(Kernel.Exponential, 1, 40, 0.1)
            .Condition(Simulated.Of(x, y, [.. x.Select(value => value / 60)]))
            .Predict(line).Mean.ToArray();

        // The tracks differ by 1 over 240 steps. A moving window jumps by half of that in one.
        Assert.All(means.Zip(means.Skip(1), (a, b) => b - a), step => Assert.InRange(step, 0.001, 0.01));
    }

    [Theory]
    [InlineData(-80, 0)]
    [InlineData(-30, 1)]
    public void AModelFromAnotherRegionGetsAWarning(double longitude, int warnings)
    {
        var sites = new Sites(new[] { longitude, longitude + 1 }, new double[] { 40, 41 }, CoordinateSystem.Wgs84);
        var model = new SpatialModel(Kernel.Exponential, 1, 1e5) { Crs = CoordinateSystem.FromEpsg(32617) };

        Assert.Equal(
            warnings,
            model.Condition(new Observations(sites, new double[] { 1, 2 })).Warnings.Count(warning =>
                warning.Contains("distorts", StringComparison.Ordinal)));
    }

    [Fact]
    public void KernelsThatAreInvalidForTheMetricAreRefused()
    {
        var sites = new Sites(new double[] { 0, 1 }, new double[] { 0, 1 }, CoordinateSystem.Wgs84) { Time = new double[] { 0, 1 } };
        string Refusal(CovarianceStructure structure) =>
            Assert.Throws<InputException>(() =>
                new SpatialModel([structure]) { Crs = sites.Crs }.Condition(new Observations(sites, new double[2]))).Message;

        Assert.Contains("at most 3 dimensions", Refusal(new(Kernel.Spherical, 1, 1e5) { TimeRange = 1 }));
        Assert.Contains("azimuth 90 or 0", Refusal(new(Kernel.Exponential, 1, 1e5) { Azimuth = 40, Ratio = 0.5 }));
    }
}
