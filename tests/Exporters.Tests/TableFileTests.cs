using Geostat.Geo;

namespace Geostat.Exporters.Tests;

public class TableFileTests
{
    [Fact]
    public void TheExtensionPicksTheFormat()
    {
        using var folder = new ScratchFolder();
        var sites = new Sites(new[] { 1.5 }, new[] { 2.0 });
        var points = new PointTable(sites, new Table([Column.OfNumbers("x", sites.X), Column.OfNumbers("y", sites.Y)]), "x", "y");

        TableFile.Write(folder["points.csv"], points.With(Column.OfNumbers("mean", new[] { 0.25 })));

        Assert.Equal(["x,y,mean", "1.5,2,0.25"], File.ReadAllLines(folder["points.csv"]));
        Assert.Throws<InputException>(() => TableFile.Write(folder["points.txt"], points));
        Assert.False(File.Exists(folder["points.txt"]));
    }
}
