using CsCheck;

namespace Geostat.Geo.Tests;

public class GridTests
{
    [Fact]
    public void CoveringHoldsEveryPointOnMultiplesOfTheCell() => Gen.Select(Gen.Double[-1e4, 1e4].Array[6], Gen.Double[5, 5000]).Sample(
        (numbers, cell) =>
        {
            var sites = new Sites(numbers.AsMemory(0, 3), numbers.AsMemory(3));
            Extent edges = Grid.Covering(sites, cell).Extent;
            double[] margins = [sites.Extent.XMin - edges.XMin, sites.Extent.YMin - edges.YMin, edges.XMax - sites.Extent.XMax, edges.YMax - sites.Extent.YMax];
            return margins.All(margin => margin / cell is > -1e-5 and < 1.00001) && Math.Abs(Math.IEEERemainder(edges.XMin, cell)) < 1e-6;
        },
        seed: "0N0XIzNsQ0O2");

    [Theory]
    [InlineData(178.5, -178.5, 178)]
    [InlineData(178.5, 181.5, 178)]
    [InlineData(358.5, 1.5, -2)]
    [InlineData(378.5, 21.5, 18)]
    public void GridTakesTheShortWayRound(double first, double second, double west)
    {
        var sites = new Sites(new[] { first, second }, new[] { 10.5, 11.5 }, CoordinateSystem.Wgs84);

        Assert.Equal(new Extent(west, 10, west + 4, 12), Grid.Covering(sites, 1, CoordinateSystem.Wgs84).Extent);
        Assert.InRange(Grid.Covering(sites, 10_000).Columns, 33, 35);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(40)]
    [InlineData(0.9)]
    public void GlobalGridGoesRoundOnceAndStopsAtThePoles(double cell)
    {
        double[] x = [.. Enumerable.Range(0, 721).Select(step => 20 + step / 2.0)];
        double[] y = [.. x.Select((_, step) => step / 4.0 - 90)];

        Grid grid = Grid.Covering(new Sites(x, y, CoordinateSystem.Wgs84), cell * CoordinateSystem.MetresPerDegree);

        Assert.InRange(grid.Extent.Width, 360 - 1e-6, 360 + cell);
        Assert.InRange(grid.Extent.Height, 180 - cell, 180 + cell);
        Assert.All(new[] { grid.CenterY(0), grid.CenterY(grid.Rows - 1) }, latitude => Assert.InRange(latitude, -90.001, 90));
    }

    [Fact]
    public void CentresRunByRowsFromTheTopLeft()
    {
        Grid grid = Grid.FromExtent(new(0.1, 0, 0.4, 0.2), 0.1, CoordinateSystem.None);

        Assert.Equal([0.15, 0.25, 0.35, 0.15, 0.25, 0.35], grid.Centers().X.ToArray().Select(x => Math.Round(x, 9)));
        Assert.Equal([0.15, 0.15, 0.15, 0.05, 0.05, 0.05], grid.Centers().Y.ToArray().Select(y => Math.Round(y, 9)));
        Assert.Equal(grid.Centers().X.Span[5], grid.Window(2, 1, 1, 1).Centers().X.Span[0], 1e-12);
    }

    [Fact]
    public void AbsurdCellIsRefusedWithTheCountAndASizeThatFits()
    {
        string message = Assert.Throws<InputException>(() => Grid.FromExtent(new(0, 0, 1e6, 1e6), 1, CoordinateSystem.FromEpsg(32617))).Message;

        Assert.Contains("1,000,000,000,000 cells", message, StringComparison.Ordinal);
        Assert.Contains("`Cell` 500m", message, StringComparison.Ordinal);
    }

    [Fact]
    public void OverlapIsJudgedInAnySystem()
    {
        Grid pacific = Grid.FromExtent(new Extent(170, -10, -170, 10).Checked(isGeographic: true), 1, CoordinateSystem.Wgs84);

        Assert.True(pacific.Overlaps(new(new[] { 500_000.0 }, new[] { 0.0 }, CoordinateSystem.FromEpsg(32601))));
        Assert.False(pacific.Overlaps(new(new[] { 0.0 }, new[] { 0.0 }, CoordinateSystem.Wgs84)));
    }

    [Fact]
    public void SamplingIsBilinearAndWrapsRoundTheGlobe()
    {
        var raster = new Raster(new(CoordinateSystem.Wgs84, -180, 90, 90, 90, 4, 2), [new("v", new[] { 0, 1, 2, 4, 10, float.NaN, 12, 14 })]);

        double[] samples = raster.Sample(new(new[] { 180, 90, -45, 45.0 }, new[] { 45, 0, -45, 90.0 }, CoordinateSystem.Wgs84));

        Assert.Equal([2, 8, double.NaN, 2], samples);
    }
}
