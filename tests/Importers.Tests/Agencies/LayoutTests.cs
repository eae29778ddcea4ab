using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>The same four readings, in the layouts that agencies send. Bars part the rows.</summary>
public sealed class LayoutTests : IDisposable
{
    private const string Long = "lon,lat,date,v|1,50,2020-01-01,1.5|2,51,2020-01-01,2.5|1,50,2020-02-01,3.5|2,51,2020-02-01,4.5";
    private const string Stations =
        "id,name,lon,lat,height,opened|02,Bonn,2,51,60,1990-01-01|01,Köln,1,50,50,1980-01-01|03,Ulm,3,52,9,1970-01-01";

    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("id,date,v|01,2020-01-01,1.5|02,2020-01-01,2.5|01,2020-02-01,3.5|02,2020-02-01,4.5", false)]
    [InlineData("ID;date;v|1;2020-01-01;1,5|2;2020-01-01;2,5|1;2020-02-01;3,5|2;2020-02-01;4,5", false)]
    [InlineData("Rain|town,date,v|,,mm|köln,2020-01-01,1.5|Bonn,2020-01-01,2.5|Ko\u0308ln,2020-02-01,3.5|Bonn,2020-02-01,4.5", false)]
    [InlineData("id,station,date,v|3,1,2020-01-01,1.5|1,2,2020-01-01,2.5|2,1,2020-02-01,3.5|4,2,2020-02-01,4.5", false)]
    [InlineData("date,Köln,Bonn|2020-01-01,1.5,2.5|2020-02-01,3.5,4.5", true)]
    [InlineData("Rain, 2020|,1,2,3|2020-01-01,1.5,2.5,|2020-02-01,3.5,4.5,NA", true)]
    [InlineData("year,month,X01,X02|2020,1,1.5,2.5|2020,2,3.5,4.5", true)]
    [InlineData("name,2020-01-01,2020-02-01|Köln,1.5,3.5|Bonn,2.5,4.5", true)]
    [InlineData("id,year,Jan,Feb,Annual|01,2020,1.5,3.5,5|02,2020,2.5,4.5,7", true)]
    public void StationsGiveThePositions(string table, bool isWide) =>
        AssertIsLong(Read(table, new() { Stations = Write("s.csv", Stations), Wide = isWide }));

    [Theory]
    [InlineData("lon,lat,2020-01-01,2020-02-01|1,50,1.5,3.5|2,51,2.5,4.5", null)]
    [InlineData("lon,lat,height,X2020.01.01,X2020.02.01|1,50,7,1.5,3.5|2,51,8,2.5,4.5", null)]
    [InlineData("lon,lat,v_202001,t_202001,v_202002,t_202002|1,50,1.5,0,3.5,0|2,51,2.5,0,4.5,0", "v")]
    [InlineData("lon,lat,year,month,d1,d2,d3|1,50,2020,1,1.5,,|1,50,2020,2,3.5,,|2,51,2020,1,2.5,,|2,51,2020,2,4.5,,", "rain")]
    [InlineData("station,A,B|lon,1,2|lat,50,51|height,5,6|2020-01-01,1.5,2.5|2020-02-01,3.5,4.5", null)]
    public void WideTableHasItsOwnPositions(string table, string? value)
    {
        Observations read = Read(table, new() { Wide = true, Value = value });

        AssertIsLong(read);
        Assert.Equal(value ?? "value", read.Name);
    }

    [Theory]
    [InlineData("well,date,v,,well,lon,lat|A,2020-01-01,1.5,,B,2,51|B,2020-01-01,2.5,,A,1,50|A,2020-02-01,3.5,,,,|B,2020-02-01,4.5,,,,")]
    [InlineData("well,date,v,well,lon,lat|A,2020-01-01,1.5,A,1,50|B,2020-01-01,2.5,B,2,51|A,2020-02-01,3.5,,,|B,2020-02-01,4.5,,,")]
    [InlineData(
        "name,lon,lat,,well,date,v|B,2,51,,A,2020-01-01,1.5|A,1,50,,B,2020-01-01,2.5|C,3,5,,A,2020-02-01,3.5|D,4,5,,B,2020-02-01,4.5")]
    [InlineData("station,lon,lat,date,v|A,1,50,2020-01-01,1.5|,,,2020-02-01,3.5|B,2,51,2020-01-01,2.5|,,,2020-02-01,4.5")]
    [InlineData("station,lon,lat,date,v|A,1,50,2020-01-01,1.5|A,,,2020-02-01,3.5|C,,,2020-01-01,9|B,2,51,2020-01-01,2.5|B,,,2020-02-01,4.5")]
    public void TableIsRearrangedUnasked(string table) => AssertIsLong(Read(table, new()));

    [Theory]
    [InlineData("lon,lat,date,v|16s,16s,10d,8n", null)]
    [InlineData("lon,lat,date,v|---,---,----,---|deg,deg,,mm|Avg,Avg,,Tot", "mm")]
    [InlineData("// lon,lat,date,v|// made by a logger||float,float,string,float", null)]
    [InlineData("% lon,lat,date,v|% deg,deg,UTC,mm", "mm")]
    public void RowsNearTheHeaderAreNoData(string header, string? unit)
    {
        Observations read = Read(header + Long[Long.IndexOf('|')..], new());

        AssertIsLong(read);
        Assert.Equal(unit, read.Unit);
    }

    [Theory]
    [InlineData("/ survey 12|/ X Y MAG|/=== === ===|Line 10|1 2 3.5|1 3 *|Tie 20|4 5 6", null)]
    [InlineData("# Field: 1 x|# x and y in metres|# Units: m m|1 2 3.5|4 5 6", "column")]
    public void CommentIsTheHeaderOnlyIfItNamesEachColumn(string table, string? prefix) => Assert.Equal(
        [3.5, 6], Read(table, prefix is null ? new() : new() { X = prefix + 1, Y = prefix + 2, Value = prefix + 3 }).Values.ToArray());

    [Fact]
    public void ProfileIsKnownByItsDepthsAndALostFixIsNone()
    {
        Assert.Equal([1, 1, 2, 2], Read("lon,lat,depth,v|1,50,0,7|,,5,8|2,51,0,7|,,5,9", new() { Value = "v" }).Sites.X.ToArray());
        Assert.Equal(2, Read("lon,lat,depth,v|1,50,3,7|,,2,8|2,51,4,7|,,5,9", new() { Value = "v" }).Count);
        Assert.Equal(2, Read("id,lon,lat,date,v|a,1,50,2020-01-01,7|a,,,2020-01-02,8|a,2,51,2020-01-03,7|a,,,2020-01-04,9", new()).Count);
        Assert.Equal(2, Read("site,lon,lat,bed,depth,v|A,1,50,90,0,7|,,,,5,8|B,2,51,80,0,7|,,,,5,9", new() { Value = "bed" }).Count);
    }

    [Fact]
    public void FactsOfStationsServeAsCovariatesAndFilters()
    {
        string stations = Write("s.geojson", """
            {"features": [{"properties": {"id": 1, "height": 50}, "geometry": {"type": "Point", "coordinates": [1, 50]}},
            {"properties": {"id": 2, "height": 60}, "geometry": {"type": "Point", "coordinates": [2, 51]}}]}
            """);

        Observations read = Read("id,v|1,<2|2,3|9,4|2,5", new() { Stations = stations, Covariates = ["height"], Where = "height > 55" });

        Assert.Equal([60, 60], read.Sites.Covariates["height"].ToArray());
        Assert.Equal(CoordinateSystem.Wgs84, read.Sites.Crs);
        Reads.Told(read, "stations-unknown", "'9'");
    }

    [Fact]
    public void KeyMayTakeSeveralColumns() => Assert.Equal([3, 2], Read(
        "state,site,v|2,1,7.5|1,2,8.5", new() { Stations = Write("s.csv", "state,site,lon,lat|1,1,1,50|1,2,2,50|2,1,3,50") })
            .Sites.X.ToArray());

    [Fact]
    public void EachCellOfAWideRowHasItsOwnLimit()
    {
        string rows = string.Concat(Enumerable.Repeat("|1,50,<2,3,>9", 5000));

        Observations read = Read("lon,lat,2016,2017,2018" + rows, new() { Wide = true });

        Assert.Equal((15_000, 5000, 5000), (read.Count, read.Below.Span.Count(2), read.Above.Span.Count(9)));
        Assert.EndsWith("row 5001", read.DescribeRow(14_999), StringComparison.Ordinal);
    }

    [Fact]
    public void TablesThatCannotBeJoinedAreRefused()
    {
        ReadOptions With(string stations) => new() { Stations = Write("s.csv", stations) };

        Reads.Refused(() => Read("id,v|1,2.5", With("id,lon,lat|1,1,50|1,2,50")), "'1'", "several places");
        Reads.Refused(() => Read("date,Köln,Bonn|2020-01-01,1.5,2.5", With(Stations)), "--wide");
        Reads.Refused(() => Read("name,v|Bonn,1.5|K\uFFFDln,2.5", With(Stations)), "--encoding");
        Reads.Refused(() => Read("id,v|1,2.5", new()), "--stations");
        Reads.Refused(() => Read("lon,lat,a,b|1,50,2,3", new() { Wide = true }), "neither dates");
        Reads.Refused(() => Read("w,v,,lon,lat|1,1,,1,50|1,2,,2,51|1,3,,,|1,4,,,|1,5,,,", new() { Value = "v" }), "side by side");
    }

    private static void AssertIsLong(Observations read)
    {
        Observations expected = Reads.Text(Long.Replace('|', '\n'));
        Reads.Same(expected, read.Subset([.. Enumerable.Range(0, read.Count).OrderBy(row => read.Values.Span[row])]));
    }

    private string Write(string name, string table) => _folder.Write(name, table.Replace('|', '\n') + "\n");

    private Observations Read(string table, ReadOptions options) => Reads.File(Write("data.csv", table), options);
}
