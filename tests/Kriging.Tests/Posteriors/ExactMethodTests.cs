using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging.Tests;

/// <summary>The dense method against the textbook's equations, in each kind of space.</summary>
public class ExactMethodTests
{
    private readonly Random _random = new(7);

    [Theory]
    [InlineData(4, 1e-9)]
    [InlineData(40, 0.03)]
    public void AveragingAloneExplainsNothing(int side, double tolerance)
    {
        var model = new SpatialModel(Kernel.Exponential, 2, 20, 0.1) { Trend = new Trend { Mean = 0 } };
        Sites block = Simulated.Lattice(side);
        (double X, double Y)[] points = [.. block.X.ToArray().Zip(block.Y.ToArray())];
        double prior = points.Average(a => points.Average(b => 2 * Math.Exp(-double.Hypot(a.X - b.X, a.Y - b.Y) / 20)));
        Prediction Mean(double x) =>
            model.Condition(Simulated.Of([x], [50], [1]))
                .PredictMeans(block, [0, block.Count], Arrays.Filled(block.Count, 1.0 / block.Count));

        Assert.Equal(0, Mean(5000).Explained(0), tolerance);
        Assert.Equal(1 - (Math.Pow(Mean(50).Sd.Span[0], 2) / prior), Mean(50).Explained(0), tolerance);
    }

    [Theory]
    [InlineData(0.0, 8)]
    [InlineData(0.0, 60)]
    [InlineData(0.5, 30)]
    public void BlockSdsUnderATransformFollowTheirClosedForm(double power, double side)
    {
        // Far from the data the posterior is the prior: mean 20, variance 0.7. The nugget of 0.1 raises the expected reading.
        var model = new SpatialModel(Kernel.Exponential, 0.7, 20, 0.1) { BoxCox = power, Trend = new Trend { Mean = 20 } };
        var blocks = Support.Blocks(Simulated.Lattice(6, size: 3000), _ => (side, side), 4);
        (double X, double Y)[] points = [.. blocks.Points.X.ToArray().Zip(blocks.Points.Y.ToArray()).Take(16)];
        double Covariance(double c) => power == 0 ? Math.Exp(40.8) * (Math.Exp(c) - 1) : (121 * c) + (c * c / 8);
        double sd = Math.Sqrt(
            points.Average(a => points.Average(b => Covariance(0.7 * Math.Exp(-double.Hypot(a.X - b.X, a.Y - b.Y) / 20)))));

        Prediction means = blocks.Predict(model.Condition(Simulated.Of([-9000], [0], [1])), Execution.Default);

        Assert.All(means.Sd.ToArray(), actual => Assert.Equal(1, actual / sd, power == 0 ? 0.04 : 0.001));
    }

    [Fact]
    public void AModelInTheWrongUnitsForItsTransformIsRefused()
    {
        Observations rows = Simulated.Of(
            [.. Enumerable.Range(0, 12).Select(i => 10.0 * i)],
            new double[12],
            [.. Enumerable.Range(0, 12).Select(i => 100.0 + (50 * (i % 5)))]);

        Posterior posterior = (new SpatialModel(Kernel.Exponential, 130_000, 20, 1000) with { BoxCox = 0 }).Condition(rows);

        Assert.Contains("transformed values", Assert.Single(posterior.Warnings), StringComparison.Ordinal);
        Assert.Throws<InputException>(() => posterior.Predict(Simulated.Lattice(3)));
        Assert.Throws<InputException>(() => posterior.Simulate(Simulated.Lattice(3), 100, 1));
    }

    [Fact]
    public void SpaceTimeWithSeasonErrorsAndOverpassOffsets()
    {
        Sites sites = Simulated.Tracks(8, 12, 1, withTime: true), targets = Simulated.Uniform(15, 2).AtTime(345_630, TimeAxis.Calendar);
        var observations = new Observations(sites, Draw(sites.Count)) { Errors = Draw(sites.Count) };
        var model = new SpatialModel([new(Kernel.Exponential, 2, 30) { TimeRange = 4e5 }, new(Kernel.Gaussian, 1, 5) { TimeRange = 1e5 }])
        {
            Nugget = 0.1,
            OverpassVariance = 0.4,
            Trend = new Trend { Harmonics = 1 },
        };
        static double Phase(Sites at, int i) => 2 * Math.PI * at.Time.Span[i] / (365.2425 * 86400);
        static double Covariance(Sites a, int i, Sites b, int j)
        {
            (double distance, double lag) = (Textbook.Distance(a, i, b, j), a.Time.Span[i] - b.Time.Span[j]);
            return (2 * Math.Exp(-double.Hypot(distance / 30, lag / 4e5)))
                + Math.Exp(-Math.Pow(double.Hypot(distance / 5, lag / 1e5), 2) / 2);
        }

        Textbook.Matches(
            Textbook.Krige(
                observations, targets, Covariance,
                (i, j) => (i / 12 == j / 12 ? 0.4 : 0) + (i == j ? 0.1 + Math.Pow(observations.Errors.Span[i], 2) : 0),
                (at, i) => [1, Math.Cos(Phase(at, i)), Math.Sin(Phase(at, i))]),
            model.Condition(observations).Predict(targets),
            1e-6);
    }

    [Fact]
    public void TheSphereUsesChordsWithNoSeam()
    {
        Sites Globe(int count) =>
            new(
                Array.ConvertAll(Draw(count), u => (720 * u) - 180),
                Array.ConvertAll(Draw(count), u => (180 * u) - 90),
                CoordinateSystem.Wgs84);
        var observations = new Observations(Globe(80), Draw(80));
        var targets = new Sites(new[] { 180.0, -180, 0, 123, 540 }, new[] { 10.0, 10, 90, 90, -45 }, CoordinateSystem.Wgs84);
        static double Covariance(Sites a, int i, Sites b, int j)
        {
            static double Haversine(double degrees) => Math.Pow(double.SinPi(degrees / 360), 2);
            double half = Haversine(a.Y.Span[i] - b.Y.Span[j])
                + (double.CosPi(a.Y.Span[i] / 180) * double.CosPi(b.Y.Span[j] / 180) * Haversine(a.X.Span[i] - b.X.Span[j]));
            return Math.Exp(-2 * 6_371_008.8 * Math.Sqrt(half) / 3e6);
        }

        Prediction prediction = (new SpatialModel(Kernel.Exponential, 1, 3e6, 0.1) with { Crs = CoordinateSystem.Wgs84 })
            .Condition(observations)
            .Predict(targets);

        Textbook.Matches(Textbook.Krige(observations, targets, Covariance, (i, j) => i == j ? 0.1 : 0, (_, _) => [1]), prediction, 1e-7);
        Assert.Equal(prediction.Mean.Span[0], prediction.Mean.Span[1]);
        Assert.Equal(prediction.Mean.Span[2], prediction.Mean.Span[3]);
    }

    [Fact]
    public void HeightHasItsOwnRangeAndSlope()
    {
        Sites Cloud(int count) => new(Draw(count), Draw(count)) { Z = Draw(count) };
        (var observations, Sites targets) = (new Observations(Cloud(60), Draw(60)), Cloud(10));
        var model = new SpatialModel([new(Kernel.Exponential, 1, 0.7) { VerticalRange = 0.1 }]) { Trend = new Trend { Linear = true } };

        Textbook.Matches(
            Textbook.Krige(
                observations,
                targets,
                (a, i, b, j) => Math.Exp(-double.Hypot(Textbook.Distance(a, i, b, j) / 0.7, (a.Z.Span[i] - b.Z.Span[j]) / 0.1)),
                (_, _) => 0, (at, i) => [1, at.X.Span[i], at.Y.Span[i], at.Z.Span[i]]),
            model.Condition(observations).Predict(targets),
            1e-7);
    }

    [Fact]
    public void MergingRepeatedSitesChangesNothingEvenWhenTheirCovariatesDiffer()
    {
        Sites sites = Simulated.Uniform(20, 3).Subset([.. Enumerable.Range(0, 70).Select(i => i * i % 20)]).WithCovariate("c", Draw(70));
        Sites targets = Simulated.Uniform(20, 3).WithCovariate("c", Draw(20));
        var observations = new Observations(sites, Draw(70)) { Errors = Draw(70) };
        var model = new SpatialModel(Kernel.Exponential, 1, 30, 0.05) { Trend = new Trend { Covariates = ["c"] } };

        Textbook.Matches(
            Textbook.Krige(
                observations, targets, (a, i, b, j) => Math.Exp(-Textbook.Distance(a, i, b, j) / 30),
                (i, j) => i == j ? 0.05 + Math.Pow(observations.Errors.Span[i], 2) : 0, (at, i) => [1, at.Covariates["c"].Span[i]]),
            model.Condition(observations).Predict(targets),
            1e-7);
    }

    [Theory]
    [InlineData(KrigingMethod.Exact)]
    [InlineData(KrigingMethod.Sparse)]
    public void SumsAndRealisationsHaveTheDenseCovariance(KrigingMethod method)
    {
        var model = new SpatialModel(Kernel.Matern32, 1, 25, 0.3) { Trend = new Trend { Linear = true } };
        Observations observations = Simulated.Observe(model, Simulated.Tracks(3, 130, 4), 4);
        Sites targets = Simulated.Lattice(7);
        static double Covariance(Sites a, int i, Sites b, int j) =>
            Math.Sqrt(3) * Textbook.Distance(a, i, b, j) / 25 is var x ? (1 + x) * Math.Exp(-x) : 0;
        (Vector<double> mean, Matrix<double> covariance) =
            Textbook.Krige(observations, targets, Covariance, (i, j) => i == j ? 0.3 : 0, (at, i) => [1, at.X.Span[i], at.Y.Span[i]]);
        Posterior posterior = model.Condition(observations, Simulated.Method(method));

        double[] weights = Draw(49);
        Prediction sums = posterior.PredictMeans(targets, [0, 1, 20, 49], weights);
        static int SumOf(int point) => point switch { < 1 => 0, < 20 => 1, _ => 2 };
        Matrix<double> summing = Matrix<double>.Build.Dense(3, 49, (sum, i) => sum == SumOf(i) ? weights[i] : 0);
        Textbook.Matches(
            (summing * mean, summing * covariance * summing.Transpose()),
            sums,
            method == KrigingMethod.Exact ? 1e-7 : 0.02 * sums.Sd.Span[2]);

        // Whitened by the exact posterior, 2,000 realisations are standard normal: means within 1/√2000 and covariances likewise.
        const int count = 2000;
        Matrix<double> draws = Matrix<double>.Build.DenseOfColumnArrays(posterior.Simulate(targets, count, seed: 1));
        Matrix<double> white = covariance.Cholesky().Factor.Solve(draws.MapIndexed((i, _, value) => value - mean[i], Zeros.Include));
        Matrix<double> errors = (white.TransposeAndMultiply(white) / count) - Matrix<double>.Build.DenseIdentity(49);
        Assert.InRange(white.RowSums().L2Norm() / Math.Sqrt(49 * count), 0.7, 1.3);
        Assert.InRange(errors.FrobeniusNorm() / Math.Sqrt(49.0 * 50 / count), 0.9, 1.1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.5)]
    public void TransformedResultsAreThoseOfTheRealisations(double power)
    {
        var model = new SpatialModel(Kernel.Exponential, 0.5, 30, 0.05) { BoxCox = power };
        Sites targets = Simulated.Uniform(4, 6);
        Posterior posterior = model.Condition(new Observations(Simulated.Uniform(25, 5), Array.ConvertAll(Draw(25), u => 3 * u * u)));

        Prediction prediction = posterior.Predict(targets), average = posterior.PredictMeans(targets, [0, 4], [0.25, 0.25, 0.25, 0.25]);
        double[][] draws = posterior.Simulate(targets, 40_000, seed: 2);

        static void SameMoments(double[] values, Prediction predicted, int i, double tolerance)
        {
            double mean = values.Average();
            Assert.Equal(1, predicted.Mean.Span[i] / mean, 0.015);
            Assert.Equal(1, predicted.Sd.Span[i] / Math.Sqrt(values.Average(value => (value - mean) * (value - mean))), tolerance);
        }

        SameMoments([.. draws.Select(draw => draw.Average())], average, 0, 0.12);
        for (int i = 0; i < 4; i++)
        {
            double[] values = [.. draws.Select(draw => draw[i])];
            SameMoments(values, prediction, i, 0.03);
            Assert.Equal(0.9, values.Count(value => value < prediction.Quantile(i, 0.9)) / 40_000.0, 0.007);
            Assert.Equal(prediction.Exceedance(i, 1), values.Count(value => value > 1) / 40_000.0, 0.01);
        }
    }

    private double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => _random.NextDouble())];
}
