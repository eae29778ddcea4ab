using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Sees a netCDF variable as a raster. Its coordinates, system and times are found as they are for a table.</summary>
internal static class NetCdfGrids
{
    /// <summary>The named variable, or the only one that can be meant.</summary>
    /// <param name="source">The file.</param>
    /// <param name="name">The variable's name, if one was given.</param>
    /// <param name="options">Has the system to assume.</param>
    /// <param name="takesAny">True if only the grid is wanted, which any variable and any of its levels has.</param>
    public static RasterReader Open(NetCdfSource source, string? name, ReadOptions options, bool takesAny)
    {
        SourceColumn value = name is null ? Guess(source, options, takesAny) : source.Find(name) ?? throw new InputException(
            $"{source.Name} has no variable {Words.Quote(name)}. It has {Words.List(source.Columns.ConvertAll(column => column.Name))}.");
        source.FocusOn(value, isValue: true);
        var position = Position.Find(source, options);
        TimeColumns? time = TimeColumns.Find(source, null, options);
        List<SourceColumn> axes = [position.X, position.Y, .. (time?.Requests ?? []).Select(request => request.Column)];
        if (!takesAny && !source.IsAlignedWith(value, axes))
        {
            throw new InputException($"{source.Name}: {Words.Quote(value.Name)} has levels besides its place and time. "
                + $"Take one, as in {Words.Quote($"{source.Name}:{value.Name}[0]")}.");
        }

        return TryOpen(source, value, position, time) ?? throw new InputException(
            $"{source.Name}: {Words.Quote(value.Name)} is no raster, because its coordinates {Words.Quote(position.X.Name)} and "
            + $"{Words.Quote(position.Y.Name)} are not two evenly spaced axes. Regrid it, as gdalwarp and cdo do.");
    }

    /// <summary>The value of a table as a raster; null if it is none.</summary>
    public static RasterReader? TryOpen(NetCdfSource source, ReadPlan plan)
    {
        try
        {
            return TryOpen(source, plan.Value!, plan.Position, plan.Time);
        }
        catch (InputException)
        {
            // Its rows are good as points, whatever is wrong with its grid.
            return null;
        }
    }

    private static NetCdfRaster? TryOpen(NetCdfSource source, SourceColumn value, Position position, TimeColumns? time)
    {
        ArrayVariable variable = source.VariableOf(value);
        EvenAxis? Axis(SourceColumn? column, bool isLongitude = false) =>
            column is not null && EvenAxis.Of(source.VariableOf(column), isLongitude) is { } axis && variable.Shape.Contains(axis.Dimension)
                ? axis
                : null;
        (EvenAxis? x, EvenAxis? y, CoordinateSystem? crs) = (Axis(position.X, position.Crs.IsGeographic), Axis(position.Y), position.Crs);
        if (x is null || y is null)
        {
            // A weather model gives the longitude and latitude of every cell beside its projected axes.
            EvenAxis? Projected(ColumnRole role) =>
                Axis(source.Columns.Find(column => column.Role == role && source.IsInScope(column)));
            (x, y) = (Projected(ColumnRole.X), Projected(ColumnRole.Y));
            crs = x is not null && y is not null && source.StatedCrs() is { IsGeographic: false } stated ? stated : null;
        }

        if (x is null || y is null || crs is null || x.Dimension == y.Dimension)
        {
            return null;
        }

        var band = new BandLabel(value.Name) { Unit = value.Unit };
        ArrayDimension[] along = [.. (time?.Requests ?? []).SelectMany(request => source.VariableOf(request.Column).Shape)
            .Where(dimension => dimension.Length != 1).Distinct()];

        // Where each pixel has a time of its own, the file is one scene.
        return time is null || along.Length > 1 || along.Contains(x.Dimension) || along.Contains(y.Dimension)
            ? new(source.Name, variable, x, y, crs, null, [band], TimeAxis.Calendar)
            : new(source.Name, variable, x, y, crs, along.FirstOrDefault(), Series(source, band, time), time.Axis);
    }

    private static BandLabel[] Series(NetCdfSource source, BandLabel band, TimeColumns time)
    {
        List<double> times = [];
        foreach (Batch batch in source.Read(time.Requests))
        {
            var some = new double[batch.Count];
            time.Fill(batch.Cells, some);
            times.AddRange(some);
        }

        // CF's bounds have their coordinate's units.
        ArrayVariable axis = source.VariableOf(time.Requests[0].Column);
        VariableReader? bounds = source.BoundsOf(axis) is { } edges && edges.CellCount() == 2 * times.Count
            && VariableColumns.TimeUnitsOf(axis) is { } units ? new(edges, units) : null;
        return [.. times.Select((instant, index) => band with
        {
            Time = double.IsNaN(instant) ? null : instant,
            Period = bounds is null ? null : (bounds.Number(2 * index), bounds.Number(2 * index + 1)),
        })];
    }

    private static SourceColumn Guess(NetCdfSource source, ReadOptions options, bool takesAny)
    {
        // A mask is often marked as a flag, which counts only if the file has no measurement.
        List<SourceColumn> placed = ValueChoice.Candidates(source, options, out List<SourceColumn> layered);
        List<SourceColumn> measured = [.. placed.Where(column => !ValueChoice.IsBookkeeping(column)), .. layered];
        return (measured.Count > 0 ? measured : placed) switch
        {
            [] => throw new InputException($"{source.Name} has no variable on a grid."),
            [var first, .. var others] when takesAny || others.Count == 0 => first,
            var several => throw new InputException(
                $"{source.Name} has the variables {Words.List(several.ConvertAll(column => column.Name))}. "
                + $"Name one, as in {Words.Quote($"{source.Name}:{several[0].Name}")}."),
        };
    }
}
