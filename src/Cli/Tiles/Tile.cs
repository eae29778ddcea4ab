using System.Globalization;
using Geostat.Exporters;
using Geostat.Geo;

namespace Geostat.Cli;

/// <summary>Tile <paramref name="Index"/>, from 0, of <paramref name="Count"/>.</summary>
internal sealed record Tile(int Index, int Count)
{
    public const int MostTiles = 100_000;

    public bool IsValid => Count is >= 1 and <= MostTiles && Index >= 0 && Index < Count;

    public static Tile Parse(string text) =>
        text.Split('/') is [string index, string count] && new Tile(Number(index), Number(count)) is { IsValid: true } tile
            ? tile
            : throw new InputException($"--tile takes I/N, with I from 0 to N - 1 and N at most {Words.Count(MostTiles)}, such as 0/4; not {Words.Quote(text)}.");

    /// <summary>
    /// Its cells. The grid is cut across its longer side into parts for half the tiles each, and so on, which gives compact tiles
    /// of equal area for any count. The parts overlap a little at each cut. Stored tiles depend on this rule.
    /// </summary>
    public TileArea Within(Grid grid)
    {
        // With four cells for each tile, rounding leaves none empty. The test is the same for all the tiles of a job.
        if (Count > 1 && 4L * Count > grid.CellCount)
        {
            throw new InputException($"A grid of {Words.Count(grid.Columns)} by {Words.Count(grid.Rows)} cells is too small for {Words.Count(Count)} tiles.");
        }

        var window = new CellWindow(0, 0, grid.Columns, grid.Rows);
        int overlap = (int)Math.Min(Border.MostOverlap, Math.Sqrt((double)grid.CellCount / Count) / 8);
        List<Border> across = [], down = [];
        for ((int index, int count) = (Index, Count); count > 1;)
        {
            int before = count / 2;
            bool isWide = window.Columns > window.Rows, isFirst = index < before;
            int length = isWide ? window.Columns : window.Rows, cut = (int)(((long)length * before + count / 2) / count);
            (int start, int size) = isFirst ? (0, cut) : (cut, length - cut);
            (isWide ? across : down).Add(new((isWide ? window.Column : window.Row) + cut, overlap, IsEnd: isFirst));
            window = isWide ? window with { Column = window.Column + start, Columns = size } : window with { Row = window.Row + start, Rows = size };
            (index, count) = isFirst ? (index, before) : (index - before, count - before);
        }

        return new(new(window.Column, window.Column + window.Columns, grid.Columns, across), new(window.Row, window.Row + window.Rows, grid.Rows, down));
    }

    public override string ToString() => $"{Index}/{Count}";

    private static int Number(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : -1;
}
