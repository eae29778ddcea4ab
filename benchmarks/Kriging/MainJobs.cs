namespace Geostat.Benchmarks;

/// <summary>The tool's arguments for the jobs by which its speed is judged.</summary>
internal static class MainJobs
{
    /// <summary>The covariance that GpGp fits to the MODIS data, about a linear trend.</summary>
    public static readonly string[] ModisCovariance =
        ["--kernel", "exponential", "--variance", "6.16322", "--range", "0.114947", "--nugget", "3.9e-6"];

    /// <summary>The model of the simulated rows.</summary>
    public static readonly string[] Rough =
        ["--kernel", "exponential", "--variance", "1", "--range", $"{ScaleBenchmark.Range}", "--nugget", "0.25"];

    public static string[] ModisGiven =>
    [
        "krige", Bench.Data("modis-train.csv"), "--value", "temp", "--at", Bench.Data("modis-test.csv"), .. ModisCovariance,
        "--trend", "linear", "--out", Bench.Scratch("modis.csv"),
    ];

    public static string[] ModisFit => ["fit", Bench.Data("modis-train.csv"), "--value", "temp", "--out", Bench.Scratch("modis.json")];

    public static string[] Airs => ["krige", Bench.Data("airs-co2-may2003.parquet"), "--cell", "1deg", "--out", Bench.Scratch("airs.tif")];

    /// <summary>Writes simulated rows, and gives the job that maps them to about so many cells. It names no output.</summary>
    public static string[] Simulated(int count, int cells, bool tracks = false)
    {
        string input = NumberFile.Write(Bench.Scratch($"simulated-{count}.csv"), "x,y,value", ScaleBenchmark.Rows(count, tracks));
        double side = Math.Sqrt(count), cell = side / Math.Round(Math.Sqrt(cells));
        return ["krige", input, .. Rough, "--cell", $"{cell:R}", "--extent", $"0,0,{side:R},{side:R}"];
    }

    /// <summary>Runs a job to a GeoTIFF.</summary>
    public static Cost Whole(string tool, string[] job) => Bench.Measure(tool, [.. job, "--out", Bench.Scratch("whole.tif")]).Cost;

    /// <summary>Runs a job in tiles, and joins them. Gives the cost of each process.</summary>
    public static Cost[] InTiles(string tool, string[] job, int count)
    {
        string[] tiles = [.. Enumerable.Range(0, count).Select(index => Bench.Scratch($"tile-{index}.tif"))];
        Array.ForEach(tiles, File.Delete);
        return
        [
            .. tiles.Select((tile, index) => Bench.Measure(tool, [.. job, "--tile", $"{index}/{count}", "--out", tile]).Cost),
            Bench.Measure(tool, ["mosaic", .. tiles, "--out", Bench.Scratch("split.tif")]).Cost,
        ];
    }
}
