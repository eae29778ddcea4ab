using System.Text.Json.Nodes;

namespace Geostat.Cli.Tests;

/// <summary>Runs the tool inside the test's process.</summary>
internal static class Tool
{
    public static ToolResult Run(params string[] arguments) => Run(arguments, null, CancellationToken.None);

    public static ToolResult Run(string[] arguments, IReadOnlyList<CliCommand>? commands, CancellationToken cancellation)
    {
        using var output = new StringWriter();
        using var errors = new StringWriter();

        // Off the test framework's synchronisation context, as in the real process.
        int code = Task.Run(() => CommandLine.Run(arguments, new Terminal(output, errors), commands ?? CommandList.All, cancellation), CancellationToken.None).Result;
        return new(code, output.ToString(), errors.ToString());
    }

    /// <summary>Runs a command that must succeed.</summary>
    public static ToolResult Succeed(params string[] arguments) => Run(arguments).Succeeded();

    /// <summary>Runs a command that must succeed, with --json, and gives its object.</summary>
    public static JsonNode Json(params string[] arguments) => JsonNode.Parse(Succeed([.. arguments, "--json"]).Output)!;

    /// <summary>Runs a command that must be refused, and gives its message.</summary>
    public static string Refuse(params string[] arguments) => Run(arguments).Refused();
}

internal sealed record ToolResult(int ExitCode, string Output, string Errors)
{
    public ToolResult Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Errors}");
        return this;
    }

    /// <summary>Checks for exit code 2, an empty stdout and one line of error, and gives that line.</summary>
    public string Refused()
    {
        Assert.True(ExitCode == 2, $"Exit code {ExitCode}: {Errors}{Output}");
        Assert.Empty(Output);
        return Assert.Single(Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries), line => !line.StartsWith("warning: ", StringComparison.Ordinal));
    }
}
