using System.IO.Compression;

namespace Geostat.Benchmarks;

/// <summary>One version of the project, built: this checkout, or an earlier commit to compare it with.</summary>
/// <param name="Name">For a table's heading.</param>
/// <param name="Tool">The published tool.</param>
/// <param name="Benchmarks">Its own benchmarks, for what is timed inside a process.</param>
internal sealed record Checkout(string Name, string Tool, string Benchmarks)
{
    public static Checkout This() => new("This checkout", Bench.Tool, Environment.ProcessPath!);

    /// <summary>Builds a commit outside the checkout, whose settings would otherwise apply to it. A later call finds it there.</summary>
    public static Checkout Of(string commit)
    {
        string hash = Bench.Run("git", "-C", Bench.Root, "rev-parse", "--short", commit).Trim();
        string root = Path.Combine(Path.GetTempPath(), $"geostat-{hash}"), archive = Bench.Scratch("source.zip");
        string benchmarks = Path.Combine(root, "artifacts", "bin", "Geostat.Benchmarks", "release", "Geostat.Benchmarks");
        if (!File.Exists(benchmarks))
        {
            Bench.Run("git", "-C", Bench.Root, "archive", "--output", archive, hash);
            ZipFile.ExtractToDirectory(archive, root, overwriteFiles: true);
            Bench.Run("dotnet", "publish", Path.Combine(root, "src", "Cli"), "-c", "Release", "-o", Path.Combine(root, "tool"));
            Bench.Run("dotnet", "build", Path.Combine(root, "benchmarks"), "-c", "Release");
        }

        Environment.SetEnvironmentVariable("GEOSTAT_DATA", Bench.Data(""));
        return new Checkout(hash, Path.Combine(root, "tool", "geostat"), benchmarks);
    }
}
