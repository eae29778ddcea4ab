using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Benchmarks;

/// <summary>Mosaics of tiles, and a raster in windows, against the whole map. The argument "large" adds three million observations.</summary>
internal static class TilesBenchmark
{
    private static readonly string[] Smooth = ["--kernel", "matern32", "--variance", "1", "--range", "200", "--nugget", "0.25"];

    private static string Whole => Bench.Scratch("whole.tif");

    private static string Split => Bench.Scratch("split.tif");

    public static void Run(string[] arguments)
    {
        Bench.Header("Job", "Split", "RMS difference, sd", "RMS of sd ratio − 1", "CPU s, whole", "CPU s, split", "Peak MB, whole", "Peak MB, split");
        InTiles("200,000 scattered, simulated", 4, [Simulated(200_000, tracks: false), .. MainJobs.Rough, "--cell", "2"]);
        InTiles("200,000 on tracks, simulated with a range of 8 track spacings", 4, [SmoothTracks(), .. Smooth, "--cell", "2"]);
        InTiles("The same sites and model, with values far rougher than the model", 4, [Simulated(200_000, tracks: true), .. Smooth, "--cell", "2"]);
        InWindows("20,000 on tracks to 500,000 cells, simulated", [Simulated(20_000, tracks: true), .. MainJobs.Rough, "--cell", "0.2"]);
        if (arguments.Contains("large"))
        {
            InTiles("3,000,000 scattered, simulated", 9, [Simulated(3_000_000, tracks: false), .. MainJobs.Rough, "--cell", "4"]);
        }

        InTiles("MODIS, 105,569 with cloud gaps", 4, [Bench.Data("modis-train.csv"), "--kernel", "exponential", "--variance", "20", "--range", "0.4", "--nugget", "0.01", "--cell", "0.02"]);
        InTiles("AIRS, 70,245 on the globe in space and time", 4, [
            Bench.Data("airs-co2-may2003.parquet"), "--to", "2003-05-06", "--kernel", "exponential", "--variance", "4", "--range", "2000km", "--time-range", "5d", "--nugget", "5", "--cell", "2deg"]);
    }

    private static string Simulated(int count, bool tracks) => NumberFile.Write(Bench.Scratch("tiles.csv"), "x,y,value", ScaleBenchmark.Rows(count, tracks));

    /// <summary>A field of the smooth model, as a sum of waves whose frequencies follow its spectrum, with its noise.</summary>
    private static string SmoothTracks()
    {
        const int Waves = 500;
        (CounterRandom random, CounterRandom noise) = (new CounterRandom(2), new CounterRandom(3));
        (double East, double North, double Phase)[] waves = [.. Enumerable.Range(0, Waves).Select(wave =>
        {
            double length = 200 * Math.Sqrt(Enumerable.Range(0, 3).Average(k => Math.Pow(random.Normal((5 * wave) + k), 2)));
            return (random.Normal((5 * wave) + 3) / length, random.Normal((5 * wave) + 4) / length, Math.Tau * random.Uniform(~wave));
        })];
        double Field(double x, double y) => Math.Sqrt(2.0 / Waves) * waves.Sum(wave => Math.Cos((wave.East * x) + (wave.North * y) + wave.Phase));
        return NumberFile.Write(
            Bench.Scratch("tiles.csv"), "x,y,value", ScaleBenchmark.Rows(200_000, tracks: true).Select((row, i) => new[] { row[0], row[1], Field(row[0], row[1]) + (0.5 * noise.Normal(i)) }));
    }

    private static void InTiles(string name, int count, string[] job) =>
        Compare(name, $"{count} tiles", job, MainJobs.InTiles(Bench.Tool, ["krige", .. job], count));

    private static void InWindows(string name, string[] job) =>
        Compare(name, "windows, in a heap of 128 MB", job, [Bench.Measure("env", ["DOTNET_GCHeapHardLimit=0x8000000", Bench.Tool, "krige", .. job, "--out", Split]).Cost]);

    private static void Compare(string name, string split, string[] job, Cost[] costs)
    {
        Cost cost = MainJobs.Whole(Bench.Tool, ["krige", .. job]);
        (Raster whole, Raster parts) = (RasterFile.Read(Whole), RasterFile.Read(Split));
        double Rms(int band) => Math.Sqrt(Enumerable.Range(0, (int)whole.Grid.CellCount)
            .Average(cell => Math.Pow((parts.Bands[band].Values.Span[cell] - whole.Bands[band].Values.Span[cell]) / whole.Bands[1].Values.Span[cell], 2)));
        Bench.Row(name, split, $"{Rms(0):F3}", $"{Rms(1):F3}", $"{cost.Cpu:F1}", $"{costs.Sum(part => part.Cpu):F1}", $"{cost.PeakMegabytes:F0}", $"{costs.Max(part => part.PeakMegabytes):F0}");
    }
}
