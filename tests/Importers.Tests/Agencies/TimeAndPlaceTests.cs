using System.Globalization;
using CsCheck;
using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>Times and positions as agencies write them.</summary>
public class TimeAndPlaceTests
{
    [Theory]
    [InlineData("Year", "2020", "2020-01-01")]
    [InlineData("year", "2020.5", "2020-07-02")]
    [InlineData("yr,mo", "2020,8", "2020-08-01")]
    [InlineData("Year,Month", "2020,Aug", "2020-08-01")]
    [InlineData("YEAR,MO,DY,HR", "2020,8,13,6", "2020-08-13 06:00")]
    [InlineData("year,doy,hour", "2020,226,6", "2020-08-13 06:00")]
    [InlineData("date", "202008", "2020-08-01")]
    [InlineData("date", "2020226", "2020-08-13")]
    [InlineData("MESS_DATUM", "2020081306", "2020-08-13 06:00")]
    [InlineData("obs_time", "20200813063015", "2020-08-13 06:30:15")]
    [InlineData("Sample Date", "44056", "2020-08-13")]
    [InlineData("date,hour", "2020-08-13,6", "2020-08-13 06:00")]
    [InlineData("date,time", "20200813,0630", "2020-08-13 06:30")]
    [InlineData("visited", "2020-08-13", "2020-08-13")]
    [InlineData("Drilled,Probenahme", "1990-01-01,13.08.2020", "2020-08-13")]
    [InlineData("ActivityStartDate,ActivityStartTime/Time,ActivityEndDate,AnalysisStartDate", "2020-08-13,06:30,2020-08-14,2020-09-01",
        "2020-08-13 06:30")]
    public void TimeIsFound(string names, string cells, string expected)
    {
        Observations read = Reads.Text($"x,y,v,{names}\n1,2,3.5,{cells}\n");

        Assert.Equal(DateText.Seconds(DateTime.Parse(expected, CultureInfo.InvariantCulture)), read.Sites.Time.Span[0]);
    }

    [Fact]
    public void BlankTimeOfDayLeavesTheDate() => Assert.Equal(
        [Reads.Utc(2020, 1, 2, 6), Reads.Utc(2020, 1, 3)],
            Reads.Text("x,y,v,date,time\n1,2,3,2020-01-02,06:00\n1,2,3,2020-01-03,\n").Sites.Time.ToArray());

    [Theory]
    [InlineData("month", "1", "2")]
    [InlineData("season", "wet", "dry")]
    [InlineData("year", "2019/20", "2020/21")]
    [InlineData("year", "1", "2")]
    public void TimeThatIsNotUsedIsNamed(string name, string first, string second)
    {
        string text = $"x,y,v,{name}\n1,2,3,{first}\n1,2,4,{second}\n";

        Reads.Told(Reads.Text(text, new() { Value = "v" }), "time-unused", name);
        Assert.Empty(Reads.Text(text, new() { Value = "v", Time = "none" }).Report!.Warnings);
        Assert.Empty(Reads.Text(text, new() { Value = "v", Where = $"{name} == '{first}'" }).Report!.Warnings);
    }

    [Fact]
    public void YearThatIsACovariateIsNoTime() =>
        Assert.False(Reads.Text("x,y,v,year\n1,2,3,1990\n1,3,4,2001\n", new() { Value = "v", Covariates = ["year"] }).Sites.HasTime);

    [Theory]
    [InlineData("Longitude (W),Latitude (S)", "97.5,34.25")]
    [InlineData("Longitude (°W),Latitude (°S)", "-97.5,-34.25")]
    [InlineData("lon_west,lat_south", "97.5,34.25")]
    [InlineData("lon,EW,lat,NS", "97.5,W,34.25,S")]
    [InlineData("lon,lon_dir,lat,lat_dir", "09730.000,W,3415.000,S")]
    [InlineData("lon,E/W,lat,N/S", "0973000,West,341500,South")]
    [InlineData("lon_deg,lon_min,lon_sec,lat_deg,lat_min", "-97,29,60,-34,15")]
    [InlineData("WKT", "POINT Z (-97.5 -34.25 3)")]
    [InlineData("geom", "SRID=4326;MULTIPOINT((-97.5 -34.25))")]
    [InlineData("the_geom", "0101000020E610000000000000006058C000000000002041C0")]
    public void PositionIsFound(string names, string cells)
    {
        Sites sites = Reads.Text($"{names},v\n{cells},7.5\n", new() { Value = "v" }).Sites;

        Assert.Equal((-97.5, -34.25), (sites.X.Span[0], sites.Y.Span[0]));
    }

    [Theory]
    [InlineData("{0}.{1:D2}", false)]
    [InlineData("{0}.{1:D2}{2:D2}", true)]
    [InlineData("{0}{1:D2}{2:D2}", true)]
    public void PackedMinutesShowInManyRows(string form, bool hasSeconds)
    {
        var random = new Random(1);
        int[][] angles =
            [.. Enumerable.Range(0, 120).Select(_ => new[] { random.Next(40, 46), random.Next(60), hasSeconds ? random.Next(60) : 0 })];
        string Cell(int[] angle) => string.Format(CultureInfo.InvariantCulture, form, angle[0], angle[1], angle[2]);

        Observations read = Reads.Text(
            "lon,lat,v\n" + string.Concat(angles.Chunk(2).Select(pair => $"{Cell(pair[0])},{Cell(pair[1])},1\n")));

        Assert.Equal(angles.Chunk(2).Select(pair => pair[0][0] + pair[0][1] / 60.0 + pair[0][2] / 3600.0), read.Sites.X.ToArray(),
            (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void OnlyADirectionTurnsTheSign()
    {
        Assert.Equal(34, Reads.Text("Site's lon,Site's lat,v\n9,34,1\n").Sites.Y.Span[0]);
        Assert.Equal(9, Reads.Text("lon_w,lon_e,lat,v\n9,10,34,1\n", new() { X = "lon_w", Value = "v" }).Sites.X.Span[0]);
    }

    [Fact]
    public void DecimalDegreesAreLeftAlone() => Gen.Select(Gen.Int, Gen.Int[3, 80], Gen.Double[-2, 2], Gen.Int[0, 4]).Sample(
        (seed, count, size, decimals) =>
        {
            var random = new Random(seed);
            double[] Axis() =>
                [.. Enumerable.Range(0, count).Select(_ => Math.Round(-10.3 + Math.Pow(10, size) * random.NextDouble(), decimals))];
            (double[] x, double[] y) = (Axis(), Axis());
            Sites sites = Reads.Text("lon,lat,v\n" + string.Concat(x.Zip(y, (east, north) => $"{east},{north},1\n"))).Sites;
            return sites.X.Span.SequenceEqual(x) && sites.Y.Span.SequenceEqual(y);
        },
        seed: "0N0XIzNsQ0O2",
        iter: 200,
        threads: 1);

    [Theory]
    [InlineData("97.5,35.5", true)]
    [InlineData("-97.5,-35.5", true)]
    [InlineData("20,35.5", false)]
    public void RowWhoseMirrorImageLiesAmongTheOthersIsSkipped(string cells, bool isSkipped)
    {
        string text = $"lon,lat,v\n-99,34,1\n-98,37,2\n{cells},9\n-96,35,3\n-97,36,4\n";

        Assert.Equal(isSkipped ? 4 : 5, Reads.Text(text).Count);
        Assert.Equal(isSkipped, Reads.Text(text).Report!.Warnings.Any(warning => warning.Contains("row 4", StringComparison.Ordinal)));
        Assert.Equal(5, Reads.Text(text, new() { NoData = "none" }).Count);
    }

    [Fact]
    public void RowsAcrossTheAntimeridianAreKept() =>
        Assert.Equal(5, Reads.Text("lon,lat,v\n177,-17,1\n178,-18,2\n-179.5,-17,9\n179,-16,3\n179.9,-17,4\n").Count);

    [Theory]
    [InlineData("Zone", "14", "15", 32615)]
    [InlineData("UTM zone", "14S", "15S", 32615)]
    [InlineData("utm_zone", "14N", "15M", 32715)]
    [InlineData("EPSG", "32614", "26915", 26915)]
    public void RowsOfAnotherZoneAreTransformed(string name, string first, string second, int code)
    {
        string text = $"{name},x,y,v\n{first},700000,4000000,1\n{second},300000,4000000,2\n";
        var crs = CoordinateSystem.FromEpsg(32614);
        (double[] x, double[] y) = ([300_000], [4_000_000]);
        CoordinateSystem.FromEpsg(code).Transform(x, y, crs);

        Assert.Equal([700_000, x[0]], Reads.Text(text, new() { Crs = crs }).Sites.X.ToArray());
        if (name == "Zone")
        {
            Reads.Told(Reads.Text(text), "zones-mixed", "--crs");
        }
        else
        {
            Reads.Refused(() => Reads.Text(text), name, "--crs");
        }
    }

    [Fact]
    public void ZonesOfAnotherKindMoveNothing() => Assert.Equal(
        [700_000, 300_000], Reads.Text("zone,x,y,v\n1,700000,4e6,1\n14,300000,4e6,2\n", new() { Crs = CoordinateSystem.FromEpsg(32614) })
            .Sites.X.ToArray());

    [Fact]
    public void KilometresAreConvertedOrNamed()
    {
        const string Rows = "\n446.5,5793.4,1\n450,5800,2\n470,5750,3\n";
        var options = new ReadOptions { Crs = CoordinateSystem.FromEpsg(32609) };
        using var folder = new ScratchFolder();

        PointTable points = PointFile.Read(folder.Write("at.csv", "X (km),Y_km,v" + Rows), options);

        Assert.Equal((446_500, 5_793_400, 446.5), (points.Sites.X.Span[0], points.Sites.Y.Span[0], points.Table.Columns[0].GetNumber(0)));
        Reads.Told(Reads.Text("X,Y,v" + Rows, options), "kilometres-as-metres");
    }
}
