using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>The options for the kinds of row, and the list of suspects, on a simulated survey of 150 sites.</summary>
public sealed class RowKindTests : IDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly string _data;

    public RowKindTests()
    {
        var random = new Random(1);
        _data = _folder.Write("data.csv", "x,y,cases,people,lead,rain,wind,level\n" + string.Concat(Enumerable.Range(0, 150).Select(i =>
        {
            (double x, double y, int people) = (100 * random.NextDouble(), 100 * random.NextDouble(), random.Next(5, 40));
            double field = Math.Sin(x / 15) + Math.Cos(y / 20), read = field + (0.3 * random.NextDouble());
            int cases = Enumerable.Range(0, people).Count(_ => random.NextDouble() < 1 / (1 + Math.Exp(2 - field)));
            string lead = read < 0 ? "<1" : FormattableString.Invariant($"{Math.Exp(read)}");
            return FormattableString.Invariant(
                $"{x},{y},{cases},{people},{lead},{Math.Max(0, read)},{(360 + (15 * read)) % 360},{(i == 6 ? 10 : 1) * (20 + read)}\n");
        })));
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("--value cases --likelihood binomial --trials people", 0.01, 0.7)]
    [InlineData("--value cases --likelihood poisson --exposure people", 0.01, 0.8)]
    [InlineData("--value lead", 0.01, 10)]
    [InlineData("--value rain", 0, 2.5)]
    [InlineData("--value rain --bounds 0,3", 0, 2.5)]
    public void AMapStaysInItsRangeAndItsSavedModelGivesItAgainInTiles(string line, double least, double greatest)
    {
        string[] options = line.Split(' ');
        string[] reading = [.. options.Chunk(2).Where(pair => pair[0] is "--value" or "--trials" or "--exposure").SelectMany(pair => pair)];
        string[] saved = ["krige", _data, .. reading, "--model", _folder["model.json"], "--cell", "10"];
        Tool.Succeed(["fit", _data, .. options, "--out", _folder["model.json"]]);

        Tool.Succeed(["krige", _data, .. options, "--cell", "10", "--out", _folder["fitted.csv"]]);
        Tool.Succeed([.. saved, "--tile", "0/2", "--out", _folder["0.tif"]]);
        Tool.Succeed([.. saved, "--tile", "1/2", "--out", _folder["1.tif"]]);
        Tool.Succeed("mosaic", _folder["0.tif"], _folder["1.tif"], "--out", _folder["joined.csv"]);

        double[] means = TestData.Columns(_folder["fitted.csv"])["mean"];
        Assert.All(means, mean => Assert.InRange(mean, least, greatest));
        Assert.All(means.Zip(TestData.Columns(_folder["joined.csv"])["mean"]), pair => Assert.Equal(pair.First, pair.Second, 1e-4));
        Assert.InRange(means.Max() - means.Min(), greatest / 4, greatest);
    }

    [Fact]
    public void CensoredCellsAreLimitsAndTheLatentFieldGoesUnderThem()
    {
        JsonNode said =
            Tool.Json("krige", _data, "--value", "lead", "--transform", "log", "--latent", "--at", _data, "--out", _folder["map.csv"]);

        Dictionary<string, double[]> map = TestData.Columns(_folder["map.csv"]);
        Assert.Contains("censored-rows", Codes(said));

        // Half the limit, the customary stand-in, would hold the field at −0.7.
        Assert.InRange(map["mean"].Min(), -3, -1);
        Assert.Contains("censored-substituted", Codes(Tool.Json("convert", _data, "--value", "lead", "--out", _folder["rows.csv"])));
    }

    [Fact]
    public void ValidationScoresCasesByTheirProbability()
    {
        JsonNode scores = Tool.Json(
            "validate", _data, "--value", "cases", "--likelihood", "binomial", "--trials", "people", "--report", _folder["check.html"]);

        Assert.InRange((double)scores["brier"]!, 0.08, 0.16);
        Assert.InRange((double)scores["log_score"]!, 1.3, 2.2);
        Assert.Contains("Brier score", File.ReadAllText(_folder["check.html"]));
    }

    [Fact]
    public void OtherKindsAreSuggestedButNeverTaken()
    {
        string[] krige = ["krige", _data, "--cell", "25", "--out", _folder["map.csv"], "--value"];

        Assert.Contains("looks-like-bearings", Codes(Tool.Json([.. krige, "wind"])));
        Assert.DoesNotContain("looks-like-bearings", Codes(Tool.Json([.. krige, "wind", "--circular", "360"])));
        Assert.All(TestData.Columns(_folder["map.csv"])["mean"], mean => Assert.InRange(Math.IEEERemainder(mean, 360), -40, 40));
        JsonNode counts = Tool.Json([.. krige, "cases"]);
        Assert.Contains("looks-like-counts", Codes(counts));
        Assert.Null(counts["model"]!["likelihood"]);
    }

    [Theory]
    [InlineData("krige --value cases --trials people", "--likelihood binomial")]
    [InlineData("krige --value people --likelihood binomial --trials cases", "data.csv row ")]
    [InlineData("krige --value lead --circular 360", "beyond a limit")]
    [InlineData("krige --value rain --bounds 0,1", "outside the bounds")]
    [InlineData("krige --value cases --likelihood poisson --transform sqrt", "its own scale")]
    [InlineData("krige --value wind --circular 360 --latent", "--latent")]
    public void WhatCannotBeIsRefused(string line, string message) =>
        Assert.Contains(message, Tool.Refuse([.. line.Split(' '), _data, "--out", _folder["out.csv"]]));

    [Fact]
    public void ASlippedDecimalPointIsCountedAndListed()
    {
        JsonNode said = Tool.Json(
            "krige", _data, "--value", "level", "--cell", "20", "--out", _folder["map.csv"], "--suspects", _folder["suspects.csv"]);

        Assert.Equal(1, (int)said["down_weighted"]!);
        Assert.Equal(TestData.Columns(_data)["x"][6], Assert.Single(TestData.Columns(_folder["suspects.csv"])["x"]), 1e-6);
        Assert.Contains("data.csv row 8", File.ReadAllText(_folder["suspects.csv"]));
        Assert.All(TestData.Columns(_folder["map.csv"])["mean"], mean => Assert.InRange(mean, 17.5, 22.8));
    }

    private static IEnumerable<string> Codes(JsonNode said) => said["notices"]!.AsArray().Select(notice => (string)notice!["code"]!);
}
