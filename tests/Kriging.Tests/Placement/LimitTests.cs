using Geostat.Factorization;
using Geostat.Geo;
using NetTopologySuite.Geometries;
using static Geostat.Kriging.Tests.CriterionTests;

namespace Geostat.Kriging.Tests;

public class LimitTests
{
    private static readonly SpatialModel Model = new(Kernel.Exponential, 1, 30, 0.2);
    private static readonly Observations Stations = Simulated.Observe(Model, Simulated.Uniform(6, 1), 2);
    private static readonly Sites Cells = Simulated.Lattice(10);

    [Theory]
    [InlineData(PlacementCriterion.Variance, 0)]
    [InlineData(PlacementCriterion.Variance, 5)]
    [InlineData(PlacementCriterion.LogDeterminant, 0)]
    [InlineData(PlacementCriterion.Entropy, 0)]
    [InlineData(PlacementCriterion.MutualInformation, 0)]
    public void NoSiteIsChosenTwiceEvenIfItIsListedTwiceOrHasAStation(PlacementCriterion criterion, double nugget)
    {
        Sites all = Simulated.Uniform(12, 5);
        Sites candidates = all.Subset([.. Enumerable.Range(0, 24).Select(i => i % 12)]);
        Posterior network = (Model with { Nugget = nugget }).Condition(new Observations(all.Subset([0, 1]), new[] { 1.0, 2 }));
        SensorPlan plan = SensorPlacement.Add(network, candidates, new() { Count = 10, Criterion = criterion });
        Assert.Equal(Enumerable.Range(2, 10), Indices(plan).Select(index => index % 12).Order());
        Assert.All(plan.Choices, choice => Assert.True(double.IsFinite(choice.Gain + choice.Sd)));
        Assert.Contains("at most 10", Assert.Throws<InputException>(() => SensorPlacement.Add(network, candidates, new() { Count = 11 })).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void SensorsKeepTheirSpacingAndStayOutOfTheExcludedArea()
    {
        Sites chosen = Cells.Subset(Indices(Add(new() { Count = 6, Spacing = 20, Excluded = West(40) })));
        for (int i = 0; i < chosen.Count; i++)
        {
            Assert.True(chosen.X.Span[i] > 40);
            Assert.All(Enumerable.Range(0, i), j => Assert.True(Textbook.Distance(chosen, i, chosen, j) >= 20));
            Assert.All(Enumerable.Range(0, Stations.Count), j => Assert.True(Textbook.Distance(chosen, i, Stations.Sites, j) >= 20));
        }
    }

    [Fact]
    public void TheSpacingThatARefusalOffersDoesFit()
    {
        string message = Assert.Throws<InputException>(() => Add(new() { Count = 30, Spacing = 25 })).Message;
        double offered = double.Parse(message.Split("spacing: ")[1].Split(' ')[0], System.Globalization.CultureInfo.InvariantCulture);
        Assert.Equal(30, Add(new() { Count = 30, Spacing = offered }).Choices.Count);
    }

    [Fact]
    public void ATargetSdTakesJustEnoughSensors()
    {
        SensorPlan plan = Add(new() { TargetSd = 0.6 });
        Assert.True(plan.FinalSd <= 0.6 && plan.Choices[^2].Sd > 0.6);
        Assert.Empty(Add(new() { TargetSd = 2 }).Choices);
        Assert.Contains("not reached", Assert.Single(Add(new() { TargetSd = 0.6, Count = 2 }).Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void ABudgetPrefersCheapSitesAndIsNeverPassed()
    {
        double[] costs = [.. Enumerable.Range(0, 100).Select(i => i % 2 == 0 ? 0.1 : 0.5)];
        int[] chosen = Indices(Add(new() { Budget = 0.7, Costs = costs }));
        Assert.Equal(7, chosen.Length);
        Assert.All(chosen, index => Assert.Equal(0.1, costs[index]));
    }

    [Fact]
    public void OneGoodSiteWinsOverACheapOneThatWouldLeaveTooLittleForIt()
    {
        var candidates = new Sites(new[] { 0.0, 40 }, new double[2]);
        var options = new PlacementOptions { Budget = 100, Costs = new[] { 100.0, 1 }, Targets = candidates.Subset([0]) };
        Assert.Equal([0], Indices(SensorPlacement.Start(Model, candidates, options)));
    }

    [Fact]
    public void ThePlanBeatsRandomAndSpaceFillingDesignsWhichAreScoredRightly()
    {
        SensorPlan plan = Add(new() { Count = 12 });
        BaselineDesigns baselines = plan.Compare(seed: 1);
        Assert.True(plan.FinalSd < baselines.SpaceFilling[^1] && plan.FinalSd < baselines.BestRandom[^1] && baselines.BestRandom[^1] < baselines.Random[^1]);

        var dense = new DenseGreedy(Model, Stations, Cells, new());
        List<int> farthest = [];
        for (int step = 0; step <= 12; step++)
        {
            Assert.Equal(dense.Sd([.. farthest]), baselines.SpaceFilling[step], 1e-7);
            farthest.Add(Enumerable.Range(0, 100).MaxBy(cell => Enumerable.Range(0, 6).Select(j => Textbook.Distance(Cells, cell, Stations.Sites, j))
                .Concat(farthest.Select(other => Textbook.Distance(Cells, cell, Cells, other))).Min()));
        }
    }

    [Theory]
    [InlineData("nothing", "Give a count")]
    [InlineData("count", "at most 100")]
    [InlineData("sd", "would leave 0.3")]
    [InlineData("sd and spacing", "room for no more")]
    [InlineData("budget", "cheapest site costs 1")]
    [InlineData("excluded", "100 of the 100 candidates lie in the excluded area")]
    [InlineData("spacing", "The farthest from any station is")]
    [InlineData("weights", "Every target has the weight 0")]
    [InlineData("cost", "index 0 is 0")]
    [InlineData("targets", "no target")]
    public void AnImpossibleRequestSaysWhatIsPossible(string request, string message)
    {
        PlacementOptions options = request switch
        {
            "count" => new() { Count = 101 },
            "sd" => new() { TargetSd = 0.1 },
            "sd and spacing" => new() { TargetSd = 0.47, Spacing = 15 },
            "budget" => new() { Budget = 0.5 },
            "excluded" => new() { Count = 1, Excluded = West(100) },
            "spacing" => new() { Count = 1, Spacing = 500 },
            "weights" => new() { Count = 1, Weights = new double[100] },
            "cost" => new() { Count = 1, Costs = new double[100] },
            "targets" => new() { Count = 1, Targets = Cells.Subset([]) },
            _ => new(),
        };
        Assert.Contains(message, Assert.Throws<InputException>(() => Add(options)).Message, StringComparison.Ordinal);
    }

    private static Region West(double edge) => new(new GeometryFactory().ToGeometry(new Envelope(0, edge, 0, 100)), CoordinateSystem.None);

    private static SensorPlan Add(PlacementOptions options) => SensorPlacement.Add(Model.Condition(Stations), Cells, options);
}
