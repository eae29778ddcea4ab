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
