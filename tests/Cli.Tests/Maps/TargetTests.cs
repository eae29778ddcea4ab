using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

public sealed class TargetTests : MapFixture
{
    private static readonly string[] Rough = ["--value", "z", "--kernel", "exponential", "--variance", "300", "--range", "4", "--nugget", "5"];

    [SkippableTheory]
    [InlineData("ordinary")]
    [InlineData("block", "--block", "160")]
    public void MeuseAgreesWithGstat(string column, params string[] options)
    {
        Dictionary<string, double[]> table = Table(
        [
            "krige", TestData.Shared("reference/meuse.csv"), "--value", "log_zinc", "--error", "none", "--at", TestData.Shared("reference/meuse-kriged.csv"),
            "--kernel", "exponential", "--variance", "0.6", "--range", "400", "--nugget", "0.05", .. options,
        ]);
        AssertClose(table[column + "_mean"], table["mean"], 1e-6);
        AssertClose(table[column + "_sd"], table["sd"], 1e-6);
    }

    [Fact]
    public void TheResultStatesItsAccuracyAndThePointsOfItsMeans()
    {
        JsonNode Krige(params string[] more) => Tool.Json(["krige", Plane(), .. Rough, "--cell", "2", .. more, "--out", Folder["a.csv"]]);

        (JsonNode dense, JsonNode crude) = (Krige("--block", "--block-points", "9"), Krige("--method", "sparse", "--neighbors", "4"));

        Assert.Equal((0, 9), ((double)dense["accuracy"]!, (int)dense["means"]!["side"]!));
        Assert.InRange((double)crude["accuracy"]!, 1e-4, 1);
    }

    [Fact]
    public void PointsKeepTheirOrderAndColumns()
    {
        string points = Folder.Write("at.csv", "site,y,x,mean\n=cmd(),2,3,7\n007,1,1,8\n\"a,b\",2,3,9\n");
        Tool.Succeed(["krige", Plane(), "--value", "z", .. PlaneModel, "--at", points, "--out", Folder["a.csv"]]);
        string[] lines = File.ReadAllLines(Folder["a.csv"]);
        Assert.Equal("site,y,x,mean_input,mean,sd", lines[0]);
        Assert.Equal(["'=cmd(),2,3,7", "007,1,1,8", "\"a,b\",2,3,9"], lines[1..].Select(line => string.Join(',', line.Split(',')[..^2])));
        AssertClose([23, 11], TestData.Columns(Folder["a.csv"])["mean"][..2], 1e-6);
    }

    [Fact]
    public void ExtraBandsFollowFromTheMeanAndSd()
    {
        string[] command = ["krige", Plane(), .. Rough, "--cell", "2", "--extent", "0,0,30,6", "--quantiles", "0.025,0.5", "--exceed", "-1.5,40", "--explained"];
        Dictionary<string, double[]> table = Table(command);
        Assert.Equal(["x", "y", "mean", "sd", "q02_5", "q50", "p_above_m1_5", "p_above_40", "explained"], table.Keys);
        AssertClose(table["mean"].Zip(table["sd"], (mean, sd) => mean - 1.959964 * sd), table["q02_5"], 1e-4);
        AssertClose(table["mean"].Zip(table["sd"], (mean, sd) => MathNet.Numerics.Distributions.Normal.CDF(40, sd, mean)), table["p_above_40"], 1e-9);
        double flat = Math.Pow(table["sd"][0], 2) / (1 - table["explained"][0]);
        Assert.InRange(flat, 150, 300);
        AssertClose(table["sd"].Select(sd => Math.Max(0, 1 - sd * sd / flat)), table["explained"], 1e-9);
        double[] informed = [.. table["mean"].Where((_, cell) => table["explained"][cell] >= 0.3)];
        Assert.InRange(informed.Length, 10, 30);
        Assert.Equal(informed, Table([.. command, "--min-explained", "0.3"])["mean"]);
    }

    [Fact]
    public void ACellABlockAndARegionOfOneSquareAgree()
    {
        string[] command = ["krige", Plane(), .. Rough, "--crs", "none"];
        Dictionary<string, double[]> cell = Table([.. command, "--cell", "4", "--extent", "2,1,6,5", "--block", "--block-points", "40"]);
        Dictionary<string, double[]> block = Table([.. command, "--at", Folder.Write("at.csv", "x,y\n4,3\n"), "--block", "4", "--block-points", "40"]);
        Dictionary<string, double[]> region = Table([.. command, "--regions", Polygons("[[[2,1],[6,1],[6,5],[2,5],[2,1]]]")]);
        AssertClose([cell["mean"][0], cell["sd"][0]], [block["mean"][0], block["sd"][0]], 1e-9);
        Assert.Equal(cell["mean"][0], region["mean"][0], 0.05 * cell["sd"][0]);
        Assert.Equal(cell["sd"][0], region["sd"][0], 0.02 * cell["sd"][0]);
    }

    [Fact]
    public void ARegionsMeanOfThePlaneIsItsValueAtTheCentroid()
    {
        string regions = Polygons("[[[0,0],[9,0],[0,6],[0,0]]]", "[[[0,0],[8,0],[8,4],[0,4],[0,0]],[[1,1],[3,1],[3,3],[1,3],[1,1]]]", "[[[0,0],[6,6],[6,6.001],[0,0.001],[0,0]]]");
        double[] means = Table(["krige", Plane(), "--value", "z", .. PlaneModel, "--crs", "none", "--regions", regions])["mean"];
        AssertClose([23, (32 * 24 - 4 * 22) / 28.0, 33], means, 0.1);
    }

    [Fact]
    public void APeriodIsTheMeanOfItsInstantsWithASmallerSd()
    {
        string[] command = ["krige", Soundings(), .. StationModel, "--at", Folder.Write("at.csv", "lon,lat\n-80,40\n")];
        Dictionary<string, double[]> period = Table([.. command, "--at-time", "2020-02-01..2020-02-17", "--time-points", "16"]);
        Dictionary<string, double[]> days = Table([.. command, "--at-time", "2020-02-01T12:00..2020-02-17", "--every", "1d"]);
        Assert.Equal(16, days["mean"].Length);
        Assert.Equal(days["mean"].Average(), period["mean"][0], 1e-9);

        // Independent days would give a quarter of their sd, and identical ones all of it.
        Assert.InRange(period["sd"][0] / days["sd"].Average(), 0.35, 0.8);
    }

    [SkippableFact]
    public void MonthlyMapsFollowTheCalendar()
    {
        JsonNode json = Tool.Json(["krige", Soundings(), .. StationModel, "--cell", "100km", "--every", "month", "--time-mean", "--out", Folder["a.nc"], "--out", Folder["a.tif"], "--out", Folder["a.png"]]);
        Assert.Equal("2020-02-01T00:00:00Z/2020-03-01T00:00:00Z", (string?)json["times"]![1]);
        Assert.Contains("time = 3 ;", Oracle.Run("ncdump", ["-h", Folder["a.nc"]]));
        Assert.Equal("sd 2020-03-01T00:00:00Z/2020-04-01T00:00:00Z", (string?)Gdal.Info(Folder["a.tif"])["bands"]![5]!["description"]);
        Assert.Equal(Gdal.Cells(Folder["a.tif"], 3), Gdal.Cells($"NETCDF:{Folder["a.nc"]}:mean", 2));
    }

    [Fact]
    public void PointsUseTheirOwnTimesUnlessOneIsGiven()
    {
        string[] command = ["krige", Soundings(), .. StationModel, "--at", Folder.Write("at.csv", "lon,lat,time\n-80,40,2020-02-01\n-80,40,2020-02-20\n")];
        double[] own = Table(command)["mean"];
        Assert.NotEqual(own[0], own[1], 0.1);
        AssertClose([own[1], own[1]], Table([.. command, "--at-time", "2020-02-20"])["mean"], 1e-9);
    }

    [Fact]
    public void TheDefaultTimeIsPrintedAndAFarOneGetsAWarning()
    {
        string[] command = ["krige", Soundings(), .. StationModel, "--cell", "100km"];
        Assert.Contains("2020-02-13T18:00:00Z, the middle", Tool.Succeed(command).Output);
        Assert.Contains("outside the observations", Tool.Succeed([.. command, "--at-time", "2021-02-01"]).Errors);
    }

    [Theory]
    [InlineData("earlier time first", "--at-time", "2020-03-01..2020-02-01")]
    [InlineData("needs a period", "--at-time", "2020-03-01", "--every", "1d")]
    [InlineData("needs a period", "--at-time", "2020-03-01", "--time-mean")]
    [InlineData("the limit", "--every", "1")]
    [InlineData("not a date", "--at-time", "soon")]
    [InlineData("not a date", "--at-time", "")]
    public void ImpossibleTimesAreRefused(string expected, params string[] options) => Assert.Contains(expected, Tool.Refuse(["krige", Soundings(), .. options]));
}
