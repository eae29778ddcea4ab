using System.Text.Json.Nodes;
using Geostat.Geo;

namespace Geostat.Exporters.Tests;

public sealed class PictureTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void NorthIsUpAndEastIsRightInThePicture()
    {
        // Only the north-east quarter is high. GDAL decodes the file, and finds the centres of the lowest and highest colours above the legend.
        const string Script = """
            import json, sys
            from osgeo import gdal
            image = gdal.Open(sys.argv[1])
            width, pixels = image.RasterXSize, image.ReadRaster(0, 0, image.RasterXSize, 700)
            def centre(color):
                size = len(pixels) // 3
                found = [i for i in range(0, size, 7) if (pixels[i], pixels[size + i], pixels[2 * size + i]) == color]
                return [sum(i % width for i in found) / len(found), sum(i // width for i in found) / len(found), len(found)]
            print(json.dumps([centre((0x44, 0x01, 0x54)), centre((0xfd, 0xe7, 0x25))]))
            """;
        MapPicture.Write(_folder["map.png"], new Raster(Maps.Utm(2, 2), [new RasterBand("mean", new float[] { 0, 1, 0, 0 })]));
        JsonNode found = JsonNode.Parse(Gdal.Python("-c", Script, _folder["map.png"]))!;
        Assert.True((double)found[1]![0]! > (double)found[0]![0]! + 200);
        Assert.True((double)found[1]![1]! < (double)found[0]![1]! - 150);
    }

    [Theory]
    [InlineData("EPSG:4326", -180, 90, 360, 180, 1)]
    [InlineData("EPSG:4326", 170, -10, 20, 15, double.NaN)]
    [InlineData("EPSG:3031", -3e6, 3e6, 6e6, 6e6, 1e-12)]
    [InlineData("none", 1e9, 0, 1e-3, 1, 1e15)]
    [InlineData("none", 0, 0, 1e4, 1, 0)]
    public void OddMapsStillMakeAPicture(string crs, double left, double top, double width, double height, double value)
    {
        var grid = new Grid(CoordinateSystem.Parse(crs), left, top, width / 2, height / 2, 2, 2);
        float[] values = [.. Enumerable.Repeat((float)value, 4)];
        MapPicture.Write(_folder["map.png"], new Raster(grid, [new RasterBand(new string('雨', 300), values), new RasterBand("sd", values)]));
        Assert.Equal("PNG"u8, File.ReadAllBytes(_folder["map.png"]).AsSpan(1, 3));
    }

    [Theory]
    [InlineData((int)BandKind.Value)]
    [InlineData((int)BandKind.Spread)]
    [InlineData((int)BandKind.Share)]
    public void LightnessChangesEvenlyAlongAScale(int kind)
    {
        static double Linear(int channel) => Math.Pow(((channel & 0xff) / 255.0 + 0.055) / 1.055, 2.4);
        static double Lightness(int color) => 116 * Math.Cbrt(0.2126 * Linear(color >> 16) + 0.7152 * Linear(color >> 8) + 0.0722 * Linear(color)) - 16;
        var scale = ColorScale.For((BandKind)kind, [[0, 1]]);
        double[] steps = [.. Enumerable.Range(0, 10).Select(step => Lightness(scale.ColorOf((step + 1) / 10.0)) - Lightness(scale.ColorOf(step / 10.0)))];
        Assert.All(steps, step => Assert.InRange(step / steps.Average(), 0.8, 1.2));
    }

    [Fact]
    public void AFewExtremesDoNotWashOutAScale()
    {
        var scale = ColorScale.For(BandKind.Value, [[.. Enumerable.Range(0, 5000).Select(value => value / 5000f), 9]]);
        Assert.Equal((0, false, true), (scale.Low, scale.HasBelow, scale.HasAbove));
        Assert.InRange(scale.High, 0.99, 1);
    }

    [Fact]
    public void DifferencesFarBelowTheSdDoNotFillTheScale()
    {
        var source = new MemoryRaster(Maps.Utm(2, 1), [new("mean"), new("sd") { Kind = BandKind.Spread }], [[400, 400.125], [2, 2]]);
        ColorScale scale = MapScene.Of(source, [0, 1], 100).Layers[0].Scale;
        Assert.Equal(2, scale.High - scale.Low, 1e-9);
    }

    [Fact]
    public void SkewedPositiveValuesGetALogarithmicScale()
    {
        var scale = ColorScale.For(BandKind.Value, [[.. Enumerable.Range(0, 31).Select(step => MathF.Pow(10, step / 10f))]]);
        Assert.Equal(1 / 3.0, scale.ShareOf(10), 1e-6);
        Assert.Equal(["1", "3", "10", "30", "100", "300", "1000"], scale.Marks(8).Select(mark => mark.Label));
    }

    [Fact]
    public void ShoresLieWhereTheyShouldAcrossTheAntimeridian()
    {
        // Wrangel Island spans 178.6°E to 177.5°W at about 71°N.
        MapLine[] shores = [.. Outlines.Background(new(CoordinateSystem.Wgs84, new(177, 70.5, 184, 72)))];
        Assert.Equal(178.6, shores.Min(line => line.X.Min()), 0.2);
        Assert.Equal(182.5, shores.Max(line => line.X.Max()), 0.2);
    }

    [Fact]
    public void TicksAreRoundAndEvenlyWritten()
    {
        Assert.Equal(["−0.2", "0.0", "0.2", "0.4", "0.6"], Ticks.Labels(Ticks.Between(-0.31, 0.7, 6)));
        Assert.Equal(["170°E", "180°", "170°W"], Ticks.Multiples(165, 195, 10).Select(tick => Ticks.Degrees(tick, isLongitude: true)));
    }
}
