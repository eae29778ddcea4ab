using System.CommandLine;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The options that say where sensors may go and where the field is wanted. A grid supplies whichever of the two no file does.</summary>
internal sealed class StudyAreaOptions(Command command)
{
    /// <summary>With no --cell, the most cells along a side of the study's grid, and of a grid that is only for maps.</summary>
    private const int StudySide = 100, MapSide = 200;

    /// <summary>About the points that stand for all the polygons of --regions.</summary>
    private const int RegionPointCount = 4000;

    public Option<string> Candidates { get; } = command.AddValue("--candidates", "POINTS", "Where a sensor may go (default: the cells of the grid).");

    private Option<string> Targets { get; } = command.AddValue("--targets", "POINTS", "Where the field is wanted (default: the grid's cells if it is asked for, else the candidates).");

    private Option<string> Regions { get; } = command.AddValue("--regions", "POLYGONS", "Polygons in place of --targets. Each counts by its area, or by a --weight column.");

    private Option<string> Weight { get; } = command.AddValue("--weight", "COLUMN|RASTER", "The importance of each target, such as its population.");

    private GridOptions Grid { get; } = new(command);

    private Option<string> AtTime { get; } = command.AddValue("--at-time", "T", "The time of the new readings and the targets (default: the middle of the data's span).");

    private Option<string> AtZ { get; } = command.AddValue("--at-z", "Z", "Their height or depth, for 3-D data.");

    public void Check(CommandContext context) => context.Exclude(Targets, Regions);

    /// <param name="context">The run.</param>
    /// <param name="reading">How files are read.</param>
    /// <param name="network">The existing sites, if there are any.</param>
    /// <param name="removes">True if no candidates are needed.</param>
    public StudyArea Resolve(CommandContext context, ObservationOptions reading, Sites? network, bool removes)
    {
        double? z = context.Number(AtZ);
        if (z is not null && network is { HasZ: false })
        {
            throw new InputException("--at-z needs 3-D observations. Name their column with --z.");
        }

        PointTable? Read(Option<string> option, Sites? like) =>
            context.Text(option) is { } path ? reading.ReadPoints(context, path, z is null || like is null ? like : TargetOptions.WithZ(like, null)) : null;
        PointTable? candidates = Read(Candidates, network), targets = Read(Targets, network ?? candidates?.Sites);
        Sites? known = network ?? candidates?.Sites ?? targets?.Sites;

        // With no points to go by, the polygons tell the system, so that their degrees are not taken for planar coordinates.
        CoordinateSystem crs = known?.Crs ?? reading.Parse(context).Crs
            ?? Grid.OutlineCrs(context, Regions);
        RegionTable? regions = context.Text(Regions) is { } polygons ? RegionFile.Read(polygons, crs) : null;

        bool lacksCandidates = candidates is null && !removes, lacksTargets = targets is null && regions is null;
        bool asksGrid = Array.Exists([Grid.Cell, Grid.Extent, Grid.Mask, Grid.Like], context.Has);
        Sites? around = Bounds([network, candidates?.Sites, targets?.Sites, Corners(regions)]);
        if (around is null && !asksGrid)
        {
            throw new InputException("Say where the sensors may go: give --candidates, or a grid with --mask, --extent or --like.");
        }

        if (!lacksCandidates && !lacksTargets && context.Has(Grid.Mask))
        {
            context.Warn("Files give both the candidates and the targets, so --mask only shapes the maps. --exclude keeps sensors out of an area.");
        }

        GridTarget Cells(int side)
        {
            // Candidates for some regions are wanted about them, not over the whole network.
            Sites? covered = lacksCandidates && regions is not null ? Corners(regions)!.To(around!.Crs) : around;
            (Grid grid, Region? mask) = Grid.Resolve(context, covered, around?.Crs ?? crs, side);
            var plan = new GridPlan(grid, mask, network, z, BlockSide: null);
            plan.WarnIfAwayFromData(context);
            return plan.AllCells(context);
        }

        bool usesGrid = lacksCandidates || (lacksTargets && (asksGrid || removes));
        if ((usesGrid || regions is not null) && z is null && network is { HasZ: true })
        {
            throw new InputException("The observations have heights, so a grid or a region needs one too. Give --at-z.");
        }

        GridTarget? cells = usesGrid ? Cells(StudySide) : null;
        bool canMap = usesGrid || ((z is not null || known is not { HasZ: true }) && (network?.Covariates.Keys.All(CovariateRasters.IsRaster) ?? true)
            && (asksGrid || Math.Max(around!.Extent.Width, around.Extent.Height) > 0));
        var area = new StudyArea(null, null, [], canMap ? () => cells ?? Cells(MapSide) : null)
        {
            Grid = cells,
            Regions = regions?.Regions ?? [],
            Time = ResolveTime(context, network ?? candidates?.Sites),
        };
        Sites Complete(Sites sites) => area.AtTime(z is null ? sites : TargetOptions.WithZ(sites, z));

        PointTable? cellTable = cells is null ? null : AsTable(cells.Centres, crs);
        targets ??= lacksTargets && !lacksCandidates ? cellTable : null;
        candidates ??= removes ? null : cellTable;
        (Sites? wanted, double[] weights) = regions is not null
            ? Fill(context, regions, network)
            : (targets?.Sites, SiteValues.Read(context, Weight, targets ?? candidates, zeroAllowed: true));
        if (regions is null && cells is { Centres: { Crs.IsGeographic: true } centres } && (targets ?? candidates) == cellTable)
        {
            weights = [.. centres.Y.ToArray().Select((latitude, cell) => Support.AreaAt(centres.Crs, latitude) * (weights.Length > 0 ? weights[cell] : 1))];
        }

        return area with
        {
            Candidates = candidates is null ? null : new PointTable(Complete(candidates.Sites), candidates.Table, candidates.XColumn, candidates.YColumn),
            Targets = wanted is null ? null : Complete(wanted),
            Weights = weights,
        };
    }

    /// <summary>All the positions in the first one's system.</summary>
    private static Sites? Bounds(Sites?[] parts)
    {
        if (parts.OfType<Sites>().ToArray() is not [{ Crs: var crs }, ..] given)
        {
            return null;
        }

        Sites[] all = Array.ConvertAll(given, part => part.To(crs));
        return new Sites(all.SelectMany(part => part.X.ToArray()).ToArray(), all.SelectMany(part => part.Y.ToArray()).ToArray(), crs);
    }

    private static Sites? Corners(RegionTable? regions) => regions?.Union().Geometry.Coordinates is { } vertices
        ? new Sites(Array.ConvertAll(vertices, vertex => vertex.X), Array.ConvertAll(vertices, vertex => vertex.Y), regions.Crs)
        : null;

    /// <summary>Cells as rows. Those of a projected grid also get the longitude and latitude that the data came in.</summary>
    private static PointTable AsTable(Sites cells, CoordinateSystem dataCrs)
    {
        List<Column> columns = [Column.OfNumbers("x", cells.X), Column.OfNumbers("y", cells.Y)];
        if (dataCrs.IsGeographic && !cells.Crs.IsGeographic)
        {
            Sites degrees = cells.To(dataCrs);
            columns.AddRange([Column.OfNumbers("longitude", degrees.X), Column.OfNumbers("latitude", degrees.Y)]);
        }

        return new PointTable(cells, new Table(columns), "x", "y");
    }

    private (double Value, TimeAxis Axis, bool IsDefault)? ResolveTime(CommandContext context, Sites? timed)
    {
        if (timed is not { HasTime: true })
        {
            return context.Has(AtTime) ? throw new InputException("--at-time needs observations with times. Name their column with --time.") : null;
        }

        (double first, double last) = Rows.Range(timed.Time.Span);
        double time = context.Text(AtTime) is { } text ? timed.TimeAxis.ParseInstant(text, AtTime.Name) : (first + last) / 2;
        if (time < first || time > last)
        {
            context.Warn($"--at-time {context.Text(AtTime)} lies outside the observations, which run from {timed.TimeAxis.Format(first)} to {timed.TimeAxis.Format(last)}.");
        }

        return (time, timed.TimeAxis, !context.Has(AtTime));
    }

    /// <summary>A column's weight is shared among its polygon's points, and a raster's is a density.</summary>
    private (Sites Points, double[] Weights) Fill(CommandContext context, RegionTable regions, Sites? network)
    {
        Support support = RegionPoints.Fill(regions.Regions, Math.Max(16, RegionPointCount / regions.Regions.Count), null, context.Execution);
        double[] given = SiteValues.Read(context, Weight, support.Points, regions.Table, zeroAllowed: true), weights = new double[support.Points.Count];
        bool byRegion = context.Text(Weight) is { } name && regions.Table.Find(name) is not null;
        for (int region = 0; region < support.Count; region++)
        {
            double size = RegionPoints.Area(regions.Regions[region]) * Support.AreaAt(regions.Crs, support.Points.Y.Span[(support.Starts![region] + support.Starts[region + 1]) / 2]);
            for (int point = support.Starts[region]; point < support.Starts[region + 1]; point++)
            {
                weights[point] = support.Weights![point] * (byRegion ? given[region] : size * (given.Length > 0 ? given[point] : 1));
            }
        }

        (Sites points, int[] kept) = CovariateRasters.Attach(support.Points, network?.Covariates.Keys ?? []);
        return kept.Length == weights.Length ? (points, weights) : throw new InputException($"{context.Text(Regions)} reaches where a covariate's raster has no value.");
    }
}
