namespace Geostat.Cli.Tests;

public sealed class SimulateTests : MapFixture
{
    private const int Count = 2000;

    [Theory]
    [InlineData]
    [InlineData("--block", "60km")]
    [InlineData("--at-time", "2020-02-01..2020-02-15")]
    public void RealisationsHaveTheKrigedMeanAndSd(params string[] support)
    {
        string[] options = [Soundings(), .. StationModel, "--at", Folder.Write("at.csv", "lon,lat\n-80,40\n-77,42\n"), .. support];
        Dictionary<string, double[]> kriged = Table(["krige", .. options]);
        Dictionary<string, double[]> drawn = Table(["simulate", .. options, "--count", $"{Count}"]);
        for (int row = 0; row < 2; row++)
        {
            double[] scores = [.. Draws(drawn, row).Select(value => (value - kriged["mean"][row]) / kriged["sd"][row])];
            Assert.Equal(0, scores.Average(), 4 / Math.Sqrt(Count));
            Assert.Equal(1, scores.Average(score => score * score), 4 * Math.Sqrt(2.0 / Count));
        }
    }

    [Fact]
    public void AMaskInDegreesIsProjectedEvenWithNoObservations()
    {
        string mask = TestData.Sample("virginia.geojson");

        System.Text.Json.Nodes.JsonNode summary = Tool.Json(
            "simulate", "--count", "1", "--kernel", "exponential", "--variance", "1", "--range", "100km", "--mask", mask, "--cell", "50km", "--out", Folder["field.tif"]);

        Assert.Equal(50_000, (double)summary["grid"]!["cell"]![0]!);
        Assert.Equal(100_000, (double)summary["model"]!["structures"]![0]!["range"]!);
    }

    [Fact]
    public void AnUnconditionalSeriesHasTheModelsCovarianceInSpaceAndTime()
    {
        Dictionary<string, double[]> drawn = Table(
            "simulate", "--count", $"{Count}", "--kernel", "exponential", "--variance", "1", "--range", "2", "--time-range", "4d", "--mean", "10",
            "--extent", "0,0,2,1", "--cell", "1", "--at-time", "2020-01-01,2020-01-05");
        double Covariance(int first, int second) => Draws(drawn, first).Zip(Draws(drawn, second), (a, b) => (a - 10) * (b - 10)).Average();
        AssertClose([1, Math.Exp(-0.5), Math.Exp(-1)], [Covariance(0, 0), Covariance(0, 1), Covariance(0, 2)], 0.1);
    }

    [Fact]
    public void TheSeedPicksTheRealisations()
    {
        Dictionary<string, double[]> Draw(string seed) => Table(["simulate", Plane(), "--value", "z", .. PlaneModel, "--cell", "2", "--count", "2", "--seed", seed]);
        Assert.Equal(["x", "y", "sim_1", "sim_2"], Draw("1").Keys);
        Assert.Equal(Draw("1")["sim_2"], Draw("1")["sim_2"]);
        Assert.NotEqual(Draw("1")["sim_2"], Draw("2")["sim_2"]);
    }

    [Theory]
    [InlineData("say where", "--kernel", "exponential", "--variance", "1", "--range", "2")]
    [InlineData("--kernel", "--extent", "0,0,2,1", "--cell", "1")]
    [InlineData("--count", "--count", "0")]
    [InlineData("memory", "--kernel", "exponential", "--variance", "1", "--range", "2", "--extent", "0,0,500,500", "--cell", "1", "--count", "1000000")]
    public void ImpossibleRequestsAreRefused(string expected, params string[] options) => Assert.Contains(expected, Tool.Refuse(["simulate", .. options]));

    private static IEnumerable<double> Draws(Dictionary<string, double[]> table, int row) => Enumerable.Range(1, Count).Select(number => table[$"sim_{number}"][row]);
}
