namespace Geostat.Exporters;

/// <summary>Equal steps along z.</summary>
/// <param name="Low">The outer edge of the first, which has the least z.</param>
/// <param name="Step">The height of each.</param>
/// <param name="Count">Their number.</param>
/// <param name="IsDepth">Whether z grows downwards.</param>
internal sealed record Levels(double Low, double Step, int Count, bool IsDepth)
{
    /// <summary>The unit of z, if it is known.</summary>
    public string? Unit { get; init; }

    public double High => Low + (Count * Step);

    public double Centre(int level) => Low + ((level + 0.5) * Step);
}

/// <summary>A 3-D grid: a raster for each level, all with the same cells and bands.</summary>
internal sealed record Volume(Levels Levels, IReadOnlyList<RasterSource> Slices);
