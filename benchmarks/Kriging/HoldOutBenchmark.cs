using System.Text.Json.Nodes;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Benchmarks;

/// <summary>The automatic model on real data, judged on held-out observations. Arguments name the parts to run.</summary>
internal static class HoldOutBenchmark
{
    public static void Run(string[] arguments)
    {
        foreach ((string name, Action part) in new (string, Action)[] { ("small", Small), ("oco2", Oco2), ("large", Large) })
        {
            if (arguments.Length == 0 || arguments.Contains(name))
            {
                part();
            }
        }
    }

    private static JsonNode Validate(params string[] arguments) => JsonNode.Parse(Bench.Run(Bench.Tool, ["validate", .. arguments, "--json"]))!;

    private static double Rmse(double[] observed, double[] predicted) => Math.Sqrt(observed.Zip(predicted, (a, b) => (a - b) * (a - b)).Average());

    /// <summary>Both programs fit anew in each of the same ten folds.</summary>
    private static void Small()
    {
        Bench.Header("Data", "Rows", "Geostat RMSE", "gstat RMSE", "Ratio", "Geostat 90% coverage");
        string meuse = Bench.Data("reference/meuse.csv"), jura = Bench.Data("formats/jura.dat");
        foreach ((string name, string path, string value) in new[]
        {
            ("Meuse, log zinc", meuse, "log_zinc"), ("Meuse, zinc", meuse, "zinc"), ("Jura, Cd", jura, "Cd"), ("Jura, Co", jura, "Co"), ("Jura, Ni", jura, "Ni"), ("Jura, Pb", jura, "Pb"),
            ("Baltimore, price", Bench.Data("formats/baltim.shp"), "PRICE"),
        })
        {
            Observations rows = ObservationFile.ReadAsync(path, new() { Value = value, Error = "none", Time = "none" }).Result;
            int[] folds = Folds.Random(rows, 10);
            Scores ours = HoldOut.CrossValidate(rows, folds, training => SpatialModel.Fit(training).Condition(training)).Scores;
            string table = NumberFile.Write(Bench.Scratch("folds.csv"), "x,y,value,fold", folds.Select((fold, i) => new[] { rows.Sites.X.Span[i], rows.Sites.Y.Span[i], rows.Values.Span[i], fold }));
            Bench.Run("Rscript", PeersBenchmark.Script("gstat.R"), "folds", table, table);
            double gstat = Rmse(rows.Values.ToArray(), NumberFile.Read(table)["mean"]);
            Bench.Row(name, $"{rows.Count}", $"{ours.Rmse:G4}", $"{gstat:G4}", $"{ours.Rmse / gstat:F3}", $"{ours.Coverage(0.9):F3}");
        }
    }

    /// <summary>Ten folds of whole days. The constant is the mean of the other folds.</summary>
    private static void Oco2()
    {
        Bench.Header("Year", "Soundings", "RMSE, ppm", "Over a constant's", "Over the year's sd", "90% coverage", "Refitted: over a constant's", "Refitted: 90% coverage");
        List<double[]> ratios = [];
        for (int year = 2015; year <= 2020; year++)
        {
            string held = Bench.Scratch("held-out.csv");
            string[] command = [Bench.Data("oco2-ohio.parquet"), "--value", "xco2", "--from", $"{year}-01-01", "--to", $"{year + 1}-01-01", "--by", "day"];
            (JsonNode once, JsonNode refitted) = (Validate([.. command, "--out", held]), Validate([.. command, "--refit"]));
            Dictionary<string, double[]> columns = NumberFile.Read(held);
            (double[] observed, double[] folds) = (columns["observed"], columns["fold"]);
            Dictionary<double, double> constants = folds.Distinct().ToDictionary(fold => fold, fold => observed.Where((_, i) => folds[i] != fold).Average());
            double mean = observed.Average(), constant = Rmse(observed, Array.ConvertAll(folds, fold => constants[fold])), sd = Rmse(observed, Array.ConvertAll(folds, _ => mean));
            ratios.Add([(double)once["rmse"]! / constant, (double)once["rmse"]! / sd, (double)refitted["rmse"]! / constant]);
            Bench.Row(
                $"{year}", $"{observed.Length:N0}", $"{(double)once["rmse"]!:F2}", $"{ratios[^1][0]:F3}", $"{ratios[^1][1]:F3}", $"{(double)once["coverage"]!["0.9"]!:F3}",
                $"{ratios[^1][2]:F3}", $"{(double)refitted["coverage"]!["0.9"]!:F3}");
        }

        string Mean(int column) => $"{ratios.Average(row => row[column]):F3}";
        Bench.Row("Mean", "", "", Mean(0), Mean(1), "", Mean(2), "");
    }

    private static void Large()
    {
        Bench.Header("Data", "Held out", "RMSE", "CRPS", "90% coverage", "95% coverage");
        void Show(string name, string how, JsonNode scores) => Bench.Row(
            name, how, $"{(double)scores["rmse"]!:F3}", $"{(double)scores["crps"]!:F3}", $"{(double)scores["coverage"]!["0.9"]!:F3}", $"{(double)scores["coverage"]!["0.95"]!:F3}");

        Show("MODIS, °C", "the cloud mask", Validate(Bench.Data("modis-train.csv"), "--value", "temp", "--test", Bench.Data("modis-test.csv")));
        foreach ((string name, string[] data) in new (string, string[])[]
        {
            ("AIRS, ppm", [Bench.Data("airs-co2-may2003.parquet")]), ("Argo, °C", [Bench.Data("argo-2016.csv"), "--value", "temp100", "--time", "day"]),
        })
        {
            string model = Bench.Scratch("global.json");
            Bench.Run(Bench.Tool, ["fit", .. data, "--out", model]);
            foreach (string by in new[] { "random", "block" })
            {
                Show(name, $"5 folds, {by}", Validate([.. data, "--model", model, "--folds", "5", "--by", by]));
            }
        }
    }
}
