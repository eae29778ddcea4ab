using System.Globalization;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;
using Geostat.Mapping;

namespace Geostat.Benchmarks;

/// <summary>
/// Each feature with no model given, through each interface, on simulated rows. The shell is timed as a whole process. Python and R are
/// timed from a data frame to a result in memory, and C# in this process, whose code is compiled already.
/// </summary>
internal static class InterfacesBenchmark
{
    private const string Values = "--value v";

    private static readonly Feature[] Features =
    [
        new("plain", "krige", Values, job => job.Run()),
        new("skewed", "krige", "--value skewed", job => (job with { Reading = new() { Value = "skewed" } }).Run()),
        new("rain", "krige", "--value rain", job => (job with { Reading = new() { Value = "rain" } }).Run()),
        new("outliers", "krige", "--value wild", job => (job with { Reading = new() { Value = "wild" } }).Run()),
        new("counts", "krige", "--value cases --likelihood poisson", job =>
            (job with { Reading = new() { Value = "cases" }, Model = new ModelSpec { Likelihood = Likelihood.Poisson } }).Run()),
        new("cokriging", "krige", "--value dear --with w", job => (job with { Reading = new() { Value = "dear", With = ["w"] } }).Run()),
        new("time", "krige", "--value passing --time day", job => (job with { Reading = new() { Value = "passing", Time = "day" } }).Run()),
        new("blocks", "krige", $"{Values} --block", job => (job with { Where = job.Where with { Block = true } }).Run()),
        new("simulate", "simulate", $"{Values} --count 20", job =>
            new SimulationJob { Inputs = job.Inputs, Reading = job.Reading, Where = job.Where, Count = 20 }.Run()),
        new("validate", "validate", Values, job => new ValidationJob { Inputs = job.Inputs, Reading = job.Reading }.Run()),
        new("place", "place", $"{Values} --count 20", job =>
            new PlacementJob { Inputs = job.Inputs, Reading = job.Reading, Where = job.Where, Count = 20 }.Run()),
    ];

    public static void Run(string[] arguments)
    {
        int[] given = [.. arguments.Where(word => char.IsDigit(word[0])).Select(word => int.Parse(word, CultureInfo.InvariantCulture))];
        int[] sizes = given.Length > 0 ? given : [300, 30_000, 300_000];
        string[] inputs = Array.ConvertAll(sizes, Simulate);
        Environment.SetEnvironmentVariable("GEOSTAT", Bench.Tool);
        Environment.SetEnvironmentVariable("PYTHONPATH", Path.Combine(Bench.Root, "integrations", "python", "src"));
        string library = Directory.CreateDirectory(Bench.Scratch("r")).FullName;
        Environment.SetEnvironmentVariable("R_LIBS", library);
        Bench.Run("R", "CMD", "INSTALL", "-l", library, Path.Combine(Bench.Root, "integrations", "r"));
        new MapJob { Inputs = [Simulate(1000)], Reading = new() { Value = "wild" } }.Run();
        Bench.Header("Feature", "Rows", "Shell, s", "Peak MB", "Time over the size before", "Memory", "C# over the shell", "Python", "R");
        foreach (Feature feature in Features.Where(one => arguments.Length == given.Length || arguments.Contains(one.Name)))
        {
            Cost? before = null;
            foreach ((int rows, string input) in sizes.Zip(inputs))
            {
                before = Measure(feature, rows, input, before);
            }
        }
    }

    private static Cost Measure(Feature feature, int rows, string input, Cost? before)
    {
        bool hasGrid = feature.Command != "validate";
        string[] call = [feature.Command, input, .. feature.Options.Split(' '), .. hasGrid ? ["--cell", "1"] : Array.Empty<string>()];
        string result = Bench.Scratch(feature.Command is "krige" or "simulate" ? "result.tif" : "result.csv");
        Cost shell = Bench.Measure(Bench.Tool, [.. call, "--out", result]).Cost;
        var job = new MapJob { Inputs = [input], Reading = new() { Value = "v" }, Where = new() { Cell = "1" } };
        string Script(string program, string name) => OverShell(double.Parse(
            Bench.Run(program, [Path.Combine(Bench.Root, "benchmarks", "Interfaces", name), .. call]), CultureInfo.InvariantCulture));
        string OverShell(double seconds) => $"{seconds / shell.Wall:F2}";
        Bench.Row(
            feature.Name, $"{rows:N0}", $"{shell.Wall:F2}", $"{shell.PeakMegabytes:F0}",
            $"{shell.Wall / before?.Wall:F1}", $"{shell.PeakMegabytes / before?.PeakMegabytes:F1}",
            OverShell(Bench.Time(() => feature.InProcess(job)).Wall), Script("/usr/bin/python3", "call.py"), Script("Rscript", "call.R"));
        return shell;
    }

    /// <summary>Scattered rows on a square of side 150, with a column for each kind of value.</summary>
    private static string Simulate(int count)
    {
        double[] Uniform(int axis, double most) => [.. Enumerable.Range(0, count).Select(i => most * new CounterRandom(29, axis).Uniform(i))];
        (var sites, double[] days) = (new Sites(Uniform(0, 150), Uniform(1, 150)), Array.ConvertAll(Uniform(2, 20), Math.Floor));
        double[][] fields = new SpatialModel([new(Kernel.Matern32, 0.7, 20), new(Kernel.Exponential, 0.3, 6)]).Simulate(sites, 2, 29);
        return NumberFile.Write(
            Bench.Scratch($"features-{count}.csv"), "x,y,day,v,skewed,rain,wild,cases,dear,w,passing", Enumerable.Range(0, count).Select(i =>
        {
            (var random, double field, double other) = (new CounterRandom(30, i), fields[0][i], fields[1][i]);
            double v = field + (0.3 * random.Normal(0));
            int cases = Enumerable.Range(0, 200).Count(trial => random.Uniform(10 + trial) < Math.Exp(field + 1) / 200);
            return new[]
            {
                sites.X.Span[i], sites.Y.Span[i], days[i], v, Math.Exp(v), Math.Round(4 * Math.Pow(Math.Max(0, v), 2), 2),
                v + (random.Uniform(5) < 0.01 ? 15 : 0), cases, i % 4 == 0 ? v : double.NaN, field + (0.5 * other) + (0.4 * random.Normal(1)),
                (Math.Cos(days[i] / 6) * v) + (Math.Sin(days[i] / 6) * other),
            };
        }));
    }

    /// <summary>A command with its options, and the same in C#, given the plain map's job.</summary>
    private sealed record Feature(string Name, string Command, string Options, Func<MapJob, object> InProcess);
}
