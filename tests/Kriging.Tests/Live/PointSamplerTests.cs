using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class PointSamplerTests(Xunit.Abstractions.ITestOutputHelper output)
{
    [Theory]
    [InlineData(100, false, 0.1)]
    [InlineData(1200, false, 0)]
    [InlineData(1200, false, 0.3)]
    [InlineData(1200, true, 0.3)]
    public void QueriesFromManyThreadsMatchExactKriging(int count, bool tracks, double nugget)
    {
        var model = new SpatialModel(Kernel.Matern32, 2, 15, nugget) { Trend = new Trend { Linear = true } };
        Observations observations = Simulated.Observe(model, tracks ? Simulated.Tracks(4, count / 4, 1) : Simulated.Uniform(count, 1), 2);
        Sites points = Simulated.Lattice(18, size: 110);
        PointSampler sampler = model.Condition(observations).CreateSampler();

        var answers = new (double Mean, double Sd)[points.Count];
        Parallel.For(0, points.Count, new ParallelOptions { MaxDegreeOfParallelism = 6 }, i => answers[i] = sampler.At(points.X.Span[i], points.Y.Span[i]));
        Prediction serial = sampler.Predict(points);
        Simulated.Equal(serial.Mean, answers.Select(answer => answer.Mean).ToArray(), 1e-12);
        Simulated.Equal(serial.Sd, answers.Select(answer => answer.Sd).ToArray(), 1e-12);

        Posterior exact = model.Condition(observations, Simulated.Method(KrigingMethod.Exact));
        (double meanError, double sdError) = Simulated.Errors(serial, exact.Predict(points));
        output.WriteLine($"mean {meanError:F4} sd {sdError:F4}");
        Assert.True(meanError < 0.06 && sdError < 0.02, $"{meanError} {sdError}");

        Sites onSites = observations.Sites.Subset([3, 50]);
        Simulated.Equal(exact.Predict(onSites).Mean, sampler.Predict(onSites).Mean, 0.01);
        Simulated.Equal(exact.Predict(onSites).Sd, sampler.Predict(onSites).Sd, 0.01);
    }

    [Fact]
    public void AQueryInDegreesHonoursTimeOverpassesAndTheTransform()
    {
        var model = new SpatialModel([new CovarianceStructure(Kernel.Exponential, 0.3, 200_000) { TimeRange = 400_000 }])
        {
            Crs = CoordinateSystem.FromEpsg(32617),
            Nugget = 0.05,
            OverpassVariance = 0.05,
            BoxCox = 0,
        };
        static Sites InDegrees(Sites sites) => new(
            sites.X.ToArray().Select(x => (x / 20) - 83).ToArray(), sites.Y.ToArray().Select(y => (y / 20) + 36).ToArray(), CoordinateSystem.Wgs84)
        { Time = sites.Time };
        Sites soundings = InDegrees(Simulated.Tracks(5, 150, 1, withTime: true)), points = InDegrees(Simulated.Lattice(8));
        Posterior posterior = model.Condition(new Observations(soundings, model.Simulate(soundings, 1, 2)[0]));
        Sites now = points.AtTime(posterior.Observations.Sites.MiddleTime, TimeAxis.Calendar);
        Prediction exact = posterior.Predict(now);
        PointSampler sampler = posterior.CreateSampler();
        Prediction sampled = sampler.Predict(now);
        Assert.Equal((sampled.Mean.Span[9], sampled.Sd.Span[9]), sampler.At(points.X.Span[9], points.Y.Span[9]));

        (double meanError, double sdError) = Simulated.Errors(sampled, exact);
        double mapError = Simulated.Errors(model.Condition(posterior.Observations, Simulated.Method(KrigingMethod.Sparse)).Predict(now), exact).Mean;
        Assert.True(meanError < Math.Max(0.06, mapError) && sdError < 0.02, $"{meanError} {sdError}, and {mapError} for a map");
    }

    [Fact]
    public void AQueryAllocatesNoMoreForMoreObservations()
    {
        static long Bytes(int count)
        {
            var model = new SpatialModel(Kernel.Exponential, 1, 15, 0.1);
            PointSampler sampler = model.Condition(Simulated.Observe(model, Simulated.Uniform(count, 1), 2)).CreateSampler();
            sampler.At(50, 50);
            long before = GC.GetAllocatedBytesForCurrentThread();
            sampler.At(50, 50);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.InRange(Bytes(12_000), 0, Bytes(600) + 256);
    }
}
