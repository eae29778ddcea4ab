using System.Text.Json;
using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>The netCDF library writes the files from CDL, or reads them independently.</summary>
public sealed class NetCdfTests : IDisposable
{
    internal const string Gridded = """
        dimensions: time = UNLIMITED; lat = 2; lon = 3; level = 2; length = 4;
        variables:
          double time(time); time:units = "hours since 1-1-1 00:00:0.0";
          float lat(lat); float lon(lon); int level(level); char label(lon, length);
          short t(time, lat, lon); t:scale_factor = 0.5; t:add_offset = 270.; t:_FillValue = -1s; t:valid_max = 100s; t:units = "K";
          byte u(time, lon, lat); u:_Unsigned = "true"; u:missing_value = -1b;
          float height(lat, lon); float profile(time, level, lat, lon);
        data:
          time = 17067072, 17067078; lat = 50, 51; lon = 359, 0, 1; level = 850, 500; label = "west", "mid", "east";
          t = 1, 2, 3, 4, _, 6, 7, 8, 101, 10, 11, 12;
          u = 1, 4, 2, 5, 3, 6, -56, -1, -1, -1, -1, -1;
          height = 1, 2, 3, 4, 5, _;
          profile = 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24;
        """;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    internal static string Generate(ScratchFolder folder, string body, string kind)
    {
        Oracle.Run("ncgen", ["-k", kind, "-o", folder["data.nc"], folder.Write("data.cdl", $"netcdf data {{ {body} }}")]);
        return folder["data.nc"];
    }

    [SkippableTheory]
    [InlineData("nc3")]
    [InlineData("nc6")]
    [InlineData("nc5")]
    [InlineData("nc4")]
    public void GridIsFlattenedAndUnpacked(string kind)
    {
        string path = Generate(_folder, Gridded, kind);

        Observations read = Reads.File(path, new() { Value = "t" });

        Assert.Equal([270.5, 271, 271.5, 272, 273, 273.5, 274, 275, 275.5, 276], read.Values.ToArray());
        Assert.Equal([359, 0, 1, 359, 1, 359, 0, 359, 0, 1], read.Sites.X.ToArray());
        Assert.Equal([50, 50, 50, 51, 51, 50, 50, 51, 51, 51], read.Sites.Y.ToArray());

        // The NCEP reanalysis starts at this number, counted from the Julian year 1.
        Assert.Equal((Reads.Utc(1948, 1, 1), Reads.Utc(1948, 1, 1, 6), "K"), (read.Sites.Time.Span[0], read.Sites.Time.Span[9], read.Unit));
        Assert.Equal([1, 4, 2, 5, 3, 6, 200], Reads.File(path, new() { Value = "u" }).Values.ToArray());
        Assert.Equal([271, 274], Reads.File(path, new() { Value = "t", Where = "label == mid and u != 6 or label == mid and t == 274", Time = "none" }).Values.ToArray());
        Assert.Equal([1, 2, 3, 4, 5], Reads.File(path, new() { Value = "height" }).Values.ToArray());
        Assert.Equal([7, 8, 19, 20], Reads.File(path, new() { Value = "profile", Z = "level", Where = "level == 500 and height < 3" }).Values.ToArray());
        Assert.Equal([7, 8, 9, 10, 11, 12, 19, 20, 21, 22, 23, 24], Reads.File(path, new() { Value = "profile[1]" }).Values.ToArray());
        Reads.Refused(() => Reads.File(path, new() { Value = "profile" }), "--z");
        Reads.Refused(() => Reads.File(path, new() { Value = "t", Covariates = ["profile"] }), "'profile' does not have one cell for each");
        byte[] bytes = File.ReadAllBytes(path);
        Reads.Refused(() => Reads.Bytes(bytes[..(bytes.Length * 9 / 10)], new() { Value = "profile", Z = "level" }), "truncated");
    }

    [SkippableTheory]
    [InlineData("int size(station); size:sample_dimension = \"obs\";", "size = 1, 2;")]
    [InlineData("int owner(obs); owner:instance_dimension = \"station\";", "owner = 0, 1, 1;")]
    public void RaggedStationSeriesGetTheirPositions(string link, string data)
    {
        string path = Generate(_folder, $"""
            dimensions: station = 2; obs = 3;
            variables: float a(station); a:standard_name = "longitude"; float b(station); b:units = "degrees_north"; {link}
              double t(obs); t:units = "days since 2000-01-01"; t:calendar = "360_day"; t:axis = "T";
              float v(obs); v:ancillary_variables = "e"; float e(obs); e:standard_name = "air_temperature standard_error";
            data: a = 5, 6; b = 50, 51; t = 0, 59, 60; v = 1, 2, 3; e = 0.5, 0.25, 1; {data}
            """, "nc3");

        Observations read = Reads.File(path, new() { Value = "v" });

        Assert.Equal([5, 6, 6, 50, 51, 51, 0, 59, 60, 0.5, 0.25, 1], (double[])[.. read.Sites.X.Span, .. read.Sites.Y.Span, .. read.Sites.Time.Span, .. read.Errors.Span]);
        Assert.Equal(TimeAxis.Numbers(86400), read.Sites.TimeAxis);
    }

    [SkippableFact]
    public void FluorescenceKeepsBestAndGoodSoundings()
    {
        string path = Generate(_folder, """
            dimensions: n = 4;
            variables: float Longitude(n); float Latitude(n); double Delta_Time(n); Delta_Time:units = "seconds since 1990-01-01 00:00:00";
              float SIF_740nm(n); float SIF_Uncertainty_740nm(n); short Quality_Flag(n);
            data: Longitude = 1, 2, 3, 4; Latitude = 5, 6, 7, 8; Delta_Time = 86400, 0, 0, 0; SIF_740nm = 1, -2, 3, 4;
              SIF_Uncertainty_740nm = 0.5, 0.25, 1, 1; Quality_Flag = 0, 1, 2, -1;
            group: Geolocation { variables: float longitude(n); float latitude(n); data: longitude = 1, 2, 3, 4; latitude = 9, 9, 9, 9; }
            """, "nc4");

        Observations read = Reads.File(path);

        Assert.Equal([1, -2, 0.5, 0.25, Reads.Utc(1990, 1, 2), 5], (double[])[.. read.Values.Span, .. read.Errors.Span, read.Sites.Time.Span[0], read.Sites.Y.Span[0]]);
        Assert.Contains(read.Report!.Notes, note => note.Contains("Quality_Flag in (0, 1)", StringComparison.Ordinal));
        Assert.Equal(4, Reads.File(path, new() { Quality = "none" }).Count);
        Assert.Equal([1], Reads.File(path, new() { Quality = "Quality_Flag == 0" }).Values.ToArray());
        Assert.Equal([3], Reads.File(path, new() { Where = "Quality_Flag == 2" }).Values.ToArray());
        Assert.Equal(9, Reads.File(path, new() { Y = "/Geolocation/latitude" }).Sites.Y.Span[0]);
    }

    [SkippableFact]
    public void PackedQualityIsComparedAsWrittenAndTimesMayBeText()
    {
        string path = Generate(_folder, """
            group: PRODUCT { dimensions: n = 3;
              variables: float longitude(n); float latitude(n); string time_utc(n); ubyte qa_value(n); qa_value:scale_factor = 0.01f; float methane_mixing_ratio(n);
              data: longitude = 1, 2, 3; latitude = 4, 5, 6; qa_value = 49, 50, 100; methane_mixing_ratio = 1, 2, 3;
                time_utc = "2019-03-11T01:00:00.000000Z", "2019-03-11T02:00:00.000000Z", "2019-03-11T03:00:00.000000Z"; }
            """, "nc4");

        Assert.Equal([Reads.Utc(2019, 3, 11, 2), Reads.Utc(2019, 3, 11, 3)], Reads.File(path).Sites.Time.ToArray());
    }

    [SkippableFact]
    public void GridMappingGivesTheSystem()
    {
        string path = Generate(_folder, """
            dimensions: x = 1; y = 1;
            variables: double x(x); x:units = "km"; double y(y); float v(y, x); int crs; crs:grid_mapping_name = "polar_stereographic";
              crs:straight_vertical_longitude_from_pole = -45.; crs:latitude_of_projection_origin = 90.; crs:standard_parallel = 70.;
            data: x = 100; y = -2000; v = 1;
            """, "nc3");

        Sites sites = Reads.File(path, new() { Value = "v" }).Sites.To(CoordinateSystem.FromEpsg(3413));

        Assert.Equal(100_000, sites.X.Span[0], 0.001);
        Assert.Equal(-2_000_000, sites.Y.Span[0], 0.001);
    }

    [SkippableFact]
    public void LiteFilesGiveTheSoundingsOfTheParquetFile()
    {
        static Observations InOrder(string name)
        {
            Observations read = Reads.File(TestData.Shared(name), new() { Keep = ["sounding_id"] });
            return read.Subset([.. Enumerable.Range(0, read.Count).OrderBy(read.Attributes!.Columns[0].GetInteger)]);
        }

        Observations lite = InOrder("oco2-ohio-lite");

        Assert.Equal(152_469, lite.Count);
        Reads.Same(InOrder("oco2-ohio.parquet"), lite, seconds: 0.001);
    }

    [SkippableTheory]
    [InlineData("oco2_LtCO2_layout_only.nc4", null, 721, "v = f['xco2'][:]; keep = f['xco2_quality_flag'][:] == 0; t = f['time'][:]")]
    [InlineData("S5P_CH4_20190311_orbit07293.SUB.nc4", "none", 3,
        "f = f['PRODUCT']; v = f['methane_mixing_ratio_bias_corrected'][:]; keep = ~v.mask; t = 1262304000.0 + f['time'][0] + f['delta_time'][:][..., None] / 1000 + 0 * keep")]
    public void ProductsMatchTheNetCdfLibrary(string name, string? quality, int count, string select)
    {
        string path = TestData.Shared("formats/" + name);
        Oracle.Require(Directory.Exists("/usr/lib/python3/dist-packages/netCDF4"), "python3-netcdf4");
        string script = $"import netCDF4, json, sys; f = netCDF4.Dataset(sys.argv[1]); {select}; print(json.dumps([a[keep].tolist() for a in (f['longitude'][:], f['latitude'][:], v, t)]))";
        double[][] expected = JsonSerializer.Deserialize<double[][]>(Oracle.Run("/usr/bin/python3", ["-c", script, path]))!;

        Observations read = Reads.File(path, new() { Quality = quality });

        Assert.Equal(count, read.Count);
        Assert.Equal(expected[..3], [read.Sites.X.ToArray(), read.Sites.Y.ToArray(), read.Values.ToArray()]);
        Assert.Equal(expected[3], read.Sites.Time.ToArray(), (first, second) => Math.Abs(first - second) < 1e-5);
        Assert.Equal(quality is null, read.Errors.IsEmpty);
    }
}
