using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>Live maps whose sensors change, against an exact posterior of the sensors as they then are.</summary>
public class MovingSensorTests(Xunit.Abstractions.ITestOutputHelper output)
{
    private static readonly SpatialModel Plain = new(Kernel.Matern32, 1, 25, 0.05);

    [Theory]
    [InlineData("plain", 1e-3)]
    [InlineData("linear trend", 1e-3)]
    [InlineData("log", 1e-3)]
    [InlineData("sphere", 1e-3)]
    [InlineData("projected", 1e-3)]
    [InlineData("nested in time", 1e-3)]
    [InlineData("instruments", 1e-3)]
    [InlineData("two variables", 1e-3)]
    [InlineData("local sd", 1e-3)]
    [InlineData("no nugget", 0.01)]
    [InlineData("counts", 0.02)]
    [InlineData("floor", 0.02)]
    [InlineData("detection limit", 0.02)]
    [InlineData("heavy tails", 0.02)]
    public void RandomChangesAtRandomMomentsEndInThePosteriorsMap(string kind, double tolerance)
    {
        (SpatialModel model, Observations sensors, Sites targets) = Case(kind, 40);
        foreach (KrigingMethod method in (KrigingMethod[])[KrigingMethod.Auto, KrigingMethod.Sparse])
        {
            (float[] mean, float[] sd, var random) = (new float[targets.Count], new float[targets.Count], new Random(kind.Length));
            using var map = new LiveMap(model, sensors, targets, mean, sd, Simulated.Method(method));
            for (int change = 1; change <= 40; change++)
            {
                Change(map, random, targets);
                for (int steps = random.Next(4); steps > 0; steps--)
                {
                    map.Step(TimeSpan.Zero);
                }

                if (change % 20 == 0)
                {
                    map.Complete();
                    Prediction exact = model.Condition(map.GetSensors()).Predict(targets);
                    double off = Off(exact, i => mean[i], i => sd[i]);
                    Assert.True(off < (method == KrigingMethod.Auto ? tolerance : 0.07), $"{method}: {off}");
                }
            }
        }
    }

    [Theory]
    [InlineData("plain", KrigingMethod.Auto, 1e-3)]
    [InlineData("log", KrigingMethod.Auto, 1e-3)]
    [InlineData("sphere", KrigingMethod.Auto, 1e-3)]
    [InlineData("projected", KrigingMethod.Auto, 1e-3)]
    [InlineData("local sd", KrigingMethod.Auto, 1e-3)]
    [InlineData("heavy tails", KrigingMethod.Auto, 0.02)]
    [InlineData("linear trend", KrigingMethod.Sparse, 0.07)]
    public void QueriesGiveThePosteriorAndItsGradient(string kind, KrigingMethod method, double tolerance)
    {
        (SpatialModel model, Observations sensors, Sites points) = Case(kind, 200);
        using var map = new LiveMap(model, sensors, points.Subset([0]), new float[1], options: Simulated.Method(method));
        double[][] spans = [.. Enumerable.Range(0, 5).Select(_ => new double[points.Count])];
        long allocated = long.MaxValue;
        for (int frame = 0; frame < 3; frame++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            map.Move(3, points.X.Span[frame], points.Y.Span[7]);
            map.Sample(points.X.Span, points.Y.Span, spans[4]);
            map.Sample(points.X.Span, points.Y.Span, spans[0], spans[1], spans[2], spans[3]);
            allocated = Math.Min(allocated, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Posterior posterior = model.Condition(map.GetSensors());
        Assert.Equal(kind is "local sd" or "heavy tails", allocated > 0);
        Assert.True(Off(posterior.Predict(points), i => spans[0][i], i => spans[1][i]) < tolerance);
        Simulated.Equal(spans[0], spans[4], 1e-3);

        double step = 1e-5 * points.Extent.Width;
        double[] At(double east, double north) =>
            posterior.Predict(new Sites(points.X.ToArray().Select(x => x + east).ToArray(), points.Y.ToArray().Select(y => y + north).ToArray(), points.Crs)).Mean.ToArray();
        double[] exact = [.. At(step, 0).Concat(At(0, step)).Zip(At(-step, 0).Concat(At(0, -step)), (ahead, behind) => (ahead - behind) / (2 * step))];
        Simulated.Equal(exact, (double[])[.. spans[2], .. spans[3]], Math.Max(0.01, 2 * tolerance) * exact.Max(Math.Abs));
    }

    [Theory]
    [InlineData(200, KrigingMethod.Auto)]
    [InlineData(700, KrigingMethod.Sparse)]
    public void ADraggedSensorIsMappedWithoutARebuildOrAnAllocation(int count, KrigingMethod method)
    {
        (Observations sensors, Sites cells) = (Simulated.Observe(Plain, Simulated.Uniform(count, 1), 2), Simulated.Lattice(40));
        (float[] mean, float[] sd) = (new float[cells.Count], new float[cells.Count]);
        using var map = new LiveMap(Plain, sensors, cells, mean, sd, Simulated.Method(method));
        map.Complete();
        int allocating = 0;
        for (int frame = 0; frame < 100; frame++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            map.Move(5, 20 + (0.5 * frame), 40);
            map.Step(method == KrigingMethod.Auto ? Timeout.InfiniteTimeSpan : TimeSpan.Zero);
            allocating += GC.GetAllocatedBytesForCurrentThread() > before ? 1 : 0;
        }

        Prediction exact = Plain.Condition(map.GetSensors()).Predict(cells);
        double off = Off(exact, i => mean[i], i => sd[i]);
        output.WriteLine($"{method}: {off:G2} sd");

        // The first frame may make room, and a collection that another test starts can disturb the counter.
        Assert.InRange(allocating, 0, 3);
        Assert.True(off < (method == KrigingMethod.Auto ? 1e-3 : 0.02), $"{off}");
    }

    [Fact]
    public void AnExactSensorThatIsDraggedOntoAnotherSharesTheSiteWithIt()
    {
        (SpatialModel model, Observations sensors, Sites cells) = Case("no nugget", 30);
        (float[] mean, float[] sd) = (new float[cells.Count], new float[cells.Count]);
        using var map = new LiveMap(model, sensors, cells, mean, sd);
        map.Complete();
        map.Move(3, sensors.Sites.X.Span[20], sensors.Sites.Y.Span[20]);
        map.Complete();
        Assert.True(Off(model.Condition(map.GetSensors()).Predict(cells), i => mean[i], i => sd[i]) < 1e-3);
    }

    [Fact]
    public void WhatALiveMapCannotDoIsRefusedAndChangesNothing()
    {
        (_, Observations sensors, Sites cells) = Case("plain", 1);
        float[] mean = new float[cells.Count];
        Assert.Contains("two fields", Assert.Throws<InputException>(() => new LiveMap(Plain with { Circular = 360 }, sensors, cells, mean)).Message, StringComparison.Ordinal);
        using var map = new LiveMap(Plain, sensors, cells, mean);
        map.Complete();
        Assert.Throws<InputException>(() => map.Remove(0));
        Assert.Throws<InputException>(() => map.Move(0, double.NaN, 1));
        Assert.Throws<InputException>(() => map.Add(1, 1, double.NaN));
        Assert.Throws<ArgumentOutOfRangeException>(() => map.Move(1, 0, 0));
        Assert.True(map is { IsComplete: true, Count: 1 });

        var high = new Observations(sensors.Sites.WithCovariate("height", new[] { 1.0 }), sensors.Values);
        using var other = new LiveMap(Plain with { Trend = new Trend { Covariates = ["height"] } }, high, high.Sites, new float[1]);
        Assert.Contains("covariates", Assert.Throws<InputException>(() => other.Move(0, 1, 1)).Message, StringComparison.Ordinal);
    }

    /// <summary>The root mean square of the larger error of the mean and the sd, in sds.</summary>
    private static double Off(Prediction exact, Func<int, double> mean, Func<int, double> sd) => Math.Sqrt(Enumerable.Range(0, exact.Count)
        .Select(i => Math.Max(Math.Abs(mean(i) - exact.Mean.Span[i]), Math.Abs(sd(i) - exact.Sd.Span[i])) / (exact.Sd.Span[i] + 0.01))
        .Average(off => off * off));

    private static void Change(LiveMap map, Random random, Sites places)
    {
        (int first, int second, double share) = (random.Next(places.Count), random.Next(places.Count), random.NextDouble());
        double x = double.Lerp(places.X.Span[first], places.X.Span[second], share), y = double.Lerp(places.Y.Span[second], places.Y.Span[first], share * share);
        Observations now = map.GetSensors();
        int sensor = random.Next(now.Count);
        switch (random.Next(6))
        {
            case 0: map.Add(x, y, now.Values.Span[sensor], like: sensor); break;
            case 1: map.Remove(sensor); break;
            case 2: map.Replace(now.Subset([.. Enumerable.Range(0, now.Count).Reverse()])); break;
            case 3: map.Update([.. Enumerable.Range(0, map.Count).Select(i => i == sensor ? double.NaN : now.Values.Span[i % now.Count] + (i % 5 == 0 ? 1 : 0))]); break;
            default: map.Move(sensor, x, y); break;
        }
    }

    private static (SpatialModel Model, Observations Sensors, Sites Targets) Case(string kind, int count)
    {
        (Sites sites, Sites targets) = (Simulated.Uniform(count, 1), Simulated.Lattice(12));
        double[] field = Plain.Simulate(sites, 1, 2)[0];
        double[] Values(Func<double, double> of) => Array.ConvertAll(field, value => of(value));
        static Sites Degrees(Sites plain, double scale) =>
            new(plain.X.ToArray().Select(x => 10 + (scale * x)).ToArray(), plain.Y.ToArray().Select(y => scale * y / 2).ToArray(), CoordinateSystem.Wgs84);
        var plain = new Observations(sites, field);
        SpatialModel wide = new(Kernel.Matern32, 1, kind == "sphere" ? 2e6 : 2e4, 0.05) { Trend = new Trend { Linear = true } };
        return kind switch
        {
            "linear trend" => (Plain with { Trend = new Trend { Linear = true } }, plain, targets),
            "local sd" => (Plain with { BoxCox = 0, LocalSd = new(targets, [.. targets.X.ToArray().Select(x => (x - 50) / 80)]) }, new(sites, Values(Math.Exp)), targets),
            "no nugget" => (new(Kernel.Exponential, 1, 25), plain, targets),
            "log" => (Plain with { BoxCox = 0 }, new(sites, Values(Math.Exp)), targets),
            "sphere" => (wide with { Crs = CoordinateSystem.Wgs84 }, new(Degrees(sites, 1), field), Degrees(targets, 1)),
            "projected" => (wide with { Crs = CoordinateSystem.Parse("EPSG:32632") }, new(Degrees(sites, 0.01), field), Degrees(targets, 0.01)),
            "nested in time" => (
                Plain with { Structures = [new(Kernel.Matern32, 1, 25), new(Kernel.Exponential, 0.5, 80) { TimeRange = 2 }] },
                new(new Sites(sites.X, sites.Y) { Time = Simulated.Uniform(count, 3, side: 4).X }, field),
                targets.AtTime(2, TimeAxis.Calendar)),
            "instruments" => (
                Plain with { Instruments = new("good", [new("poor", 0.4, Gain: 1.7)]) },
                new(sites, field) { Sources = [.. field.Select((_, i) => i % 2 == 0 ? "good" : "poor")] },
                targets),
            "two variables" => (
                Plain.WithSecondary(new SecondaryModel("other", [new(100, 7)], new(10, 0))),
                new(sites, field) { Secondary = [new(sites, Values(value => 50 + (10 * value))) { Name = "other" }] },
                targets),
            "counts" => (Plain with { Likelihood = Likelihood.Poisson }, new(sites, Values(value => Math.Round(4 * Math.Exp(value)))), targets),
            "floor" => (Plain with { CensorBelow = 0 }, new(sites, Values(value => Math.Max(0, value - field.Average() + 0.5))), targets),
            "detection limit" => (Plain, new(sites, field) { Below = Values(value => value < field.Average() ? field.Average() : double.NaN) }, targets),
            "heavy tails" => (Plain with { Likelihood = Likelihood.Student }, new(sites, (double[])[50, .. field[1..]]), targets),
            _ => (Plain, plain, targets),
        };
    }
}
