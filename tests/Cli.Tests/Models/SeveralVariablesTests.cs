using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>--with and --source in every command, on simulated rows: 120 of a cheap variable, of which 60 have the dear one too.</summary>
public sealed class SeveralVariablesTests : IDisposable
{
    private static readonly string[] Quick = ["--kernel", "exponential", "--anisotropy", "none", "--trend", "constant"];

    private readonly ScratchFolder _folder = new();
    private readonly string _data, _other;

    public SeveralVariablesTests()
    {
        var random = new Random(1);
        (double X, double Y, double Field)[] rows = [..
            Enumerable.Range(0, 120).Select(_ => (100 * random.NextDouble(), 100 * random.NextDouble()))
            .Select(at => (at.Item1, at.Item2, Math.Sin(at.Item1 / 6) + Math.Cos(at.Item2 / 7)))];
        double[] cheap = [.. rows.Select(row => (-30 * row.Field) + (3 * random.NextDouble()))];
        _data = _folder.Write("data.csv", "x,y,dear,cheap,mixed,network\n" + string.Concat(rows.Select((row, i) => FormattableString.Invariant(
            $"{row.X},{row.Y},{(i < 60 ? row.Field : null)},{cheap[i]},{row.Field + (i < 40 ? 0 : 5 + (0.2 * random.NextDouble()))},{(i < 40 ? "good" : "high")}\n"))));
        _other = _folder.Write("other.csv",
            "easting,northing,w\n" + string.Concat(rows.Select((row, i) => FormattableString.Invariant($"{row.X},{row.Y},{cheap[i]}\n"))));
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void AColumnAnotherFileAndASavedModelGiveOneMap()
    {
        string[] krige = ["krige", _data, "--value", "dear", "--at", _data, "--out"];
        Tool.Succeed(["fit", _data, "--value", "dear", "--with", $"{_other}:w", .. Quick, "--out", _folder["model.json"]]);

        Tool.Succeed([.. krige, _folder["column.csv"], "--with", "cheap", .. Quick, "--report", _folder["report.html"]]);
        Tool.Succeed([.. krige, _folder["saved.csv"], "--model", _folder["model.json"]]);

        Assert.Equal(File.ReadAllText(_folder["column.csv"]), File.ReadAllText(_folder["saved.csv"]));
        Dictionary<string, double[]> map = TestData.Columns(_folder["saved.csv"]);
        Assert.All(Enumerable.Range(60, 60), row => Assert.Equal(-map["cheap"][row] / 30, map["mean"][row], 0.25));
        Assert.Contains("Cross-variogram of dear and cheap", File.ReadAllText(_folder["report.html"]));
    }

    [Theory]
    [InlineData("--folds", "4")]
    [InlineData("--test", "test.csv")]
    public void ValidationSaysWhetherTheOtherVariableStaysKnown(string option, string value)
    {
        string[] lines = File.ReadAllLines(_data);
        string training = option == "--test" ? _folder.Write("training.csv", string.Join('\n', [lines[0], .. lines[21..]])) : _data;
        value = option == "--test" ? _folder.Write(value, string.Join('\n', lines[..21])) : value;
        (bool Known, double Error) Validate(params string[] more)
        {
            JsonNode result = Tool.Json(
                ["validate", training, "--value", "dear", "--with", "cheap", .. Quick, option, value, .. more, "--out", _folder["rows.csv"]]);
            Dictionary<string, double[]> rows = TestData.Columns(_folder["rows.csv"]);
            return ((bool)result["secondary_known"]!,
                rows["observed"].Zip(rows["mean"], (observed, mean) => Math.Abs(observed - mean)).Average());
        }

        ((bool Known, double Error) shown, (bool Known, double Error) hidden) = (Validate(), Validate("--hide-with"));

        Assert.Equal((true, false), (shown.Known, hidden.Known));
        Assert.InRange(shown.Error, 0, hidden.Error / 3);
    }

    [Fact]
    public void TheVariogramListsEveryPairOfVariables()
    {
        JsonArray classes = Tool.Json(
            "variogram", _data, "--value", "dear", "--with", "cheap", "--no-fit", "--width", "100")["variogram"]!.AsArray();

        Assert.Equal(["dear dear direct", "dear cheap cross", "cheap cheap direct"],
            classes.Select(one => $"{one!["first"]} {one["second"]} {one["kind"]}"));
        Assert.Equal(-30, (double)classes[1]!["gamma"]! / (double)classes[0]!["gamma"]!, 1.0);
    }

    [Theory]
    [InlineData("good", 0)]
    [InlineData("high", 5.1)]
    public void TheMapHasTheLevelOfTheReference(string reference, double level)
    {
        string summary = Tool.Succeed(
            ["krige", _data, "--value", "mixed", "--source", "network", "--reference", reference, .. Quick, "--transform", "none", "--at",
                _data, "--out", _folder["map.csv"]]).Output;

        Dictionary<string, double[]> map = TestData.Columns(_folder["map.csv"]);
        Assert.Equal(level, Enumerable.Range(0, 60).Average(row => map["mean"][row] - map["dear"][row]), 0.2);
        Assert.Matches(@"source \w+: bias -?[45]\.\d+ ± ", summary);
    }

    [Fact]
    public void EachFileCanBeASource()
    {
        string[] lines = File.ReadAllLines(_data);
        (string good, string high) = (_folder.Write("good.csv", string.Join('\n', lines[..41])),
            _folder.Write("high.csv", string.Join('\n', [lines[0], .. lines[41..]])));

        JsonNode instruments = Tool.Json(["fit", good, high, "--value", "mixed", "--source", "file", .. Quick])["model"]!["instruments"]!;

        Assert.Equal(("high.csv", "good.csv"), ((string?)instruments["reference"], (string?)instruments["others"]![0]!["name"]));
    }

    [Theory]
    [InlineData("dear", "--with", "cheap")]
    [InlineData("mixed", "--source", "network")]
    public void SimulationPlacementAndTilesTakeThem(string value, string option, string column)
    {
        string[] job = [_data, "--value", value, option, column, .. Quick, "--cell", "20"];

        Tool.Succeed(["simulate", .. job, "--count", "2", "--out", _folder["draws.tif"]]);
        Tool.Succeed(["place", .. job, "--count", "3", "--out", _folder["sites.csv"]]);

        Assert.Equal(3, TestData.Columns(_folder["sites.csv"])["x"].Length);
        Tool.Succeed(["krige", .. job, "--tile", "0/2", "--out", _folder["tile.tif"]]);
        Assert.Equal(2, (int)Tool.Json(["place", .. job, "--remove", "--count", "2"])["count"]!);
    }

    [Theory]
    [InlineData("--with 'depth'", "--with", "depth")]
    [InlineData("named twice", "--with", "cheap,mixed")]
    [InlineData("--circular cannot be used with --with", "--with", "cheap", "--circular", "360")]
    [InlineData("--source", "--source", "maker")]
    [InlineData("not of single stations", "--source", "cheap")]
    [InlineData("row 62 has no 'dear'", "--source", "dear")]
    [InlineData("Give --source", "--reference", "good")]
    public void WhatCannotBeMeantIsRefused(string message, params string[] options) =>
        Assert.Contains(message, Tool.Refuse(["fit", _data, "--value", "mixed", .. options]));
}
