using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters.Tests;

public sealed class GeoTiffTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData(7, 3, uint.MaxValue)]
    [InlineData(1030, 5, uint.MaxValue)]
    [InlineData(261, 515, 0)]
    public void GdalReadsEachCellAndItsValidatorPasses(int columns, int rows, long classicLimit)
    {
        Grid grid = Maps.Utm(columns, rows);
        string path = Maps.Write(_folder["map.tif"], file => GeoTiff.Write(file, Maps.Sloping(grid), Execution.Default, classicLimit));
        Assert.Equal(classicLimit == 0 ? 43 : 42, File.ReadAllBytes(path)[2]);
        Maps.AssertSloping(grid, Gdal.Cells(path, 2), sign: -1);
        string verdict = Gdal.Python("-m", "osgeo_utils.samples.validate_cloud_optimized_geotiff", "--full-check=yes", path);
        Assert.Contains("is a valid cloud optimized GeoTIFF", verdict);
        Assert.DoesNotContain("warning", verdict);
    }

    [SkippableFact]
    public void OverviewsAreMeansOfTheirCells()
    {
        Grid grid = Maps.Utm(532, 776);
        string path = Maps.Write(_folder["map.tif"], file => GeoTiff.Write(file, Maps.Sloping(grid), Execution.Default));
        (double X, double Y, double Value)[] cells = Gdal.Cells(path, 2, "-ovr", "1");
        Assert.Equal(133 * 194, cells.Length);
        Assert.True(double.IsFinite(cells[0].Value));
        Assert.All(cells[1..], cell => Assert.Equal(-Maps.Slope(grid, cell.X, cell.Y), cell.Value));
    }

    [SkippableFact]
    public void NamesUnitsAndMetadataStayText()
    {
        const string Name = "</Item><b> &amp; \"é\" 雨";
        JsonNode info = Gdal.Info(Maps.Write(_folder["map.tif"], file => GeoTiff.Write(file, Maps.Sloping(Maps.Utm(7, 3), Name), Maps.Serial)));
        Assert.Equal(Name, (string?)info["metadata"]![""]!["variable"]);
        Assert.Equal("COG", (string?)info["metadata"]!["IMAGE_STRUCTURE"]!["LAYOUT"]);
        Assert.Equal(32617, (int)info["stac"]!["proj:epsg"]!);
        JsonNode band = info["bands"]![0]!;
        Assert.Equal(("mean", "µg/m³", "NaN"), ((string?)band["description"], (string?)band["unit"], (string?)band["noDataValue"]));
        Assert.Equal((11, 63), ((double)band["minimum"]!, (double)band["maximum"]!));
    }

    [SkippableFact]
    public void TheLibraryWritesARasterWithNoSystem()
    {
        var grid = new Grid(CoordinateSystem.None, -3, 10, 0.5, 2, 3, 2);
        GeoTiff.Write(_folder["map.tif"], new Raster(grid, [new RasterBand("mean", new float[] { 1, 2, 3, 4, 5, 6 })]));
        Assert.Null(Gdal.Info(_folder["map.tif"])["coordinateSystem"]);
        Assert.Equal((-1.75, 7, 6), Gdal.Cells(_folder["map.tif"])[^1]);
    }

    [Fact]
    public void AValueBeyondSinglePrecisionIsRefusedAndLeavesNoFile()
    {
        var source = new MemoryRaster(Maps.Utm(1, 1), [new("mean")], [[1e40]]);
        Assert.Throws<InputException>(() => Maps.Write(_folder["map.tif"], file => GeoTiff.Write(file, source, Maps.Serial)));
        Assert.Empty(Directory.GetFiles(_folder.Root));
    }

    [Fact]
    public void TheSpoolMovesToANamelessFile()
    {
        using var spool = new Spool(new OutputFile(_folder["map.tif"], _folder["draft"]), memoryLimit: 4);
        Assert.Equal([0, 3, 6], new[] { spool.Append("abc"u8), spool.Append("def"u8), spool.Append("gh"u8) });
        var bytes = new byte[5];
        spool.Read(2, bytes);
        Assert.Equal("cdefg"u8, bytes);
        Assert.Empty(Directory.GetFiles(_folder.Root));
    }
}
