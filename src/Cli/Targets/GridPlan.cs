using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli;

/// <summary>A grid of any size, whose cells are listed only for the windows that are asked for.</summary>
/// <param name="Grid">The whole grid.</param>
/// <param name="Mask">Cells outside it stay empty.</param>
/// <param name="Data">The observations' sites, whose covariates the cells need too.</param>
/// <param name="Z">The map's height, if it has one.</param>
/// <param name="BlockSide">The points along a side of each cell, for means over cells.</param>
internal sealed record GridPlan(Grid Grid, Region? Mask, Sites? Data, double? Z, int? BlockSide)
{
    public CellWindow Whole => new(0, 0, Grid.Columns, Grid.Rows);

    public Grid Part(CellWindow window) => Grid.Window(window.Column, window.Row, window.Columns, window.Rows);

    /// <summary>The cells of a window that get a value, which may be none.</summary>
    public GridTarget Cells(CellWindow window)
    {
        Grid grid = Part(window);
        Sites centres = grid.Centers();
        bool[]? inside = Mask?.Contains(centres);

        // The corners of a projected grid may lie off the globe.
        double[]? x = Data is null || Data.Crs.Equals(grid.Crs) ? null : centres.X.ToArray();
        if (x is not null)
        {
            grid.Crs.Transform(x, centres.Y.ToArray(), Data!.Crs);
        }

        IEnumerable<int> all = Enumerable.Range(0, centres.Count);
        int[] cells = [.. inside is null && x is null ? all : all.Where(cell => inside?[cell] != false && (x is null || !double.IsNaN(x[cell])))];
        centres = cells.Length == centres.Count ? centres : centres.Subset(cells);
        (centres, int[] kept) = CovariateRasters.Attach(Z is null ? centres : TargetOptions.WithZ(centres, Z), Data?.Covariates.Keys ?? []);
        return new(grid, kept.Length == cells.Length ? cells : Rows.Gather<int>(cells, kept), centres, Mask, BlockSide);
    }

    /// <summary>All the cells that get a value, in memory.</summary>
    public GridTarget AllCells(CommandContext context)
    {
        using IDisposable stage = context.Stage("targets");
        Grid.RequireAtMost(Math.Min(Array.MaxLength, Memory.Available / TargetOptions.BytesPerPoint));
        return Cells(Whole) is { Count: > 0 } target ? target : throw NoCell();
    }

    public void WarnIfAwayFromData(CommandContext context)
    {
        if (Data is not null && !Grid.Overlaps(Data))
        {
            context.Warn(Data.Crs.IsNone
                ? $"No observation lies on the grid: its extent is {Grid.Extent}, and theirs is {Data.Extent}. They have no coordinate system; if a mask or raster has one, state theirs with --crs."
                : $"No observation lies on the grid: its extent is {Grid.Extent} in {Grid.Crs.Label}, and theirs is {Data.Extent} in {Data.Crs.Label}.");
        }
    }

    /// <summary>The error for a grid on which no cell gets a value.</summary>
    public InputException NoCell() => new(
        Data is { Covariates.Count: > 0 } ? $"The covariates' rasters have no value on the grid{(Mask is null ? "" : " inside --mask")}."
        : Mask is null ? $"The grid's extent {Grid.Extent} lies off the globe in {Grid.Crs.Label}."
        : "No cell's centre lies inside --mask. Check --extent, or use a smaller --cell.");
}
