using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging.Tests;

/// <summary>Counts, cases, limits and directions, against brute-force integrals and their simulated truth.</summary>
public class FamilyTests
{
    private static readonly SpatialModel Field = new(Kernel.Exponential, 1, 20) { Trend = new() { Mean = 0 } };

    public static TheoryData<string> Kinds => ["poisson", "binomial", "binary", "limits", "floor"];

    /// <summary>Weights of draws from the prior are the posterior itself, whatever the likelihood.</summary>
    [Theory]
    [MemberData(nameof(Kinds))]
    public void AFewRowsGiveThePosteriorThatWeightedPriorDrawsDo(string kind)
    {
        Sites sites = Simulated.Uniform(9, 1, 30);
        double[][] draws = Field.Simulate(sites, 150_000, 1, Simulated.Method(KrigingMethod.Exact));
        (SpatialModel model, Observations rows, Func<int, double, double> likelihood) =
            Observe(kind, sites.Subset(Arrays.Indices(6)), draws[0], 1);
        double[] weights =
            Array.ConvertAll(draws, draw => Enumerable.Range(0, 6).Aggregate(1.0, (product, row) => product * likelihood(row, draw[row])));
        double Expect(Func<double[], double> of) => draws.Zip(weights, (draw, weight) => weight * of(draw)).Sum() / weights.Sum();

        Posterior posterior = model.Condition(rows);
        (Prediction latent, Prediction own) = (posterior.Latent.Predict(sites), posterior.Predict(sites));

        for (int i = 6; i < 9; i++)
        {
            double mean = Expect(draw => draw[i]), sd = Math.Sqrt(Expect(draw => Math.Pow(draw[i] - mean, 2)));
            Assert.Equal(mean, latent.Mean.Span[i], 0.04 * sd);
            Assert.Equal(sd, latent.Sd.Span[i], 0.04 * sd);
            double[] noise = Array.ConvertAll(Scores.NormalScores(10), score => kind == "floor" ? score * Math.Sqrt(model.Nugget) : 0);
            Assert.Equal(Expect(draw => noise.Average(error => model.Transform.Back(draw[i] + error))), own.Mean.Span[i], 0.05 * own.Sd.Span[i]);
        }

        Assert.Equal(
            Math.Log(weights.Average()),
            Simulated.Likelihood(model, rows).Evaluate(model, [], Execution.Default)!.LogLikelihood,
            0.05);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AFitGivesCalibratedMapsAndScores(string kind)
    {
        Sites sites = Simulated.Uniform(1100, 2);
        double[] field = Field.Simulate(sites, 1, 2)[0];
        (SpatialModel truth, Observations all, _) = Observe(kind, sites, field, 2);
        (Observations rows, Observations test) = (all.Subset(Arrays.Indices(500)), all.Subset(Arrays.Indices(600, 500)));

        SpatialModel model = SpatialModel.Fit(
            rows,
            new()
            {
                Structures = [new()],
                Anisotropy = (0, 1),
                Likelihood = truth.Likelihood,
                CensorBelow = truth.CensorBelow,
                NoTransform = true,
            });
        Posterior posterior = SpatialModel.FromJson(model.ToJson()).Condition(rows);
        (Scores fitted, Scores best) = (HoldOut.Test(posterior, test).Scores, HoldOut.Test(truth.Condition(rows), test).Scores);

        Assert.InRange(fitted.LogScore - best.LogScore, -0.02, 0.03);
        Assert.Equal(0.9, fitted.Coverage(0.9), 0.04);
        Assert.Equal(0.5, HoldOut.LeaveOneOut(model, rows).Scores.Coverage(0.5), 0.06);
        Assert.Equal(kind is "binomial" or "binary" or "floor", fitted.Brier is not null);
        Assert.InRange(
            Simulated.Rmse(posterior.Latent.Predict(test.Sites), field[500..]),
            0,
            1.15 * Simulated.Rmse(truth.Condition(rows).Latent.Predict(test.Sites), field[500..]));
    }

    [Theory]
    [InlineData("poisson")]
    [InlineData("binomial")]
    public void BlockMeansAreThoseOfTheRealisations(string kind)
    {
        (Sites sites, Sites block) = (Simulated.Uniform(40, 3), Simulated.Lattice(4, 30));
        (SpatialModel model, Observations rows, _) = Observe(kind, sites, Field.Simulate(sites, 1, 3)[0], 3);
        Posterior posterior = model.Condition(rows);

        double[] means = [.. posterior.Simulate(block, 8000, 3).Select(draw => draw.Average()).Order()];
        Prediction mean = posterior.PredictMeans(block, [0, 16], Arrays.Filled(16, 1.0 / 16));

        Assert.Equal(means.Average(), mean.Mean.Span[0], 0.04 * mean.Sd.Span[0]);
        Assert.Equal(means[400], mean.Quantile(0, 0.05), 0.15 * mean.Sd.Span[0]);
        Assert.Equal(means[7600], mean.Quantile(0, 0.95), 0.15 * mean.Sd.Span[0]);
    }

    [Fact]
    public void TheScoresOfACountAreThoseOfItsOwnDistribution()
    {
        // With a field that is all but known, a new count is plainly Poisson.
        var model = new SpatialModel(Kernel.Exponential, 1e-8, 1)
        {
            Likelihood = Likelihood.Poisson,
            Trend = new() { Mean = Math.Log(1.5) },
        };
        var rows = new Observations(Simulated.Uniform(40, 4), Arrays.Filled(40, 5)) { Exposures = Arrays.Filled(40, 2) };

        HoldOut held = HoldOut.Test(model.Condition(rows), rows);

        Simulated.Equal(
            new[] { 2.5, 1.5, Math.Sqrt(3) / 2 },
            new[] { held.Observed.Values.Span[0], held.Predicted.Mean.Span[0], held.Predicted.Sd.Span[0] },
            1e-4);
        Assert.Equal(-Poisson.PMFLn(3, 5), held.Scores.LogScore, 1e-3);
        Assert.Equal(Enumerable.Range(0, 40).Sum(k => Math.Pow(Poisson.CDF(3, k) - (k >= 5 ? 1 : 0), 2)) / 2, held.Scores.Crps, 0.01);
    }

    [Fact]
    public void SharesStayBetweenTheirBoundsEvenWhereRowsTouchThem()
    {
        Observations logits = Simulated.Observe(Field with { Nugget = 0.02 }, Simulated.Uniform(150, 5), 5);
        var rows = new Observations(
            logits.Sites,
            Array.ConvertAll(logits.Values.ToArray(), logit => Math.Round(100 / (1 + Math.Exp(-4 * logit)))));

        Posterior posterior = SpatialModel.Fit(rows, new() { Bounds = (0, 100) }).Condition(rows);
        Prediction map = posterior.Predict(Simulated.Lattice(12));

        Assert.Contains(rows.Values.ToArray(), value => value is 0 or 100);
        Assert.All(Enumerable.Range(0, map.Count), i => Assert.True(map.Quantile(i, 0.01) >= 0 && map.Quantile(i, 0.99) <= 100));
        Assert.InRange(Simulated.Rmse(posterior.Predict(rows.Sites), rows.Values.ToArray()), 0, 12);
    }

    [Theory]
    [InlineData(360)]
    [InlineData(180)]
    public void DirectionsDoNotDependOnWhereTheCompassStarts(double period)
    {
        Observations field = Simulated.Observe(Field with { Nugget = 0.02 }, Simulated.Uniform(120, 6), 6);
        Sites targets = Simulated.Lattice(6);
        Observations Turned(double by) =>
            new(field.Sites, Array.ConvertAll(field.Values.ToArray(), value => Angles.Wrap((period / 20 * value) + by, period)));
        Posterior Condition(Observations rows, double? circular) => SpatialModel.Fit(rows, new() { Circular = circular }).Condition(rows);

        (Posterior north, Prediction plain) = (Condition(Turned(0), period), Condition(Turned(period / 2), null).Predict(targets));
        Prediction wrapped = north.Predict(targets);

        for (int i = 0; i < targets.Count; i++)
        {
            Assert.InRange(wrapped.Mean.Span[i], 0, period);
            Assert.Equal(0, Math.IEEERemainder(wrapped.Mean.Span[i] + (period / 2) - plain.Mean.Span[i], period), 0.3 * plain.Sd.Span[i]);
            Assert.Equal(1, wrapped.Sd.Span[i] / plain.Sd.Span[i], 0.2);
        }

        Assert.InRange(HoldOut.LeaveOneOut(north.Model, Turned(0)).Scores.Rmse, 0, period / 25);
        Assert.All(
            north.Simulate(targets, 3, 1).SelectMany(draw => draw),
            angle => Assert.InRange(Math.Abs(Math.IEEERemainder(angle, period)), 0, period / 3));
    }

    [Theory]
    [InlineData(Likelihood.Poisson, -1, 1, "observation 1 has the count -1")]
    [InlineData(Likelihood.Poisson, 1.5, 1, "observation 1 has the count 1.5")]
    [InlineData(Likelihood.Poisson, 1, 0, "observation 1 has an exposure of 0")]
    [InlineData(Likelihood.Poisson, 0, 1, "Every count is zero")]
    [InlineData(Likelihood.Binomial, 4, 3, "observation 1 has more cases (4) than trials (3)")]
    [InlineData(Likelihood.Binomial, 1, 2.5, "observation 1 has 2.5 trials")]
    public void ImpossibleCountsAreNamed(Likelihood likelihood, double count, double size, string message)
    {
        double[] sizes = [1, size, 1, 1];
        var rows = new Observations(Simulated.Uniform(4, 7), new[] { 0, count, 0, 0 })
        {
            Exposures = likelihood == Likelihood.Poisson ? sizes : default,
            Trials = likelihood == Likelihood.Binomial ? sizes : default,
        };

        Assert.Contains(message, Assert.Throws<InputException>(() => SpatialModel.Fit(rows, new() { Likelihood = likelihood })).Message);
        Assert.Contains(
            message,
            Assert.Throws<InputException>(() => (Field with { Likelihood = likelihood, Trend = Trend.Constant }).Condition(rows)).Message);
    }

    [Fact]
    public void RowsThatAreAllCensoredAreRefused() => Assert.Contains(
        "Every row is censored",
        Assert.Throws<InputException>(() =>
            SpatialModel.Fit(new Observations(Simulated.Uniform(9, 8), Arrays.Filled(9, 0.5)) { Below = Arrays.Filled(9, 1) })).Message);

    /// <summary>The true model, rows of a kind from some field, and each row's likelihood given the field there.</summary>
    private static (SpatialModel Model, Observations Rows, Func<int, double, double> Likelihood) Observe(
        string kind, Sites sites, double[] field, int seed)
    {
        const double noise = 0.6;
        var random = new Random(seed);
        double[] Each(Func<int, double> of) => [.. Enumerable.Range(0, sites.Count).Select(of)];
        static double Logistic(double logit) => 1 / (1 + Math.Exp(-logit));
        double[] sizes = Each(_ => kind == "binary" ? 1 : random.Next(1, 5)), read = Each(row => Normal.Sample(random, field[row], noise));
        double[] counts = Each(row =>
            kind == "poisson"
                ? Poisson.Sample(random, sizes[row] * Math.Exp(field[row]))
                : Binomial.Sample(random, Logistic(field[row]), (int)sizes[row]));
        double low = read.Order().ElementAt(read.Length / 2);
        double high = kind == "floor" ? double.PositiveInfinity : read.Order().ElementAt(read.Length * 7 / 8);
        double Censored(int row, double at) => read[row] switch
        {
            double value when value <= low => Normal.CDF(at, noise, low),
            double value when value >= high => 1 - Normal.CDF(at, noise, high),
            double value => Normal.PDF(at, noise, value),
        };

        var clipped = new Observations(sites, Each(row => Math.Clamp(read[row], low, high)));
        return kind switch
        {
            "poisson" => (
                Field with { Likelihood = Likelihood.Poisson },
                new(sites, counts) { Exposures = sizes },
                (row, at) => Poisson.PMF(sizes[row] * Math.Exp(at), (int)counts[row])),
            "floor" => (Field with { Nugget = noise * noise, CensorBelow = low }, clipped, Censored),
            "limits" => (
                Field with { Nugget = noise * noise },
                new(sites, clipped.Values)
                {
                    Below = Each(row => read[row] <= low ? low : double.NaN),
                    Above = Each(row => read[row] >= high ? high : double.NaN),
                },
                Censored),
            _ => (
                Field with { Likelihood = Likelihood.Binomial },
                new(sites, counts) { Trials = sizes },
                (row, at) => Binomial.PMF(Logistic(at), (int)sizes[row], (int)counts[row])),
        };
    }
}
