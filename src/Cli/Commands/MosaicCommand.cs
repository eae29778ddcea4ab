using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>Joins the tiles of a split job, through a raster on disk.</summary>
internal sealed class MosaicCommand : CliCommand
{
    private readonly Argument<string[]> _tiles = new("TILE") { Description = "The files of 'krige --tile', or their folder, or a glob.", Arity = ArgumentArity.OneOrMore };
    private readonly OutputOptions _outputs;

    public MosaicCommand()
        : base("mosaic", "Join the tiles of a split job.")
    {
        Arguments.Add(_tiles);
        _outputs = new(this);
    }

    public override Task RunAsync(CommandContext context)
    {
        string[] paths = [.. context.Parsed.GetValue(_tiles)!.SelectMany(Expand)];
        context.Outputs.Protect(paths);
        OutputFile[] files = _outputs.Reserve(context, isGrid: true);
        TileFile[] tiles = TileSet.Open(paths);
        TileRecord.WholeMap map = tiles[0].Record.Map;
        foreach (IGrouping<string, string> warning in tiles.SelectMany(tile => tile.Record.Warnings ?? [], (tile, text) => (text, tile.Path)).GroupBy(pair => pair.text, pair => pair.Path))
        {
            context.Warn($"{warning.First()}{(warning.Count() > 1 ? $" and {warning.Count() - 1} more" : "")}: {warning.Key}");
        }

        var metadata = new Dictionary<string, string>(tiles[0].Metadata);
        MapLabels given = _outputs.Labels(context);
        given.AddTo(metadata);

        BandInfo[] bands = Array.ConvertAll(map.ToBands(), band => band.Kind is BandKind.Value or BandKind.Spread ? band with { Unit = given.Unit ?? band.Unit } : band);
        string name = metadata.GetValueOrDefault("variable", "map");
        using var raster = new DiskRaster(map.ToGrid(), bands, files.FirstOrDefault()) { Name = name, IsCellMean = map.CellMeans, TimeAxis = map.ToAxis(), Metadata = metadata };
        Join(context, tiles, raster);

        var target = new StoredGrid(raster.Grid, null, null);
        context.Summary.Add("Tiles", $"{Words.Count(tiles.Length)}, all of one job");
        context.Summary.AddJson(json => json["tiles"] = new JsonArray([.. tiles.Select(tile => JsonValue.Create(tile.Path))]));
        target.Describe(context.Summary);
        var job = new MapJob(null, SpatialModel.FromJson(metadata.GetValueOrDefault("model", "")), target, new([null], raster.TimeAxis, IsDefault: true))
        {
            Labels = new(given.Title ?? map.Title ?? name, given.Unit, metadata.GetValueOrDefault("credit")),
        };
        _outputs.Write(context, files, job, Results.Of(raster));
        return Task.CompletedTask;
    }

    private static IEnumerable<string> Expand(string path) =>
        !Directory.Exists(path) ? InputPaths.Expand([path])
        : Directory.EnumerateFiles(path).Where(CovariateRasters.IsRaster).Order(StringComparer.Ordinal).ToArray() is [_, ..] files ? files
        : throw new InputException($"The folder {path} has no .tif file.");

    private static void Join(CommandContext context, TileFile[] tiles, DiskRaster raster)
    {
        using IDisposable stage = context.Stage("read");
        bool hasValue = false;
        foreach (TileFile tile in tiles)
        {
            context.Execution.Report("read", (double)tile.Record.Index / tiles.Length);
            TileArea area = tile.Record.Tile.Within(raster.Grid);
            void Add(int band, int row, int column, ReadOnlySpan<float> values)
            {
                double[] run = Array.ConvertAll(values.ToArray(), value => (double)value);
                hasValue = hasValue || !Array.TrueForAll(run, double.IsNaN);
                area.Add(raster, band, row, column, run);
            }

            tile.Read(Add, context.Execution);
        }

        if (!hasValue)
        {
            context.Warn("Every cell of every tile is empty. Check the job's --mask, --extent and --min-explained.");
        }
    }
}
