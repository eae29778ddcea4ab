using System.Globalization;

namespace Geostat.Geo.Tests;

public class ProjStringTests
{
    [SkippableTheory]
    [InlineData("+proj=aea +lat_1=30 +lat_2=40 +lat_0=25 +lon_0=-97 +datum=WGS84 +units=m", -99, 35)]
    [InlineData("+proj=aea +lat_1=30 +lon_0=-97 +ellps=GRS80", -99, 35)]
    [InlineData("+proj=utm +zone=34 +south +datum=WGS84 +units=km +no_defs +type=crs", 20, -33)]
    [InlineData("+proj=lcc +lat_1=33 +lat_2=45 +lat_0=39 +lon_0=-96 +x_0=500000 +datum=NAD83 +units=us-ft", -90, 41)]
    [InlineData("+proj=lcc +lat_1=50 +lat_0=50 +lon_0=10 +k_0=0.9999 +R=6371000", 12, 52)]
    [InlineData("+proj=laea +lat_0=52 +lon_0=10 +x_0=4321000 +y_0=3210000 +ellps=GRS80 +towgs84=0,0,0,0,0,0,0", 3, 47)]
    [InlineData("+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=0 +k=1 +x_0=0 +y_0=0 +datum=WGS84", 100, -75)]
    [InlineData("+proj=stere +lat_0=90 +lon_0=-45 +k=0.994 +a=6378137 +rf=298.257223563", -30, 80)]
    [InlineData("+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996 +x_0=400000 +y_0=-100000 +ellps=airy +towgs84=375,-111,431", -1, 53)]
    [InlineData("+proj=sterea +lat_0=52.156 +lon_0=5.387 +k=0.9999 +ellps=bessel +towgs84=565.4,50.3,465.5,-0.39,0.34,-1.87,4.07", 6, 51)]
    [InlineData("+proj=somerc +lat_0=46.95 +lon_0=7.44 +k_0=1 +x_0=600000 +y_0=200000 +ellps=bessel +towgs84=674.4,15.1,405.3", 9, 47)]
    [InlineData("+proj=omerc +no_uoff +lat_0=4 +lonc=102.25 +alpha=323.03 +gamma=323.13 +k=0.99984 +x_0=804671 +ellps=GRS80", 101, 3)]
    [InlineData("+proj=merc +a=6378137 +b=6378137 +lat_ts=0 +lon_0=0 +x_0=0 +y_0=0 +k=1 +units=m +nadgrids=@null +wktext", 10, 60)]
    [InlineData("+proj=sinu +lon_0=0 +a=6371007.181 +b=6371007.181 +to_meter=1000", 40, 20)]
    [InlineData("+proj=cea +lat_ts=30 +datum=WGS84", 40, 20)]
    [InlineData("+proj=utm +zone=31 +ellps=intl +towgs84=-87,-98,-121", 2, 45)]
    public void PositionsAreThoseOfProj(string definition, double longitude, double latitude)
    {
        string answer = Oracle.Run(
            "cs2cs", ["-f", "%.6f", "+proj=longlat", "+datum=WGS84", "+to", .. definition.Split(' ')], $"{longitude} {latitude}\n");
        double[] expected = [.. answer.Split('\t', ' ').Take(2).Select(number => double.Parse(number, CultureInfo.InvariantCulture))];
        var system = CoordinateSystem.Parse(definition);
        (double[] x, double[] y) = ([longitude], [latitude]);

        CoordinateSystem.Wgs84.Transform(x, y, system);

        Assert.InRange(double.Hypot(x[0] - expected[0], y[0] - expected[1]) * system.MetresPerUnit!.Value, 0, 0.02);
        Assert.Equal(system, CoordinateSystem.Parse(system.ToString()));
    }

    [Theory]
    [InlineData("+proj=longlat +datum=WGS84 +no_defs", 4326)]
    [InlineData("+proj=utm +zone=14 +datum=NAD83", 26914)]
    [InlineData("+init=epsg:28992 +proj=sterea +lat_0=52.15616055555555 +units=m", 28992)]
    public void RegisteredSystemGetsItsCode(string definition, int code) => Assert.Equal(code, CoordinateSystem.Parse(definition).Epsg);

    [Theory]
    [InlineData("+proj=robin +datum=WGS84", "robin")]
    [InlineData("+proj=utm +datum=WGS84", "+zone")]
    [InlineData("+proj=tmerc +axis=wsu", "+axis")]
    [InlineData("+proj=tmerc +ellps=bessel +nadgrids=a.gsb", "+nadgrids")]
    [InlineData("+proj=tmerc +lon_0=9d30", "+lon_0")]
    public void TermThatCannotBeHonouredIsNamed(string definition, string term) =>
        Assert.Contains(term, Assert.Throws<InputException>(() => CoordinateSystem.Parse(definition)).Message.Split("supported")[1]);
}
