using System.Text.Json.Nodes;

namespace Geostat.Benchmarks;

/// <summary>What footprints and totals cost beside the same jobs without them, on a simulated field, with the model fitted.</summary>
internal static class AreasBenchmark
{
    /// <summary>The side of a coarse cell in fine ones.</summary>
    private const int Coarse = 10;

    public static void Run(string[] arguments)
    {
        Bench.Header("Rows", "Cells", "Points, CPU s", "Cell means, CPU s", "Ratio", "Regions", "Their means, CPU s", "With totals, CPU s", "Ratio");
        foreach (int side in arguments is ["large"] ? [100, 316] : new[] { 32, 100 })
        {
            (string grid, string regions) = (WriteCellMeans(side), WriteRegions(side));
            double Cpu(params string[] options) => Bench.Measure(Bench.Tool, ["krige", grid, "--crs", "none", .. options]).Cost.Cpu;
            string[] fine = ["--cell", "1", "--out", Bench.Scratch("fine.tif")];
            string[] sums = ["--regions", regions, "--exceed", "0,1", "--out", Bench.Scratch("regions.csv")];
            (double points, double means) = (Cpu([.. fine, "--footprint", "none"]), Cpu([.. fine, "--footprint", "cell"]));
            (double plain, double totals) = (Cpu(sums), Cpu([.. sums, "--totals"]));
            Bench.Row(
                $"{side * side:N0}", $"{side * side * Coarse * Coarse:N0}", $"{points:F1}", $"{means:F1}", $"{means / points:F2}",
                $"{side / 10 * (side / 10)}", $"{plain:F1}", $"{totals:F1}", $"{totals / plain:F2}");
        }
    }

    /// <summary>A sum of waves with the spectrum of an exponential covariance. The mean of a wave over a cell has a closed form.</summary>
    private static string WriteCellMeans(int side)
    {
        const int Waves = 2000;
        const double Range = 60;
        var random = new Random(1);
        static double Sinc(double frequency) => Math.Sin(frequency * Coarse / 2) / (frequency * Coarse / 2);
        (double X, double Y, double Phase, double Size)[] waves = [.. Enumerable.Range(0, Waves).Select(_ =>
        {
            double frequency = Math.Sqrt(Math.Pow(1 - random.NextDouble(), -2) - 1) / Range;
            (double sine, double cosine) = double.SinCosPi(2 * random.NextDouble());
            (double x, double y) = (frequency * cosine, frequency * sine);
            return (x, y, 2 * Math.PI * random.NextDouble(), Math.Sqrt(2.0 / Waves) * Sinc(x) * Sinc(y));
        })];
        IEnumerable<double[]> cells = Enumerable.Range(0, side * side).Select(cell =>
            new[] { waves.Sum(wave => wave.Size * Math.Cos(Coarse * (wave.X * (cell % side) + wave.Y * (cell / side)) + wave.Phase)) });
        return NumberFile.Write(Bench.Scratch("coarse.asc"), $"ncols {side}\nnrows {side}\nxllcorner 0\nyllcorner 0\ncellsize {Coarse}", cells);
    }

    /// <summary>Squares of ten by ten coarse cells.</summary>
    private static string WriteRegions(int side)
    {
        const int Width = 10 * Coarse;
        static JsonNode Square(int west, int south) => JsonNode.Parse(
            $$$"""{"type":"Feature","properties":{},"geometry":{"type":"Polygon","coordinates":[[[{{{west}}},{{{south}}}],"""
            + $$$"""[{{{west + Width}}},{{{south}}}],[{{{west + Width}}},{{{south + Width}}}],[{{{west}}},{{{south + Width}}}],[{{{west}}},{{{south}}}]]]}}""")!;
        (int across, string path) = (side / 10, Bench.Scratch("squares.geojson"));
        var features = new JsonArray([.. Enumerable.Range(0, across * across).Select(i => Square(Width * (i % across), Width * (i / across)))]);
        File.WriteAllText(path, new JsonObject { ["type"] = "FeatureCollection", ["features"] = features }.ToJsonString());
        return path;
    }
}
