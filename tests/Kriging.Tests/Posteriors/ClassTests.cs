using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class ClassTests
{
    private static readonly string[] Rocks = ["granite", "shale", "chalk"];
    private static readonly SpatialModel Model = new(Kernel.Exponential, 1, 15, 0.1) { Trend = new Trend { Covariates = ["rock"] } };

    [Theory]
    [InlineData(KrigingMethod.Exact, 1e-7)]
    [InlineData(KrigingMethod.Sparse, 0.03)]
    public void ClassesAgreeWithTheBorderedSystem(KrigingMethod method, double tolerance)
    {
        (Observations rows, Sites targets) = (Survey(120), WithRocks(Simulated.Uniform(30, 2)));

        Prediction actual = Model.Condition(rows, Simulated.Method(method)).Predict(targets);

        Textbook.Matches(Dense(rows, targets, Indicators), actual, tolerance);
        Assert.DoesNotContain(actual.Notices, notice => notice.Code == "class-unseen");
    }

    [Fact]
    public void AnUnseenClassIsNamedAndGetsTheAverageEffectWithTheirSpread()
    {
        Observations rows = Survey(120);
        Sites targets = Simulated.Uniform(5, 2).WithClasses("rock", [.. Enumerable.Repeat("basalt", 5)]);
        double[] shares = [.. Rocks.Select((_, rock) => Enumerable.Range(0, rows.Count).Average(i => Indicators(rows.Sites, i)[rock]))];

        Prediction actual = Model.Condition(rows).Predict(targets);

        // The same places as each observed class give the effects, and as their mix the rest of the variance.
        Posterior posterior = Model.Condition(rows);
        double[] effects = [.. Rocks.Select(rock => posterior.Predict(Simulated.Uniform(5, 2).WithClasses("rock", [.. Enumerable.Repeat(rock, 5)])).Mean.Span[0])];
        double spread = effects.Sum(effect => Math.Pow(effect - effects.Average(), 2)) / (effects.Length - 1) * (1 + (1.0 / effects.Length));
        var (means, covariance) = Dense(rows, targets, (sites, i) => sites == targets ? shares : Indicators(sites, i));
        Simulated.Equal(means.ToArray(), actual.Mean, 1e-7);
        Simulated.Equal(means.Select((_, i) => Math.Sqrt(covariance[i, i] + spread)).ToArray(), actual.Sd, 1e-7);
        double[] drawn = [.. posterior.Simulate(targets, 2000, 1).Select(draw => draw[0])];
        Assert.Equal(1, Math.Sqrt(DataScales.VarianceOf(drawn, null)) / actual.Sd.Span[0], 0.06);
        Assert.Contains("'basalt' of 'rock'", Assert.Single(actual.Notices, notice => notice.Code == "class-unseen").Message);
    }

    [Fact]
    public void AFitReportsEachEffectAndRemembersThatTheyAreClasses()
    {
        SpatialModel fitted = SpatialModel.Fit(Survey(200), new ModelSpec { Covariates = ["rock"], NoTransform = true });

        Estimate shale = Assert.Single(fitted.Report!.Estimates, estimate => estimate.Name == "slope rock: shale against granite");
        Assert.Equal(3, shale.Value, 3 * shale.StandardError);
        Assert.InRange(shale.StandardError, 0.02, 0.3);
        Assert.Equal(["class:rock"], SpatialModel.FromJson(fitted.ToJson()).Trend.Covariates);
    }

    [Fact]
    public void AClassOfOneRowCannotBeLeftOutButCanLieInAFold()
    {
        Observations survey = Survey(40);
        string[] labels = [.. Enumerable.Range(0, 40).Select(i => i == 7 ? "basalt" : Rocks[RockAt(survey.Sites, i)])];
        var rows = new Observations(survey.Sites.WithClasses("rock", labels), survey.Values);

        Assert.Contains("'basalt'", Assert.Throws<InputException>(() => HoldOut.LeaveOneOut(Model, rows)).Message);
        HoldOut folds = HoldOut.CrossValidate(rows, [.. Enumerable.Range(0, 40).Select(i => i % 4)], training => Model.Condition(training));
        Assert.Contains("'basalt'", Assert.Single(folds.Notices, notice => notice.Code == "class-unseen").Message);
    }

    [Fact]
    public void TargetsWithoutTheClassesAreRefused() => Assert.Contains(
        "classes 'rock'", Assert.Throws<InputException>(() => Model.Condition(Survey(40)).Predict(Simulated.Uniform(3, 2))).Message);

    /// <summary>Narrow stripes, of which the first rock has the most.</summary>
    private static int RockAt(Sites sites, int i) => (int)sites.X.Span[i] % 4 % 3;

    private static double[] Indicators(Sites sites, int i) => [.. Rocks.Select((_, rock) => RockAt(sites, i) == rock ? 1.0 : 0)];

    private static Sites WithRocks(Sites sites) =>
        sites.WithClasses("rock", [.. Enumerable.Range(0, sites.Count).Select(i => Rocks[RockAt(sites, i)])]);

    private static Observations Survey(int count)
    {
        Observations field = Simulated.Observe(Model with { Trend = Trend.Constant }, Simulated.Uniform(count, 1), 1);
        return new(WithRocks(field.Sites), field.Values.ToArray().Select((value, i) => value + (3 * RockAt(field.Sites, i))).ToArray());
    }

    private static (MathNet.Numerics.LinearAlgebra.Vector<double>, MathNet.Numerics.LinearAlgebra.Matrix<double>) Dense(
        Observations rows, Sites targets, Func<Sites, int, double[]> trend) =>
        Textbook.Krige(rows, targets, (a, i, b, j) => Math.Exp(-Textbook.Distance(a, i, b, j) / 15), (i, j) => i == j ? 0.1 : 0, trend);
}
