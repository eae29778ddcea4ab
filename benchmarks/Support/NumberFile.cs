using System.Globalization;

namespace Geostat.Benchmarks;

/// <summary>Plain comma-separated files of numbers.</summary>
internal static class NumberFile
{
    /// <summary>The columns by name. Text reads as NaN.</summary>
    public static Dictionary<string, double[]> Read(string path)
    {
        string[][] lines = [.. File.ReadLines(path).Select(line => line.Split(','))];
        double Cell(string[] cells, int column) => double.TryParse(cells[column], CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
        return lines[0].Index().ToDictionary(column => column.Item, column => Array.ConvertAll(lines[1..], cells => Cell(cells, column.Index)));
    }

    /// <summary>Writes rows to nine digits, and gives the path.</summary>
    public static string Write(string path, string header, IEnumerable<double[]> rows)
    {
        File.WriteAllLines(path, rows.Select(row => string.Join(',', row.Select(value => value.ToString("G9", CultureInfo.InvariantCulture)))).Prepend(header));
        return path;
    }
}
