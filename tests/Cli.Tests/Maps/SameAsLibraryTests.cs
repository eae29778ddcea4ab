using Geostat.Factorization;
using Geostat.Kriging;

namespace Geostat.Cli.Tests;

public sealed class SameAsLibraryTests : MapFixture
{
    [Fact]
    public void AJobWritesTheToolsFilesButForTheCommandInItsReport()
    {
        (string input, string mask) = (Soundings(), Polygons("[[[-80.5,39.2],[-78.5,39.4],[-79.5,40.8],[-80.5,39.2]]]"));
        string[] extensions = [".tif", ".nc", ".png", ".csv", ".gpkg"];

        // Two instants are too few, so the report holds a warning that names a setting.
        Tool.Succeed([
            "krige", input, .. StationModel, "--cell", "20km", "--mask", mask, "--at-time", "2020-02-01..2020-03-01", "--time-points", "2",
            "--quantiles", "0.05,0.95", "--report", Folder["tool.html"],
            .. extensions.SelectMany(extension => new[] { "--out", Folder["tool" + extension] })]);
        new MapJob
        {
            Inputs = [input],
            Model = new ModelSpec
            {
                Structures = [new() { Kernel = Kernel.Exponential, Variance = 4, Range = 8e4, TimeRange = 6 * 86400 }],
                Nugget = 0.1,
            },
            Where = new() { Cell = "20km", Mask = mask },
            When = new() { AtTime = "2020-02-01..2020-03-01", TimePoints = 2 },
            Bands = new() { Quantiles = [0.05, 0.95] },
            Out = [.. extensions.Select(extension => Folder["job" + extension])],
            Report = Folder["job.html"],
        }.Run();

        Assert.All(extensions, extension =>
            Assert.Equal(File.ReadAllBytes(Folder["tool" + extension]), File.ReadAllBytes(Folder["job" + extension])));
        (string[] tool, string[] job) = (File.ReadAllLines(Folder["tool.html"]), File.ReadAllLines(Folder["job.html"]));
        Assert.Equal(tool.Length, job.Length);
        Assert.StartsWith("<pre>geostat krige", Assert.Single(tool.Zip(job), pair => pair.First != pair.Second).First);
        Assert.Contains(job, line => line.Contains("time-points", StringComparison.Ordinal));
    }
}
