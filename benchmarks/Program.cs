using Geostat.Benchmarks;

(string Name, string Purpose, Action<string[]> Run)[] benchmarks =
[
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
