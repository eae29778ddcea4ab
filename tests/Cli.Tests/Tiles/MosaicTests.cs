using Geostat.Importers;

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
        Assert.Contains($"n0.tif does not belong with {tiles[1]}: it is one of 2 tiles", Refusal(Tiles(job, 2, "n")[0], tiles[1], tiles[2]));
        Assert.Matches("o0.tif does not belong with .* other options", Refusal(Tiles([.. job, "--method", "sparse"], 3, "o")[0], tiles[1], tiles[2]));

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
        string[] job = ["krige", Soundings(), .. StationModel, "--cell", "30km", "--every", "month", "--time-mean", "--exceed", "401", "--unit", "ppm", "--credit", "<simulated> & \"é\""];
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
        Assert.Contains("t0.tif and 1 more: 1 site(s) have several rows", Tool.Succeed(["mosaic", .. Tiles(job, 2), "--out", Folder["map.tif"]]).Errors);
    }

    [Fact]
    public void TilesOfFormatOneAreStillRead()
    {
        Dictionary<string, double[]> map = Table("mosaic", Path.Combine(TestData.Root, "tests", "Cli.Tests", "Tiles", "Samples"));
        Assert.Equal(28 * 14, map["mean"].Length);
        AssertClose(map["x"].Zip(map["y"], (x, y) => x + 10 * y), map["mean"], 1e-4);
    }

    [Fact]
    public void ALaterFormatIsRefused() =>
        Assert.Contains("format 3", Assert.Throws<Geo.InputException>(() => TileRecord.Parse("""{"version":3,"job":7}""")).Message);
}
