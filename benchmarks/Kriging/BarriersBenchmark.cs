using System.Text.Json.Nodes;
using Geostat.Factorization;

namespace Geostat.Benchmarks;

/// <summary>What barriers cost on a simulated lake, and what the built-in coastline does to a map of Argo's temperatures.</summary>
internal static class BarriersBenchmark
{
    private const int Vertices = 10_000, Rows = 200_000;

    /// <summary>The lake's mean radius, at which there is about one of <see cref="Rows"/> to a unit of area.</summary>
    private const double Radius = 245;

    public static void Run(string[] parts)
    {
        if (parts is [] || parts.Contains("cost"))
        {
            Cost();
        }

        if (parts is [] || parts.Contains("argo"))
        {
            Argo();
        }
    }

    /// <summary>The shore's distance from the middle: arms and peninsulas, with coves on them at ever finer scales.</summary>
    private static double Shore(double angle) => Radius * (1 + Enumerable.Range(0, 6)
        .Sum(octave => 0.3 * Math.Pow(0.45, octave) * Math.Sin((7 * Math.Pow(3, octave) * angle) + octave)));

    private static void Cost()
    {
        IEnumerable<string> ring = Enumerable.Range(0, Vertices + 1).Select(vertex => Math.Tau * (vertex % Vertices) / Vertices)
            .Select(angle => FormattableString.Invariant($"[{Shore(angle) * Math.Cos(angle):F4},{Shore(angle) * Math.Sin(angle):F4}]"));
        string lake = Bench.Scratch("lake.geojson");
        File.WriteAllText(lake, $$"""{"type":"Polygon","coordinates":[[{{string.Join(',', ring)}}]]}""");
        Bench.Header(
            "Rows, and cells", "Model", "CPU s with a mask", "With barriers", "Ratio", "Peak MB with a mask", "With barriers", "Ratio");
        foreach (int count in new[] { Rows / 10, Rows })
        {
            string input = NumberFile.Write(Bench.Scratch("lake.csv"), "x,y,value", Samples().Take(count));
            foreach ((string name, string[] model) in new[] { ("given", MainJobs.Rough), ("fitted", []) })
            {
                string[] job = ["krige", input, .. model, "--cell", $"{Math.Sqrt((double)Rows / count):F3}"];
                Cost plain = MainJobs.Whole(Bench.Tool, [.. job, "--mask", lake]);
                Cost around = MainJobs.Whole(Bench.Tool, [.. job, "--within", lake]);
                Bench.Row(
                    $"{count:N0}", name, $"{plain.Cpu:F1}", $"{around.Cpu:F1}", $"{around.Cpu / plain.Cpu:F2}",
                    $"{plain.PeakMegabytes:F0}", $"{around.PeakMegabytes:F0}", $"{around.PeakMegabytes / plain.PeakMegabytes:F2}");
            }
        }
    }

    /// <summary>Noisy rows of a field whose waves have the spectrum of the exponential kernel.</summary>
    private static IEnumerable<double[]> Samples()
    {
        (var random, var spectrum) = (new CounterRandom(1), new CounterRandom(2));
        (double East, double North, double Phase)[] waves =
        [
            .. from k in Enumerable.Range(0, 400)
               let length = ScaleBenchmark.Range * Math.Abs(spectrum.Normal(4 * k))
               select (spectrum.Normal((4 * k) + 1) / length, spectrum.Normal((4 * k) + 2) / length, 100 * spectrum.Normal((4 * k) + 3)),
        ];
        for (long draw = 0; ; draw++)
        {
            (double x, double y) = (3.2 * Radius * (random.Uniform(4 * draw) - 0.5), 3.2 * Radius * (random.Uniform((4 * draw) + 1) - 0.5));
            if (double.Hypot(x, y) < Shore(Math.Atan2(y, x)) - 1)
            {
                double field = waves.Sum(wave => Math.Cos((wave.East * x) + (wave.North * y) + wave.Phase)) * Math.Sqrt(2.0 / waves.Length);
                yield return [x, y, field + (0.5 * random.Normal((2 * draw) + 1))];
            }
        }
    }

    private static void Argo()
    {
        (string argo, string model, string results) = (Bench.Data("argo-2016.csv"), Bench.Scratch("argo.json"), Bench.Scratch("argo.csv"));
        string caribbean = NumberFile.Write(Bench.Scratch("caribbean.csv"), "lon,lat", [[-82.5, 10.5]]);
        Bench.Header("Argo at 100 m", "Off Costa Rica's Caribbean coast, °C", "RMSE, leaving one out", "CRPS", "Log score");
        foreach (string[] barriers in new string[][] { [], ["--barriers", "land"] })
        {
            Bench.Run(Bench.Tool, ["fit", argo, "--value", "temp100", .. barriers, "--out", model]);
            string[] job = [argo, "--value", "temp100", "--model", model];
            Bench.Run(Bench.Tool, ["krige", .. job, "--at", caribbean, "--out", results]);
            JsonNode scores = JsonNode.Parse(Bench.Run(Bench.Tool, ["validate", .. job, "--folds", "loo", "--json"]))!;
            Bench.Row(
                barriers is [] ? "No barriers" : "The coastline", $"{NumberFile.Read(results)["mean"][0]:F1}",
                $"{(double)scores["rmse"]!:F4}", $"{(double)scores["crps"]!:F4}", $"{(double)scores["log_score"]!:F4}");
        }
    }
}
