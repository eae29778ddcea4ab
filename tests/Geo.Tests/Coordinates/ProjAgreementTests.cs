using System.Text.Json;
using Xunit.Abstractions;

namespace Geostat.Geo.Tests;

/// <summary>Compares transformations with PROJ at 25 points over each system's area of use, in both directions.</summary>
public class ProjAgreementTests(ITestOutputHelper output)
{
    private const string Python = "/usr/bin/python3";

    private static readonly int[] UsualGrids =
    [
        3857, 3395, 4087, 6933, 6931, 6932, 3408, 3409, 3410, 3413, 3031, 3976, 3995, 5041, 5042, 32661, 32601, 32760, 25832, 26917, 26717, 23031, 28355, 7855, 31983,
        3035, 3034, 5070, 3310, 3338, 2263, 2229, 3978, 3347, 3577, 3112, 2193, 27700, 2157, 29903, 28992, 31370, 2154, 27572, 2056, 21781, 31467, 31287, 5514, 23700,
        2180, 3006, 3067, 3763, 2100, 3844, 3003, 2039, 3375, 3414, 2326, 6677, 5179, 4547, 24378, 2048, 5880, 28191, 3832, 26931, 4269, 4258, 4267, 4230, 4277, 4283, 4490,
    ];

    /// <summary>Checks the usual grids and a sample of the others; with GEOSTAT_ALL_EPSG set, the whole table, which takes minutes.</summary>
    [SkippableFact]
    public void RegisteredSystemsAgreeWithProj()
    {
        int[] all = [.. EpsgTable.Codes];
        int[] codes = Environment.GetEnvironmentVariable("GEOSTAT_ALL_EPSG") is null ? [.. UsualGrids.Union(all.Where((_, index) => index % 60 == 0))] : all;
        var misses = new List<string>();
        (double worstSame, double worstAcross, int isolated) = (0, 0, 0);
        foreach ((int code, JsonElement answer) in codes.Zip(Ask(codes.Select(code => new { crs = $"EPSG:{code}" }))))
        {
            CoordinateSystem crs = CoordinateSystem.FromEpsg(code);
            bool hasShift = crs.Definition!.Datum.Shifts.Length > 0;
            double same = Disagreement(BaseOf(crs), crs, answer.GetProperty("same"));
            double across = hasShift ? Disagreement(CoordinateSystem.Wgs84, crs, answer.GetProperty("across")) : 0;
            (worstSame, worstAcross, isolated) = (Math.Max(worstSame, same), Math.Max(worstAcross, across), isolated + (hasShift ? 0 : 1));
            if (!(same <= 0.01 && across <= 5))
            {
                misses.Add($"{crs.Label} {crs.Definition.Projection?.Method}: {same:G3} m on its datum, {across:G3} m from WGS 84");
            }
        }

        output.WriteLine($"{codes.Length} of {all.Length} systems, {isolated} without a datum shift; worst {worstSame:G3} m on one datum and {worstAcross:G3} m across datums");
        Assert.True(misses.Count == 0, $"{misses.Count} disagree:\n{string.Join('\n', misses)}");
    }

    [SkippableFact]
    public void EveryDialectGivesTheRegisteredSystemAndProjReadsOurs()
    {
        int[] codes = [.. UsualGrids.Except([3408, 3409, 3410])];
        CoordinateSystem[] systems = [.. codes.Select(CoordinateSystem.FromEpsg)];
        var misses = new List<string>();
        foreach ((CoordinateSystem crs, JsonElement answer) in systems.Zip(Ask(systems.Select(crs => new { crs = crs.ToString(), dialects = true, ours = crs.Wkt }))))
        {
            foreach (string text in answer.GetProperty("dialects").EnumerateArray().Select(each => each.GetString()).OfType<string>().Append(crs.Wkt))
            {
                Exception? fault = Record.Exception(() => Assert.Equal(crs, CoordinateSystem.Parse(text)));
                misses.AddRange(fault is null ? [] : [$"{crs.Label}: {fault.Message} {text[..Math.Min(900, text.Length)]}"]);
            }

            double across = Disagreement(CoordinateSystem.Wgs84, crs, answer.GetProperty("across"));
            misses.AddRange(across <= 5 ? [] : [$"{crs.Label}: PROJ reads our text {across:G3} m off"]);
        }

        Assert.True(misses.Count == 0, string.Join('\n', misses));
    }

    [SkippableTheory]
    [InlineData("+proj=aeqd +lat_0=40 +lon_0=-100 +datum=WGS84", -179, -20, -20, 89)]
    [InlineData("+proj=aeqd +lat_0=-90 +lon_0=30 +datum=WGS84 +units=km", -180, -90, 180, 0)]
    [InlineData("+proj=sinu +R=6371007.181", -180, -89, 180, 89)]
    [InlineData("+proj=sinu +lon_0=20 +datum=WGS84", -150, -89, 180, 89)]
    [InlineData("+proj=laea +lat_0=-17 +lon_0=179.5 +datum=WGS84", 150, -45, -150, 10)]
    [InlineData("+proj=eqc +lat_ts=30 +lon_0=10 +datum=WGS84 +units=ft", -160, -89, 180, 89)]
    [InlineData("+proj=lcc +lat_1=25 +lat_2=25 +lat_0=25 +lon_0=-95 +R=6371229", -130, 15, -60, 55)]
    [InlineData("+proj=aea +lat_1=20 +lat_2=60 +lat_0=40 +lon_0=-96 +R=6370997", -130, 15, -60, 55)]
    [InlineData("+proj=aea +lat_1=40 +lat_2=40 +lat_0=40 +lon_0=-96 +datum=WGS84", -130, 15, -60, 55)]
    [InlineData("+proj=tmerc +lon_0=9 +k=0.9996 +datum=WGS84", -35, -80, 53, 80)]
    public void CustomProjectionsAgreeWithProj(string definition, double west, double south, double east, double north)
    {
        JsonElement answer = Ask([new { crs = definition, dialects = true, area = new[] { west, south, east, north } }]).Single();

        foreach (string text in answer.GetProperty("dialects").EnumerateArray().Select(each => each.GetString()!))
        {
            CoordinateSystem crs = CoordinateSystem.Parse(text);
            Assert.InRange(Disagreement(BaseOf(crs), crs, answer.GetProperty("same")), 0, 0.01);
            Assert.Equal(crs, CoordinateSystem.Parse(crs.ToString()));
        }
    }

    private static CoordinateSystem BaseOf(CoordinateSystem crs) => new(new CrsDefinition("base", null, crs.Definition!.Datum, null));

    private static IEnumerable<JsonElement> Ask(IEnumerable<object> questions)
    {
        Oracle.Require(File.Exists(Python) && Directory.Exists("/usr/lib/python3/dist-packages/pyproj"), "python3-pyproj");
        string script = Path.Combine(TestData.Root, "tests", "Geo.Tests", "Coordinates", "proj-oracle.py");
        string answers = Oracle.Run(Python, [script], string.Join('\n', questions.Select(question => JsonSerializer.Serialize(question))));
        return answers.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonSerializer.Deserialize<JsonElement>(line));
    }

    /// <summary>The largest distance in metres from PROJ's rows of longitude, latitude, their image, and the image's way back.</summary>
    private static double Disagreement(CoordinateSystem geographic, CoordinateSystem crs, JsonElement answer)
    {
        double[][] rows = answer.Deserialize<double[][]>()!;
        double[] Column(int index) => [.. rows.Select(row => row[index])];
        (double[] x, double[] y, double[] longitude, double[] latitude) = (Column(0), Column(1), Column(2), Column(3));
        geographic.Transform(x, y, crs);
        crs.Transform(longitude, latitude, geographic);
        IEnumerable<double> distances = rows.SelectMany((row, i) => new[] { Distance(crs, x[i], y[i], row[2], row[3]), Distance(geographic, longitude[i], latitude[i], row[4], row[5]) });
        return rows.Length == 0 ? double.PositiveInfinity : distances.Max(distance => double.IsNaN(distance) ? double.PositiveInfinity : distance);
    }

    private static double Distance(CoordinateSystem crs, double x, double y, double otherX, double otherY) =>
        crs.MetresPerUnit * double.Hypot(x - otherX, y - otherY)
        ?? CoordinateSystem.MetresPerDegree * double.Hypot(Math.IEEERemainder(x - otherX, 360) * Math.Cos(double.DegreesToRadians(y)), y - otherY);
}
