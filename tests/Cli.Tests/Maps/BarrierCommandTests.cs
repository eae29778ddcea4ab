using System.Globalization;
using System.Text.Json.Nodes;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli.Tests;

public sealed class BarrierCommandTests : TileFixture
{
    private static readonly string[] Given = ["--kernel", "exponential", "--variance", "1", "--range", "30", "--nugget", "0.01"];

    /// <summary>A lake whose two arms meet in the north.</summary>
    private string Lake => Shapes("lake", "Polygon", "[[[0,0],[45,0],[45,80],[55,80],[55,0],[100,0],[100,100],[0,100],[0,0]]]");

    [Fact]
    public void ALakeIsTheMaskAndItsPeninsulaHolds()
    {
        Tool.Succeed(["krige", Arms(), .. Given, "--within", Lake, "--cell", "5", "--out", Folder["map.tif"], "--report", Folder["map.html"]]);
        Raster map = RasterFile.Read(Folder["map.tif"]);
        float[] means = map.Bands[0].Values.ToArray();
        Assert.Equal(new Extent(0, 0, 100, 100), map.Grid.Extent);
        Assert.Equal(2 * 16, means.Count(float.IsNaN));
        Assert.InRange(means[(16 * 20) + 8], 1, 1.6);
        Assert.InRange(Column("mean", ["krige", Arms(), .. Given, "--at", Points("42.5,17.5")])[0], 2, 3);
        Assert.Contains("\"kind\":\"Barrier\"", File.ReadAllText(Folder["map.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void RowsInABarrierAreMovedOrNamedAndLeftOut()
    {
        string[] options = [.. Given, "--within", Lake, "--at", Points("44,20", "50,20", "56,20")];
        double[] clean = Column("mean", ["krige", Arms("45.5,20,-2\n"), .. options]);
        Assert.InRange(clean[0], -2, -1.5);
        Assert.True(double.IsNaN(clean[1]));
        Assert.InRange(clean[2], 2.7, 3.1);

        // The stray row must not make the one in the middle of the peninsula look near its shore.
        string dirty = Arms("45.5,20,-2\n50,20,7\n900,900,6\n");
        Assert.Equal(clean, Column("mean", ["krige", dirty, .. options]));
        JsonNode result = Tool.Json(["krige", dirty, .. options]);
        Assert.Equal(2, (int)result["observations"]!["skipped"]!["far inside a barrier"]!);
        Assert.Equal(1, (int)Notices(result, "rows-moved-to-shore").Single()["values"]!["rows"]!);
        Assert.Contains(Notices(result, "rows-in-barrier"), notice => $"{notice["message"]}".Contains("(5 from the shore)", StringComparison.Ordinal));
    }

    [Fact]
    public void AMeanOverARegionIsOverItsOpenGround()
    {
        double Mean(string ring) => Column("mean", ["krige", Arms(), .. Given, "--within", Lake, "--regions", Shapes("region", "Polygon", ring)])[0];
        Assert.Equal(Mean("[[[40,10],[45,10],[45,30],[40,30],[40,10]]]"), Mean("[[[40,10],[54,10],[54,30],[40,30],[40,10]]]"), 1e-6);
        Assert.True(double.IsNaN(Mean("[[[47,10],[54,10],[54,30],[47,30],[47,10]]]")));
        string strait = Shapes("strait", "Polygon", "[[[40,10],[60,10],[60,30],[40,30],[40,10]]]");
        Assert.Equal(200, Column("area", ["krige", Arms(), .. Given, "--within", Lake, "--regions", strait, "--totals"])[0], 1e-6);

        // Of the square's three columns of points, only the western one is in the water.
        string[] job = ["krige", Arms(), .. Given, "--within", Lake];
        Assert.Equal(
            Column("mean", [.. job, "--at", Points("44,16", "44,20", "44,24")]).Average(),
            Column("mean", [.. job, "--at", Points("48,20"), "--block", "12", "--block-points", "3"])[0],
            1e-6);
    }

    [Fact]
    public void ASavedModelKeepsItsBarriersInEveryTile()
    {
        string data = Field(6000, random => (100 * random.NextDouble(), 100 * random.NextDouble()), range: 30, smoothness: 0.5, noise: 0.1);
        string fault = Shapes("fault", "LineString", "[[40,-300],[60,70]]");
        Tool.Succeed(["fit", data, .. Given, "--barriers", fault, "--out", Folder["model.json"]]);
        Assert.Contains("cannot be used together", Tool.Refuse("krige", data, "--model", Folder["model.json"], "--barriers", fault), StringComparison.Ordinal);
        File.Delete(fault);
        Assert.InRange(MosaicError(["krige", data, "--model", Folder["model.json"], "--cell", "2.5", "--max-distance", "1"], 2).Rms, 0, 0.05);
    }

    [Fact]
    public void TilesWithOtherBarriersAreAnotherJob()
    {
        string[] Job(string line) => ["krige", Arms(), .. Given, "--cell", "10", "--barriers", Shapes("fault", "LineString", line)];
        string first = Tiles(Job("[[50,0],[50,70]]"), 2, "a")[0], second = Tiles(Job("[[50,0],[50,71]]"), 2, "b")[1];
        Assert.Contains("other options", Tool.Refuse("mosaic", first, second, "--out", Folder["map.tif"]), StringComparison.Ordinal);
    }

    [Fact]
    public void SensorsAndRealisationsKeepOutOfBarriers()
    {
        string points = Points("50,20", "44,20", "30,70");
        Assert.Equal([30, 44], Column("x", ["place", Arms(), .. Given, "--within", Lake, "--candidates", points, "--count", "2"]).Order());
        Assert.Equal([true, false, false], Column("sim_1", ["simulate", .. Given, "--crs", "none", "--within", Lake, "--at", points]).Select(double.IsNaN));
    }

    [Theory]
    [InlineData("--mask", "sea", false)]
    [InlineData("--mask", "land", true)]
    [InlineData("--barriers", "land", false)]
    public void TheCoastlineIsBuiltIn(string option, string word, bool keepsLand)
    {
        string data = Folder.Write("biscay.csv", "lon,lat,value\n-5,45,1\n-3,46,2\n");
        Tool.Succeed(
            "krige", data, "--kernel", "exponential", "--variance", "1", "--range", "200km", "--nugget", "0.1", option, word,
            "--extent", "-6,44,2,46", "--cell", "2deg", "--out", Folder["map.tif"]);
        Assert.Equal([keepsLand, keepsLand, !keepsLand], RasterFile.Read(Folder["map.tif"]).Bands[0].Values.ToArray().Where((_, cell) => cell != 2).Select(float.IsNaN));
    }

    [Fact]
    public void FaultyBarriersAreRefusedOrRepairedByName()
    {
        string[] job = ["krige", Arms(), .. Given, "--at", Points("1,1")];
        Assert.Contains("no coordinate system", Tool.Refuse([.. job, "--barriers", "land"]), StringComparison.Ordinal);
        Assert.Contains("spot.geojson holds no lines", Tool.Refuse([.. job, "--barriers", Shapes("spot", "Point", "[1,1]")]), StringComparison.Ordinal);
        string all = Shapes("all", "Polygon", "[[[-50,-50],[150,-50],[150,150],[-50,150],[-50,-50]]]");
        Assert.Contains("those of --within are where it is", Tool.Refuse([.. job, "--barriers", all]), StringComparison.Ordinal);
        JsonNode result = Tool.Json([.. job, "--barriers", Shapes("bow", "Polygon", "[[[30,60],[40,70],[40,60],[30,70],[30,60]]]")]);
        Assert.Contains("self-intersection at (35, 65)", $"{Notices(result, "barriers-repaired").Single()["message"]}", StringComparison.Ordinal);
    }

    [Fact]
    public void PlacesFarFromEveryRowAreBlank()
    {
        string[] job = ["krige", Arms(), .. Given, "--max-distance", "5"];
        Assert.Equal([false, true], Column("sd", [.. job, "--at", Points("25,49", "25.1,49")]).Select(double.IsNaN));
        Assert.Single(Notices(Tool.Json([.. job, "--at", Points("40,70")]), "all-blank"));

        // A degree of the equator is 111.2 km, across the antimeridian too.
        string data = Folder.Write("pacific.csv", "lon,lat,value\n179.5,0,1\n170,0,2\n"), targets = Folder.Write("t.csv", "lon,lat\n-179.5,0\n-179.49,0\n");
        Assert.Equal([false, true], Column("mean", ["krige", data, .. Given, "--max-distance", "111.5km", "--at", targets]).Select(double.IsNaN));
    }

    [Fact]
    public void PicturesMarkTheSuspects()
    {
        Tool.Succeed(["krige", Arms("13,16,40\n"), .. Given, "--outliers", "4", "--cell", "10", "--report", Folder["map.html"]]);
        Assert.Matches(@"Red crosses: \d+ down-weighted row", File.ReadAllText(Folder["map.html"]));
    }

    private static IEnumerable<JsonNode> Notices(JsonNode result, string code) =>
        result["notices"]!.AsArray().Where(notice => $"{notice!["code"]}" == code)!;

    /// <summary>The western arm is at 1, with no row near the peninsula, and the eastern arm is at 3.</summary>
    private string Arms(string more = "") => Folder.Write("arms.csv", "x,y,value\n" + more + string.Concat(
        from x in new[] { 2, 12, 22, 56, 66, 80, 98 }
        from y in new[] { 2, 15, 30, 45, 98 }
        select $"{x},{y},{(x < 50 ? 1 : 3)}\n"));

    private string Shapes(string name, string type, string coordinates) =>
        Folder.Write($"{name}.geojson", $$"""{"type":"{{type}}","coordinates":{{coordinates}}}""");

    private string Points(params string[] rows) => Folder.Write("points.csv", $"x,y\n{string.Join('\n', rows)}\n");

    private double[] Column(string name, string[] job)
    {
        Tool.Succeed([.. job, "--out", Folder["result.csv"]]);
        string[][] lines = [.. File.ReadLines(Folder["result.csv"]).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(cells => cells[Array.IndexOf(lines[0], name)])
            .Select(cell => cell == "" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture))];
    }
}
