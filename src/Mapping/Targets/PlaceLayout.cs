namespace Geostat.Mapping;

/// <summary>Reads or lays out the places of a request.</summary>
/// <param name="run">The run.</param>
/// <param name="where">The request's places.</param>
/// <param name="data">The observations' sites, whose z and covariates the places need too; null for none.</param>
/// <param name="crs">The system of the observations, and of any file that states none.</param>
/// <param name="times">The times of the results.</param>
/// <param name="source">The observations, whose rasters or footprints suggest a grid; null for none.</param>
internal sealed class PlaceLayout(JobRun run, MapPlaces where, Sites? data, CoordinateSystem crs, Timetable times, Observations? source)
{
    /// <summary>With fewer points than this, a region's sd is noticeably too large.</summary>
    private const int LeastRegionPoints = 16;

    /// <summary>The points or the regions, or else the plan of a grid, whose cells are not listed yet.</summary>
    public IPlaces Resolve(ObservationReader reader)
    {
        CheckHeight(where, data);
        if (data is { HasZ: true } && where is { AtZ: null, At: null, HasLevels: false })
        {
            throw new InputException(
                $"The observations have heights, so the map needs one too. Give `AtZ`, or `ZCell` for a 3-D grid, or `Section`.");
        }

        if (where.At is { } path)
        {
            return Points(reader.ReadTargets(path, where.AtZ is null ? data : data?.WithoutHeights(), where.AtColumns, where.AtCrs));
        }

        using IDisposable stage = run.Stage("targets");
        if (where.HasLevels)
        {
            Levels levels = LevelLayout.Resolve(run, where, data, reader.Vertical);
            return where.Section is null ? Volume(levels) : new SectionTarget(where, data, crs, levels);
        }

        return where.Regions is { } polygons ? Regions(RegionFile.Read(run.Input(polygons), crs)) : Plan();
    }

    public static void CheckHeight(MapPlaces where, Sites? data)
    {
        if (data is { HasZ: false } && Setting.FirstGiven(new(where.Section), new(where.ZCell), new(where.ZExtent)) is { } solid)
        {
            throw new InputException($"{solid} needs 3-D observations. Name their column with `Z`.");
        }

        if (data is { HasZ: false } && (where.AtZ is not null || where.AtColumns.Count == 3))
        {
            Wording height = where.AtZ is null ? (Wording)$"A third name in `AtColumns`" : $"`AtZ`";
            throw new InputException($"{height} needs 3-D observations. Name their column with `Z`.");
        }
    }

    private GridPlan Plan()
    {
        bool isCostly = where.Block || times.HasPeriods || times.Steps.Count > 4;
        int side = GridLayout.UsualSide / (isCostly ? 3 : 1) / (where.IsVolume ? 4 : 1);
        Scenes? scenes = source?.Report?.Scenes;
        Sites? covered = scenes is null && source?.Footprints is ({ AreRequired: true } or { Polygons: [_, ..] }) and var areas
            ? areas.Around(source.Sites)
            : data;
        (Grid grid, Mask? mask) = new GridLayout(run, where).Resolve(covered, crs, side, scenes);
        return new GridPlan(grid, mask, data, where.AtZ, where.BlockSide) { Area = where.BlockArea }.WarnIfAwayFromData(run);
    }

    private VolumeTarget Volume(Levels levels)
    {
        GridPlan plan = Plan();
        LevelLayout.RequireRoom((double)plan.Size * levels.Count);
        return plan.Cells(plan.Whole) is { Count: > 0 } flat ? new(flat, levels, where.BlockSide) : throw plan.NoCell();
    }

    private PointTarget Points(TargetRows file)
    {
        Sites sites = file.Usable.Sites.AtHeight(where.AtZ);
        int[]? pointRows = sites.Count < file.All.RowCount ? file.Rows : null;
        var rows = new FeatureBatch(file.All, sites.To(where.ToCrs ?? sites.Crs), null) { PointRows = pointRows };
        if (rows.Points!.Crs != sites.Crs)
        {
            Column Moved(string name, ReadOnlyMemory<double> values) =>
                Column.OfNumbers(name, PointTarget.ForEachRow(rows, values.ToArray()));
            rows = rows with { Table = rows.Table.With(Moved("x", rows.Points.X)).With(Moved("y", rows.Points.Y)) };
        }

        (double, int)? block = where.BlockSize is { } size
            ? (sites.Crs.ParseLength(size, $"`BlockSize`", crs), where.BlockSide!.Value)
            : null;
        return new(rows, sites, block, where.BlockArea);
    }

    private RegionTarget Regions(RegionTable regions)
    {
        double? spacing = where.Cell is { } cell ? Spacing(cell, regions) : null;
        var moved = new RegionTable(regions.Regions.Select(region => region.To(where.ToCrs ?? regions.Crs)), regions.Table);

        // A mean is over a region's open ground. One that has none stays as it is, and is left blank.
        Barriers? barriers = run.Barriers?.In(crs);
        Region?[] open = [.. regions.Regions.Select(region => barriers is null ? region : barriers.OpenPart(region))];
        regions = new RegionTable(regions.Regions.Zip(open, (whole, part) => part ?? whole), regions.Table);
        MeanAxis area = spacing is null ? MeanAxis.Free : MeanAxis.None;
        var target = new RegionTarget(
            moved, (part, side) => Fill(regions, part, side, spacing), Quadrature.FirstRegionSide, area,
            where.ToCrs ?? (crs.IsNone ? regions.Crs : crs))
        {
            OpenParts = open,
        };
        int[] starts = target.All.Starts!;
        int coarse = starts.Zip(starts.Skip(1)).Count(span => span.Second - span.First < LeastRegionPoints);
        if (spacing is not null && coarse > 0)
        {
            run.Warn("regions-coarse", $"`Cell` {where.Cell} leaves {coarse:N0} region(s) with under {LeastRegionPoints} points, "
                + $"so their sds are too large. Leave it out, or make it smaller.", ("regions", coarse));
        }

        return target;
    }

    /// <summary>The points of some regions, with their height and covariates.</summary>
    private Support Fill(RegionTable regions, Range part, int side, double? spacing)
    {
        (int first, int count) = part.GetOffsetAndLength(regions.Regions.Count);
        Support support = RegionPoints.Fill([.. regions.Regions.Skip(first).Take(count)], side * side, spacing, run.Execution);
        (Sites points, int[] kept) = CovariateRasters.Attach(support.Points.AtHeight(where.AtZ), data?.Covariates.Keys ?? []);
        if (kept.Length < support.Points.Count)
        {
            int lost = Enumerable.Range(0, support.Points.Count).Except(kept).First();
            int region = first + support.Starts!.Count(start => start <= lost);
            throw new InputException($"Region {region} of {where.Regions} reaches where a covariate's raster has no value.");
        }

        return support with { Points = points };
    }

    /// <summary>The distance between the points that fill the regions, in their own unit. A bare number is in the data's.</summary>
    private double Spacing(string cell, RegionTable regions)
    {
        double perUnit = regions.Crs.IsGeographic ? CoordinateSystem.MetresPerDegree : 1;
        double size = Quantity.TryParse(cell, out _, out string suffix) && suffix == ""
            ? regions.Crs.ParseLength(cell, $"`Cell`", crs) / perUnit
            : regions.Crs.ParseCellSize(cell, $"`Cell`");
        double count = regions.Regions.Sum(RegionPoints.Area) / size / size;
        return count <= Memory.Available / Target.BytesPerPoint ? size : throw new InputException(
            $"`Cell` {cell} puts {count:N0} points in the regions, too many for the memory. Leave it out, or make it larger; "
            + $"degrees need the suffix deg.");
    }
}
