using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>A folder with small simulated inputs, for tests of the commands that make maps.</summary>
public abstract class MapFixture : IDisposable
{
    /// <summary>With a linear trend and no noise, kriging gives the plane back exactly.</summary>
    protected static readonly string[] PlaneModel = ["--kernel", "exponential", "--variance", "1", "--range", "3", "--nugget", "0", "--trend", "linear"];

    protected static readonly string[] StationModel = ["--kernel", "exponential", "--variance", "4", "--range", "80km", "--time-range", "6d", "--nugget", "0.1"];

    private protected ScratchFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>z = x + 10 y at 40 places in 0..14 by 0..6.</summary>
    protected string Plane(string column = "z")
    {
        var random = new Random(1);
        IEnumerable<(double X, double Y)> places = Enumerable.Range(0, 40).Select(_ => (Math.Round(14 * random.NextDouble(), 3), Math.Round(6 * random.NextDouble(), 3)));
        return Folder.Write("plane.csv", $"x,y,{column}\n" + string.Concat(places.Select(place => FormattableString.Invariant($"{place.X},{place.Y},{place.X + 10 * place.Y}\n"))));
    }

    /// <summary>Soundings over three degrees of longitude from <paramref name="west"/>, from 20 January to 9 March 2020.</summary>
    protected string Soundings(int count = 150, double west = -81)
    {
        var random = new Random(2);
        string Row(int row)
        {
            (double x, double y, double day) = (3 * random.NextDouble(), 2 * random.NextDouble(), 49.0 * row / (count - 1));
            double value = 400 + 2 * Math.Sin(2 * x + day / 9) + y + 0.3 * random.NextDouble();
            return FormattableString.Invariant($"{Math.IEEERemainder(west + x, 360):F4},{39 + y:F4},{new DateTime(2020, 1, 20, 6, 0, 0).AddDays(day):s},{value:F3}\n");
        }

        return Folder.Write("soundings.csv", "lon,lat,time,co2\n" + string.Concat(Enumerable.Range(0, count).Select(Row)));
    }

    /// <summary>A GeoJSON file with a polygon for each list of rings, named by letters.</summary>
    protected string Polygons(params string[] rings) => Folder.Write("polygons.geojson", new JsonObject
    {
        ["type"] = "FeatureCollection",
        ["features"] = new JsonArray([.. rings.Select((polygon, index) => JsonNode.Parse(
            $$$"""{"type":"Feature","properties":{"name":"{{{(char)('a' + index)}}}"},"geometry":{"type":"Polygon","coordinates":{{{polygon}}}}}"""))]),
    }.ToJsonString());

    /// <summary>Runs a command to a CSV file, and gives its columns.</summary>
    protected Dictionary<string, double[]> Table(params string[] arguments)
    {
        Tool.Succeed([.. arguments, "--out", Folder["table.csv"]]);
        return TestData.Columns(Folder["table.csv"]);
    }

    protected static void AssertClose(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance)
    {
        Assert.NotEmpty(expected);
        Assert.Equal(expected, actual, (first, second) => Math.Abs(first - second) <= tolerance);
    }
}
