using System.Globalization;
using System.IO.Compression;
using System.Text;
using CsCheck;
using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>One table, saved in the ways that spreadsheets and agencies save it.</summary>
public class SpellingTests
{
    private const string Clean = "site,lon,lat,date,zinc\nKöln,6.96,50.94,2023-04-03,1022.5\nAachen,6.08,50.78,2023-04-13,141\nBonn,7.1,50.735,2023-05-01,0.64\n";

    private static readonly string German = Clean.Replace(',', ';').Replace('.', ',');

    public static TheoryData<string> Variants =>
    [
        German,
        Clean.Replace(',', ';'),
        Clean.Replace(',', '\t'),
        German.Replace(';', '\t'),
        Clean.Replace(',', '|'),
        Clean.Replace(",", "   ", StringComparison.Ordinal),
        Clean.Replace(",", " , ", StringComparison.Ordinal),
        Clean.Replace("\n", "\r\n", StringComparison.Ordinal),
        Clean.Replace('\n', '\r'),
        Clean.TrimEnd(),
        Clean + "\x1A",
        Clean.ToUpperInvariant(),
        Clean.Replace("\n", "\n\n,,,,\n", StringComparison.Ordinal),
        Clean.Replace("\n", ",,\n", StringComparison.Ordinal),
        "sep=;\n" + German,
        "Soil survey, 2023\nColumns: lon, lat and zinc\nExported,12,2023\n\n" + Clean + "\nSource: the survey\n",
        "# made by a logger\n# " + Clean,
        Clean + "Total,,,,1164.14\n",
        Clean + "Sum,20.14,152.455,,1164.14\n\n",
        Clean.Replace("Bonn", "Bo\0nn", StringComparison.Ordinal),
        Dated("2023,93", "2023,103", "2023,121").Replace("date", "year,doy", StringComparison.Ordinal),
        Dated("45019", "45029", "45047"),
        Clean.Replace("Bonn", "site,lon,lat,date,zinc\nBonn", StringComparison.Ordinal),
        Clean.Replace("zinc\n", "zinc\n,degrees_east,degrees_north,UTC,mg/kg\n", StringComparison.Ordinal),
        Clean.Replace("lon,lat", "Site Longitude (deg),siteLat", StringComparison.Ordinal),
        Clean.Replace("Köln", "\"Köln, \"\"Dom\"\"\nNord\"", StringComparison.Ordinal),
        "\"" + German.TrimEnd().Replace(";", "\",\"", StringComparison.Ordinal).Replace("\n", "\"\n\"", StringComparison.Ordinal) + "\"",
        Clean.Replace("1022.5", "\"1,022.5\"", StringComparison.Ordinal),
        German.Replace("1022,5", "1.022,5", StringComparison.Ordinal),
        German.Replace("1022,5", "1\u00A0022,5", StringComparison.Ordinal),
        Clean.Replace("1022.5", "1.0225D+03", StringComparison.Ordinal).Replace("0.64", "+.64", StringComparison.Ordinal),
        Clean.Replace("6.96,50.94", "6.96E,50.94°N", StringComparison.Ordinal),
        Dated("03/04/2023", "13/04/2023", "01/05/2023"),
        Dated("4/3/2023 12:00:00 AM", "4/13/2023 0:00", "5/1/23"),
        Dated("03.04.2023", "13.04.2023", "01.05.2023"),
        Dated("3 Apr 2023", "13-Apr-23", "\"Monday, May 1st, 2023\""),
        Dated("20230403", "20230413", "20230501"),
        Dated("2023/04/03", "2023-04-13T02:00:00+02:00", "2023-04-30 19:00:00.000 -0500"),
        Dated("1680480000", "1681344000", "1682899200"),
        Dated("2023,4,3", "2023,4,13", "2023,5,1").Replace("date", "Year,Month,Day", StringComparison.Ordinal),
        Dated("2023-04-03,00:00", "2023-04-13,12:00 AM", "2023-05-01,0:00:00").Replace("date", "date,time", StringComparison.Ordinal),
    ];

    [Fact]
    public void CleanFileGivesItsCells()
    {
        Observations read = Reads.Text(Clean);

        Assert.Equal([6.96, 6.08, 7.1], read.Sites.X.ToArray());
        Assert.Equal([50.94, 50.78, 50.735], read.Sites.Y.ToArray());
        Assert.Equal([1022.5, 141, 0.64], read.Values.ToArray());
        Assert.Equal([Reads.Utc(2023, 4, 3), Reads.Utc(2023, 4, 13), Reads.Utc(2023, 5, 1)], read.Sites.Time.ToArray());
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void VariantGivesTheCleanResult(string text) => Reads.Same(Reads.Text(Clean), Reads.Text(text, new() { Value = "zinc" }));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void EncodingIsMarkedOrNamed(string name, bool marked)
    {
        Encoding encoding = Encoding.GetEncoding(name);

        Observations read = Reads.Bytes([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(German)],
            new() { Keep = ["site"], Encoding = marked ? null : name });

        Reads.Same(Reads.Text(Clean), read);
        Assert.Equal("Köln", read.Attributes!.Columns[0].GetText(0));
    }

    [Fact]
    public void CodePageCanBeNamed()
    {
        byte[] polish = TextFile.FindEncoding("windows-1250")!.GetBytes(Clean.Replace("Köln", "Łódź", StringComparison.Ordinal));

        Assert.Contains(Reads.Bytes(polish).Report!.Warnings, warning => warning.Contains("`Encoding`", StringComparison.Ordinal));
        Reads.Same(Reads.Text(Clean), Reads.Bytes(polish));
        Reads.Refused(() => Reads.Bytes(polish, new() { Keep = ["site"] }), "row 2", "not UTF-8", "--encoding");
        Reads.Refused(() => Reads.Bytes(polish, new() { Where = "site == 'Łódź'" }), "row 2", "--encoding");
        Reads.Refused(() => Reads.Bytes(Encoding.Latin1.GetBytes("x,y,v (µg/L)\n1,2,3\n")), "not UTF-8", "windows-1252");
        Reads.Refused(() => Reads.Bytes(Encoding.Unicode.GetBytes(Clean)), "--encoding utf-16");
        Assert.Equal("Łódź", Reads.Bytes(polish, new() { Encoding = "windows-1250", Keep = ["site"] }).Attributes!.Columns[0].GetText(0));
    }

    [Fact]
    public void PackedFilesAreReadAndTruncatedOnesRefused()
    {
        int half = Clean.IndexOf("Bonn", StringComparison.Ordinal);
        byte[] whole = Reads.Gzip(Encoding.UTF8.GetBytes(Clean));
        using var zip = new MemoryStream();
        using (var archive = new ZipArchive(zip, ZipArchiveMode.Create))
        {
            archive.CreateEntry("README.txt");
            using var writer = new StreamWriter(archive.CreateEntry("data/soil.csv").Open());
            writer.Write(Clean);
        }

        Reads.Same(Reads.Text(Clean), Reads.Bytes(whole));
        Reads.Same(Reads.Text(Clean), Reads.Bytes([.. Reads.Gzip(Encoding.UTF8.GetBytes(Clean[..half])), .. Reads.Gzip(Encoding.UTF8.GetBytes(Clean[half..]))]));
        Reads.Same(Reads.Text(Clean), Reads.Bytes(zip.ToArray()));
        Assert.All(Enumerable.Range(2, whole.Length - 3), length => Reads.Refused(() => Reads.Bytes(whole[..length]), "truncated"));
    }

    [Theory]
    [InlineData("Soil\n3\nX m\nY m\nzinc\n1 2 3.5\n 4\t5 6\n")]
    [InlineData("# x y zinc\n1.0e+00 2.0e+00 3.5e+00\n4.0e+00 5.0e+00 6.0e+00\n")]
    [InlineData("\"x\" \"y\" \"zinc\"\n\"1\" 1 2 3.5\n\"2\" 4 5 6\n")]
    [InlineData("\"\",\"X\",\"x\",\"y\",\"zinc\"\n\"1\",1,1,2,3.5\n\"2\",2,4,5,6\n")]
    public void LayoutsOfGslibNumPyAndRAreRead(string text)
    {
        Observations read = Reads.Text(text, new() { Value = "zinc" });

        Assert.Equal([1, 4, 2, 5, 3.5, 6], (double[])[.. read.Sites.X.Span, .. read.Sites.Y.Span, .. read.Values.Span]);
    }

    [Fact]
    public void TotalIsDataWhereItIsACategory() => Assert.Equal([3, 4, 5], Reads.Text("kind,x,y,v\nTotal,1,2,3\nDissolved,1,2,4\nTotal,1,2,5\n").Values.ToArray());

    [Fact]
    public void GeoJsonFromPythonMayHaveNaNAndInfinity()
    {
        string[] values = ["NaN", "-Infinity", "1.5", "null"];
        IEnumerable<string> features = values.Select(value =>
            $$$"""{"properties": {"note": "\\\"NaN\\", "v": {{{value}}}}, "geometry": {"type": "Point", "coordinates": [1, 2]}}""");

        Observations read = Reads.Text($$"""{"features": [{{string.Join(',', Enumerable.Repeat(features, 1000).SelectMany(each => each))}}]}""", new() { Keep = ["note"] });

        Assert.Equal((1000, 2000, 1000), (read.Count, read.Report!.Skipped["missing value"], read.Report.Skipped["infinite value"]));
        Assert.Equal("\\\"NaN\\", read.Attributes!.Columns[0].GetText(999));
        Reads.Refused(() => Reads.Text("""[{"x": 1, "y": 2, "v": 3}]"""), "not GeoJSON");
    }

    [Fact]
    public void FileWithNoHeaderHasNumberedColumns()
    {
        Assert.Equal([3.5, 6], Reads.Text("1,2,3.5\n4,5,6\n", new() { X = "column1", Y = "column2" }).Values.ToArray());
        Assert.Equal([3.5, 6], Reads.Text("1 2 3.5\n4 5 6\n", name: "points.xyz").Values.ToArray());
        Reads.Refused(() => Reads.Text("1,2,3.5\n4,5,6\n"), "--x", "column1");
    }

    [Fact]
    public void AmbiguousDatesNeedTheOption()
    {
        string text = Dated("03/04/2023", "04/04/2023", "01/05/2023");

        Reads.Refused(() => Reads.Text(text), "row 2", "03/04/2023", "--date-order");
        Assert.Equal(Reads.Utc(2023, 3, 4), Reads.Text(text, new() { DateOrder = DateOrder.MonthFirst }).Sites.Time.Span[0]);
        Assert.False(Reads.Text(text, new() { Time = "none" }).Sites.HasTime);
        Reads.Refused(() => Reads.Text(Dated("13/04/2023", "04/14/2023", "01/05/2023")), "row 3", "day first");
    }

    [Fact]
    public void LastOfManyRowsSettlesTheDateOrder()
    {
        string text = "x,y,date,v\n" + string.Concat(Enumerable.Repeat("1,2,03/04/2023,5\n", 20_000)) + "1,2,13/04/2023,6\n";

        Assert.Equal(Reads.Utc(2023, 4, 3), Reads.Text(text).Sites.Time.Span[0]);
    }

    [Theory]
    [InlineData("x\ty\tv\n1\t2\t1,234\n3\t4\t5,678\n", ',', 1.234)]
    [InlineData("x,y,v\n1,2,\"1,234\"\n3,4,\"5,678\"\n", '.', 1234)]
    [InlineData("x;y;v\n1;2;1.234\n3;4;5.678\n", ',', 1234)]
    public void AmbiguousNumbersNeedTheOption(string text, char mark, double first)
    {
        Reads.Refused(() => Reads.Text(text), "row 2", "--decimal");
        Assert.Equal(first, Reads.Text(text, new() { DecimalMark = mark }).Values.Span[0]);
    }

    [Theory]
    [InlineData("x,y,v\n1,2,3\n4,5,6,7\n", "row 3 has 4 fields")]
    [InlineData("x,y,v,w\n1,2,3,4\n4,5,6", "truncated")]
    [InlineData("x y w v\n1 2 3 4\n4 5 6\n7 8 9 1\n", "row 3 has 3 fields")]
    [InlineData("x,y,v,note\n1,2,3,a\n4,5,6,\"b\n7,8,9,c\n", "quote")]
    [InlineData("x,y,v,note\n1,2,3,\"a\n4,5,6,b\n7,8,9,\"c\"\n", "quote")]
    [InlineData("x,y,v\n1,2,3\n4,5,oops\n", "row 3: 'oops' in column 'v' is not a number")]
    [InlineData("x,y,v,v\n1,2,3,4\n", "'v_1'")]
    [InlineData("<!DOCTYPE html><title>Log in</title>", "HTML")]
    public void DamagedTableIsRefused(string text, string cause) => Reads.Refused(() => Reads.Text(text, new() { Value = "v" }), cause);

    [Fact]
    public void EveryNumberIsRoundedAsTheRuntimeRoundsIt() => Gen.Select(Gen.Double[-1e6, 1e6], Gen.Int[0, 18], Gen.Char["FEG"]).Sample(
        (value, digits, form) =>
        {
            string text = value.ToString($"{form}{digits}", CultureInfo.InvariantCulture);
            return NumberText.TryParsePlain(Encoding.UTF8.GetBytes(text), '.', out double parsed) && parsed == double.Parse(text, CultureInfo.InvariantCulture)
                && NumberText.Read(text.Replace('.', ',')).Comma == parsed;
        },
        seed: "0N0XIzNsQ0O2",
        iter: 20_000);

    [Fact]
    public void RecordsAreWholeAcrossBufferEdges()
    {
        var random = new Random(1);
        string[] notes = [.. Enumerable.Range(0, 30_000).Select(_ => "n" + random.GetString("ab\",\r\né ", random.Next(12)) + "n")];
        string text = "x,y,v,note\r\n" + string.Concat(notes.Select((note, row) => $"{row},1,{row},\"{note.Replace("\"", "\"\"", StringComparison.Ordinal)}\"\r\n"));

        Observations read = Reads.Text(text, new() { Value = "v", Keep = ["note"] });

        Assert.Equal(notes, Enumerable.Range(0, read.Count).Select(read.Attributes!.Columns[0].GetText));
    }

    private static string Dated(string first, string second, string third) =>
        Clean.Replace("2023-04-03", first, StringComparison.Ordinal).Replace("2023-04-13", second, StringComparison.Ordinal).Replace("2023-05-01", third, StringComparison.Ordinal);
}
