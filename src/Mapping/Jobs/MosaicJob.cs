namespace Geostat.Mapping;

/// <summary>
/// Joins the tiles of <see cref="MapJob.RunTile"/> into the whole map. The inputs are their files, their folder or a glob.
/// </summary>
public sealed record MosaicJob : Job<MapLayers>
{
    /// <summary>Contour lines, and labels in place of those that the tiles were given.</summary>
    public MapStyle Style { get; init; } = new();

    private protected override MapLayers Execute(JobRun run)
    {
        string[] paths = Inputs.Count > 0
            ? [.. Inputs.SelectMany(Expand)]
            : throw new InputException($"There are no tiles. Give `Inputs`.");
        run.Outputs.Protect(paths);
        OutputFile[] files = MapFiles.Reserve(run, Out, Style, isGrid: true);
        TileFile[] tiles = TileSet.Open(paths);
        foreach (IGrouping<Notice, string> same in tiles.SelectMany(tile => tile.Record.Told(), (tile, notice) => (notice, tile.Path))
            .GroupBy(pair => pair.notice, pair => pair.Path))
        {
            run.Tell(same.Key.Reworded($"{same.First()}{(same.Count() > 1 ? $" and {same.Count() - 1} more" : "")}: {same.Key}"));
        }

        TileRecord.WholeMap map = tiles[0].Record.Map;
        var metadata = new Dictionary<string, string>(tiles[0].Metadata);
        Style.AddTo(metadata);
        BandInfo Labelled(BandInfo band) =>
            band.Kind is BandKind.Value or BandKind.Spread ? band with { Unit = Style.Unit ?? band.Unit } : band;
        var legend = new Legend(
            metadata.GetValueOrDefault("variable", "map"), Array.ConvertAll(map.ToBands(), Labelled), map.ToAxis(), metadata);
        var layers = GridLayers.OnDisk(run, legend, map.ToGrid(), null, map.CellMeans, files);
        Join(run, tiles, (DiskRaster)layers.Raster!);

        run.Summary.Add("Tiles", $"{tiles.Length:N0}, all of one job");
        run.Summary.AddJson(json => json["tiles"] = new JsonArray([.. tiles.Select(tile => tile.Path)]));
        new GridPlan(layers.Grid!).Describe(run.Summary);
        string title = Style.Title ?? map.Title ?? legend.Name;
        MapFiles.Write(run, files, layers, Style, scene =>
            scene.With(BarriersOf(metadata)) with { Title = title, Credit = metadata.GetValueOrDefault("credit") });
        return layers;
    }

    private static Barriers? BarriersOf(Dictionary<string, string> metadata) =>
        metadata.TryGetValue("model", out string? model) && JsonNode.Parse(model)?["barriers"] is JsonObject
            ? SpatialModel.FromJson(model).Barriers
            : null;

    private static IEnumerable<string> Expand(string path)
    {
        List<string> files = Directory.Exists(path)
            ? [.. Directory.EnumerateFiles(path).Where(Tile.IsGeoTiff).Order(StringComparer.Ordinal)]
            : InputPaths.Expand([path]);
        return files.Count > 0 ? files : throw new InputException($"The folder {path} has no .tif file.");
    }

    private static void Join(JobRun run, TileFile[] tiles, DiskRaster raster)
    {
        using IDisposable stage = run.Stage("read");
        bool hasValue = false;
        foreach (TileFile tile in tiles)
        {
            run.Execution.Report("read", (double)tile.Record.Index / tiles.Length);
            TileArea area = tile.Record.Tile.Within(raster.Grid);
            void Add(int band, int row, int column, ReadOnlySpan<double> values)
            {
                hasValue = hasValue || values.ContainsAnyExcept(double.NaN);
                area.Add(raster, band, row, column, values);
            }

            tile.Read(Add, run.Execution);
        }

        if (!hasValue)
        {
            run.Warn("mosaic-empty", $"Every cell of every tile is empty. Check the job's `Mask`, `Extent` and `MinExplained`.");
        }
    }
}
