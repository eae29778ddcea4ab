using System.CommandLine;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The posterior mean and sd on a grid, at points or over regions.</summary>
internal sealed class KrigeCommand : CliCommand
{
    private readonly ObservationOptions _observations;
    private readonly OutputOptions _outputs;
    private readonly Option<string> _report;
    private readonly TargetOptions _targets;
    private readonly TimeOptions _times;
    private readonly BandOptions _bands;
    private readonly ModelOptions _model;
    private readonly TileOptions _tiles;

    public KrigeCommand()
        : base("krige", "Posterior mean and sd on a grid, at points or over regions.")
    {
        _observations = new(this);
        _outputs = new(this);
        _report = Reports.AddOption(this);
        _targets = new(this);
        _times = new(this);
        _bands = new(this);
        _model = new(this) { ForRegions = _targets.IsRegions };
        _tiles = new(this);
    }

    public override Task RunAsync(CommandContext context)
    {
        _targets.Check(context);
        _ = (_bands.Rules(context, null), _bands.LeastExplained(context));
        Tile? tile = _tiles.Parse(context, _targets.IsGrid(context), _outputs.Paths(context), _report);
        OutputFile[] files = _outputs.Reserve(context, _targets.IsGrid(context));
        OutputFile? report = Reports.Reserve(context, _report);

        ReadOptions reading = _observations.Parse(context) with { Covariates = _model.Covariates(context) };
        var tileReader = new TileReader(context, _observations, reading);
        Observations observations = tile is null ? _observations.Read(context, reading) : tileReader.Survey();
        Timetable times = _times.Resolve(context, observations.Sites, reading, observations.Sites.TimeAxis);
        var work = new Work(context, observations, times, _bands.Rules(context, _outputs.Labels(context).Unit ?? observations.Unit), files, report);
        if (!_targets.IsGrid(context))
        {
            InMemory(work, _targets.Resolve(context, _observations, observations.Sites, observations.Sites.Crs, times));
            return Task.CompletedTask;
        }

        GridPlan plan = _targets.Plan(context, observations.Sites, observations.Sites.Crs, times);
        MemoryBudget.RequireFewCells(plan.Grid, tile?.Count ?? 1);
        if (tile is not null)
        {
            OneTile(work, plan, tile, tileReader);
        }
        else if (work.Budget(observations.Count).HoldsWhole(plan.Grid))
        {
            InMemory(work, plan.AllCells(context));
        }
        else
        {
            InWindows(work, plan);
        }

        return Task.CompletedTask;
    }

    /// <summary>Computes an area of the grid into a raster on disk.</summary>
    private static Results Store(Work work, MapJob job, GridPlan plan, CellWindow area, Predictor predictor, int cellsAtOnce)
    {
        using IDisposable stage = work.Context.Stage("predict");
        Results labels = job.Collect(work.Bands(job), [], work.Files);
        DiskRaster raster = work.Context.Own(new DiskRaster(plan.Part(area), labels.Bands, work.Files.FirstOrDefault())
        {
            Name = labels.Name,
            TimeAxis = labels.TimeAxis,
            Metadata = new Dictionary<string, string>(labels.Metadata),
            IsCellMean = plan.BlockSide is not null,
        });
        var windows = new Windows(plan, area, cellsAtOnce);
        windows.Compute(predictor, raster, work.Context.Execution);
        if (windows.Count > 1)
        {
            work.Context.Summary.Add("Windows", $"{Words.Count(windows.Count)}, computed one after another to fit the memory");
        }

        work.Context.Summary.AddJson(json => json["windows"] = windows.Count);
        return Results.Of(raster);
    }

    private void InMemory(Work work, Target target)
    {
        CommandContext context = work.Context;
        Memory.Require(8.0 * target.Count * work.BandCount, $"{Words.Count(work.Times.Steps.Count)} maps of {Words.Count(target.Count)} {target.Noun}", "Ask for fewer of either.");
        (MapJob job, Predictor predictor, _) = Condition(work, target);
        Results results;
        using (context.Stage("predict"))
        {
            results = job.Collect(work.Bands(job), predictor.Predict(target, context.Execution), work.Files);
        }

        predictor.Describe(context);
        Write(work, job, results);
    }

    private void InWindows(Work work, GridPlan plan)
    {
        DiskRaster.RequireRoom(plan.Grid, work.BandCount, work.Files.FirstOrDefault());
        if (plan.Grid.CellCount > MemoryBudget.MostCells / 10)
        {
            work.Context.Warn($"The grid has {GridOptions.Describe(plan.Grid)}, which will take long. Check --cell; --tile I/N shares the work between machines.");
        }

        (MapJob job, Predictor predictor, MemoryBudget budget) = Condition(work, new StoredGrid(plan.Grid, plan.Mask, plan.BlockSide));
        Results results = Store(work, job, plan, plan.Whole, predictor, budget.PointsAtOnce);
        if (predictor.Places == 0)
        {
            throw plan.NoCell();
        }

        predictor.Describe(work.Context);
        Write(work, job, results);
    }

    private void OneTile(Work work, GridPlan plan, Tile tile, TileReader reader)
    {
        (CommandContext context, Observations observations) = (work.Context, work.Observations);
        CellWindow area = tile.Within(plan.Grid).Window;
        var fingerprint = JobFingerprint.Of(context, observations, reader.IsSampled ? InputPaths.Expand(_observations.Inputs(context)) : [], plan, _model.Load(context));
        if (TileFile.IsFinished(work.Files[0].Path, fingerprint, tile, context.Execution))
        {
            context.Outputs.Release(work.Files[0]);
            TileOptions.Describe(context, tile, area, work.Files[0], null);
            return;
        }

        DiskRaster.RequireRoom(plan.Part(area), work.BandCount, work.Files[0]);
        work.Budget(0).RequireRoomToThin();
        MapJob job = Job(work, _model.Resolve(context, observations), new StoredGrid(plan.Grid, plan.Mask, plan.BlockSide));
        TileRows rows = reader.Thin(job.Model, observations, new(plan.Part(area), plan.Z, job.Times.Instants()));
        MemoryBudget budget = work.Budget(rows.Count);
        budget.Require((long)area.Columns * area.Rows, tile.Count);
        TileOptions.Describe(context, tile, area, work.Files[0], rows.Count);
        Posterior posterior = _model.Condition(context, job.Model, observations, rows);
        var predictor = new Predictor(posterior, job, work.Rules, _bands.LeastExplained(context), budget);
        Results results = Store(work, job, plan, area, predictor, budget.PointsAtOnce);
        predictor.Describe(context, isTile: true);

        RasterSource raster = results.Stored!;
        var record = new TileRecord(
            TileRecord.CurrentVersion, fingerprint, tile.Index, tile.Count, TileFile.Checksum(raster), TileRecord.WholeMap.Of(plan.Grid, raster, job.Labels.Title), [.. posterior.Warnings]);
        ((Dictionary<string, string>)raster.Metadata)[TileRecord.Key] = record.ToJson();
        Write(work, job, results);
    }

    /// <summary>Fits and conditions on all the observations, unless they cannot fit the memory.</summary>
    private (MapJob Job, Predictor Predictor, MemoryBudget Budget) Condition(Work work, Target target)
    {
        (CommandContext context, Observations observations) = (work.Context, work.Observations);
        MemoryBudget budget = work.Budget(observations.Count);
        int? tiles = target is GridTarget ? 1 : null;
        if (budget.MostPoints < MemoryBudget.LeastWindow && !_model.MayAverage(context, observations))
        {
            budget.Require(target.Count, tiles);
        }

        SpatialModel model = _model.Resolve(context, observations);
        budget = model.Averaging is null || budget.MostPoints >= target.Count ? budget : work.Budget(Stretches.RowsOf(model, observations).Count);
        budget.Require(target.Count, tiles);
        Posterior posterior = _model.Condition(context, model, observations);
        MapJob job = Job(work, model, target);
        return (job, new(posterior, job, work.Rules, _bands.LeastExplained(context), budget), budget);
    }

    private MapJob Job(Work work, SpatialModel model, Target target)
    {
        target.Describe(work.Context.Summary);
        return new(work.Observations, model, target, work.Times.Settle(work.Context, model, target)) { Labels = _outputs.Labels(work.Context) };
    }

    private void Write(Work work, MapJob job, Results results)
    {
        _outputs.Write(work.Context, work.Files, job, results);
        if (work.Report is not null)
        {
            Reports.WriteMap(work.Context, work.Report, job, results, _model.Kriging(work.Context));
        }
    }

    /// <summary>What is known of a run once its observations are read.</summary>
    private sealed record Work(CommandContext Context, Observations Observations, Timetable Times, List<BandRule> Rules, OutputFile[] Files, OutputFile? Report)
    {
        public int BandCount => Rules.Count * Times.Steps.Count;

        public MemoryBudget Budget(int kriged) => new(Observations.Count, kriged, BandCount);

        public BandInfo[] Bands(MapJob job) => [.. job.Times.Steps.SelectMany(step => Rules.Select(rule => Timetable.Label(rule.Band, step)))];
    }
}
