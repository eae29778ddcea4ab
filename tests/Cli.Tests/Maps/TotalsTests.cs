using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>Totals, areas over a limit, changes and slopes, against closed forms and against realisations.</summary>
public sealed class TotalsTests : MapFixture
{
    private const string Box = "[[[0,0],[14,0],[14,6],[0,6],[0,0]]]";

    [Theory]
    [InlineData("--regions")]
    [InlineData("--mask")]
    public void APlaneHasItsExactTotalAndArea(string option)
    {
        // x + 10 y averages 37, and is above 40 on 84 - 14 * 3.3 of the box.
        Dictionary<string, double[]> row =
            Table(["krige", Plane(), "--crs", "none", "--kernel", "exponential", "--variance", "1e-6", .. PlaneModel[4..], option, Polygons(Box), "--cell", "0.1", "--totals", "--exceed", "40,99"]);
        Assert.Equal(84, Assert.Single(row["area"]), 1e-9);
        Assert.Equal(84 * 37, row["total"][0], 15.0);
        Assert.Equal(37.8, row["area_above_40"][0], 0.3);
        Assert.Equal((0, 0), (row["area_above_99"][0], row["area_above_99_sd"][0]));
    }

    [Theory]
    [InlineData("--regions")]
    [InlineData("--mask")]
    public void TheSdsAreThoseOfRealisations(string option)
    {
        string[] job = [Plane(), "--crs", "none", "--kernel", "exponential", "--variance", "400", "--range", "4", "--nugget", "200"];
        Dictionary<string, double[]> row = Table(["krige", .. job, option, Polygons(Box), "--totals", "--exceed", "45"]);
        double[][] draws = [.. Table(["simulate", .. job, "--extent", "0,0,14,6", "--cell", "0.33334", "--count", "1000"])
            .Where(column => column.Key.StartsWith("sim_", StringComparison.Ordinal)).Select(column => column.Value)];
        void Compare(string name, Func<double[], double> measure)
        {
            double[] sizes = [.. draws.Select(measure)];
            double mean = sizes.Average(), sd = Math.Sqrt(sizes.Average(size => (size - mean) * (size - mean)));
            Assert.Equal(mean, row[name][0], 0.2 * sd);
            Assert.Equal(sd, row[name + "_sd"][0], 0.12 * sd);
        }

        Compare("total", draw => 84 * draw.Average());
        Compare("area_above_45", draw => 84.0 * draw.Count(value => value > 45) / draw.Length);
    }

    [SkippableFact]
    public void AreasInDegreesAreThoseOfTheEllipsoid()
    {
        string[] job = ["krige", Soundings(), .. StationModel, "--totals"];
        string box = Polygons("[[[-81,39],[-78,39],[-78,41],[-81,41],[-81,39]]]");
        JsonNode equalArea = Gdal.Features(box, "-t_srs", "EPSG:6933")[0]["geometry"]!["coordinates"]![0]!;
        double Side(int axis) => (double)equalArea[2]![axis]! - (double)equalArea[0]![axis]!;
        Assert.Equal(1, Table([.. job, "--regions", box])["area"][0] / Side(0) / Side(1), 1e-6);
        Assert.Equal(1, Table([.. job, "--mask", box, "--cell", "0.25deg"])["area"][0] / Side(0) / Side(1), 1e-6);
    }

    [Fact]
    public void AChangeIsTheDifferenceAndWhatLastsCancels()
    {
        string[] job = ["krige", Soundings(), .. StationModel[..6], "--time-range", "300d", "--nugget", "0.1", "--cell", "50km"];
        (var early, var late) = (Table([.. job, "--at-time", "2020-02-01..2020-02-05"]), Table([.. job, "--at-time", "2020-02-10"]));
        Dictionary<string, double[]> change = Table([.. job, "--at-time", "2020-02-10", "--change-from", "2020-02-01..2020-02-05"]);
        AssertClose(late["mean"].Zip(early["mean"], (after, before) => after - before), change["mean"], 0.01);
        Assert.All(change["sd"].Zip(late["sd"]), sds => Assert.InRange(sds.First, 0.1, 0.8 * sds.Second));
        AssertClose(change["sd"].Select(_ => 0.0), Table([.. job, "--at-time", "2020-02-10", "--change-from", "2020-02-10"])["sd"], 1e-4);
    }

    [Fact]
    public void ASlopeIsGivenPerYear()
    {
        var random = new Random(4);
        string Row(int day) => FormattableString.Invariant(
            $"{random.NextDouble():F3},{random.NextDouble():F3},{new DateTime(2015, 1, 1).AddDays(day):s},{400 + 2.4 * day / 365.2425 + random.NextDouble():F3}\n");
        string data = Folder.Write("co2.csv", "x,y,time,co2\n" + string.Concat(Enumerable.Range(0, 80).Select(row => Row(20 * row))));
        JsonNode slope = Tool.Json("krige", data, "--trend", "time", "--unit", "ppm", "--cell", "0.5")["slopes"]![0]!;
        Assert.Equal("ppm per year", (string?)slope["unit"]);
        Assert.InRange((double)slope["sd"]!, 0.015, 0.1);
        Assert.Equal(2.4, (double)slope["value"]!, 3 * (double)slope["sd"]!);
    }

    [Fact]
    public void TheReportOpensWithFindingsAndNamesTheStations()
    {
        string[] lines = File.ReadAllLines(Soundings());
        string data = Folder.Write("wells.csv", string.Concat(lines.Select((line, row) => $"{(row == 0 ? "Well Name" : $"W{row}<b>")},{line}\n")));
        string region = Polygons("[[[-81,39],[-78,39],[-78,41],[-81,41],[-81,39]]]");
        Tool.Succeed(["krige", data, .. StationModel, "--regions", region, "--every", "20d", "--totals", "--exceed", "401", "--report", Folder["r.html"], "--out", Folder["r.png"]]);
        string page = File.ReadAllText(Folder["r.html"]);
        string[] order = ["Findings", "the mean of co2 is", "The total is", "The area over 401 is", "plain average", "suspect", "class=\"band\"", "W17", "Variogram"];
        int[] places = Array.ConvertAll(order, text => page.IndexOf(text, StringComparison.Ordinal));
        Assert.DoesNotContain(-1, places);
        Assert.Equal(places.Order(), places);
        Assert.DoesNotContain("<b>", page);
    }

    [Theory]
    [InlineData("--totals --at plane.csv", "cannot be used together")]
    [InlineData("--change-from 2020-01-01", "needs observations with times")]
    [InlineData("--totals --circular 360", "directions")]
    public void WhatCannotBeSummedIsRefused(string options, string cause) =>
        Assert.Contains(cause, Tool.Refuse(["krige", Plane(), .. PlaneModel[..^2], .. options.Split(' ')]));
}
