using System.CommandLine;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli.Tests;

/// <summary>The rules of docs/architecture.md.</summary>
public sealed partial class StructureTests
{
    public static TheoryData<string> Projects => [.. CompiledCode.Projects];

    public static TheoryData<string> Libraries => [.. CompiledCode.Projects.Except(["Cli"])];

    [Theory]
    [MemberData(nameof(Projects))]
    public void FoldersDependOneWay(string project)
    {
        Dictionary<(string From, string To), string> uses = new FolderUses(project).Uses;
        Assert.NotEmpty(uses);
        AssertNone(FolderUses.OnCycles(uses.Keys).Select(use => $"{use.From} -> {use.To}: {uses[use]}"));
    }

    [Fact]
    public void ACycleOfAnyLengthIsFound() =>
        Assert.Equal(
            [("a", "b"), ("b", "c"), ("c", "a")], FolderUses.OnCycles([("top", "a"), ("a", "b"), ("b", "c"), ("c", "a"), ("c", "low")]));

    [Theory]
    [InlineData("Factorization")]
    [InlineData("Geo")]
    [InlineData("Kriging", "Factorization", "Geo")]
    [InlineData("Importers", "Geo")]
    [InlineData("Exporters", "Factorization", "Geo")]
    public void ALibraryUsesOnlyThoseBelowIt(string project, params string[] allowed) => AssertNone(
        CompiledCode.Load(project).GetReferencedAssemblies().Select(name => name.Name!)
            .Where(name => name.StartsWith("Geostat.", StringComparison.Ordinal) && !allowed.Contains(name["Geostat.".Length..])));

    [Theory]
    [MemberData(nameof(Libraries))]
    public void NoLibraryOpensItsInternalsToTheTool(string project) => Assert.DoesNotContain(
        "geostat", CompiledCode.Load(project).GetCustomAttributes<InternalsVisibleToAttribute>().Select(friend => friend.AssemblyName));

    [Theory]
    [MemberData(nameof(Libraries))]
    public void ALibraryNamesSettingsThatTheToolHasAndNoFlags(string project)
    {
        HashSet<string> flags = [.. CommandList.All.SelectMany(OptionsOf), "--seed", "--threads"];
        List<string> faults = [];
        foreach (MethodBase method in CompiledCode.Load(project).GetTypes().SelectMany(CompiledCode.Methods))
        {
            object[] operands = [.. CompiledCode.Operands(method)];
            foreach ((int index, string text) in operands.Index().Where(one => one.Item is string)
                .Select(one => (one.Index, (string)one.Item)))
            {
                // Only the literal parts of a Wording are searched for settings. In a plain string the user would see the backticks.
                bool isWording = operands.ElementAtOrDefault(index + 1) is MethodInfo { Name: "AppendLiteral" } next
                    && next.DeclaringType == typeof(Wording);
                string[] spelled = [.. SettingName().Matches(text).Select(match => Flags.Of(match.Groups[1].Value))];
                string? fault = spelled switch
                {
                    // Scripts and programs read this key, as it was released.
                    _ when text == SkipReasons.Where => null,
                    _ when Flag().Matches(text).Any(match => flags.Contains(match.Value)) => "names a flag",
                    [_, ..] when !isWording => "names a setting in a plain string",
                    _ when spelled.Any(flag => flag.StartsWith("--", StringComparison.Ordinal) && !flags.Contains(flag)) =>
                        "names a setting with no flag",
                    _ => null,
                };
                faults.AddRange(fault is null ? [] : [$"{method.DeclaringType!.FullName} {fault}: {text}"]);
            }
        }

        AssertNone(faults);
    }

    [Fact]
    public void TheManualListsEveryNoticesCode()
    {
        string page = File.ReadAllText(Path.Combine(TestData.Root, "docs", "notices.md"));
        string[] codes = [.. Directory.GetFiles(Path.Combine(TestData.Root, "src"), "*.cs", SearchOption.AllDirectories)
            .SelectMany(file => NoticeCode().Matches(File.ReadAllText(file))).Select(match => match.Groups[1].Value)];
        Assert.Contains("all-blank", codes);
        AssertNone(codes.Distinct().Where(code => !page.Contains($"`{code}`", StringComparison.Ordinal)));
    }

    private static void AssertNone(IEnumerable<string> faults) => Assert.True(!faults.Any(), string.Join('\n', faults.Prepend("")));

    private static IEnumerable<string> OptionsOf(CliCommand entry)
    {
        var command = new Command(entry.Name);
        entry.Read(new Arguments(command));
        return command.Options.Select(option => option.Name);
    }

    [GeneratedRegex("""(?:Notice\.Warning|Notice\.Note|\bWarn\w*)\(\s*"([a-z0-9-]+)",""")]
    private static partial Regex NoticeCode();

    [GeneratedRegex("--[a-z][a-z-]*")]
    private static partial Regex Flag();

    [GeneratedRegex(@"`([A-Z]\w*)`")]
    private static partial Regex SettingName();
}
