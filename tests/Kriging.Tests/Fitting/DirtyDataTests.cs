using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging.Tests;

/// <summary>Default maps of simulated surveys with the faults of real ones, against their truth.</summary>
public class DirtyDataTests
{
    private static readonly SpatialModel Smooth = new(Kernel.Matern32, 1, 20, 0.01);

    [Theory]
    [InlineData(150, 1, 180)]
    [InlineData(300, 12, 6)]
    [InlineData(3000, 1, 50)]
    [InlineData(3000, 60, 1.5)]
    public void GrossErrorsAreListedAndCostLittle(int count, int wrong, double size)
    {
        (Observations clean, Sites targets, double[] truth) = Survey(count, 1);
        var rows = new Observations(
            clean.Sites,
            clean.Values.ToArray().Select((value, i) => value + (i < wrong ? size * double.CosPi(i) : 0)).ToArray());

        Posterior posterior = SpatialModel.Fit(rows).Condition(rows);

        Assert.Equal(Likelihood.Student, posterior.Model.Likelihood);
        Assert.Equal(Arrays.Indices(wrong), posterior.DownWeighted.Take(wrong));
        Assert.InRange(posterior.DownWeighted.Count - wrong, 0, count / 100);
        Assert.InRange(
            Simulated.Rmse(posterior.Predict(targets), truth) / Simulated.Rmse(Smooth.Condition(clean).Predict(targets), truth),
            0,
            1.15);
    }

    [Fact]
    public void HeavyTailsMoveTheFieldAsTheExactPosteriorDoes()
    {
        // One row and a known mean: the posterior of the field there is a one-dimensional integral.
        double[] field = [.. Enumerable.Range(-8000, 16_001).Select(k => k / 1000.0)];
        foreach (double residual in new[] { 0.5, 2, 4, 9, 200 })
        {
            double Density(double value) => Normal.PDF(0, 1, value) * StudentT.PDF(value, 0.5, 4, residual);

            Assert.Equal(
                field.Sum(value => value * Density(value)) / field.Sum(Density),
                residual / (1 + StudentNoise.Match(residual, 1, 0.25)),
                2e-3);
        }
    }

    [Theory]
    [InlineData(null)]
    [InlineData(Likelihood.Student)]
    public void APeakThatSeveralSamplesConfirmIsKept(Likelihood? likelihood)
    {
        Sites spread = Simulated.Uniform(250, 2);
        double[] Gather(ReadOnlyMemory<double> axis) => [.. axis.ToArray().Select((at, i) => i < 5 ? 48.5 + (0.03 * at) : at)];
        (double[] x, double[] y, var random) = (Gather(spread.X), Gather(spread.Y), new Random(2));
        Observations rows = Simulated.Of(
            x,
            y,
            [.. x.Zip(y, (a, b) => Normal.Sample(random, 5, 0.1) + (10 * Math.Exp(-(Math.Pow(a - 50, 2) + Math.Pow(b - 50, 2)) / 32)))]);

        Prediction peak = SpatialModel.Fit(rows, new() { Likelihood = likelihood }).Condition(rows).Predict(Simulated.Lattice(1));

        Assert.InRange(peak.Mean.Span[0], 13.5, 16);
    }

    [Fact]
    public void AFieldThatIsRoughInOnePlaceGetsALocalSdAndKeepsItsDetail()
    {
        (Observations calm, _, _) = Survey(3000, 3);
        double[] front = new SpatialModel(Kernel.Exponential, 0.5, 0.7).Simulate(calm.Sites, 1, 3)[0];
        var rows = new Observations(
            calm.Sites,
            calm.Values.ToArray().Select((value, i) => value + (calm.Sites.X.Span[i] < 8 ? front[i] : 0)).ToArray());

        Posterior posterior = SpatialModel.Fit(rows).Condition(rows);

        int[] rough = [.. Enumerable.Range(0, rows.Count).Where(row => rows.Sites.X.Span[row] < 8)];
        double[] sds = posterior.Predict(new Sites((double[])[4, 50], (double[])[50, 50])).Sd.ToArray();
        Assert.InRange(sds[0] / sds[1], 2, 20);
        Assert.InRange(Simulated.Rmse(posterior.Predict(rows.Sites.Subset(rough)), rows.Values.Span.Take(rough)), 0, 0.5);
    }

    [Fact]
    public void SkewedValuesGiveAPositiveMapThatStaysFinite()
    {
        (Observations logs, Sites targets, double[] truth) = Survey(150, 4);
        var rows = new Observations(logs.Sites, Array.ConvertAll(logs.Values.ToArray(), value => Math.Exp(2 * value)));

        SpatialModel model = SpatialModel.Fit(rows);
        Posterior posterior = model.Condition(rows);

        Assert.Equal(0, model.BoxCox);
        double[] means = posterior.Predict(targets).Mean.ToArray();
        Assert.InRange(Math.Sqrt(means.Zip(truth, (mean, value) => Math.Pow(Math.Log(mean) - (2 * value), 2)).Average()), 0, 0.7);
        Assert.All(
            posterior.Predict(Simulated.Lattice(6, 2000)).Mean.ToArray(),
            mean => Assert.InRange(mean, 1e-3, rows.Values.ToArray().Max()));
        Assert.Null(SpatialModel.Fit(rows, new() { NoTransform = true }).BoxCox);
        Assert.Null(SpatialModel.Fit(rows, new() { Nugget = 0.1 }).BoxCox);
    }

    [Fact]
    public void ValuesThatAreNeverNegativeGiveNoNegativeResult()
    {
        (Observations field, Sites targets, _) = Survey(120, 5);
        var rows = new Observations(field.Sites, Array.ConvertAll(field.Values.ToArray(), value => Math.Max(0, value + 0.5)));

        Posterior posterior = SpatialModel.Fit(rows).Condition(rows);
        Prediction map = posterior.Predict(targets);

        Assert.Contains(0, rows.Values.ToArray());
        Assert.InRange(Enumerable.Range(0, map.Count).Min(i => map.Quantile(i, 0.01)), 0, 1e-9);
        Assert.InRange(posterior.Simulate(targets, 5, 1).Min(draw => draw.Min()), 0, 1e-9);
    }

    [Fact]
    public void AClockThatFollowsThePlaceIsLeftOut()
    {
        (Observations plain, Sites targets, _) = Survey(200, 6);
        var timed = new Observations(
            new Sites(plain.Sites.X, plain.Sites.Y) { Time = Array.ConvertAll(plain.Sites.X.ToArray(), x => 3600 * x) },
            plain.Values);

        Prediction Map(Observations rows) => SpatialModel.Fit(rows).Condition(rows).Predict(targets);

        Simulated.Equal(Map(plain).Mean, Map(timed).Mean, 1e-6);
        Assert.NotNull(SpatialModel.Fit(timed, new() { Structures = [new() { FitTimeRange = true }] }).Structures[0].TimeRange);
    }

    [Fact]
    public void AFieldThatFollowsARoadIsFound()
    {
        Sites square = Simulated.Uniform(130, 8);
        var road = new Sites(square.X.ToArray().Zip(square.Y.ToArray(), (along, across) => along + (across / 100)).ToArray(), square.X);
        var truth = new SpatialModel([new(Kernel.Exponential, 1, 50) { Azimuth = 45, Ratio = 0.004 }]) { Nugget = 0.05 };

        CovarianceStructure fitted = SpatialModel.Fit(Simulated.Observe(truth, road, 8)).Structures[0];

        Assert.Equal(45, fitted.Azimuth, 1.0);
        Assert.InRange(fitted.Ratio, 0.001, 0.015);
    }

    [Fact]
    public void TheOrderOfTheRowsDoesNotChangeTheModel()
    {
        (Observations rows, _, _) = Survey(2500, 7);
        int[] order = Arrays.Indices(rows.Count);
        new Random(7).Shuffle(order);

        Assert.Equal(SpatialModel.Fit(rows).ToJson(), SpatialModel.Fit(rows.Subset(order), null, new Execution { Threads = 1 }).ToJson());
    }

    private static (Observations Rows, Sites Targets, double[] Truth) Survey(int count, int seed)
    {
        Sites sites = Simulated.Uniform(count + 300, seed);
        return (
            Simulated.Observe(Smooth, sites, seed).Subset(Arrays.Indices(count)),
            sites.Subset(Arrays.Indices(300, count)),
            Smooth.Simulate(sites, 1, seed)[0][count..]);
    }
}
