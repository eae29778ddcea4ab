using System.CommandLine;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli;

/// <summary>The options that lay out a grid.</summary>
internal sealed class GridOptions(Command command)
{
    /// <summary>With no --cell, the longer side gets from two fifths of this many cells to all of them.</summary>
    public const int UsualSide = 400;

    public Option<string> Cell { get; } = command.AddValue("--cell", "SIZE", "The size of a cell, such as 4km, 250m or 0.5deg (default: a round size for a useful map).");

    public Option<string> Extent { get; } = command.AddValue("--extent", "XMIN,YMIN,XMAX,YMAX", "The outer edges, in --to-crs or else in the data's coordinates (default: the mask's or the data's).");

    public Option<string> ToCrs { get; } = command.AddValue("--to-crs", "EPSG:N|FILE", "The output's coordinate system (default: the data's, or a local projection of longitude and latitude).");

    public Option<string> Mask { get; } = command.AddValue("--mask", "FILE", "Polygons outside which cells stay empty.");

    public Option<string> Like { get; } = command.AddValue("--like", "RASTER", "Take the grid of a GeoTIFF.");

    /// <summary>A grid's size, cells and system, for the summary.</summary>
    public static string Describe(Grid grid)
    {
        string Size(double size) => grid.Crs.MetresPerUnit == 1 ? MapScene.Length(size) : $"{size:G6}{(grid.Crs.IsGeographic ? "°" : grid.Crs.IsNone ? "" : " " + grid.Crs.UnitName)}";
        string cell = grid.CellWidth == grid.CellHeight ? Size(grid.CellWidth) : $"{Size(grid.CellWidth)} by {Size(grid.CellHeight)}";
        return $"{Words.Count(grid.Columns)} by {Words.Count(grid.Rows)} cells of {cell}, {(grid.Crs.IsNone ? "in the data's coordinates" : "in " + grid.Crs.Label)}";
    }

    /// <summary>The system of the mask, or else of the polygons that <paramref name="regions"/> names; none if there are neither.</summary>
    public CoordinateSystem OutlineCrs(CommandContext context, Option<string> regions) =>
        (context.Text(Mask) ?? context.Text(regions)) is { } outline ? RegionFile.Read(outline).Crs : CoordinateSystem.None;

    /// <summary>Refuses what is wrong with the grid's options wherever the observations lie.</summary>
    public void Check(CommandContext context, CoordinateSystem dataCrs)
    {
        if (Array.Exists([Mask, Like], context.Has))
        {
            Resolve(context, null, dataCrs);
        }

        _ = (ObservationOptions.ParseCrs(context, ToCrs), context.Numbers(Extent));
        if (context.Text(Cell) is { } cell && Suffix(cell) is not ("deg" or "°"))
        {
            dataCrs.ParseLength(cell, Cell.Name);
        }
    }

    /// <summary>The grid and mask that the options give.</summary>
    /// <param name="context">The run.</param>
    /// <param name="data">The observations' sites, if there are any.</param>
    /// <param name="dataCrs">Their system, or the one that the user stated.</param>
    /// <param name="side">The most cells along the longer side when no size is given.</param>
    public (Grid Grid, Region? Mask) Resolve(CommandContext context, Sites? data, CoordinateSystem dataCrs, int side = UsualSide)
    {
        context.Exclude(Like, Cell, Extent, ToCrs);
        Region? mask = context.Text(Mask) is { } path ? RegionFile.Read(path, dataCrs).Union() : null;
        if (context.Text(Like) is { } like)
        {
            return (RasterFile.ReadGrid(like, dataCrs), mask);
        }

        CoordinateSystem? chosen = ObservationOptions.ParseCrs(context, ToCrs);
        dataCrs = data is null && dataCrs.IsNone ? chosen ?? mask?.Crs ?? dataCrs : dataCrs;
        string? cell = context.Text(Cell);
        if (chosen is null && cell is not null && Suffix(cell) is "deg" or "°" && !dataCrs.IsNone)
        {
            chosen = dataCrs.IsGeographic ? dataCrs : CoordinateSystem.Wgs84;
        }

        if (chosen is not null && chosen.IsNone != dataCrs.IsNone)
        {
            throw new InputException(dataCrs.IsNone
                ? $"--to-crs {chosen} needs the data's own coordinate system. State it with --crs."
                : "--to-crs none would take the map off the Earth. For planar data, use --crs none.");
        }

        (Geo.Extent extent, CoordinateSystem crs, bool isExact) = Bounds(context, data, dataCrs, mask, chosen);
        double size = cell is null ? RoundSize(extent, side) : ParseSize(cell, crs, isChosen: chosen is not null || isExact);
        try
        {
            return (isExact ? Grid.FromExtent(extent, size, crs) : Grid.Covering(extent, size, crs), mask);
        }
        catch (InputException fault) when (cell is not null && Suffix(cell) == "" && dataCrs.IsGeographic && chosen is null && !crs.IsGeographic)
        {
            throw new InputException($"{fault} For cells in degrees, write --cell {cell}deg.", fault);
        }
    }

    private static string? Suffix(string size) => Quantity.TryParse(size, out _, out string suffix) ? suffix : null;

    private static double RoundSize(Extent extent, int side) => Math.Max(extent.Width, extent.Height) is > 0 and var longest
        ? Ticks.RoundUp(longest / side)
        : throw new InputException("The observations are all at one place, so they suggest no grid. Give --cell and --extent, or --at.");

    /// <summary>On a grid in degrees that nobody asked for, a bare number too large for degrees is metres, like every other length on the sphere.</summary>
    private static double ParseSize(string text, CoordinateSystem crs, bool isChosen) =>
        crs.ParseCellSize(crs.IsGeographic && !isChosen && Quantity.TryParse(text, out double size, out string suffix) && suffix == "" && size > 180 ? text + "m" : text, "--cell");

    /// <summary>Points all over an extent, which keep its shape through a projection.</summary>
    private static Sites Lattice(Extent extent, CoordinateSystem crs)
    {
        const int Side = 33;
        double[] Along(Func<int, double> place) => [.. Enumerable.Range(0, Side * Side).Select(place)];
        double pole = crs.IsGeographic ? 90 : double.PositiveInfinity;
        return new(
            Along(node => double.Lerp(extent.XMin, extent.XMax, node % Side / (Side - 1.0))),
            Along(node => Math.Clamp(double.Lerp(extent.YMin, extent.YMax, node / Side / (Side - 1.0)), -pole, pole)),
            crs);
    }

    private (Extent Extent, CoordinateSystem Crs, bool IsExact) Bounds(CommandContext context, Sites? data, CoordinateSystem dataCrs, Region? mask, CoordinateSystem? chosen)
    {
        if (context.Text(Extent) is { } text)
        {
            CoordinateSystem given = chosen ?? dataCrs;
            if (chosen is null && dataCrs.IsGeographic && data is not null && context.Numbers(Extent).Any(edge => Math.Abs(edge) > 720))
            {
                // Such numbers are no degrees: they come from a map in the default projection.
                given = Grid.DefaultCrs(data);
            }

            var extent = Geo.Extent.Parse(text, "--extent", given);
            bool wantsLengths = chosen is null && given.IsGeographic && context.Text(Cell) is { } cell
                && Quantity.TryParse(cell, out double size, out string suffix) && (suffix != "" || size > Math.Max(extent.Width, extent.Height));
            return wantsLengths && CoordinateSystem.LocalProjection(Lattice(extent, given)) is { } local
                ? (Lattice(extent, given).To(local).Extent, local, false)
                : (extent, given, true);
        }

        if (mask is not null)
        {
            CoordinateSystem crs = chosen ?? (dataCrs.IsGeographic ? Grid.DefaultCrs(Lattice(mask.To(dataCrs).Extent, dataCrs)) : dataCrs);
            return (mask.To(crs).Extent, crs, false);
        }

        chosen ??= Grid.DefaultCrs(data ?? throw new InputException("With no observations, say where: give --extent, --mask, --like, --at or --regions."));
        return (data?.To(chosen).Extent ?? throw new InputException("With no observations, --to-crs needs --extent or --mask."), chosen, false);
    }
}
