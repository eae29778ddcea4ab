namespace Geostat.Mapping;

/// <summary>Compares the areas that rows are means over with the cells of the map.</summary>
internal static class MapScale
{
    /// <summary>A map whose cells are smaller than this share of a row's side shows detail within the rows.</summary>
    private const double Finer = 0.75;

    /// <summary>
    /// The rows as the map takes them. A map that is no finer than a raster's cells or a swath's pixels is a map of such means, and takes
    /// them as points. A saved model keeps the areas, since it may have been fitted with them.
    /// </summary>
    public static Observations Suit(JobRun run, Observations rows, IPlaces places, ReadOptions reading, bool isModelSaved)
    {
        if ((places as GridPlan ?? (places as GridTarget)?.Plan)?.Grid is not { } grid)
        {
            return rows;
        }

        double cell = Math.Sqrt(Areas.OfCell(grid, grid.Rows / 2));
        if (rows is { Footprints: null, Report.Scenes: { } scenes } && reading.Footprint is null)
        {
            double own = Footprints.Rectangles(rows.Sites.Subset([0]).To(scenes.Crs), _ => (scenes.CellWidth, scenes.CellHeight))
                .UsualSize(grid.Crs);
            if (cell < own / 2)
            {
                run.Warn("cells-as-points", $"The map is finer than the input's cells, which are taken as values at their centres. "
                    + $"If they are means over the cells, give `Footprint` cell; if not, `Footprint` none.");
            }
        }

        bool IsCoarse(Footprints own) => own is { AreRequired: false, Polygons: [] } && cell >= Finer * own.UsualSize(grid.Crs);
        return isModelSaved ? rows : rows.WithFootprints(own => IsCoarse(own) ? null : own);
    }

    /// <summary>A tile merges its far rows as points.</summary>
    public static void RequirePoints(SpatialModel model, Observations rows)
    {
        if (RowAreas.Matter(model, rows))
        {
            throw new InputException(
                $"`RunTile` cannot be used with rows that are means over areas. `Footprint` none takes them as points.");
        }
    }
}
