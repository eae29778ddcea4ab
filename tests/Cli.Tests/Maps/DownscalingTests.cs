using System.Globalization;
using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>Files whose rows are means over cells, polygons and pixels.</summary>
public sealed class DownscalingTests : MapFixture
{
    private static readonly string[] Given = ["--kernel", "exponential", "--variance", "1", "--range", "20", "--nugget", "0"];

    [Fact]
    public void AFineMapFollowsItsCovariateAndAveragesBack()
    {
        var random = new Random(1);
        double[] heights = [.. Enumerable.Range(0, 40 * 40).Select(_ => 4 * random.NextDouble())];
        double[] truth = [.. heights.Select((height, cell) => 3 * height + Math.Sin(cell % 40 / 6.0) + Math.Cos(cell / 40 / 5.0))];
        static double[] Coarsen(IEnumerable<double> fine) =>
            [.. fine.Index().GroupBy(cell => (cell.Index / 40 / 5, cell.Index % 40 / 5), cell => cell.Item).Select(cells => cells.Average())];
        string[] job = ["krige", Ascii("coarse.asc", Coarsen(truth), 5), "--covariates", Ascii("heights.asc", heights, 1), "--cell", "1"];

        double[] map = Table([.. job, "--footprint", "cell"])["mean"];

        AssertClose(Coarsen(truth), Coarsen(map), 0.03);
        AssertClose(truth, map, 0.5);
        Assert.Contains("taken as values at their centres", Tool.Succeed([.. job, .. Given]).Errors);
    }

    [SkippableTheory]
    [InlineData("GeoJSON", "p.geojson")]
    [InlineData("GPKG", "p.gpkg")]
    [InlineData("ESRI Shapefile", "p.shp")]
    public void PolygonsAreTheSameAsSquaresAboutTheirCentres(string format, string name)
    {
        (int X, int Y, double Value)[] rows = [(0, 0, 1), (8, 0, 2.5), (4, 6, -1), (20, 10, 0.5)];
        string squares = Folder.Write("squares.csv", "WKT,v\n" + string.Concat(rows.Select(row => FormattableString.Invariant(
            $"\"POLYGON(({row.X} {row.Y},{row.X + 8} {row.Y},{row.X + 8} {row.Y + 8},{row.X} {row.Y + 8},{row.X} {row.Y}))\",{row.Value}\n"))));
        Oracle.Run("ogr2ogr", ["-f", format, "-oo", "AUTODETECT_TYPE=YES", "-oo", "KEEP_GEOM_COLUMNS=NO", Folder[name], squares]);
        string centres = Folder.Write("centres.csv", "x,y,v\n" + string.Concat(rows.Select(row => FormattableString.Invariant($"{row.X + 4},{row.Y + 4},{row.Value}\n"))));
        string[] job = ["--crs", "none", .. Given, "--cell", "2"];

        (var polygons, var about) = (Table(["krige", Folder[name], .. job]), Table(["krige", centres, "--footprint", "8", .. job]));

        Assert.Equal(28 / 2 * (18 / 2), polygons["mean"].Length);
        AssertClose(about["mean"], polygons["mean"], 1e-6);
        AssertClose(about["sd"], polygons["sd"], 1e-6);
        AssertClose(Table(["krige", centres, .. job])["sd"], Table(["krige", Folder[name], "--footprint", "none", .. job])["sd"], 1e-9);
    }

    [Fact]
    public void OurOwnBlockMeansAreReadAsMeansUnlessTheMapIsNoFiner()
    {
        Tool.Succeed(["krige", Soundings(), "--time", "none", .. StationModel[..6], "--nugget", "0.1", "--cell", "0.5deg", "--block", "--out", Folder["blocks.nc"]]);
        string[] job = ["krige", Folder["blocks.nc"] + ":mean", .. StationModel[..6], "--nugget", "0"];

        Assert.InRange((double)Tool.Json([.. job, "--cell", "0.25deg"])["footprint"]!, 48_000, 49_500);
        Assert.Null(Tool.Json(job)["footprint"]);
        Assert.Contains("means over areas", Tool.Refuse([.. job, "--cell", "0.25deg", "--tile", "0/2", "--out", Folder["tile.tif"]]));
    }

    [SkippableFact]
    public void AProductsPixelCornersAreItsFootprints()
    {
        string path = Directory.GetFiles(TestData.Shared("formats"), "S5P_CH4_*.nc4")[0];
        JsonNode result = Tool.Json("krige", path, "--quality", "none", "--error", "none", "--time", "none", "--kernel", "exponential",
            "--variance", "100", "--range", "30km", "--nugget", "0", "--cell", "2km");
        Assert.InRange((double)result["footprint"]!, 5000, 14_000);
    }

    [Fact]
    public void WhatHasNoAreaIsRefused()
    {
        string flat = Folder.Write("flat.geojson", """
            {"type":"FeatureCollection","features":[
            {"type":"Feature","properties":{"v":1.5},"geometry":{"type":"Polygon","coordinates":[[[0,0],[4,0],[4,4],[0,0]]]}},
            {"type":"Feature","properties":{"v":2.5},"geometry":{"type":"Polygon","coordinates":[[[0,0],[1,1],[2,2],[0,0]]]}}]}
            """);
        Assert.Contains("row 2 is a shape of no area", Tool.Refuse(["krige", flat, .. Given]));
        Assert.Contains("needs a raster", Tool.Refuse(["krige", Plane(), .. Given, "--footprint", "cell"]));
    }

    private string Ascii(string name, double[] cells, int size) => Folder.Write(
        name,
        $"ncols {40 / size}\nnrows {40 / size}\nxllcorner 1000\nyllcorner 1000\ncellsize {size}\n"
            + string.Join(' ', cells.Select(cell => cell.ToString(CultureInfo.InvariantCulture))));
}
