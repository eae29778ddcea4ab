using System.Text.RegularExpressions;

namespace Geostat.Cli.Tests;

/// <summary>Runs the commands of each tutorial as they are printed. With GEOSTAT_REDRAW=1 it also replaces the tutorials' pictures.</summary>
public sealed partial class TutorialTests : IDisposable
{
    private const string InCSharp = "live.md";

    private static readonly string Tutorials = Path.Combine(TestData.Root, "docs", "tutorials");

    private readonly ScratchFolder _folder = new();

    public static TheoryData<string> Pages => [.. Directory.GetFiles(Tutorials, "*.md").Select(page => Path.GetFileName(page)).Except([InCSharp]).Order()];

    /// <summary>Real stations can earn this warning, and a page must then explain it.</summary>
    private static string Lone => "stand alone";

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Pages))]
    public void TheCommandsRunWithoutAWarningAndDrawThePictures(string name)
    {
        string page = File.ReadAllText(Path.Combine(Tutorials, name));
        MatchCollection commands = Command().Matches(page.Replace("\\\n", "", StringComparison.Ordinal));
        Assert.NotEmpty(commands);
        foreach (Match command in commands)
        {
            string[] words = [.. Word().Matches(command.Groups[1].Value).Select(word => Located(word.Value.Trim('"')))];
            string[] warnings = Tool.Succeed(words).Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries);
            Assert.All(warnings, warning => Assert.True(warning.Contains(Lone) && page.ReplaceLineEndings(" ").Contains(Lone), warning));
        }

        string[] pictures = [.. Picture().Matches(page).Select(match => match.Groups[1].Value)];
        Assert.NotEmpty(pictures);
        foreach (string picture in pictures)
        {
            string shown = Path.Combine(Tutorials, "images", picture);
            if (Environment.GetEnvironmentVariable("GEOSTAT_REDRAW") == "1")
            {
                File.Copy(_folder[picture], shown, overwrite: true);
            }

            Assert.True(File.Exists(_folder[picture]) && File.Exists(shown), $"{picture} is not drawn by a command, or not committed.");
        }
    }

    [Fact]
    public void TheCodeOfTheCSharpTutorialIsThatOfItsSample()
    {
        static string Trimmed(string code) => string.Join('\n', code.Split('\n', StringSplitOptions.TrimEntries));
        string sample = Trimmed(File.ReadAllText(Path.Combine(TestData.Root, "samples", "LiveWindow", "SensorField.cs")));
        string[] blocks = File.ReadAllText(Path.Combine(Tutorials, InCSharp)).Split("```csharp\n")[1..];
        Assert.NotEmpty(blocks);
        Assert.All(blocks, block => Assert.Contains(Trimmed(block.Split("```")[0]), sample, StringComparison.Ordinal));
    }

    [GeneratedRegex("^geostat (.*)$", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex("\"[^\"]*\"|[^ ]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"\]\(images/([^)]+)\)")]
    private static partial Regex Picture();

    [GeneratedRegex(@"^[\w-]+\.[a-z]+$")]
    private static partial Regex FileName();

    /// <summary>Tests share a working folder, so the files of a command get full paths.</summary>
    private string Located(string word) => word switch
    {
        _ when word.StartsWith("sample-data/", StringComparison.Ordinal) => Path.Combine(TestData.Root, word),
        _ when FileName().IsMatch(word) => _folder[word],
        _ => word,
    };
}
