using System.CommandLine;

namespace Geostat.Cli;

/// <summary>The options that every command takes.</summary>
internal sealed class CommonOptions(Command command)
{
    public Option<bool> Json { get; } = command.AddFlag("--json", "Print one JSON object on stdout in place of the summary.");

    public Option<bool> Quiet { get; } = command.AddFlag("--quiet", "Print no progress and no summary. Warnings and errors remain.");

    public Option<string> Threads { get; } = command.AddValue("--threads", "N", "The most threads to use (default: one per core). Results do not depend on it.");

    public Option<string> Seed { get; } = command.AddValue("--seed", "N", "The seed of every random choice (default: 0).");
}
