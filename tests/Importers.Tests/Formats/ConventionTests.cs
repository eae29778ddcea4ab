using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>Other programs write the files, and say what is in them.</summary>
public sealed class ConventionTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableFact]
    public void EachKindOfFileGivesItsRowsOrNamesTheCause()
    {
        WrittenCase.Write("kinds.py", _folder, "netCDF4", "h5py", "pandas", "openpyxl", "pyproj", "osgeo");

        WrittenCase.CheckAll(_folder, 100, each =>
        {
            if (each.Refusal is not null)
            {
                Reads.Refused(each.Read, each.Refusal);
                return;
            }

            Observations read = each.Read();
            each.AssertRows(read.Sites.Crs.IsNone ? read.Sites : read.Sites.To(CoordinateSystem.Wgs84), read.Values, read.Errors);
            Assert.Contains(read.Report!.Notices, notice => notice.Code == (each.Notice ?? "columns"));
            Assert.DoesNotContain(read.Report.Notices, notice => notice.Level == NoticeLevel.Warning && notice.Code != each.Notice);
        });
    }

    [SkippableFact]
    public void RandomNetCdfFilesGiveTheRowsOfTheNetCdfLibrary()
    {
        WrittenCase.Write("random_netcdf.py", _folder, "netCDF4", "pyproj");

        WrittenCase.CheckAll(_folder, 300, each =>
        {
            Observations read = each.Read();
            each.AssertRows(read.Sites.To(CoordinateSystem.Wgs84), read.Values, read.Errors);
        });
    }

    [SkippableFact]
    public void RandomGeoTiffFilesGiveTheCellsOfGdal()
    {
        WrittenCase.Write("random_geotiff.py", _folder, "osgeo", "numpy");

        WrittenCase.CheckAll(_folder, 200, each =>
        {
            if (each.Refusal is not null)
            {
                Reads.Refused(() => RasterFile.Read(each.Files[0]), each.Refusal);
                return;
            }

            Raster raster = RasterFile.Read(each.Files[0]);
            var centres = new Sites(each.Rows["x"], each.Rows["y"], CoordinateSystem.FromEpsg(32617));
            double[] sampled = CovariateRasters.Sample(centres, each.Files[0]);

            Assert.Equal(centres.Crs, raster.Grid.Crs);
            Assert.Equal(centres.Count, raster.Bands[0].Values.Length - raster.Bands[0].Values.Span.Count(float.NaN));
            Assert.Equal(each.Rows["value"], sampled, (expected, actual) => Math.Abs(expected - actual) < 1e-4);
            Assert.Equal(raster.Sample(centres), sampled);
        });
    }

    [SkippableTheory]
    [InlineData("TILED=YES")]
    [InlineData("BLOCKYSIZE=3")]
    public void RasterLargerThanTheCacheIsSampledAsAWholeOneIs(string layout)
    {
        File.WriteAllLines(_folder["seed.xyz"], Enumerable.Range(0, 25).Select(cell => $"{cell % 5} {cell / 5} {cell * cell % 17}"));
        Oracle.Run("gdal_translate",
            ["-q", "-ot", "Float32", "-r", "cubic", "-outsize", "2300", "2100", "-co", layout, _folder["seed.xyz"], _folder["large.tif"]]);
        var random = new Random(1);
        double[] Places() => [.. Enumerable.Range(0, 20_000).Select(_ => 6 * random.NextDouble() - 1)];
        var sites = new Sites(Places(), Places());

        Assert.Equal(RasterFile.Read(_folder["large.tif"]).Sample(sites), CovariateRasters.Sample(sites, _folder["large.tif"]));
    }

    [SkippableFact]
    public void CompressionThatWeLackIsNamed()
    {
        Oracle.Run(
            "gdal_create", ["-outsize", "3", "2", "-burn", "1", "-a_ullr", "0", "2", "3", "0", "-co", "COMPRESS=LZMA", _folder["in.tif"]]);

        Reads.Refused(() => RasterFile.Read(_folder["in.tif"]), "LZMA", "not supported");
    }
}
