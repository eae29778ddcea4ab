using Geostat.Geo;

namespace Geostat.Importers.Tests;

public class HardInputTests
{
    private const string Good = "lon,lat,v\n1,50,10\n2,51,11\n3,52,12\n4,53,13\n";

    [Fact]
    public void UnusableCellsAreSkippedAndCountedByReason()
    {
        Observations read = Reads.Text(Good + "1,50,\n1,50,NaN\n1,50,NA\n1,50,#N/A\n1,50,Inf\n1,50,-inf\n,50,1\n1,NA,1\n1,50,-1\n1,50,bdl\n", new() { NoData = "-1,bdl" });

        Assert.Equal([10, 11, 12, 13], read.Values.ToArray());
        Assert.Equal(14, read.Report!.Read);
        Assert.Equal(new Dictionary<string, long> { ["missing value"] = 5, ["infinite value"] = 2, ["missing coordinate"] = 2, ["nodata value"] = 1 }, read.Report.Skipped);
    }

    [Theory]
    [InlineData("1,50,-9999")]
    [InlineData("1,50,-999999.0")]
    [InlineData("1,50,9.96921e36")]
    [InlineData("-9999,-9999,5")]
    public void UndeclaredFillIsSkippedWithAWarning(string row)
    {
        ReadReport report = Reads.Text(Good + row).Report!;

        Assert.Equal(1, report.Skipped["undeclared fill value"]);
        Assert.Contains("`NoData`", Assert.Single(report.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void DoubtfulCodeIsRefusedOnlyWhenItStandsApart()
    {
        Reads.Refused(() => Reads.Text(Good + "1,50,-999\n"), "row 6", "--nodata -999");
        Assert.Equal(4, Reads.Text(Good + "1,50,-999\n", new() { NoData = "-999" }).Count);
        Assert.Equal(6, Reads.Text(Good + "1,50,-999\n1,50,-9999\n", new() { NoData = "none" }).Count);
        Assert.Equal(6, Reads.Text(Good + "1,50,-999\n1,50,-800\n").Count);
    }

    [Fact]
    public void NoDataOfZeroLeavesCoordinatesAndErrorsAlone() =>
        Assert.Equal([5], Reads.Text("x,y,v,e\n0,0,5,0\n1,1,0,1\n", new() { Value = "v", Error = "e", NoData = "0" }).Values.ToArray());

    [Fact]
    public void NegativeErrorIsRefusedByRowUnlessFilteredOut()
    {
        const string Text = "Title\nx,y,v,e\n1,2,3,0.1\n\n4,5,6,-0.2\n";

        Reads.Refused(() => Reads.Text(Text, new() { Value = "v", Error = "e" }), "data.csv row 5", "-0.2");
        Assert.Equal([0.1], Reads.Text(Text, new() { Value = "v", Error = "e", Where = "e >= 0" }).Errors.ToArray());
    }

    [Theory]
    [InlineData("lon,lat,v\n500000,12073405,1\n", "latitude 12073405", "--crs")]
    [InlineData("lon,lat,v\n10,45,1\n10,95,2\n", "row 3: latitude 95", "swapped")]
    [InlineData("lon,lat,v\n40.1,-105.3,1\n", "latitude -105.3", "swapped")]
    [InlineData("lon,lat,v\n", "no rows", "data.csv")]
    [InlineData("lon,lat,v\n1,2,NA\n", "no usable row", "1 missing value")]
    [InlineData("", "empty", "data.csv")]
    [InlineData("lon,lat,a,b\n1,2,3,4\n", "--value", "'a', 'b'")]
    [InlineData("start_lon,start_lat,end_lon,end_lat,v\n1,2,3,4,5\n", "--x", "end_lon")]
    public void ImpossibleInputIsRefusedWithItsCause(string text, string first, string second) => Reads.Refused(() => Reads.Text(text), first, second);

    [Fact]
    public void MistakenOptionsAreRefusedWithTheRemedy()
    {
        Reads.Refused(() => Reads.Text("lon,lat,xco2\n1,2,3\n", new() { Value = "xc02" }), "--value", "Did you mean 'xco2'");
        Reads.Refused(() => Reads.Text(Good, new() { X = "lat", Y = "lon" }), "swapped");
        Reads.Refused(() => Reads.Text(Good, new() { Crs = CoordinateSystem.FromEpsg(32631) }), "--to-crs");
        Reads.Refused(() => Reads.Text(Good, new() { From = "2020-01-01" }), "--time");
        Reads.Refused(() => Reads.Text("x,y,a,v\n1,2,3,4\n", new() { Covariates = ["a", "A"] }), "'a' twice");
    }

    [Fact]
    public void RangeIncludesFromAndExcludesToEvenWithoutATimeModel()
    {
        const string Text = "x,y,time,v\n0,0,2016-08-31T23:59:59,1\n0,0,2016-09-01,2\n0,0,2016-09-30T23:59:59.9,3\n0,0,2016-10-01,4\n";

        Observations read = Reads.Text(Text, new() { From = "2016-09", To = "2016-10-01", Time = "none" });

        Assert.Equal([2, 3], read.Values.ToArray());
        Assert.False(read.Sites.HasTime);
        Reads.Refused(() => Reads.Text(Text, new() { From = "2017" }), "The times run from 2016-08-31T23:59:59Z to 2016-10-01T00:00:00Z");
    }

    [Fact]
    public void StatedSystemPicksBetweenTwoPairsOfCoordinates()
    {
        const string Text = "x,y,lon,lat,v\n181072,333611,5.76,50.99,1\n";

        Assert.Equal(5.76, Reads.Text(Text, new() { Value = "v" }).Sites.X.Span[0]);
        Assert.Equal(181072, Reads.Text(Text, new() { Value = "v", Crs = CoordinateSystem.FromEpsg(28992) }).Sites.X.Span[0]);
    }

    [Fact]
    public void FoldersAndGlobsAreJoinedInOrderAndRowsKeepTheirOrigin()
    {
        using var folder = new ScratchFolder();
        folder.Write("b.csv", "v;lat;lon\n\n3;50;1\n");
        folder.Write("a.csv", "lon,lat,v\n1,50,1\n2,51,2\n");
        folder.Write("README.txt", "notes");
        folder.Write("_SUCCESS", "");

        Observations read = ObservationFile.Read([folder.Root, folder["*.csv"]], new());

        Assert.Equal([1, 2, 3], read.Values.ToArray());
        Assert.EndsWith("b.csv row 3", read.Subset([2, 0]).DescribeRow(0), StringComparison.Ordinal);
        Assert.EndsWith("a.csv row 3", read.DescribeRow(1), StringComparison.Ordinal);
        folder.Write("c.csv", "x,y,v\n1,2,3\n");
        Reads.Refused(() => Reads.File(folder.Root), "c.csv cannot be joined", "--crs");
        Reads.Refused(() => Reads.File(folder["a.cvs"]), "Did you mean 'a.csv'");
    }

    [Theory]
    [InlineData("*.csv", "a1 a22")]
    [InlineData("a?.csv", "a1")]
    [InlineData("*/*.csv", "b1")]
    [InlineData("**/*1.csv", "a1 b1 c1")]
    [InlineData("**/c*.csv", "c1")]
    [InlineData("* [2] (x), y/b*", "b1")]
    [InlineData("*/deep", "c1")]
    [InlineData("*/_raw/*.csv", "d1")]
    public void GlobMatches(string pattern, string expected)
    {
        using var folder = new ScratchFolder();
        const string Inner = "run [2] (x), y";
        Array.ForEach([$"{Inner}/deep", $"{Inner}/_raw"], name => Directory.CreateDirectory(folder[name]));
        Array.ForEach(["a1", "a22", ".a3", $"{Inner}/b1", $"{Inner}/deep/c1", $"{Inner}/_raw/d1"], name => folder.Write(name + ".csv", ""));

        Assert.Equal(expected.Split(' '), InputPaths.Expand([folder[pattern]]).Select(Path.GetFileNameWithoutExtension));
    }

    [Fact]
    public void CarriedColumnsKeepTheirTextWhereverItFirstAppears()
    {
        using var folder = new ScratchFolder();
        string rows = string.Concat(Enumerable.Repeat("1,2,7,7,9007199254740993\n", 10_000));

        Table table = PointFile.Read(folder.Write("at.csv", "x,y,code,size,id\n" + rows + "1.5,2,007,0.5,1\n"), new()).Table;

        Assert.Equal(["1.5", "2", "007", "0.5", "1"], table.Columns.Select(column => column.GetText(10_000)));
        Assert.Equal(9007199254740993, table.Find("id")!.GetInteger(0));
    }

    [Fact]
    public void PositionFilterKeepsOnlyItsRows()
    {
        static void EastOfTwo(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> times, CoordinateSystem crs, Span<bool> keep)
        {
            for (int i = 0; i < x.Length; i++)
            {
                keep[i] = x[i] > 2;
            }
        }

        Assert.Equal([12, 13], Reads.Text(Good, new() { Filter = EastOfTwo }).Values.ToArray());
    }

    [Fact]
    public void AnyColumnsCanBeReadAsNumbers()
    {
        using var folder = new ScratchFolder();

        Assert.Equal([[3, 6], [1, 4]], NumberColumns.Read(folder.Write("a.csv", "a,b,c\n1,2,3\n4,5,6\n"), ["c", "a"]));
        Assert.Equal([[1, 4]], NumberColumns.Read(folder.Write("b.csv", "a\n1\n4\n"), ["a"]));
        Reads.Refused(() => NumberColumns.Read(folder.Write("c.csv", "a,b\n1,2\n4,\n"), ["b"]), "row 3");
    }

    [Fact]
    public void LimitsRefuseQuickly()
    {
        Reads.Refused(() => Reads.Text("x,y,v\n1,2," + new string('3', Limits.LineBytes + 1)), "longer than 16 MB");
        Reads.Refused(() => Reads.Text(Good + new string(',', Limits.Columns + 1)), "fields, which is the limit");
        Reads.Refused(() => Reads.Text("{\"a\":" + new string('[', 10_000)), "nested");
        Reads.Refused(() => Reads.Text(Good, new() { Where = new string('(', 10_000) }), "nested");
        byte[] blank = Reads.Gzip([.. Enumerable.Repeat((byte)' ', 1 << 20), (byte)'\n']);
        byte[] start = Reads.Gzip([.. System.Text.Encoding.UTF8.GetBytes(Good + string.Concat(Enumerable.Repeat("1,50,10\n", 200)))]);
        Reads.Refused(() => Reads.Bytes([.. start, .. Enumerable.Repeat(blank, 2000).SelectMany(bytes => bytes)]), "expands to more than");
    }

    [Fact]
    public async Task SamplesAreReadWithNoOptions()
    {
        Observations soundings = await ObservationFile.ReadAsync(TestData.Sample("oco2-simulated.parquet"));

        Assert.Equal((5487, 5487, "xco2", "ppm"), (soundings.Count, soundings.Errors.Length, soundings.Name, soundings.Unit));
        Assert.Equal(1720, Reads.File(TestData.Sample("rainfall.csv"), new() { Value = "precip" }).Count);
    }
}
