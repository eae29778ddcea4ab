namespace Geostat.Mapping;

/// <summary>
/// A rectangle of a grid that fades into its neighbours. Each approximates the posterior in its own way, and in a smooth gap
/// the eye finds a step of a twentieth of an sd. The weights of the areas of one grid add up to 1 in every cell.
/// </summary>
internal sealed record TileArea(Interval Across, Interval Down)
{
    /// <summary>The cells that it contributes to.</summary>
    public CellWindow Window => new(Across.First, Down.First, Across.Length, Down.Length);

    /// <summary>Adds its share of some values in one row to a raster.</summary>
    public void Add(DiskRaster raster, int band, int row, int column, ReadOnlySpan<double> values)
    {
        var run = new CellWindow(column, row, values.Length, 1);
        (double[] sums, double weight) = (raster.Read(band, run), Down.Weight(row));
        for (int i = 0; i < sums.Length; i++)
        {
            sums[i] += weight * Across.Weight(column + i) * values[i];
        }

        raster.Write(band, run, sums);
    }
}

/// <summary>An area along one axis.</summary>
/// <param name="Start">Its first own cell.</param>
/// <param name="End">The first cell past its own.</param>
/// <param name="Cells">The cells of the whole axis.</param>
/// <param name="Borders">The cuts that made it.</param>
internal sealed record Interval(int Start, int End, int Cells, List<Border> Borders)
{
    /// <summary>The first cell that it contributes to.</summary>
    public int First => Math.Max(0, Start - Overlap);

    /// <summary>The cells that it contributes to.</summary>
    public int Length => Math.Min(Cells, End + Overlap) - First;

    private int Overlap => Borders.Count == 0 ? 0 : Borders[0].Overlap;

    public bool Owns(int cell) => cell >= Start && cell < End;

    public double Weight(int cell)
    {
        double weight = 1;
        foreach (Border border in Borders)
        {
            double past = Math.Clamp(0.5 + (cell + 0.5 - border.Cell) / Math.Max(1, 2 * border.Overlap), 0, 1);
            double smooth = past * past * (3 - 2 * past);
            weight *= border.IsEnd ? 1 - smooth : smooth;
        }

        return weight;
    }
}

/// <summary>A cut before a cell, with the cells on each side that both parts contribute to. A part ends or starts at it.</summary>
internal readonly record struct Border(int Cell, int Overlap, bool IsEnd)
{
    public const int MostOverlap = 12;
}
