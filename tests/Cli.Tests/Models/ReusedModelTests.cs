using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>Models that meet rows or questions beyond those they were chosen for, on a simulated survey of 150 sites.</summary>
public sealed class ReusedModelTests : IDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly string _data, _model, _map;

    public ReusedModelTests()
    {
        var random = new Random(1);
        (_model, _map) = (_folder["model.json"], _folder["map.csv"]);
        _data = _folder.Write("data.csv", "x,y,few,many,people,warm,cold,tide,wind,skewed\n" + string.Concat(Enumerable.Range(0, 150).Select(_ =>
        {
            (double x, double y, double noise) = (100 * random.NextDouble(), 100 * random.NextDouble(), random.NextDouble() - 0.5);
            double field = Math.Sin(x / 15) + Math.Cos(y / 20), read = field + (0.3 * noise);
            int Cases(double rate) => Enumerable.Range(0, 1000).Count(_ => random.NextDouble() < rate * Math.Exp(field / 2));
            double tide = (x < 70 ? 90 : 270) + (16 * noise), wind = (360 + (10 * read)) % 360;
            return FormattableString.Invariant(
                $"{x},{y},{Cases(0.005)},{Cases(0.1)},1000,{3 + read},{read - 1},{tide},{wind},{100 * Math.Exp(read)}\n");
        })));
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void AModelOfRareCasesMapsCommonOnes()
    {
        Tool.Succeed("fit", _data, "--value", "few", "--likelihood", "poisson", "--exposure", "people", "--out", _model);

        JsonNode said = Tool.Json("krige", _data, "--value", "many", "--exposure", "people", "--model", _model, "--at", _data, "--out", _map);

        Assert.Equal(TestData.Columns(_data)["many"].Average() / 1000, TestData.Columns(_map)["mean"].Average(), 0.005);
        Assert.Contains("model-far-from-values", said.ToJsonString(), StringComparison.Ordinal);
    }

    [Fact]
    public void ValuesUnderASavedFloorAreMapped()
    {
        Tool.Succeed("fit", _data, "--value", "warm", "--out", _model);

        Tool.Succeed("krige", _data, "--value", "cold", "--model", _model, "--at", _data, "--out", _folder["cold.csv"]);

        Dictionary<string, double[]> map = TestData.Columns(_folder["cold.csv"]);
        Assert.Equal(map["cold"].Average(), map["mean"].Average(), 0.1);
        Assert.True(map["mean"].Min() < 0);
    }

    [Fact]
    public void OpposedDirectionsAreBothMapped()
    {
        string sites = _folder.Write("at.csv", "x,y\n30,50\n90,50\n");

        Tool.Succeed("krige", _data, "--value", "tide", "--circular", "360", "--at", sites, "--out", _map);

        Assert.Equal(90, TestData.Columns(_map)["mean"][0], 10.0);
        Assert.Equal(270, TestData.Columns(_map)["mean"][1], 10.0);
    }

    [Fact]
    public void DrawnBlocksOfANortherlyWindStayNortherly()
    {
        Tool.Succeed("simulate", _data, "--value", "wind", "--circular", "360", "--cell", "25", "--block", "--out", _map);

        Assert.All(TestData.Columns(_map)["sim_1"], angle => Assert.InRange((angle + 180) % 360, 140, 220));
    }

    [Fact]
    public void TheVariogramOfCountsIncludesTheirNoise()
    {
        Tool.Succeed("variogram", _data, "--value", "few", "--likelihood", "poisson", "--exposure", "people", "--out", _map);

        Dictionary<string, double[]> classes = TestData.Columns(_map);
        Assert.InRange(classes["model"].Average() / classes["gamma"].Average(), 0.7, 1.4);
    }

    [Fact]
    public void ATargetSdIsInTheValuesOwnUnits()
    {
        Tool.Succeed("place", _data, "--value", "skewed", "--cell", "10", "--target-sd", "5", "--count", "3", "--out", _map);

        Assert.Equal(3, TestData.Columns(_map)["x"].Length);
    }
}
