using System.CommandLine;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The options that say where results are wanted: a grid, points or regions.</summary>
internal sealed class TargetOptions
{
    /// <summary>About the memory that kriging takes for each target point.</summary>
    public const int BytesPerPoint = 800;

    private const int UsualBlockSide = 4;

    private readonly GridOptions _grid;
    private readonly Option<string> _at;
    private readonly Option<string> _regions;
    private readonly Option<string> _atZ;
    private readonly Option<string> _block;
    private readonly Option<string> _blockPoints;

    public TargetOptions(Command command)
    {
        _grid = new GridOptions(command);
        _at = command.AddValue("--at", "POINTS", "A file of points in place of a grid. Its rows are written with the results added.");
        _regions = command.AddValue("--regions", "POLYGONS", "A file of polygons in place of a grid. Each gets its mean.");
        _atZ = command.AddValue("--at-z", "Z", "The height or depth of the map, for 3-D data.");
        _block = command.AddValue("--block", "SIZE", "Means over the cells in place of values at their centres. With --at, over squares of side SIZE.");
        _block.Arity = ArgumentArity.ZeroOrOne;
        _blockPoints = command.AddValue("--block-points", "N", $"The points along each side of a block (default: {UsualBlockSide}).");
    }

    public bool IsGrid(CommandContext context) => !context.Has(_at) && !context.Has(_regions);

    public bool IsRegions(CommandContext context) => context.Has(_regions);

    /// <summary>The system of the mask or the regions, for a job that has no observations to give one.</summary>
    public CoordinateSystem OwnCrs(CommandContext context) => _grid.OutlineCrs(context, _regions);

    /// <summary>Refuses options that contradict each other, before anything is read.</summary>
    public void Check(CommandContext context)
    {
        context.Exclude(_at, _regions, _grid.Cell, _grid.Extent, _grid.Like, _grid.Mask);
        context.Exclude(_regions, _grid.Extent, _grid.Like, _grid.Mask, _block);
        if (context.Has(_blockPoints) && !context.Has(_block))
        {
            throw new InputException("--block-points needs --block.");
        }

        if (context.Has(_block) && context.Has(_at) != context.Text(_block) is not null)
        {
            throw new InputException(context.Has(_at)
                ? "With --at, --block needs the side of the squares, such as --block 100m."
                : $"On a grid the blocks are the cells, so --block takes no value, not {Words.Quote(context.Text(_block)!)}. Set their size with --cell.");
        }
    }

    /// <inheritdoc cref="GridOptions.Check"/>
    public void CheckGrid(CommandContext context, CoordinateSystem crs) => _grid.Check(context, crs);

    /// <summary>Reads or lays out the places.</summary>
    /// <param name="context">The run.</param>
    /// <param name="reading">How files are read.</param>
    /// <param name="data">The observations' sites, whose z and covariates the places need too; null for none.</param>
    /// <param name="crs">The system of the observations, and of any file that states none.</param>
    /// <param name="times">The times of the results.</param>
    public Target Resolve(CommandContext context, ObservationOptions reading, Sites? data, CoordinateSystem crs, Timetable times)
    {
        if (IsGrid(context))
        {
            return Plan(context, data, crs, times).AllCells(context);
        }

        CheckHeight(context, data);
        if (context.Text(_at) is { } path)
        {
            return Points(context, reading.ReadPoints(context, path, context.Has(_atZ) && data is not null ? WithZ(data, null) : data), crs);
        }

        using IDisposable stage = context.Stage("targets");
        return Regions(context, RegionFile.Read(context.Text(_regions)!, crs), data, crs, times);
    }

    /// <summary>Lays out the grid, without listing its cells.</summary>
    public GridPlan Plan(CommandContext context, Sites? data, CoordinateSystem crs, Timetable times)
    {
        using IDisposable stage = context.Stage("targets");
        CheckHeight(context, data);
        int? blockSide = context.Has(_block) ? BlockSide(context) : null;
        bool isCostly = blockSide is not null || times.HasPeriods || times.Steps.Count > 4;
        (Grid grid, Region? mask) = _grid.Resolve(context, data, crs, isCostly ? GridOptions.UsualSide / 3 : GridOptions.UsualSide);
        var plan = new GridPlan(grid, mask, data, context.Number(_atZ), blockSide);
        plan.WarnIfAwayFromData(context);
        return plan;
    }

    public static Sites WithZ(Sites sites, double? z) => new(sites.X, sites.Y, sites.Crs)
    {
        Z = z is { } level ? Enumerable.Repeat(level, sites.Count).ToArray() : default,
        Time = sites.Time,
        TimeAxis = sites.TimeAxis,
        Covariates = sites.Covariates,
    };

    private Sites AtZ(CommandContext context, Sites sites) => context.Number(_atZ) is { } z ? WithZ(sites, z) : sites;

    private PointTarget Points(CommandContext context, PointTable points, CoordinateSystem dataCrs)
    {
        Sites sites = AtZ(context, points.Sites);
        if (ObservationOptions.ParseCrs(context, _grid.ToCrs) is { } crs && crs != sites.Crs)
        {
            Sites moved = sites.To(crs);
            points = new PointTable(moved, points.Table.With(Column.OfNumbers("x", moved.X)).With(Column.OfNumbers("y", moved.Y)), "x", "y");
        }

        return new(points, sites, context.Text(_block) is { } size ? sites.Crs.ParseLength(size, "--block", dataCrs) : null, BlockSide(context));
    }

    private RegionTarget Regions(CommandContext context, RegionTable regions, Sites? data, CoordinateSystem dataCrs, Timetable times)
    {
        double? spacing = context.Text(_grid.Cell) is not { } cell ? null
            : Quantity.TryParse(cell, out _, out string suffix) && suffix == ""
                ? regions.Crs.ParseLength(cell, "--cell", dataCrs) / (regions.Crs.IsGeographic ? CoordinateSystem.MetresPerDegree : 1)
                : regions.Crs.ParseCellSize(cell, "--cell");
        if (spacing is { } size && regions.Regions.Sum(RegionPoints.Area) / size / size is var count && count > Memory.Available / BytesPerPoint)
        {
            throw new InputException($"--cell {context.Text(_grid.Cell)} puts {Words.Count(count)} points in the regions, too many for the memory. Leave it out, or make it larger; degrees need the suffix deg.");
        }

        Support support = RegionPoints.Fill(regions.Regions, RegionPoints.PointsEach(regions.Regions.Count, times.HasPeriods ? (int)Math.Min(1e6, 32.0 * times.Steps.Count) : 1), spacing, context.Execution);
        if (spacing is not null && support.Starts!.Zip(support.Starts!.Skip(1)).Count(run => run.Second - run.First < 16) is > 0 and int coarse)
        {
            context.Warn($"--cell {context.Text(_grid.Cell)} leaves {Words.Count(coarse)} region(s) with under 16 points, so their sds are too large. Leave it out, or make it smaller.");
        }

        (Sites points, int[] kept) = CovariateRasters.Attach(AtZ(context, support.Points), data?.Covariates.Keys ?? []);
        if (kept.Length < support.Points.Count)
        {
            int lost = Enumerable.Range(0, support.Points.Count).Except(kept).First();
            throw new InputException($"Region {support.Starts!.Count(start => start <= lost)} of {context.Text(_regions)} reaches where a covariate's raster has no value.");
        }

        CoordinateSystem crs = ObservationOptions.ParseCrs(context, _grid.ToCrs) ?? regions.Crs;
        return new(new RegionTable(regions.Regions.Select(region => region.To(crs)), regions.Table), support with { Points = points });
    }

    private int BlockSide(CommandContext context) => context.Integer(_blockPoints, least: 1, most: 100) ?? UsualBlockSide;

    private void CheckHeight(CommandContext context, Sites? data)
    {
        if (context.Has(_atZ) && data is { HasZ: false })
        {
            throw new InputException("--at-z needs 3-D observations. Name their column with --z.");
        }

        if (data is { HasZ: true } && !context.Has(_atZ) && !context.Has(_at))
        {
            throw new InputException("The observations have heights, so the map needs one too. Give --at-z.");
        }
    }
}
