namespace Geostat.Mapping;

/// <summary>Finds where sensors may go and where the field is wanted. A grid supplies whichever of the two no file does.</summary>
/// <param name="run">The run.</param>
/// <param name="job">The request.</param>
/// <param name="network">The existing sites, if there are any.</param>
internal sealed class StudyLayout(JobRun run, PlacementJob job, Sites? network)
{
    /// <summary>With no cell size, the most cells along a side of the study's grid, and of a grid that is only for maps.</summary>
    private const int StudySide = 100, MapSide = 200;

    /// <summary>About the points that stand for all the regions.</summary>
    private const int RegionPointCount = 4000;

    public StudyArea Resolve(ObservationReader reader)
    {
        (MapPlaces where, double? z, var layout) = (job.Where, job.Where.AtZ, new GridLayout(run, job.Where));
        PlaceLayout.CheckHeight(where, network);
        (PointTable? candidates, PointTable? targets) = ReadPoints(reader);
        Sites? known = network ?? candidates?.Sites ?? targets?.Sites;

        // With no points to go by, the polygons tell the system, so that their degrees are not taken for planar coordinates.
        CoordinateSystem crs = known?.Crs ?? job.Reading.Crs ?? layout.OutlineCrs;
        RegionTable? regions = where.Regions is { } polygons ? RegionFile.Read(run.Input(polygons), crs) : null;
        Barriers? barriers = run.Barriers!.In(crs);
        (candidates, targets) = (Open(candidates, barriers, job.Candidates), Open(targets, barriers, job.Targets));
        regions = regions is null || barriers is null ? regions : Open(regions, barriers);
        bool lacksCandidates = candidates is null && !job.Remove, lacksTargets = targets is null && regions is null;
        Sites? around = Bounds([network, candidates?.Sites, targets?.Sites, Corners(regions)]);
        if (around is null && !where.AsksGrid && barriers?.Enclosure is null)
        {
            throw new InputException($"Say where the sensors may go: give `Candidates`, or a grid with `Mask`, `Extent` or `Like`.");
        }

        if (!lacksCandidates && !lacksTargets && where.Mask is not null)
        {
            run.Warn("mask-only-shapes-maps",
                $"Files give both the candidates and the targets, so `Mask` only shapes the maps. `Exclude` keeps sensors out of an area.");
        }

        GridTarget Cells(int side)
        {
            // Candidates for some regions are wanted about them, not over the whole network.
            Sites? covered = lacksCandidates && regions is not null ? Corners(regions)!.To(around!.Crs) : around;
            (Grid grid, Mask? mask) = layout.Resolve(covered, around?.Crs ?? crs, side);
            return new GridPlan(grid, mask, network, z).WarnIfAwayFromData(run).AllCells(run);
        }

        bool usesGrid = lacksCandidates || (lacksTargets && (where.AsksGrid || job.Remove));
        if ((usesGrid || regions is not null) && z is null && network is { HasZ: true })
        {
            throw new InputException($"The observations have heights, so a grid or a region needs one too. Give `AtZ`.");
        }

        GridTarget? cells = usesGrid ? Cells(StudySide) : null;
        bool gridWouldSuit = (z is not null || known is not { HasZ: true })
            && Classes.Sources(network?.Covariates.Keys ?? []).All(CovariateRasters.IsRaster);
        bool canMap = usesGrid || (gridWouldSuit && (where.AsksGrid || Math.Max(around!.Extent.Width, around.Extent.Height) > 0));
        var area =
            new StudyArea(null, null, [], canMap ? () => cells ?? Cells(MapSide) : null) { Grid = cells, Regions = regions?.Regions ?? [] };
        string[] rasters = CovariateRasters.Of(network?.Covariates.Keys ?? []);
        area = WithTime(area, network ?? candidates?.Sites) with
        {
            Changing = Array.FindAll(rasters, name => CovariateRasters.ChangesInTime(name, crs)),
        };
        Sites Complete(Sites sites) => area.AtTime(sites.AtHeight(z));
        PointTable? cellTable = cells is null ? null : AsTable(cells.Centres, crs);
        targets ??= lacksTargets && !lacksCandidates ? cellTable : null;
        candidates ??= job.Remove ? null : cellTable;
        (Sites? wanted, double[] weights) = regions is not null
            ? Fill(regions)
            : (targets?.Sites, SiteValues.Read(job.Weight, $"`Weight`", targets ?? candidates, zeroAllowed: true));
        if (regions is null && cells is { Centres: { Crs.IsGeographic: true } centres } && (targets ?? candidates) == cellTable)
        {
            weights =
                [.. centres.Y.ToArray().Select((y, cell) => Support.AreaAt(centres.Crs, y) * (weights.Length > 0 ? weights[cell] : 1))];
        }

        return area with
        {
            Candidates = candidates is null
                ? null
                : new(Complete(candidates.Sites), candidates.Table, candidates.XColumn, candidates.YColumn),
            Targets = wanted is null ? null : Complete(wanted),
            Weights = weights,
        };
    }

    /// <summary>Of two files, only one may need the columns and the system that are given, so the other keeps its own.</summary>
    private (PointTable? Candidates, PointTable? Targets) ReadPoints(ObservationReader reader)
    {
        MapPlaces where = job.Where;
        bool areTwo = job is { Candidates: not null, Targets: not null };
        InputException? lacksColumns = null;
        PointTable? Read(string? path, Sites? like)
        {
            like = where.AtZ is null ? like : like?.WithoutHeights();
            PointTable With(IReadOnlyList<string> columns) =>
                reader.ReadTargets(path!, like, columns, areTwo ? null : where.AtCrs, where.AtCrs).Usable;
            try
            {
                return path is null ? null : With(where.AtColumns);
            }
            catch (InputException fault) when (areTwo && where.AtColumns.Count > 0 && lacksColumns is null)
            {
                lacksColumns = fault;
            }

            try
            {
                return With([]);
            }
            catch (InputException)
            {
                throw lacksColumns;
            }
        }

        PointTable? candidates = Read(job.Candidates, network);
        return (candidates, Read(job.Targets, network ?? candidates?.Sites));
    }

    /// <summary>The points that lie in no barrier. No sensor goes there, and no field is wanted there.</summary>
    private PointTable? Open(PointTable? points, Barriers? barriers, string? path)
    {
        if (points is null || barriers?.Blocks(points.Sites) is not { } blocked || !blocked.Contains(true))
        {
            return points;
        }

        int[] open = [.. Enumerable.Range(0, blocked.Length).Where(point => !blocked[point])];
        run.Warn("points-in-barrier", $"{blocked.Length - open.Length:N0} of the points of {path} lie in a barrier, and are left out.");
        return open.Length > 0 ? points.Subset(open) : throw new InputException($"Every point of {path} lies in a barrier.");
    }

    private RegionTable Open(RegionTable regions, Barriers barriers)
    {
        Region?[] parts = [.. regions.Regions.Select(barriers.OpenPart)];
        int[] open = [.. Enumerable.Range(0, parts.Length).Where(region => parts[region] is not null)];
        return open.Length > 0
            ? new(parts.OfType<Region>(), regions.Table.Subset(open))
            : throw new InputException($"Every region of {job.Where.Regions} lies in a barrier.");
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

    private StudyArea WithTime(StudyArea area, Sites? timed)
    {
        bool hasTimes = timed is { HasTime: true };
        TimeAxis axis = hasTimes ? timed!.TimeAxis : job.Model.Saved?.TimeAxis ?? TimeAxis.Calendar;
        var layout = new TimeLayout(new() { AtTime = job.AtTime, Every = job.Every }, axis);
        if (layout.Readings() is var (start, end, count))
        {
            // A period that lies after the record is what plans are made for.
            (double from, double to) = hasTimes && network is not null ? Rows.Range(network.Time.Span) : (start, end);
            layout.WarnIfOutside(run, Math.Min(start, to), end, from, to);
            return area with { Time = ((start + end) / 2, axis, false), Period = new(start, end, count) };
        }

        if (!hasTimes)
        {
            return job.AtTime is null
                ? area
                : throw new InputException($"`AtTime` needs observations with times. Name their column with `Time`.");
        }

        (double first, double last) = Rows.Range(timed!.Time.Span);
        Stations? stations = job.Remove ? new(timed) : null;
        double time = job.AtTime is { } text ? layout.Instant(text) : stations?.MiddleTime ?? ((first + last) / 2);
        layout.WarnIfOutside(run, time, time, first, last);
        return area with { Time = (time, axis, job.AtTime is null), SinceClosure = stations?.Closed.Length > 0 };
    }

    /// <summary>A column's weight is shared among its polygon's points, and a raster's is a density.</summary>
    private (Sites Points, double[] Weights) Fill(RegionTable regions)
    {
        Support support = RegionPoints.Fill(regions.Regions, Math.Max(16, RegionPointCount / regions.Regions.Count), null, run.Execution);
        double[] given = SiteValues.Read(job.Weight, $"`Weight`", support.Points, regions.Table, zeroAllowed: true);
        (double[] weights, int[] starts) = (new double[support.Points.Count], support.Starts!);
        bool byRegion = job.Weight is { } name && regions.Table.Find(name) is not null;
        for (int region = 0; region < support.Count; region++)
        {
            double middle = support.Points.Y.Span[(starts[region] + starts[region + 1]) / 2];
            double size = RegionPoints.Area(regions.Regions[region]) * Support.AreaAt(regions.Crs, middle);
            for (int point = starts[region]; point < starts[region + 1]; point++)
            {
                double density = byRegion || given.Length == 0 ? 1 : given[point];
                weights[point] = support.Weights![point] * (byRegion ? given[region] : size * density);
            }
        }

        (Sites points, int[] kept) = CovariateRasters.Attach(support.Points, network?.Covariates.Keys ?? []);
        return kept.Length == weights.Length
            ? (points, weights)
            : throw new InputException($"{job.Where.Regions} reaches where a covariate's raster has no value.");
    }
}
