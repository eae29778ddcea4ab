using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Exporters.Tests;

/// <summary>Rasters whose values are known at every place.</summary>
internal static class Maps
{
    public static Execution Serial { get; } = new() { Threads = 1 };

    public static Grid Utm(int columns, int rows) => new(CoordinateSystem.FromEpsg(32617), 500_000, 4_400_000, 2, 2, columns, rows);

    /// <summary>x + 10 y, measured from the grid's bottom left corner.</summary>
    public static double Slope(Grid grid, double x, double y) => x - grid.XMin + 10 * (y - grid.Extent.YMin);

    public static double[] Fill(Grid grid, Func<double, double, double> value) =>
        [.. Enumerable.Range(0, (int)grid.CellCount).Select(cell => value(grid.CenterX(cell % grid.Columns), grid.CenterY(cell / grid.Columns)))];

    /// <summary>The slope as the mean and its negative as the sd, with no value in the second cell.</summary>
    public static MemoryRaster Sloping(Grid grid, string name = "height")
    {
        double[] mean = Fill(grid, (x, y) => Slope(grid, x, y));
        mean[1] = double.NaN;
        BandInfo[] bands = [new("mean") { Unit = "µg/m³" }, new("sd") { Kind = BandKind.Spread }];
        return new(grid, bands, [mean, Array.ConvertAll(mean, value => -value)]) { Name = name, Metadata = new Dictionary<string, string> { ["variable"] = name } };
    }

    public static string Write(string path, Action<OutputFile> write)
    {
        OutputSet.WriteOne(path, write);
        return path;
    }

    public static void AssertSloping(Grid grid, (double X, double Y, double Value)[] cells, int sign = 1)
    {
        Assert.Equal(grid.CellCount, cells.Length);
        Assert.Equal((grid.CenterX(0), grid.CenterY(0)), (cells[0].X, cells[0].Y));
        Assert.Equal(cells.Select((cell, index) => index == 1 ? double.NaN : sign * Slope(grid, cell.X, cell.Y)), cells.Select(cell => cell.Value));
    }
}
