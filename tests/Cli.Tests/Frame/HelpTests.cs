using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Geostat.Cli.Tests;

public partial class HelpTests
{
    public static TheoryData<string> Commands => [.. CommandList.All.Select(command => command.Name)];

    [Theory]
    [MemberData(nameof(Commands))]
    public void TheHelpAndTheDescriptionListTheSameOptionsOnce(string name)
    {
        string help = Tool.Succeed(name, "--help").Output;
        JsonNode command = Tool.Json("help")["commands"]!.AsArray().Single(entry => (string?)entry!["name"] == name)!;
        JsonArray options = command["options"]!.AsArray();
        string[] names = [.. options.Select(option => (string)option!["name"]!)];

        Assert.Equal(names, Listed().Matches(help).Select(match => match.Groups[1].Value));
        Assert.Distinct(names);
        Assert.InRange(options.Count(option => (bool)option!["usual"]!), 1, 12);
        Assert.InRange(help.IndexOf("Example:", StringComparison.Ordinal), 0, help.IndexOf("Usual options:", StringComparison.Ordinal));
        Assert.All(((string)command["example"]!).Split(' ').Where(word => word.StartsWith('-')), word => Assert.Contains(word, names));
    }

    [Theory]
    [InlineData("--explained", "nothing", "More bands")]
    [InlineData("--block", "optional", "Where")]
    [InlineData("--out", "many", "Usual options")]
    [InlineData("--kernel", "one", "The model")]
    [InlineData("--seed", "one", "Every command")]
    public void TheDescriptionSaysWhatAnOptionTakes(string name, string takes, string group)
    {
        JsonNode option = Tool.Json("help")["commands"]![0]!["options"]!.AsArray().Single(entry => (string?)entry!["name"] == name)!;
        Assert.Equal((takes, group), ((string?)option["takes"], (string?)option["group"]));
    }

    [GeneratedRegex(@"^  (--[a-z-]+)", RegexOptions.Multiline)]
    private static partial Regex Listed();
}
