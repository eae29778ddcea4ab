using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics;

namespace Geostat.Kriging.Tests;

/// <summary>A map means what its user would measure. The data are simulated.</summary>
public class MeaningTests
{
    private static readonly SpatialModel Field = new(Kernel.Exponential, 1, 20, 0.05);

    [Theory]
    [InlineData(0.0, null, 1e-4)]
    [InlineData(0.5, null, 0.03)]
    [InlineData(null, 0.0, 0.05)]
    public void TheExpectedReadingHasTheMomentsThatQuadratureGives(double? power, double? floor, double tolerance)
    {
        var way = new ExpectedReading(ValueTransform.Of(null, power, floor, null, null), 0.6);
        static double Expect(Func<double, double> of) =>
            Integrate.GaussLegendre(z => of(z) * Math.Exp(-z * z / 2) / Constants.Sqrt2Pi, -8, 8, 256);
        double Reading(double field) => Expect(noise => way.Transform.Back(field + (0.6 * noise)));
        double mean = Expect(z => Reading(0.4 + (0.7 * z))), sd = Math.Sqrt(Expect(z => Math.Pow(Reading(0.4 + (0.7 * z)) - mean, 2)));

        (double actualMean, double actualSd, _) = way.Describe(0.4, 0.7);

        Assert.Equal(1, actualMean / mean, 1e-3);
        Assert.Equal(1, actualSd / sd, tolerance);
        Assert.Equal(0.4, way.Forward(way.Back(0.4)), 1e-5);
    }

    [Fact]
    public void AMapOfNuggetyGradesAveragesWhatItsRowsDo()
    {
        Observations rows = Change(Survey(Field with { Nugget = 1 }, 350), (_, value) => Math.Exp(value));

        Prediction map = SpatialModel.Fit(rows).Condition(rows).Predict(Simulated.Lattice(20));

        Assert.Equal(1, map.Mean.ToArray().Average() / rows.Values.ToArray().Average(), 0.12);
    }

    [Fact]
    public void ALoneExtremeStaysOutOfTheMeanAndIsNotRuledOut()
    {
        Observations clean = Survey(Field, 200), rows = Change(clean, (row, value) => row == 7 ? 100 : value);

        Posterior posterior = SpatialModel.Fit(rows).Condition(rows);
        Prediction there = posterior.Predict(rows.Sites.Subset([7]));

        Assert.Equal(clean.Values.Span[7], there.Mean.Span[0], 1.5);
        Assert.InRange(there.Exceedance(0, 50), 0.1, 0.3);
        Assert.Contains(posterior.Notices, notice => notice.Code == "lone-rows");
    }

    [Fact]
    public void AnExtremeThatATwinConfirmsIsFollowed()
    {
        Observations clean = Survey(Field, 200);
        var rows = Simulated.Of([.. clean.Sites.X.Span, 50, 50.01], [.. clean.Sites.Y.Span, 50, 50], [.. clean.Values.Span, 100, 80]);

        Assert.InRange(SpatialModel.Fit(rows).Condition(rows).Predict(rows.Sites.Subset([200])).Mean.Span[0], 75, 105);
    }

    [Fact]
    public void APlumeAcrossLongPixelsIsFollowed()
    {
        // Ten pixels of its own column are nearer to each pixel than the next one in its scan is.
        Sites pixels = new Grid(CoordinateSystem.None, 0, 100, 5.5, 1, 18, 100).Centers();
        var model = new SpatialModel(Kernel.Exponential, 1, 30, 0.05) { Likelihood = Likelihood.Student };
        int[] plumes = [.. from scan in (int[])[20, 50, 80] from pixel in Enumerable.Range(6, 5) select (18 * scan) + pixel];
        double[] values = model.Simulate(pixels, 1, 3)[0];
        Array.ForEach(plumes, row => values[row] += 30);

        Prediction atPlumes = model.Condition(new Observations(pixels, values)).Predict(pixels.Subset(plumes));

        Assert.All(atPlumes.Mean.ToArray(), mean => Assert.InRange(mean, 22, 35));
    }

    [Fact]
    public void DegreesCelsiusAndKelvinsGetOneMap()
    {
        Observations field = Survey(Field, 120);
        Sites sites = field.Sites.WithCovariate("height", Array.ConvertAll(field.Sites.X.ToArray(), x => 10 * x));
        Sites summit = new Sites((double[])[50], (double[])[50]).WithCovariate("height", (double[])[3000]);
        double At(double zero)
        {
            var rows = new Observations(sites,
                field.Values.ToArray().Select((value, row) => zero + 10 + value - (0.065 * sites.X.Span[row])).ToArray());
            return SpatialModel.Fit(rows, new() { Covariates = ["height"] }).Condition(rows).Predict(summit).Mean.Span[0] - zero;
        }

        Assert.InRange(At(0), -15, -4);
        Assert.Equal(At(273.15), At(0), 0.05);
    }

    [Fact]
    public void PercentagesStayUnderAHundred()
    {
        Observations rows = Change(Survey(Field, 200), (_, value) => Math.Min(100, 90 + (15 * value)));

        Prediction map = SpatialModel.Fit(rows).Condition(rows).Predict(Simulated.Lattice(15));

        Assert.All(Arrays.Indices(225), cell => Assert.InRange(map.Quantile(cell, 0.95), 0, 100));
    }

    [Fact]
    public void ASavedModelFollowsAChangeOfUnit()
    {
        Observations rows = Survey(Field, 150), scaled = Change(rows, (_, value) => 1000 * value);
        var saved = SpatialModel.FromJson(SpatialModel.Fit(rows).ToJson());
        List<Notice> notices = [];

        SpatialModel suited = SavedModel.Suit(saved, scaled, notices, Execution.Default);

        Assert.Equal(1000, Math.Sqrt(suited.Variance / saved.Variance), 250.0);
        Assert.Equal("model-far-from-values", Assert.Single(notices).Code);
    }

    [Fact]
    public void ASourceThatReadsHalfOfEveryChangeGetsThatGain()
    {
        Observations field = Survey(Field, 380);
        var rows = new Observations(field.Sites, Change(field, (row, value) => row % 3 == 0 ? value : 2 + (0.5 * value)).Values)
        {
            Sources = [.. Enumerable.Range(0, field.Count).Select(row => row % 3 == 0 ? "good" : "cheap")],
        };

        Assert.Equal(0.5, SpatialModel.Fit(rows, new() { Reference = "good" }).Instruments!.Others[0].Gain, 0.1);
    }

    [Fact]
    public void IntervalsHoldOnRoughGroundAndOnCalm()
    {
        Observations even = Survey(Field, 2400);
        Observations all = Change(even, (row, value) => value * Math.Exp(1.2 * Math.Sin(even.Sites.X.Span[row] / 16)));
        Observations rows = all.Subset(Arrays.Indices(1600));
        SpatialModel model = SpatialModel.Fit(rows);
        double Held(Func<double, bool> ground)
        {
            Observations test = all.Subset([.. Enumerable.Range(1600, 800).Where(row => ground(Math.Sin(all.Sites.X.Span[row] / 16)))]);
            return HoldOut.Test(model.Condition(rows), test).Scores.Coverage(0.9);
        }

        Assert.InRange(Held(level => level < -0.5), 0.84, 0.98);
        Assert.InRange(Held(level => level > 0.5), 0.82, 0.96);
        Assert.Null(SpatialModel.Fit(even.Subset(Arrays.Indices(1600))).LocalSd);
    }

    [Fact]
    public void BaselinesAreThoseOfTheTrainingRows()
    {
        Observations all = Survey(Field, 300), rows = all.Subset(Arrays.Indices(200)), test = all.Subset(Arrays.Indices(100, 200));
        double mean = rows.Values.ToArray().Average();

        var result = HoldOut.Test(Field.Condition(rows), test);

        Assert.Equal(Math.Sqrt(test.Values.ToArray().Average(value => (value - mean) * (value - mean))), result.Constant.Rmse, 1e-9);
        Assert.InRange(result.WeightedAverage.Rmse, 0.95 * result.Scores.Rmse, 0.8 * result.Constant.Rmse);
    }

    private static Observations Survey(SpatialModel model, int count) => Simulated.Observe(model, Simulated.Uniform(count, 4), 4);

    private static Observations Change(Observations rows, Func<int, double, double> change) =>
        new(rows.Sites, rows.Values.ToArray().Select((value, row) => change(row, value)).ToArray());
}
