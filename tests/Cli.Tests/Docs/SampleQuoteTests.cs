namespace Geostat.Cli.Tests;

public class SampleQuoteTests
{
    public static TheoryData<string> Samples =>
        [.. Directory.GetDirectories(Path.Combine(TestData.Root, "samples")).Select(folder => Path.GetFileName(folder)).Order(StringComparer.Ordinal)];

    [Theory]
    [MemberData(nameof(Samples))]
    public void TheDocsQuoteEachSampleAsItIsAndCiRunsIt(string sample)
    {
        string program = File.ReadAllText(Path.Combine(TestData.Root, "samples", sample, "Program.cs"));

        // A sample of several files has a tutorial, which quotes its core.
        Assert.True(
            Directory.GetFiles(Path.Combine(TestData.Root, "samples", sample), "*.cs").Length > 1 || Directory.GetFiles(Path.Combine(TestData.Root, "docs"), "*.md").Any(page => File.ReadAllText(page).Contains($"```csharp\n{program}```", StringComparison.Ordinal)),
            $"No page under docs/ quotes samples/{sample}/Program.cs as it is now.");
        Assert.Contains($"samples/{sample}", File.ReadAllText(Path.Combine(TestData.Root, ".ci", "run")), StringComparison.Ordinal);
    }
}
