using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class VariogramTests
{
    [SkippableFact]
    public void MeuseHasGstatsVariogram()
    {
        Dictionary<string, double[]> rows = TestData.Columns(TestData.Shared("reference/meuse.csv")), expected = TestData.Columns(TestData.Shared("reference/meuse-variogram.csv"));

        IReadOnlyList<VariogramClass> classes = Variogram.Compute(Simulated.Of(rows["x"], rows["y"], rows["log_zinc"]), new() { Cutoff = 1500, Width = 100 }).Classes;

        Assert.Equal(expected["np"], classes.Select(one => (double)one.Pairs));
        Simulated.Equal(expected["dist"], classes.Select(one => one.Distance).ToArray(), 1e-6);
        Simulated.Equal(expected["gamma"], classes.Select(one => one.Gamma).ToArray(), 1e-6);
    }

    [Fact]
    public void TheModelIsAveragedOverThePooledLags()
    {
        Sites places = Simulated.Uniform(200, 1);
        double[] times = [.. Enumerable.Range(0, 200).Select(i => i % 40 * 86400.0)];
        var model = new SpatialModel([new(Kernel.Exponential, 1, 1e6) { TimeRange = 864_000 }]);
        var rows = new Observations(new Sites(places.X, places.Y) { Time = times }, places.X);
        double expected = times.SelectMany((time, i) => times[..i].Select(other => 1 - Math.Exp(-Math.Abs(time - other) / 864_000))).Average();

        Assert.Equal(expected, Assert.Single(Variogram.Compute(rows, new() { Model = model, Cutoff = 200, Width = 200 }).Classes).Model!.Value, 0.003);
    }

    [Fact]
    public void ClassesOfDirectionAndLagAreThoseOfEveryPair()
    {
        Sites sites = Simulated.Tracks(6, 70, 1, withTime: true);
        double[] values = Simulated.Uniform(420, 2).X.ToArray(), x = sites.X.ToArray(), y = sites.Y.ToArray(), time = sites.Time.ToArray();
        var expected =
            from i in Enumerable.Range(0, 420)
            from j in Enumerable.Range(0, i)
            let distance = double.Hypot(x[i] - x[j], y[i] - y[j])
            let lag = Math.Abs(time[i] - time[j])
            let azimuth = (Math.Round(double.RadiansToDegrees(Math.Atan2(x[i] - x[j], y[i] - y[j])) / 45) + 8) % 4 * 45
            where distance <= 35 && lag <= 6e5
            group Math.Pow(values[i] - values[j], 2) / 2 by (Math.Ceiling(lag / 2e5), azimuth, Math.Ceiling(distance / 10)) into pairs
            orderby pairs.Key
            select ((long)pairs.Count(), (double?)pairs.Key.azimuth, Math.Round(pairs.Average(), 6));

        Variogram actual = Variogram.Compute(new Observations(sites, values), new() { Cutoff = 35, Width = 10, Directions = 4, TimeCutoff = 6e5, TimeWidth = 2e5 });

        Assert.Equal(expected, actual.Classes.Select(one => (one.Pairs, one.Azimuth, Math.Round(one.Gamma, 6))));
    }

    [Fact]
    public void ASampleOfThePairsLiesOnTheModel()
    {
        var model = new SpatialModel([new(Kernel.Exponential, 1, 2) { Azimuth = 90, Ratio = 0.3 }]) { Nugget = 0.2 };

        Variogram variogram = Variogram.Compute(
            Simulated.Observe(model, Simulated.Uniform(12_000, 3), 3), new() { Cutoff = 3, Width = 0.5, Directions = 6, Model = model }, 1e6, Execution.Default);

        Assert.InRange(variogram.Share, 0.1, 0.5);
        Assert.All(variogram.Classes, one => Assert.Equal(one.Model!.Value, one.Gamma, 0.2));
    }

    [Fact]
    public void HeightCountsInEveryDistanceAndTheVerticalIsADirection()
    {
        Sites places = Simulated.Uniform(400, 1, side: 20);
        double[] z = Simulated.Uniform(400, 2, side: 60).X.ToArray(), values = Simulated.Uniform(400, 3).X.ToArray();
        var rows = new Observations(new Sites(places.X, places.Y) { Z = z }, values);
        var pairs = (
            from i in Enumerable.Range(0, 400)
            from j in Enumerable.Range(0, i)
            let level = Textbook.Distance(places, i, places, j)
            let height = Math.Abs(z[i] - z[j])
            where double.Hypot(level, height) <= 10
            select (Dip: double.RadiansToDegrees(Math.Atan2(height, level)), Model: 1 - Math.Exp(-double.Hypot(level / 30, height / 3)))).ToList();
        var model = new SpatialModel([new(Kernel.Exponential, 1, 30) { VerticalRange = 3 }]);
        var options = new VariogramOptions { Cutoff = 10, Width = 10, Model = model };

        VariogramClass all = Assert.Single(Variogram.Compute(rows, options).Classes);
        IReadOnlyList<VariogramClass> apart = Variogram.Compute(rows, options with { Vertical = true }).Classes;

        Assert.Equal(pairs.Count, all.Pairs);
        Assert.Equal(pairs.Average(pair => pair.Model), all.Model!.Value, 0.03);
        Assert.Equal([(0, pairs.Count(pair => pair.Dip <= 22.5)), (90, pairs.Count(pair => pair.Dip >= 67.5))], apart.Select(one => ((int)one.Dip!.Value, (int)one.Pairs)));
        Assert.Equal(pairs.Where(pair => pair.Dip >= 67.5).Average(pair => pair.Model), apart[1].Model!.Value, 0.03);
        Assert.Throws<InputException>(() => Variogram.Compute(new Observations(places, values), new() { Vertical = true }));
    }

    [Fact]
    public void DirectionsOnTheSphereAreLocal()
    {
        var sites = new Sites(new[] { 179.9, -179.9, 30, 30 }, new[] { 60.0, 60, -50, -50.3 }, CoordinateSystem.Wgs84);

        Variogram variogram = Variogram.Compute(new Observations(sites, new double[] { 0, 2, 0, 4 }), new() { Cutoff = 1e5, Directions = 2, Metric = DistanceMetric.Sphere });

        Assert.Equal([(0, 8, 33), (90, 2, 11)], variogram.Classes.Select(one => (one.Azimuth!.Value, one.Gamma, Math.Round(one.Distance / 1000))));
    }
}
