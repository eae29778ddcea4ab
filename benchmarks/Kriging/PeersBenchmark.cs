using System.Globalization;
using System.Text.Json.Nodes;

namespace Geostat.Benchmarks;

/// <summary>The MODIS temperatures of Heaton et al. (2019), by the tool and by its peers, each as a whole process.</summary>
internal static class PeersBenchmark
{
    /// <summary>Where GpGp's fit took 70 s of CPU, gstat's krige with nmax 60 took 3.8 s.</summary>
    private const double GpGpFitPerGstatKrige = 70 / 3.8;

    private const int Rounds = 5;

    public static string Script(string name) => Path.Combine(Bench.Root, "benchmarks", "Kriging", name);

    public static void Run(string[] arguments)
    {
        (string train, string test, string result) = (Bench.Data("modis-train.csv"), Bench.Data("modis-test.csv"), Bench.Scratch("modis.csv"));
        string[] krige = ["krige", train, "--value", "temp", "--at", test, "--out", result, "--json"];
        Bench.Header("Method", "RMSE", "95% coverage", "Wall s", "CPU s", "Peak MB");
        (Cost Cost, string Output) Show(string name, int rounds, string program, params string[] command)
        {
            (Cost cost, string output) = Enumerable.Range(0, rounds).Select(_ => Bench.Measure(program, command)).MinBy(run => run.Cost.Wall);
            if (output.Length > 0)
            {
                Dictionary<string, double[]> columns = NumberFile.Read(result);
                double[] errors = [.. columns["temp"].Zip(columns["mean"], (observed, mean) => observed - mean)];
                double coverage = errors.Zip(columns["sd"], (error, sd) => Math.Abs(error) <= 1.96 * sd ? 1.0 : 0).Average();
                Bench.Row(name, $"{Math.Sqrt(errors.Average(error => error * error)):F3}", $"{coverage:F3}", $"{cost.Wall:F2}", $"{cost.Cpu:F2}", $"{cost.PeakMegabytes:F0}");
            }

            return (cost, output);
        }

        Cost ours = Show("Geostat, GpGp's model", Rounds, Bench.Tool, [.. krige, .. MainJobs.ModisCovariance, "--trend", "linear"]).Cost;
        Show("Geostat, GpGp's model, one thread", Rounds, Bench.Tool, [.. krige, .. MainJobs.ModisCovariance, "--trend", "linear", "--threads", "1"]);
        Show("Geostat, GpGp's covariance, constant mean", Rounds, Bench.Tool, [.. krige, .. MainJobs.ModisCovariance]);
        Show("gstat, GpGp's covariance, nmax 30", 1, "Rscript", Script("gstat.R"), "modis", train, test, "30", result);
        (Cost gstat, string call) = Show("gstat, GpGp's covariance, nmax 60", Rounds, "Rscript", Script("gstat.R"), "modis", train, test, "60", result);
        (Cost fitted, string summary) = Show("Geostat, fitting GpGp's model", 1, Bench.Tool,
            [.. krige, "--kernel", "exponential", "--anisotropy", "none", "--trend", "linear", "--likelihood", "gaussian", "--local-sd", "off"]);
        Cost chosen = Show("Geostat, choosing the model", 1, Bench.Tool, krige).Cost;
        string[] gpgp = Show("GpGp, fit and 100 simulations", 1, "Rscript", Script("gpgp.R"), train, test, result).Output.Split(' ', StringSplitOptions.RemoveEmptyEntries);

        double krigeCall = double.Parse(call, CultureInfo.InvariantCulture);
        double gpgpFit = gpgp.Length > 0 ? double.Parse(gpgp[0], CultureInfo.InvariantCulture) : GpGpFitPerGstatKrige * krigeCall;
        Console.WriteLine($"\nGeostat's whole process is {gstat.Wall / ours.Wall:F1} times as fast as gstat's with nmax 60, and {krigeCall / ours.Wall:F1} times as fast as its krige call alone ({krigeCall:F2} s).");
        Console.WriteLine($"GpGp's fit takes {gpgpFit:F0} s of CPU{(gpgp.Length > 0 ? $" to reach {gpgp[1]}" : " (an estimate: GpGp is not installed)")}.");
        Console.WriteLine($"Geostat reaches {(double)JsonNode.Parse(summary)!["model"]!["fit"]!["log_likelihood"]!:F1} and predicts in {fitted.Cpu / gpgpFit:F3} of that; "
            + $"with the automatic choice it needs {chosen.Cpu / gpgpFit:F2} of it.");
    }
}
