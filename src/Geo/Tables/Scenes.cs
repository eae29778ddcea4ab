namespace Geostat.Geo;

/// <summary>The grid and the times of rasters that were read as observations, empty cells and empty scenes included.</summary>
/// <param name="Extent">The outer edges of the cells.</param>
/// <param name="Crs">Their system.</param>
/// <param name="CellWidth">A cell's size along x.</param>
/// <param name="CellHeight">A cell's size along y.</param>
/// <param name="Times">The times, ascending; none if the rasters have none.</param>
internal sealed record Scenes(Extent Extent, CoordinateSystem Crs, double CellWidth, double CellHeight, double[] Times)
{
    /// <summary>The share of a cell by which the edges of two rasters may differ and still be one lattice.</summary>
    private const double Slack = 0.02;

    /// <summary>The scenes of several files; null unless all have some, on one lattice.</summary>
    public static Scenes? Join(IReadOnlyList<Scenes?> parts) => parts.All(part => part is not null && parts[0]!.IsAlignedWith(part))
        ? parts[0]! with
        {
            Extent = new(
                parts.Min(part => part!.Extent.XMin), parts.Min(part => part!.Extent.YMin),
                parts.Max(part => part!.Extent.XMax), parts.Max(part => part!.Extent.YMax)),
            Times = [.. parts.SelectMany(part => part!.Times).Distinct().Order()],
        }
        : null;

    /// <summary>Whether two show mostly the same ground, unlike the tiles of a mosaic.</summary>
    public bool Overlaps(Scenes other) => Crs == other.Crs
        && Math.Min(Extent.XMax, other.Extent.XMax) - Math.Max(Extent.XMin, other.Extent.XMin) > Extent.Width / 2
        && Math.Min(Extent.YMax, other.Extent.YMax) - Math.Max(Extent.YMin, other.Extent.YMin) > Extent.Height / 2;

    private bool IsAlignedWith(Scenes other)
    {
        static bool IsWhole(double cells) => Math.Abs(cells - Math.Round(cells)) < Slack;
        return Crs == other.Crs
            && Math.Abs(other.Extent.Width / CellWidth - other.Extent.Width / other.CellWidth) < Slack
            && Math.Abs(other.Extent.Height / CellHeight - other.Extent.Height / other.CellHeight) < Slack
            && IsWhole((other.Extent.XMin - Extent.XMin) / CellWidth) && IsWhole((other.Extent.YMax - Extent.YMax) / CellHeight);
    }
}
