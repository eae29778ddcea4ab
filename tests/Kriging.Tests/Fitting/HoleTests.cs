using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging.Tests;

public class HoleTests
{
    /// <summary>The first truth has a structure that only a hole's own samples can see. The second has thin layers instead.</summary>
    [Theory]
    [InlineData(1.0, 25)]
    [InlineData(1e-9, 4)]
    public void UnseenHolesArePredictedNearlyAsWellAsByTheTrueModel(double shortVariance, double verticalRange)
    {
        var truth = new SpatialModel([
            new(Kernel.Exponential, shortVariance, 4) { VerticalRange = 4 },
            new(Kernel.Exponential, 1, 150) { VerticalRange = verticalRange }])
        {
            Nugget = 0.05,
        };
        Observations all = Simulated.Observe(truth, Drill(90, 2), 2);
        Observations rows = all.Subset([.. Enumerable.Range(0, 60 * 30)]), test = all.Subset([.. Enumerable.Range(60 * 30, 30 * 30)]);

        SpatialModel fitted = SpatialModel.Fit(rows);

        (Scores found, Scores best) = (HoldOut.Test(fitted.Condition(rows), test).Scores, HoldOut.Test(truth.Condition(rows), test).Scores);
        Assert.Contains(fitted.Report!.Choices, choice => choice.Contains("held-out stations", StringComparison.Ordinal));
        Assert.InRange(found.Rmse / best.Rmse, 0.97, 1.05);
        Assert.InRange(found.Coverage(0.9), 0.85, 0.95);
        Assert.InRange(fitted.Structures.MaxBy(one => one.Range)!.VerticalRange!.Value / verticalRange, 0.6, 1.6);
    }

    /// <summary>Vertical holes of 30 samples, 2 apart, in a square of side 500.</summary>
    private static Sites Drill(int holes, int seed)
    {
        int[] rows = Arrays.Indices(holes * 30);
        return Simulated.Uniform(holes, seed, 500).Subset(Array.ConvertAll(rows, row => row / 30))
            .WithHeights(Array.ConvertAll(rows, row => 1 + (2.0 * (row % 30))));
    }
}
