using System.Globalization;

namespace Geostat.Tests;

/// <summary>Finds the files that tests read.</summary>
internal static class TestData
{
    /// <summary>The root of the checkout.</summary>
    public static string Root { get; } = FindRoot();

    /// <summary>A file or folder under <c>GEOSTAT_DATA</c>. Skips the calling test where it is absent.</summary>
    public static string Shared(string name)
    {
        string folder = Environment.GetEnvironmentVariable("GEOSTAT_DATA") ?? Path.Combine("..", "shared", "data");
        string path = Path.GetFullPath(Path.Combine(Root, folder, name));
        Skip.IfNot(Path.Exists(path), $"{name} is not under GEOSTAT_DATA ({folder}).");
        return path;
    }

    /// <summary>A file under <c>sample-data/</c>.</summary>
    public static string Sample(string name) => Path.Combine(Root, "sample-data", name);

    /// <summary>The columns of a plain comma-separated file, read without the product's code. Text reads as NaN.</summary>
    public static Dictionary<string, double[]> Columns(string path)
    {
        string[][] lines = [.. File.ReadLines(path).Select(line => line.Split(','))];
        return lines[0].Index().ToDictionary(
            column => column.Item,
            column => lines.Skip(1)
                .Select(cells => double.TryParse(cells[column.Index], CultureInfo.InvariantCulture, out double value) ? value : double.NaN)
                .ToArray());
    }

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "Geostat.sln")))
        {
            folder = folder.Parent;
        }

        return folder?.FullName ?? throw new DirectoryNotFoundException("The tests must run inside the checkout.");
    }
}
