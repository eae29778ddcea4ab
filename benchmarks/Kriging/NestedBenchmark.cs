using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>What a second structure and the self-check cost, on simulated values, with as many cells as rows and on one thread.</summary>
internal static class NestedBenchmark
{
    private const double Day = 86400, Side = 1000;
    private const int Stations = 500, Passes = 300;

    private static readonly Execution OneThread = new() { Threads = 1 };

    public static void Run(string[] arguments)
    {
        int rows = arguments is [string count] ? int.Parse(count, System.Globalization.CultureInfo.InvariantCulture) : 100_000;
        CovarianceStructure weather = new(Kernel.Exponential, 1, 300) { TimeRange = 3 * Day }, fine = new(Kernel.Exponential, 1, 50);
        Bench.Header(
            "Design", "Second structure", "One, CPU s", "Its self-check", "Two over one", "A tenth of the rows, CPU s", "Growth", "Accuracy");
        Compare("Scattered", "the same shape", rows, Scattered, fine, new(Kernel.Matern52, 1, 300));
        Compare("Stations", "lasting", rows, AtStations, weather, new(Kernel.Exponential, 0.2, 40));
        Compare("Tracks", "lasting", rows, OnTracks, weather, new(Kernel.Matern32, 1, 400));
    }

    private static void Compare(
        string design, string what, int rows, Func<int, (double, double, double)> place, CovarianceStructure first, CovarianceStructure second)
    {
        (double one, double check, _) = Time([first], rows, place);
        (double two, _, double accuracy) = Time([first, second], rows, place);
        double tenth = Time([first, second], rows / 10, place).Seconds;
        Bench.Row(design, what, $"{one:F2}", $"{check / one:P1}", $"{two / one:F2}", $"{tenth:F2}", $"{two / tenth:F1}", $"{accuracy:F3}");
    }

    private static (double Seconds, double OfCheck, double Accuracy) Time(
        CovarianceStructure[] structures, int rows, Func<int, (double, double, double)> place)
    {
        var model = new SpatialModel(structures) { Nugget = 0.2 };
        int across = (int)Math.Sqrt(rows);
        (Sites sites, Sites cells) =
            (Place(rows, place), Place(across * across, i => (i % across * Side / across, i / across * Side / across, 15.3)));
        double[] field = model.Simulate(sites, 1, 1)[0];
        double[] values = [.. field.Select((value, row) => value + (Math.Sqrt(model.Nugget) * new CounterRandom(2).Normal(row)))];

        (GaussianPosterior posterior, Moments map) = (null!, null!);
        double seconds = Bench.Time(() =>
        {
            posterior = new GaussianPosterior(new StandardizedData(model, new Observations(sites, values)), new KrigingOptions(), OneThread);
            map = posterior.Predict(cells, OneThread);
        }).Cpu;
        if (structures.Length > 1)
        {
            return (seconds, double.NaN, map.Accuracy ?? 0);
        }

        PointSet points = posterior.Data.Space.Embed(cells);
        var fresh = new Solution(posterior.First.Data, posterior.First.Field);
        (JointField joint, int[] nodes) = fresh.Extend(points, null, OneThread);
        return (seconds, Bench.Time(() => fresh.Check(OneThread)?.Estimate(joint, points, new NodeSums(nodes), OneThread)).Cpu, map.Accuracy ?? 0);
    }

    private static double Uniform(int stream, int index) => Side * new CounterRandom(0, stream).Uniform(index);

    private static (double, double, double) Scattered(int row) => (Uniform(0, row), Uniform(1, row), 0);

    private static (double, double, double) AtStations(int row) => (Uniform(0, row % Stations), Uniform(1, row % Stations), row / Stations);

    /// <summary>Ten passes a day, each a hundredth of the square wide and flown in 100 seconds.</summary>
    private static (double, double, double) OnTracks(int row)
    {
        (int pass, double along) = (row % Passes, Uniform(1, row));
        double slant = pass % 2 == 0 ? 0.25 : -0.2;
        return (Uniform(0, pass) + (slant * (along - (Side / 2))) + (Uniform(2, row) / 100), along, (pass / 10.0) + (along / 10 / Day));
    }

    private static Sites Place(int count, Func<int, (double X, double Y, double Days)> place)
    {
        (double X, double Y, double Days)[] places = [.. Enumerable.Range(0, count).Select(place)];
        return new Sites(Array.ConvertAll(places, at => at.X), Array.ConvertAll(places, at => at.Y))
        {
            Time = Array.ConvertAll(places, at => at.Days * Day),
        };
    }
}
