using System.Diagnostics;

namespace Geostat.Tests;

/// <summary>Runs the outside programs that tests compare with.</summary>
internal static class Oracle
{
    /// <summary>The path of a program on PATH. Where it is absent the calling test skips, or fails in CI.</summary>
    public static string Find(string program)
    {
        string? path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(File.Exists);
        Require(path is not null, program);
        return path!;
    }

    /// <summary>Skips the calling test when something that <c>.ci/run</c> installs is absent; under <c>.ci/run</c> it fails.</summary>
    public static void Require(bool present, string name)
    {
        Assert.True(present || Environment.GetEnvironmentVariable("GEOSTAT_REQUIRE_ORACLES") is null, $"{name} is not installed.");
        Skip.IfNot(present, $"{name} is not installed.");
    }

    /// <summary>The standard output of a program that must succeed.</summary>
    public static string Run(string program, IEnumerable<string> arguments, string input = "")
    {
        var start = new ProcessStartInfo(Find(program), arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        process.WaitForExit();
        Assert.True(process.ExitCode == 0, $"{program} exited with {process.ExitCode}: {errors.Result}{output.Result}");
        return output.Result;
    }
}
