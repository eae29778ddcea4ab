using System.Text.Json.Nodes;
using Geostat.Factorization;
using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Exporters.Tests;

public sealed class ContourTests
{
    [Fact]
    public void AHillGivesOneAnticlockwiseCircleAcrossStrips()
    {
        var grid = new Grid(CoordinateSystem.None, -500, 400, 1, 1, 1000, 800);
        FeatureBatch lines = Trace(grid, Maps.Fill(grid, (x, y) => -double.Hypot(x, y)), -300);
        var ring = new LinearRing(Assert.Single(lines.Shapes!).Coordinates);
        Assert.True(ring.IsCCW);
        Assert.All(ring.Coordinates, vertex => Assert.Equal(300, double.Hypot(vertex.X, vertex.Y), 1e-3));
    }

    [Fact]
    public void LinesOfNoiseNeverCrossAndStopAtEmptyCells()
    {
        var random = new Random(3);
        var grid = new Grid(CoordinateSystem.None, 0, 30, 1, 1, 40, 30);
        FeatureBatch lines = Trace(grid, Maps.Fill(grid, (x, _) => x is > 20 and < 21 ? double.NaN : random.NextDouble()), 0.3, 0.5, 0.7);
        Assert.True(new MultiLineString([.. lines.Shapes!.Cast<LineString>()]).IsSimple);
        Assert.DoesNotContain(lines.Shapes!.SelectMany(line => line.Coordinates), vertex => vertex.X is > 19.5 and < 21.5);
        Assert.All(lines.Shapes!.Cast<LineString>().Where(line => !line.IsClosed), line => Assert.True(line.EndPoint.X is 0.5 or 19.5 or 21.5 or 39.5 || line.EndPoint.Y is 0.5 or 29.5));
    }

    [SkippableFact]
    public void ClosedLinesAreThoseOfGdalContour()
    {
        using var folder = new ScratchFolder();
        Grid grid = Maps.Utm(60, 40);
        double[] values = Maps.Fill(grid, (x, y) => Math.Sin(x / 9) * Math.Cos(y / 7));
        string raster = Maps.Write(folder["a.tif"], file => GeoTiff.Write(file, new MemoryRaster(grid, [new("mean")], [values]), Maps.Serial));
        Oracle.Run("gdal_contour", ["-q", "-fl", "0.4", raster, folder["a.geojson"]]);
        IEnumerable<LineString> theirs = JsonNode.Parse(File.ReadAllText(folder["a.geojson"]))!["features"]!.AsArray()
            .Select(feature => new LineString([.. feature!["geometry"]!["coordinates"]!.AsArray().Select(at => new Coordinate((double)at![0]!, (double)at[1]!))]));
        double[] ours = [.. Trace(grid, values, 0.4).Shapes!.Cast<LineString>().Where(line => line.IsClosed).Select(line => line.Length).Order()];
        Assert.NotEmpty(ours);
        Assert.Equal(theirs.Where(line => line.IsClosed).Select(line => line.Length).Order(), ours, (a, b) => Math.Abs(a - b) < 1e-3);
    }

    private static FeatureBatch Trace(Grid grid, double[] values, params double[] levels) =>
        Assert.Single(ContourLines.Trace(new MemoryRaster(grid, [new("mean")], [values]), levels, Execution.Default).Batches);
}
