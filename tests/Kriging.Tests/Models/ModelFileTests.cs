using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class ModelFileTests
{
    /// <summary>A sample of version 1, with made-up numbers in every key. It must open in every release, so it is never edited.</summary>
    private static readonly string VersionOne = File.ReadAllText(Path.Combine(TestData.Root, "tests", "Kriging.Tests", "Models", "model-v1.json"));

    [Fact]
    public void VersionOneOpensWhole()
    {
        var expected = new SpatialModel([new(Kernel.Matern(0.8), 1.5, 20_000) { Azimuth = 40, Ratio = 0.5, TimeRange = 3, VerticalRange = 250 }, new(Kernel.Exponential, 0.5, 600_000)])
        {
            Crs = CoordinateSystem.FromEpsg(32617),
            TimeAxis = TimeAxis.Numbers(86400),
            Nugget = 0.1,
            OverpassVariance = 0.2,
            OverpassGap = 0.01,
            OutlierLimit = 3,
            Averaging = new TrackAveraging(60_000, 150, 2),
            Trend = new Trend { Linear = true, LinearInTime = true, Harmonics = 2, Covariates = ["elevation"] },
            BoxCox = 0.5,
        };

        SpatialModel model = SpatialModel.FromJson(VersionOne);

        Assert.Equal(expected, model);
        Assert.Equal(VersionOne, model.ToJson());
    }

    /// <summary>Its sample has made-up numbers in every key that version 3 adds, and is never edited either.</summary>
    [Fact]
    public void VersionThreeOpensWhole()
    {
        string path = Path.Combine(TestData.Root, "tests", "Kriging.Tests", "Models", "model-v3.json");
        var one = new SpatialModel([new(Kernel.Exponential, 2, 300) { SeasonRange = 1.5 }])
        {
            Nugget = 0.1,
            NoiseMean = -0.02,
            Instruments = new("good", [new Instrument("cheap", 0.3, 0.6)]),
            LocalSd = new(Simulated.Lattice(2), [-0.2, 0, 0.1, 0.3]),
        }.WithSecondary(new SecondaryModel("rain", [new Sills(4, 1)], new Sills(0.2, 0)) { BoxCox = 0.5 });
        var fault = new Barriers(new NetTopologySuite.IO.WKTReader().Read("LINESTRING (50 0, 50 80)"), CoordinateSystem.None);
        SpatialModel expected = one.Among([(0.75, one), (0.25, one with { BoxCox = 0 })]).Behind(fault);

        SpatialModel model = SpatialModel.FromJson(File.ReadAllText(path));

        Assert.Equal(expected, model);
        Assert.Equal((0.25, 0), (model.Members[1].Weight, model.Members[1].Model.BoxCox));
        Assert.Equal(File.ReadAllText(path), model.ToJson());
    }

    /// <summary>Its sample has made-up numbers in every key that version 2 adds, and is never edited either.</summary>
    [Fact]
    public void VersionTwoOpensWhole()
    {
        string text = File.ReadAllText(Path.Combine(TestData.Root, "tests", "Kriging.Tests", "Models", "model-v2.json"));
        var expected = new SpatialModel(Kernel.Matern32, 2, 300, 0.1)
        {
            OverpassVariance = 0.2,
            Drift = new(0.3, 9),
            Averaging = new(20, 8, 2) { Clean = new(0.5, 150) },
            Likelihood = Likelihood.Student,
            BoxCox = 0.5,
            Floor = 1,
            LinearAbove = 90,
        };

        SpatialModel model = SpatialModel.FromJson(text);

        Assert.Equal(expected, model);
        Assert.Equal(
            (0.25, expected with { Structures = [new(Kernel.Exponential, 1, 200)], Nugget = 0.2, OverpassVariance = 0.4, Drift = new(0.5, 9) }),
            model.Mixture!.Members[1]);
        Assert.Equal("few-rows", Assert.Single(model.Report!.Notices).Code);
        Assert.Equal(text, model.ToJson());
    }

    [Fact]
    public void AProjectionWithNoCodeComesBack()
    {
        var sites = new Sites(new[] { -120.0, -75, -100 }, new[] { 48.0, 45, 27 }, CoordinateSystem.Wgs84);
        var model = new SpatialModel(Kernel.Matern32, 0.1 + 0.2, 1e5 / 3) { Crs = new ModelSpec().MeasuringSystem(sites) };

        Assert.Null(model.Crs.Epsg);
        Assert.Equal(model, SpatialModel.FromJson(model.ToJson()));
    }

    [Theory]
    [InlineData("\"version\": 1", "\"version\": 99", "newer Geostat")]
    [InlineData("\"nugget\":", "\"nuget\":", "Did you mean 'nugget'")]
    [InlineData("\"range\": 20000", "\"range\": \"far\"", "\"range\" must be a number")]
    [InlineData("\"variance\": 1.5", "\"variance\": -1", "variance is -1")]
    [InlineData("\"length_unit\": \"m\"", "\"length_unit\": \"km\"", "length unit")]
    [InlineData("matern:0.8", "cubic", "not a kernel")]
    [InlineData("\"fit\": {", "\"fit\": ", "not valid")]
    public void FaultsAreNamed(string old, string replacement, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => SpatialModel.FromJson(VersionOne.Replace(old, replacement, StringComparison.Ordinal))).Message);
}
