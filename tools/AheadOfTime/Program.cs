// Fits, saves, kriges and plans on simulated data. .ci/aot compiles it ahead of time, and it fails if a result is poor.
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

const int Observed = 600, HeldOut = 200;
var random = new Random(1);
double[] Uniform(double from) => [.. Enumerable.Range(0, Observed + HeldOut).Select(_ => from + random.NextDouble())];
var sites = new Sites(Uniform(8), Uniform(47), CoordinateSystem.Wgs84);
var source = new SpatialModel(Kernel.Matern32, variance: 1, range: 20_000) { Crs = CoordinateSystem.Parse("EPSG:32632") };
double[] truth = source.Simulate(sites, count: 1, seed: 1)[0];
var rows = new Observations(sites, truth.Select(value => value + (0.3 * (random.NextDouble() - 0.5))).ToArray());
(Observations train, Sites targets) =
    (rows.Subset([.. Enumerable.Range(0, Observed)]), sites.Subset([.. Enumerable.Range(Observed, HeldOut)]));

SpatialModel model = SpatialModel.FromJson(SpatialModel.Fit(train).ToJson());
Posterior posterior = model.Condition(train, new() { Method = KrigingMethod.Sparse });
SensorPlan plan = SensorPlacement.Add(posterior, targets, new() { Count = 3 });
float[] live = new float[HeldOut];
using var map = new LiveMap(model, train, targets, live);
map.Complete();

// One system for each projection that ProjNET makes by reflection. A point that is lost throws.
(int Code, double X, double Y)[] places = [(5070, -96, 40), (2154, 3, 46), (28992, 5, 52), (5880, -54, -10), (5514, 15, 50)];
foreach ((int code, double x, double y) in places)
{
    new Sites(new[] { x }, new[] { y }, CoordinateSystem.Wgs84).To(CoordinateSystem.Parse($"EPSG:{code}"));
}

double Error(IEnumerable<double> means) => Math.Sqrt(means.Zip(truth[Observed..], (mean, value) => Math.Pow(mean - value, 2)).Average());
(double kriged, double shown) = (Error(posterior.Predict(targets).Mean.ToArray()), Error(live.Select(mean => (double)mean)));
Console.WriteLine($"RMSE {kriged:F3} kriged and {shown:F3} live. Three sensors take the sd from {plan.InitialSd:F3} to {plan.FinalSd:F3}.");
return Math.Max(kriged, shown) < 0.2 && plan.FinalSd < plan.InitialSd ? 0 : 1;
