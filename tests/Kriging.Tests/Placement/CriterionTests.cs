using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class CriterionTests(Xunit.Abstractions.ITestOutputHelper output)
{
    public static TheoryData<PlacementCriterion, string, bool> Problems
    {
        get
        {
            TheoryData<PlacementCriterion, string, bool> problems = [];
            foreach (PlacementCriterion criterion in Enum.GetValues<PlacementCriterion>().Except([PlacementCriterion.Threshold]))
            {
                foreach (string trend in (string[])["no network", "known", "constant", "linear"])
                {
                    problems.Add(criterion, trend, false);
                    problems.Add(criterion, trend, true);
                }
            }

            return problems;
        }
    }

    [Theory]
    [MemberData(nameof(Problems))]
    public void SmallProblemsGetThePicksOfDenseGreedySelection(PlacementCriterion criterion, string trend, bool ownTargets)
    {
        var model = new SpatialModel(ownTargets ? Kernel.Exponential : Kernel.Matern52, 2.5, 25, 0.1)
        {
            Trend = trend switch { "known" => new Trend { Mean = 0 }, "linear" => new Trend { Linear = true }, _ => Trend.Constant },
        };
        Observations? network = trend == "no network" ? null : Simulated.Observe(model, Simulated.Uniform(7, 1), 2);
        Sites candidates = Simulated.Uniform(40, 3);
        var options = new PlacementOptions
        {
            Count = 10,
            Exchange = false,
            Criterion = criterion,
            Targets = ownTargets ? Simulated.Uniform(25, 4) : null,
            Weights = ownTargets ? Simulated.Uniform(25, 5).X : default,
            Errors = Simulated.Uniform(40, 6, side: 0.5).X,
        };

        SensorPlan plan = Place(model, network, candidates, options);
        List<SensorChoice> expected = new DenseGreedy(model, network, candidates, options).Choose(criterion, 10);
        Assert.Equal(expected.Select(choice => choice.Index), plan.Choices.Select(choice => choice.Index));
        Assert.All(expected.Zip(plan.Choices), pair =>
        {
            Assert.Equal(pair.First.Gain, pair.Second.Gain, 1e-6);
            Assert.Equal(pair.First.Sd, pair.Second.Sd, 1e-6);
        });
        Assert.Equal(network is null, plan.Warnings.Any(warning => warning.Contains("mean is taken as known", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("exponential", 20, 0.05, 0)]
    [InlineData("exponential", 3, 0.05, 40)]
    [InlineData("matern52", 15, 0, 20)]
    [InlineData("matern52", 60, 0.001, 0)]
    public void EveryPathKeeps99PercentOfDenseGreedysReductionWith1500Candidates(string kernel, double range, double nugget, int stations)
    {
        var model = new SpatialModel(Kernel.Parse(kernel), 1, range, nugget);
        Observations? network = stations == 0 ? null : Simulated.Observe(model, Simulated.Uniform(stations, 1), 2);
        (Sites candidates, var options) = (Simulated.Uniform(1500, 3), new PlacementOptions { Count = 30, Exchange = false });
        var dense = new DenseGreedy(model, network, candidates, options);
        double Reduction(int[] chosen) => Math.Pow(dense.Sd([]), 2) - Math.Pow(dense.Sd(chosen), 2);
        int[] best = dense.ChooseByUpdates(30);

        Assert.Equal(best, Indices(Place(model, network, candidates, options)));
        foreach (bool sketch in (bool[])[false, true])
        {
            SensorPlan plan = Place(model, network, candidates, options with { AlwaysSketch = sketch }, KrigingMethod.Sparse);
            double share = Reduction(Indices(plan)) / Reduction(best), error = (plan.FinalSd / dense.Sd(Indices(plan))) - 1;
            output.WriteLine($"{kernel} {range}, sketch {sketch}: {share:P2} of the reduction, sd off by {error:P2}");
            Assert.True(share >= 0.99, $"{share}");
            Assert.InRange(error, -0.02, 0.02);
        }
    }

    [Theory]
    [InlineData(PlacementCriterion.LogDeterminant)]
    [InlineData(PlacementCriterion.Entropy)]
    [InlineData(PlacementCriterion.MutualInformation)]
    public void TheSparseMethodGainsNearlyAsMuchAsTheExactOne(PlacementCriterion criterion)
    {
        var model = new SpatialModel(Kernel.Matern52, 1, 12, 0.05) { Trend = new Trend { Linear = true } };
        Observations network = Simulated.Observe(model, Simulated.Uniform(25, 1), 2);
        (Sites candidates, var options) = (Simulated.Uniform(400, 3), new PlacementOptions { Count = 15, Criterion = criterion, Targets = Simulated.Lattice(9) });
        var dense = new DenseGreedy(model, network, candidates, options);
        SensorPlan sparse = Place(model, network, candidates, options, KrigingMethod.Sparse);
        double gain = dense.Value(criterion, Indices(sparse)) - dense.Value(criterion, []);
        Assert.True(gain > 0.99 * Place(model, network, candidates, options).Choices.Sum(choice => choice.Gain));
        Assert.Equal(1, sparse.Choices.Sum(choice => choice.Gain) / gain, 0.02);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ThePlanDependsNeitherOnThreadsNorOnUnits(bool sketch)
    {
        SensorPlan Plan(int threads, double unit)
        {
            var model = new SpatialModel(Kernel.Matern32, unit * unit, 10, 0.1 * unit * unit);
            Posterior network = model.Condition(Simulated.Observe(model, Simulated.Uniform(30, 1), 2), Simulated.Method(sketch ? KrigingMethod.Sparse : KrigingMethod.Exact));
            return SensorPlacement.Add(network, Simulated.Uniform(sketch ? 6000 : 600, 3), new() { Count = 12, AlwaysSketch = sketch }, new Execution { Threads = threads });
        }

        SensorPlan plan = Plan(1, 1), scaled = Plan(1, 1e-6);
        Assert.Equal(plan.Choices, Plan(3, 1).Choices);
        Assert.Equal(Indices(plan), Indices(scaled));
        Assert.Equal(plan.FinalSd, 1e6 * scaled.FinalSd, 1e-6);
    }

    [Fact]
    public void TheReportedSdIsThatOfKrigingWithTheNewSensorsInSpaceAndTime()
    {
        var model = new SpatialModel([new CovarianceStructure(Kernel.Matern32, 2, 30) { TimeRange = 300_000, Azimuth = 30, Ratio = 0.5 }]) { Nugget = 0.2 };
        Observations network = Simulated.Observe(model, Simulated.Tracks(3, 60, 1, withTime: true), 2);
        Posterior posterior = model.Condition(network);
        Sites cells = Simulated.Lattice(12), now = cells.AtTime(posterior.Observations.Sites.MiddleTime, TimeAxis.Calendar);
        SensorPlan plan = SensorPlacement.Add(posterior, cells, new() { Count = 6 });

        (Sites old, Sites added) = (network.Sites, now.Subset(Indices(plan)));
        var both = new Sites((double[])[.. old.X.Span, .. added.X.Span], (double[])[.. old.Y.Span, .. added.Y.Span]) { Time = (double[])[.. old.Time.Span, .. added.Time.Span] };
        double[] sd = model.Condition(new Observations(both, both.X)).Predict(now).Sd.ToArray();
        Simulated.Equal(sd, plan.PredictSd(cells, 6), 1e-8);
        Simulated.Equal(posterior.Predict(now).Sd, plan.PredictSd(cells, 0), 1e-8);
        Assert.Equal(Math.Sqrt(sd.Average(value => value * value)), plan.FinalSd, 1e-8);
    }

    internal static int[] Indices(SensorPlan plan) => [.. plan.Choices.Select(choice => choice.Index)];

    private static SensorPlan Place(SpatialModel model, Observations? network, Sites candidates, PlacementOptions options, KrigingMethod method = KrigingMethod.Auto) =>
        network is null
            ? SensorPlacement.Start(model, candidates, options, Simulated.Method(method))
            : SensorPlacement.Add(model.Condition(network, Simulated.Method(method)), candidates, options);
}
