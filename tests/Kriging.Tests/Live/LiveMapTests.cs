using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class LiveMapTests
{
    private static readonly SpatialModel Model = new(Kernel.Matern32, 4, 20, 0.1);
    private static readonly Grid Cells = new(CoordinateSystem.None, 0, 100, 100.0 / 48, 100.0 / 48, 48, 48);
    private static readonly Observations Sensors = Simulated.Observe(Model, Simulated.Uniform(300, 1), 2);

    private readonly float[] _mean = new float[Cells.CellCount], _sd = new float[Cells.CellCount];

    [Fact]
    public void StepsRefineTheMapAndEndInTheOneShotResult()
    {
        Raster oneShot = Model.Condition(Sensors, Simulated.Method(KrigingMethod.Sparse)).Predict(Cells);
        using var map = new LiveMap(Model, Sensors, Cells, _mean, _sd, Simulated.Method(KrigingMethod.Sparse));
        List<double> errors = [];
        for (double seen = 0; !map.Step(TimeSpan.Zero);)
        {
            if (map.Refinement > seen)
            {
                seen = map.Refinement;
                errors.Add(_mean.Zip(oneShot.Bands[0].Values.ToArray(), (a, b) => Math.Abs(a - b)).Average());
            }
        }

        Assert.True(errors.Count >= 3 && errors.Zip(errors.Skip(1)).All(pair => pair.First > pair.Second), string.Join(' ', errors));
        Assert.Equal(oneShot.Bands[0].Values.ToArray(), _mean);
        Assert.Equal(oneShot.Bands[1].Values.ToArray(), _sd);
    }

    [Theory]
    [InlineData(0.1, false, null, KrigingMethod.Sparse)]
    [InlineData(0, false, null, KrigingMethod.Sparse)]
    [InlineData(0.1, true, null, KrigingMethod.Sparse)]
    [InlineData(0.01, false, 0.0, KrigingMethod.Sparse)]
    [InlineData(0.1, true, 0.0, KrigingMethod.Auto)]
    [InlineData(0, false, null, KrigingMethod.Auto)]
    public void UpdatesAndDropoutsMatchExactKrigingOfTheSensorsThatReport(double nugget, bool covariate, double? boxCox, KrigingMethod method)
    {
        SpatialModel model = new SpatialModel(Kernel.Exponential, 0.5, 30, nugget) with { BoxCox = boxCox, Trend = new Trend { Linear = covariate, Covariates = covariate ? ["height"] : [] } };

        // The last sensors share their sites with the first, and some targets lie on sensors.
        Sites sites = Simulated.Uniform(300, 1).Subset([.. Enumerable.Range(0, nugget > 0 ? 330 : 300).Select(i => i % 300)]);
        Sites targets = new Sites((double[])[.. sites.X.Span[..20], .. Simulated.Lattice(20).X.Span], (double[])[.. sites.Y.Span[..20], .. Simulated.Lattice(20).Y.Span]);
        (sites, targets) = (sites.WithCovariate("height", Simulated.Uniform(sites.Count, 7).X), targets.WithCovariate("height", Simulated.Uniform(420, 8).X));
        double[] Values(int seed) => [.. Simulated.Observe(model with { Trend = Trend.Constant, BoxCox = null }, sites, seed).Values.ToArray().Select(value => boxCox is null ? value + (10 * seed) : Math.Exp(value))];
        (float[] mean, float[] sd) = (new float[420], new float[420]);
        using var map = new LiveMap(model, new Observations(sites, Values(1)), targets, mean, sd, Simulated.Method(method));
        map.Complete();

        foreach (int every in (int[])[int.MaxValue, 3, 3, 2, int.MaxValue])
        {
            double[] values = Values(every % 5);
            int[] reporting = [.. Enumerable.Range(0, sites.Count).Where(i => (i + 1) % every != 0 && (every == int.MaxValue || sites.X.Span[i] > 20))];
            Prediction exact = model.Condition(new Observations(sites, values).Subset(reporting)).Predict(targets);
            map.Update([.. values.Select((value, i) => reporting.Contains(i) ? value : double.NaN)]);
            map.Complete();
            Assert.True(mean.Select((value, i) => Math.Abs(value - exact.Mean.Span[i]) / (exact.Sd.Span[i] + 1e-3)).Max() < 0.1);
            Assert.True(sd.Select((value, i) => Math.Abs(value - exact.Sd.Span[i]) / (exact.Sd.Span[i] + 2e-2)).Max() < 0.05);
        }
    }

    [Theory]
    [InlineData(null, KrigingMethod.Auto)]
    [InlineData(0.5, KrigingMethod.Auto)]
    [InlineData(0.5, KrigingMethod.Sparse)]
    public void NewValuesAllocateNothingFromTheFirstUpdateOn(double? boxCox, KrigingMethod method)
    {
        long FirstUpdate()
        {
            double[] values = [.. Sensors.Values.ToArray().Select(value => value + 20)];
            using var map = new LiveMap(
                Model with { BoxCox = boxCox }, new Observations(Sensors.Sites, values.ToArray()), Cells, _mean, _sd, Simulated.Method(method));
            map.Complete();
            float first = _mean[0];
            values = [.. values.Select(value => value + 5)];

            long before = GC.GetAllocatedBytesForCurrentThread();
            map.Update(values);
            bool isComplete = map.Step(TimeSpan.Zero);
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(isComplete && _mean[0] > first + 4);
            return allocated;
        }

        // The runtime now and then allocates on a thread for its own ends, so the least of three new maps counts.
        Assert.Equal(0, Enumerable.Range(0, 3).Min(_ => FirstUpdate()));
    }

    [Theory]
    [InlineData(KrigingMethod.Auto, 1e-4)]
    [InlineData(KrigingMethod.Sparse, 0.1)]
    public void UpdatesAtAnyMomentOfTheWorkEndInTheMapOfTheLastValues(KrigingMethod method, double tolerance)
    {
        double[] Values(int step) => [.. Sensors.Values.ToArray().Select((value, i) => i == step / 50 ? double.NaN : value + (step % 10))];
        using var map = new LiveMap(Model, Sensors, Cells, _mean, _sd, Simulated.Method(method));
        int last = 0;
        for (int step = 0; !map.Step(TimeSpan.Zero); step++)
        {
            if (step % 7 == 0 && step < 400)
            {
                map.Update(Values(last = step));
            }
        }

        (float[] mean, float[] sd) = (new float[_mean.Length], new float[_mean.Length]);
        using var direct = new LiveMap(Model, Sensors, Cells, mean, sd, execution: new Execution { Scheduler = new BackwardScheduler() });
        direct.Update(Values(last));
        direct.Complete();
        Assert.True(mean.Zip(_mean).Concat(sd.Zip(_sd)).Max(pair => Math.Abs(pair.First - pair.Second)) < tolerance);
    }

    [Fact]
    public void AMapThatGetsNewValuesInEveryFrameStillCompletes()
    {
        using var map = new LiveMap(Model, Sensors, Cells, _mean, _sd);
        for (int frame = 0; !map.IsComplete; frame++)
        {
            Assert.True(frame < 2000);
            map.Update([.. Sensors.Values.ToArray().Select(value => value + frame)]);
            map.Step(TimeSpan.Zero);
        }
    }

    [Fact]
    public void BadValuesAreRefusedAndLeaveTheMap()
    {
        using var map = new LiveMap(Model with { Trend = new Trend { Linear = true } }, Sensors, Cells, _mean);
        map.Complete();
        float[] before = [.. _mean];
        Assert.Throws<ArgumentException>(() => map.Update(new double[3]));
        Assert.Throws<InputException>(() => map.Update([.. Enumerable.Repeat(double.NaN, 300)]));
        Assert.Throws<InputException>(() => map.Update([1, .. Enumerable.Repeat(double.NaN, 299)]));
        Assert.Throws<InputException>(() => map.Update([1, 2, .. Enumerable.Repeat(double.NaN, 298)]));
        Assert.Contains("Sensor 299", Assert.Throws<InputException>(() => map.Update([.. new double[299], double.PositiveInfinity])).Message, StringComparison.Ordinal);
        Assert.Equal(before, _mean);
        Assert.True(map.IsComplete);
        Assert.Throws<ArgumentException>(() => new LiveMap(Model, Sensors, Cells, new float[5]));
    }

    [Theory]
    [InlineData(1, 5)]
    [InlineData(3, 0)]
    [InlineData(3, 3)]
    public void TinyMapsWorkEvenIfEveryTargetIsASensor(int sensors, int targets)
    {
        Observations few = Sensors.Subset([.. Enumerable.Range(0, sensors)]);
        Sites sites = Sensors.Sites.Subset([.. Enumerable.Range(0, targets)]);
        float[] mean = new float[targets];
        using var map = new LiveMap(Model, few, sites, mean, new float[targets]);
        map.Update([.. few.Values.ToArray().Select(value => value + 1)]);
        while (!map.Step(TimeSpan.FromMilliseconds(1)))
        {
            Assert.All(mean, value => Assert.True(float.IsFinite(value)));
        }

        Simulated.Equal(Model.Condition(few).Predict(sites).Mean, mean.Select(value => value - 1.0).ToArray(), 0.01);
    }

    [Fact]
    public void CancellationStopsTheNextStep()
    {
        using var cancellation = new CancellationTokenSource();
        using var map = new LiveMap(Model, Sensors, Cells, _mean, execution: new Execution { Cancellation = cancellation.Token });
        Assert.False(map.Step(TimeSpan.Zero));
        cancellation.Cancel();
        Assert.ThrowsAny<OperationCanceledException>(() => map.Step(TimeSpan.FromSeconds(10)));
    }

    [Fact]
    public void AFitAndAPlanCanBeSteppedToo()
    {
        static SensorPlan Plan(Execution? execution) => SensorPlacement.Add(
            SpatialModel.Fit(Sensors, new ModelSpec { Structures = [new StructureSpec { Kernel = Kernel.Matern32 }] }, execution).Condition(Sensors, null, execution), Simulated.Lattice(10), new() { Count = 3 }, execution);
        using var job = new SteppedJob<SensorPlan>(Plan);
        int steps = 1;
        while (!job.Step(TimeSpan.Zero))
        {
            steps++;
        }

        Assert.True(steps > 20);
        Assert.Equal(Plan(null).Choices, job.Result.Choices);
    }

    private sealed class BackwardScheduler : IJobScheduler
    {
        public int WorkerCount => 3;

        public void Run(int count, Action<int, int> job)
        {
            for (int index = count - 1; index >= 0; index--)
            {
                job(index, index % 3);
            }
        }
    }
}
