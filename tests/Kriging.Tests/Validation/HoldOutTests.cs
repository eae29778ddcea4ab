using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging.Tests;

public class HoldOutTests
{
    private static readonly SpatialModel Model = new(Kernel.Exponential, 1, 15, 0.2) { Trend = new Trend { Linear = true } };

    [Fact]
    public void LeaveOneOutIsKrigingWithoutEachRow()
    {
        Observations plain = Simulated.Observe(Model, Simulated.Uniform(40, 1), 1);
        var rows = new Observations(plain.Sites, plain.Values) { Errors = Enumerable.Range(0, 40).Select(i => i % 3 * 0.3).ToArray() };

        HoldOut slow = HoldOut.CrossValidate(rows, Arrays.Indices(40), training => Model.Condition(training)), quick = HoldOut.LeaveOneOut(Model, rows);

        Simulated.Equal(slow.Predicted.Mean, quick.Predicted.Mean, 1e-7);
        Simulated.Equal(slow.Predicted.Sd, quick.Predicted.Sd, 1e-7);
        Assert.Equal(slow.ByDistance().Select(one => (one.From, one.Scores.Count)), quick.ByDistance().Select(one => (one.From, one.Scores.Count)));
    }

    [Fact]
    public void SparseLeaveOneOutFollowsTheExactOne()
    {
        Observations rows = Simulated.Observe(Model, Simulated.Uniform(2100, 2), 2);
        int[] some = [7, 700, 1400, 2099];

        Prediction quick = HoldOut.LeaveOneOut(Model, rows).Predicted;

        Assert.All(some, row =>
        {
            Posterior others = Model.Condition(rows.Subset([.. Arrays.Indices(2100).Except([row])]), Simulated.Method(KrigingMethod.Exact));
            Prediction exact = HoldOut.Test(others, rows.Subset([row])).Predicted;
            Assert.Equal(exact.Mean.Span[0], quick.Mean.Span[row], 0.03 * exact.Sd.Span[0]);
            Assert.Equal(1, quick.Sd.Span[row] / exact.Sd.Span[0], 0.01);
        });
    }

    [Fact]
    public void LeaveOneOutTakesTheMethodThatIsAskedFor()
    {
        Observations rows = Simulated.Observe(Model, Simulated.Uniform(300, 2), 2);
        double Error(int neighbors) =>
            Simulated.Errors(HoldOut.LeaveOneOut(Model, rows, new() { Method = KrigingMethod.Sparse, Neighbors = neighbors }).Predicted, HoldOut.LeaveOneOut(Model, rows).Predicted).Mean;

        Assert.InRange(Error(30), 1e-9, Error(4) / 3);
    }

    [Fact]
    public void CopiesOfARowShareItsFoldAndGetWarnings()
    {
        Observations twice = Simulated.Observe(Model, Simulated.Uniform(40, 1), 1).Subset([.. Arrays.Indices(40), .. Arrays.Indices(40)]);

        int[] folds = Folds.Random(twice, 5);

        Assert.Equal(folds[..40], folds[40..]);
        Assert.Contains("40 row(s)", Assert.Single(HoldOut.LeaveOneOut(Model, twice).Warnings), StringComparison.Ordinal);
        Assert.Contains("40 row(s)", Assert.Single(Model.Condition(twice).Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void ZerosUnderASquareRootAreCalibrated()
    {
        var random = new Random(1);
        var transform = new ValueTransform(0.5);
        double[] observed = [.. Enumerable.Range(0, 4000).Select(_ => transform.Back(Normal.Sample(random, -3, 1)))];

        var scores = new Scores(Simulated.Anywhere(observed), Simulated.Predicted(transform, new Component(1, Arrays.Filled(4000, -3), Arrays.Filled(4000, 1))), Arrays.Indices(4000));

        Assert.InRange(observed.Count(value => value == 0), 3200, 3500);
        Assert.Equal(0.5, scores.Coverage(0.5), 0.03);
        Assert.All(scores.PitHistogram(), count => Assert.InRange(count, 330, 470));
    }

    [Theory]
    [InlineData(null)]
    [InlineData(0.0)]
    public void ScoresFollowTheirDefinitions(double? power)
    {
        var transform = new ValueTransform(power);
        double[] means = [0, 0.5, 1], sds = [1, 0.3, 0.2], observed = [.. new[] { 0.1, 0.9, 0.3 }.Select(transform.Back)];
        var predicted = Simulated.Predicted(transform, new Component(1, means, sds));

        var scores = new Scores(Simulated.Anywhere(observed), predicted, [0, 1, 2]);

        double Below(int i, double x) => Normal.CDF(means[i], sds[i], transform.Forward(x));
        double Crps(int i) => Integrate.OnClosedInterval(x => Math.Pow(Below(i, x), 2), transform.Back(-9), observed[i])
            + Integrate.OnClosedInterval(x => Math.Pow(1 - Below(i, x), 2), observed[i], transform.Back(6));
        double Width(int i) => transform.Back(means[i] + (1.959964 * sds[i])) - transform.Back(means[i] - (1.959964 * sds[i]));
        Assert.Equal((Crps(0) + Crps(1) + Crps(2)) / 3, scores.Crps, power is null ? 1e-7 : 2e-3);
        Assert.Equal((Width(0) + Width(1) + Width(2) + (40 * (transform.Back(1 - (1.959964 * 0.2)) - observed[2]))) / 3, scores.IntervalScore, 1e-5);
        Assert.Equal(predicted.Mean.ToArray().Average() - observed.Average(), scores.Bias, 1e-12);
        Assert.Equal([1 / 3.0, 1 / 3.0, 2 / 3.0], new[] { scores.Coverage(0.5), scores.Coverage(0.8), scores.Coverage(0.9) });
        Assert.Equal([1, 0, 1, 1], scores.PitHistogram(4));
    }

    [Fact]
    public void ClassesOfDistanceHoldEqualSharesOfDenseData()
    {
        Posterior posterior = Model.Condition(Simulated.Observe(Model, Simulated.Uniform(20, 5), 5));

        HoldOut result = HoldOut.Test(posterior, new Observations(Simulated.Uniform(20_000, 6), new double[20_000]));

        Assert.All(result.ByDistance(5), one => Assert.InRange(one.Scores.Count, 3900, 4100));
    }

    [Fact]
    public void FoldsKeepTheirGroupsWhole()
    {
        var rows = new Observations(Simulated.Tracks(9, 50, 3, withTime: true), new double[450]);

        int[] days = Folds.Days(rows, 4, seed: 1), random = Folds.Random(rows, 5, seed: 1);

        Assert.All(days.Chunk(50), day => Assert.Single(day.Distinct()));
        Assert.Equal([100, 100, 100, 150], days.CountBy(fold => fold).Select(fold => fold.Value).Order());
        Assert.All(random.CountBy(fold => fold), fold => Assert.Equal(90, fold.Value));
        Assert.NotEqual(random, Folds.Random(rows, 5, seed: 2));
        Assert.Throws<InputException>(() => Folds.Days(rows.Subset([0, 1, 2]), 4));
    }

    [Fact]
    public void BlocksLieFartherFromTheirTrainingRowsThanRandomRowsDo()
    {
        Observations rows = Simulated.Observe(Model, Simulated.Uniform(500, 4), 4);
        double Median(int[] folds) => HoldOut.CrossValidate(rows, folds, training => Model.Condition(training)).ByDistance(2)[0].To;

        Assert.True(Median(Folds.Blocks(rows, 3)) > 2 * Median(Folds.Random(rows, 3)));
    }
}
