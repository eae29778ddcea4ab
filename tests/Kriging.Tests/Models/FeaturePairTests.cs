using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics.Distributions;
using Xunit.Abstractions;

namespace Geostat.Kriging.Tests;

/// <summary>Random sets of a model's features, with random targets, beside dense algebra that the test writes out itself.</summary>
public class FeaturePairTests(ITestOutputHelper output)
{
    private const double Day = 86400, Year = 365.2425 * Day;

    private enum Part { Nested, Anisotropy, Time, Season, Errors, Slope, Covariate, Source, Secondary, Offset, Drift, LocalSd, Logarithm }

    private enum Target { Points, Readings, Means }

    [Fact]
    public void EveryPairIsTheDensePosterior()
    {
        Part[][] pairs = [.. from a in Enum.GetValues<Part>() from b in Enum.GetValues<Part>() where a < b select new[] { a, b }];

        Assert.All(pairs.Index(), pair =>
        {
            (double mean, double sd) = Errors(pair.Item, 60, KrigingMethod.Exact, new Random(pair.Index));
            Assert.True(mean < 1e-4 && sd < 1e-4, $"{string.Join(" with ", pair.Item)}: {mean:G2}, {sd:G2}");
        });
    }

    /// <summary><c>GEOSTAT_FEATURE_JOBS</c> sets the number of jobs, for a long run.</summary>
    [Fact]
    public void TheSparseMethodKeepsItsPromiseUnderRandomFeatures()
    {
        int jobs = int.TryParse(Environment.GetEnvironmentVariable("GEOSTAT_FEATURE_JOBS"), out int given) ? given : 5;

        (string Parts, double Mean, double Sd)[] errors = [.. Enumerable.Range(0, jobs).Select(seed =>
        {
            var random = new Random(seed);
            Part[] parts = random.GetItems(Enum.GetValues<Part>(), 2 + random.Next(3));
            (double mean, double sd) = Errors(parts, 480, KrigingMethod.Sparse, random);
            return (string.Join(" with ", parts), mean, sd);
        })];

        output.WriteLine($"{jobs} jobs: means within {errors.Max(one => one.Mean):F3} sd, sds within {errors.Max(one => one.Sd):P1}");
        Assert.All(errors, error => Assert.True(error is { Mean: < 0.07, Sd: < 0.08 }, $"{error}"));
    }

    /// <summary>The root mean squares of the means' errors in sds, and of the sds' relative errors.</summary>
    private static (double Mean, double Sd) Errors(Part[] parts, int count, KrigingMethod method, Random random)
    {
        bool Has(Part part) => parts.Contains(part);
        var target = (Target)random.Next(3);
        double[] Draw(int size, double most) => [.. Enumerable.Range(0, size).Select(_ => most * random.NextDouble())];
        Sites Located(double[] x, double[] y, double[] times) => new Sites(x, y) { Time = times, TimeAxis = TimeAxis.Calendar }
            .WithCovariate("height", x.Zip(y, (east, north) => Math.Sin(east / 9) + (north / 70)).ToArray());

        // Six passes of the mapped variable, then the rows of the secondary one.
        int total = count + (Has(Part.Secondary) ? count / 2 : 0);
        int Pass(int row) => row < count ? row * 6 / count : -1;
        Sites sites = Located(Draw(total, 100), Draw(total, 100),
            [.. Enumerable.Range(0, total).Select(row => (Math.Abs(Pass(row)) * 70 * Day) + row)]);
        Sites targets = Located(Draw(24, 100), Draw(24, 100), Arrays.Filled(24, 100 * Day));
        bool IsCheap(Sites of, int row) => of == sites && Has(Part.Source) && row < count && row % 3 == 0;
        bool IsSecondary(Sites of, int row) => of == sites && row >= count;
        double[] errors = [.. Draw(total, Has(Part.Errors) ? 0.5 : 0).Select((error, row) => row < count ? error : 0)];

        double ratio = Has(Part.Anisotropy) ? 0.4 : 1;
        CovarianceStructure[] structures =
        [
            new(Kernel.Exponential, 0.5, 25) { Azimuth = 90, Ratio = ratio, TimeRange = Has(Part.Time) ? 90 * Day : null },
            .. Has(Part.Nested) ? [new CovarianceStructure(Kernel.Exponential, 0.2, 6)] : Array.Empty<CovarianceStructure>(),
            .. Has(Part.Season)
            ? [new CovarianceStructure(Kernel.Exponential, 0.2, 60) { SeasonRange = 1.5 }]
            : Array.Empty<CovarianceStructure>(),
        ];
        var model = new SpatialModel(structures)
        {
            Nugget = 0.08,
            Trend = new Trend { Linear = Has(Part.Slope), Covariates = Has(Part.Covariate) ? ["height"] : [] },
            Instruments = Has(Part.Source) ? new("good", [new Instrument("cheap", 0.3, 0.6)]) : null,
            OverpassVariance = Has(Part.Offset) ? 0.15 : 0,
            Drift = Has(Part.Drift) ? new PassDrift(0.1, 4) : null,
            LocalSd = Has(Part.LocalSd) ? new LocalSd(Simulated.Lattice(4), [.. Draw(16, 1).Select(log => log - 0.5)]) : null,
            BoxCox = Has(Part.Logarithm) ? 0 : null,
        };
        model = Has(Part.Secondary)
            ? model.WithSecondary(
            new SecondaryModel("other", [.. structures.Select(one => new Sills(4 * one.Variance, one.Variance))], new Sills(0.2, 0)))
            : model;

        double Gain(Sites of, int row) => IsCheap(of, row) ? 0.6 : 1;
        double Covariance(Sites a, int i, Sites b, int j)
        {
            (double east, double north, double lag) =
                (a.X.Span[i] - b.X.Span[j], a.Y.Span[i] - b.Y.Span[j], Math.Abs(a.Time.Span[i] - b.Time.Span[j]));
            double field = structures.Sum(one => one.Variance * Math.Exp(-Math.Sqrt(
                Math.Pow(east / one.Range, 2) + Math.Pow(north / one.Range / one.Ratio, 2) + Math.Pow(lag / one.TimeRange ?? 0, 2)
                + Math.Pow(2 * Math.Sin(Math.PI * lag / Year) / one.SeasonRange ?? 0, 2))));
            double scaled = Math.Sqrt(3) * lag / 4;
            double ofPass = a == sites && b == sites && i < count && Pass(i) == Pass(j)
                ? model.OverpassVariance + ((model.Drift?.Variance ?? 0) * (1 + scaled) * Math.Exp(-scaled))
                : 0;
            return Gain(a, i) * Gain(b, j) * ((IsSecondary(a, i) && IsSecondary(b, j) ? 4 * field : field) + ofPass);
        }

        double Noise(int i, int j) => i != j ? 0 : (errors[i] * errors[i]) + (i >= count ? 0.2 : IsCheap(sites, i) ? 0.3 : 0.08);
        double[] Columns(Sites of, int i)
        {
            double[] plane = Has(Part.Slope) ? [1, of.X.Span[i], of.Y.Span[i]] : [1];
            double[] own = Has(Part.Covariate) ? [.. plane, of.Covariates["height"].Span[i]] : plane;
            return
            [
                .. own.Select(value => IsSecondary(of, i) ? 0 : Gain(of, i) * value),
                .. plane.Where(_ => Has(Part.Secondary)).Select(value => IsSecondary(of, i) ? value : 0),
                .. Has(Part.Source) ? [IsCheap(of, i) ? 1 : 0] : Array.Empty<double>(),
            ];
        }

        var build = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build;
        double[] latent = (build.Dense(total, total, (i, j) => Covariance(sites, i, sites, j) + Noise(i, j)).Cholesky().Factor
            * build.Dense(total, 1, (_, _) => Normal.Sample(random, 0, 1))).Column(0).ToArray();
        var (means, covariance) = Textbook.Krige(new Observations(sites, latent), targets, Covariance, Noise, Columns);

        // A row's error is stated on the scale of its value.
        double[] values = Has(Part.Logarithm) ? Array.ConvertAll(latent[..count], Math.Exp) : latent[..count];
        var rows = new Observations(sites.Subset(Arrays.Indices(count)), values)
        {
            Errors = Has(Part.Errors) ? values.Select((value, row) => errors[row] * (Has(Part.Logarithm) ? value : 1)).ToArray() : null,
            Sources = Has(Part.Source) ? [.. values.Select((_, row) => IsCheap(sites, row) ? "cheap" : "good")] : [],
            Secondary = Has(Part.Secondary)
                ? [new Observations(sites.Subset(Arrays.Indices(total - count, count)), latent.AsMemory(count)) { Name = "other" }]
                : [],
        };
        Posterior posterior = model.Condition(rows, Simulated.Method(method));
        int size = target == Target.Means ? 4 : 1;
        posterior = target == Target.Means && Has(Part.Logarithm) ? posterior.Latent : target == Target.Readings
            ? posterior.Readings
            : posterior;
        Prediction actual = target == Target.Means
            ? posterior.PredictMeans(targets, [.. Enumerable.Range(0, 7).Select(sum => 4 * sum)], Arrays.Filled(24, 0.25))
            : posterior.Predict(targets);

        double[] local = model.LocalSd?.At(targets) ?? Arrays.Filled(24, 1);
        (double Mean, double Sd) Expected(int[] points)
        {
            double mean = points.Average(i => means[i]), nugget = 0.08 * local[points[0]] * local[points[0]];
            double variance = points.Average(i => points.Average(j => local[i] * local[j] * covariance[i, j]));
            variance += target == Target.Readings ? nugget * (1 + (model.PassVariance / 0.08)) : 0;
            double level = Math.Exp(mean + ((variance + (target == Target.Readings ? 0 : nugget)) / 2));
            return Has(Part.Logarithm) && target != Target.Means
                ? (level, level * Math.Sqrt(Math.Exp(variance) - 1))
                : (mean, Math.Sqrt(variance));
        }

        (double Mean, double Sd)[] expected = [.. Arrays.Indices(24).Chunk(size).Select(Expected)];
        return (
            Math.Sqrt(expected.Select((one, i) => Math.Pow((actual.Mean.Span[i] - one.Mean) / one.Sd, 2)).Average()),
            Math.Sqrt(expected.Select((one, i) => Math.Pow((actual.Sd.Span[i] / one.Sd) - 1, 2)).Average()));
    }
}
