using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using static Geostat.Kriging.Tests.CriterionTests;

namespace Geostat.Kriging.Tests;

/// <summary>Thresholds, kinds of sensor, the exchange, and plans on the user's scale.</summary>
public class AimTests
{
    private static readonly SpatialModel Model = new(Kernel.Matern52, 1, 20, 0.05);
    private static readonly Observations Stations = Simulated.Observe(Model, Simulated.Uniform(15, 1), 2);
    private static readonly Sites Cells = Simulated.Lattice(12);

    [Fact]
    public void EachThresholdPickIsTheBestByOwensFunction()
    {
        Posterior network = Model.Condition(Stations);
        double[] mean = network.Predict(Cells).Mean.ToArray();
        Matrix<double> before = DenseGreedy.Covariance(Model, Stations, Cells), left = before;
        double limit = mean.Order().ElementAt(110) + 0.01;
        double Wrong(Func<int, double> variance) => Enumerable.Range(0, Cells.Count).Average(t =>
        {
            double z = (mean[t] - limit) / Math.Sqrt(before[t, t]), angle = Math.Acos(Math.Sqrt(1 - (variance(t) / before[t, t])));
            return Integrate.GaussLegendre(phi => Math.Exp(-z * z / 2 / Math.Pow(Math.Cos(phi), 2)), 0, angle, 16) / Math.PI;
        });
        double After(int site) => Wrong(t => left[t, t] - (left[t, site] * left[t, site] / (left[site, site] + Model.Nugget)));

        SensorPlan plan = SensorPlacement.Add(network, Cells, new() { Count = 4, Criterion = PlacementCriterion.Threshold, Exceed = limit, Exchange = false });
        Assert.Equal(Wrong(t => before[t, t]), plan.InitialMisclassified!.Value, 1e-4);
        foreach (SensorChoice choice in plan.Choices)
        {
            Assert.Equal(Enumerable.Range(0, Cells.Count).Min(After), After(choice.Index), 2e-5);
            Assert.Equal(After(choice.Index), choice.Misclassified!.Value, 1e-4);
            left -= left.Column(choice.Index).OuterProduct(left.Column(choice.Index)) / (left[choice.Index, choice.Index] + Model.Nugget);
        }
    }

    [Fact]
    public void ALargeThresholdStudyIsThinnedAndGainsNearlyAsMuch()
    {
        Posterior network = Model.Condition(Stations);
        var options = new PlacementOptions { Count = 8, Criterion = PlacementCriterion.Threshold, Exceed = Stations.Values.ToArray().Average() + 1, Exchange = false };
        (SensorPlan large, SensorPlan small) = (SensorPlacement.Add(network, Simulated.Lattice(130), options), SensorPlacement.Add(network, Simulated.Lattice(26), options));
        Assert.Contains(large.Notices, notice => notice.Code == "study-thinned");
        Assert.Equal(1, large.InitialMisclassified!.Value / small.InitialMisclassified!.Value, 0.02);
        Assert.Equal(1, large.InitialSd / small.InitialSd, 0.01);
        Assert.InRange(large.Choices.Sum(choice => choice.Gain) / small.Choices.Sum(choice => choice.Gain), 0.94, 1.06);
    }

    [Fact]
    public void AThresholdThatNothingIsNearIsRefusedWithTheRangeOfTheTargets()
    {
        var options = new PlacementOptions { Count = 1, Criterion = PlacementCriterion.Threshold, Exceed = 1e3 };
        Assert.Contains("the targets run from", Assert.Throws<InputException>(() => SensorPlacement.Add(Model.Condition(Stations), Cells, options)).Message, StringComparison.Ordinal);
        Assert.Contains("level", Assert.Throws<InputException>(() => SensorPlacement.Start(Model, Cells, options)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(PlacementCriterion.Variance, 0.05, 0)]
    [InlineData(PlacementCriterion.Variance, 0, 1)]
    [InlineData(PlacementCriterion.LogDeterminant, 0.05, 2)]
    [InlineData(PlacementCriterion.Entropy, 0.05, 3)]
    [InlineData(PlacementCriterion.MutualInformation, 0.05, 4)]
    public void AfterTheExchangeNoSingleMoveHelps(PlacementCriterion criterion, double nugget, int seed)
    {
        SpatialModel model = new(Kernel.Matern52, 1, 35, nugget);
        (Observations stations, Sites sites) = (Stations.Subset([0, 1]), Simulated.Uniform(36, 10 + seed));
        var options = new PlacementOptions { Count = 6, Criterion = criterion, Targets = Simulated.Lattice(5) };
        var dense = new DenseGreedy(model, stations, sites, options);
        SensorPlan plan = SensorPlacement.Add(model.Condition(stations), sites, options);
        int[] chosen = Indices(plan);
        double value = dense.Value(criterion, chosen), gain = value - dense.Value(criterion, []);

        Assert.Equal(gain, plan.Choices.Sum(choice => choice.Gain), 1e-6);
        Assert.Equal(dense.Sd(chosen), plan.FinalSd, 1e-6);
        Assert.Equal(dense.Choose(criterion, 6).Sum(choice => choice.Gain), plan.Exchange!.Value.GreedyGain, 1e-6);
        Assert.Equal(plan.Exchange.Value.Moved > 0, gain > plan.Exchange.Value.GreedyGain + 1e-6);
        Assert.All(chosen, gone => Assert.All(Enumerable.Range(0, sites.Count).Except(chosen), other =>
            Assert.True(dense.Value(criterion, [.. chosen.Where(site => site != gone), other]) < value + (1e-3 * Math.Abs(gain)))));
    }

    [Fact]
    public void TheExchangeMovesTheFirstSensorOutOfTheMiddleOfALine()
    {
        var line = new Sites(Enumerable.Range(0, 41).Select(i => 2.0 * i).ToArray(), new double[41]);
        SensorPlan plan = SensorPlacement.Start(Model with { Trend = new Trend { Mean = 0 } }, line, new() { Count = 2 });
        Assert.InRange(Indices(plan).Sum(), 39, 41);
        Assert.True(plan.FinalSd < 0.95 * plan.Exchange!.Value.GreedySd);
    }

    [Theory]
    [InlineData(0.2, "cheap")]
    [InlineData(3, "monitor")]
    public void ABudgetBuysTheKindThatPaysAndTheSdIsThatOfKrigingWithIt(double error, string bought)
    {
        SensorKind[] kinds = [new("monitor", 4), new("cheap", 1, error)];
        SensorPlan plan = SensorPlacement.Add(Model.Condition(Stations), Cells, new() { Budget = 24, Kinds = kinds });
        Assert.All(plan.Choices, choice => Assert.Equal(bought, choice.Kind!.Name));
        Assert.Equal(24, plan.Choices.Sum(choice => choice.Kind!.Cost));

        double[] errors = Arrays.Filled(Cells.Count, plan.Choices[0].Kind!.Error);
        Assert.Equal(new DenseGreedy(Model, Stations, Cells, new() { Errors = errors }).Sd(Indices(plan)), plan.FinalSd, 1e-7);
        Assert.Equal(plan.FinalSd, Math.Sqrt(plan.PredictSd(Cells, plan.Choices.Count).Average(sd => sd * sd)), 1e-7);
        Assert.True(plan.FinalSd < plan.Compare().BestRandom[^1]);
    }

    [Fact]
    public void AKindNamedAfterAnInstrumentHasItsNoiseAndGain()
    {
        var rows = new Observations(Stations.Sites, Stations.Values) { Sources = [.. Enumerable.Range(0, 15).Select(i => i < 8 ? "good" : "poor")] };
        Posterior network = (Model with { Instruments = new("good", [new("poor", 4 * 0.54, Gain: 2)]) }).Condition(rows);
        double Sd(SensorKind kind) => SensorPlacement.Add(network, Cells, new() { Count = 3, Kinds = [kind] }).FinalSd;
        Assert.Equal(Sd(new("other", 1, 0.7)), Sd(new("poor", 1)), 1e-9);
        Assert.Equal("kind-is-no-source", Assert.Single(SensorPlacement.Add(network, Cells, new() { Count = 1, Kinds = [new("Poor", 1)] }).Notices).Code);
        Assert.True(Sd(new("good", 1)) < Sd(new("poor", 1)));
    }

    [Fact]
    public void UnderALocalSdThePlansSdIsThatOfKrigingWithItsSensorsAndTheyGoWhereTheFieldIsRough()
    {
        SpatialModel model = Model with { LocalSd = new(Cells, [.. Cells.X.ToArray().Select(x => (x - 50) / 40)]) };
        SensorPlan plan = SensorPlacement.Add(model.Condition(Stations), Cells, new() { Count = 4, Errors = new[] { 0.8 } });
        (Sites old, Sites added) = (Stations.Sites, Cells.Subset(Indices(plan)));
        var both = new Sites((double[])[.. old.X.Span, .. added.X.Span], (double[])[.. old.Y.Span, .. added.Y.Span]);
        var rows = new Observations(both, both.X) { Errors = (double[])[.. new double[old.Count], 0.8, 0.8, 0.8, 0.8] };
        Assert.Equal(Math.Sqrt(model.Condition(rows).Predict(Cells).Sd.ToArray().Average(sd => sd * sd)), plan.FinalSd, 1e-6);
        Assert.True(added.X.ToArray().Min() > 50);
    }

    /// <summary>The reference draws the new reading from its predictive distribution, by quadrature, and kriges with it.</summary>
    [Theory]
    [InlineData(0.0, null, 0.002)]
    [InlineData(0.5, null, 0.01)]
    [InlineData(null, -0.3, 0.03)]
    public void UnderATransformTheSdIsWhatKrigingGivesOnAverageOverTheNewReading(double? power, double? floor, double tolerance)
    {
        SpatialModel model = Model with { BoxCox = power, CensorBelow = floor };
        double level = Stations.Values.ToArray().Average() - 2;
        double[] values = [.. Stations.Values.ToArray().Select(value => model.Transform.Back(value - level))];
        Posterior network = model.Condition(new Observations(Stations.Sites, values));
        Sites site = Simulated.Uniform(1, 5);
        Sites targets = Cells.Subset([.. Enumerable.Range(0, Cells.Count).Where(cell => Textbook.Distance(Cells, cell, site, 0) < 15)]);
        static double MeanSquare(Posterior posterior, Sites sites) => posterior.Predict(sites).Sd.ToArray().Average(sd => sd * sd);

        Prediction latent = network.Latent.Predict(site);
        var both = new Sites((double[])[.. Stations.Sites.X.Span, site.X.Span[0]], (double[])[.. Stations.Sites.Y.Span, site.Y.Span[0]]);
        double expected = Integrate.GaussLegendre(
            z =>
            {
                double reading = model.Transform.Back(latent.Mean.Span[0] + (z * double.Hypot(latent.Sd.Span[0], Math.Sqrt(Model.Nugget))));
                return Math.Exp(-z * z / 2) / Constants.Sqrt2Pi * MeanSquare(model.Condition(new Observations(both, (double[])[.. values, reading])), targets);
            },
            -6,
            6,
            32);

        SensorPlan plan = SensorPlacement.Add(network, site, new() { Count = 1, Targets = targets });
        Assert.Equal(1, plan.InitialSd / Math.Sqrt(MeanSquare(network, targets)), 1e-6);
        Assert.Equal(1, plan.FinalSd / Math.Sqrt(expected), tolerance);
        Assert.Equal(1, plan.Choices[0].Gain / (MeanSquare(network, targets) - expected), 10 * tolerance);
    }

    [Fact]
    public void ANewCountIsWorthWhatItsPoissonOutcomesGiveOnAverage()
    {
        SpatialModel model = new SpatialModel(Kernel.Matern52, 0.2, 40) with { Likelihood = Likelihood.Poisson };
        Observations Counts(Sites sites, double[] counts) => new(sites, counts) { Exposures = Arrays.Filled(counts.Length, 2) };
        double[] counts = [3, 7, 4, 9, 5];
        Sites all = Simulated.Uniform(6, 1), site = all.Subset([5]);
        Posterior network = model.Condition(Counts(all.Subset([0, 1, 2, 3, 4]), counts));
        (double mean, double sd) = (network.Latent.Predict(site).Mean.Span[0], network.Latent.Predict(site).Sd.Span[0]);
        double Chance(int count) => Integrate.GaussLegendre(
            z => Math.Exp(-z * z / 2) / Constants.Sqrt2Pi * MathNet.Numerics.Distributions.Poisson.PMF(2 * Math.Exp(mean + (sd * z)), count), -6, 6, 64);
        double expected = Enumerable.Range(0, 45).Sum(count => Chance(count) * Math.Pow(model.Condition(Counts(all, [.. counts, count])).Predict(site).Sd.Span[0], 2));
        Assert.Equal(1, SensorPlacement.Add(network, site, new() { Count = 1 }).FinalSd / Math.Sqrt(expected), 0.05);
    }

    [Fact]
    public void AFittedModelsPlanStartsFromTheSdOfItsMap()
    {
        Observations rows = Simulated.Observe(Model, Simulated.Uniform(30, 3), 4);
        Posterior network = SpatialModel.Fit(rows).Condition(rows);
        double[] sd = network.Predict(Cells).Sd.ToArray();
        SensorPlan plan = SensorPlacement.Add(network, Cells, new() { Count = 2 });
        Simulated.Equal(sd, plan.PredictSd(Cells, 0), 1e-6);
        Assert.Equal(Math.Sqrt(sd.Average(one => one * one)), plan.InitialSd, 1e-6);
        Assert.Equal(plan.InitialSd, SensorPlacement.Remove(network, new() { Count = 1, Targets = Cells }).InitialSd, 1e-6);
    }
}
