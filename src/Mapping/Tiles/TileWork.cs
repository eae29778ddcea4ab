namespace Geostat.Mapping;

/// <summary>What a map does differently when it is one tile: it reads fewer rows, skips finished work, and records its job.</summary>
internal sealed class TileWork(JobRun run, Tile tile, ObservationReader observations, OutputFile file)
{
    private readonly TileReader _reader = new(run, observations);
    private JobFingerprint? _job;

    /// <summary>The tile's cells, once <see cref="IsFinished"/> has seen the grid.</summary>
    public CellWindow Area { get; private set; }

    /// <inheritdoc cref="TileReader.Held"/>
    public Observations? Held => _reader.Held;

    /// <inheritdoc cref="TileReader.Survey"/>
    public Observations Survey() => _reader.Survey();

    /// <summary>Identifies the job, and tells whether the file holds this tile of it already.</summary>
    public bool IsFinished(Observations surveyed, GridPlan plan, ModelSource model, object[] settings)
    {
        Area = tile.Within(plan.Grid).Window;
        string[] stations = observations.Options.StationFile is var (path, _) ? [path] : [];
        _job = JobFingerprint.Of(surveyed, _reader.IsSampled ? [.. observations.Files, .. stations] : [], plan, model, settings);
        if (!TileFile.IsFinished(file.Path, _job, tile, run.Execution))
        {
            return false;
        }

        run.Outputs.Release(file);
        Describe(null);
        return true;
    }

    /// <summary>The rows that the tile kriges.</summary>
    public TileRows Thin(MapSetup setup)
    {
        var plan = (GridPlan)setup.Places;
        TileRows rows = _reader.Thin(setup.Model, setup.Observations!, new(plan.Part(Area), plan.Z, setup.Times.Instants()));
        Describe(rows.Count);
        return rows;
    }

    /// <summary>Adds the tile's record to the metadata of its layers.</summary>
    public void Stamp(MapLayers layers, MapSetup setup, IEnumerable<Notice> notices)
    {
        var map = TileRecord.WholeMap.Of(((GridPlan)setup.Places).Grid, layers.Raster!, setup.Style.Title);
        var record = new TileRecord(TileRecord.CurrentVersion, _job!, tile.Index, tile.Count, TileFile.Checksum(layers.Raster!), map);
        layers.Legend.Metadata[TileRecord.Key] = (record with { Notices = [.. notices.Select(TileRecord.StoredNotice.Of)] }).ToJson();
    }

    /// <summary>Adds the tile to the summary and its JSON. One that was skipped has no rows.</summary>
    private void Describe(int? rows)
    {
        run.Summary.Add("Tile", rows is null
            ? $"{tile} is skipped: {file.Path} holds it already"
            : $"{tile}: {Area.Columns:N0} by {Area.Rows:N0} cells, from {rows:N0} near rows and means of far ones");
        run.Summary.AddJson(json => json["tile"] = new JsonObject
        {
            ["index"] = tile.Index,
            ["count"] = tile.Count,
            ["window"] = new JsonArray(Area.Column, Area.Row, Area.Columns, Area.Rows),
            ["kriged"] = rows,
            ["skipped"] = rows is null,
        });
    }
}
