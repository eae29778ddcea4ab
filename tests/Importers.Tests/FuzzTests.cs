using System.Text;
using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>Truncates and mutates small inputs of each parser. GEOSTAT_FUZZ_ROUNDS sets how many times.</summary>
public sealed class FuzzTests : IDisposable
{
    private const string Csv =
        "Survey\nsite;lon;lat;date;v\n\"a;\"\"b\";6,96;50°30'N;13/04/2023 10:00;1.022,5\nc;6,08;50,78;3/4/23;NA\nd;7;51;01/05/2023;2\n";

    private const string GeoJson = """
        {"type":"FeatureCollection","crs":{"properties":{"name":"EPSG:4326"}},"features":[
        {"type":"Feature","properties":{"v":1.5,"time":"2020-01-01","n":"\u00e9"},"geometry":{"type":"Point","coordinates":[1,2,3]}},
        {"type":"Feature","properties":{"v":2},"geometry":{"type":"MultiPoint","coordinates":[[4,5]]}}]}
        """;

    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("GEOSTAT_FUZZ_ROUNDS"), out int rounds)
        ? rounds
        : 400;

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Csv)]
    [InlineData("Jura\n4\nx\ny\ntime\nv\n1 2 20230101 3.5\n4 5 20230102 6e2\n")]
    [InlineData(GeoJson)]
    [InlineData(KmlTests.Sites)]
    [InlineData("lon,lat,Units,v,,Stat,Value\n1,2,mg/L,<3,,Mean,4\n0,0,ug/L,5\n2,3,%,>6\nx,y,w\n1,2,3\n")]
    public void Tables(string text) =>
        Fuzz(Encoding.UTF8.GetBytes(text), bytes => Reads.File(Save(bytes), new() { Value = "v", KeepAll = true }));

    [Fact]
    public void Utf16AndGzip()
    {
        Fuzz([0xFF, 0xFE, .. Encoding.Unicode.GetBytes(Csv)], bytes => Reads.File(Save(bytes)));
        Fuzz(Reads.Gzip(Encoding.UTF8.GetBytes(Csv)), bytes => Reads.File(Save(bytes)));
    }

    [Fact]
    public void Polygons() => Fuzz(
        """{"type":"GeometryCollection","geometries":[{"type":"MultiPolygon","coordinates":[[[[170,0],[-170,0],[-170,9],[170,0]],[[175,1],[176,1],[176,2],[175,1]]]]}]}"""u8.ToArray(),
        bytes => RegionFile.Read(Save(bytes)).Union().Contains(new(new[] { 179.0 }, new[] { 1.0 }, CoordinateSystem.Wgs84)));

    [SkippableTheory]
    [InlineData("nc3")]
    [InlineData("nc5")]
    public void ClassicNetCdf(string kind) =>
        Fuzz(File.ReadAllBytes(NetCdfTests.Generate(_folder, NetCdfTests.Gridded, kind)),
            bytes => Reads.File(Save(bytes), new() { Value = "t", KeepAll = true }));

    [Fact]
    public void Conditions()
    {
        string path = Save(Encoding.UTF8.GetBytes(Csv));

        Fuzz("not (v > 1e3 or site in ('c', d)) and date <= 2023-05-01 || `lon` != lat"u8.ToArray(),
            bytes => Reads.File(path, new() { Where = Encoding.UTF8.GetString(bytes) }));
    }

    [Fact]
    public void Dates() => Fuzz("Mon, 3rd April 2023 11:59:60.25 PM +05:30"u8.ToArray(), bytes =>
        (TimeUnits.Parse("days since " + Encoding.UTF8.GetString(bytes)),
            TimeAxis.Calendar.Format(TimeAxis.Calendar.ParseInstant(Encoding.UTF8.GetString(bytes)))));

    [Fact]
    public void WellKnownBinary() => Fuzz(
        [1, 4, 0, 0, 0, 1, 0, 0, 0, 1, 0xE9, 3, 0, 0, .. new byte[24]],
        bytes => Formats.Guard("point", () => WkbPoint.Coordinate(bytes, ColumnRole.Z, out _)));

    [Theory]
    [InlineData(null)]
    [InlineData("""
        {"type":"ProjectedCRS","name":"p","base_crs":{"name":"g","datum":{"name":"d","ellipsoid":{"name":"e","semi_major_axis":6378137,"inverse_flattening":298.257},
        "prime_meridian":{"longitude":{"value":0,"unit":{"conversion_factor":0.0157}}}}},"conversion":{"method":{"name":"Albers Equal Area"},
        "parameters":[{"name":"Latitude of 1st standard parallel","value":40,"unit":"degree"}]},"coordinate_system":{"axis":[{"direction":"east","unit":"metre"}]}}
        """)]
    public void CoordinateSystems(string? text) => Fuzz(
        Encoding.UTF8.GetBytes(text ?? CoordinateSystem.FromEpsg(28992).Wkt),
        bytes => new Sites(new[] { 5.0 }, new[] { 52.0 }, CoordinateSystem.Wgs84).To(CoordinateSystem.Parse(Encoding.UTF8.GetString(bytes))),
        share: 4);

    [SkippableFact]
    public void GeoTiffKeys()
    {
        Oracle.Run("gdal_create", ["-outsize", "3", "2", "-a_nodata", "0", "-a_srs", "+proj=laea +lat_0=40 +ellps=GRS80", "-a_ullr", "0",
            "2", "3", "0", _folder["in.tif"]]);

        Fuzz(File.ReadAllBytes(_folder["in.tif"]), bytes => RasterFile.ReadGrid(Save(bytes)), share: 4);
    }

    [SkippableTheory]
    [InlineData("COMPRESS=DEFLATE")]
    [InlineData("COMPRESS=ZSTD")]
    [InlineData("COMPRESS=NONE")]
    public void GeoTiffCellsAndMask(string compression)
    {
        Oracle.Run(
            "gdal_create", ["-outsize", "20", "3", "-ot", "Int16", "-burn", "7", "-a_ullr", "0", "3", "20", "0", _folder["plain.tif"]]);
        Oracle.Run("gdal_translate", [
            "--config", "GDAL_TIFF_INTERNAL_MASK", "YES", "-mask", "1", "-co", compression, "-co", "PREDICTOR=2", "-co", "BLOCKYSIZE=2",
            _folder["plain.tif"], _folder["in.tif"]]);

        Fuzz(File.ReadAllBytes(_folder["in.tif"]), bytes => RasterFile.Sample(Save(bytes), new(new[] { 1.0, 19 }, new[] { 0.5, 2.5 })),
            share: 2);
    }

    [SkippableFact]
    public void GeoTiffSideFile()
    {
        Oracle.Run("gdal_create", ["-outsize", "3", "2", _folder["in.tif"]]);

        Fuzz("""
            <PAMDataset><SRS>EPSG:4326</SRS><GeoTransform>0, 1, 0, 2, 0, -1</GeoTransform>
            <PAMRasterBand band="1"><NoDataValue>-9</NoDataValue><Scale>2</Scale></PAMRasterBand></PAMDataset>
            """u8.ToArray(), bytes =>
        {
            File.WriteAllBytes(_folder["in.tif.aux.xml"], bytes);
            return RasterFile.Read(_folder["in.tif"]);
        });
    }

    [SkippableFact]
    public void NetCdfAttributes() => Fuzz(File.ReadAllBytes(NetCdfTests.Generate(_folder, """
        dimensions: rlon = 2; rlat = 2; cell = 3;
        variables: float rlon(rlon); float rlat(rlat); int cell(cell); cell:compress = "rlat rlon";
          int pole; pole:grid_mapping_name = "rotated_latitude_longitude";
            pole:grid_north_pole_longitude = 9.; pole:grid_north_pole_latitude = 40.;
          short v(cell); v:units = "mg m-3"; v:scale_factor = 0.5; v:valid_range = 0., 9.;
            v:ancillary_variables = "../qc e"; v:grid_mapping = "pole: rlon";
          byte qc(cell); qc:flag_masks = 1b, 6b; qc:flag_values = 1b, 2b; qc:flag_meanings = "day not_good";
          float e(cell); e:units = "1e-3 g/m^3"; e:standard_name = "v standard_error";
          int time(cell); time:units = "days since 2001-2-3 4:05 +6"; time:calendar = "noleap";
        data: rlon = 1, 2; rlat = 3, 4; cell = 0, 1, 3; v = 1, 2, 3; qc = 0, 1, 2; e = 1, 1, 1; time = 0, 1, 2;
        """, "nc3")), bytes => Reads.File(Save(bytes)));

    [Fact]
    public void HdfEosMetadata() => Fuzz(
        """
        GridName="g"
        XDim=3
        UpperLeftPointMtrs=(0,9)
        LowerRightMtrs=(9,0)
        Projection=HE5_GCTP_GEO
        GridOrigin=LL
        END_GROUP=GRID_1
        """u8.ToArray(),
        bytes =>
        {
            List<ArrayVariable> variables =
                [new("HDFEOS INFORMATION/StructMetadata.0", TypeCode.String, [], [], (_, _, _) => new[] { Encoding.UTF8.GetString(bytes) })];
            HdfEos.Apply(variables);
            return variables.Count > 1 ? variables : throw new InputException("It has no grid.");
        });

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ChunkFilters(bool isLzf)
    {
        // Sixty-four bytes of 7: in LZF a literal and a long copy, and in szip a reference sample and one run of zero blocks.
        byte[] chunk = isLzf ? [0, 7, 0xE0, 54, 0] : [64, 0, 0, 0, 0x00, 0x70, 0x80];
        ChunkFilter filter = isLzf ? new LzfFilter() : new SzipFilter();
        byte[] Decode(byte[] bytes) => Formats.Guard("chunk", () => filter.Filter(new(default, [32, 8, 8, 64], 64, bytes)).ToArray());

        Assert.Equal(Enumerable.Repeat((byte)7, 64), Decode(chunk));
        Fuzz(chunk, Decode);
    }

    /// <summary>Only a clear refusal may come out, and a slip in our own code must not hide behind one.</summary>
    private static void Fuzz(byte[] valid, Func<byte[], object?> read, int share = 1)
    {
        read(valid);
        var random = new Random(valid.Length);
        int refusals = 0;
        for (int round = 0; round < Rounds / share; round++)
        {
            byte[] bytes = round % 4 == 0 ? valid[..random.Next(valid.Length)] : Mutate(valid, random);
            (long memory, TimeSpan start) = (GC.GetAllocatedBytesForCurrentThread(), TimeSpan.FromMilliseconds(Environment.TickCount64));
            Exception? fault = Record.Exception(() => read(bytes));
            Exception? cause = fault?.GetBaseException();
            bool isSlip = cause is IndexOutOfRangeException or NullReferenceException or ArgumentException or InvalidCastException
                or ArithmeticException or OutOfMemoryException
                && cause.StackTrace?.Contains("at BitMiracle", StringComparison.Ordinal) != true;
            bool isBounded = GC.GetAllocatedBytesForCurrentThread() - memory < 200 << 20
                && TimeSpan.FromMilliseconds(Environment.TickCount64) - start < TimeSpan.FromMinutes(1);
            if (fault is not (null or InputException) || isSlip || !isBounded)
            {
                Assert.Fail($"Round {round}, bounded {isBounded}: {fault}\n{Words.Quote(Encoding.UTF8.GetString(bytes))}");
            }

            refusals += fault is null ? 0 : 1;
        }

        Assert.InRange(refusals, 1, Rounds / share - 1);
    }

    private static byte[] Mutate(byte[] valid, Random random)
    {
        var bytes = new List<byte>(valid);
        for (int edit = random.Next(3); edit >= 0; edit--)
        {
            int at = random.Next(bytes.Count);
            byte next = random.Next(
                3) switch
            { 0 => (byte)random.Next(256), 1 => valid[random.Next(valid.Length)], _ => "\0\x7F\n\",-9e["u8[random.Next(9)] };
            switch (random.Next(6))
            {
                case 0: bytes.RemoveRange(at, Math.Min(random.Next(1, 9), Math.Min(bytes.Count - at, bytes.Count - 1))); break;
                case 1: bytes.InsertRange(at, Enumerable.Repeat(next, random.Next(1, 20))); break;
                default: bytes[at] = next; break;
            }
        }

        return [.. bytes];
    }

    private string Save(byte[] bytes)
    {
        File.WriteAllBytes(_folder["input"], bytes);
        return _folder["input"];
    }
}
