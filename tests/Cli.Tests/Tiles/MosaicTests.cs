using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli.Tests;

public sealed class MosaicTests : TileFixture
{
    [Fact]
    public void MissingRepeatedAndForeignTilesAreRefusedByName()
    {
        string[] job = Small, tiles = Tiles(job, 3);
        string Refusal(params string[] files) => Tool.Refuse(["mosaic", .. files, "--out", Folder["map.tif"]]);
        Assert.Contains("Tile 1/3 is missing", Refusal(tiles[0], tiles[2]));
        Assert.Contains("Tiles 0/3, 2/3 are missing", Refusal(tiles[1]));

        File.Copy(tiles[1], Folder["copy.tif"]);
        Assert.Contains($"Tile 1/3 is given more than once: {tiles[1]}, {Folder["copy.tif"]}", Refusal([.. tiles, Folder["copy.tif"]]));
        Assert.Contains(
            $"n0.tif does not belong with {tiles[1]}: it is one of 2 tiles", Refusal(Tiles(job, 2, "n")[0], tiles[1], tiles[2]));
        Assert.Matches(
            "o0.tif does not belong with .* other options", Refusal(Tiles([.. job, "--method", "sparse"], 3, "o")[0], tiles[1], tiles[2]));

        Tool.Succeed([.. job, "--out", Folder["whole.tif"]]);
        Assert.Contains("whole.tif: it is not a tile", Refusal([.. tiles, Folder["whole.tif"]]));
        Assert.Contains("plane.csv is not a GeoTIFF", Refusal([.. tiles, job[1]]));

        File.AppendAllText(job[1], "3,3,33\n");
        Assert.Matches("d2.tif does not belong with .* other observations", Refusal(tiles[0], tiles[1], Tiles(job, 3, "d")[2]));
        Assert.False(File.Exists(Folder["map.tif"]));
        Assert.Contains("input", Tool.Refuse("mosaic", Folder["t*.tif"], "--out", tiles[0]));
    }

    [Fact]
    public void NoDamageToATileGivesAWrongMapOrACrash()
    {
        string[] tiles = Tiles(Small, 2);
        byte[] bytes = File.ReadAllBytes(tiles[1]);
        Dictionary<string, double[]> expected = Table(["mosaic", .. tiles]);
        for (int place = 0; place < bytes.Length; place += 61)
        {
            File.WriteAllBytes(tiles[1], [.. bytes[..place], (byte)(bytes[place] ^ 5), .. bytes[(place + 1)..]]);
            ToolResult result = Tool.Run(["mosaic", .. tiles, "--out", Folder["table.csv"]]);
            if (result.ExitCode == 0)
            {
                Assert.Equal(expected, TestData.Columns(Folder["table.csv"]));
            }
            else
            {
                Assert.Contains("t1.tif", result.Refused());
            }
        }
    }

    [Fact]
    public void AMosaicHasTheTimesBandsAndMetadataOfTheWholeMap()
    {
        string[] job = ["krige", Soundings(), .. StationModel, "--cell", "30km", "--every", "month", "--time-mean", "--exceed", "401",
            "--unit", "ppm", "--credit", "<simulated> & \"é\""];
        Tool.Succeed([.. job, "--out", Folder["whole.tif"], "--out", Folder["whole.nc"]]);
        Tiles(job, 2);
        Tool.Succeed("mosaic", Folder["t*.tif"], "--out", Folder["map.tif"], "--out", Folder["map.nc"], "--out", Folder["map.png"]);

        (Geo.Raster whole, Geo.Raster map) = (RasterFile.Read(Folder["whole.tif"]), RasterFile.Read(Folder["map.tif"]));
        Assert.Equal(whole.Metadata, map.Metadata);
        Assert.Equal(whole.Bands.Select(band => (band.Name, band.Unit)), map.Bands.Select(band => (band.Name, band.Unit)));
        Assert.InRange(Difference(Folder["whole.tif"], Folder["map.tif"]).Most, 0, 0.01);
        byte[] Header(string name) => File.ReadAllBytes(Folder[name])[..^(4 * (int)whole.Grid.CellCount * whole.Bands.Count)];
        Assert.Equal(Header("whole.nc"), Header("map.nc"));
    }

    [Fact]
    public void TheTilesWarningsAreRepeated()
    {
        string[] job = Small;
        File.AppendAllText(job[1], "3,3,33\n3,3,34\n");
        Assert.Contains("t0.tif and 1 more: 1 site(s) have several rows",
            Tool.Succeed(["mosaic", .. Tiles(job, 2), "--out", Folder["map.tif"]]).Errors);
    }

    [Fact]
    public void AJobIsKnownByWhatItMeansAndNotByItsWords()
    {
        string[] data = ["krige", Soundings(), "--kernel", "exponential", "--variance", "4", "--nugget", "0.1", "--time-range", "6d"];
        string first = Tiles([.. data, "--range", "80km", "--cell", "30km", "--at-time", "2020-02-01", "--quantiles", "0.5"], 2)[0];
        bool IsSame(params string[] options)
        {
            File.Copy(first, Folder["again.tif"], overwrite: true);
            return (bool)Tool.Json([.. data, .. options, "--tile", "0/2", "--out", Folder["again.tif"]])["tile"]!["skipped"]!;
        }

        string[] place = ["--range", "8e4", "--cell", "30000m"], same = [.. place, "--at-time", "2020-02-01T00:00Z", "--quantiles", ".50"];
        Assert.True(IsSame([.. same, "--method", "auto", "--value", "co2", "--where", "co2 > 0"]));
        Assert.False(IsSame([.. place, "--at-time", "2020-02-02", "--quantiles", "0.5"]));
        Assert.False(IsSame(["--range", "81km", .. same[2..]]));
        string[][] changes = [["--anisotropy", "30,0.5"], ["--trend", "linear"], ["--block"], ["--min-explained", "0.1"],
            ["--neighbors", "40"], ["--unit", "K"]];

        // A number of neighbours that is given stays fixed, and the default may be raised.
        Assert.False(IsSame([.. same, "--neighbors", $"{new KrigingOptions().Neighbors}"]));
        Assert.All(changes, change => Assert.False(IsSame([.. same, .. change])));

        var job = new MapJob
        {
            Inputs = [data[1]],
            Model = new ModelSpec
            {
                Structures = [new() { Kernel = Kernel.Exponential, Variance = 4, Range = 8e4, TimeRange = 6 * 86400 }],
                Nugget = 0.1
            },
            Where = new() { Cell = "30km" },
            When = new() { AtTime = "2020-02-01" },
            Bands = new() { Quantiles = [0.5] },
        };
        (job with { Out = [Folder["library.tif"]] }).RunTile(0, 2);
        Assert.Equal(File.ReadAllBytes(first), File.ReadAllBytes(Folder["library.tif"]));
    }

    [Fact]
    public void AStoredTilesNoticeKeepsItsCodeAndNumbers()
    {
        JsonNode notice = Tool.Json("mosaic", Sample("version-2"))["notices"]![0]!;
        Assert.Equal(("repeated-rows", 1), ((string?)notice["code"], (int)notice["values"]!["rows"]!));
    }

    [Fact]
    public void TilesOfTwoFormatsAreNotMixed() => Assert.Contains(
        "another release", Tool.Refuse("mosaic", Sample("plane-0.tif"), Sample("plane-1.tif"), Sample("version-2/plane-2.tif")));

    [Theory]
    [InlineData("")]
    [InlineData("version-2")]
    public void TilesOfEveryFormatAreStillRead(string folder)
    {
        Dictionary<string, double[]> map = Table("mosaic", Sample(folder));
        Assert.Equal(28 * 14, map["mean"].Length);
        AssertClose(map["x"].Zip(map["y"], (x, y) => x + 10 * y), map["mean"], 1e-4);
    }

    [Fact]
    public void ALaterFormatIsRefused() =>
        Assert.Contains("format 3", Assert.Throws<Geo.InputException>(() => TileRecord.Parse("""{"version":3,"job":7}""")).Message);

    private static string Sample(string name) => Path.Combine(TestData.Root, "tests", "Cli.Tests", "Tiles", "Samples", name);
}
