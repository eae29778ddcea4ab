using System.Text.Json.Nodes;
using Geostat.Exporters;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli.Tests;

public sealed class TileTests : TileFixture
{
    private static readonly string[] Square = ["--cell", "2.5", "--extent", "0,0,100,100"];

    [Fact]
    public void TheWeightsOfTilesAddUpToOneOnAnyGrid()
    {
        var random = new Random(1);
        for (int turn = 0; turn < 600; turn++)
        {
            var grid = new Grid(CoordinateSystem.None, 0, 0, 1, 1, random.Next(1, 70), random.Next(1, 70));
            int most = (int)Math.Max(1, grid.CellCount / 4), count = turn % 3 == 0 ? most : random.Next(1, Math.Min(most, 20) + 1);
            var sums = new double[grid.CellCount];
            foreach (TileArea area in Enumerable.Range(0, count).Select(index => new Tile(index, count).Within(grid)))
            {
                CellWindow window = area.Window;
                Assert.True(window.Columns > 0 && window.Rows > 0);
                for (int cell = 0; cell < window.Columns * window.Rows; cell++)
                {
                    (int column, int row) = (window.Column + cell % window.Columns, window.Row + cell / window.Columns);
                    sums[row * grid.Columns + column] += area.Across.Weight(column) * area.Down.Weight(row);
                }
            }

            Assert.InRange(sums.Max(sum => Math.Abs(sum - 1)), 0, 1e-12);
        }
    }

    [Fact]
    public void TilesOfUniformDataMatchTheWholeMapFromFewerRows()
    {
        string data = Field(17_000, random => (100 * random.NextDouble(), 100 * random.NextDouble()), range: 30, smoothness: 0.5, noise: 0.3);
        string[] job = ["krige", data, "--kernel", "exponential", "--variance", "1", "--range", "30", "--nugget", "0.09", "--trend", "linear", .. Square];
        Assert.InRange(MosaicError(job, 3).Rms, 0, 0.05);
        Assert.InRange((int)Tool.Json([.. job, "--tile", "0/16", "--out", Folder["small.tif"]])["tile"]!["kriged"]!, 1000, 5000);
    }

    [Fact]
    public void TilesOfManyRowsHoldOnlyThoseNearThem()
    {
        string[] job = ["krige", Soundings(12_000, west: 178.5), .. StationModel, "--trend", "linear", "--cell", "10km", "--memory", "35"];
        Assert.InRange(MosaicError(job, 2).Rms, 0, 0.1);
        Assert.Equal(RasterFile.Read(Folder["whole.tif"]).Metadata, RasterFile.Read(Folder["mosaic.tif"]).Metadata);

        string data = Field(12_000, random => (100 * random.NextDouble(), 100 * random.NextDouble()), range: 30, smoothness: 0.5, noise: 0.3);
        JsonNode counts = Tool.Json(["krige", data, "--kernel", "exponential", "--variance", "1", "--range", "30", "--nugget", "0.09", .. Square, "--tile", "0/25", "--memory", "30", "--out", Folder["a.tif"]])["observations"]!;
        Assert.Equal(12_000, (int)counts["used"]!);
        Assert.InRange((int)counts["held"]!, 2500, 6000);
    }

    [Fact]
    public void TilesInTheGapsBetweenTracksMatchTheWholeMap()
    {
        double[] tracks = [-5, 3, 9, 70, 78];
        (double, double) OnTrack(Random random) => 100 * random.NextDouble() is var y ? (tracks[random.Next(5)] + 0.2 * y + random.NextDouble(), y) : default;
        string data = Field(6000, OnTrack, range: 60, smoothness: 1.5, noise: 0.5);
        Assert.InRange(MosaicError(["krige", data, "--kernel", "matern32", "--variance", "1", "--range", "60", "--nugget", "0.25", .. Square], 9).Rms, 0, 0.1);
    }

    [Fact]
    public void EveryTileFitsTheSameModelAndSomeMayBeEmpty()
    {
        string mask = Polygons("[[[-81,39],[-80,39],[-81,40],[-81,39]]]");
        string[] job = ["krige", Soundings(), "--kernel", "exponential", "--anisotropy", "none", "--cell", "20km", "--extent", "-81,39,-78,41", "--mask", mask];
        Assert.InRange(MosaicError(job, 4).Most, 0, 0.01);
    }

    [Fact]
    public void ATileHasTheSameBytesOnAnyThreadsAndInAnyOrderOfOptions()
    {
        string data = Field(3000, random => (100 * random.NextDouble(), 100 * random.NextDouble()), range: 30, smoothness: 0.5, noise: 0.3);
        string[] model = ["--kernel", "exponential", "--variance", "1", "--range", "30", "--nugget", "0.09", "--method", "sparse"];
        File.Copy(data, Folder["moved.csv"]);
        Tool.Succeed(["krige", data, .. model, .. Square, "--tile", "1/9", "--out", Folder["a.tif"], "--threads", "1"]);
        Tool.Succeed(["krige", Folder["moved.csv"], .. Square, .. model, "--out", Folder["b.tif"], "--tile", "1/9", "--threads", "3"]);
        Assert.Equal(File.ReadAllBytes(Folder["a.tif"]), File.ReadAllBytes(Folder["b.tif"]));
    }

    [Fact]
    public void ARerunSkipsOnlyAFinishedTileOfTheSameJob()
    {
        string[] job = Small;
        bool IsSkipped(string tile, params string[] more) => (bool)Tool.Json([.. job, .. more, "--tile", tile, "--out", Folder["t.tif"]])["tile"]!["skipped"]!;
        Assert.False(IsSkipped("0/2"));
        (byte[] bytes, DateTime written) = (File.ReadAllBytes(Folder["t.tif"]), File.GetLastWriteTimeUtc(Folder["t.tif"]));
        Assert.True(IsSkipped("0/2"));
        Assert.Equal(written, File.GetLastWriteTimeUtc(Folder["t.tif"]));

        File.WriteAllBytes(Folder["t.tif"], bytes[..^200]);
        Assert.False(IsSkipped("0/2"));
        Assert.Equal(bytes, File.ReadAllBytes(Folder["t.tif"]));
        Assert.False(IsSkipped("1/2"));
        Assert.False(IsSkipped("1/2", "--explained"));
        File.AppendAllText(job[1], "3,3,33\n");
        Assert.False(IsSkipped("1/2", "--explained"));
    }

    [Theory]
    [InlineData("--tile 2/2 --out t.tif", "from 0 to N - 1")]
    [InlineData("--tile 1 --out t.tif", "I/N")]
    [InlineData("--tile 0/0 --out t.tif", "I/N")]
    [InlineData("--tile 0/50 --out t.tif", "too small for 50 tiles")]
    [InlineData("--tile 0/2 --out t.nc", "a .tif file")]
    [InlineData("--tile 0/2", "a .tif file")]
    [InlineData("--tile 0/2 --out t.tif --report t.html", "--report")]
    public void BadUseIsRefused(string options, string cause) =>
        Assert.Contains(cause, Tool.Refuse([.. Small, .. options.Split(' ').Select(word => word.StartsWith("t.", StringComparison.Ordinal) ? Folder[word] : word)]));

    [Fact]
    public void WindowsAndTilesLeaveNoSeam()
    {
        string data = Field(2500, random => (100 * random.NextDouble(), 30 * random.NextDouble()), range: 40, smoothness: 1.5, noise: 0.3);
        string[] job = ["krige", data, "--kernel", "matern32", "--variance", "1", "--range", "40", "--nugget", "0.09", "--cell", "0.8", "--extent", "0,0,96,96"];
        Tool.Succeed([.. job, "--out", Folder["whole.tif"]]);
        JsonNode json = Tool.Json([.. job, "--memory", "31", "--out", Folder["windows.tif"], "--out", Folder["windows.png"]]);
        Assert.Equal((6, 14_400), ((int)json["windows"]!, (int)json["targets"]!["count"]!));
        Assert.InRange(Difference(Folder["whole.tif"], Folder["windows.tif"]).Rms, 0, 0.05);
        Tool.Succeed(["mosaic", .. Tiles(job, 2), "--out", Folder["mosaic.tif"]]);

        // A seam is a step from the whole map, which would show in the smooth gap of the upper half.
        Raster whole = RasterFile.Read(Folder["whole.tif"]);
        foreach (string name in (string[])["windows.tif", "mosaic.tif"])
        {
            ReadOnlyMemory<float> mean = RasterFile.Read(Folder[name]).Bands[0].Values;
            double Error(int cell) => (mean.Span[cell] - whole.Bands[0].Values.Span[cell]) / whole.Bands[1].Values.Span[cell];
            double Step(int cell) => Math.Max(Math.Abs(Error(cell + 1) - Error(cell)), Math.Abs(Error(cell + 120) - Error(cell)));
            Assert.InRange(Enumerable.Range(0, 64 * 120).Where(cell => cell % 120 < 119).Max(Step), 0, 0.01);
        }
    }

    [Fact]
    public void StructuresOfDifferentShapesCountForMoreMemory()
    {
        string data = Field(5000, random => (100 * random.NextDouble(), 100 * random.NextDouble()), range: 30, smoothness: 0.5, noise: 0.3);
        string Model(double azimuth)
        {
            var one = new CovarianceStructure(Kernel.Exponential, 0.5, 30) { Ratio = 0.1 };
            var model = new SpatialModel(Kernel.Exponential, 1, 30, 0.1) { Structures = [one, one with { Azimuth = azimuth }] };
            File.WriteAllText(Folder["model.json"], model.ToJson());
            return Folder["model.json"];
        }

        Tool.Succeed(["krige", data, "--model", Model(0), "--memory", "40", .. Square, "--out", Folder["map.tif"]]);
        Assert.Contains("Split the job", Tool.Refuse(["krige", data, "--model", Model(90), "--memory", "40", .. Square, "--out", Folder["map.tif"]]));
    }

    [Fact]
    public void AJobThatCannotFitIsRefusedWithASplitThatDoes()
    {
        string data = Field(15_000, random => (100 * random.NextDouble(), 100 * random.NextDouble()), range: 30, smoothness: 0.5, noise: 0.3);
        string message = Tool.Refuse(["krige", data, "--memory", "30", .. Square, "--out", Folder["map.tif"]]);
        Assert.Contains("would need about 38 MB of memory, and there are 30 MB", message);
        Assert.Contains("--tile 0/5 to --tile 4/5", message);
        Tool.Succeed(["krige", data, "--kernel", "exponential", "--variance", "1", "--range", "30", "--nugget", "0.09", .. Square, "--tile", "2/5", "--memory", "30", "--out", Folder["t.tif"]]);

        Assert.Contains("Even a tile would not fit", Tool.Refuse(["krige", data, "--memory", "17", .. Square, "--out", Folder["map.tif"]]));
        Assert.Contains("Choosing a tile's rows", Tool.Refuse(["krige", data, .. Square, "--tile", "2/50", "--memory", "16", "--out", Folder["t.tif"]]));
    }
}
