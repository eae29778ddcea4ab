using NetTopologySuite.IO;

namespace Geostat.Geo.Tests;

public class RegionTests
{
    [Theory]
    [InlineData("POLYGON ((170 0, -170 0, -170 10, 170 10, 170 0))")]
    [InlineData("POLYGON ((170 0, 190 0, 190 10, 170 10, 170 0))")]
    [InlineData("MULTIPOLYGON (((170 0, 180 0, 180 10, 170 10, 170 0)), ((-180 0, -170 0, -170 10, -180 10, -180 0)))")]
    public void EverySpellingOfAPacificBoxIsTheSameArea(string wkt)
    {
        Region region = Parse(wkt, CoordinateSystem.Wgs84);
        var sites = new Sites(new[] { 175, -175, 185, 535, 0, 165.0 }, new[] { 5, 5, 5, 5, 5, 5.0 }, CoordinateSystem.Wgs84);

        Assert.Equal(new Extent(170, 0, 190, 10), region.Extent);
        Assert.Equal([true, true, true, true, false, false], region.Contains(sites));
        Assert.Equal([true, true, true, true, false, false], region.To(CoordinateSystem.FromEpsg(3832)).Contains(sites));
    }

    [Fact]
    public void SquareAroundAPoleStaysClosedInDegrees()
    {
        Region region = Parse("POLYGON ((-1e6 -1e6, 1e6 -1e6, 1e6 1e6, -1e6 1e6, -1e6 -1e6))", CoordinateSystem.FromEpsg(3031)).To(CoordinateSystem.Wgs84);

        Assert.Equal([true, true, true, false], region.Contains(new(new[] { 0, 179, 45, 0.0 }, new[] { -89, -85, -78, -78.0 }, CoordinateSystem.Wgs84)));
    }

    [Fact]
    public void EdgesKeepTheirCourseWhenProjected()
    {
        Region region = Parse("POLYGON ((-123 40, -95 40, -95 49, -123 49, -123 40))", CoordinateSystem.Wgs84).To(CoordinateSystem.FromEpsg(5070));

        Assert.Equal([true, false], region.Contains(new(new[] { -109.0, -109 }, new[] { 48.999, 49.001 }, CoordinateSystem.Wgs84)));
    }

    private static Region Parse(string wkt, CoordinateSystem crs) => new(new WKTReader().Read(wkt), crs);
}
