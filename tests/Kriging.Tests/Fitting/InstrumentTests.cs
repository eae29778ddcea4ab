using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging.Tests;

/// <summary>A few good monitors among many sensors that read 1.5 high and are noisier.</summary>
public class InstrumentTests
{
    private static readonly SpatialModel Field = new(Kernel.Exponential, 1, 20);

    private static readonly SpatialModel Given = SpatialModel.FromJson("""
        {"format": "geostat-model", "version": 2, "structures": [{"kernel": "exponential", "variance": 1, "range": 20}], "nugget": 0.01,
         "instruments": {"reference": "monitor", "others": [{"name": "sensor", "nugget": 0.25}]}}
        """);

    private static readonly ModelSpec Plain = new()
    {
        Structures = [new() { Kernel = Kernel.Exponential }],
        Anisotropy = (0, 1),
        Trend = Trend.Constant,
        Reference = "monitor",
    };

    [Theory]
    [InlineData(KrigingMethod.Exact, 1e-6)]
    [InlineData(KrigingMethod.Sparse, 0.03)]
    public void TheMapIsTextbookKrigingWithABiasColumn(KrigingMethod method, double tolerance)
    {
        // Five sensors stand beside monitors.
        Observations rows = Observe(Simulated.Uniform(115, 1).Subset([.. Arrays.Indices(115), 0, 1, 2, 3, 4]), monitors: 20);
        Sites targets = Simulated.Lattice(6);

        Prediction actual = Given.Condition(rows, Simulated.Method(method)).Predict(targets);

        Textbook.Matches(
            Textbook.Krige(
                rows,
                targets,
                (a, i, b, j) => Math.Exp(-Textbook.Distance(a, i, b, j) / 20),
                (i, j) => i == j ? Noise(i < 20) : 0,
                (sites, row) => [1, sites == rows.Sites && row >= 20 ? 1 : 0]),
            actual,
            tolerance);
    }

    [Fact]
    public void AHeldOutRowIsPredictedWithItsOwnBiasAndNoise()
    {
        Observations rows = Observe(Simulated.Uniform(100, 1), monitors: 20);
        Posterior without = Given.Condition(rows.Subset(Arrays.Indices(99)));

        Prediction tested = HoldOut.Test(without, rows.Subset([99])).Predicted, leftOut = HoldOut.LeaveOneOut(Given, rows).Predicted;

        Prediction field = without.Predict(rows.Sites.Subset([99]));
        Assert.Equal(1.5, tested.Mean.Span[0] - field.Mean.Span[0], 0.4);
        Assert.Equal(0.25, Math.Pow(tested.Sd.Span[0], 2) - Math.Pow(field.Sd.Span[0], 2), 0.05);
        Assert.Equal(tested.Mean.Span[0], leftOut.Mean.Span[99], 1e-6);
        Assert.Equal(tested.Sd.Span[0], leftOut.Sd.Span[99], 1e-6);
    }

    [Theory]
    [InlineData(200)]
    [InlineData(900)]
    public void TheBiasAndTheNoiseAreFoundWithinTheirErrors(int count)
    {
        SpatialModel model = SpatialModel.Fit(Observe(Simulated.Uniform(count, 2), monitors: 60), Plain);

        Estimate Named(string name) => model.Report!.Estimates.Single(one => one.Name == name);
        (Estimate bias, Estimate nugget) = (Named("bias of sensor"), Named("nugget of sensor"));
        Assert.Equal(1.5, bias.Value, 3 * bias.StandardError);
        Assert.Equal(0.25, nugget.Value, 3 * nugget.StandardError);
        Assert.InRange(bias.StandardError, 0.02, 0.15);
        Assert.Empty(model.Report!.Notices);
        Assert.Equal(model.ToJson(), SpatialModel.FromJson(model.ToJson()).ToJson());
    }

    [Fact]
    public void ASourceInAnAreaOfItsOwnIsNamed()
    {
        Sites sites = Simulated.Uniform(120, 3, side: 30);
        sites = new Sites(sites.X.ToArray().Select((x, row) => row < 60 ? x : x + 300).ToArray(), sites.Y);

        SpatialModel model = SpatialModel.Fit(Observe(sites, monitors: 60), Plain);

        Assert.Contains("'sensor'", Assert.Single(model.Report!.Notices, notice => notice.Code == "bias-confounded").Message);
    }

    [Fact]
    public void ASampleForTheFitKeepsARareSource()
    {
        Observations rows = Observe(Simulated.Uniform(5000, 4), monitors: 12);

        Observations sample = FitRows.Sample(rows, 400, Given, Execution.Default).Rows;

        Assert.Equal(12, sample.Sources.Count(source => source == "monitor"));
        Assert.InRange(sample.Count, 100, 500);
    }

    [Fact]
    public void RowsThatLeaveTheLevelOpenAreRefused()
    {
        Observations rows = Observe(Simulated.Uniform(30, 1), monitors: 5);
        static string Refusal(Action work) => Assert.Throws<InputException>(work).Message;

        Assert.Contains("reference 'monitor'", Refusal(() => Given.Condition(rows.Subset(Arrays.Indices(25, 5)))));
        Assert.Contains("'monitor', 'sensor'", Refusal(() => Given.Condition(new Observations(rows.Sites, rows.Values))));
        Assert.Contains("no instruments", Refusal(() => Field.Condition(rows)));
        Assert.Contains("'truth' is none of the sources", Refusal(() => SpatialModel.Fit(rows, Plain with { Reference = "truth" })));
    }

    private static double Noise(bool isMonitor) => isMonitor ? 0.01 : 0.25;

    private static Observations Observe(Sites sites, int monitors)
    {
        var random = new Random(1);
        double[] values = [.. Field.Simulate(sites, 1, 1)[0].Select(
            (value, row) => value + Normal.Sample(random, row < monitors ? 0 : 1.5, Math.Sqrt(Noise(row < monitors))))];
        return new Observations(sites, values) { Sources = [.. values.Select((_, row) => row < monitors ? "monitor" : "sensor")] };
    }
}
