namespace Geostat.Mapping;

/// <summary>
/// Where results are wanted: on a grid, at points or over regions. With nothing given, a raster input keeps its own grid,
/// and a grid of round cells covers other observations.
/// Lengths are text, such as <c>4km</c> or <c>250m</c>; a bare number is in the unit of the data's coordinates.
/// </summary>
public sealed record MapPlaces
{
    /// <summary>
    /// The size of a cell, which may also be in degrees, such as <c>0.5deg</c>. For regions, the spacing of their points.
    /// </summary>
    public string? Cell { get; init; }

    /// <summary>
    /// The grid's outer edges, in <see cref="ToCrs"/> or else in the data's coordinates. The default is the mask's or the data's.
    /// </summary>
    public Extent? Extent { get; init; }

    /// <summary>The results' coordinate system. The default is the data's, or a local projection of longitude and latitude.</summary>
    public CoordinateSystem? ToCrs { get; init; }

    /// <summary>
    /// Polygons outside which cells stay empty, a raster whose empty and zero cells are outside, or <c>sea</c> or <c>land</c> by the
    /// built-in coastline.
    /// </summary>
    public string? Mask { get; init; }

    /// <summary>A raster whose grid to take.</summary>
    public string? Like { get; init; }

    /// <summary>A grid to take as it is.</summary>
    public Grid? Grid { get; init; }

    /// <summary>
    /// A file of points in place of a grid. Each of its rows is written with the results added, blank if it has no position.
    /// </summary>
    public string? At { get; init; }

    /// <summary>The names of x, y and perhaps z in a file of points. By default they are the observations' names, or are found.</summary>
    public IReadOnlyList<string> AtColumns { get; init; } = [];

    /// <summary>The coordinate system of a file of points. The default is the file's own, or else the observations'.</summary>
    public CoordinateSystem? AtCrs { get; init; }

    /// <summary>A file of polygons in place of a grid. Each gets its mean.</summary>
    public string? Regions { get; init; }

    /// <summary>The height or depth of the results, for 3-D data.</summary>
    public double? AtZ { get; init; }

    /// <summary>The height of a cell, in the unit of z. It or <see cref="ZExtent"/> makes the grid a 3-D one.</summary>
    public double? ZCell { get; init; }

    /// <summary>The outer edges along z of a 3-D grid or a section. The default covers the observations.</summary>
    public (double Low, double High)? ZExtent { get; init; }

    /// <summary>
    /// The two ends of a vertical section, in place of a grid: in <see cref="ToCrs"/>, or else in the data's coordinates.
    /// </summary>
    public (double X1, double Y1, double X2, double Y2)? Section { get; init; }

    /// <summary>Gives means over the cells in place of values at their centres.</summary>
    public bool Block { get; init; }

    /// <summary>Gives means over squares of this side about the points of <see cref="At"/>.</summary>
    public string? BlockSize { get; init; }

    /// <summary>The points along each side of a block, from 1 to 100. By default they are as many as the means need.</summary>
    public int? BlockPoints { get; init; }

    /// <summary>True for a flat grid.</summary>
    internal bool IsGrid => At is null && Regions is null && !HasLevels;

    internal bool IsVolume => HasLevels && Section is null;

    internal bool HasLevels => ZCell is not null || ZExtent is not null || Section is not null;

    internal bool AsksGrid => Setting.FirstGiven(new(Cell), new(Extent), new(Mask), new(Like), new(Grid)) is not null;

    /// <summary>True if a raster input is mapped on its own cells.</summary>
    internal bool TakesOwnGrid => IsGrid && Setting.FirstGiven(new(Cell), new(ToCrs), new(Like), new(Grid)) is null;

    /// <summary>The points along a side of a block, before any trial; null if no blocks are wanted.</summary>
    internal int? BlockSide => Block || BlockSize is not null ? BlockPoints ?? Quadrature.FirstBlockSide : null;

    /// <summary>Whether the places are blocks, and if so who sets their points.</summary>
    internal MeanAxis BlockArea => (BlockSide, BlockPoints) switch
    {
        (null, _) => MeanAxis.None,
        (_, null) => MeanAxis.Free,
        _ => MeanAxis.Given,
    };

    /// <summary>Refuses a description of a file of points that is faulty, or that has no file.</summary>
    internal void CheckPointFile(string? path, Wording settings)
    {
        if (path is null && Setting.FirstGiven(new(AtColumns), new(AtCrs)) is { } idle)
        {
            throw new InputException($"{idle} describes the file of {settings}, and there is none.");
        }

        if (AtColumns.Count is 1 or > 3 || AtColumns.Distinct().Count() < AtColumns.Count)
        {
            throw new InputException($"`AtColumns` takes two or three different names, X,Y or X,Y,Z, not {Words.List(AtColumns)}.");
        }

        if (AtColumns.Count == 3 && AtZ is not null)
        {
            throw new InputException($"`AtColumns` names a column of heights, and `AtZ` gives one height for all. Leave out one of them.");
        }
    }

    /// <summary>Refuses settings that contradict each other, before anything is read.</summary>
    internal void Check()
    {
        Setting.Exclude(new(At), new(Regions), new(Cell), new(Extent), new(Like), new(Grid), new(Mask));
        Setting.Exclude(new(Regions), new(Extent), new(Like), new(Grid), new(Mask), new(Block), new(BlockSize));
        Setting.Exclude(new(Section), new(At), new(Regions), new(AtZ), new(Extent), new(Like), new(Grid), new(Mask), new(Block));
        Setting.Exclude(new(ZCell), new(At), new(Regions), new(AtZ));
        Setting.Exclude(new(ZExtent), new(At), new(Regions), new(AtZ));
        Setting.Positive(ZCell);
        CheckPointFile(At, $"`At`");
        Setting.Within(BlockPoints, 1, 100);
        Wording? fault = this switch
        {
            { ZExtent: (double low, double high) } when !(low < high && double.IsFinite(high - low)) =>
                $"`ZExtent` takes the lower z and then the higher, not {low} and {high}.",
            { BlockPoints: not null, BlockSide: null } => $"`BlockPoints` needs `Block`.",
            { At: not null, Block: true, BlockSize: null } =>
                $"With `At`, `Block` needs the side of the squares, such as `BlockSize` 100m.",
            { At: null, BlockSize: { } size } =>
                $"On a grid the blocks are the cells, so `Block` takes no value, not {Words.Quote(size)}. Set their size with `Cell`.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }
}
