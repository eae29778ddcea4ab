using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging.Tests;

/// <summary>Fits to simulated data.</summary>
public class FitTests
{
    private static readonly ModelSpec Plain = new()
    {
        Structures = [new() { Kernel = Kernel.Exponential }],
        Anisotropy = (0, 1),
        Trend = Trend.Constant,
    };

    [Fact]
    public void KnownParametersComeBackWithinTheirStandardErrors()
    {
        var truth = new SpatialModel([new(Kernel.Matern(1.2), 2, 8) { Azimuth = 140, Ratio = 0.4 }]) { Nugget = 0.05 };
        Dictionary<string, double> expected = new()
        {
            ["variance"] = 2,
            ["range"] = 8,
            ["smoothness"] = 1.2,
            ["ratio"] = 0.4,
            ["azimuth"] = 140,
            ["nugget"] = 0.05,
            ["slope x"] = 0,
            ["slope y"] = 0,
        };
        var spec = new ModelSpec
        {
            Structures = [new() { FitSmoothness = true }],
            FitAnisotropy = true,
            Trend = new Trend { Linear = true },
        };

        double[] scores = [.. Enumerable.Range(1, 5).SelectMany(seed =>
        {
            FitReport report = SpatialModel.Fit(Simulated.Observe(truth, Simulated.Uniform(2100, seed), seed), spec).Report!;
            Assert.True(report.Converged);
            Assert.Equal(expected.Keys, report.Estimates.Select(estimate => estimate.Name));
            return report.Estimates.Select(estimate => (estimate.Value - expected[estimate.Name]) / estimate.StandardError);
        })];

        Assert.All(scores, score => Assert.InRange(score, -3.5, 3.5));
        Assert.InRange(Math.Sqrt(scores.Average(score => score * score)), 0.6, 1.4);
    }

    [Fact]
    public void WhatIsGivenIsFixed()
    {
        Observations rows = Simulated.Observe(new SpatialModel(Kernel.Exponential, 1, 15, 0.1), Simulated.Uniform(150, 1), 1);

        SpatialModel partly =
            SpatialModel.Fit(rows, Plain with { Structures = [new() { Kernel = Kernel.Matern32, Range = 7 }], Nugget = 0.25 });
        SpatialModel wholly =
            SpatialModel.Fit(rows, new() { Structures = [new() { Kernel = Kernel.Matern32, Range = 7, Variance = 3 }], Nugget = 0.25 });

        Assert.Equal(new SpatialModel(Kernel.Matern32, partly.Variance, 7, 0.25), partly);
        Assert.Equal("variance", Assert.Single(partly.Report!.Estimates).Name);
        Assert.Equal(new SpatialModel(Kernel.Matern32, 3, 7, 0.25), wholly);
        Assert.Null(wholly.Report);
    }

    [Theory]
    [InlineData(1e-6, 1e6)]
    [InlineData(1e6, 1e-6)]
    public void ScaledDataGiveTheScaledFit(double length, double value)
    {
        Observations rows = Simulated.Observe(new SpatialModel(Kernel.Exponential, 1, 15, 0.1), Simulated.Uniform(150, 2), 2);
        static double[] Times(ReadOnlyMemory<double> values, double factor) => Array.ConvertAll(values.ToArray(), v => v * factor);

        SpatialModel expected = SpatialModel.Fit(rows);
        SpatialModel actual =
            SpatialModel.Fit(Simulated.Of(Times(rows.Sites.X, length), Times(rows.Sites.Y, length), Times(rows.Values, value)));

        Assert.Equal(expected.Structures[0].Kernel, actual.Structures[0].Kernel);
        Assert.Equal(1, actual.Structures[0].Range / (length * expected.Structures[0].Range), 1e-6);
        Assert.Equal(1, actual.Variance / (value * value * expected.Variance), 1e-6);
        Assert.Equal(1, actual.Nugget / (value * value * expected.Nugget), 1e-6);
    }

    [Theory]
    [InlineData(350)]
    [InlineData(4000)]
    public void TheChoiceFindsAnisotropyAndSmoothness(int count)
    {
        var truth = new SpatialModel([new(Kernel.Matern52, 1, 20) { Azimuth = 30, Ratio = 0.3 }]) { Nugget = 0.002 };

        SpatialModel model = SpatialModel.Fit(Simulated.Observe(truth, Simulated.Uniform(count, 3), 3));

        CovarianceStructure structure = Assert.Single(model.Structures);
        Assert.InRange(structure.Kernel.Smoothness, 1.5, 3.5);
        Assert.Equal(30, structure.Azimuth, 6.0);
        Assert.Equal(0.3, structure.Ratio, 0.07);
        Assert.Contains(model.Report!.Choices, choice => choice.Contains("anisotropy", StringComparison.Ordinal));
    }

    [Fact]
    public void ThePlainModelStaysPlain()
    {
        SpatialModel model =
            SpatialModel.Fit(Simulated.Observe(new SpatialModel(Kernel.Exponential, 1, 8, 0.1), Simulated.Uniform(900, 4), 4));

        Assert.Equal(new SpatialModel(Kernel.Exponential, model.Variance, model.Structures[0].Range, model.Nugget), model);
        Assert.Empty(model.Report!.Warnings);
    }

    [Fact]
    public void TheChoiceFindsTwoStructures()
    {
        var truth = new SpatialModel([new(Kernel.Matern32, 1, 1.5), new(Kernel.Exponential, 3, 40)]) { Nugget = 0.01 };

        SpatialModel model = SpatialModel.Fit(Simulated.Observe(truth, Simulated.Tracks(8, 220, 5), 5));

        Assert.Equal(2, model.Structures.Count);
        Assert.True(model.Structures.Max(one => one.Range) > 5 * model.Structures.Min(one => one.Range));
    }

    [Fact]
    public void TheChoiceFindsASlopeAndASeason()
    {
        Sites plane = Simulated.Uniform(350, 6);
        var sites = new Sites(plane.X, plane.Y) { Time = Array.ConvertAll(Simulated.Uniform(350, 7).X.ToArray(), share => share * 1e6) };
        double[] field = Simulated.Observe(new SpatialModel(Kernel.Exponential, 0.5, 8, 0.1), sites, 6).Values.ToArray();

        SpatialModel model = SpatialModel.Fit(new Observations(
            sites,
            field.Select((value, i) =>
                value + (0.2 * sites.X.Span[i]) + (3 * double.SinPi(sites.Time.Span[i] / (182.62 * 86400)))).ToArray()));

        Assert.Equal(new Trend { Linear = true, Harmonics = 1 }, model.Trend);
        Assert.Equal(0.2, model.Report!.Estimates.Single(estimate => estimate.Name == "slope x").Value, 0.02);
    }

    [Theory]
    [InlineData(200)]
    [InlineData(3000)]
    public void WhiteNoiseGivesAFlatMapAndAWarning(int count)
    {
        var rows = new Observations(Simulated.Uniform(count, 8), Normal.Samples(new Random(8), 5, 2).Take(count).ToArray());

        SpatialModel model = SpatialModel.Fit(rows);

        Assert.Equal("no-structure", Assert.Single(model.Report!.Notices).Code);
        Assert.Equal(4, model.Nugget, 0.8);
        Assert.All(
            model.Condition(rows).Predict(Simulated.Lattice(10)).Mean.ToArray(),
            mean => Assert.Equal(rows.Values.ToArray().Average(), mean, 0.04));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(400.1)]
    public void ConstantValuesGiveAConstantMapAndAWarning(double value)
    {
        var rows = new Observations(Simulated.Uniform(50, 9), Arrays.Filled(50, value));

        SpatialModel model = SpatialModel.Fit(rows);

        Assert.Contains("constant", Assert.Single(model.Report!.Warnings));
        Simulated.Equal(Arrays.Filled(9, value), model.Condition(rows).Predict(Simulated.Lattice(3)).Mean, 1e-9);
    }

    [Fact]
    public void OneRowOrOneSiteIsRefused()
    {
        Assert.Contains("one row", Assert.Throws<InputException>(() => SpatialModel.Fit(Simulated.Of([1], [1], [1]))).Message);
        Assert.Contains(
            "one site",
            Assert.Throws<InputException>(() => SpatialModel.Fit(Simulated.Of([1, 1, 1, 1], [2, 2, 2, 2], [1, 2, 3, 4]))).Message);
    }

    [Fact]
    public void ARangeThatEndsOnItsBoundIsReported()
    {
        Sites sites = Simulated.Uniform(300, 10);

        SpatialModel model = SpatialModel.Fit(new Observations(sites, sites.X), Plain);

        Assert.Contains(model.Report!.Warnings, warning => warning.Contains("upper bound", StringComparison.Ordinal));
    }

    [Fact]
    public void AFileReadTwiceGivesTheSameFit()
    {
        Observations rows = Simulated.Observe(new SpatialModel(Kernel.Exponential, 1, 15, 0.3), Simulated.Uniform(120, 11), 11);

        Assert.Equal(SpatialModel.Fit(rows, Plain), SpatialModel.Fit(rows.Subset([.. Arrays.Indices(120), .. Arrays.Indices(120)]), Plain));
    }

    [Fact]
    public void TheBoxCoxPowerOfLognormalDataIsZero()
    {
        Observations logs = Simulated.Observe(new SpatialModel(Kernel.Exponential, 1, 10, 0.1), Simulated.Uniform(200, 12), 12);

        var exponentials = new Observations(logs.Sites, Array.ConvertAll(logs.Values.ToArray(), Math.Exp));
        Assert.Equal(0, SpatialModel.Fit(exponentials, Plain with { FitBoxCox = true }).BoxCox);
    }

    [Fact]
    public void ASampleOfManyRowsKeepsClosePairsAndTheWholeExtent()
    {
        var rows = new Observations(Simulated.Lattice(200), new double[40_000]);

        Sites sample = FitRows.Sample(rows, 4000, new SpatialModel(Kernel.Exponential, 1, 1), Execution.Default).Rows.Sites;

        Assert.InRange(sample.Count, 3200, 4400);
        Assert.InRange(DataScales.Span(sample.X.Span) * DataScales.Span(sample.Y.Span), 9800, 10_000);
        HashSet<(double, double)> kept = [.. sample.X.ToArray().Zip(sample.Y.ToArray())];
        Assert.InRange(kept.Count(site => kept.Contains((site.Item1 + 0.5, site.Item2))), sample.Count / 3, sample.Count);
    }
}
