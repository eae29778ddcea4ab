using System.CommandLine;
using System.Text.Json.Nodes;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;

namespace Geostat.Cli;

/// <summary>The option that computes one tile of a map.</summary>
internal sealed class TileOptions(Command command)
{
    private readonly Option<string> _tile = command.AddValue("--tile", "I/N", "Compute only tile I (from 0) of N, to one .tif, for 'geostat mosaic'. A finished tile is skipped.");

    /// <summary>Adds a tile to the summary and its JSON. One that was skipped has no rows.</summary>
    public static void Describe(CommandContext context, Tile tile, CellWindow area, OutputFile file, int? rows)
    {
        context.Summary.Add("Tile", rows is { } count
            ? $"{tile}: {Words.Count(area.Columns)} by {Words.Count(area.Rows)} cells, from {Words.Count(count)} near rows and means of far ones"
            : $"{tile} is skipped: {file.Path} holds it already");
        context.Summary.AddJson(json => json["tile"] = new JsonObject
        {
            ["index"] = tile.Index,
            ["count"] = tile.Count,
            ["window"] = new JsonArray(area.Column, area.Row, area.Columns, area.Rows),
            ["kriged"] = rows,
            ["skipped"] = rows is null,
        });
    }

    /// <summary>The tile, if one is asked for. Refuses what only a whole map can have.</summary>
    public Tile? Parse(CommandContext context, bool isGrid, string[] outputs, Option report)
    {
        if (context.Text(_tile) is not { } text)
        {
            return null;
        }

        var tile = Tile.Parse(text);
        context.Exclude(_tile, report);
        return !isGrid ? throw new InputException("--tile splits a grid, so it cannot be used with --at or --regions.")
            : outputs is [string path] && CovariateRasters.IsRaster(path) ? tile
            : throw new InputException("--tile needs one --out, a .tif file. 'geostat mosaic' joins the tiles into any other format.");
    }
}
