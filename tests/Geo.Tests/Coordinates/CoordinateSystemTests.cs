namespace Geostat.Geo.Tests;

public class CoordinateSystemTests
{
    private const string Unregistered = """GEOGCS["Island",DATUM["Island_1900",SPHEROID["International",6378388,297]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]""";

    [Theory]
    [InlineData("epsg:32617", 32617)]
    [InlineData(" 27700 ", 27700)]
    [InlineData("urn:ogc:def:crs:EPSG::3035", 3035)]
    [InlineData("urn:ogc:def:crs:OGC:1.3:CRS84", 4326)]
    [InlineData("EPSG:4979", 4326)]
    [InlineData("EPSG:7415", 28992)]
    public void NamesGiveTheirHorizontalSystem(string text, int code) => Assert.Equal(code, CoordinateSystem.Parse(text).Epsg);

    [Theory]
    [InlineData("EPSG:27200", "New Zealand Map Grid")]
    [InlineData("EPSG:5513", "Krovak")]
    [InlineData("EPSG:4807", "degrees")]
    [InlineData("EPSG:4978", "not a known horizontal")]
    [InlineData("UTM zone 17", "Give EPSG:N")]
    [InlineData("PROJCS[\"World\"," + Unregistered + ",PROJECTION[\"Robinson\"]]", "'Robinson'")]
    [InlineData("PROJCS[\"Odd\"," + Unregistered + ",PROJECTION[\"Transverse_Mercator\"],PARAMETER[\"Height\",5]]", "'height'")]
    [InlineData("PROJCS[\"Cut\"," + Unregistered, "malformed")]
    public void SystemThatCannotBeDoneRightIsRefusedByName(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => CoordinateSystem.Parse(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void EveryRegisteredSystemSurvivesItsOwnWkt()
    {
        Assert.All(Enumerable.Range(1, 60).SelectMany(zone => new[] { 32600 + zone, 32700 + zone }), code => Assert.Contains(code, EpsgTable.Codes.Where(other => other == code).Take(1)));
        Assert.All(EpsgTable.Codes.Where((_, index) => index % 97 == 0).Select(CoordinateSystem.FromEpsg), crs => Assert.Equal(crs, CoordinateSystem.FromWkt(crs.Wkt)));
    }

    [Fact]
    public void EditedDefinitionLosesItsCode()
    {
        CoordinateSystem edited = CoordinateSystem.FromWkt(CoordinateSystem.FromEpsg(32617).Wkt.Replace("500000", "400000", StringComparison.Ordinal));

        Assert.Null(edited.Epsg);
        Assert.Equal(400_000, new Sites(new[] { -81.0 }, new[] { 40.0 }, CoordinateSystem.Wgs84).To(edited).X.Span[0], 1e-6);
    }

    [Fact]
    public void DatumWithNoShiftWorksAloneAndIsRefusedWithOthers()
    {
        var sites = new Sites(new[] { 10.0, 10.1 }, new[] { 40.0, 40.1 }, CoordinateSystem.FromWkt(Unregistered));

        Assert.Equal(11_100, sites.To(LocalProjections.For(sites)!).Extent.Height, 20.0);
        Assert.Contains("Island_1900", Assert.Throws<InputException>(() => sites.To(CoordinateSystem.Wgs84)).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(32617, 10, 0)]
    [InlineData(3857, 0, 90)]
    [InlineData(3413, 0, -90)]
    [InlineData(2154, 0, -90)]
    [InlineData(5070, 0, 95)]
    [InlineData(3068, 90, 20)]
    public void PointWithNoImageBecomesNaN(int code, double longitude, double latitude)
    {
        (double[] x, double[] y) = ([longitude], [latitude]);

        CoordinateSystem.Wgs84.Transform(x, y, CoordinateSystem.FromEpsg(code));

        Assert.True(double.IsNaN(x[0]) && double.IsNaN(y[0]), $"{x[0]}, {y[0]}");
    }

    [Theory]
    [InlineData(-82, -78, 37, 43, 32617)]
    [InlineData(278, 282, 37, 43, 32617)]
    [InlineData(178, 183, -20, -15, 32701)]
    [InlineData(165, 195, 50, 65, null)]
    [InlineData(-125, -67, 25, 49, null)]
    [InlineData(-180, 180, 75, 90, null)]
    [InlineData(20, 380, -90, -65, null)]
    public void LocalProjectionKeepsDistances(double west, double east, double south, double north, int? code)
    {
        var random = new Random(1);
        double[] x = [.. Enumerable.Range(0, 400).Select(_ => double.Lerp(west, east, random.NextDouble()))];
        double[] y = [.. Enumerable.Range(0, 400).Select(_ => double.Lerp(south, north, random.NextDouble()))];
        var sites = new Sites(x, y, CoordinateSystem.Wgs84);

        Sites plane = sites.To(LocalProjections.For(sites)!);

        Assert.Equal(code, plane.Crs.Epsg);
        for (int i = 1; i < x.Length; i++)
        {
            (double first, double second) = (double.DegreesToRadians(y[i - 1]), double.DegreesToRadians(y[i]));
            double arc = Math.Acos(Math.Sin(first) * Math.Sin(second) + Math.Cos(first) * Math.Cos(second) * Math.Cos(double.DegreesToRadians(x[i] - x[i - 1])));
            double distance = double.Hypot(plane.X.Span[i] - plane.X.Span[i - 1], plane.Y.Span[i] - plane.Y.Span[i - 1]);
            Assert.Equal(1, distance / (arc * CoordinateSystem.EarthRadius), code is null ? 0.04 : 0.01);
        }
    }

    [Fact]
    public void LengthsAreInTheUnitOfTheSystem()
    {
        Assert.Equal(4000, CoordinateSystem.Wgs84.ParseLength("4km", "--range"));
        Assert.Equal(3937, CoordinateSystem.FromEpsg(2263).ParseLength("1200 m", "--range"), 1e-9);
        Assert.Equal(1e-3, CoordinateSystem.None.ParseLength("1e-3", "--range"));
        Assert.Equal(0.5, CoordinateSystem.Wgs84.ParseCellSize("0.5deg", $"`Cell`"));
        Assert.Equal(1, CoordinateSystem.Wgs84.ParseCellSize("111.195km", $"`Cell`"), 1e-5);
        Assert.All(["4km", "2,5", "-1", "1deg", "4 miles"], text => Assert.Throws<InputException>(() => CoordinateSystem.None.ParseLength(text, "--range")));
    }
}
