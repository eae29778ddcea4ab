using Geostat.Exporters;
using Geostat.Geo;

namespace Geostat.Cli.Tests;

public sealed class ClassCovariateTests : MapFixture
{
    /// <summary>The values are a level for each class and no more, so kriging gives those levels back exactly.</summary>
    private static readonly string[] Levels = ["--value", "v", "--kernel", "exponential", "--variance", "1", "--range", "3", "--nugget", "0.1"];

    [SkippableFact]
    public void JuraAgreesWithGstat()
    {
        Dictionary<string, double[]> table = Table(
            "krige", TestData.Shared("fields/jura-train.csv"), "--value", "Cd", "--covariates", "Landuse,Rock",
            "--kernel", "spherical+spherical", "--variance", "0.451339,0.249589", "--range", "0.2,1.3", "--nugget", "0.538398",
            "--at", TestData.Shared("fields/jura-test.csv"));

        Dictionary<string, double[]> gstat = TestData.Columns(TestData.Shared("fields/jura-cokriged.csv"));
        AssertClose(gstat["classes"], table["mean"], 1e-4);
        AssertClose(gstat["classes_variance"], table["sd"].Select(sd => (sd * sd) + 0.538398), 1e-4);
    }

    [Fact]
    public void ASavedModelReadsClassesThatLookLikeNumbersInOtherFiles()
    {
        Tool.Succeed(["fit", Survey("a.csv", "clay", "silt", "7"), .. Levels, "--covariates", "soil", "--out", Folder["model.json"]]);
        string targets = Folder.Write("at.csv", "x,y,soil\n1,1,9\n1,1,7.0\n1,1,NA\n1,1,8\n");

        double[] means = Table("krige", Survey("b.csv", "7", "9", "8"), "--value", "v", "--model", Folder["model.json"], "--at", targets)["mean"];

        AssertClose([20, 10, 50], [means[0], means[1], means[3]], 1e-6);
        Assert.True(double.IsNaN(means[2]));
    }

    [Fact]
    public void FilesWithDifferentClassesJoin()
    {
        string[] files = [Survey("a.csv", "clay", "silt", "sand"), Survey("b.csv", "peat", "silt", "loam")];
        string targets = Folder.Write("at.csv", "x,y,soil\n1,1,loam\n1,1,clay\n");

        AssertClose([50, 10], Table(["krige", .. files, .. Levels, "--covariates", "soil", "--at", targets])["mean"], 1e-6);
        Assert.Equal("1,1,loam", File.ReadAllLines(Folder["table.csv"])[1][..8]);
        Tool.Succeed(["convert", .. files, "--value", "v", "--covariates", "soil", "--out", Folder["all.csv"]]);
        Assert.EndsWith(",50,loam", File.ReadAllLines(Folder["all.csv"])[^1]);
    }

    [Fact]
    public void AClassRasterIsNotInterpolated()
    {
        var grid = new Grid(CoordinateSystem.None, 0, 4, 4, 4, 3, 1);
        GeoTiff.Write(Folder["soil.tif"], new Raster(grid, [new("soil", new float[] { 5, 1, 3 })]));
        string[] command = ["krige", Survey("a.csv", "a", "b", "c"), .. Levels, "--covariates", "class:" + Folder["soil.tif"]];

        Dictionary<string, double[]> cells = Table([.. command, "--cell", "1", "--extent", "0,0,14,1"]);

        AssertClose([10, 10, 10, 10, 20, 20, 20, 20, 50, 50, 50, 50], cells["mean"], 1e-6);
    }

    [Theory]
    [InlineData("krige", "--at")]
    [InlineData("simulate", "--at")]
    [InlineData("validate", "--test")]
    [InlineData("place", "--count", "1", "--candidates")]
    public void AClassThatOnlyTheTargetsHaveIsNamed(string command, params string[] options)
    {
        string targets = Folder.Write("at.csv", "x,y,v,soil\n1.2,1,10,clay\n2.2,1,30,peat\n");

        string survey = Survey("a.csv", "clay", "silt", "sand");

        ToolResult result = Tool.Succeed(
            [command, survey, .. Levels, "--covariates", "soil", .. options, targets, "--out", Folder["out.csv"]]);

        Assert.Contains("'peat' of 'soil'", result.Errors);
    }

    [Fact]
    public void AStrayWordDoesNotMakeClassesOfNumbers()
    {
        string message = Tool.Refuse(["fit", Survey("a.csv", "1.5", "2.5", "lost"), .. Levels, "--covariates", "soil"]);

        Assert.Contains("row 10: 'lost' in column 'soil' is not a number", message);
        Assert.Contains("class:soil", message);
    }

    /// <summary>Three soils side by side, each 4 wide, with the values 10, 20 and 50.</summary>
    private string Survey(string name, params string[] soils)
    {
        int[] levels = [10, 20, 50];
        IEnumerable<string> rows = Enumerable.Range(0, 12).Select(x => $"{x}.5,{x % 3}.5,{levels[x / 4]},{soils[x / 4]}\n");
        return Folder.Write(name, "x,y,v,soil\n" + string.Concat(rows));
    }
}
