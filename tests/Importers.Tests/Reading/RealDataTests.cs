using Geostat.Geo;

namespace Geostat.Importers.Tests;

public class RealDataTests
{
    [SkippableFact]
    public async Task SoundingsAreSelectedByDateWithTheirUncertainty()
    {
        Observations september = await ObservationFile.ReadAsync(TestData.Shared("oco2-ohio.parquet"), new() { Value = "xco2", From = "2016-09-01", To = "2016-10-01" });

        Assert.Equal(4961, september.Count);
        Assert.Equal(4961, september.Errors.Length);
        Assert.Equal(CoordinateSystem.Wgs84, september.Sites.Crs);
        Assert.Equal(152_469 - 4961, september.Report!.Skipped["outside time range"]);
        Assert.Equal(32617, LocalProjections.For(september.Sites)!.Epsg);
    }

    [SkippableFact]
    public void PlainTextGivesTheNumbersThatTheRuntimeParses()
    {
        string path = TestData.Shared("modis-train.csv");
        Dictionary<string, double[]> expected = TestData.Columns(path);

        Observations read = Reads.File(path);

        Assert.True(read.Sites.Crs.IsNone);
        Assert.True(expected["x"].AsSpan().SequenceEqual(read.Sites.X.Span));
        Assert.True(expected["y"].AsSpan().SequenceEqual(read.Sites.Y.Span));
        Assert.True(expected["temp"].AsSpan().SequenceEqual(read.Values.Span));
    }

    [SkippableFact]
    public void ArgoDaysArePlainNumbersAndItsLongitudesSpanTheGlobe()
    {
        Observations argo = Reads.File(TestData.Shared("argo-2016.csv"));

        Assert.Equal(32_436, argo.Count);
        Assert.Equal(TimeAxis.Numbers(86400), argo.Sites.TimeAxis);
        Assert.Null(LocalProjections.For(argo.Sites));
        Assert.Equal(360, Grid.Covering(argo, 2, CoordinateSystem.Wgs84).Extent.Width);
    }

    [SkippableFact]
    public void AgencyDownloadHasMonthFirstDates()
    {
        Observations daily = Reads.File(TestData.Shared("formats/epa_aqs_pm25_virginia_2023.csv"), new() { Value = "daily mean pm2.5 concentration" });

        Assert.Equal(7703, daily.Count);
        Assert.Equal(Reads.Utc(2023, 1, 6), daily.Sites.Time.Span[0]);
        Assert.Equal((-78.50397, 38.0765700009162, 3.3), (daily.Sites.X.Span[0], daily.Sites.Y.Span[0], daily.Values.Span[0]));
    }

    [SkippableFact]
    public async Task TargetsKeepTheirColumns()
    {
        PointTable points = await PointFile.ReadAsync(TestData.Shared("reference/meuse.csv"));

        Assert.Equal(["x", "y", "zinc", "log_zinc", "sqrt_dist", "error_sd"], points.Table.Columns.Select(column => column.Name));
        Assert.Equal("1022", points.Table.Find("zinc")!.GetText(0));
    }

    [SkippableFact]
    public void MaskHoldsOhioAndNotOntario()
    {
        Region conus = RegionFile.Read(TestData.Shared("conus.geojson")).Union();
        var sites = new Sites(new[] { -83.0, -80, 277 }, new[] { 40.0, 45, 40 }, CoordinateSystem.Wgs84);

        Assert.Equal([true, false, true], conus.Contains(sites));
        Assert.Equal([true, false, true], conus.Contains(sites.To(CoordinateSystem.FromEpsg(32617))));
    }
}
