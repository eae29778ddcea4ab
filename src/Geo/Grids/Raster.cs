using System.Collections.ObjectModel;

namespace Geostat.Geo;

/// <summary>One layer of a raster.</summary>
/// <param name="Name">What it shows, such as "mean".</param>
/// <param name="Values">One value for each cell, by rows from the top; NaN where there is none.</param>
public sealed record RasterBand(string Name, ReadOnlyMemory<float> Values)
{
    /// <summary>The values' unit, if known.</summary>
    public string? Unit { get; init; }

    /// <summary>The time that it shows, on the raster's time axis.</summary>
    public double? Time { get; init; }
}

/// <summary>Bands of values on a grid.</summary>
public class Raster
{
    /// <summary>Creates a raster.</summary>
    /// <exception cref="ArgumentException">A band does not have one value for each cell.</exception>
    public Raster(Grid grid, IEnumerable<RasterBand> bands)
    {
        ArgumentNullException.ThrowIfNull(grid);
        Grid = grid;
        Bands = [.. bands];
        if (Bands.FirstOrDefault(band => band.Values.Length != grid.CellCount) is { } odd)
        {
            throw new ArgumentException($"Band '{odd.Name}' has {odd.Values.Length} values for {grid.CellCount} cells.", nameof(bands));
        }
    }

    /// <summary>The layout of the cells.</summary>
    public Grid Grid { get; }

    /// <summary>The bands in order.</summary>
    public IReadOnlyList<RasterBand> Bands { get; }

    /// <summary>What the bands' times mean.</summary>
    public TimeAxis TimeAxis { get; init; } = TimeAxis.Calendar;

    /// <summary>Named text that describes the whole raster.</summary>
    public IReadOnlyDictionary<string, string> Metadata { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>
    /// A band's values at sites in any system, interpolated bilinearly between the cell centres that have one.
    /// A site outside the raster, or in a cell with no value, gets NaN.
    /// </summary>
    /// <param name="sites">Where to sample.</param>
    /// <param name="band">The band's index, from 0.</param>
    public double[] Sample(Sites sites, int band = 0)
    {
        ArgumentNullException.ThrowIfNull(sites);
        ReadOnlyMemory<float> values = Bands[band].Values;
        Func<int, int, float> at = (row, column) => values.Span[row * Grid.Columns + column];
        (double[] samples, double[] rows) = Grid.Locate(sites);
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = Interpolate(Grid, at, samples[i], rows[i]);
        }

        return samples;
    }

    /// <summary>The value at a position in cells from the top left corner, from cells that are given by row and column.</summary>
    internal static double Interpolate(Grid grid, Func<int, int, float> at, double x, double y)
    {
        const double Slack = 1e-6;
        (int columns, int rows) = (grid.Columns, grid.Rows);
        bool inside = x >= -Slack && x <= columns + Slack && y >= -Slack && y <= rows + Slack;
        if (!inside || float.IsNaN(at(Math.Min((int)y, rows - 1), Math.Min((int)x, columns - 1))))
        {
            return double.NaN;
        }

        bool wraps = grid.Crs.IsGeographic && Math.Abs(columns * grid.CellWidth - 360) < 1e-6;
        (int left, int top) = ((int)Math.Floor(x - 0.5), (int)Math.Floor(y - 0.5));
        (double sum, double total) = (0, 0);
        for (int row = top; row <= top + 1; row++)
        {
            for (int column = left; column <= left + 1; column++)
            {
                int held = wraps ? (column + columns) % columns : Math.Clamp(column, 0, columns - 1);
                float value = at(Math.Clamp(row, 0, rows - 1), held);
                double weight = (1 - Math.Abs(x - 0.5 - column)) * (1 - Math.Abs(y - 0.5 - row));
                if (!float.IsNaN(value))
                {
                    (sum, total) = (sum + weight * value, total + weight);
                }
            }
        }

        return sum / total;
    }
}
