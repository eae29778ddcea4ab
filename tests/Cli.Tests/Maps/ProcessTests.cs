using System.Diagnostics;

namespace Geostat.Cli.Tests;

/// <summary>What only a real process shows: locales, signals and limits.</summary>
public sealed class ProcessTests : MapFixture
{
    [SkippableFact]
    public void EveryFormatHasTheSameBytesUnderAnyLocaleZoneThreadCountAndPath()
    {
        string[] extensions = [".tif", ".nc", ".png", ".csv", ".parquet", ".gpkg", ".geojson"];
        string[] command = ["krige", Soundings(400), .. StationModel, "--method", "sparse", "--cell", "7.5km", "--at-time", "2020-02-01T06:30"];
        string[] Outputs(string stem) => [.. extensions.SelectMany(extension => new[] { "--out", Folder[stem + extension] }), "--report", Folder[stem + ".html"]];
        Tool.Succeed([.. command, .. Outputs("first"), "--threads", "2", "--json"]);
        Assert.Equal(0, Shell("LC_ALL=tr_TR.UTF-8 LANG=de_DE.UTF-8 TZ=Asia/Kathmandu exec \"$@\"", [.. command, .. Outputs("second"), "--threads", "1"]).ExitCode);
        Assert.All(extensions.Append(".html"), extension => Assert.Equal(File.ReadAllBytes(Folder["first" + extension]), File.ReadAllBytes(Folder["second" + extension])));
    }

    [SkippableTheory]
    [InlineData("INT")]
    [InlineData("TERM")]
    [InlineData("HUP")]
    public void ASignalWhileWritingLeavesOnlyTheEarlierFile(string signal)
    {
        Array.ForEach(["ls", "grep", "sleep", "env"], program => Oracle.Find(program));
        string[] command = ["simulate", "--kernel", "exponential", "--variance", "1", "--range", "9", "--extent", "0,0,100,100", "--cell", "1", "--count", "100"];
        string script = $"""
            (while kill -0 $$ && ! ls -A '{Folder.Root}' | grep -c part | grep -q 2; do sleep 0.01; done; kill -{signal} $$) 2>/dev/null &
            exec env --default-signal "$@"
            """;
        ToolResult result = Shell(script, [.. command, "--out", Folder.Write("a.csv", "earlier"), "--out", Folder["b.geojson"], "--out", Folder["c.gpkg"]]);
        Assert.Equal(130, result.ExitCode);
        Assert.Contains("Interrupted", result.Errors);
        Assert.Equal(["earlier"], Directory.GetFiles(Folder.Root).Select(File.ReadAllText));
    }

    [SkippableFact]
    public void AJobUnderNohupOutlivesAHangUpAndADeadTerminal()
    {
        Array.ForEach(["ls", "grep", "sleep"], program => Oracle.Find(program));
        string[] command = ["simulate", "--kernel", "exponential", "--variance", "1", "--range", "9", "--extent", "0,0,100,100", "--cell", "1", "--count", "50"];

        // Every write to /dev/full fails, as it does to a terminal that is gone. Planar GeoJSON is warned of, so there is one.
        string script = $"""
            trap '' HUP
            (while kill -0 $$ && ! ls -A '{Folder.Root}' | grep -q part; do sleep 0.01; done; kill -HUP $$) 2>/dev/null &
            exec "$@" 2>/dev/full
            """;
        Assert.Equal(0, Shell(script, [.. command, "--out", Folder["a.geojson"]]).ExitCode);
        Assert.Equal([Folder["a.geojson"]], Directory.GetFiles(Folder.Root));
    }

    [SkippableTheory]
    [InlineData("a.csv")]
    [InlineData("a.gpkg")]
    public void AWriteThatRunsOutOfRoomLeavesTheEarlierFile(string name)
    {
        // A limit on file size stands in for a full disk. The runtime's own double mapping would hit it too.
        string[] command = ["krige", Plane(), "--value", "z", .. PlaneModel, "--cell", "0.1", "--out", Folder.Write(name, "earlier")];
        ToolResult result = Shell("trap '' XFSZ; ulimit -f 64; DOTNET_EnableWriteXorExecute=0 exec \"$@\"", command);
        Assert.Equal(1, result.ExitCode);
        Assert.Contains($"error: Cannot write {Folder[name]}", result.Errors);
        Assert.Equal("earlier", File.ReadAllText(Folder[name]));
        Assert.Equal(2, Directory.GetFiles(Folder.Root).Length);
    }

    [Fact]
    public void AnInputFoundThroughItsFolderIsNotReplaced() =>
        Assert.Contains("one of the inputs", Tool.Refuse("krige", Folder.Root, "--value", "z", "--out", Plane()));

    /// <summary>Runs a script that gets the tool's command line as its arguments.</summary>
    private static ToolResult Shell(string script, string[] arguments)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It needs the shell and signals of Linux.");
        string[] tool = [Oracle.Find("dotnet"), typeof(CommandLine).Assembly.Location];
        using Process process = Process.Start(new ProcessStartInfo("/bin/sh", ["-c", script, "sh", .. tool, .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new(process.ExitCode, output, errors.Result);
    }
}
