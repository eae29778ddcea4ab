using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.LinearAlgebra;

namespace Geostat.Kriging.Tests;

/// <summary>Rows that are means over squares, against dense algebra on a covariance that the tests average themselves.</summary>
public class FootprintTests
{
    private const int Side = 4;
    private static readonly SpatialModel Model = new(Kernel.Exponential, 2, 40, 0.01);

    [Theory]
    [InlineData(KrigingMethod.Exact, false, 1e-6)]
    [InlineData(KrigingMethod.Sparse, false, 0.07)]
    [InlineData(KrigingMethod.Sparse, true, 0.07)]
    public void MeansOfMixedSizesBesidePointsGiveTheDensePosterior(KrigingMethod method, bool isNested, double tolerance)
    {
        // Every centre has a wide square, and then a narrow one or a plain point. The first targets are those centres.
        Sites centres = Simulated.Uniform(60, 1), sites = centres.Subset([.. Enumerable.Range(0, 120).Select(row => row / 2)]);
        double Width(int row) => row % 2 == 0 ? 16 : row % 4 == 1 ? 6 : 0;
        Sites targets = Support.Join([new(centres.Subset([0, 1, 2])), new(Simulated.Uniform(100, 2))]).Points;
        SpatialModel model = isNested ? Model with { Structures = [.. Model.Structures, new(Kernel.Exponential, 1, 200) { Azimuth = 90, Ratio = 0.05 }] } : Model;
        double AtPoints(double east, double north) =>
            (2 * Math.Exp(-double.Hypot(east, north) / 40)) + (isNested ? Math.Exp(-double.Hypot(east / 200, north / 10)) : 0);
        double Covariance(Sites a, int i, Sites b, int j) => Nodes(a, i, a == sites ? Width(i) : 0)
            .SelectMany(one => Nodes(b, j, b == sites ? Width(j) : 0).Select(other => AtPoints(one.X - other.X, one.Y - other.Y))).Average();
        Support nodes = FootprintPoints.Fill(Squares(sites, Width), sites, Side);
        Observations rows = new Observations(sites, nodes.Apply(model.Simulate(nodes.Points, 1, 3)[0])).Over(Squares(sites, Width));

        (Vector<double> mean, Matrix<double> covariance) = Textbook.Krige(rows, targets, Covariance, (i, j) => i == j ? 0.01 : 0, (_, _) => [1]);
        Posterior posterior = model.Condition(rows, Simulated.Method(method));
        (double ofMeans, double ofSds) = Simulated.Errors(posterior.Predict(targets), mean.ToArray(), covariance.Diagonal().PointwiseSqrt().ToArray());

        Assert.InRange(ofMeans, 0, tolerance);
        Assert.InRange(ofSds, 0, tolerance / 2);
    }

    [Fact]
    public void TheLikelihoodAndItsGradientAreThoseOfTheMeans()
    {
        Sites sites = Simulated.Uniform(37, 4);
        double Width(int row) => row % 5 == 0 ? 0 : 12;
        SpatialModel model = Model with { Trend = new Trend { Mean = 0 } };
        Observations rows = Simulated.Observe(model, sites, 5).Over(Squares(sites, Width));
        double Dense(double variance, double range)
        {
            Matrix<double> covariance = Matrix<double>.Build.Dense(37, 37, (i, j) => (i == j ? 0.01 : 0) + Nodes(sites, i, Width(i))
                .SelectMany(one => Nodes(sites, j, Width(j)).Select(other => variance * Math.Exp(-double.Hypot(one.X - other.X, one.Y - other.Y) / range))).Average());
            Vector<double> values = Vector<double>.Build.DenseOfArray(rows.Values.ToArray());
            return -(covariance.Cholesky().DeterminantLn + (values * covariance.Solve(values)) + (37 * Math.Log(2 * Math.PI))) / 2;
        }

        var field = new StructureTerm(0);
        Evaluation actual = Simulated.Likelihood(model, rows).Evaluate(model, [field.Variance, field.Range], Execution.Default)!;

        (double up, double down) = (Math.Exp(1e-4), Math.Exp(-1e-4));
        Assert.Equal(Dense(2, 40), actual.LogLikelihood, 1e-5);
        Assert.Equal((Dense(2 * up, 40) - Dense(2 * down, 40)) / 2e-4, actual.Gradient[0], 1e-4);
        Assert.Equal((Dense(2, 40 * up) - Dense(2, 40 * down)) / 2e-4, actual.Gradient[1], 1e-4);
    }

    [Fact]
    public void AFitToCellMeansGivesHonestIntervalsForPointsAndForHeldOutMeans()
    {
        (Sites fine, Sites coarse) = (Simulated.Lattice(96), Simulated.Lattice(12));
        double[] field = Model.Simulate(fine, 1, 6)[0];
        double[] means = [.. Enumerable.Range(0, fine.Count).GroupBy(cell => (cell / 96 / 8, cell % 96 / 8)).Select(cells => cells.Average(cell => field[cell]))];
        Observations rows = new Observations(coarse, means).Over(Footprints.Rectangles(coarse, _ => (100.0 / 12, 100.0 / 12)));

        SpatialModel model = SpatialModel.Fit(rows);

        Prediction map = model.Condition(rows).Predict(fine);
        Assert.InRange(field.Select((value, cell) => Math.Abs(value - map.Mean.Span[cell]) < 1.645 * map.Sd.Span[cell] ? 1.0 : 0).Average(), 0.82, 0.96);
        Observations Part(bool isHeldOut) => rows.Subset([.. Enumerable.Range(0, rows.Count).Where(row => row % 7 == 0 == isHeldOut)]);
        Assert.InRange(HoldOut.Test(model.Condition(Part(false)), Part(true)).Predicted.Sd.ToArray().Average(), 0.2, 0.45);
    }

    private static (double X, double Y)[] Nodes(Sites sites, int row, double width) => width == 0
        ? [(sites.X.Span[row], sites.Y.Span[row])]
        : [.. Enumerable.Range(0, Side * Side).Select(node =>
            (sites.X.Span[row] + (width * (((node % Side) + 0.5) / Side - 0.5)), sites.Y.Span[row] + (width * (((node / Side) + 0.5) / Side - 0.5))))];

    private static Footprints Squares(Sites sites, Func<int, double> width) => FootprintShapes.Join(
        [.. Enumerable.Range(0, sites.Count).Select(row =>
            (width(row) == 0 ? null : Footprints.Rectangles(sites.Subset([row]), _ => (width(row), width(row))) with { Side = Side }, 1))],
        sites.Crs)!;
}
