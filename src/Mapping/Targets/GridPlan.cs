using NetTopologySuite.Densify;
using NetTopologySuite.Geometries;

namespace Geostat.Mapping;

/// <summary>A grid of any size, whose cells are listed only for the windows that are asked for.</summary>
/// <param name="Grid">The whole grid.</param>
/// <param name="Mask">Cells outside it stay empty.</param>
/// <param name="Data">The observations' sites, whose covariates the cells need too.</param>
/// <param name="Z">The map's height, if it has one.</param>
/// <param name="BlockSide">The points along a side of each cell, for means over cells.</param>
internal sealed record GridPlan(Grid Grid, Mask? Mask = null, Sites? Data = null, double? Z = null, int? BlockSide = null) : IPlaces
{
    public CellWindow Whole => new(0, 0, Grid.Columns, Grid.Rows);

    public long Size => Grid.CellCount;

    public int PointsEach => BlockSide * BlockSide ?? 1;

    public MeanAxis Area { get; init; }

    public string Noun => "cells";

    public bool HasTimes => false;

    public Grid Part(CellWindow window) => Grid.Window(window.Column, window.Row, window.Columns, window.Rows);

    /// <summary>The cells of a window that get a value, which may be none.</summary>
    public GridTarget Cells(CellWindow window)
    {
        Grid grid = Part(window);
        return Wanted(grid, grid.Centers());
    }

    /// <summary>The mask, or else the grid's outline, as one region that results can be written for.</summary>
    public RegionTarget AsRegion()
    {
        Extent edges = Grid.Extent;
        double pole = Grid.Crs.IsGeographic ? 90 : double.PositiveInfinity;
        var box = new Envelope(edges.XMin, edges.XMax, Math.Max(-pole, edges.YMin), Math.Min(pole, edges.YMax));

        // A long edge in longitude would be taken to cross the antimeridian.
        Region outline = Mask?.Outline?.To(Grid.Crs)
            ?? new(Densifier.Densify(new GeometryFactory().ToGeometry(box), Math.Max(box.Width, box.Height) / 2), Grid.Crs);
        var table = new Table([Column.OfText("name", new[] { Mask is null ? "grid" : "mask" })]);
        Support Fill(Range regions, int side) => RegionPoints.Fill([outline], side * side, null, Execution.Default);
        return new(new([outline], table), Fill, 1, MeanAxis.None, Grid.Crs);
    }

    public IPlaces WithSide(int side) => this with { BlockSide = side };

    /// <summary>
    /// Those that get a value among some cells of a window, drawn at random. They are for trials, and are not numbered as cells.
    /// </summary>
    public GridTarget Sample(CellWindow window, int count)
    {
        (Grid grid, var random) = (Part(window), new CounterRandom(0));
        double Centre(int draw, int cells) => Math.Floor(random.Uniform(draw) * cells) + 0.5;
        double[] x = [.. Enumerable.Range(0, count).Select(i => grid.XMin + (Centre(2 * i, grid.Columns) * grid.CellWidth))];
        double[] y = [.. Enumerable.Range(0, count).Select(i => grid.YMax - (Centre((2 * i) + 1, grid.Rows) * grid.CellHeight))];
        return Wanted(grid, new Sites(x, y, grid.Crs));
    }

    private GridTarget Wanted(Grid grid, Sites centres)
    {
        bool[]? inside = Mask?.Contains(centres);

        // The corners of a projected grid may lie off the globe.
        double[]? x = Data is null || Data.Crs.Equals(grid.Crs) ? null : centres.X.ToArray();
        if (x is not null)
        {
            grid.Crs.Transform(x, centres.Y.ToArray(), Data!.Crs);
        }

        bool IsWanted(int cell) => inside?[cell] != false && (x is null || !double.IsNaN(x[cell]));
        IEnumerable<int> all = Enumerable.Range(0, centres.Count);
        int[] cells = [.. inside is null && x is null ? all : all.Where(IsWanted)];
        centres = cells.Length == centres.Count ? centres : centres.Subset(cells);
        (centres, int[] kept) = CovariateRasters.Attach(centres.AtHeight(Z), Data?.Covariates.Keys ?? []);
        return new(this with { Grid = grid }, kept.Length == cells.Length ? cells : Rows.Gather<int>(cells, kept), centres);
    }

    /// <summary>All the cells that get a value, in memory.</summary>
    public GridTarget AllCells(JobRun run)
    {
        using IDisposable stage = run.Stage("targets");
        Grid.RequireAtMost(Math.Min(Array.MaxLength, Memory.Available / Target.BytesPerPoint));
        return Cells(Whole) is { Count: > 0 } target ? target : throw NoCell();
    }

    public void Describe(Summary summary) => Describe(summary, 0);

    public void Describe(Summary summary, long emptyCells)
    {
        Extent extent = Grid.Extent;
        summary.Add("Grid", Shape());
        summary.Add("", $"extent {extent}{(emptyCells > 0 ? $"; {Words.Count(emptyCells)} cells left empty" : "")}");
        summary.AddJson(json => json["grid"] = new JsonObject
        {
            ["crs"] = Grid.Crs.ToString(),
            ["columns"] = Grid.Columns,
            ["rows"] = Grid.Rows,
            ["cell"] = new JsonArray(Grid.CellWidth, Grid.CellHeight),
            ["extent"] = new JsonArray(extent.XMin, extent.YMin, extent.XMax, extent.YMax),
        });
    }

    /// <summary>The grid's size, cells and system, in words.</summary>
    public Wording Shape()
    {
        string Length(double size) => Grid.Crs switch
        {
            { MetresPerUnit: 1 } => MapScene.Length(size),
            { IsGeographic: true } => $"{size:G6}°",
            { IsNone: true } => $"{size:G6}",
            _ => $"{size:G6} {Grid.Crs.UnitName}",
        };
        string cell = Grid.CellWidth == Grid.CellHeight ? Length(Grid.CellWidth) : $"{Length(Grid.CellWidth)} by {Length(Grid.CellHeight)}";
        return $"{Grid.Columns:N0} by {Grid.Rows:N0} cells of {cell}, in {(Grid.Crs.IsNone ? "the data's coordinates" : Grid.Crs.Label)}";
    }

    public GridPlan WarnIfAwayFromData(JobRun run)
    {
        if (Data is not null && !Grid.Overlaps(Data))
        {
            Wording extents = Data.Crs.IsNone
                ? (Wording)$"{Grid.Extent}, and theirs is {Data.Extent}. They have no coordinate system; if a mask or raster has one, "
                    + $"state theirs with `Crs`"
                : $"{Grid.Extent} in {Grid.Crs.Label}, and theirs is {Data.Extent} in {Data.Crs.Label}";
            run.Warn("grid-away-from-data", $"No observation lies on the grid: its extent is {extents}.");
        }

        return this;
    }

    /// <summary>The error for a grid on which no cell gets a value.</summary>
    public InputException NoCell() => new((Data?.Covariates.Count > 0, Mask) switch
    {
        (true, null) => $"The covariates' rasters have no value on the grid.",
        (true, _) => $"The covariates' rasters have no value on the grid inside `Mask`.",
        (_, null) => $"The grid's extent {Grid.Extent} lies off the globe in {Grid.Crs.Label}.",
        (_, { Barriers: not null }) => $"No cell's centre lies in the open. Check `Barriers`, `Within`, `Mask` and `Extent`.",
        _ => $"No cell's centre lies inside `Mask`. Check `Extent`, or use a smaller `Cell`.",
    });
}
