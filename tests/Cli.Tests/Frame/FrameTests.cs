using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Exporters;

namespace Geostat.Cli.Tests;

public sealed class FrameTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("'probe'", "prob")]
    [InlineData("--range", "probe", "--rnage", "3")]
    [InlineData("--range", "probe", "--rnage=3")]
    [InlineData("no option -x", "probe", "-x")]
    [InlineData("--range needs a value", "probe", "--range")]
    [InlineData("--range needs a value", "probe", "--range", "--quiet")]
    [InlineData("--out needs a value", "probe", "--out")]
    [InlineData("--range", "probe", "--range", "1", "--range", "2")]
    [InlineData("not '2,5'", "probe", "--range", "2,5")]
    [InlineData("not 'NaN'", "probe", "--range", "NaN")]
    [InlineData("--threads must be", "probe", "--threads", "0")]
    [InlineData("one of .txt", "probe", "--out", "a.doc")]
    [InlineData("does not exist", "probe", "--out", "no/such/a.txt")]
    public void BadUsageIsRefused(string expected, params string[] arguments) => Assert.Contains(expected, Run(arguments).Refused());

    [Fact]
    public void JsonIsOneObjectAndWarningsGoToStderr()
    {
        ToolResult result = Run(["probe", "--range", "-2.5", "--json"], run => run.Warn("care", $"careful with `TimeRange`, not {"`Time`"}", ("rows", 3))).Succeeded();
        JsonNode json = JsonNode.Parse(result.Output)!;
        Assert.Equal(-2.5, (double)json["range"]!);
        Assert.Null(json["undefined"]);
        Assert.True((double)json["seconds"]!["work"]! >= 0);
        const string Message = "careful with --time-range, not `Time`";
        Assert.Equal(Message, (string?)json["warnings"]![0]);
        Assert.Equal("warning: " + Message, result.Errors.Trim());
        var notice = new JsonObject { ["code"] = "care", ["level"] = "warning", ["message"] = Message, ["values"] = new JsonObject { ["rows"] = 3 } };
        Assert.True(JsonNode.DeepEquals(notice, json["notices"]![0]), result.Output);
    }

    [Fact]
    public void QuietPrintsNothing() => Assert.Equal(new ToolResult(0, "", ""), Run(["probe", "--quiet"]));

    [Fact]
    public void HelpListsCommandsAndOptions()
    {
        Assert.Contains("probe", Run(["--help"]).Succeeded().Output);
        Assert.Contains("--threads <N>", Run(["probe", "--help"]).Succeeded().Output);
    }

    [Fact]
    public void UsersTextCannotSteerTheTerminal()
    {
        ToolResult result = Run(["probe"], run => run.Summary.Add("Value", "[red]\u001b[2J\nx"));
        Assert.Contains(@"[red]\u001b[2J\u000ax", result.Output);
    }

    [Fact]
    public void AnInputIsNeverReplacedEvenThroughLinks()
    {
        string input = _folder.Write("in.txt", "data");
        Directory.CreateSymbolicLink(_folder["link"], _folder.Root);
        Assert.Contains("one of the inputs", Run(["probe", input, "--out", _folder["link/in.txt"]]).Refused());
        Assert.Equal("data", File.ReadAllText(input));
    }

    [Fact]
    public void OutputsAreReplacedTogether()
    {
        Run(["probe", "--out", _folder.Write("a.txt", "old"), "--out", _folder["b.txt"]]).Succeeded();
        Assert.Equal(["new", "new"], Directory.GetFiles(_folder.Root).Select(File.ReadAllText));
    }

    [Fact]
    public void AFailedMoveBringsEarlierFilesBack()
    {
        string[] arguments = ["probe", "--out", _folder.Write("a.txt", "old"), "--out", _folder["b.txt"], "--out", _folder["c.txt"]];
        Assert.Equal(1, Run(arguments, _ => Directory.CreateDirectory(_folder["c.txt"])).ExitCode);
        Assert.Equal(["old"], Directory.GetFiles(_folder.Root).Select(File.ReadAllText));
    }

    [Fact]
    public void AnInterruptLeavesTheEarlierFile()
    {
        using var source = new CancellationTokenSource();
        Assert.Equal(130, Run(["probe", "--out", _folder.Write("a.txt", "old")], _ => source.Cancel(), source.Token).ExitCode);
        Assert.Equal(["old"], Directory.GetFiles(_folder.Root).Select(File.ReadAllText));
    }

    private static ToolResult Run(string[] arguments, Action<JobRun>? last = null, CancellationToken cancellation = default) =>
        Tool.Run(arguments, [new("probe", "Exercises the frame.", line => Read(line, last))], cancellation);

    private static Action<Session> Read(Arguments line, Action<JobRun>? last)
    {
        var job = new Probe(line.Value("--range", "R", "A number.").Number, last)
        {
            Inputs = line.Inputs("INPUT", ArgumentArity.ZeroOrMore, "Files."),
            Out = line.Repeated("--out", "FILE", "A file."),
        };
        return session => session.Run(job);
    }

    private sealed record Probe(double? Range, Action<JobRun>? Last) : Job<bool>
    {
        private protected override bool Execute(JobRun run)
        {
            OutputFile[] files = run.Reserve(Out, ".txt");
            using (run.Stage("work"))
            {
                Array.ForEach(files, file => file.WriteText("new"));
            }

            run.Summary.Add("Range", $"{Range}");
            run.Summary.AddJson(json => (json["range"], json["undefined"]) = (Range, double.NaN));
            Last?.Invoke(run);
            return true;
        }
    }
}
