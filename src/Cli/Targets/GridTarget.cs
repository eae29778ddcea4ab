using System.Text.Json.Nodes;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The cells of a grid that get a value.</summary>
/// <param name="grid">The grid.</param>
/// <param name="cells">The cells that are not left empty, ascending.</param>
/// <param name="centres">Their centres.</param>
/// <param name="mask">The mask, to draw.</param>
/// <param name="blockSide">The points along a side of each cell, for means over cells.</param>
internal class GridTarget(Grid grid, int[] cells, Sites centres, Region? mask, int? blockSide) : Target
{
    public Sites Centres => centres;

    public override int Count => cells.Length;

    public Grid Grid => grid;

    /// <summary>The number of each place's cell.</summary>
    public IReadOnlyList<int> Cells => cells;

    public override int PointsEach => blockSide * blockSide ?? 1;

    public override string Noun => "cells";

    public override Support Support(int first, int end)
    {
        Support points = new Support(centres).Slice(first, end);
        return blockSide is { } side ? Kriging.Support.Blocks(points.Points, _ => (grid.CellWidth, grid.CellHeight), side) : points;
    }

    public override void Describe(Summary summary)
    {
        summary.Add("Grid", GridOptions.Describe(grid));
        summary.Add("", $"extent {grid.Extent}{(Count < grid.CellCount ? $"; {Words.Count(grid.CellCount - Count)} cells left empty" : "")}");
        if (blockSide is { } side)
        {
            summary.Add("", $"means over cells, from {side} by {side} points each");
        }

        Extent extent = grid.Extent;
        summary.AddJson(json => json["grid"] = new JsonObject
        {
            ["crs"] = grid.Crs.ToString(),
            ["columns"] = grid.Columns,
            ["rows"] = grid.Rows,
            ["cell"] = new JsonArray(grid.CellWidth, grid.CellHeight),
            ["extent"] = new JsonArray(extent.XMin, extent.YMin, extent.XMax, extent.YMax),
        });
    }

    public override RasterSource ToRaster(Results results) => new ScatteredCells(grid, cells, results)
    {
        Name = results.Name,
        TimeAxis = results.TimeAxis,
        Metadata = results.Metadata,
        IsCellMean = blockSide is not null,
    };

    public override Features ToFeatures(Results results) => Features.Of(ToRaster(results));

    public override MapScene ToScene(Results results, int[] bands, int mostCells)
    {
        var scene = MapScene.Of(ToRaster(results), bands, mostCells);
        return mask is null ? scene : scene.With(mask);
    }

    /// <summary>Results for some of the cells, read as a whole raster.</summary>
    private sealed class ScatteredCells(Grid grid, int[] cells, Results results) : RasterSource(grid, results.Bands)
    {
        public override void Read(int band, CellWindow window, Span<double> values)
        {
            values.Fill(double.NaN);
            for (int row = 0; row < window.Rows; row++)
            {
                int first = (window.Row + row) * Grid.Columns + window.Column;
                int found = Array.BinarySearch(cells, first);
                for (int index = found < 0 ? ~found : found; index < cells.Length && cells[index] < first + window.Columns; index++)
                {
                    values[row * window.Columns + cells[index] - first] = results.Values[band][index];
                }
            }
        }
    }
}
