using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>Non-detects, units and flags as laboratories write them.</summary>
public class LaboratoryTests
{
    /// <summary>Each table holds 2, a result below 0.5, and 0.7. Its rows are parted by bars.</summary>
    [Theory]
    [InlineData("v|2|ND<0.5|0.7")]
    [InlineData("v|2|0.5 U|0.7 J")]
    [InlineData("v|2|<0.5U|0.7J")]
    [InlineData("v|2|ND (0.5)|0.7")]
    [InlineData("v|2|0.5 (UJ)|0.7")]
    [InlineData("v|2|less than 0.5|0.7")]
    [InlineData("v,MDL|2,0.5|ND,0.5|0.7,0.5")]
    [InlineData("v,LOD|2,0.5|<LOD,0.5|0.7,0.5")]
    [InlineData("v,Reporting Limit|2,|,0.5|0.7,")]
    [InlineData("v,Qualifier|2,|0.5,U|0.7,J")]
    [InlineData("v,Flag|2,|0.5,U|0.7,J")]
    [InlineData("v,lab_qualifiers,RL|2,,0.5|0.25,U H,0.5|0.7,,0.5")]
    [InlineData("remark_cd,v|,2|<,0.5|E,0.7")]
    [InlineData("r00618,v|,2|<,0.5|,0.7")]
    [InlineData("v,detect_flag|2,Y|0.5,N|0.7,Y")]
    [InlineData("v,v_censored|2,FALSE|0.5,TRUE|0.7,FALSE")]
    [InlineData("v,Censored|2,0|0.5,1|0.7,0")]
    [InlineData("w,w_qual,v,v_qual|1,U,2,|1,,0.5,U|1,U,0.7,")]
    [InlineData("w,Q,v,Q|1,U,2,|1,,0.5,U|1,U,0.7,")]
    [InlineData("w,w_LOD,v,v_LOD|1,9,2,0.5|1,9,BDL,0.5|1,9,0.7,0.5")]
    [InlineData("v,Units|2,mg/l|<500,ug/L|700,UG/L")]
    [InlineData("ResultDetectionConditionText,v,ResultMeasure/MeasureUnitCode,DetectionQuantitationLimitMeasure/MeasureValue,"
        + "DetectionQuantitationLimitMeasure/MeasureUnitCode|,2,mg/l,,|Not Reported,,,1,mg/l|Present Below Quantification Limit,,,500,ug/l"
        + "|,0.7,mg/l,0.1,mg/l")]
    public void NonDetectHasItsLimit(string table)
    {
        Observations read = Read(table);

        Assert.Equal([2, 0.25, 0.7], read.Values.ToArray(), (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal([double.NaN, 0.5, double.NaN], read.Below.ToArray());
    }

    [Theory]
    [InlineData("v|2|BDL|0.7", 0.7)]
    [InlineData("v,condition|2,|,Not Detected|0.7,", 0.7)]
    [InlineData("v|0.25|T|0", 0.01)]
    [InlineData("v|2.5|tr|0", 0.1)]
    public void LimitThatIsNotGivenIsPresumedAndTold(string table, double limit)
    {
        Observations read = Read(table);

        Assert.Equal(limit, read.Below.Span[1]);
        Reads.Told(read, "limit-presumed", $"{limit}");
    }

    [Theory]
    [InlineData("v,flag|2,|0.5,U|0.7,")]
    [InlineData("v,Nd,RL|2,1.5,310|0.5,1,320|0.7,1,330")]
    [InlineData("v,HydrologicCondition|2,|0.5,Below normal|0.7,")]
    [InlineData("Cd,Cd_qual,Nd_ppm,Nd_flag,v|1,,1,,2|1,U,1,<,0.5|1,,1,,0.7")]
    [InlineData("level,level_qc,v|1,good,2|1,bad,0.5|1,good,0.7")]
    [InlineData("Mg,Mg_LOD,B,B_LOD,v|1,1,1,1,2|1,1,1,1,0.5|1,1,1,1,|1,1,1,1,0.7")]
    [InlineData("v,Remark|2,|0.5,bad road|0.7,")]
    [InlineData("v,status|2,active|0.5,failed|0.7,active")]
    [InlineData("w,w_qual,v|1,,2|1,U,0.5|1,,0.7")]
    public void OtherColumnsCensorNothing(string table) => Assert.Equal([2, 0.5, 0.7], Read(table).Values.ToArray());

    [Theory]
    [InlineData("Cd")]
    [InlineData("Mo")]
    [InlineData("Nd")]
    public void ElementIsNoCodeAndNoMonth(string name)
    {
        Observations read = Read($"year,{name}|2020,40|2020,2", new());

        Assert.Equal((name, 2, Reads.Utc(2020, 1, 1)), (read.Name, read.Count, read.Sites.Time.Span[1]));
        Assert.Empty(read.Report!.Warnings);
    }

    [Fact]
    public void MostlyUndetectedColumnIsStillTheValue() =>
        Assert.Equal(5, Reads.Text("x,y,v\n1,1,BDL\n2,1,BDL\n3,1,BDL\n4,1,0.5 U\n5,1,2\n").Count);

    [Fact]
    public void NegativesAreLimitsOnlyOfAConcentration()
    {
        const string Cells = "|-0.6|2|-0.6|0.7|-0.6|9";

        Assert.Equal([0.3, 2, 0.3, 0.7, 0.3, 9], Read("v (ppm)" + Cells, new()).Values.ToArray());
        Assert.Equal(-0.6, Read("v (ppm)" + Cells, new() { NoData = "none" }).Values.Span[0]);
        Assert.Equal(-0.6, Read("v (ppm)" + Cells + "|0.1", new()).Values.Span[0]);
        Reads.Told(Read("v" + Cells), "negative-limits", "as they are");
    }

    [Fact]
    public void ColumnOfUnitsGivesTheUnit()
    {
        Assert.Equal("mg/L", Read("v,Units|2,mg/L|3,mg/l").Unit);
        Assert.Null(Read("v,Unit|2,granite|3,granite").Unit);
        Assert.Empty(Read("v,status,air_quality|2,active,51|3,closed,12").Report!.Warnings);
        Reads.Told(Read("v,Units|2,mg/L|3,ug/L"), "units-converted", "'mg/L'");
        Reads.Told(Read("v,Units|2,degC|3,degF"), "mixed-quantities", "degF");
    }

    /// <summary>The second of three rows is bad.</summary>
    [Theory]
    [InlineData("v,qc|1,good|2,suspect|3,")]
    [InlineData("v,Qualifier|1,|2,R|3,")]
    [InlineData("v|1|2 R|3")]
    [InlineData("v,ResultStatusIdentifier|1,Accepted|2,Rejected|3,Accepted")]
    [InlineData("w,QV:SEADATANET,v,QV:SEADATANET|1,4,1,1|1,1,2,4|1,1,3,")]
    [InlineData("v,v_qartod_flag|1,1|2,4|3,1")]
    [InlineData("v,gps_quality,v_qc|1,ok,pass|2,bad,pass|3,ok,pass")]
    public void FlagThatIsUnderstoodIsApplied(string table)
    {
        Observations read = Read(table);

        Assert.Equal([1, 3], read.Values.ToArray());
        Assert.Empty(read.Report!.Warnings);
        Assert.Equal(3, Read(table, new() { Value = "v", Quality = "none" }).Count);
    }

    [Theory]
    [InlineData("v,Q_FLAG|1,|2,X|3,", "'X'")]
    [InlineData("v,QN_3|1,1|2,10|3,3", "'10'")]
    [InlineData("v,qc|1,bad|2,icing|3,good", "'icing'")]
    [InlineData("v,v_qc,outlier_flag|1,good,0|2,bad,0|3,good,1", "outlier_flag")]
    public void AnyOtherFlagIsNamed(string table, string word) =>
        Assert.Contains(word, Assert.Single(Read(table).Report!.Warnings), StringComparison.Ordinal);

    [Theory]
    [InlineData("99.99")]
    [InlineData("9999.99")]
    [InlineData("-99.9")]
    public void NinesFarFromTheValuesAreRefused(string code) => Reads.Refused(() => Read($"v|0|0.2|0.5|{code}"), $"--nodata {code}");

    [Fact]
    public void NumberIsPartedFromItsQualityCode() =>
        Assert.Equal([70, -12], Reads.Text("lon,lat,TMP\n1.5,2,\"+0070,5\"\n2,3,\"+0500,3\"\n3,4,\"-0012,A\"\n").Values.ToArray());

    private static Observations Read(string table, ReadOptions? options = null) => Reads.Text(
        string.Concat(table.Split('|').Select((row, index) => (index == 0 ? "x,y," : $"{index},0,") + row + "\n")),
        options ?? new() { Value = "v" });
}
