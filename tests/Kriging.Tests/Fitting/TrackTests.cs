using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging.Tests;

/// <summary>Simulated satellite tracks with the faults of real ones.</summary>
public class TrackTests
{
    private static readonly SpatialModel Field = new([new(Kernel.Exponential, 1, 15) { TimeRange = 2e7 }]) { Nugget = 0.1 };
    private static readonly Sites Tracks = Simulated.Tracks(12, 120, 1, withTime: true);

    [Fact]
    public void OffsetsOfOverpassesAreFoundAndKeptOutOfTheMap()
    {
        double[] offsets = [.. Normal.Samples(new Random(2), 0, 1.5).Take(12)];
        Observations rows = Spoil((row, value) => value + offsets[row / 120]);

        SpatialModel model = SpatialModel.Fit(rows, new() { Averaging = 0 });

        Assert.InRange(model.OverpassVariance, 1, 5);
        Assert.InRange(model.Variance, 0.2, 2.5);
    }

    [Fact]
    public void LoneBadSoundingsAreDownWeightedAndListed()
    {
        int[] bad = [100, 555, 1234];
        Observations clean = Spoil((_, value) => value), rows = Spoil((row, value) => bad.Contains(row) ? value - 30 : value);
        Prediction expected = Field.Condition(clean).Predict(Tracks.Subset(bad));

        Posterior posterior = (Field with { OutlierLimit = 4 }).Condition(rows);

        Assert.Equal(bad, posterior.DownWeighted);
        Simulated.Equal(expected.Mean, posterior.Predict(Tracks.Subset(bad)).Mean, 0.25);
    }

    [Fact]
    public void SpoiltStretchesLeadToAveragingThatRecoversTheField()
    {
        // Cloud removes most of a patch's soundings, and biases and scatters the rest.
        var random = new Random(3);
        static bool Cloudy(int row) => row / 24 * 7 % 20 < 5;
        int[] kept = [.. Enumerable.Range(0, Tracks.Count).Where(row => !Cloudy(row) || row % 4 == 0)];
        Observations clean = Spoil((_, value) => value);
        Observations rows = Spoil((row, value) => Cloudy(row) ? value - Normal.Sample(random, 10, 3) : value).Subset(kept);
        double Error(SpatialModel model) => Math.Sqrt(
            model.Condition(rows)
                .Predict(Tracks).Mean.ToArray()
                .Zip(clean.Values.ToArray(), (mean, value) => (mean - value) * (mean - value))
                .Average());

        SpatialModel model = SpatialModel.Fit(rows);

        Assert.NotNull(model.Averaging);
        Assert.InRange(Error(model), 0, Error(Field) / 2);
        Assert.InRange(
            HoldOut.CrossValidate(rows, Folds.Days(rows, 4), training => model.Condition(training)).Scores.Coverage(0.9),
            0.85,
            0.95);
        Assert.InRange(HoldOut.LeaveOneOut(model, rows).Scores.Coverage(0.9), 0.86, 0.95);
    }

    [Theory]
    [InlineData(25, 0.2)]
    [InlineData(4, 0.2)]
    [InlineData(2, 0.02)]
    public void CleanTracksKeepTheirDetail(double range, double nugget)
    {
        var truth = new SpatialModel(Kernel.Matern32, 1, range, nugget);
        Sites sites = Simulated.Tracks(8, 200, 5, withTime: true);
        (double[] field, Observations rows) = (truth.Simulate(sites, 1, 5)[0], Simulated.Observe(truth, sites, 5));
        double Error(SpatialModel model) => Simulated.Rmse(model.Condition(rows).Predict(sites), field);

        SpatialModel model = SpatialModel.Fit(rows);

        Assert.InRange(Error(model) / Error(truth), 0, 1.2);
    }

    [Fact]
    public void OneOverpassGetsNoTimeAndNoSlopeInIt()
    {
        Sites sites = Simulated.Tracks(1, 900, 6, withTime: true);
        var random = new Random(6);
        var rows = new Observations(sites, Array.ConvertAll(sites.Y.ToArray(), y => Normal.Sample(random, 400 + (y / 20), 0.7)));

        SpatialModel model = SpatialModel.Fit(rows);
        Posterior posterior = model.Condition(rows);

        Assert.False(model.NeedsTime);
        Assert.InRange(
            Simulated.Rmse(posterior.Predict(new Sites(sites.X, sites.Y)), Array.ConvertAll(sites.Y.ToArray(), y => 400 + (y / 20))),
            0,
            0.25);
        Assert.All(
            posterior.Predict(Simulated.Lattice(5).AtTime(3e6, TimeAxis.Calendar)).Mean.ToArray(),
            mean => Assert.InRange(mean, 399, 406));
    }

    [Fact]
    public void TheDriftOfAPassIsNoiseThatItsRowsShare()
    {
        Sites sites = Simulated.Tracks(3, 30, 7, withTime: true), targets = Simulated.Lattice(4);
        var model = new SpatialModel(Kernel.Exponential, 1, 30, 0.1) { Drift = new(0.5, 8), OverpassVariance = 0.2 };
        Observations rows = Simulated.Observe(model, sites, 7);
        double Lag(int i, int j) => Math.Sqrt(3) * Math.Abs(sites.Time.Span[i] - sites.Time.Span[j]) / 8;

        var expected = Textbook.Krige(
            rows,
            targets,
            (a, i, b, j) => Math.Exp(-Textbook.Distance(a, i, b, j) / 30),
            (i, j) => (i == j ? 0.1 : 0) + (i / 30 == j / 30 ? 0.2 + (0.5 * (1 + Lag(i, j)) * Math.Exp(-Lag(i, j))) : 0),
            (_, _) => [1]);

        Textbook.Matches(expected, model.Condition(rows).Predict(targets), 1e-7);
    }

    [Fact]
    public void StationsThatReportTogetherAreNotTracks()
    {
        Sites stations = Simulated.Uniform(40, 4).Subset([.. Enumerable.Range(0, 400).Select(i => i % 40)]);
        var sites = new Sites(stations.X, stations.Y)
        {
            Time = Enumerable.Range(0, 400).Select(i => (i / 40 * 86400.0) + (i % 40)).ToArray(),
        };

        var design = new SamplingDesign(sites, Execution.Default);

        Assert.Null(design.Passes);
        Assert.True(design.SeesPlacesAgain);
    }

    private static Observations Spoil(Func<int, double, double> change) =>
        new(Tracks, Simulated.Observe(Field, Tracks, 1).Values.ToArray().Select((value, row) => change(row, value)).ToArray());
}
