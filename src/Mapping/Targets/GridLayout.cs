namespace Geostat.Mapping;

/// <summary>Lays out the grid that a request's places describe.</summary>
internal sealed class GridLayout(JobRun run, MapPlaces where)
{
    /// <summary>With no cell size, the longer side gets from two fifths of this many cells to all of them.</summary>
    public const int UsualSide = 400;

    private bool IsInDegrees => CellSuffix is "deg" or "°";

    private string? CellSuffix => where.Cell is not null && Quantity.TryParse(where.Cell, out _, out string suffix) ? suffix : null;

    /// <summary>The system of the mask or the regions, for a job that has no observations to give one.</summary>
    public CoordinateSystem OutlineCrs =>
        (where.Mask ?? where.Regions) is { } outline ? Mask.Read(outline, null).Crs
        : run.Barriers?.OutlineCrs ?? CoordinateSystem.None;

    /// <summary>Refuses what is wrong with the grid's settings wherever the observations lie.</summary>
    public void Check(CoordinateSystem dataCrs)
    {
        run.Barriers?.In(dataCrs);
        if (where.Like is not null || (where.Mask is { } mask && Mask.Read(mask, dataCrs).KeepsLand is null))
        {
            Resolve(null, dataCrs, UsualSide);
        }

        if (where.Cell is { } cell && !IsInDegrees)
        {
            dataCrs.ParseLength(cell, $"`Cell`");
        }
    }

    /// <summary>The grid and its mask.</summary>
    /// <param name="data">The observations' sites, if there are any.</param>
    /// <param name="dataCrs">Their system, or the one that the user stated.</param>
    /// <param name="side">The most cells along the longer side when no size is given.</param>
    /// <param name="scenes">The rasters that the observations are the cells of, if they are.</param>
    public (Grid Grid, Mask? Mask) Resolve(Sites? data, CoordinateSystem dataCrs, int side, Scenes? scenes = null)
    {
        Setting.Exclude(new(where.Like), new(where.Cell), new(where.Extent), new(where.ToCrs));
        Setting.Exclude(new(where.Grid), new(where.Cell), new(where.Extent), new(where.ToCrs), new(where.Like));
        Mask? mask = where.Mask is { } path ? Mask.Read(run.Input(path), dataCrs) : null;
        mask = Mask.Without(mask, run.Barriers?.In(dataCrs));
        if ((where.Like is { } like ? RasterFile.ReadGrid(run.Input(like), dataCrs) : where.Grid) is { } given)
        {
            return (given, mask);
        }

        Grid? own = scenes is null ? mask?.Grid : GridOf(scenes);
        if (own is not null && where is { Cell: null, ToCrs: null } && (where.Extent is null || own.Crs == dataCrs))
        {
            return (where.Extent is { } wanted ? OnLattice(own, wanted.Checked(own.Crs.IsGeographic)) : own, mask);
        }

        CoordinateSystem? chosen = where.ToCrs;
        dataCrs = data is null && dataCrs.IsNone ? chosen ?? mask?.Crs ?? dataCrs : dataCrs;
        if (chosen is null && IsInDegrees && !dataCrs.IsNone)
        {
            chosen = dataCrs.IsGeographic ? dataCrs : CoordinateSystem.Wgs84;
        }

        if (chosen is not null && chosen.IsNone != dataCrs.IsNone)
        {
            throw new InputException(dataCrs.IsNone
                ? (Wording)$"`ToCrs` {chosen} needs the data's own coordinate system. State it with `Crs`."
                : $"`ToCrs` none would take the map off the Earth. For planar data, use `Crs` none.");
        }

        (Extent extent, CoordinateSystem crs, bool isExact) = Bounds(data, dataCrs, mask?.Outline, chosen, own);
        double size = where.Cell is null ? RoundSize(extent, side) : ParseSize(where.Cell, crs, isChosen: chosen is not null || isExact);
        try
        {
            return (isExact ? Grid.FromExtent(extent, size, crs) : Grid.Covering(extent, size, crs), mask);
        }
        catch (InputException fault) when (CellSuffix == "" && dataCrs.IsGeographic && chosen is null && !crs.IsGeographic)
        {
            throw new InputException($"{fault} For cells in degrees, write `Cell` {where.Cell}deg.", fault);
        }
    }

    private static Grid GridOf(Scenes scenes) => new(
        scenes.Crs, scenes.Extent.XMin, scenes.Extent.YMax, scenes.CellWidth, scenes.CellHeight,
        (int)Math.Round(scenes.Extent.Width / scenes.CellWidth), (int)Math.Round(scenes.Extent.Height / scenes.CellHeight));

    /// <summary>The cells that cover an extent, of the same size as a grid's and in line with them.</summary>
    private static Grid OnLattice(Grid grid, Extent extent)
    {
        const double Slack = 1e-6;
        double left = grid.XMin + Math.Floor((extent.XMin - grid.XMin) / grid.CellWidth + Slack) * grid.CellWidth;
        double top = grid.YMax - Math.Floor((grid.YMax - extent.YMax) / grid.CellHeight + Slack) * grid.CellHeight;
        return new(
            grid.Crs, left, top, grid.CellWidth, grid.CellHeight,
            (int)Math.Ceiling((extent.XMax - left) / grid.CellWidth - Slack),
            (int)Math.Ceiling((top - extent.YMin) / grid.CellHeight - Slack));
    }

    private static double RoundSize(Extent extent, int side) => Math.Max(extent.Width, extent.Height) is > 0 and var longest
        ? Ticks.RoundUp(longest / side)
        : throw new InputException($"The observations are all at one place, so they suggest no grid. Give `Cell` and `Extent`, or `At`.");

    /// <summary>
    /// On a grid in degrees that nobody asked for, a bare number too large for degrees is metres, like every length on the sphere.
    /// </summary>
    private static double ParseSize(string text, CoordinateSystem crs, bool isChosen)
    {
        bool isMetres = crs.IsGeographic && !isChosen && Quantity.TryParse(text, out double size, out string suffix) && suffix == ""
            && size > 180;
        return crs.ParseCellSize(isMetres ? text + "m" : text, $"`Cell`");
    }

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

    private (Extent Extent, CoordinateSystem Crs, bool IsExact) Bounds(
        Sites? data, CoordinateSystem dataCrs, Region? mask, CoordinateSystem? chosen, Grid? own)
    {
        if (where.Extent is { } edges)
        {
            CoordinateSystem given = chosen ?? dataCrs;
            double farthest = new[] { edges.XMin, edges.YMin, edges.XMax, edges.YMax }.Max(Math.Abs);
            if (chosen is null && dataCrs.IsGeographic && data is not null && farthest > 720)
            {
                // Such numbers are no degrees: they come from a map in the default projection.
                given = Grid.DefaultCrs(data);
            }

            Extent extent = edges.Checked(given.IsGeographic);
            bool wantsLengths = chosen is null && given.IsGeographic && where.Cell is { } cell
                && Quantity.TryParse(cell, out double size, out string suffix)
                    && (suffix != "" || size > Math.Max(extent.Width, extent.Height));
            return wantsLengths && LocalProjections.For(Lattice(extent, given)) is { } local
                ? (Lattice(extent, given).To(local).Extent, local, false)
                : (extent, given, true);
        }

        // Finer cells start from a raster's own corner, so that they nest in its cells.
        if (own is not null && (chosen is null ? !own.Crs.IsGeographic : chosen == own.Crs))
        {
            return (mask is null ? own.Extent : OnLattice(own, mask.To(own.Crs).Extent).Extent, own.Crs, true);
        }

        data = own is null ? data : Lattice(own.Extent, own.Crs);
        if (mask is not null)
        {
            CoordinateSystem crs = chosen ?? (dataCrs.IsGeographic ? Grid.DefaultCrs(Lattice(mask.To(dataCrs).Extent, dataCrs)) : dataCrs);
            return (mask.To(crs).Extent, crs, false);
        }

        if (data is null)
        {
            throw new InputException(chosen is null
                ? (Wording)$"With no observations, say where: give `Extent`, `Mask`, `Like`, `At` or `Regions`."
                : $"With no observations, `ToCrs` needs `Extent` or `Mask`.");
        }

        chosen ??= Grid.DefaultCrs(data);
        return (data.To(chosen).Extent, chosen, false);
    }
}
