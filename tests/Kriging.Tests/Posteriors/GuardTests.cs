using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>The last checks of a model, given or chosen.</summary>
public class GuardTests
{
    private static readonly SpatialModel Truth = new(Kernel.Exponential, 1, 15, 0.5);
    private static readonly Observations Rows = Simulated.Observe(Truth, Simulated.Uniform(150, 1), 1);

    [Fact]
    public void ASoundModelGetsNoNotice()
    {
        Posterior posterior = Truth.Condition(Rows);

        Assert.Empty(posterior.Notices);
        Assert.Empty(posterior.Predict(Simulated.Lattice(10, 150)).Notices);
    }

    [Fact]
    public void ASlopeInTimeThatIsCarriedFarSaysSo()
    {
        var sites = new Sites(Rows.Sites.X, Rows.Sites.Y) { Time = Rows.Sites.X };
        Posterior posterior = (Truth with { Trend = new Trend { LinearInTime = true } }).Condition(new Observations(sites, Rows.Values));
        Sites later = Simulated.Lattice(2).AtTime(1e6, TimeAxis.Calendar);

        Assert.Equal("map-leaves-data", Assert.Single(posterior.Predict(later).Notices).Code);
        Assert.Equal("map-leaves-data", Assert.Single(posterior.PredictMeans(later, [0, 4], [0.25, 0.25, 0.25, 0.25]).Notices).Code);
    }

    [Fact]
    public void AModelThatLosesToTheMedianSaysSo() =>
        Assert.Contains(new SpatialModel(Kernel.Matern52, 1, 30).Condition(Rows).Notices, notice => notice.Code == "loses-to-median");

    [Fact]
    public void ASlopeThatWouldRunAwayIsNotChosen()
    {
        // A thin slanting strip with a steep rise across it: a plane fits, and explodes in the empty corners.
        Sites square = Simulated.Uniform(120, 2);
        double[] along = square.X.ToArray(), across = Array.ConvertAll(square.Y.ToArray(), y => y / 100);
        var sites = new Sites(along, along.Zip(across, (x, offset) => x + offset).ToArray());
        var rows = new Observations(sites, across.Select((offset, i) => offset - 0.5 + (0.05 * Math.Sin(1e3 * i))).ToArray());

        SpatialModel model = SpatialModel.Fit(rows, new() { Anisotropy = (0, 1) });

        Assert.False(model.Trend.Linear);
        Assert.All(model.Condition(rows).Predict(Simulated.Lattice(8)).Mean.ToArray(), mean => Assert.InRange(mean, -1.5, 1.5));
    }
}
