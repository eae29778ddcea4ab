using System.Text.Json.Nodes;
using Geostat.Geo;

namespace Geostat.Cli.Tests;

/// <summary>Files of targets that do not look like the observations' file.</summary>
public sealed class PointFileTests : MapFixture
{
    private static readonly string[] Model =
        ["--kernel", "exponential", "--variance", "4", "--range", "80km", "--nugget", "0.1", "--time", "none"];
    private static readonly Sites Degrees = new(new[] { -80.5, -79.2, -78.4 }, new[] { 39.3, 40.6, 39.9 }, CoordinateSystem.Wgs84);
    private static readonly Sites Metres = Degrees.To(CoordinateSystem.FromEpsg(32617));

    private string[] Plain => ["krige", Plane(), "--value", "z", .. PlaneModel, "--at"];

    [Fact]
    public void TheRemedyForUnknownNamesWorks()
    {
        string[] job = [.. Plain, Folder.Write("t.csv", "up,across\n2,1\n4,3\n")];
        Assert.Contains("--at-columns", Tool.Refuse(job));
        AssertClose([21, 43], Table([.. job, "--at-columns", "across,up"])["mean"], 1e-6);
    }

    [Fact]
    public void TheRemedyForAnotherSystemWorks()
    {
        string[] job = ["krige", Soundings(), .. Model, "--at"], inMetres = [.. job, Write("m.csv", "x,y", Metres)];
        Assert.Contains("--at-crs", Tool.Refuse(inMetres));
        AssertClose(
            Table([.. job, Write("d.csv", "lon,lat", Degrees)])["mean"], Table([.. inMetres, "--at-crs", "EPSG:32617"])["mean"], 1e-6);
    }

    [Fact]
    public void DegreesTakenForMetresAreWarnedOfAndTheRemedyWorks()
    {
        Tool.Succeed("convert", Soundings(), "--to-crs", "EPSG:32617", "--out", Folder["utm.csv"]);
        string[] job = ["krige", Folder["utm.csv"], "--crs", "EPSG:32617", .. Model, "--at"];
        string[] inDegrees = [.. job, Write("d.csv", "x,y", Degrees)];
        Assert.Contains("give it with --at-crs", Tool.Succeed(inDegrees).Errors);
        AssertClose(Table([.. job, Write("m.csv", "x,y", Metres)])["mean"], Table([.. inDegrees, "--at-crs", "EPSG:4326"])["mean"], 1e-6);
    }

    [Theory]
    [InlineData("--candidates", "--targets")]
    [InlineData("--targets", "--candidates")]
    public void OfTwoFilesOnlyOneNeedsTheNamesAndTheSystem(string odd, string usual)
    {
        string degrees = Write("d.csv", "lon,lat", Degrees);
        string[] job = ["place", Soundings(), .. Model, "--count", "2", usual, degrees, odd];
        string[] own = [.. job, Write("m.csv", "across,up", Metres), "--at-crs", "EPSG:32617"];
        AssertClose(Table([.. job, degrees])["gain"], Table([.. own, "--at-columns", "across,up"])["gain"], 1e-6);
        Assert.Contains("'sideways'", Tool.Refuse([.. own, "--at-columns", "sideways,up"]));
    }

    [Theory]
    [InlineData("two or three", "--at-columns", "x")]
    [InlineData("two or three", "--at-columns", "x,x")]
    [InlineData("needs 3-D observations", "--at-columns", "x,y,h")]
    [InlineData("'east'", "--at-columns", "east,y")]
    public void FaultyNamesAreRefused(string expected, params string[] options) =>
        Assert.Contains(expected, Tool.Refuse([.. Plain, Folder.Write("t.csv", "x,y,h\n1,2,3\n"), .. options]));

    [Fact]
    public void ADescriptionOfNoFileIsRefused() =>
        Assert.Contains("--at-crs describes the file of --at", Tool.Refuse([.. Plain[..^1], "--at-crs", "EPSG:4326"]));

    [Fact]
    public void EveryRowIsWrittenInOrderAndThoseWithNoPositionAreBlank()
    {
        string targets = Folder.Write("t.csv", "name,x,y\na,,\nb,1,2\nc,5,\nd,3,4\n");
        ToolResult result = Tool.Succeed(
            [.. Plain, targets, "--out", Folder["a.csv"], "--out", Folder["a.geojson"], "--out", Folder["a.png"]]);
        Assert.Contains("2 row(s) get no result", result.Errors);
        string[][] rows = [.. File.ReadLines(Folder["a.csv"]).Skip(1).Select(line => line.Split(','))];
        Assert.Equal(["a", "b", "c", "d"], rows.Select(row => row[0]));
        Assert.Equal([true, false, true, false], rows.Select(row => row[3] + row[4] == ""));

        JsonArray features = JsonNode.Parse(File.ReadAllText(Folder["a.geojson"]))!["features"]!.AsArray();
        Assert.Equal([null, 1, null, 3], features.Select(feature => (double?)feature!["geometry"]?["coordinates"]![0]));
        AssertClose([21, 43], features.Select(feature => (double?)feature!["properties"]!["mean"]).OfType<double>(), 1e-6);
    }

    [SkippableFact]
    public void GdalFindsNoGeometryInARowWithNoPosition()
    {
        string targets = Folder.Write("t.csv", "name,lon,lat\na,,\nb,-80.5,39.3\n");
        Tool.Succeed(["krige", Soundings(), .. Model, "--at", targets, "--to-crs", "EPSG:32617", "--out", Folder["a.gpkg"], "--out",
            Folder["a.parquet"]]);
        string[] features = Oracle.Run("ogrinfo", ["-al", Folder["a.gpkg"]]).Split("OGRFeature")[1..];
        Assert.Equal(
            [false, true], features.Select(feature => feature.Contains($"POINT ({(int)Metres.X.Span[0]}", StringComparison.Ordinal)));
        Assert.Equal([true, false], features.Select(feature => feature.Contains("mean (Real) = (null)", StringComparison.Ordinal)));
        Assert.Equal(1, (int)Tool.Json("inspect", Folder["a.parquet"])["observations"]!["used"]!);
    }

    private string Write(string name, string header, Sites sites) =>
        Folder.Write(name,
            $"{header}\n" + string.Concat(sites.X.ToArray().Zip(sites.Y.ToArray(), (x, y) => FormattableString.Invariant($"{x},{y}\n"))));
}
