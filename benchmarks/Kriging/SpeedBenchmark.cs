using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Geostat.Factorization;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>
/// The headline figures. Each is the median of some rounds, and a ratio of two times from one round, since the speed of a shared machine
/// drifts. An argument names a commit to measure in the same rounds.
/// </summary>
internal static partial class SpeedBenchmark
{
    private const int Rounds = 3;

    /// <summary>A job of half a second varies by a tenth, so a round takes the median of these many runs.</summary>
    private const int ShortRuns = 5;

    public static void Run(string[] arguments)
    {
        Checkout[] versions = [Checkout.This(), .. arguments.Select(Checkout.Of)];
        Jobs jobs = new(MainJobs.Simulated(100_000, 100_000), MainJobs.Simulated(200_000, 50_000), MainJobs.Simulated(1_000_000, 1_000_000));
        Bench.Run("dotnet", "build-server", "shutdown");
        (string Name, double Value)[][][] rounds =
            [.. Enumerable.Range(0, Rounds).Select(_ => Array.ConvertAll(versions, version => Measure(version, jobs).ToArray()))];
        Console.WriteLine($"{Environment.ProcessorCount} cores, with vectors of {(Simd.Wide ? 512 : 8 * Vector<byte>.Count)} bits.");
        Bench.Header(["Job", .. versions.Select(version => version.Name)]);
        foreach ((int row, (string name, _)) in rounds[0][0].Index())
        {
            Bench.Row([name, .. versions.Select((_, k) => $"{Median(rounds.Select(round => round[k][row].Value)):0.###}")]);
        }
    }

    private static IEnumerable<(string Name, double Value)> Measure(Checkout version, Jobs jobs)
    {
        double Wall(string[] job) => Bench.Measure(version.Tool, job).Cost.Wall;
        double TilesOverWhole(string[] job, Cost whole) => MainJobs.InTiles(version.Tool, job, 4).Sum(part => part.Cpu) / whole.Cpu;

        yield return ("Meuse's zinc to 40,000 points, times gstat's speed", BesideGstat(version, "meuse.csv", "x", "y", "zinc"));
        yield return ("The same for the rainfall", BesideGstat(version, "rainfall.csv", "longitude", "latitude", "precip"));
        double gstat = Gstat();
        yield return ("gstat on MODIS, s", gstat);
        yield return ("MODIS with the model given, times gstat's speed",
            gstat / Median(Enumerable.Range(0, ShortRuns).Select(_ => Wall(MainJobs.ModisGiven))));
        Dictionary<string, double[]> result = NumberFile.Read(Bench.Scratch("modis.csv"));
        yield return ("Its RMSE", Math.Sqrt(result["temp"].Zip(result["mean"], (a, b) => (a - b) * (a - b)).Average()));
        yield return ("`fit` on MODIS with no options, over gstat's time", Wall(MainJobs.ModisFit) / gstat);
        yield return ("AIRS to cells of 1° with no other option, over gstat's time", Wall(MainJobs.Airs) / gstat);

        gstat = Gstat();
        (Cost million, Cost tenth) = (MainJobs.Whole(version.Tool, jobs.Million), MainJobs.Whole(version.Tool, jobs.Tenth));
        yield return ("A million rows to a million cells, over gstat's time", million.Wall / gstat);
        yield return ("Its peak memory, GB", million.PeakMegabytes * (1 << 20) / 1e9);
        yield return ("Its time over that of a tenth of the rows and cells", million.Wall / tenth.Wall);
        yield return ("Its CPU time in four tiles, over the whole", TilesOverWhole(jobs.Million, million));
        yield return ("The same for 200,000 rows to 50,000 cells", TilesOverWhole(jobs.Small, MainJobs.Whole(version.Tool, jobs.Small)));

        // Commits that have no benchmark of selection give that figure with their stages.
        string selection = Bench.Run("sh", "-c", "\"$0\" selection 2>/dev/null || \"$0\" stages", version.Benchmarks);
        MatchCollection rates = PeakAndRate().Matches(selection);
        double Share(Match ofPeak) => Math.Round(100 * Number(rates[0].Groups[2].Value) / Number(ofPeak.Groups[1].Value));
        yield return ("Selection, % of a core's peak in doubles", Share(rates[^1]));
        yield return ("Selection, % of its peak in the numbers that selection uses", Share(rates[0]));
        foreach (string criterion in new[] { "LogDeterminant", "MutualInformation" })
        {
            string[][] table = [.. Bench.Run(version.Benchmarks, "placement", criterion).Split('\n')
                .Where(line => line.StartsWith('|')).Select(line => line.Split('|', StringSplitOptions.TrimEntries))];
            yield return ($"Placement by {criterion}, over kriging", Number(table[^1][Array.IndexOf(table[0], "Ratio")]));
        }
    }

    /// <summary>Each program starts, reads a survey, fits a model, kriges and writes.</summary>
    private static double BesideGstat(Checkout version, string file, string x, string y, string value)
    {
        Dictionary<string, double[]> survey = NumberFile.Read(Path.Combine(Bench.Root, "sample-data", file));
        IEnumerable<double> Axis(string name) =>
            Enumerable.Range(0, 200).Select(step => double.Lerp(survey[name].Min(), survey[name].Max(), step / 199.0));
        string rows = NumberFile.Write(
            Bench.Scratch("survey.csv"), "x,y,value", survey[value].Select((own, row) => new[] { survey[x][row], survey[y][row], own }));
        string targets = NumberFile.Write(
            Bench.Scratch("targets.csv"), "x,y", [.. Axis(y).SelectMany(north => Axis(x).Select(east => new[] { east, north }))]);
        string result = Bench.Scratch("survey-map.csv");
        return Bench.Measure("Rscript", PeersBenchmark.Script("gstat.R"), "map", rows, targets, result).Cost.Wall
            / Bench.Measure(version.Tool, "krige", rows, "--value", "value", "--crs", "none", "--at", targets, "--out", result).Cost.Wall;
    }

    /// <summary>The seconds of gstat's call to krige MODIS with 60 neighbours.</summary>
    private static double Gstat() => Number(Bench.Run(
        "Rscript", PeersBenchmark.Script("gstat.R"), "modis", Bench.Data("modis-train.csv"), Bench.Data("modis-test.csv"), "60",
        Bench.Scratch("gstat.csv")));

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double Median(IEnumerable<double> values) => Quantiles.Of(values, 0.5);

    [GeneratedRegex(@"peak is (\d+) .* runs at (\d+)")]
    private static partial Regex PeakAndRate();

    private sealed record Jobs(string[] Tenth, string[] Small, string[] Million);
}
