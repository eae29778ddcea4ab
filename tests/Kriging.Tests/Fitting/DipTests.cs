using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class DipTests
{
    private static readonly CovarianceStructure Layers = new(Kernel.Exponential, 1, 60) { VerticalRange = 8, Azimuth = 120, Dip = 30 };

    [Fact]
    public void ADippingModelAgreesWithTheBorderedSystem()
    {
        var model = new SpatialModel([Layers with { Ratio = 0.4, Roll = 20 }]) { Nugget = 0.1 };
        (Observations rows, Sites targets) = (Simulated.Observe(model, Cube(80, 1), 1), Cube(20, 2));
        static double Covariance(Sites a, int i, Sites b, int j)
        {
            (double east, double north, double up) = (a.X.Span[i] - b.X.Span[j], a.Y.Span[i] - b.Y.Span[j], a.Z.Span[i] - b.Z.Span[j]);
            (double ahead, double right) = Turn(north, east, 120);
            (double along, double below) = Turn(ahead, -up, 30);
            (double across, double normal) = Turn(right, below, 20);
            return Math.Exp(-Math.Sqrt(Math.Pow(along / 60, 2) + Math.Pow(across / 24, 2) + Math.Pow(normal / 8, 2)));
        }

        Prediction actual = SpatialModel.FromJson(model.ToJson()).Condition(rows).Predict(targets);

        Textbook.Matches(Textbook.Krige(rows, targets, Covariance, (i, j) => i == j ? 0.1 : 0, (_, _) => [1]), actual, 1e-7);
        var pair = new Sites(new[] { 0.0, 3 }, new[] { 0.0, 3 }) { Z = new double[2] };
        Assert.Equal(1.1 - Covariance(pair, 0, pair, 1), model.Semivariance(3 * Math.Sqrt(2), 45), 1e-12);
        Assert.Contains("\"version\": 2", model.ToJson());
    }

    [Fact]
    public void AStoredDipKeepsItsMeaning()
    {
        const string Stored = """
            {"format": "geostat-model", "version": 2, "structures": [
                {"kernel": "exponential", "variance": 1, "range": 60, "azimuth": 120, "ratio": 0.4, "vertical_range": 8,
                 "dip": 30, "roll": 20}]}
            """;

        Assert.Equal(Layers with { Ratio = 0.4, Roll = 20 }, Assert.Single(SpatialModel.FromJson(Stored).Structures));
    }

    [Fact]
    public void AnglesComeBackFromTheirAxes()
    {
        var random = new Random(1);
        var space = new ModelSpace(new SpatialModel([Layers]));
        double[] Metric(CovarianceStructure structure) => space.Transform(structure) is var t
            ? [.. Enumerable.Range(0, 9).Select(k => Enumerable.Range(0, 3).Sum(row => t[(3 * row) + (k / 3)] * t[(3 * row) + (k % 3)]))]
            : [];
        for (int trial = 0; trial < 100; trial++)
        {
            double Angle(double most) => most * ((2 * random.NextDouble()) - 1);
            CovarianceStructure given =
                Layers with { Azimuth = Angle(360), Dip = Angle(180), Roll = Angle(180), Ratio = trial % 2 == 0 ? 1 : 0.3 };

            CovarianceStructure back = Orientation.Of(given).ApplyTo(given);

            Simulated.Equal(Metric(given), Metric(back), 1e-12);
            Assert.InRange(back.Dip, 0, 90);
            Assert.InRange(back.Roll, -90, 90);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void AFitFindsTheDipAndItsDirection(bool isAskedFor)
    {
        Observations rows = Simulated.Observe(new SpatialModel([Layers]) { Nugget = 0.02 }, Cube(600, 3), 3);

        CovarianceStructure found = SpatialModel.Fit(rows, new ModelSpec { FitDip = isAskedFor }).Structures.MaxBy(one => one.Variance)!;

        Assert.InRange(Orientation.Of(found).Normal.Zip(Orientation.Of(Layers).Normal, (a, b) => a * b).Sum(), double.CosPi(6 / 180.0), 1);
        Assert.InRange(found.VerticalRange!.Value, 4, 16);
    }

    [Fact]
    public void AGivenAzimuthStaysWhileTheDipIsFitted()
    {
        Observations rows = Simulated.Observe(new SpatialModel([Layers with { Ratio = 0.5 }]) { Nugget = 0.02 }, Cube(400, 4), 4);
        var spec = new ModelSpec { Structures = [new() { Kernel = Kernel.Exponential }], Anisotropy = (300, 0.5), FitDip = true };

        SpatialModel model = SpatialModel.Fit(rows, spec);

        Estimate dip = Assert.Single(model.Report!.Estimates, estimate => estimate.Name == "dip");
        Assert.Equal((300, 0.5, 0), (model.Structures[0].Azimuth, model.Structures[0].Ratio, model.Structures[0].Roll));
        Assert.Equal(-30, dip.Value, 3 * dip.StandardError);
        Assert.InRange(dip.StandardError, 0.2, 5);
    }

    [Fact]
    public void LevelLayersGetNoDip()
    {
        Observations rows = Simulated.Observe(new SpatialModel([Layers with { Dip = 0 }]) { Nugget = 0.02 }, Cube(400, 5), 5);

        Assert.DoesNotContain(SpatialModel.Fit(rows).Structures, structure => structure.IsTilted);
    }

    [Fact]
    public void ADipNeedsHeightsAndADirection()
    {
        Observations rows = Simulated.Observe(new SpatialModel([Layers]), Cube(30, 6), 6), flat = rows.With(rows.Sites.WithoutHeights());

        Assert.Contains("direction", Assert.Throws<InputException>(() => SpatialModel.Fit(rows, new ModelSpec { Dip = 20 })).Message);
        Assert.Contains("heights", Assert.Throws<InputException>(() => SpatialModel.Fit(flat, new ModelSpec { FitDip = true })).Message);
    }

    private static Sites Cube(int count, int seed) =>
        Simulated.Uniform(count, seed).WithHeights(Simulated.Uniform(count, seed + 100, 60).X);

    /// <summary>A vector's parts along an axis that is turned from the first towards the second, and across it.</summary>
    private static (double Along, double Across) Turn(double first, double second, double degrees)
    {
        (double sin, double cos) = double.SinCosPi(degrees / 180);
        return ((first * cos) + (second * sin), (second * cos) - (first * sin));
    }
}
