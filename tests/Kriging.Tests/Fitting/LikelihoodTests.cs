using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging.Tests;

public class LikelihoodTests
{
    private static readonly Execution Here = Execution.Default;

    [Fact]
    public void FewRowsGetTheDenseLikelihood()
    {
        var model = new SpatialModel(Kernel.Exponential, 2, 20, 0.3) { Trend = new Trend { Linear = true } };
        Observations rows = Simulated.Observe(model, Simulated.Uniform(90, 1), 1);
        Matrix<double> covariance = Matrix<double>.Build.Dense(
            90,
            90,
            (i, j) => (2 * Math.Exp(-Textbook.Distance(rows.Sites, i, rows.Sites, j) / 20)) + (i == j ? 0.3 : 0));
        Matrix<double> design =
            Matrix<double>.Build.DenseOfColumnArrays(Arrays.Filled(90, 1), rows.Sites.X.ToArray(), rows.Sites.Y.ToArray());
        Matrix<double> inverse = covariance.Inverse();
        Vector<double> values = Vector<double>.Build.DenseOfArray(rows.Values.ToArray());
        Vector<double> residuals = values - (design * (design.Transpose() * inverse * design).Solve(design.Transpose() * inverse * values));

        Evaluation actual =
            Simulated.Likelihood(model, rows).Evaluate(model, [new NoiseTerm().Nugget], Here)!;

        Assert.Equal(
            -(covariance.Cholesky().DeterminantLn + (residuals * (inverse * residuals)) + (90 * Math.Log(2 * Math.PI))) / 2,
            actual.LogLikelihood,
            1e-6);
        Assert.Equal(0.3 * 0.3 * (inverse * inverse).Trace() / 2, actual.Information[0, 0], 1e-6);
    }

    [Fact]
    public void ManyRowsGetTheWholeGradientAndNearlyTheWholeInformation()
    {
        var model = new SpatialModel(Kernel.Exponential, 2, 10, 0.3);
        var likelihood = Simulated.Likelihood(model, Simulated.Observe(model, Simulated.Uniform(25_000, 1), 1), 10);
        var field = new StructureTerm(0);
        Parameter[] kinds = [field.Variance, field.Range, field.Stretch, new NoiseTerm().Nugget];

        Evaluation sampled = likelihood.Evaluate(model, kinds, Here)!;

        // A parameter on its own is never sampled.
        Assert.All(kinds.Index(), kind =>
        {
            Evaluation whole = likelihood.Evaluate(model, [kind.Item], Here)!;
            Assert.Equal(whole.Gradient[0], sampled.Gradient[kind.Index], 1e-7);
            Assert.NotEqual(whole.Information[0, 0], sampled.Information[kind.Index, kind.Index]);
            Assert.Equal(1, sampled.Information[kind.Index, kind.Index] / whole.Information[0, 0], 0.02);
        });
    }

    [Theory]
    [InlineData("matern:0.9", "spherical", 150, true, false)]
    [InlineData("matern:2.2", "exponential", 600, false, false)]
    [InlineData("matern:0.3", "gaussian", 600, true, true)]
    [InlineData("matern:1.2", "matern32", 150, false, true)]
    [InlineData("matern:0.7", "matern52", 150, false, false)]
    public void DerivativesAgreeWithFiniteDifferences(string first, string second, int count, bool stretches, bool sphere)
    {
        Sites plane = Simulated.Tracks(6, count / 6, 2, withTime: true);
        double unit = sphere ? 1e5 : 1, tilt = sphere || stretches ? 0 : 25;
        var sites = new Sites(plane.X, Array.ConvertAll(plane.Y.ToArray(), y => y - 30), sphere ? CoordinateSystem.Wgs84 : null)
        {
            Time = plane.Time,
            Z = Simulated.Uniform(count, 3).X,
        };
        var model = new SpatialModel([
            new(Kernel.Parse(first), 1.3, 20 * unit)
            {
                Azimuth = sphere ? 0 : 130, Ratio = 0.5, TimeRange = 4e5, VerticalRange = 70, Dip = tilt, Roll = -2 * tilt,
                SeasonRange = 0.3,
            },
            new(Kernel.Parse(second), 0.6, 40 * unit) { TimeRange = 9e5 }])
        {
            Crs = sites.Crs,
            Nugget = 0.2,
            OverpassVariance = 0.3,
            Drift = new(0.25, 9),
            Averaging = new(1, 0.7, 0) { Clean = stretches ? new(1, 1) : null },
            Trend = new Trend { Linear = true, LinearInTime = true },
        };
        (var one, var two) = (new StructureTerm(0), new StructureTerm(1));
        Parameter[] parameters =
        [
            .. one.Parameters(model).Except(sphere ? [one.Shear, one.Dip, one.Roll] : []),
            two.Variance, two.Range, two.Stretch, new NoiseTerm().Nugget, new OffsetTerm().Variance, new DriftTerm().Variance,
            new DriftTerm().TimeRange, .. stretches ? [new NoiseTerm().Scarcity] : Array.Empty<Parameter>(),
        ];
        var rows = new Observations(sites, Simulated.Observe(model, sites, 2).Values)
        {
            Errors = Array.ConvertAll(plane.X.ToArray(), x => x / 200),
        };
        var likelihood = Simulated.Likelihood(model, rows, 10);

        double[] gradient = likelihood.Evaluate(model, parameters, Here)!.Gradient;

        Assert.All(parameters.Index(), parameter =>
        {
            double At(double step) => likelihood.Evaluate(Parameter.Move(model, [parameter.Item], [step]), [], Here)!.Objective;
            Assert.Equal((At(1e-4) - At(-1e-4)) / 2e-4, gradient[parameter.Index], 1e-4);
        });
    }
}
