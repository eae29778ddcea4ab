using System.Text.Json.Nodes;

namespace Geostat.Benchmarks;

/// <summary>Means over regions, blocks and a period by the sparse method against the dense one, on a month of real OCO-2 soundings.</summary>
internal static class MeansBenchmark
{
    public static void Run(string[] arguments)
    {
        string regions = Bench.Scratch("degrees.geojson"), result = Bench.Scratch("means.csv");
        JsonNode Square(int west, int south) => JsonNode.Parse(
            $$$"""{"type":"Feature","properties":{},"geometry":{"type":"Polygon","coordinates":[[[{{{west}}},{{{south}}}],[{{{west + 1}}},{{{south}}}],[{{{west + 1}}},{{{south + 1}}}],[{{{west}}},{{{south + 1}}}],[{{{west}}},{{{south}}}]]]}}""")!;
        var features = new JsonArray([.. Enumerable.Range(0, 24).Select(i => Square(-82 + (i % 4), 37 + (i / 4)))]);
        File.WriteAllText(regions, new JsonObject { ["type"] = "FeatureCollection", ["features"] = features }.ToJsonString());

        Bench.Header("Means over", "Kernel", "Count", "Worst error of the mean, sd", "Least sd ratio", "Greatest sd ratio");
        foreach ((string name, string[] target) in new (string, string[])[]
        {
            ("Squares of one degree", ["--regions", regions]), ("Blocks of 20 km", ["--cell", "20km", "--block"]), ("The month, at 20 km", ["--cell", "20km", "--time-mean"]),
        })
        {
            foreach (string kernel in new[] { "exponential", "matern32" })
            {
                Dictionary<string, double[]> Krige(string method)
                {
                    Bench.Run(Bench.Tool, [
                        "krige", Bench.Data("oco2-ohio.parquet"), "--value", "xco2", "--from", "2016-09-01", "--to", "2016-10-01", "--kernel", kernel, "--variance", "2",
                        "--range", "150km", "--time-range", "10d", "--nugget", "1", .. target, "--method", method, "--out", result]);
                    return NumberFile.Read(result);
                }

                (Dictionary<string, double[]> dense, Dictionary<string, double[]> sparse) = (Krige("exact"), Krige("sparse"));
                double[] ratios = [.. sparse["sd"].Zip(dense["sd"], (a, b) => a / b)];
                double worst = dense["mean"].Select((mean, i) => Math.Abs(sparse["mean"][i] - mean) / dense["sd"][i]).Max();
                Bench.Row(name, kernel, $"{ratios.Length}", $"{worst:F3}", $"{ratios.Min():F3}", $"{ratios.Max():F3}");
            }
        }
    }
}
