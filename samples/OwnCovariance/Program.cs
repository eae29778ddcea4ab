// Kriges simulated readings with a covariance that the library does not have, and compares the sparse method with dense algebra.
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

const double Day = 86400;
var model = new SpatialModel([new(new Gneiting(), Variance: 1, Range: 25) { TimeRange = 3 * Day }]) { Nugget = 0.05 };

var random = new Random(1);
double[] Uniform(int count, double most) => [.. Enumerable.Range(0, count).Select(_ => most * random.NextDouble())];
Sites Scattered(int count) => new(Uniform(count, 100), Uniform(count, 100)) { Time = Uniform(count, 10 * Day) };
(Sites sites, Sites targets) = (Scattered(3000), Scattered(500));
double[] field = model.Simulate(sites, count: 1, seed: 1)[0];
var readings = new Observations(sites, field.Zip(Uniform(sites.Count, 1), (value, u) => value + (0.77 * (u - 0.5))).ToArray());

Prediction Krige(KrigingMethod method) => model.Condition(readings, new() { Method = method }).Predict(targets);
(Prediction sparse, Prediction dense) = (Krige(KrigingMethod.Sparse), Krige(KrigingMethod.Exact));
double error = Math.Sqrt(
    Enumerable.Range(0, targets.Count).Average(i => Math.Pow((sparse.Mean.Span[i] - dense.Mean.Span[i]) / dense.Sd.Span[i], 2)));
Console.WriteLine($"The sparse means are {error:F3} sd from dense algebra.");
return error <= 0.07 ? 0 : 1;

/// <summary>A space-time correlation of Gneiting (2002) that does not separate: the longer the lag, the farther it reaches in space.</summary>
internal sealed class Gneiting() : CustomKernel("gneiting", smoothness: 0.5)
{
    protected override double Between(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double ageing = 1 + Math.Abs(first[2] - second[2]);
        return Math.Exp(-double.Hypot(first[0] - second[0], first[1] - second[1]) / Math.Sqrt(ageing)) / ageing;
    }
}
