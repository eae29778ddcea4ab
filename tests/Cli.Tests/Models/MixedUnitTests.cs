using System.Globalization;
using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>Jobs whose files differ in coordinate system or in time axis, on 120 simulated rows over 20 km and 20 days of UTM zone 17.</summary>
public sealed class MixedUnitTests : IDisposable
{
    private static readonly string[] Spatial = ["--kernel", "exponential", "--variance", "1", "--range", "4000", "--nugget", "0.1"];
    private static readonly string[] Utm = ["--crs", "EPSG:32617", "--time", "none", "--value", "value"];

    private readonly ScratchFolder _folder = new();
    private readonly (double X, double Y, int Day, double Value)[] _rows;
    private readonly string _data;

    public MixedUnitTests()
    {
        var random = new Random(1);
        _rows = [.. Enumerable.Range(0, 120).Select(i => (X: 2e4 * random.NextDouble(), Y: 2e4 * random.NextDouble(), Day: 1 + (i % 20)))
            .Select(row => (3e5 + row.X, 4.4e6 + row.Y, row.Day, Math.Sin(row.X / 3000) + Math.Cos(row.Y / 4000) + (row.Day / 20.0) + (0.3 * random.NextDouble())))];
        _data = Write("dates.csv", "time", day => $"2020-01-{day:00}", ..100);
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("EPSG:3735", "test.gpkg")]
    [InlineData("EPSG:4326", "test.geojson")]
    public void ATestFileKeepsItsOwnSystem(string crs, string name)
    {
        string test = Write("test.csv", "time", day => $"2020-01-{day:00}", 100..);
        Tool.Succeed(["convert", test, .. Utm, "--to-crs", crs, "--out", _folder[name]]);

        JsonNode same = Tool.Json(["validate", _data, .. Utm, .. Spatial, "--test", test]), other = Tool.Json(["validate", _data, .. Utm, .. Spatial, "--test", _folder[name]]);

        Assert.Equal((double)same["rmse"]!, (double)other["rmse"]!, 1e-4);
        Assert.Equal(20, (int)other["test"]!["used"]!);
    }

    [Fact]
    public void TargetsNamedLikeLongitudeAndLatitudeAreOnTheDatumOfTheObservations()
    {
        string data = _folder.Write("old.csv", "lon,lat,value\n-100,40,1\n-100.001,40,5\n-100,40.001,9\n");

        Tool.Succeed("krige", data, "--crs", "EPSG:4267", "--kernel", "exponential", "--variance", "1", "--range", "100", "--nugget", "0", "--at", data, "--out", _folder["out.csv"]);

        Assert.Equal([1, 5, 9], Column("out.csv", "mean").Select(mean => Math.Round(mean, 5)));
    }

    [Fact]
    public void DatesAndPlainNumbersAreNeverMatched()
    {
        string days = Write("days.csv", "day", day => $"{day}", 100..), unknown = Write("unknown.csv", "time", day => $"{day}", ..100);
        Tool.Succeed(["fit", _data, .. Spatial, "--time-range", "5d", "--trend", "season:1", "--out", _folder["model.json"]]);
        JsonNode model = JsonNode.Parse(File.ReadAllText(_folder["model.json"]))!;
        model["structures"]![0]!["time_range"] = null;

        Assert.Contains("one has dates", Tool.Refuse(["validate", _data, .. Spatial, "--time-range", "5d", "--test", days]), StringComparison.Ordinal);
        Assert.Contains("one has a unit", Tool.Refuse("validate", unknown, "--model", _folder.Write("season.json", model.ToJsonString())), StringComparison.Ordinal);
        Assert.Contains("unit is known", Tool.Refuse(["validate", unknown, .. Spatial, "--time-range", "5", "--by", "day"]), StringComparison.Ordinal);
    }

    [Fact]
    public void AVariogramsLagsStayOnTheAxisOfTheData()
    {
        string days = Write("days.csv", "day", day => $"{day}", ..100);
        Tool.Succeed(["fit", _data, .. Spatial, "--time-range", "5d", "--out", _folder["model.json"]]);
        (long Pairs, double Lag, double Model)[] Classes(string path, double perDay) =>
            [.. Tool.Json("variogram", path, "--model", _folder["model.json"], "--time-width", "5d", "--cutoff", "5000", "--width", "5000")["variogram"]!.AsArray()
                .Select(one => ((long)(double)one!["pairs"]!, Math.Round((double)one["lag"]! / perDay, 6), (double)one["model"]!))];

        var (byDate, byNumber) = (Classes(_data, 86400), Classes(days, 1));

        Assert.Equal(4, byDate.Length);
        Assert.Equal(byDate.Select(one => (one.Pairs, one.Lag)), byNumber.Select(one => (one.Pairs, one.Lag)));
        Assert.All(byDate.Zip(byNumber), pair => Assert.Equal(pair.First.Model, pair.Second.Model, 0.005));
    }

    [Fact]
    public void ABareLengthIsInTheUnitOfTheObservations()
    {
        string feet = _folder["feet.gpkg"], region = _folder.Write("region.geojson", """{"type":"Polygon","coordinates":[[[-83.3,39.76],[-83.2,39.76],[-83.2,39.84],[-83.3,39.76]]]}""");
        Tool.Succeed(["convert", _data, .. Utm, "--to-crs", "EPSG:2222", "--out", feet]);
        Tool.Succeed(["fit", _data, .. Utm, .. Spatial, "--out", _folder["model.json"]]);
        void Same(string[] command, string option, string bare, string metres, string column)
        {
            Tool.Succeed([.. command, option, bare, "--out", _folder["bare.csv"]]);
            Tool.Succeed([.. command, option, metres, "--out", _folder["metres.csv"]]);
            Assert.All(Column("bare.csv", column).Zip(Column("metres.csv", column)), pair => Assert.Equal(pair.Second, pair.First, 1e-6));
        }

        Same(["krige", _data, .. Utm, .. Spatial, "--regions", region], "--cell", "500", "500m", "sd");
        Same(["krige", _data, .. Utm, .. Spatial, "--at", feet], "--block", "1000", "1km", "sd");
        Same(["variogram", feet, "--model", _folder["model.json"]], "--cutoff", "10000", "3048m", "pairs");
        Same(["krige", feet, "--kernel", "exponential", "--variance", "1", "--nugget", "0.1", "--metric", "sphere", "--at", feet], "--range", "10000", "3048m", "mean");
    }

    [Fact]
    public void AProjectionThatDistortsGetsAWarning()
    {
        string north = _folder.Write("north.csv", "x,y,value\n0,8400000,1\n3000,8400000,2\n0,8403000,4\n");

        // Web Mercator at 60° doubles lengths.
        Assert.Contains("up to 100%", Tool.Succeed(["validate", north, "--crs", "EPSG:3857", .. Spatial, "--folds", "loo"]).Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("distorts", Tool.Succeed(["validate", _data, .. Utm, .. Spatial, "--folds", "loo"]).Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void OverridingAStatedSystemGetsAWarning()
    {
        Tool.Succeed(["convert", _data, .. Utm, "--out", _folder["utm.gpkg"]]);

        Assert.Contains("states EPSG:32617", Tool.Succeed("convert", _folder["utm.gpkg"], "--crs", "EPSG:32618", "--out", _folder["out.csv"]).Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void ASavedModelTakesItsCovariatesFromOtherSources()
    {
        (string first, string second) = (Write("first.csv", "height", day => $"{day}", ..), Write("second.csv", "altitude", day => $"{day}", ..));
        Tool.Succeed(["fit", first, "--value", "value", .. Spatial, "--covariates", "height", "--out", _folder["model.json"]]);
        double Rmse(string path, params string[] more) => (double)Tool.Json(["validate", path, "--value", "value", "--model", _folder["model.json"], .. more])["rmse"]!;

        Assert.Equal(Rmse(first), Rmse(second, "--covariates", "altitude"));
        Assert.Contains("has 1 covariate(s)", Tool.Refuse("validate", second, "--model", _folder["model.json"], "--covariates", "altitude,x"), StringComparison.Ordinal);
    }

    [Fact]
    public void ALongMeanAtAStationTakesEnoughInstantsOrWarns()
    {
        var random = new Random(2);
        string station = _folder.Write("station.csv", "x,y,day,value\n" + string.Concat(Enumerable.Range(0, 200).Select(day => FormattableString.Invariant($"0,0,{day},{random.NextDouble()}\n"))));
        (double Sd, string Warnings) Mean(params string[] more)
        {
            string errors = Tool.Succeed(["krige", station, .. Spatial, "--time-range", "2d", "--at", _folder.Write("at.csv", "x,y\n0,0\n"), "--time-mean", .. more, "--out", _folder["out.csv"]]).Errors;
            return (Column("out.csv", "sd")[0], errors);
        }

        var (usual, converged, coarse) = (Mean(), Mean("--time-points", "5000"), Mean("--time-points", "250"));

        Assert.Equal((1, ""), (Math.Round(usual.Sd / converged.Sd, 1), usual.Warnings));
        Assert.InRange(coarse.Sd / converged.Sd, 1.1, 2);
        Assert.Contains("with --time-points", coarse.Warnings, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--value", "nope", "nope")]
    [InlineData("--cell", "5parsecs", "--cell")]
    [InlineData("--kernel", "foo", "foo")]
    [InlineData("--mask", "absent.shp", "absent.shp")]
    public void SlurmRefusesAJobThatCannotRun(string option, string value, string cause) =>
        Assert.Contains(cause, Tool.Refuse("slurm", _data, option, value, "--tiles", "2", "--out", _folder["map.tif"]), StringComparison.Ordinal);

    [Fact]
    public void NoDataAppliesToTargetsToo()
    {
        string data = _folder.Write("data.csv", "x,y,height,value\n0,0,1,1\n9,0,2,2\n0,9,4,3\n"), at = _folder.Write("at.csv", "x,y,height\n1,1,-1\n");

        Assert.Contains("nodata value", Tool.Refuse(["krige", data, "--value", "value", "--covariates", "height", "--nodata=-1", .. Spatial, "--at", at, "--out", _folder["out.csv"]]), StringComparison.Ordinal);
    }

    [Fact]
    public void AVerticalRangeIsFittedOnRequestThoughAllElseIsGiven()
    {
        string[] command = ["fit", Write("deep.csv", "depth", day => $"{day}", ..), "--value", "value", "--z", "depth", .. Spatial];
        double Vertical(params string[] more) => (double)Tool.Json([.. command, .. more])["model"]!["structures"]![0]!["vertical_range"]!;

        Assert.Equal(4000, Vertical());
        Assert.InRange(Vertical("--vertical-range", "fit"), 10, 2000);
    }

    [Fact]
    public void AColumnNamedLikeAKindOfFoldCanBeUsed()
    {
        Tool.Succeed(["validate", Write("blocks.csv", "block", day => $"{day % 4}", ..), "--value", "value", .. Spatial, "--by", "column:block", "--out", _folder["out.csv"]]);

        Assert.Equal(4, Column("out.csv", "block").Zip(Column("out.csv", "fold")).Distinct().Count());
    }

    [Theory]
    [InlineData("--trend", "linear")]
    [InlineData("--covariates", "height")]
    [InlineData("--where", "x > 1")]
    public void DrawsWithoutObservationsRefuseWhatNeedsThem(string option, string value) =>
        Assert.Contains("no INPUT", Tool.Refuse(["simulate", .. Spatial, "--extent", "0,0,9,9", "--cell", "1", option, value, "--out", _folder["out.csv"]]), StringComparison.Ordinal);

    private string Write(string name, string column, Func<int, string> cell, Range rows) => _folder.Write(
        name, $"x,y,{column},value\n" + string.Concat(_rows[rows].Select(row => FormattableString.Invariant($"{row.X},{row.Y},{cell(row.Day)},{row.Value}\n"))));

    private double[] Column(string name, string column)
    {
        string[][] lines = [.. File.ReadLines(_folder[name]).Select(line => line.Split(','))];
        return Array.ConvertAll(lines[1..], cells => double.Parse(cells[Array.IndexOf(lines[0], column)], CultureInfo.InvariantCulture));
    }
}
