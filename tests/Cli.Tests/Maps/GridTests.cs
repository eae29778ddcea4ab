using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

public sealed class GridTests : MapFixture
{
    [SkippableFact]
    public void GdalReadsThePlaneAtEachCellCentreOfEveryFormat()
    {
        string[] names = ["a.tif", "a.nc", "a.gpkg", "a.geojson"];
        Tool.Succeed(["krige", Plane(), "--value", "z", .. PlaneModel, "--crs", "EPSG:3857", "--cell", "2", "--extent", "0,0,14,6", .. names.SelectMany(name => new[] { "--out", Folder[name] })]);
        (double, double, double) Point(JsonNode feature) =>
            ((double)feature["geometry"]!["coordinates"]![0]!, (double)feature["geometry"]!["coordinates"]![1]!, (double)feature["properties"]!["mean"]!);
        (double X, double Y, double Value)[][] readings =
        [
            Gdal.Cells(Folder["a.tif"]),
            Gdal.Cells($"NETCDF:{Folder["a.nc"]}:mean"),
            .. names[2..].Select(name => Gdal.Features(Folder[name], "-t_srs", "EPSG:3857").Select(Point).ToArray()),
        ];
        Assert.All(readings, cells =>
        {
            Assert.Equal(21, cells.Length);
            AssertClose([1, 5], [cells[0].X, cells[0].Y], 1e-4);
            AssertClose(cells.Select(cell => cell.X + 10 * cell.Y), cells.Select(cell => cell.Value), 1e-3);
        });
    }

    [Fact]
    public void WithNoCellARoundSizeIsChosenAndPrinted() =>
        Assert.Contains("cells of 0.05,", Tool.Succeed(["krige", Plane(), "--value", "z", .. PlaneModel]).Output);

    [Theory]
    [InlineData("EPSG:32617", 20_000, "--cell", "20km")]
    [InlineData("EPSG:32617", 20_000, "--cell", "20000")]
    [InlineData("EPSG:4326", 0.25, "--cell", "0.25deg")]
    [InlineData("EPSG:4326", 0.25, "--cell", "0.25", "--extent", "-81,39,-78,41")]
    [InlineData("EPSG:32617", 20_000, "--cell", "20km", "--extent", "-81,39,-78,41")]
    [InlineData("EPSG:32617", 20_000, "--cell", "20km", "--extent", "500000,4320000,760000,4540000")]
    [InlineData("EPSG:5070", 20_000, "--cell", "20km", "--to-crs", "EPSG:5070")]
    public void TheGridOfLongitudesAndLatitudesFollowsTheOptions(string crs, double cell, params string[] options)
    {
        JsonNode json = Tool.Json(["krige", Soundings(), .. StationModel, .. options, "--out", Folder["a.tif"]]);
        Assert.Equal((crs, cell), ((string?)json["grid"]!["crs"], (double)json["grid"]!["cell"]![0]!));
        Assert.InRange((int)json["grid"]!["columns"]!, 12, 16);
        Assert.Empty(json["warnings"]!.AsArray());
    }

    [Theory]
    [InlineData("20km")]
    [InlineData("0.25deg")]
    public void AGridAcrossTheAntimeridianIsTheSameMapMoved(string cell)
    {
        double[] Means(double west) => Table(["krige", Soundings(west: west), .. StationModel, "--metric", "sphere", "--cell", cell])["mean"];
        AssertClose(Means(-1.25), Means(178.75), 1e-6);
    }

    [Fact]
    public void AbsurdlySmallCellsAreRefusedWithASizeThatFits()
    {
        string message = Tool.Refuse("krige", Plane(), "--value", "z", "--cell", "0.00001", "--extent", "0,0,10,10", "--out", Folder["a.tif"]);
        Assert.Contains("1,000,000,000,000 cells", message);
        Assert.Contains("would fit", message);
        Assert.Contains("--cell 0.5deg", Tool.Refuse("krige", Soundings(), "--cell", "0.5"));
        Assert.False(File.Exists(Folder["a.tif"]));
    }

    [Fact]
    public void AGridAwayFromTheDataGetsAWarning() =>
        Assert.Contains("No observation lies on the grid", Tool.Succeed(["krige", Plane(), "--value", "z", .. PlaneModel, "--cell", "1", "--extent", "100,100,103,103"]).Errors);

    [Fact]
    public void ThreeDimensionalDataAreMappedAtTheHeightGiven()
    {
        string[] command = ["krige", Folder.Write("deep.csv", "x,y,depth,v\n1,1,0,5\n1,1,10,9\n3,2,5,7\n"), "--z", "depth", .. PlaneModel[..^2], "--vertical-range", "4"];
        Assert.Contains("--at-z", Tool.Refuse([.. command, "--cell", "2"]));
        AssertClose([9], Table([.. command, "--cell", "2", "--extent", "0,0,2,2", "--at-z", "10"])["mean"], 1e-6);
        AssertClose([5], Table([.. command, "--at", Folder.Write("at.csv", "x,y\n1,1\n"), "--at-z", "0"])["mean"], 1e-6);
    }

    [Fact]
    public void AMaskGivesTheExtentAndEmptiesCellsOutsideIt()
    {
        Dictionary<string, double[]> cells = Table(["krige", Plane(), "--value", "z", .. PlaneModel, "--crs", "none", "--cell", "1", "--mask", Polygons("[[[2,1],[5.2,1],[2,4.2],[2,1]]]")]);
        Assert.Equal([2.5, 2.5, 3.5, 2.5, 3.5, 4.5], cells["x"]);
        AssertClose([37.5, 27.5, 28.5, 17.5, 18.5, 19.5], cells["mean"], 1e-6);
    }

    [Fact]
    public void LikeCopiesAGridAndACovariateRasterGivesTheDrift()
    {
        // The plane serves as its own covariate. Its raster has no value east of x = 15.
        string mask = Polygons("[[[-2,-2],[15,-2],[15,8],[-2,8],[-2,-2]]]");
        Tool.Succeed(["krige", Plane(), "--value", "z", .. PlaneModel, "--cell", "1", "--extent", "-1,-1,17,7", "--mask", mask, "--out", Folder["drift.tif"]]);
        Dictionary<string, double[]> cells = Table(["krige", Plane(), "--value", "z", .. PlaneModel[..^2], "--covariates", Folder["drift.tif"], "--like", Folder["drift.tif"]]);
        Assert.Equal(16 * 8, cells["x"].Length);
        AssertClose(cells["x"].Zip(cells["y"], (x, y) => x + 10 * y), cells["mean"], 1e-4);
    }

    [SkippableFact]
    public void ContoursOfThePlaneAreItsStraightLines()
    {
        Tool.Succeed(["krige", Plane(), "--value", "z", .. PlaneModel, "--cell", "0.5", "--contour-interval", "20", "--out", Folder["a.gpkg"]]);
        JsonNode[] lines = Gdal.Features(Folder["a.gpkg"]);
        Assert.Equal([20, 40, 60], lines.Select(line => (double)line["properties"]!["level"]!));
        Assert.All(lines, line => Assert.All(
            line["geometry"]!["coordinates"]!.AsArray(), vertex => Assert.Equal((double)line["properties"]!["level"]!, (double)vertex![0]! + 10 * (double)vertex[1]!, 1e-6)));
    }

    [Theory]
    [InlineData("Did you mean '--cell'", "--cel", "1")]
    [InlineData("cannot be used together", "--at", "a.csv", "--cell", "1")]
    [InlineData("cannot be used together", "--like", "a.tif", "--cell", "1")]
    [InlineData("no raster", "--at", "a.csv", "--out", "a.tif")]
    [InlineData("extension", "--out", "a.shp")]
    [InlineData("--extent", "--extent", "5,0,1,3")]
    [InlineData("--cell", "--cell", "-1")]
    [InlineData("unit is unknown", "--cell", "1km")]
    [InlineData("--crs", "--to-crs", "EPSG:4326")]
    [InlineData("--time", "--at-time", "2020-01-01")]
    [InlineData("--z", "--at-z", "3")]
    [InlineData("--quantiles", "--quantiles", "5,95")]
    [InlineData("--min-explained", "--min-explained", "20")]
    [InlineData("takes no value", "--block", "3")]
    [InlineData("needs the side", "--at", "a.csv", "--block")]
    [InlineData("hold lines", "--contours", "auto", "--out", "a.tif")]
    [InlineData(".html", "--report", "a.pdf")]
    public void ImpossibleRequestsAreRefused(string expected, params string[] options) => Assert.Contains(expected, Tool.Refuse(["krige", Plane(), "--value", "z", .. options]));
}
