using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>A grid whose results lie on disk, as <see cref="Results.Stored"/>. Its cells are never listed all at once.</summary>
internal sealed class StoredGrid(Grid grid, Region? mask, int? blockSide) : GridTarget(grid, [], new Sites(default, default, grid.Crs), mask, blockSide)
{
    public override int Count => (int)Math.Min(int.MaxValue, Grid.CellCount);

    public override Support Support(int first, int end) => throw new InvalidOperationException("A stored grid is computed window by window.");

    public override RasterSource ToRaster(Results results) => results.Stored!;
}
