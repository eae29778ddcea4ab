using Geostat.Geo;

namespace Geostat.Exporters.Tests;

public sealed class NetCdfTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("EPSG:32617")]
    [InlineData("EPSG:4326")]
    [InlineData("none")]
    public void GdalReadsEachCell(string crs)
    {
        var grid = new Grid(CoordinateSystem.Parse(crs), 170, 40, 2, 2, 7, 3);
        string path = Maps.Write(_folder["map.nc"], file => NetCdf.Write(file, Maps.Sloping(grid), Maps.Serial));
        Maps.AssertSloping(grid, Gdal.Cells($"NETCDF:{path}:sd"), sign: -1);
    }

    [SkippableTheory]
    [InlineData(uint.MaxValue, "64-bit offset")]
    [InlineData(0, "cdf5")]
    public void NcdumpReadsASeriesOfPeriods(long classicLimit, string kind)
    {
        const double Day = 86400;
        BandInfo[] bands = [.. from day in new[] { 0, 2 } from name in new[] { "mean", "sd" } select new BandInfo(name) { Time = day * Day, TimeEnd = (day + 2) * Day, Unit = "ppm" }];
        var source = new MemoryRaster(Maps.Utm(2, 1), bands, [[1, 2], [3, 4], [5, double.NaN], [7, 8]]);
        string path = Maps.Write(_folder["map.nc"], file => NetCdf.Write(file, source, Maps.Serial, classicLimit));
        Assert.Equal(kind, Oracle.Run("ncdump", ["-k", path]).Trim());
        string dump = string.Join(' ', Oracle.Run("ncdump", ["-t", path]).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        string[] expected =
        [
            "float mean(time, y, x)", "mean:units = \"ppm\"", "mean:cell_methods = \"time: mean\"", "grid_mapping_name = \"transverse_mercator\"",
            "time = \"1970-01-02\", \"1970-01-04\"", "time_bounds = \"1970-01-01\", \"1970-01-03\", \"1970-01-03\", \"1970-01-05\"",
            "mean = 1, 2, 5, _ ;", "sd = 3, 4, 7, 8 ;", "x = 500001, 500003 ;",
        ];
        Assert.All(expected, text => Assert.Contains(text, dump));
    }

    [SkippableFact]
    public void RealisationsAreOneVariable()
    {
        var source = new MemoryRaster(Maps.Utm(2, 2), [new("sim_1") { Realization = 1 }, new("sim_2") { Realization = 2 }], [[1, 2, 3, 4], [5, 6, 7, 8]]);
        string path = Maps.Write(_folder["map.nc"], file => NetCdf.Write(file, source, Maps.Serial));
        Assert.Contains("float sim(realization, y, x)", Oracle.Run("ncdump", ["-h", path]));
        Assert.Equal([5, 6, 7, 8], Gdal.Cells(path, 2).Select(cell => cell.Value));
    }

    [Fact]
    public void BandsThatDoNotFillTheTimeAxisAreRefused()
    {
        RasterBand[] bands = [new("mean", new float[1]) { Time = 0 }, new("mean", new float[1]) { Time = 1 }, new("sd", new float[1]) { Time = 0 }];
        Assert.Contains("'sd'", Assert.Throws<InputException>(() => NetCdf.Write(_folder["map.nc"], new Raster(Maps.Utm(1, 1), bands))).Message);
    }
}
