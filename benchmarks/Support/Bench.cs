using System.Diagnostics;
using System.Globalization;

namespace Geostat.Benchmarks;

/// <summary>Ends a benchmark that lacks its data or an outside program.</summary>
internal sealed class SkippedException(string reason) : Exception(reason);

/// <summary>What a piece of work cost. The peak is known only for a process of its own.</summary>
internal readonly record struct Cost(double Wall, double Cpu, double PeakMegabytes = double.NaN);

/// <summary>The files, clocks and tables that the benchmarks share.</summary>
internal static class Bench
{
    private static readonly Lazy<string> Published = new(() =>
    {
        string folder = Scratch("tool");
        Run("dotnet", "publish", Path.Combine(Root, "src", "Cli"), "-c", "Release", "-o", folder);
        return Path.Combine(folder, "geostat");
    });

    /// <summary>The root of the checkout.</summary>
    public static string Root => Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "..", "..", "..", ".."));

    /// <summary>The published tool: <c>GEOSTAT_TOOL</c>, or one that is published on first use.</summary>
    public static string Tool => Environment.GetEnvironmentVariable("GEOSTAT_TOOL") ?? Published.Value;

    /// <summary>A file under <c>GEOSTAT_DATA</c>.</summary>
    public static string Data(string name)
    {
        string path = Path.GetFullPath(Path.Combine(Root, Environment.GetEnvironmentVariable("GEOSTAT_DATA") ?? Path.Combine("..", "shared", "data"), name));
        return Path.Exists(path) ? path : throw new SkippedException($"{name} is not under GEOSTAT_DATA.");
    }

    /// <summary>A path for a benchmark's own files, under <c>artifacts/</c>.</summary>
    public static string Scratch(string name) => Path.Combine(Directory.CreateDirectory(Path.Combine(Root, "artifacts", "benchmarks")).FullName, name);

    /// <summary>Times work in this process.</summary>
    public static Cost Time(Action work)
    {
        GC.Collect();
        (long start, TimeSpan cpu) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
        work();
        return new Cost(Stopwatch.GetElapsedTime(start).TotalSeconds, (Environment.CpuUsage.TotalTime - cpu).TotalSeconds);
    }

    /// <summary>The standard output of a program that must succeed.</summary>
    public static string Run(string program, params string[] arguments)
    {
        try
        {
            using Process process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return process.ExitCode == 0 ? output
                : process.ExitCode == 127 ? throw new SkippedException(errors.Result.Trim())
                : throw new InvalidOperationException($"{program} exited with {process.ExitCode}: {errors.Result}{output}");
        }
        catch (System.ComponentModel.Win32Exception)
        {
            throw new SkippedException($"{program} is not installed.");
        }
    }

    /// <summary>Runs a whole process under GNU time.</summary>
    public static (Cost Cost, string Output) Measure(string program, params string[] arguments)
    {
        string log = Scratch("time.txt");
        long start = Stopwatch.GetTimestamp();
        string output = Run("/usr/bin/time", ["-f", "%U %S %M", "-o", log, program, .. arguments]);
        double wall = Stopwatch.GetElapsedTime(start).TotalSeconds;
        double[] used = Array.ConvertAll(File.ReadAllText(log).Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture));
        return (new Cost(wall, used[0] + used[1], used[2] / 1024), output);
    }

    /// <summary>Starts a Markdown table.</summary>
    public static void Header(params string[] columns)
    {
        Console.WriteLine();
        Row(columns);
        Row([.. columns.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
