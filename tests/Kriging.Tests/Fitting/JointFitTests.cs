using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging.Tests;

/// <summary>Fits to several variables.</summary>
public class JointFitTests
{
    private static readonly ModelSpec Plain =
        new() { Structures = [new() { Kernel = Kernel.Exponential }], Anisotropy = (0, 1), Trend = Trend.Constant };

    private static readonly SpatialModel Field = new(Kernel.Exponential, 1, 15, 0.05);

    [Fact]
    public void TheLikelihoodIsTheDenseOneAndItsDerivativesAreRight()
    {
        (_, Observations table) = TwoVariables.Observe(Simulated.Uniform(60, 1).Subset(Arrays.Indices(30)), Simulated.Uniform(60, 1), 1);
        Matrix<double> covariance = Matrix<double>.Build.Dense(90, 90, (i, j) => TwoVariables.Covariance(table.Sites, i, table.Sites, j)),
            inverse = covariance.Inverse();
        Matrix<double> design = Matrix<double>.Build.Dense(90, 2, (row, a) => TwoVariables.Variable(table.Sites, row) == a ? 1 : 0);
        Vector<double> values = Vector<double>.Build.DenseOfArray(table.Values.ToArray());
        Vector<double> residuals = values - (design * (design.Transpose() * inverse * design).Solve(design.Transpose() * inverse * values));
        Observations Part(int start, int count) =>
            new(new Sites(table.Sites.X.Slice(start, count), table.Sites.Y.Slice(start, count)), table.Values.Slice(start, count));
        SpatialModel model = TwoVariables.Model;
        VecchiaLikelihood likelihood = Simulated.Likelihood(model, Part(0, 30).WithSecondary([Part(30, 60)]));
        (var one, var two) = (new StructureTerm(0), new StructureTerm(1));
        Parameter[] parameters =
        [
            one.Variance, two.Variance, two.Range, one.Shear, one.VarianceOf(1), two.Correlation(1, 0), .. NoiseTerm.Nuggets(model),
            new NoiseTerm().Correlation(1, 0),
        ];

        Evaluation actual = likelihood.Evaluate(model, parameters, Execution.Default)!;

        double dense = -(covariance.Cholesky().DeterminantLn + (residuals * (inverse * residuals)) + (90 * Math.Log(2 * Math.PI))) / 2;
        Assert.Equal(dense, actual.LogLikelihood, 1e-6);
        Assert.All(parameters.Index(), parameter =>
        {
            double At(double step) => likelihood.Evaluate(Parameter.Move(model, [parameter.Item], [step]), [], Execution.Default)!.Objective;
            Assert.Equal((At(1e-4) - At(-1e-4)) / 2e-4, actual.Gradient[parameter.Index], 1e-4);
        });
    }

    [Fact]
    public void VariablesThatAreNeverMeasuredTogetherAreLinkedInAnyUnits()
    {
        Sites all = Simulated.Uniform(760, 1), targets = all.Subset(Arrays.Indices(100, 660));
        Observations truth = Simulated.Observe(Field, all, 1), dear = truth.Subset(Arrays.Indices(60)),
            cheap = truth.Subset(Arrays.Indices(600, 60));
        (Prediction Map, SpatialModel Model) Fit(double scale)
        {
            Observations rows = dear.WithSecondary(
                [new(cheap.Sites, Array.ConvertAll(cheap.Values.ToArray(), value => scale * value)) { Name = "cheap" }]);
            SpatialModel model = SpatialModel.Fit(rows, Plain);
            return (model.Condition(rows).Predict(targets), model);
        }

        (Prediction map, SpatialModel model) = Fit(-1e4);

        double[] values = truth.Values[660..].ToArray();
        Assert.InRange(Simulated.Rmse(map, values) / Simulated.Rmse(
            Field.Condition(truth.Subset(Arrays.Indices(660))).Predict(targets), values), 0.9, 1.1);
        Assert.InRange(model.Report!.Estimates.Single(one => one.Name == "correlation with cheap").Value, -1, -0.9);
        Assert.Empty(model.Report.Notices);
        Simulated.Equal(map.Mean, Fit(-1e-3).Map.Mean, 1e-4);
    }

    [Fact]
    public void WhatIsGivenIsKeptAndEachVariableGetsItsOwnTransform()
    {
        Observations first = Simulated.Observe(Field, Simulated.Uniform(150, 1), 1), other = Simulated.Observe(Field, first.Sites, 2);
        double[] skewed = [.. first.Values.ToArray().Zip(other.Values.ToArray(), (a, b) => Math.Exp(a + (0.5 * b)))];
        ModelSpec spec = Plain with { Structures = [new() { Kernel = Kernel.Exponential, Variance = 1.25, Range = 15 }], Nugget = 0.05 };

        SpatialModel model = SpatialModel.Fit(first.WithSecondary([new(first.Sites, skewed)]), spec);

        Assert.Equal(1.25, model.Variance, 1e-9);
        Assert.Equal(0.05, model.Nugget, 1e-9);
        Assert.Equal((null, 0), (model.BoxCox, model.Joint!.Variables[0].Transform.Power));
        Assert.Equal(model, SpatialModel.FromJson(model.ToJson()));
    }

    [Theory]
    [InlineData(0, "variable-uncorrelated")]
    [InlineData(500, "variable-apart")]
    public void AVariableThatCannotHelpIsNamed(double shift, string code)
    {
        Observations first = Simulated.Observe(Field, Simulated.Uniform(120, 1), 1);
        var sites = new Sites(Array.ConvertAll(first.Sites.X.ToArray(), x => x + shift), first.Sites.Y);

        SpatialModel model = SpatialModel.Fit(
            first.WithSecondary([new(sites, Simulated.Observe(Field, sites, 5).Values) { Name = "rain" }]), Plain);

        Assert.Contains("'rain'", Assert.Single(model.Report!.Notices, notice => notice.Code == code).Message);
    }
}
