using Geostat.Benchmarks;

(string Name, string Purpose, Action<string[]> Run)[] benchmarks =
[
    ("speed", "The headline figures of speed and memory; a commit after it is measured beside this checkout", SpeedBenchmark.Run),
    ("interfaces", "Each feature through the shell, C#, Python and R; words after it choose features or numbers of rows", InterfacesBenchmark.Run),
    ("peers", "MODIS prediction and fitting beside gstat and GpGp", PeersBenchmark.Run),
    ("exactness", "The sparse patterns against the dense posterior", ExactnessBenchmark.Run),
    ("nested", "What a second structure and the self-check cost; a number after it sets the rows", NestedBenchmark.Run),
    ("cokriging", "Two variables against dense algebra, gstat and one variable of as many rows: exact, pair, scale", CokrigingBenchmark.Run),
    ("means", "Means over regions, blocks and a period against the dense posterior", MeansBenchmark.Run),
    ("areas", "Cell means beside points, and totals beside the means of regions; with `large`, ten times the size", AreasBenchmark.Run),
    ("defaults", "Maps with no options against known truths, beside the median and gstat: surveys, months", DefaultsBenchmark.Run),
    ("counts", "Counts and censored rows beside dense references, and their cost: real, cost", CountsBenchmark.Run),
    ("holdout", "The automatic model on held-out data: small, oco2, large", HoldOutBenchmark.Run),
    ("scale", "A million observations to a million cells; with `large`, ten million", ScaleBenchmark.Run),
    ("barriers", "What a shoreline costs, and the coastline on Argo's floats: cost, argo", BarriersBenchmark.Run),
    ("tiles", "Tiles and windows against the whole map; with `large`, three million", TilesBenchmark.Run),
    ("stages", "The share of each stage in the main jobs", StagesBenchmark.Run),
    ("selection", "Selection against the peak of a core", SelectionBenchmark.Run),
    ("placement", "100 sensors from 100,000 candidates, against kriging the targets", PlacementBenchmark.Run),
    ("live", "A live map's steps and updates, and point queries", LiveBenchmark.Run),
    ("experiments", "The experiments of the factorization papers, with their figures. Names after it choose among them.", Experiments.Run),
    ("read", "Reading one and ten million rows from Parquet and CSV", ReadBenchmark.Run),
];

if (args is not [string name, .. string[] rest] || Array.FindIndex(benchmarks, benchmark => benchmark.Name == name) is not (>= 0 and int index))
{
    Console.Error.WriteLine("Usage: dotnet run --project benchmarks -- NAME");
    Array.ForEach(benchmarks, benchmark => Console.Error.WriteLine($"  {benchmark.Name,-12} {benchmark.Purpose}"));
    return 2;
}

try
{
    benchmarks[index].Run(rest);
}
catch (SkippedException skipped)
{
    Console.WriteLine($"Skipped: {skipped.Message}");
}

return 0;
