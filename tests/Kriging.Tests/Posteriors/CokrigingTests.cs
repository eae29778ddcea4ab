using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging.Tests;

/// <summary>Given models of several variables, against dense algebra and gstat.</summary>
public class CokrigingTests
{
    private static readonly SpatialModel Model = TwoVariables.Model;

    /// <summary>The first variable is known at 40 of the second's 90 sites, and the targets are ten more of those and ten elsewhere.</summary>
    private static readonly Sites All = Simulated.Uniform(100, 1), Targets = All.Subset(Arrays.Indices(20, 80));

    private static readonly (Observations Rows, Observations Table) Data =
        TwoVariables.Observe(All.Subset(Arrays.Indices(40)), All.Subset(Arrays.Indices(90)), 1);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheExactMethodIsTextbookCokriging(bool linear) => Textbook.Matches(
        TwoVariables.Krige(Data.Table, Targets, linear),
            (Model with { Trend = new Trend { Linear = linear } }).Condition(Data.Rows).Predict(Targets), 1e-6);

    [Fact]
    public void MeansAndRealisationsHaveTheJointCovariance()
    {
        (Vector<double> mean, Matrix<double> covariance) = TwoVariables.Krige(Data.Table, Targets);
        double sd = Math.Sqrt(covariance.Enumerate().Sum()) / Targets.Count;
        Posterior posterior = Model.Condition(Data.Rows);

        Prediction average = posterior.PredictMeans(Targets, [0, Targets.Count], Arrays.Filled(Targets.Count, 1.0 / Targets.Count));
        double[] drawn = [..
            Model.Condition(Data.Rows, Simulated.Method(KrigingMethod.Sparse)).Simulate(Targets, 2000, 1).Select(draw => draw.Average())];

        Assert.Equal(mean.Average(), average.Mean.Span[0], 1e-6);
        Assert.Equal(sd, average.Sd.Span[0], 1e-6);
        Assert.Equal(mean.Average(), drawn.Average(), 0.1 * sd);
        Assert.Equal(sd, Math.Sqrt(drawn.Average(value => Math.Pow(value - mean.Average(), 2))), 0.06 * sd);
    }

    [Fact]
    public void LeavingOneOutKeepsTheOtherVariable()
    {
        Prediction predicted = HoldOut.LeaveOneOut(Model, Data.Rows).Predicted;

        Assert.Equal(40, predicted.Count);
        Assert.All([0, 17, 39], row =>
        {
            var (mean, covariance) = TwoVariables.Krige(Data.Table.Subset([.. Arrays.Indices(130).Except([row])]), All.Subset([row]));
            Assert.Equal(mean[0], predicted.Mean.Span[row], 1e-6);
            Assert.Equal(Math.Sqrt(covariance[0, 0] + TwoVariables.NoiseOfFirst), predicted.Sd.Span[row], 1e-6);
        });
    }

    [Fact]
    public void ASensorGoesWhereTheDenseVarianceFallsMost()
    {
        double Left(int candidate)
        {
            Matrix<double> covariance = TwoVariables.Krige(Data.Table, Targets).Covariance;
            double reading = covariance[candidate, candidate] + TwoVariables.NoiseOfFirst;
            return covariance.Trace() - (covariance.Row(candidate) * covariance.Row(candidate) / reading);
        }

        // The second variable's sites are open to a sensor of the first.
        Sites candidates = Targets.Subset(Arrays.Indices(10));
        SensorPlan plan = SensorPlacement.Add(Model.Condition(Data.Rows), candidates, new PlacementOptions { Count = 1, Targets = Targets });

        Assert.Equal(Enumerable.Range(0, 10).MinBy(Left), plan.Choices[0].Index);
        Assert.Equal(Math.Sqrt(Left(plan.Choices[0].Index) / Targets.Count), plan.Choices[0].Sd, 1e-6);
    }

    [Theory]
    [InlineData(450, 450, 1)]
    [InlineData(150, 700, 1)]
    [InlineData(40, 800, 2)]
    public void TheSparseMethodIsCloseAndTheSameOnAnyThreads(int first, int second, int seedOfSecond)
    {
        Observations rows = TwoVariables.Observe(
            Simulated.Uniform(800, 1).Subset(Arrays.Indices(first)), Simulated.Uniform(800, seedOfSecond).Subset(Arrays.Indices(second)), 2).Rows;
        Prediction By(KrigingMethod method, Execution execution) =>
            Model.Condition(rows, Simulated.Method(method), execution).Predict(Simulated.Lattice(20), execution);

        Prediction sparse = By(KrigingMethod.Sparse, new Execution { Threads = 3 });

        (double mean, double sd) = Simulated.Errors(sparse, By(KrigingMethod.Exact, Execution.Default));
        Assert.InRange(mean, 0, 0.07);
        Assert.InRange(sd, 0, 0.02);
        Assert.Equal(sparse.Mean.ToArray(), By(KrigingMethod.Sparse, Execution.Default.Serial).Mean.ToArray());
    }

    [SkippableFact]
    public void JuraIsCokrigedAsGstatDoes()
    {
        Dictionary<string, double[]> table = TestData.Columns(TestData.Shared("fields/jura-cd-hidden.csv"));
        Dictionary<string, double[]> gstat = TestData.Columns(TestData.Shared("fields/jura-cokriged.csv"));
        var sites = new Sites(table["x"], table["y"]);
        int[] known = [.. Enumerable.Range(0, sites.Count).Where(row => !double.IsNaN(table["Cd"][row]))];
        var cadmium = new Observations(sites.Subset(known), table["Cd"].Take(known))
        {
            // In another order than the model's, which the names settle.
            Secondary = [new(sites, table["Zn"]) { Name = "Zn" }, new(sites, table["Ni"]) { Name = "Ni" }],
        };
        SpatialModel model = SpatialModel.FromJson("""
            {"format": "geostat-model", "version": 2, "nugget": 0.538398,
             "structures": [{"kernel": "spherical", "variance": 0.451339, "range": 0.2},
                            {"kernel": "spherical", "variance": 0.249589, "range": 1.3}],
             "with": [{"name": "Ni", "sills": [[-0.219643, 0.657309], [3.74879, 70.2285]], "nugget": [1.25196, 11.6151]},
                      {"name": "Zn", "sills": [[1.8916, 13.5089, 395.968], [8.48911, 145.124, 391.091]], "nugget": [7.61612, 23.2553, 113.303]}]}
            """);
        var test = new Observations(new Sites(gstat["x"], gstat["y"]), gstat["Cd"]);

        // gstat's variances are those of new rows, as a validation's are.
        Prediction exact = HoldOut.Test(model.Condition(cadmium, Simulated.Method(KrigingMethod.Exact)), test).Predicted;
        Prediction sparse = model.Condition(cadmium, Simulated.Method(KrigingMethod.Sparse)).Predict(test.Sites);

        Simulated.Equal(gstat["cokriged"], exact.Mean, 1e-6);
        Simulated.Equal(gstat["cokriged_variance"], Array.ConvertAll(exact.Sd.ToArray(), sd => sd * sd), 1e-6);
        Assert.InRange(Simulated.Errors(sparse, exact).Mean, 0, 0.07);
    }

    [Fact]
    public void ACrossVariogramIsHalfTheMeanProductOfDifferences()
    {
        (double[] a, double[] b) = (Data.Rows.Values.ToArray(), Data.Rows.Secondary[0].Values.ToArray());
        double expected = (from i in Enumerable.Range(0, 40)
                           from j in Enumerable.Range(0, i)
                           where Textbook.Distance(All, i, All, j) <= 30
                           select (a[i] - a[j]) * (b[i] - b[j]) / 2).Average();

        Variogram cross = Variogram.Compute(Data.Rows, new VariogramOptions { Cutoff = 30, Width = 30, Model = Model }).Secondary[0];

        Assert.Equal((("value", "b"), false), (cross.Variables, cross.IsPseudo));
        VariogramClass only = Assert.Single(cross.Classes);
        Assert.Equal(expected, only.Gamma, 1e-7);
        double Semivariance(int step)
        {
            (double east, double north) = Math.SinCos(Math.PI * (step + 0.5) / 36);
            var ends = new Sites((double[])[0, 0, only.Distance * east], (double[])[0, 0, only.Distance * north]) { Z = (double[])[0, 1, 1] };
            return TwoVariables.Covariance(ends, 0, ends, 1) - TwoVariables.Covariance(ends, 0, ends, 2);
        }

        Assert.Equal(Enumerable.Range(0, 36).Average(Semivariance), only.Model!.Value, 1e-6);
    }

    [Fact]
    public void VariablesAtOtherSitesGetAPseudoCrossVariogram()
    {
        (Sites first, Sites second) = (Simulated.Uniform(50, 1), Simulated.Uniform(70, 2));
        Observations rows = TwoVariables.Observe(first, second, 1).Rows;
        static double[] Scores(double[] values) =>
            [.. values.Select(value => (value - values.Average()) / Math.Sqrt(DataScales.VarianceOf(values, null)))];
        (double[] a, double[] b) = (Scores(rows.Values.ToArray()), Scores(rows.Secondary[0].Values.ToArray()));
        double[] halves = [.. from i in Enumerable.Range(0, 50) from j in Enumerable.Range(0, 70)
            where Textbook.Distance(first, i, second, j) <= 30 select Math.Pow(a[i] - b[j], 2) / 2];

        Variogram cross = Variogram.Compute(rows, new VariogramOptions { Cutoff = 30, Width = 30 }).Secondary[0];

        Assert.True(cross.IsPseudo);
        Assert.Equal(halves.Length, cross.Classes[0].Pairs);
        Assert.Equal(halves.Average(), cross.Classes[0].Gamma, 1e-9);
    }

    [Fact]
    public void FarFromTheDataNothingIsExplainedThoughTheNuggetIsShared() => Assert.Equal(
        0, (Model with { Trend = new Trend { Mean = 0 } }).Condition(Data.Rows).Predict(Simulated.Lattice(1, 1e5)).Explained(0), 1e-6);

    [Fact]
    public void TheModelFileKeepsEverySill() => Assert.Equal(Model, SpatialModel.FromJson(Model.ToJson()));

    [Theory]
    [InlineData("[-500, 900000]", "[-700, 900000]", "'b' in structure 2 are no covariance")]
    [InlineData("[40, 100000]", "[400, 100000]", "'b' in the nugget are no covariance")]
    [InlineData("[300, 400000]", "[400000]", "'b' needs 2 sills in structure 1")]
    [InlineData("[300, 400000], ", "", "for each of the 2 structure(s)")]
    [InlineData("[300, 400000]", "300", "a list of lists")]
    public void SillsThatAreNoModelAreRefusedByName(string part, string wrong, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => SpatialModel.FromJson(TwoVariables.Json.Replace(part, wrong))).Message);

    [Fact]
    public void AModelAndItsRowsMustHaveTheSameVariables()
    {
        Assert.Contains("'b'", Assert.Throws<InputException>(() => Model.Condition(Data.Rows.WithSecondary([]))).Message);
        Assert.Contains("no secondary variable",
            Assert.Throws<InputException>(() => new SpatialModel(Kernel.Exponential, 1, 9).Condition(Data.Rows)).Message);
    }
}
