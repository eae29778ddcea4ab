using Geostat.Factorization;
using Geostat.Geo;
using static Geostat.Kriging.Tests.CriterionTests;

namespace Geostat.Kriging.Tests;

/// <summary>Plans for periods, against exact kriging of the period's means with every reading as a row.</summary>
public class PeriodTests(Xunit.Abstractions.ITestOutputHelper output)
{
    private const double Day = 86400;
    private const int Days = 18;

    private static readonly SpatialModel Model = new(
    [
        new CovarianceStructure(Kernel.Matern32, 1, 25) { TimeRange = 200 * Day },
        new CovarianceStructure(Kernel.Exponential, 3, 120) { TimeRange = 1.5 * Day },
    ])
    {
        Nugget = 1,
        Trend = new Trend { LinearInTime = true },
    };

    private static readonly TimeAxis Months = TimeAxis.Numbers(secondsPerUnit: 30.4);
    private static readonly Sites Places = Simulated.Uniform(9, 1), Cells = Simulated.Lattice(6);

    [Theory]
    [InlineData("daily", 0.02)]
    [InlineData("some every third day", 0.02)]
    [InlineData("in the future", 0.03)]
    [InlineData("one survey", 0.1)]
    [InlineData("local sd", 0.02)]
    [InlineData("seasons", 0.02)]
    public void TheStatedSdsAreThoseOfKrigingEveryReading(string design, double tolerance)
    {
        int first = design == "in the future" ? Days : 0;
        List<(double X, double Y, double Day)> rows =
        [
            .. from station in Enumerable.Range(0, Places.Count)
               from day in Enumerable.Range(0, Days)
               where design switch { "some every third day" => station < 3 || day % 3 == 0, "one survey" => day == 9, _ => true }
               select (Places.X.Span[station], Places.Y.Span[station], day + 0.5),
        ];
        SpatialModel model = design switch
        {
            "one survey" => Model with { Trend = Trend.Constant },
            "local sd" => Model with { LocalSd = new(Cells, [.. Cells.X.ToArray().Select(x => (x - 50) / 60)]) },

            // On this axis the period is a year and a half.
            "seasons" => Model with { Structures = [Model.Structures[0], new(Kernel.Matern32, 3, 30) { SeasonRange = 1.2 }], TimeAxis = Months },
            _ => Model,
        };
        var options = new PlacementOptions { Count = 3, Period = new(first * Day, (first + Days) * Day, Days) };
        SensorPlan plan = SensorPlacement.Add(Condition(model, rows), Cells, options);

        void Read(Sites sites) => rows.AddRange(
            from site in Enumerable.Range(0, sites.Count) from day in Enumerable.Range(first, Days) select (sites.X.Span[site], sites.Y.Span[site], day + 0.5));
        double Sd() => Math.Sqrt(new Support(Cells).Over(first * Day, (first + Days) * Day, 3 * Days, model.TimeAxis)
            .Predict(Condition(model, rows), Execution.Default).Sd.ToArray().Average(sd => sd * sd));
        Read(first > 0 ? Places : Places.Subset([]));
        double before = plan.InitialSd / Sd();
        Read(Cells.Subset(Indices(plan)));
        double after = plan.FinalSd / Sd();
        output.WriteLine($"{design}: the stated sd is {before:F3} of the true one before, and {after:F3} after");
        Assert.Equal(1, before, tolerance);
        Assert.Equal(1, after, tolerance);
    }

    [Fact]
    public void OnlyStationsThatStillReportAreRemoved()
    {
        // Stations 0 and 1 closed early. Station 2 is read seldom, and station 3 missed its last reading.
        List<(double X, double Y, double Day)> rows =
        [
            .. from station in Enumerable.Range(0, Places.Count)
               from day in Enumerable.Range(0, 30)
               where station switch { 0 or 1 => day < 10, 2 => day % 11 == 0, 3 => day < 29, _ => true }
               select (Places.X.Span[station], Places.Y.Span[station], (double)day),
        ];
        foreach (ReadingPeriod? period in (ReadingPeriod?[])[null, new(30 * Day, 60 * Day, 30)])
        {
            SensorPlan plan = SensorPlacement.Remove(Condition(Model, rows), new() { Count = 6, Targets = Cells, Period = period });
            Assert.Equal([0, 10], plan.ClosedStations);
            Assert.All(plan.Choices, choice => Assert.True(choice.Index >= 20 && choice.Gain < 0));
            Assert.Equal(plan.FinalSd, Math.Sqrt(plan.PredictSd(Cells.AtTime(19 * Day, TimeAxis.Calendar), 6).Average(sd => sd * sd)), 1e-5);
        }

        string refusal = Assert.Throws<InputException>(() => SensorPlacement.Remove(Condition(Model, rows), new() { Count = 7 })).Message;
        Assert.Contains("beside 2 closed, and one must stay, so at most 6", refusal, StringComparison.Ordinal);
    }

    [Fact]
    public void ASurveyThatTookWeeksHasNoClosedStation() =>
        Assert.Empty(new Stations(new Sites(Places.X, Places.Y) { Time = Enumerable.Range(0, 9).Select(week => 7 * Day * week).ToArray() }).Closed);

    private static Posterior Condition(SpatialModel model, List<(double X, double Y, double Day)> rows)
    {
        var sites = new Sites(rows.Select(row => row.X).ToArray(), rows.Select(row => row.Y).ToArray()) { Time = rows.Select(row => row.Day * Day).ToArray(), TimeAxis = model.TimeAxis };
        return model.Condition(new Observations(sites, Simulated.Uniform(rows.Count, 3, side: 3).X), Simulated.Method(KrigingMethod.Exact));
    }
}
