using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

/// <summary>The points that are chosen for means, against far more of them, by dense algebra on simulated values.</summary>
public class QuadratureTests
{
    private const double Day = 86400, Year = 365.2425 * Day;

    [Theory]
    [InlineData(3, 30)]
    [InlineData(100, 30)]
    [InlineData(30, 2)]
    public void BlocksOfAnySizeAgainstTheRange(double range, double size)
    {
        var model = new SpatialModel(Kernel.Exponential, 1, range, 0.02);
        Func<Support, Moments> krige = Kriger(model, Simulated.Observe(model, Simulated.Uniform(300, 1), 1));
        Support Blocks(int count, Resolution resolution) => Support.Blocks(Simulated.Lattice(3), _ => (size, size), resolution.Side);

        var (chosen, inSpace, _) =
            new Quadrature(MeanAxis.Free, MeanAxis.None, Blocks, krige).Choose(new(Quadrature.FirstBlockSide, 1), 1e3);

        (double mean, double sd) = RandomJob.Errors(krige(Blocks(9, chosen)), krige(Blocks(9, new(70, 1))));
        Assert.InRange(mean, 0, 0.07);
        Assert.InRange(sd, 0, 0.08);
        Assert.False(inSpace.IsLarge);
        Assert.Equal(size < 10, chosen.Side <= 6);
    }

    [Theory]
    [InlineData(16)]
    [InlineData(48)]
    public void AYearlyCycleOverWholeYearsHasItsLevel(int years)
    {
        var model = new SpatialModel(Kernel.Exponential, 0.01, 50, 0.09) { Trend = new Trend { Harmonics = 1 } };
        Sites places = Simulated.Uniform(300, 1);
        double[] times = Simulated.Uniform(300, 2, side: years * Year).X.ToArray();
        var rows = new Observations(
            new Sites(places.X, places.Y) { Time = times }, Array.ConvertAll(times, time => 10 - (10 * double.CosPi(2 * time / Year))));
        Support Periods(int count, Resolution resolution) =>
            new Support(Simulated.Lattice(2)).Over(0, years * Year, resolution.Instants, TimeAxis.Calendar);
        var first = new Resolution(1, Quadrature.FirstInstantsOf(model, years * Year, TimeAxis.Calendar));

        Resolution chosen = new Quadrature(MeanAxis.None, MeanAxis.Free, Periods, Kriger(model, rows)).Choose(first, 4).Resolution;

        Assert.All(Kriger(model, rows)(Periods(4, chosen)).Means, mean => Assert.Equal(10, mean, 0.01));
    }

    [Fact]
    public void AJobThatCannotAffordThePointsLearnsWhatThatCosts()
    {
        var model = new SpatialModel(Kernel.Exponential, 1, 2, 0.02);
        Func<Support, Moments> krige = Kriger(model, Simulated.Observe(model, Simulated.Uniform(300, 1), 1));
        Support Blocks(int count, Resolution resolution) => Support.Blocks(Simulated.Lattice(3), _ => (30, 30), resolution.Side);

        var (chosen, inSpace, _) =
            new Quadrature(MeanAxis.Free, MeanAxis.None, Blocks, krige).Choose(new(Quadrature.FirstBlockSide, 1), 1e6);

        Assert.InRange(chosen.Points, 16, 640);
        Assert.True(inSpace is { Excess: > 1, IsGross: false });
        Assert.InRange(inSpace.Sd / RandomJob.Errors(krige(Blocks(9, chosen)), krige(Blocks(9, new(70, 1)))).Sd, 0.5, 2);
    }

    private static Func<Support, Moments> Kriger(SpatialModel model, Observations rows)
    {
        var posterior = new GaussianPosterior(new StandardizedData(model, rows), Simulated.Method(KrigingMethod.Exact), Execution.Default);
        return support => posterior.PredictSums(support.Points, support.Starts!, [support.Weights!], Execution.Default)[0];
    }
}
