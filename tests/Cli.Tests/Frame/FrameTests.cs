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
        ToolResult result = Run(["probe", "--range", "-2.5", "--json"], context => context.Warn("careful")).Succeeded();
        JsonNode json = JsonNode.Parse(result.Output)!;
        Assert.Equal(-2.5, (double)json["range"]!);
        Assert.Null(json["undefined"]);
        Assert.True((double)json["seconds"]!["work"]! >= 0);
        Assert.Equal("careful", (string?)json["warnings"]![0]);
        Assert.Equal("warning: careful", result.Errors.Trim());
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
        ToolResult result = Run(["probe"], context => context.Summary.Add("Value", "[red]\u001b[2J\nx"));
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

    private static ToolResult Run(string[] arguments, Action<CommandContext>? last = null, CancellationToken cancellation = default) =>
        Tool.Run(arguments, [new("probe", () => new Probe(last))], cancellation);

    private sealed class Probe : CliCommand
    {
        private readonly Action<CommandContext>? _last;
        private readonly Option<string> _range;
        private readonly Option<string[]> _out;

        public Probe(Action<CommandContext>? last)
            : base("probe", "Exercises the frame.")
        {
            _last = last;
            Arguments.Add(new Argument<string[]>("INPUT"));
            _range = this.AddValue("--range", "R", "A number.");
            _out = this.AddRepeated("--out", "FILE", "A file.");
        }

        public override Task RunAsync(CommandContext context)
        {
            double? range = context.Number(_range);
            OutputFile[] files = [.. context.Texts(_out).Select(path => context.Outputs.Reserve(path, ".txt"))];
            using (context.Stage("work"))
            {
                Array.ForEach(files, file => file.WriteText("new"));
            }

            context.Summary.Add("Range", $"{range}");
            context.Summary.AddJson(json => (json["range"], json["undefined"]) = (range, double.NaN));
            _last?.Invoke(context);
            return Task.CompletedTask;
        }
    }
}
