namespace Geostat.Mapping;

/// <summary>Tile <paramref name="Index"/>, from 0, of <paramref name="Count"/>.</summary>
internal sealed record Tile(int Index, int Count)
{
    public static bool IsGeoTiff(string path) => Path.GetExtension(path).ToLowerInvariant() is ".tif" or ".tiff";

    public const int MostTiles = 100_000;

    public bool IsValid => Count is >= 1 and <= MostTiles && Index >= 0 && Index < Count;

    /// <summary>Refuses a tile that does not exist, and what only a whole map can have.</summary>
    public Tile CheckFor(MapPlaces where, IReadOnlyList<string> outputs, string? report) => this switch
    {
        { IsValid: false } => throw new InputException(
            $"`RunTile` takes I/N, with I from 0 to N - 1 and N at most {MostTiles:N0}, such as 0/4; not {this}."),
        _ when report is not null => throw new InputException($"`RunTile` and `Report` cannot be used together."),
        _ when !where.IsGrid => throw new InputException(
            $"`RunTile` splits a grid, so it cannot be used with `At` or `Regions`, nor with `ZCell`, `ZExtent` or `Section`."),
        _ when outputs is [string path] && IsGeoTiff(path) => this,
        _ => throw new InputException($"`RunTile` needs one `Out`, a .tif file. `MosaicJob` joins the tiles into any other format."),
    };

    /// <summary>
    /// Its cells. The grid is cut across its longer side into parts for half the tiles each, and so on, which gives compact tiles
    /// of equal area for any count. The parts overlap a little at each cut. Stored tiles depend on this rule.
    /// </summary>
    public TileArea Within(Grid grid)
    {
        // With four cells for each tile, rounding leaves none empty. The test is the same for all the tiles of a job.
        if (Count > 1 && 4L * Count > grid.CellCount)
        {
            throw new InputException($"A grid of {grid.Columns:N0} by {grid.Rows:N0} cells is too small for {Count:N0} tiles.");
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
            window = isWide
                ? window with { Column = window.Column + start, Columns = size }
                : window with { Row = window.Row + start, Rows = size };
            (index, count) = isFirst ? (index, before) : (index - before, count - before);
        }

        return new(
            new(window.Column, window.Column + window.Columns, grid.Columns, across),
            new(window.Row, window.Row + window.Rows, grid.Rows, down));
    }

    public override string ToString() => $"{Index}/{Count}";
}
