using System.Globalization;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli.Tests;

/// <summary>Rasters as observations, grids, masks and covariates. GDAL writes the formats that the tests cannot spell out.</summary>
public sealed class RasterInputTests : MapFixture
{
    private const int Columns = 14, Rows = 6;

    [SkippableTheory]
    [InlineData("AAIGrid", "scene.asc")]
    [InlineData("GTiff", "scene.tif")]
    [InlineData("netCDF", "scene.nc")]
    public void ASceneIsFilledOnItsOwnGrid(string format, string name)
    {
        string cloudy = Ascii("cloudy.asc", (x, y) => x < 2 || (x > 6 && x < 9 && y > 2) ? double.NaN : x + 10 * y);
        Oracle.Run("gdal_translate", ["-q", "-of", format, "-a_srs", "EPSG:32617", cloudy, Folder[name]]);
        Tool.Succeed(["krige", Folder[name], .. PlaneModel, "--out", Folder["filled.tif"], "--out", Folder["filled.asc"]]);
        foreach (string filled in new[] { "filled.tif", "filled.asc" })
        {
            (double X, double Y, double Value)[] cells = Gdal.Cells(Folder[filled]);
            Assert.Equal(Columns * Rows, cells.Length);
            AssertClose(cells.Select(cell => cell.X + 10 * cell.Y), cells.Select(cell => cell.Value), 1e-4);
            Assert.Equal(32617, RasterFile.ReadGrid(Folder[filled]).Crs.Epsg);
        }

        AssertClose(Gdal.Cells(Folder["filled.tif"], 2).Select(cell => cell.Value), Gdal.Cells(Folder["filled_sd.asc"]).Select(cell => cell.Value), 1e-6);
    }

    [Theory]
    [InlineData("lst_2024-03-0{0}.asc")]
    [InlineData("S2_2024030{0}_20250101.asc")]
    [InlineData("MOD11.A202406{0}.asc")]
    public void AStackIsFilledAtEachOfItsDatesEvenAnEmptyOne(string pattern)
    {
        foreach (int day in new[] { 1, 2, 3 })
        {
            Ascii(string.Format(CultureInfo.InvariantCulture, pattern, day), (x, y) => day == 2 ? double.NaN : day);
        }

        Tool.Succeed("krige", Folder["*.asc"], "--kernel", "exponential", "--variance", "1", "--range", "3", "--time-range", "2d",
            "--nugget", "0", "--out", Folder["filled.nc"]);
        Raster filled = RasterFile.Read(Folder["filled.nc"] + ":mean");
        Assert.Equal(["2024-03-01", "2024-03-02", "2024-03-03"], filled.Bands.Select(band => filled.TimeAxis.Format(band.Time!.Value)[..10]));
        Assert.Equal([1, 2, 3], filled.Bands.Select(band => Math.Round(band.Values.Span[20], 3)));
        Assert.Contains("has the variables", Tool.Refuse(["krige", Plane(), .. PlaneModel, "--covariates", Folder["filled.nc"]]));
    }

    [Fact]
    public void ScenesOfOnePlaceNeedDates() =>
        Assert.Contains("have no dates", Tool.Refuse("krige", Ascii("a.asc", (x, _) => x), Ascii("b.asc", (_, y) => y)));

    [Fact]
    public void AMaskKeepsTheCellsThatAreNeitherEmptyNorZero()
    {
        string mask = Ascii("mask.asc", (x, y) => x < 3 ? 0 : y < 2 ? double.NaN : 7);
        Dictionary<string, double[]> map = Table(["krige", Plane(), .. PlaneModel, "--mask", mask]);
        Assert.Equal((11 * 4, 3.5, 2.5), (map["mean"].Length, map["x"].Min(), map["y"].Min()));
    }

    [Fact]
    public void ACovariateChangesInTime()
    {
        static double Level(double day, double x, double y) => 5 * day + (1 - day) * x + day * y;
        Array.ForEach([0, 1, 2], day => Ascii($"model_2024-01-0{day + 1}.asc", (x, y) => Level(day, x, y)));
        var random = new Random(3);
        string Row(double day, double x, double y) =>
            FormattableString.Invariant($"{x},{y},{new DateTime(2024, 1, 1).AddDays(day):s},{2 * Level(day, x, y)}\n");
        string data = Folder.Write("o.csv", "x,y,time,o3\n" + string.Concat(
            Enumerable.Range(0, 40).Select(row => Row(row % 5 / 2.0, 1 + 12 * random.NextDouble(), 1 + 4 * random.NextDouble()))));
        string[] job = ["krige", data, .. PlaneModel[..^2], "--time-range", "1d", "--covariates", Folder["model_*.asc"], "--extent", "1,1,13,5", "--cell", "2"];

        // The level is linear in time, so a period's mean is the level at its middle.
        foreach (string when in new[] { "2024-01-02T06:00", "2024-01-01T12:00..2024-01-03" })
        {
            Dictionary<string, double[]> map = Table([.. job, "--at-time", when]);
            AssertClose(map["x"].Zip(map["y"], (x, y) => 2 * Level(1.25, x, y)), map["mean"], 1e-3);
        }

        Assert.Contains("runs from 2024-01-01T00:00:00Z to 2024-01-03", Tool.Refuse([.. job, "--at-time", "2024-01-09"]));
    }

    [Fact]
    public void ABlockTakesTheMeanOfItsCovariate()
    {
        string stripes = Ascii("stripes.asc", (x, _) => (int)x % 2);
        string data = Folder.Write("o.csv", "x,y,v\n" + string.Concat(Enumerable.Range(0, 28).Select(i => $"{i % 14}.5,{i % 5}.5,{8 * (i % 2)}\n")));
        Dictionary<string, double[]> map =
            Table(["krige", data, .. PlaneModel[..^2], "--covariates", "class:" + stripes, "--extent", "0,0,14,6", "--cell", "2", "--block"]);
        AssertClose(map["mean"].Select(_ => 4.0), map["mean"], 1e-6);
    }

    [Fact]
    public void ARasterThatMissesRowsIsNamed()
    {
        string half = Ascii("half.asc", (x, y) => x < 7 ? x * y : double.NaN), none = Ascii("none.asc", (_, _) => double.NaN);
        Assert.Contains("half.asc does not cover them", Tool.Succeed(["krige", Plane(), .. PlaneModel, "--covariates", half]).Errors);
        Assert.Contains("none.asc does not cover them", Tool.Refuse(["krige", Plane(), .. PlaneModel, "--covariates", none]));
    }

    [Theory]
    [InlineData("ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n", "has 3 values")]
    [InlineData("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 x\n", "line 6")]
    [InlineData("ncols 2\nnrows 1\nxllcorner 0\ncellsize 1\n1 2\n", "no yllcorner")]
    [InlineData("ncols 40000\nnrows 40000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n", "read whole")]
    public void ABrokenAsciiGridIsRefusedWithItsCause(string text, string cause) =>
        Assert.Contains(cause, Tool.Refuse("krige", Folder.Write("bad.asc", text)));

    [Fact]
    public void AnAsciiGridMayHaveCentresCommasAndAnyLineBreaks()
    {
        Raster raster = RasterFile.Read(
            Folder.Write("a.asc", "\uFEFFNCOLS\t2\r\nNROWS\t2\r\nXLLCENTER 0,25\r\nYLLCENTER 0,25\r\nCELLSIZE 0,5\r\n1,5\r\n2 3\r\n4"));
        Assert.Equal(new Extent(0, 0, 1, 1), raster.Grid.Extent);
        Assert.Equal([1.5f, 2, 3, 4], raster.Bands[0].Values.ToArray());
    }

    [SkippableTheory]
    [InlineData("a.tif", "a.tif")]
    [InlineData("a.nc", "NETCDF:{0}:mean")]
    public void AMapThatVariesTooLittleForFloatsIsWrittenInDoubles(string name, string source)
    {
        string data = Ascii("high.asc", (x, y) => 1e9 + x + 10 * y);
        Tool.Succeed(["krige", data, .. PlaneModel, "--out", Folder[name]]);
        string path = source == name ? Folder[name] : string.Format(CultureInfo.InvariantCulture, source, Folder[name]);
        double value = double.Parse(Oracle.Run("gdallocationinfo", ["-valonly", "-b", "1", "-geoloc", path, "3.5", "2.5"]), CultureInfo.InvariantCulture);
        Assert.Equal(1e9 + 28.5, value, 1e-3);
    }

    [Fact]
    public void ContoursOfDirectionsDoNotFollowTheJumpAtNorth()
    {
        string wind = Ascii("wind.asc", (x, _) => (360 + 3 * (x - 7)) % 360);
        string[] job = ["krige", wind, "--circular", "360", "--kernel", "exponential", "--variance", "100", "--range", "9", "--nugget", "0"];
        Assert.Equal([0, 12, 348], Table([.. job, "--contours", "0,12,180,348"])["level"].Order());
    }

    /// <summary>Cells of side 1 over 0..14 by 0..6, with a function of their centres.</summary>
    private string Ascii(string name, Func<double, double, double> at) => Folder.Write(
        name,
        $"ncols {Columns}\nnrows {Rows}\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -9999\n" + string.Concat(
            Enumerable.Range(0, Columns * Rows).Select(cell => at(cell % Columns + 0.5, Rows - cell / Columns - 0.5))
                .Select(value => (double.IsNaN(value) ? -9999 : value).ToString("0.0###\n", CultureInfo.InvariantCulture))));
}
