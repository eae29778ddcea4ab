using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

public sealed class InputCommandTests : IDisposable
{
    private const string Stations = "Station;Latitude;Longitude;Date;Ozone;Ozone_uncertainty\nÅs;40;-81;13.04.2023;1,5;0,25\nB;41;-80;14.04.2023;NA;1\nC;42;-79;01.05.2023;3;0,5\n";

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ConvertWritesTheFilteredRowsProjected()
    {
        JsonNode summary = Tool.Json("convert", _folder.Write("in.csv", Stations), "--to", "2023-05-01", "--to-crs", "EPSG:32617", "--keep", "station", "--out", _folder["out.csv"]);

        string[] lines = File.ReadAllLines(_folder["out.csv"]);
        Assert.Equal("x,y,value,time,error,Station", lines[0]);
        Assert.Matches(@"^500000,4427757\.218\d*,1\.5,2023-04-13T00:00:00Z,0\.25,Ås$", Assert.Single(lines[1..]));
        Assert.Equal("""{"outside time range":1,"missing value":1}""", summary["observations"]!["skipped"]!.ToJsonString());
    }

    [Theory]
    [InlineData("out.parquet", "EPSG:2263")]
    [InlineData("out.gpkg", "EPSG:3035")]
    [InlineData("out.geojson", "EPSG:4326")]
    [InlineData("out.parquet", "none")]
    [InlineData("out.gpkg", "none")]
    [InlineData("out.geojson", "none")]
    public void ConvertedFileReadsBackWithNoOptions(string name, string crs)
    {
        string input = _folder.Write("in.csv", "x,y,time,value,error\n10.5,20,2023-04-13T01:02:03.5Z,1.5,0.25\n11,21,2023-04-14T00:00:00Z,-3,0.5\n");
        Tool.Succeed("convert", input, "--crs", crs, "--out", _folder[name], "--out", _folder["direct.csv"]);

        JsonNode summary = Tool.Json("convert", _folder[name], "--out", _folder["back.csv"]);

        Assert.Equal(File.ReadAllText(_folder["direct.csv"]), File.ReadAllText(_folder["back.csv"]));
        Assert.Equal(crs, (string?)summary["crs"]);
    }

    [Theory]
    [InlineData("out.csv")]
    [InlineData("out.parquet")]
    [InlineData("out.gpkg")]
    [InlineData("out.geojson")]
    public void ConvertedFileKeepsTheNameAndUnitOfItsValue(string name)
    {
        string input = _folder.Write("in.csv", "lon,lat,zinc\ndeg,deg,µg/L\n10,50,1.5\n11,51,2\n");
        Tool.Succeed("convert", input, "--out", _folder[name]);

        Geo.Observations read = Importers.ObservationFile.Read([_folder[name]], new() { Value = "zinc" });

        Assert.Equal(("zinc", "µg/L"), (read.Name, read.Unit));
    }

    [Fact]
    public void StationsAreAnInputThatIsNeverReplaced()
    {
        string stations = _folder.Write("stations.csv", "id,lon,lat\nA,10,50\nB,11,51\n");
        string[] command = ["convert", _folder.Write("rain.csv", "date,A,B\n2020-01-01,1,2\n"), "--wide", "--stations", stations, "--out"];

        Tool.Succeed([.. command, _folder["out.csv"]]);

        Assert.Equal("11,51,2,2020-01-01T00:00:00Z", File.ReadAllLines(_folder["out.csv"])[2]);
        Assert.Contains("one of the inputs", Tool.Refuse([.. command, stations]), StringComparison.Ordinal);
    }

    [Fact]
    public void RefusalLeavesTheInputsAndNoOutput()
    {
        string input = _folder.Write("in.csv", Stations);

        Assert.Contains("Did you mean 'Ozone'", Tool.Refuse("convert", input, "--value", "ozon", "--out", _folder["out.csv"]), StringComparison.Ordinal);
        Assert.Contains("--to-crs: EPSG:27200", Tool.Refuse("convert", input, "--to-crs", "27200", "--out", _folder["out.csv"]), StringComparison.Ordinal);
        Tool.Refuse("convert", _folder.Root, "--out", input);
        Assert.Equal([input], Directory.GetFiles(_folder.Root));
        Assert.Equal(Stations, File.ReadAllText(input));
    }

    [Fact]
    public void InspectDescribesTheFileAndItsCommandRuns()
    {
        JsonNode found = Tool.Json("inspect", TestData.Sample("oco2-simulated.parquet"), "--to", "2016-09-03");

        Assert.Equal(("Parquet", "EPSG:4326", 5487), ((string?)found["format"], (string?)found["crs"], (int)found["observations"]!["read"]!));
        Assert.StartsWith("2016-09-0", (string?)found["time"]!["last"], StringComparison.Ordinal);
        Assert.Equal("ppm", (string?)found["columns"]![4]!["unit"]);
        string[] words = ((string)found["command"]!).Split(' ');
        Tool.Succeed([.. words[1..^1], _folder["map.tif"], "--kernel", "exponential", "--variance", "1", "--range", "100km", "--nugget", "0.1", "--time", "none"]);
        Assert.True(File.Exists(_folder["map.tif"]));
    }

    [Fact]
    public void InspectListsAFileThatCannotBeKriged()
    {
        JsonNode found = Tool.Json("inspect", _folder.Write("in.csv", "a,b\n1,2\n3,\n4,5\n"));

        Assert.Contains("no point observations", (string?)found["problem"], StringComparison.Ordinal);
        Assert.Equal((1, 2.0, 5.0), ((int)found["columns"]![1]!["empty"]!, (double)found["columns"]![1]!["min"]!, (double)found["columns"]![1]!["max"]!));
    }

    [Theory]
    [InlineData(179.0, 181.0)]
    [InlineData(179.0, -179.0)]
    [InlineData(539.0, -179.0)]
    public void FieldIsContinuousAcrossTheAntimeridian(double west, double east)
    {
        double[] Krige(double first, double second, double middle)
        {
            string input = _folder.Write("in.csv", string.Create(CultureInfo.InvariantCulture, $"lon,lat,v\n{first},10,1\n{second},10,3\n{first},11,2\n"));
            string targets = _folder.Write("at.csv", string.Create(CultureInfo.InvariantCulture, $"lon,lat\n{middle - 0.01},10\n{middle + 0.01 - 360},10\n"));
            Tool.Succeed("krige", input, "--at", targets, "--kernel", "matern32", "--variance", "1", "--range", "300km", "--nugget", "0.01", "--out", _folder["out.csv"]);
            return TestData.Columns(_folder["out.csv"])["mean"];
        }

        Assert.Equal(Krige(59, 61, 60), Krige(west, east, 180), (first, second) => Math.Abs(first - second) < 0.005);
    }

    [Fact]
    public void LocaleAndTimeZoneDoNotChangeTheBytes()
    {
        string input = _folder.Write("in.csv", Stations.ToUpperInvariant());
        string[] inputs = [TestData.Sample("oco2-simulated.parquet"), input];
        foreach ((string file, string locale, string zone) in inputs.Zip(["de_DE.UTF-8", "tr_TR.UTF-8"], ["Pacific/Auckland", "America/Los_Angeles"]))
        {
            Tool.Succeed("convert", file, "--out", _folder["here.csv"]);
            var start = new ProcessStartInfo("dotnet", [typeof(CommandList).Assembly.Location, "convert", file, "--out", _folder["there.csv"], "--quiet"]);
            (start.Environment["LC_ALL"], start.Environment["TZ"]) = (locale, zone);
            using Process process = Process.Start(start)!;
            process.WaitForExit();

            Assert.Equal(File.ReadAllBytes(_folder["here.csv"]), File.ReadAllBytes(_folder["there.csv"]));
        }
    }
}
