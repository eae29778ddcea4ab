using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>The sparse method's estimate of its own error, and what it does about it, on simulated values.</summary>
public class SelfCheckTests
{
    private static readonly Sites Targets = Simulated.Uniform(300, 2);

    [Fact]
    public void TooFewNeighboursAreReportedAndNotRaised()
    {
        (Moments sparse, double error) =
            Compare(new SpatialModel(Kernel.Matern32, 1, 20, 0.05), 1500, new() { Method = KrigingMethod.Sparse, Neighbors = 4 });

        Assert.InRange(error, 0.12, 1);
        Assert.InRange(sparse.Accuracy!.Value / error, 0.7, 1.4);
        Assert.Equal("poor-accuracy", Assert.Single(sparse.Notices).Code);
    }

    [Theory]
    [InlineData("spherical", 18, 1e-3)]
    [InlineData("spherical", 18, 0)]
    [InlineData("gaussian", 7, 1e-4)]
    public void KernelsThatScreenBadlyAreMendedUnasked(string kernel, double range, double nugget)
    {
        var model = new SpatialModel(Kernel.Parse(kernel), 1, range, nugget);

        (Moments sparse, double error) = Compare(model, 1500, Simulated.Method(KrigingMethod.Sparse));

        Assert.InRange(Compare(model, 1500, new() { Method = KrigingMethod.Sparse, Neighbors = 30 }).Error, 0.07, 1);
        Assert.InRange(error, 0, 0.06);
        Assert.InRange(sparse.Accuracy!.Value, 0, 0.06);
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(0)]
    public void ALargeJobIsJudgedFromAFewTargets(double nugget)
    {
        var model = new SpatialModel(Kernel.Matern32, 1, 10, nugget);
        var data = new StandardizedData(model, Simulated.Observe(model, Simulated.Uniform(8000, 1), 1));
        Moments Krige(int neighbors) =>
            new GaussianPosterior(data, new() { Neighbors = neighbors }, Execution.Default).Predict(Targets, Execution.Default);

        (Moments crude, Moments fine) = (Krige(6), Krige(40));

        Assert.InRange(fine.Accuracy!.Value, 0, 0.04);
        Assert.InRange(crude.Accuracy!.Value / RandomJob.Errors(crude, fine).Mean, 0.5, 2);
    }

    [Fact]
    public void SkippingBlocksBeyondTheRangeLosesNothing()
    {
        var data = new StandardizedData(
            new SpatialModel(Kernel.Spherical, 1, 6), new Observations(Simulated.Uniform(3000, 1), new double[3000]));
        (Sites points, double[] weights) = (Simulated.Uniform(2500, 2), Simulated.Uniform(3000, 3).X.ToArray());
        var product = new KernelProduct(
            new MergedData(data, data.Noise, []).Problem, Arrays.Indices(3000), data.Space.Embed(points), null, Execution.Default);
        static double Spherical(double r) => r < 1 ? 1 - (1.5 * r) + (0.5 * r * r * r) : 0;

        double[] sums = product.Times(weights, Execution.Default);

        Assert.True(product.CostsAtMost(3000 * 2500 / 2));
        Assert.All(Enumerable.Range(0, 200), point => Assert.Equal(
            weights.Select(
                (weight, site) => weight * Spherical(Textbook.Distance(data.Sites, site, points, point) / 6)).Sum(), sums[point], 1e-8));
    }

    [Fact]
    public void TheAutomaticMethodTurnsToDenseAlgebraRatherThanToManyNeighbours()
    {
        (Moments automatic, double error) = Compare(new SpatialModel(Kernel.Gaussian, 1, 5, 1e-6), 2100, new());

        Assert.Equal((null, 0), (automatic.Accuracy, error));
    }

    [Fact]
    public void DenseAlgebraHasNoErrorToReport() =>
        Assert.Null(Compare(new SpatialModel(Kernel.Matern32, 1, 20, 0.05), 100, new()).Sparse.Accuracy);

    private static (Moments Sparse, double Error) Compare(SpatialModel model, int rows, KrigingOptions options)
    {
        Sites sites = Simulated.Uniform(rows, 1);
        double[] field = model.Simulate(sites, 1, 1, Simulated.Method(KrigingMethod.Exact))[0];
        double[] values = [.. field.Select((value, row) => value + (Math.Sqrt(model.Nugget) * new CounterRandom(2).Normal(row)))];
        var data = new StandardizedData(model, new Observations(sites, values));
        Moments Krige(KrigingOptions how) => new GaussianPosterior(data, how, Execution.Default).Predict(Targets, Execution.Default);
        Moments sparse = Krige(options);
        return (sparse, RandomJob.Errors(sparse, Krige(Simulated.Method(KrigingMethod.Exact))).Mean);
    }
}
