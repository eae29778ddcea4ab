using System.Globalization;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;
using MathNet.Numerics.Distributions;

namespace Geostat.Benchmarks;

/// <summary>
/// Maps made with no options against their known truths, beside a flat map of the median and gstat's automatic variogram fit.
/// </summary>
internal static class DefaultsBenchmark
{
    private const int Repeats = 20, Targets = 300;

    private static readonly SpatialModel Rough = new(Kernel.Exponential, 1, 25), Smooth = new(Kernel.Matern32, 1, 20);

    public static void Run(string[] arguments)
    {
        Bench.Header("Data", "Geostat", "Median", "gstat", "Geostat's 90% intervals hold");
        if (arguments.Length == 0 || arguments.Contains("surveys"))
        {
            Score("30 samples", seed => Survey(Rough, 30, 0.3, seed));
            Score("30 skewed samples", seed => Survey(Rough, 30, 0.3, seed, Math.Exp));
            Score("150 samples", seed => Survey(Smooth, 150, 0.1, seed, value => 20 + value));
            Score(
                "The same with one slipped decimal point",
                seed => Spoil(Survey(Smooth, 150, 0.1, seed, value => 20 + value), 1, value => 10 * value));
            Score(
                "400 sensors, 16 of them faulty",
                seed => Spoil(Survey(Smooth, 400, 0.1, seed), 16, value => value + Math.CopySign(6, Math.Sin(1e3 * value))));
            Score("A harvester's 2,000 readings, with a clock", Harvest);
        }

        if (arguments.Length == 0 || arguments.Contains("months"))
        {
            Score("74 real OCO-2 months, ppm", Months(0));
            Score("The same with a simulated pattern of sd 2", Months(2));
        }
    }

    private static void Score(string name, Func<int, Case> create) => Score(name, [.. Enumerable.Range(1, Repeats).Select(create)]);

    private static void Score(string name, Case[] cases)
    {
        Prediction[] maps = Array.ConvertAll(cases, one => one.Map(SpatialModel.Fit(one.Rows).Condition(one.Rows)));
        double[] truth = [.. cases.SelectMany(one => one.Truth)];
        string Error(IEnumerable<double> means) =>
            $"{Math.Sqrt(means.Zip(truth, (mean, value) => (mean - value) * (mean - value)).Average()):G3}";
        double held = cases.Zip(maps)
            .SelectMany(pair => pair.First.Truth.Select((value, i) => pair.Second.Exceedance(i, value) is > 0.05 and < 0.95 ? 1.0 : 0))
            .Average();
        Bench.Row(
            name,
            Error(maps.SelectMany(map => map.Mean.ToArray())),
            Error(cases.SelectMany(one => Enumerable.Repeat(Quantiles.Of(one.Rows.Values.ToArray(), 0.5), one.Truth.Length))),
            Error(Gstat(cases)),
            $"{100 * held:F0}%");
    }

    private static double[] Gstat(Case[] cases)
    {
        static IEnumerable<double[]> Rows(Sites sites, ReadOnlyMemory<double> values, int index, int isTarget) =>
            Enumerable.Range(0, sites.Count).Select(i => new[] { sites.X.Span[i], sites.Y.Span[i], values.Span[i], index, isTarget });

        string table = NumberFile.Write(Bench.Scratch("cases.csv"), "x,y,value,case,target", cases.SelectMany((one, index) =>
            Rows(one.Rows.Sites, one.Rows.Values, index, 0).Concat(Rows(one.Sites, one.Truth, index, 1))));
        Bench.Run("Rscript", PeersBenchmark.Script("gstat.R"), "cases", table, table);
        return NumberFile.Read(table)["mean"];
    }

    private static Sites Scatter(int count, Random random)
    {
        double[] Axis() => [.. Enumerable.Range(0, count).Select(_ => 100 * random.NextDouble())];
        return new Sites(Axis(), Axis());
    }

    private static Case Survey(SpatialModel field, int count, double noise, int seed, Func<double, double>? scale = null)
    {
        var random = new Random(seed);
        return Observe(field, Scatter(count, random), [.. Normal.Samples(random, 0, noise).Take(count)], seed, scale ?? (value => value));
    }

    /// <summary>One drive to and fro, in which the errors of ten successive readings are alike.</summary>
    private static Case Harvest(int seed)
    {
        const int lanes = 20, along = 100;
        int[] rows = Arrays.Indices(lanes * along);
        double[] shocks = [.. Normal.Samples(new Random(seed), 0, 0.1).Take(rows.Length + 10)];
        double Way(int row) => row / along % 2 == 0 ? row % along : along - 1 - (row % along);
        var sites = new Sites(Array.ConvertAll(rows, row => 2.5 + (5 * (row / along))), Array.ConvertAll(rows, Way))
        {
            Time = Array.ConvertAll(rows, row => row + (20.0 * (row / along))),
        };
        return Observe(Smooth, sites, Array.ConvertAll(rows, row => shocks[row..(row + 10)].Sum()), seed, value => value);
    }

    private static Case Observe(SpatialModel field, Sites sites, double[] noise, int seed, Func<double, double> scale)
    {
        Sites targets = Scatter(Targets, new Random(-seed - 1000));
        double[] values = field.Simulate(
            new Sites((double[])[.. sites.X.Span, .. targets.X.Span], (double[])[.. sites.Y.Span, .. targets.Y.Span]),
            1,
            seed)[0];
        var rows = new Observations(sites, noise.Select((error, i) => scale(values[i] + error)).ToArray());
        return new(rows, targets, [.. values[sites.Count..].Select(scale)], posterior => posterior.Predict(targets));
    }

    private static Case Spoil(Case clean, int count, Func<double, double> change) =>
        clean with
        {
            Rows = new(clean.Rows.Sites, clean.Rows.Values.ToArray().Select((value, i) => i < count ? change(value) : value).ToArray()),
        };

    /// <summary>
    /// Each month's mean map. Its truth is the month's level on a seasonal curve through all six years, plus the pattern.
    /// </summary>
    private static Case[] Months(double patternSd)
    {
        Observations all = ObservationFile.ReadAsync(Bench.Data("oco2-ohio.parquet"), new() { Value = "xco2" }).Result;
        var plane = CoordinateSystem.FromEpsg(32617);
        Sites targets = new Grid(CoordinateSystem.Wgs84, -82, 43, 0.5, 0.5, 8, 12).Centers().To(plane);
        return [.. File.ReadLines(Bench.Data("reference/ohio-months.csv")).Skip(1).Select(line => line.Split(',')).Select((cells, seed) =>
        {
            var first = DateTimeOffset.Parse($"{cells[0]}-01T00:00Z", CultureInfo.InvariantCulture);
            (double start, double end, var random) = (first.ToUnixTimeSeconds(), first.AddMonths(1).ToUnixTimeSeconds(), new Random(seed));
            Observations rows = all.Subset(
                [.. Enumerable.Range(0, all.Count).Where(row => all.Sites.Time.Span[row] >= start && all.Sites.Time.Span[row] < end)]);

            // Random waves make a Gaussian kernel of range 200 km.
            (double X, double Y, double Phase)[] waves =
                [
                    .. Enumerable.Range(0, 60)
                        .Select(_ => (Normal.Sample(random, 0, 5e-6), Normal.Sample(random, 0, 5e-6), 2 * Math.PI * random.NextDouble())),
                ];
            double Pattern(Sites at, int i) => patternSd * Math.Sqrt(2.0 / waves.Length)
                * waves.Sum(wave => Math.Cos((wave.X * at.X.Span[i]) + (wave.Y * at.Y.Span[i]) + wave.Phase));
            double[] Add(Sites at, Func<int, double> level) => [.. Enumerable.Range(0, at.Count).Select(i => level(i) + Pattern(at, i))];

            Sites sites = rows.Sites.To(plane);
            return new Case(
                new Observations(sites, Add(sites, i => rows.Values.Span[i])) { Errors = rows.Errors },
                targets,
                Add(targets, _ => double.Parse(cells[3], CultureInfo.InvariantCulture)),
                posterior => MonthlyMeans(posterior, targets, start, end));
        })];
    }

    private static Prediction MonthlyMeans(Posterior posterior, Sites targets, double start, double end)
    {
        const int instants = 60;
        int[] points = Arrays.Indices(targets.Count * instants);
        Sites repeated = targets.Subset(Array.ConvertAll(points, point => point / instants));
        var sites = new Sites(repeated.X, repeated.Y, repeated.Crs)
        {
            Time = Array.ConvertAll(points, point => double.Lerp(start, end, ((point % instants) + 0.5) / instants)),
        };
        return posterior.PredictMeans(
            sites,
            [.. Enumerable.Range(0, targets.Count + 1).Select(target => target * instants)],
            Arrays.Filled(points.Length, 1.0 / instants));
    }

    private sealed record Case(Observations Rows, Sites Sites, double[] Truth, Func<Posterior, Prediction> Map);
}
