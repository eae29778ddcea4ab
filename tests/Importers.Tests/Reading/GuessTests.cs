using System.Text.Json;
using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>What is chosen unasked, and whether the remedies that messages name work.</summary>
public sealed class GuessTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("FID,Cu", 1, 0, "Cu")]
    [InlineData("serial,Cu", 1, 0, "Cu")]
    [InlineData("QC,co_ppb", 0.1, 0, "co_ppb")]
    [InlineData("class,co", 0.1, 0, "co")]
    [InlineData("elev_m,rain", 7, 0.5, "rain")]
    [InlineData("Depth (m),Au", 7, 0.5, "Au")]
    [InlineData("aspect,zinc_ppm", 7, 0.5, "zinc_ppm")]
    [InlineData("zinc,lead", 7, 0.5, "zinc")]
    public void InspectionSuggestsTheMeasurement(string names, double step, double fraction, string expected)
    {
        IEnumerable<string> rows = Enumerable.Range(1, 30).Select(i => $"{i},{i % 7},{Math.Floor(i * step) + fraction},{200 + i * i % 91}");
        string path = _folder.Write("data.csv", string.Join('\n', [$"lon,lat,{names}", .. rows]));

        Assert.Equal(expected, Inspection.Of([path], new(), default).Value);
    }

    [Fact]
    public void InspectionPassesOverANearlyEmptyColumn()
    {
        IEnumerable<string> rows = Enumerable.Range(1, 30).Select(i => $"{i},{i % 7},{(i < 4 ? $"{i}.5" : "")},{200 + i * i % 91}");

        Assert.Equal(
            "fish", Inspection.Of([_folder.Write("data.csv", string.Join('\n', ["lon,lat,pH (s),fish", .. rows]))], new(), default).Value);
    }

    [Fact]
    public void InspectionOfManyFilesTakesASampleUnlessNoneOfItPasses()
    {
        List<string> files = [.. Enumerable.Range(0, 100).Select(i => _folder.Write($"{i:D3}.csv", $"x,y,v\n{i},1,{i}.5\n"))];

        Inspection sample = Inspection.Of(files, new(), default);

        Assert.Equal((24, 0, 99), (sample.Files, sample.Columns[0].Min, sample.Columns[0].Max));
        Assert.Equal(1, Inspection.Of(files, new() { Where = "x == 1" }, default).Points!.Sites.Count);
    }

    [Theory]
    [InlineData("x,y,a,b\n1,2,3,4\n", "--value", """{"Value":"b"}""")]
    [InlineData("p,q,v\n1,2,4\n", "--x and --y", """{"X":"p","Y":"q"}""")]
    [InlineData("lon,longitude,lat,v\n1,1,2,4\n", "--x and --y", """{"X":"lon","Y":"lat"}""")]
    [InlineData("x,y,v\n1,2,4\n2,3,oops\n", "--nodata", """{"Value":"v","NoData":"oops"}""")]
    [InlineData("x,y,v\n1,2,4\n2,3,5\n3,4,ND\n", "--nodata", """{"NoData":"ND"}""")]
    [InlineData("x,y,v\n1,2,4\n2,3,5\n3,4,6\n4,5,-999\n", "--nodata -999", """{"NoData":"-999"}""")]
    [InlineData("x,y,v,date\n1,2,4,03/04/2023\n", "--date-order", """{"DateOrder":0}""")]
    [InlineData("x,y,v,date\n1,2,4,spring\n", "--time none", """{"Time":"none"}""")]
    [InlineData("x,y,v,v_uncertainty\n1,2,4,-1\n", "--error none", """{"Error":"none"}""")]
    [InlineData("x,y,xco2,xco2_quality_flag\n1,2,4,1\n", "--quality none", """{"Quality":"none"}""")]
    [InlineData("x\ty\tv\n1\t2\t4,000\n", "--decimal comma", """{"DecimalMark":","}""")]
    public void RemedyWorks(string text, string remedy, string options)
    {
        ReadOptions mended = JsonSerializer.Deserialize<ReadOptions>(options)!;

        Reads.Refused(() => Reads.Text(text, new() { Value = mended.NoData is null ? null : mended.Value }), remedy);
        Assert.Equal(4, Reads.Text(text, mended).Values.Span[0]);
    }

    [Fact]
    public void TargetsHaveRemediesOfTheirOwn()
    {
        var targets = new ReadOptions { NamesAreHints = true, X = "lon", Y = "lat", AssumedCrs = CoordinateSystem.Wgs84 };
        string path = _folder.Write("targets.csv", "up,across\n4000000,500000\n");

        Reads.Refused(() => PointFile.Read(path, targets), "--at-columns");
        targets = targets with { TargetColumns = ["across", "up"] };
        Reads.Refused(() => PointFile.Read(path, targets), "--at-crs");
        Assert.Equal(-81,
            PointFile.Read(path, targets with { Crs = CoordinateSystem.FromEpsg(32617) }).Sites.To(CoordinateSystem.Wgs84).X.Span[0], 9);
    }

    [Fact]
    public void EveryRowOfTargetsIsKeptInOrder()
    {
        _folder.Write("a.csv", "name,XC,YC,ZC\na,,,\nb,1,2,3\n,,,\n\nd,4,,6\ne,7,8,9\nf,,,\n");
        _folder.Write("b.csv", "name,XC,YC,ZC\ng,,1,1\nh,1,1,1\n");

        TargetRows read = PointFile.ReadTargets(_folder.Root, new() { NamesAreHints = true, Z = "depth" });

        Assert.Equal(["a", "b", null, "d", "e", "f", "g", "h"], Enumerable.Range(0, read.All.RowCount).Select(read.All.Columns[0].GetText));
        Assert.Equal([1, 4, 7], read.Rows);
        Assert.Equal([3, 9, 1], read.Usable.Sites.Z.ToArray());
    }

    [Theory]
    [InlineData("１２．５", 12.5)]
    [InlineData("12.5-", -12.5)]
    [InlineData("<=0.5", 0.25)]
    [InlineData("> 100", 100)]
    public void OddNumberIsRead(string cell, double expected) =>
        Assert.Equal(expected, Reads.Text($"x,y,v\n1,2,{cell}\n3,4,1.5\n").Values.Span[0]);

    [Fact]
    public void BracketsAreAmbiguous() =>
        Reads.Refused(() => Reads.Text("x,y,v\n1,2,3\n3,4,(5)\n5,6,7\n"), "row 3", "negative number or an estimate");

    [Fact]
    public void LimitMayHaveADecimalCommaAndIsCounted() =>
        Reads.Told(Reads.Text("x;y;v\n1;2;<0,5\n3;4;<0,5\n5;6;1,5\n"), "censored-rows", "2 value(s) are censored");

    [Theory]
    [InlineData("ppb", "ppm", 1e-3)]
    [InlineData("1e-9", "ppm", 1e-3)]
    [InlineData("umol mol-1", "ppm", 1.0)]
    [InlineData("µg/m³", "kg m**-3", 1e-9)]
    [InlineData("mm/day", "m s-1", 1e-3 / 86400)]
    [InlineData("100 km", "m", 1e5)]
    [InlineData("US survey feet", "metres", 1200.0 / 3937)]
    [InlineData("hPa", "mbar", 1.0)]
    [InlineData("molec/cm^2", "mol m-2", 1e4 / 6.02214076e23)]
    [InlineData("K2", "K", null)]
    [InlineData("DU", "mol m-2", null)]
    public void UnitsConvert(string from, string to, double? factor) =>
        Assert.Equal(factor is null ? null : 1, Units.Factor(from, to) is { } found
        ? Math.Round(found / factor.GetValueOrDefault(), 12)
        : (double?)null);

    [Theory]
    [InlineData("bad_data suspect no_data not_good low_quality retrieval_failed do_not_use probably_bad cloudy "
        + "LST_not_produced_due_to_cloud out_of_range sensor_nonfunctional", true)]
    [InlineData("no_data_inconsistency_detected no_retrieval_error", false)]
    [InlineData("good_data no_error cloud_free not_evaluated probably_good no_qc_performed good_despite_cloud low_sun value_changed land",
        false)]
    public void FlagMeaningsAreJudged(string meanings, bool areBad) =>
        Assert.All(meanings.Split(' '), text => Assert.Equal(areBad, new FlagMeaning(text, 0, null).IsBad));
}
