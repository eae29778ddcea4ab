using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class RemovalTests
{
    private static readonly Sites Cells = Simulated.Lattice(8);

    [Theory]
    [InlineData(0, false, 1)]
    [InlineData(0.3, true, 1)]
    [InlineData(0.3, false, 4)]
    public void StationsGoInTheOrderThatKrigingWithoutEachGives(double nugget, bool linear, int days)
    {
        const int stations = 14;
        var model = new SpatialModel([new CovarianceStructure(Kernel.Matern32, 3, 30) { TimeRange = days > 1 ? 2 : null }]) { Nugget = nugget, Trend = new Trend { Linear = linear } };
        int[] rows = [.. Enumerable.Range(0, stations * days)];
        Sites places = Simulated.Uniform(stations, 1).Subset([.. rows.Select(row => row % stations)]), targets = Cells.AtTime(1.2, TimeAxis.Calendar);
        Observations network = Simulated.Observe(model, new Sites(places.X, places.Y) { Time = rows.Select(row => (double)(row / stations)).ToArray() }, 2);
        double[] weights = Simulated.Uniform(Cells.Count, 3).X.ToArray();
        double[] Sds(IEnumerable<int> gone) => model.Condition(network.Subset([.. rows.Where(row => !gone.Contains(row % stations))])).Predict(targets).Sd.ToArray();
        double Sd(IEnumerable<int> gone) => Math.Sqrt(Sds(gone).Zip(weights, (sd, weight) => sd * sd * weight).Sum() / weights.Sum());

        SensorPlan plan = SensorPlacement.Remove(model.Condition(network), new() { Count = 9, Targets = targets, Weights = weights });
        List<int> removed = [];
        foreach (SensorChoice choice in plan.Choices)
        {
            double before = Sd(removed);
            removed.Add(Enumerable.Range(0, stations).Except(removed).MinBy(station => Sd([.. removed, station])));
            Assert.Equal(removed[^1], choice.Index);
            Assert.Equal(Sd(removed), choice.Sd, 1e-6);
            Assert.Equal((before * before) - (choice.Sd * choice.Sd), choice.Gain, 1e-6);
        }

        Assert.Equal(9, removed.Count);
        Simulated.Equal(Sds(removed), plan.PredictSd(targets, 9), 1e-7);
        Assert.True(plan.FinalSd < plan.Compare().Random[^1]);
    }

    [Fact]
    public void ASecondaryVariablesReadingsStayWhenItsStationGoes()
    {
        SpatialModel model = new SpatialModel(Kernel.Exponential, 1, 30, 0.1).WithSecondary(new SecondaryModel("other", [new(1, 0.7)], new(0.1, 0)));
        Sites sites = Simulated.Uniform(12, 1);
        var rows = new Observations(sites.Subset([0, 1, 2, 3, 4, 5]), sites.X[..6]) { Secondary = [new(sites, sites.Y) { Name = "other" }] };
        SensorPlan plan = SensorPlacement.Remove(model.Condition(rows), new() { Count = 3, Targets = Cells });
        double[] sd = model.Condition(rows.Subset([.. Enumerable.Range(0, 6).Except(CriterionTests.Indices(plan))])).Predict(Cells).Sd.ToArray();
        Assert.Equal(Math.Sqrt(sd.Average(one => one * one)), plan.FinalSd, 1e-6);
        Simulated.Equal(sd, plan.PredictSd(Cells, 3), 1e-6);
    }

    [Fact]
    public void RemovalStopsAtTheTargetSdAndAtWhatTheTrendNeeds()
    {
        var model = new SpatialModel(Kernel.Exponential, 1, 30, 0.1) { Trend = new Trend { Linear = true } };
        Posterior network = model.Condition(Simulated.Observe(model, Simulated.Uniform(10, 1), 2));
        SensorPlan Remove(PlacementOptions options) => SensorPlacement.Remove(network, options with { Targets = Cells });
        string Refusal(PlacementOptions options) => Assert.Throws<InputException>(() => Remove(options)).Message;

        SensorPlan most = Remove(new() { Count = 7 });
        Assert.Equal(most.Choices.Take(4), Remove(new() { TargetSd = (most.Choices[3].Sd + most.Choices[4].Sd) / 2 }).Choices);
        Assert.Contains("Only 7 station(s) can go", Refusal(new() { Count = 8 }), StringComparison.Ordinal);
        Assert.Contains("at most 9", Refusal(new() { Count = 10 }), StringComparison.Ordinal);
        Assert.Contains("with every station", Refusal(new() { TargetSd = 0.01 }), StringComparison.Ordinal);
        Assert.Contains("variance criterion", Refusal(new() { Count = 1, Spacing = 3 }), StringComparison.Ordinal);
    }
}
