using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

public sealed class PlaceTests : IDisposable
{
    private static readonly string[] Model = ["--kernel", "exponential", "--variance", "2", "--range", "30", "--nugget", "0.1"];
    private static readonly string[] RainModel = ["--value", "precip", "--where", "longitude > -87 and latitude > 33 and latitude < 42", "--kernel", "matern32", "--variance", "1500", "--range", "200km", "--nugget", "200"];

    private readonly ScratchFolder _folder = new();
    private readonly string _stations, _candidates;

    public PlaceTests()
    {
        var random = new Random(1);
        _stations = _folder.Write("stations.csv", "name,x,y,v\na,10,10,1\nb,12,11,1.5\nc,80,30,4\nd,40,85,2\ne,55,50,3\n");
        _candidates = _folder.Write("candidates.csv", "id,x,y,price,people\n"
            + string.Concat(Enumerable.Range(0, 60).Select(i => $"site {i},{100 * random.NextDouble():F2},{100 * random.NextDouble():F2},{1 + (i % 3)},{(i == 17 ? 5 : 0)}\n")));
    }

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ChosenRowsComeInOrderWithTheirColumnsAndTheSdThatKrigeGives()
    {
        JsonNode json = Place("--count", "4", "--out", _folder["new.csv"]);
        string[] lines = File.ReadAllLines(_folder["new.csv"]);
        Assert.Equal("id,x,y,price,people,rank,gain,target_sd", lines[0]);
        Assert.Equal(json["sites"]!.AsArray().Select(site => $"site {site!["index"]}"), lines[1..].Select(line => line.Split(',')[0]));

        string both = _folder.Write("both.csv", File.ReadAllText(_stations) + string.Concat(lines[1..].Select(line => string.Join(',', line.Split(',')[..3]) + ",2\n")));
        Tool.Succeed(["krige", both, .. Model, "--at", _candidates, "--out", _folder["sd.csv"]]);
        double kriged = Math.Sqrt(TestData.Columns(_folder["sd.csv"])["sd"].Average(sd => sd * sd));
        Assert.Equal(kriged, (double)json["sd_after"]!, 1e-6);
        Assert.Equal(kriged, TestData.Columns(_folder["new.csv"])["target_sd"][^1], 1e-6);
    }

    [Fact]
    public void WeightsCostsErrorsAndLimitsReachTheChoice()
    {
        Assert.Equal(17, (int)Place("--count", "1", "--weight", "people")["sites"]![0]!["index"]!);
        Assert.InRange((double)Place("--budget", "7", "--cost", "price")["sites"]!.AsArray()[^1]!["total_cost"]!, 6.5, 7);
        Assert.InRange((double)Place("--target-sd", "0.8")["sd_after"]!, 0.75, 0.8);
        Assert.True((double)Place("--count", "3", "--sensor-error", "2")["sd_after"]! > (double)Place("--count", "3")["sd_after"]!);
        Assert.All(Place("--count", "5", "--exclude", Square("west", 0, 70))["sites"]!.AsArray(), site => Assert.True((double)site!["x"]! > 70));
        Assert.All(Place("--count", "2", "--regions", Square("east", 85, 100))["sites"]!.AsArray(), site => Assert.True((double)site!["x"]! > 75));
    }

    [Theory]
    [InlineData("variance")]
    [InlineData("logdet")]
    [InlineData("entropy")]
    [InlineData("mutual-information")]
    public void PositionsWithoutValuesGiveTheSamePlan(string criterion)
    {
        string positions = _folder.Write("positions.csv", "x,y\n10,10\n12,11\n80,30\n40,85\n55,50\n");
        JsonNode json = Tool.Json(["place", positions, .. Model, "--candidates", _candidates, "--count", "3", "--criterion", criterion]);
        Assert.Equal(criterion, (string)json["criterion"]!);
        Assert.Equal(Place("--count", "3", "--criterion", criterion)["sites"]!.ToJsonString(), json["sites"]!.ToJsonString());
    }

    [Fact]
    public void KindsOfSensorAndAThresholdReachThePlanAndItsColumns()
    {
        string kinds = _folder.Write("kinds.csv", "Name;Cost;Error\nmonitor;4;\nlow-cost;1;0,3\n");
        JsonNode json = Place("--sensors", kinds, "--budget", "6", "--criterion", "threshold", "--exceed", "3", "--out", _folder["new.csv"]);
        Assert.Equal("id,x,y,price,people,sensor,rank,gain,target_sd,misclassified,total_cost", File.ReadAllLines(_folder["new.csv"])[0]);
        Assert.Equal(Enumerable.Repeat("low-cost", 6), json["sites"]!.AsArray().Select(site => (string)site!["sensor"]!));
        Assert.True((double)json["misclassified_after"]! < (double)json["misclassified_before"]!);
        Assert.True((double)json["exchange"]!["gain"]! >= (double)json["exchange"]!["greedy_gain"]!);

        string[] study = ["place", _stations, .. Model, "--candidates", _candidates, "--sensors"];
        Assert.Contains("the cheapest one costs 1", Tool.Refuse([.. study, kinds, "--budget", "0.5"]), StringComparison.Ordinal);
        Assert.Contains("the cost must be", Tool.Refuse([.. study, _folder.Write("free.csv", "name,cost,error\na,0,1\n"), "--count", "1"]), StringComparison.Ordinal);
    }

    [Fact]
    public void ClosedWellsAreNamedAndNotRanked()
    {
        IEnumerable<string> rows =
            from well in Enumerable.Range(0, 5) from year in Enumerable.Range(2010, well == 1 ? 3 : 12) select $"MW-{well},{20 * well},{well * well},{year}-06-01,{year % 3}\n";
        string[] study = ["place", _folder.Write("wells.csv", "well,x,y,date,v\n" + string.Concat(rows)), .. Model, "--time-range", "900d", "--value", "v", "--cell", "8"];
        JsonNode json = Tool.Json([.. study, "--remove", "--count", "3"]);
        Assert.Equal("[\"MW-1\"]", json["closed"]!.ToJsonString());
        Assert.All(json["sites"]!.AsArray(), site => Assert.Matches("^MW-[0234]$", (string)site!["name"]!));

        double Sd(string every) => (double)Tool.Json([.. study, "--count", "2", "--at-time", "2022-01-01..2027-01-01", "--every", every])["sd_after"]!;
        Assert.True(Sd("month") < Sd("year"));
    }

    [Fact]
    public void ANewNetworkStartsInTheMiddleAndSaysThatTheMeanIsTakenAsKnown()
    {
        JsonNode json = Tool.Json(["place", .. Model, "--extent", "0,0,90,90", "--cell", "10", "--count", "1"]);
        Assert.Equal((45, 45), ((double)json["sites"]![0]!["x"]!, (double)json["sites"]![0]!["y"]!));
        Assert.Equal(Math.Sqrt(2), (double)json["sd_before"]!, 1e-9);
        Assert.Contains("mean is taken as known", json["warnings"]!.ToJsonString(), StringComparison.Ordinal);
    }

    [Fact]
    public void AMaskInDegreesIsProjectedWhenThereAreNoObservations()
    {
        JsonNode json = Tool.Json("place", "--kernel", "matern32", "--variance", "1", "--range", "80km", "--mask", TestData.Sample("virginia.geojson"), "--cell", "30km", "--count", "2");
        Assert.Equal("EPSG:32617", (string)json["crs"]!);
    }

    [Fact]
    public void ATargetThatIsMetAlreadyGivesEmptyButWholeOutputs()
    {
        JsonNode json = Place("--target-sd", "5", "--out", _folder["new.csv"], "--out", _folder["new.gpkg"], "--out", _folder["sd.png"], "--report", _folder["plan.html"]);
        Assert.Equal(0, (int)json["count"]!);
        Assert.Contains("no sensor is needed", json["warnings"]!.ToJsonString(), StringComparison.Ordinal);
        Assert.Equal(["id,x,y,price,people,rank,gain,target_sd"], File.ReadAllLines(_folder["new.csv"]));
    }

    [Fact]
    public void CandidatesWithACovariateColumnAreMappedAsPoints()
    {
        string stations = _folder.Write("priced.csv", "x,y,v,price\n10,10,1,1\n12,11,1.5,2\n80,30,4,1\n40,85,2,3\n");
        string[] study = ["place", stations, .. Model, "--value", "v", "--covariates", "price", "--candidates", _candidates, "--count", "2"];
        Tool.Succeed([.. study, "--report", _folder["plan.html"]]);
        Assert.Contains("Sd after", File.ReadAllText(_folder["plan.html"]), StringComparison.Ordinal);
        Assert.Contains("no grid", Tool.Refuse([.. study, "--out", _folder["sd.tif"]]), StringComparison.Ordinal);
    }

    [Fact]
    public void CellsInDegreesCountByTheirArea()
    {
        JsonNode json = Tool.Json("place", "--kernel", "exponential", "--variance", "1", "--range", "100km", "--crs", "EPSG:4326", "--extent", "0,0,20,80", "--cell", "20deg", "--count", "1");
        double[] areas = [.. ((int[])[10, 30, 50, 70]).Select(latitude => double.CosPi(latitude / 180.0))];
        Assert.Equal(10, (double)json["sites"]![0]!["y"]!);
        Assert.Equal(areas[0] / areas.Sum(), (double)json["sites"]![0]!["gain"]!, 1e-6);
    }

    [Fact]
    public void OneOfTwoCloseStationsGoesFirstUnderItsName()
    {
        Tool.Succeed(["place", _stations, .. Model, "--remove", "--count", "2", "--out", _folder["gone.csv"], "--report", _folder["gone.html"]]);
        string[] lines = File.ReadAllLines(_folder["gone.csv"]);
        Assert.Equal("name,x,y,v,rank,loss,target_sd", lines[0]);
        Assert.Matches("^[ab],", lines[1]);
        Assert.Matches("^[cde],", lines[2]);
        Assert.Contains("Stations removed", File.ReadAllText(_folder["gone.html"]), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void AMaskedGridGivesVectorsMapsAndAReportThatGdalAgreesWith()
    {
        string mask = TestData.Sample("virginia.geojson");
        JsonNode json = Tool.Json(["place", TestData.Sample("rainfall.csv"), .. RainModel, "--mask", mask, "--cell", "15km", "--count", "5", "--spacing", "50km",
            "--out", _folder["new.geojson"], "--out", _folder["sd.tif"], "--out", _folder["sd.png"], "--report", _folder["plan.html"]]);
        Assert.True((double)json["sd_after"]! < (double)json["baselines"]!["best_random"]![5]!);
        Assert.Contains("Space-filling", File.ReadAllText(_folder["plan.html"]), StringComparison.Ordinal);

        Assert.Equal(6, Oracle.Run("ogr2ogr", ["-f", "CSV", "/vsistdout/", _folder["new.geojson"], "-clipsrc", mask]).Trim().Split('\n').Length);
        JsonNode bands = JsonNode.Parse(Oracle.Run("gdalinfo", ["-json", "-stats", _folder["sd.tif"]]))!["bands"]!;
        foreach ((int band, string name) in (ReadOnlySpan<(int, string)>)[(0, "sd_before"), (1, "sd_after")])
        {
            Assert.Equal(name, (string)bands[band]!["description"]!);
            Assert.Equal((double)json[name]!, double.Hypot((double)bands[band]!["mean"]!, (double)bands[band]!["stdDev"]!), 0.02);
        }
    }

    [SkippableFact]
    public void TenNewSitesInVirginiaBeatRandomAndSpaceFillingOnes()
    {
        JsonNode json = Tool.Json(
            "place", TestData.Shared("formats/epa_aqs_pm25_virginia_2023.csv"), "--value", "Daily Mean PM2.5 Concentration", "--from", "2023-07-01", "--to", "2023-07-15",
            "--kernel", "exponential", "--variance", "30", "--range", "500km", "--time-range", "2d", "--nugget", "1",
            "--mask", TestData.Sample("virginia.geojson"), "--cell", "15km", "--at-time", "2023-07-08", "--count", "10", "--compare");
        Assert.True((double)json["sd_after"]! < (double)json["baselines"]!["space_filling"]![10]!);
        Assert.True((double)json["sd_after"]! < (double)json["baselines"]!["best_random"]![10]!);
    }

    [Theory]
    [InlineData("", "give --count, --budget or --target-sd")]
    [InlineData("--count 61", "Ask for at most 60")]
    [InlineData("--count 20 --spacing 30", "is sure to fit")]
    [InlineData("--target-sd 0.01", "would leave")]
    [InlineData("--budget 0.5 --cost price", "cheapest site costs 1")]
    [InlineData("--budget 5 --cost prise", "'price'")]
    [InlineData("--budget 5 --cost people", "'0' in data row 1")]
    [InlineData("--count 1 --weight id", "'site 0' in data row 1")]
    [InlineData("--count 1 --criterion entropi", "entropy")]
    [InlineData("--count 1 --spacing 5km", "unit is unknown")]
    [InlineData("--count 1 --at-time 2020-01-01", "--time")]
    [InlineData("--count 1 --criterion threshold", "Give --exceed")]
    [InlineData("--count 1 --criterion threshold --exceed 99", "the targets run from")]
    [InlineData("--count 1 --every 1d", "needs a period")]
    [InlineData("--count 1 --at-time 2020-01-01..2021-01-01", "give --every")]
    [InlineData("--count 1 --remove", "cannot be used together")]
    public void ImpossibleRequestsAreRefusedAndWriteNothing(string options, string message)
    {
        string[] arguments = ["place", _stations, .. Model, "--candidates", _candidates, "--out", _folder["new.csv"], .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        Assert.Contains(message, Tool.Refuse(arguments), StringComparison.Ordinal);
        Assert.False(File.Exists(_folder["new.csv"]));
    }

    [Fact]
    public void AnEmptyRegionOrNoRegionIsRefused()
    {
        Assert.Contains("smaller --cell", Tool.Refuse(["place", _stations, .. Model, "--mask", Square("thin", 1, 2), "--cell", "50", "--count", "1"]), StringComparison.Ordinal);
        Assert.Contains("give --candidates", Tool.Refuse(["place", .. Model, "--count", "1"]), StringComparison.Ordinal);
        Assert.Contains("--kernel", Tool.Refuse("place", "--candidates", _candidates, "--count", "1"), StringComparison.Ordinal);
    }

    private JsonNode Place(params string[] options) => Tool.Json(["place", _stations, .. Model, "--candidates", _candidates, .. options]);

    private string Square(string name, int west, int east) =>
        _folder.Write($"{name}.geojson", $$"""{"type":"Polygon","coordinates":[[[{{west}},0],[{{east}},0],[{{east}},100],[{{west}},100],[{{west}},0]]]}""");
}
