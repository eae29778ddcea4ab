using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>The commands fit, validate and variogram, on a simulated field of 80 rows in 8 groups and 10 days.</summary>
public sealed class ModelCommandTests : IDisposable
{
    private static readonly string[] Given = ["--kernel", "exponential", "--variance", "1", "--range", "30", "--nugget", "0.1", "--time", "none"];

    private readonly ScratchFolder _folder = new();
    private readonly string _data;

    public ModelCommandTests()
    {
        var random = new Random(1);
        _data = _folder.Write("data.csv", "x,y,time,group,depth,value\n" + string.Concat(Enumerable.Range(0, 80).Select(i =>
        {
            (double x, double y, double depth) = (100 * random.NextDouble(), 100 * random.NextDouble(), random.NextDouble());
            return FormattableString.Invariant($"{x},{y},2020-01-{(i / 8) + 1:00},g{i % 8},{depth},{3 + Math.Sin(x / 15) + Math.Cos(y / 20) + depth + (0.3 * random.NextDouble())}\n");
        })));
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ASavedModelGivesTheMapThatItsFitDoes()
    {
        string[] fitted = ["--time", "none", "--covariates", "depth", "--transform", "log", "--kernel", "matern32"];
        JsonNode fit = Tool.Json(["fit", _data, "--value", "value", .. fitted, "--out", _folder["model.json"]]);

        Tool.Succeed(["krige", _data, "--value", "value", .. fitted, "--at", _data, "--out", _folder["direct.csv"]]);
        Tool.Succeed("krige", _data, "--value", "value", "--time", "none", "--model", _folder["model.json"], "--at", _data, "--out", _folder["saved.csv"]);

        Assert.Equal(File.ReadAllText(_folder["direct.csv"]), File.ReadAllText(_folder["saved.csv"]));
        Assert.True(JsonNode.DeepEquals(fit["model"], JsonNode.Parse(File.ReadAllText(_folder["model.json"]))));
        Assert.Contains(fit["model"]!["fit"]!["estimates"]!.AsArray(), estimate => (string)estimate!["name"]! == "slope depth");
    }

    [Fact]
    public void LengthsAndDurationsTakeUnitsAndOneValueForEachStructure()
    {
        JsonNode model = Tool.Json(
            "fit", _data, "--value", "value", "--crs", "EPSG:2263", "--kernel", "matern:0.8+spherical", "--variance", "0.2,1e+1", "--range", "3.048m+1km",
            "--time-range", "6h,10d", "--nugget", "0.1", "--anisotropy", "40,0.5", "--trend", "linear,season:1")["model"]!;

        Assert.Equal(
            [("matern:0.8", 0.2, 10, 21_600, 40), ("spherical", 10, 3281, 864_000, 40)],
            model["structures"]!.AsArray().Select(one =>
                ((string)one!["kernel"]!, (double)one["variance"]!, Math.Round((double)one["range"]!), (double)one["time_range"]!, (double)one["azimuth"]!)));
        Assert.Equal((true, 1), ((bool)model["trend"]!["linear"]!, (int)model["trend"]!["harmonics"]!));
        Assert.Null(model["fit"]);
    }

    [Theory]
    [InlineData("--kernel exponental", "Did you mean")]
    [InlineData("--kernel exponential --variance 1,5", "2 value(s) for 1 structure(s)")]
    [InlineData("--nugget -1", "nugget is -1")]
    [InlineData("--variance -2", "variance is -2")]
    [InlineData("--anisotropy 40,2", "ratio is 2")]
    [InlineData("--anisotropy fit --range 5", "together with the ranges")]
    [InlineData("--trend liner", "linear")]
    [InlineData("--mean 3 --trend linear", "--mean")]
    [InlineData("--time none --time-range 3", "no time")]
    [InlineData("--metric sphere", "--crs")]
    [InlineData("--transform boxcox:-1", "from 0 to 2")]
    [InlineData("--model absent.json", "absent.json")]
    [InlineData("--model absent.json --nugget 1", "cannot be used together")]
    public void BadModelsAreRefused(string options, string message)
    {
        Assert.Contains(message, Tool.Refuse(["fit", _data, "--value", "value", .. options.Split(' '), "--out", _folder["model.json"]]));
        Assert.False(File.Exists(_folder["model.json"]));
    }

    [Theory]
    [InlineData("--folds 4", 4)]
    [InlineData("--by block --folds 3", 3)]
    [InlineData("--by group --folds loo", 8)]
    public void ScoresAreThoseOfTheWrittenRows(string options, int folds)
    {
        JsonNode scores = Tool.Json(["validate", _data, "--value", "value", .. Given, .. options.Split(' '), "--out", _folder["held.csv"]]);

        Dictionary<string, double[]> rows = TestData.Columns(_folder["held.csv"]);
        double[] errors = [.. rows["mean"].Zip(rows["observed"], (mean, observed) => mean - observed)];
        Assert.Equal(TestData.Columns(_data)["value"], rows["observed"]);
        Assert.Equal(folds, rows["fold"].Distinct().Count());
        Assert.Equal(80, (int)scores["count"]!);
        Assert.Equal(errors.Average(), (double)scores["bias"]!, 1e-9);
        Assert.Equal(errors.Average(Math.Abs), (double)scores["mae"]!, 1e-9);
        Assert.Equal(Math.Sqrt(errors.Average(error => error * error)), (double)scores["rmse"]!, 1e-9);
        Assert.Equal(errors.Zip(rows["sd"], (error, sd) => Math.Abs(error) <= 0.6744897502 * sd ? 1.0 : 0).Average(), (double)scores["coverage"]!["0.5"]!, 1e-9);
        Assert.Equal(["0.5", "0.8", "0.9", "0.95", "0.99"], scores["coverage"]!.AsObject().Select(level => level.Key));
        Assert.Equal(80, scores["pit"]!.AsArray().Sum(count => (int)count!));
        Assert.Equal(80, scores["by_distance"]!.AsArray().Sum(one => (int)one!["count"]!));
    }

    [Fact]
    public void ATestFileIsPredictedAsKrigeDoesWithItsNoiseAdded()
    {
        string test = _folder.Write("test.csv", "x,y,value\n10,10,4\n50,70,2\n");

        Tool.Succeed(["validate", _data, "--value", "value", .. Given, "--test", test, "--out", _folder["held.csv"]]);
        Tool.Succeed(["krige", _data, "--value", "value", .. Given, "--at", test, "--out", _folder["kriged.csv"]]);

        (Dictionary<string, double[]> held, Dictionary<string, double[]> kriged) = (TestData.Columns(_folder["held.csv"]), TestData.Columns(_folder["kriged.csv"]));
        Assert.Equal(kriged["mean"], held["mean"]);
        Assert.All(kriged["sd"].Zip(held["sd"]), sd => Assert.Equal((sd.First * sd.First) + 0.1, sd.Second * sd.Second, 1e-9));
    }

    [Fact]
    public void TheSummarySaysWhetherTheModelWasRefitted()
    {
        string[] command = ["validate", _data, "--value", "value", "--kernel", "exponential", "--by", "day", "--folds", "2"];

        (JsonNode once, JsonNode refitted) = (Tool.Json(command), Tool.Json([.. command, "--refit"]));

        Assert.Equal((false, true), ((bool)once["refitted"]!, (bool)refitted["refitted"]!));
        Assert.NotEqual((double)once["rmse"]!, (double)refitted["rmse"]!);
        Assert.Contains("fitted once", Tool.Succeed(command).Output);
    }

    [Fact]
    public void LeaveOneOutIsAsManyFoldsAsRows() => Assert.Equal(
        (double)Tool.Json(["validate", _data, "--value", "value", .. Given, "--folds", "80"])["crps"]!,
        (double)Tool.Json(["validate", _data, "--value", "value", .. Given, "--folds", "loo"])["crps"]!,
        1e-8);

    [Fact]
    public void TheVariogramHasTheModelBesideIt()
    {
        Tool.Succeed(["variogram", _data, "--value", "value", .. Given, "--cutoff", "40", "--width", "10", "--out", _folder["with.csv"]]);
        Tool.Succeed("variogram", _data, "--value", "value", "--time", "none", "--no-fit", "--cutoff", "40", "--width", "10", "--out", _folder["without.csv"]);

        (Dictionary<string, double[]> with, Dictionary<string, double[]> without) = (TestData.Columns(_folder["with.csv"]), TestData.Columns(_folder["without.csv"]));
        Assert.Equal(["pairs", "distance", "gamma"], without.Keys);
        Assert.Equal(4, with["gamma"].Length);
        Assert.All(with["gamma"].Zip(without["gamma"]), gamma => Assert.Equal(gamma.First, gamma.Second, 1e-9));
        Assert.All(with["distance"].Zip(with["model"]), one => Assert.Equal(1.1 - Math.Exp(-one.First / 30), one.Second, 1e-9));
    }
}
