using System.Xml.Linq;

namespace Geostat.Cli.Tests;

/// <summary>The style's file. The tests in integrations/qgis draw it in QGIS.</summary>
public sealed class QgisStyleTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void TheRampSpansTheMeanAndCarriesItsUnitAsText()
    {
        const string Unit = "µg <\"dry\"> & sieved";
        string[] outputs = Map("--unit", Unit);
        XElement[] stops = [.. XDocument.Load(_folder["map.qml"]).Descendants("item")];
        double[] values = [.. stops.Select(stop => (double)stop.Attribute("value")!)];

        Assert.Equal(values.Order(), values);
        Assert.InRange(values[0], 9.9, 12);
        Assert.InRange(values[^1], 28, 30.1);
        Assert.Equal(("#440154", "#fde725"), ((string?)stops[0].Attribute("color"), (string?)stops[^1].Attribute("color")));
        Assert.All(stops, stop => Assert.EndsWith(" " + Unit, (string?)stop.Attribute("label")));
        Assert.Equal([_folder["map.tif"]], outputs);
    }

    [Fact]
    public void OurOwnStyleIsReplaced()
    {
        Map("--unit", "first");
        Map("--unit", "second", "--out", _folder["map.tiff"]);
        Assert.Contains("second", File.ReadAllText(_folder["map.qml"]));
    }

    [Theory]
    [InlineData("<qgis>the user's</qgis>")]
    [InlineData("")]
    public void AnotherStyleIsKept(string style)
    {
        _folder.Write("map.qml", style);
        Map();
        Assert.Equal(style, File.ReadAllText(_folder["map.qml"]));
    }

    private string[] Map(params string[] more) => [.. Tool.Json(
    [
        "krige", _folder.Write("in.csv", "x,y,value\n0,0,10\n10,0,20\n0,10,20\n10,10,30\n"), "--crs", "none", "--cell", "0.5",
        "--kernel", "exponential", "--variance", "50", "--range", "30", "--nugget", "0", "--out", _folder["map.tif"], .. more,
    ])["outputs"]!.AsArray().Select(path => (string)path!)];
}
