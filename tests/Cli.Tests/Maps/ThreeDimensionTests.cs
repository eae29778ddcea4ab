using System.Globalization;
using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>The values are linear in x, y and z, so kriging gives each place a value that tells where it is.</summary>
public sealed class ThreeDimensionTests : MapFixture
{
    private const string ReadWithXarray = """
        import sys, xarray
        band = xarray.open_dataset(sys.argv[1])[sys.argv[2]]
        assert band.dims[-3:] == ("z", "y", "x") and band.z.attrs["axis"] == "Z", band
        print(band.to_dataframe().reset_index()[["x", "y", "z", sys.argv[2]]].to_csv(index=False))
        """;

    private const string ReadWithVtk = """
        import sys
        from vtkmodules.vtkIOXML import vtkXMLImageDataReader
        reader = vtkXMLImageDataReader()
        reader.SetFileName(sys.argv[1])
        reader.Update()
        image, box = reader.GetOutput(), [0.0] * 6
        print("x,y,z," + sys.argv[2])
        for cell in range(image.GetNumberOfCells()):
            image.GetCellBounds(cell, box)
            centre = [(box[k] + box[k + 1]) / 2 for k in (0, 2, 4)]
            print(*centre, image.GetCellData().GetArray(sys.argv[2]).GetValue(cell), sep=",")
        """;

    private static readonly string[] Box = ["--cell", "2", "--extent", "2,1,10,7", "--z-cell", "1.5", "--z-extent", "-4,-1"];

    [SkippableTheory]
    [InlineData("a.nc", "xarray", "krige", "mean")]
    [InlineData("a.vti", "vtkmodules", "krige", "mean")]
    [InlineData("a.nc", "xarray", "simulate", "sim")]
    [InlineData("a.vti", "vtkmodules", "simulate", "sim_2")]
    public void OtherReadersFindEachValueInItsPlace(string file, string module, string command, string band)
    {
        Oracle.Require(Directory.Exists($"/usr/lib/python3/dist-packages/{module}"), module);
        Tool.Succeed([command, .. Solid(), .. Box, .. command == "simulate" ? ["--count", "2"] : Array.Empty<string>(), "--out", Folder[file]]);

        string text = Oracle.Run("/usr/bin/python3", ["-c", module == "xarray" ? ReadWithXarray : ReadWithVtk, Folder[file], band]);

        Dictionary<string, double[]> cells = TestData.Columns(Folder.Write("read.csv", text.Trim()));
        Assert.Equal([3, 5, 7, 9], cells["x"].Distinct().Order());
        Assert.Equal([2, 4, 6], cells["y"].Distinct().Order());
        Assert.Equal([-3.25, -1.75], cells["z"].Distinct().Order());
        AssertClose(Truth(cells), cells[band], 0.05);
    }

    [Fact]
    public void ATableHasEveryCellOfRoundLevelsThatCoverTheData()
    {
        Dictionary<string, double[]> cells = Table(["krige", .. Solid(), "--cell", "5", "--z-cell", "2"]);

        Assert.Equal(["x", "y", "z", "mean", "sd"], cells.Keys);
        Assert.Equal([-5, -3, -1], cells["z"].Distinct());
        AssertClose(Truth(cells), cells["mean"], 1e-6);
    }

    [Fact]
    public void ABlockIsTheMeanOfItsPointsInAllThreeAxes()
    {
        string[] command = ["krige", .. Solid(trend: "constant")];
        Dictionary<string, double[]> blocks = Table([.. command, .. Box, "--block", "--block-points", "2"]);

        Dictionary<string, double[]> points =
            Table([.. command, "--cell", "1", "--extent", "2,1,10,7", "--z-cell", "0.75", "--z-extent", "-4,-1"]);

        double Average(string band, int block) => points[band]
            .Where((_, point) => "xyz".All(axis => Math.Abs(points[$"{axis}"][point] - blocks[$"{axis}"][block]) < 0.6)).Average();
        AssertClose(Enumerable.Range(0, 24).Select(block => Average("mean", block)), blocks["mean"], 1e-8);
        Assert.All(blocks["sd"].Index(), sd => Assert.InRange(sd.Item / Average("sd", sd.Index), 0.2, 0.9));
    }

    [Fact]
    public void ASectionRunsAlongItsLineFromTheTop()
    {
        string[] section = ["--section", "1,1,9,7", "--cell", "2.5", "--z-cell", "2", "--z-extent", "-4,0", "--out", Folder["a.png"]];

        Dictionary<string, double[]> points = Table(["krige", .. Solid(), .. section]);

        AssertClose([1.25, 3.75, 6.25, 8.75, 1.25, 3.75, 6.25, 8.75], points["distance"], 1e-12);
        AssertClose(points["distance"].Select(distance => 1 + (0.8 * distance)), points["x"], 1e-12);
        AssertClose([-1, -1, -1, -1, -3, -3, -3, -3], points["z"], 1e-12);
        AssertClose(Truth(points), points["mean"], 1e-6);
        Assert.Equal("\u0089PNG", string.Concat(File.ReadAllBytes(Folder["a.png"])[..4].Select(letter => (char)letter)));
    }

    [Fact]
    public void ASectionInDegreesFollowsTheGreatCircleAndADepthGrowsDownwards()
    {
        string casts = Folder.Write("casts.csv", "lon,lat,depth,v\n175,60,5,1\n-176,61,90,2\n179,59,50,4\n");
        string[] model = ["--kernel", "exponential", "--variance", "1", "--range", "300km", "--nugget", "0"];

        Dictionary<string, double[]> points = Table(
            ["krige", casts, "--value", "v", "--z", "depth", .. model, "--section", "170,60,-170,60", "--cell", "2000km", "--z-cell", "50"]);

        // The top of a great circle whose ends lie 10° to either side of it.
        double top = 180 * double.AtanPi(double.TanPi(60 / 180.0) / double.CosPi(10 / 180.0));
        AssertClose([180, 180, top, top, 25, 75], [.. points["x"], .. points["y"], .. points["z"]], 1e-9);
    }

    [Fact]
    public void ADippingModelServesValidationAndPlacement()
    {
        string[] dipping = [.. Solid(trend: "constant"), "--vertical-range", "0.5", "--anisotropy", "90,1", "--dip", "35"];
        string candidates = Folder.Write("holes.csv", "x,y,z\n3,3,-2\n40,3,-2\n");

        JsonNode structure = Tool.Json(["validate", .. dipping, "--folds", "loo"])["model"]!["structures"]![0]!;

        Assert.Equal((90, 35), ((double)structure["azimuth"]!, (double)structure["dip"]!));
        Assert.Equal(2, Table(["place", .. dipping, "--candidates", candidates, "--count", "2"])["z"].Length);
    }

    [Theory]
    [InlineData("holds no 3-D grid", "a.tif", "--z-cell", "1")]
    [InlineData("a .vti file holds a 3-D grid", "a.vti", "--at-z", "1")]
    [InlineData("sections are no raster", "a.nc", "--section", "0,0,1,1")]
    [InlineData("--z-cell and --at-z cannot", "a.nc", "--z-cell", "1", "--at-z", "1")]
    [InlineData("--section and --block cannot", "a.csv", "--section", "0,0,1,1", "--block")]
    [InlineData("must be different places", "a.csv", "--section", "1,1,1,1")]
    [InlineData("the lower z and then the higher", "a.nc", "--z-extent", "0,-5")]
    [InlineData("too many for the memory", "a.nc", "--z-cell", "1e-12")]
    [InlineData("--dip needs its direction", "a.nc", "--z-cell", "1", "--dip", "10")]
    public void ContradictionsAreRefused(string cause, string file, params string[] options) =>
        Assert.Contains(cause, Tool.Refuse(["krige", .. Solid(), .. options, "--out", Folder[file]]));

    private static IEnumerable<double> Truth(Dictionary<string, double[]> places) =>
        places["x"].Select((x, i) => x + (10 * places["y"][i]) + (100 * places["z"][i]));

    /// <summary>The file of 60 places in 0..14 by 0..8 by -6..0, with the options that read it and a model of little variance.</summary>
    private string[] Solid(string trend = "linear")
    {
        var random = new Random(1);
        string Row()
        {
            (double x, double y, double z) = (14 * random.NextDouble(), 8 * random.NextDouble(), -6 * random.NextDouble());
            return string.Create(CultureInfo.InvariantCulture, $"{x},{y},{z},{x + (10 * y) + (100 * z)}\n");
        }

        string path = Folder.Write("solid.csv", "x,y,z,v\n" + string.Concat(Enumerable.Range(0, 60).Select(_ => Row())));
        string[] model = ["--kernel", "exponential", "--variance", "1e-5", "--range", "3", "--nugget", "0", "--trend", trend];
        return [path, "--value", "v", "--z", "z", .. model];
    }
}
