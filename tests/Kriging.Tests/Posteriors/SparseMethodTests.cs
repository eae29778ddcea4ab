using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging.Tests;

/// <summary>The sparse method against the dense one, on simulated values.</summary>
public class SparseMethodTests
{
    private static readonly KrigingOptions Sparse = Simulated.Method(KrigingMethod.Sparse), Exact = Simulated.Method(KrigingMethod.Exact);

    [Theory]
    [InlineData("exponential", 30, 0.3)]
    [InlineData("exponential", 10, 0.01)]
    [InlineData("exponential", 30, 0)]
    [InlineData("matern32", 20, 3)]
    [InlineData("matern32", 20, 0.01)]
    [InlineData("matern32", 20, 0)]
    [InlineData("matern52", 30, 0.1)]
    [InlineData("matern52", 8, 0)]
    [InlineData("matern:0.8", 30, 0.1)]
    [InlineData("gaussian", 10, 0.1)]
    [InlineData("spherical", 30, 0.1)]
    public void TracksWithAnyKernelAndNoise(string kernel, double range, double nugget) =>
        Compare(new SpatialModel(Kernel.Parse(kernel), 1, range, nugget), Simulated.Tracks(5, 400, 1), Simulated.Lattice(35));

    [Theory]
    [InlineData("matern32", 1000, 0.1)]
    [InlineData("matern52", 1000, 0.1)]
    [InlineData("gaussian", 20, 0.01)]
    public void SmoothFieldsThatAverageManyNoisyPoints(string kernel, double range, double nugget) =>
        Compare(new SpatialModel(Kernel.Parse(kernel), 1, range, nugget), Simulated.Uniform(2000, 9), Simulated.Lattice(25));

    [Fact]
    public void ASmoothFieldWithNoNoise() =>
        Compare(new SpatialModel(Kernel.Matern52, 1, 15), Simulated.Uniform(2000, 9), Simulated.Lattice(40));

    [Fact]
    public void AnUnstableIncompleteFactorIsReplacedAndTargetsOnSitesStayFreeOfNoise()
    {
        var model = new SpatialModel(Kernel.Gaussian, 1, 15, 1e-3);
        Sites sites = Simulated.Uniform(3000, 1);

        Assert.False(model.Condition(new Observations(sites, new double[3000]), Sparse).Central.First.Field.SitesAreField);
        Compare(model, sites, sites.Subset(Arrays.Indices(300)));
    }

    [Fact]
    public void NestedSpaceTimeWithOverpassOffsets() => Compare(
        new SpatialModel([new(Kernel.Exponential, 0.5, 4) { TimeRange = 5e4 }, new(Kernel.Exponential, 1, 80) { TimeRange = 1e6 }])
        {
            Nugget = 0.3,
            OverpassVariance = 0.2,
            Trend = new Trend { Linear = true, LinearInTime = true },
        },
        Simulated.Tracks(10, 200, 2, withTime: true),
        Simulated.Lattice(35).AtTime(8e5, TimeAxis.Calendar));

    [Fact]
    public void ExactDataEstimateTheTrendFromCoarseSites() => Compare(
        new SpatialModel(Kernel.Exponential, 1, 15) { Trend = new Trend { Linear = true } },
        Simulated.Uniform(5500, 3),
        Simulated.Lattice(15, size: 150));

    [Fact]
    public void ExactAndNoisyRowsMix()
    {
        var model = new SpatialModel(Kernel.Matern32, 1, 15);
        Observations exact = Simulated.Observe(model, Simulated.Uniform(800, 4), 4);
        var mixed = new Observations(exact.Sites, exact.Values) { Errors = Enumerable.Range(0, 800).Select(i => i % 3 * 0.4).ToArray() };

        Assert.InRange(
            Simulated.Errors(
                model.Condition(mixed, Sparse).Predict(Simulated.Lattice(20)),
                model.Condition(mixed, Exact).Predict(Simulated.Lattice(20))).Mean,
            0,
            0.07);
        Assert.Equal(exact.Values.Span[3], model.Condition(mixed, Sparse).Predict(exact.Sites.Subset([3])).Mean.Span[0], 1e-6);
    }

    [Fact]
    public void RegionMeansIncludeTheCorrelationOfTheirCells()
    {
        var model = new SpatialModel(Kernel.Exponential, 1, 20, 0.2);
        Observations observations = Simulated.Observe(model, Simulated.Tracks(4, 300, 5), 5);
        int[] starts = [0, 16, 200, 1000, 3600];
        double[] weights =
            [.. starts.Zip(starts.Skip(1)).SelectMany(sum => Enumerable.Repeat(1.0 / (sum.Second - sum.First), sum.Second - sum.First))];

        Prediction sparse = model.Condition(observations, Sparse).PredictMeans(Simulated.Lattice(60), starts, weights);
        Prediction exact = model.Condition(observations, Exact).PredictMeans(Simulated.Lattice(60), starts, weights);

        Assert.All(Enumerable.Range(0, 4), i =>
        {
            Assert.Equal(exact.Mean.Span[i], sparse.Mean.Span[i], 0.1 * exact.Sd.Span[i]);
            Assert.Equal(1, sparse.Sd.Span[i] / exact.Sd.Span[i], 0.05);
        });
    }

    [Fact]
    public void NinetyPercentIntervalsCoverNinetyPercent()
    {
        var model = new SpatialModel(Kernel.Matern32, 1, 8, 0.3);
        (Sites sites, Sites targets) = (Simulated.Tracks(4, 100, 6), Simulated.Lattice(15));
        var both = new Sites((double[])[.. sites.X.Span, .. targets.X.Span], (double[])[.. sites.Y.Span, .. targets.Y.Span]);
        var random = new Random(6);
        static double Covariance(Sites at, int i, int j) =>
            Math.Sqrt(3) * Textbook.Distance(at, i, at, j) / 8 is var x ? (1 + x) * Math.Exp(-x) : 0;
        var dense = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.Dense(both.Count, both.Count, (i, j) => Covariance(both, i, j));
        var root = dense.Cholesky().Factor;

        double coverage = Enumerable.Range(0, 150).Average(_ =>
        {
            double[] field =
                [.. root * MathNet.Numerics.LinearAlgebra.Vector<double>.Build.Dense(both.Count, _ => Normal.Sample(random, 0, 1))];
            var observations =
                new Observations(sites, Array.ConvertAll(field[..sites.Count], value => 5 + Normal.Sample(random, value, Math.Sqrt(0.3))));
            Prediction prediction = model.Condition(observations, Sparse).Predict(targets);
            return field[sites.Count..].Select((value, i) =>
                5 + value > prediction.Quantile(i, 0.05) && 5 + value < prediction.Quantile(i, 0.95) ? 1.0 : 0).Average();
        });

        Assert.InRange(coverage, 0.89, 0.91);
    }

    [Fact]
    public void AnyThreadCountGivesTheSameBits()
    {
        var model = new SpatialModel(Kernel.Exponential, 1, 10, 0.2);
        Observations observations = Simulated.Observe(model, Simulated.Uniform(12_000, 7), 7);
        double[] Run(int threads)
        {
            var execution = new Execution { Threads = threads };
            Posterior posterior = model.Condition(observations, new KrigingOptions { Neighbors = 12 }, execution);
            Prediction prediction = posterior.Predict(Simulated.Lattice(90), execution);
            return [.. prediction.Mean.Span, .. prediction.Sd.Span, .. posterior.Simulate(Simulated.Lattice(20), 5, 1, execution)[4]];
        }

        Assert.Equal(Run(1), Run(3));
    }

    [Fact]
    public void CancellationStopsTheWork()
    {
        var execution = new Execution { Cancellation = new CancellationToken(canceled: true) };
        Observations observations = new(Simulated.Uniform(100, 8), new double[100]);

        Assert.Throws<OperationCanceledException>(() =>
            new SpatialModel(Kernel.Exponential, 1, 10).Condition(observations, Sparse, execution));
    }

    private static void Compare(SpatialModel model, Sites sites, Sites targets)
    {
        Observations observations = Simulated.Observe(model, sites, 11);

        (double mean, double sd) =
            Simulated.Errors(model.Condition(observations, Sparse).Predict(targets), model.Condition(observations, Exact).Predict(targets));

        Assert.InRange(mean, 0, 0.07);
        Assert.InRange(sd, 0, 0.05);
    }
}
