using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using MathNet.Numerics.Statistics;

namespace Geostat.Kriging.Tests;

/// <summary>A model in doubt about its parameters, against its members taken one by one.</summary>
public class MixtureTests
{
    private static readonly SpatialModel Short = new(Kernel.Exponential, 1, 5, 0.3), Long = new(Kernel.Matern32, 4, 40, 0.01);
    private static readonly SpatialModel Mixed = Short.Among([(0.7, Short), (0.3, Long)]);
    private static readonly Observations Rows = Simulated.Observe(Long, Simulated.Uniform(25, 1), 1);
    private static readonly Sites Targets = Simulated.Lattice(3);

    [Fact]
    public void MeansSdsQuantilesAndProbabilitiesAreTheMixtures()
    {
        (Prediction a, Prediction b) = (Short.Condition(Rows).Predict(Targets), Long.Condition(Rows).Predict(Targets));

        Posterior posterior = Mixed.Condition(Rows);
        Prediction mixed = posterior.Predict(Targets);

        for (int i = 0; i < Targets.Count; i++)
        {
            double Expect(Func<Prediction, double> of) => (0.7 * of(a)) + (0.3 * of(b));
            double mean = Expect(one => one.Mean.Span[i]), quantile = mixed.Quantile(i, 0.05);
            Assert.Equal(mean, mixed.Mean.Span[i], 1e-12);
            Assert.Equal(
                Math.Sqrt(Expect(one => Math.Pow(one.Sd.Span[i], 2) + Math.Pow(one.Mean.Span[i] - mean, 2))),
                mixed.Sd.Span[i],
                1e-12);
            Assert.Equal(Expect(one => one.Exceedance(i, 0.5)), mixed.Exceedance(i, 0.5), 1e-12);
            Assert.Equal(0.95, Expect(one => one.Exceedance(i, quantile)), 1e-7);
        }

        Simulated.Equal(mixed.Sd, posterior.CreateSampler().Predict(Targets).Sd, 1e-9);
    }

    [Theory]
    [InlineData(null, 1)]
    [InlineData(0.0, 1)]
    [InlineData(0.0, -1)]
    public void RealisationsAndSumsAreTheMixtures(double? power, double secondWeight)
    {
        Observations rows = power is null ? Rows : new(Rows.Sites, Array.ConvertAll(Rows.Values.ToArray(), value => Math.Exp(value / 3)));
        Posterior posterior = Mixed.Change(one => one with { BoxCox = power, LinearAbove = power is null ? null : 4 }).Condition(rows);
        Sites pair = Targets.Subset([3, 4]);

        double[][] draws = posterior.Simulate(pair, 20_000, 1);
        Prediction sum = posterior.PredictMeans(pair, [0, 2], [1, secondWeight]);

        (double mean, double sd) = draws.Select(draw => draw[0] + (secondWeight * draw[1])).MeanStandardDeviation();
        Assert.Equal(mean, sum.Mean.Span[0], 0.03 * sd);
        Assert.Equal(sd, sum.Sd.Span[0], 0.04 * sd);
        Assert.Equal(draws[..5], posterior.Simulate(pair, 5, 1));
    }

    [Fact]
    public void TheCrpsOfAMixtureFollowsItsDefinition()
    {
        Prediction predicted = Simulated.Predicted(default, new Component(0.6, [0], [1]), new Component(0.4, [2], [0.3]));
        static double Below(double x) => (0.6 * Normal.CDF(0, 1, x)) + (0.4 * Normal.CDF(2, 0.3, x));

        double expected = GaussLegendreRule.Integrate(x => Math.Pow(Below(x), 2), -9, 1.2, 200)
            + GaussLegendreRule.Integrate(x => Math.Pow(1 - Below(x), 2), 1.2, 9, 200);

        Assert.Equal(expected, new Scores(Simulated.Anywhere([1.2]), predicted, [0]).Crps, 1e-8);
    }

    [Fact]
    public void AModelThatIsGivenOtherParametersIsSureOfThem()
    {
        Prediction Map(SpatialModel model) => model.Condition(Rows).Predict(Targets);
        string edited = Mixed.ToJson().Replace("\n  \"nugget\": 0.3", "\n  \"nugget\": 0.5", StringComparison.Ordinal);

        Simulated.Equal(Map(Short with { Nugget = 0.5 }).Sd, Map(Mixed with { Nugget = 0.5 }).Sd, 0);
        Simulated.Equal(Map(Short with { Nugget = 0.5 }).Sd, Map(SpatialModel.FromJson(edited)).Sd, 0);
    }

    [Fact]
    public void ThirtySamplesGiveIntervalsThatHold()
    {
        var truth = new SpatialModel(Kernel.Exponential, 1, 25, 0.09);
        double held = Enumerable.Range(1, 30).Average(seed =>
        {
            Sites sites = Simulated.Uniform(90, seed);
            double[] field = truth.Simulate(sites, 1, seed)[0];
            Observations rows = Simulated.Observe(truth, sites, seed).Subset([.. Enumerable.Range(0, 30)]);
            SpatialModel model = SpatialModel.Fit(rows);
            Prediction map = model.Condition(rows).Predict(sites);
            Simulated.Equal(map.Sd, SpatialModel.FromJson(model.ToJson()).Condition(rows).Predict(sites).Sd, 0);
            return Enumerable.Range(30, 60).Average(i => map.Exceedance(i, field[i]) is > 0.05 and < 0.95 ? 1.0 : 0);
        });

        Assert.InRange(held, 0.84, 0.95);
    }
}
