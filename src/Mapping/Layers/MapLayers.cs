using System.Buffers.Binary;
using NetTopologySuite.Geometries;

namespace Geostat.Mapping;

/// <summary>What the bands of a map mean, and what its files record of how it was made.</summary>
/// <param name="Name">The name of the quantity.</param>
/// <param name="Bands">The bands, time after time.</param>
/// <param name="TimeAxis">What the bands' times mean.</param>
/// <param name="Metadata">Named text for the formats that can hold it.</param>
internal sealed record Legend(string Name, IReadOnlyList<BandInfo> Bands, TimeAxis TimeAxis, Dictionary<string, string> Metadata)
{
    /// <summary>A full turn, if the values are directions. It is kept in the metadata, so that a mosaic knows it too.</summary>
    public double? Period => Metadata.TryGetValue(PeriodKey, out string? text) ? double.Parse(text, CultureInfo.InvariantCulture) : null;

    public static string PeriodKey => "circular";
}

/// <summary>
/// Bands with a value for each place: each cell of a grid, each point or each region. A tile, a mosaic or a grid too large for the
/// memory is held in a nameless file, which disposing frees.
/// </summary>
public abstract class MapLayers : IDisposable
{
    private protected MapLayers(Legend legend, RasterSource? raster = null) => (Legend, Raster) = (legend, raster);

    /// <summary>The grid; null for points and regions.</summary>
    public Grid? Grid => Raster?.Grid;

    /// <summary>The z of each level of a 3-D grid, ascending. There are none otherwise.</summary>
    public IReadOnlyList<double> Heights =>
        Volume?.Levels is { } levels ? [.. Enumerable.Range(0, levels.Count).Select(levels.Centre)] : [];

    /// <summary>The names of the bands that each time has, such as <c>mean</c>, <c>sd</c> and <c>q05</c>.</summary>
    public IReadOnlyList<string> Bands => [.. Steps[0].Select(band => Legend.Bands[band].Name)];

    /// <summary>Each time or period in ISO 8601. There are none if the map has no time.</summary>
    public IReadOnlyList<string> Times => [.. Steps.Select(step => Legend.Bands[step[0]].FormatTime(Legend.TimeAxis)).OfType<string>()];

    internal Legend Legend { get; }

    internal RasterSource? Raster { get; }

    /// <summary>All the levels of a 3-D grid, of which <see cref="Raster"/> is the first.</summary>
    internal virtual Volume? Volume => null;

    private RasterSource Flat => Volume is null && Raster is { } raster
        ? raster
        : throw new InvalidOperationException("These layers are not those of a flat grid. Their values are all that they have.");

    /// <summary>The indices of the bands of each time.</summary>
    internal int[][] Steps => field ??= BandInfo.Steps(Legend.Bands);

    /// <summary>
    /// A band's values: for the cells by rows from the top, level after level of <see cref="Heights"/>, or for the points or regions in
    /// order. NaN is a blank.
    /// </summary>
    /// <param name="band">One of <see cref="Bands"/>.</param>
    /// <param name="time">An index into <see cref="Times"/>.</param>
    public double[] Values(string band, int time = 0) => [.. Parts(Find(band, time)).SelectMany(part => part)];

    /// <summary>All the bands of a flat grid, time after time.</summary>
    /// <exception cref="InvalidOperationException">The layers are not those of a flat grid.</exception>
    public Raster ToRaster()
    {
        float[] Singles(int band) => [.. Parts(band).SelectMany(part => part).Select(value => (float)value)];
        return new(Flat.Grid, Legend.Bands.Select(
            (band, index) => new RasterBand(band.Name, Singles(index)) { Unit = band.Unit, Time = band.Time }))
        {
            TimeAxis = Legend.TimeAxis,
            Metadata = new Dictionary<string, string>(Legend.Metadata),
        };
    }

    /// <summary>The contour lines of a band of a flat grid at some levels.</summary>
    /// <exception cref="InvalidOperationException">The layers are not those of a flat grid.</exception>
    public IReadOnlyList<Contour> Contours(string band, IReadOnlyList<double> levels, int time = 0)
    {
        int index = Find(band, time);
        double? period = Legend.Bands[index].Kind == BandKind.Value ? Legend.Period : null;
        FeatureBatch lines = ContourLines.Trace(Flat, index, [.. levels.Distinct().Order()], period, Execution.Default);
        return [.. lines.Shapes!.Select((line, row) => new Contour(lines.Table.Columns[0].GetNumber(row), (LineString)line))];
    }

    /// <summary>A band of a flat grid as a texture, with a pixel for each cell.</summary>
    /// <exception cref="InvalidOperationException">The layers are not those of a flat grid.</exception>
    public MapPixels Pixels(string band, int time = 0)
    {
        // A picture's scales depend on the bands beside them: that of the mean spans at least the usual sd.
        int index = Find(band, time);
        int[] shown = [.. Steps[time].Take(2).Prepend(index).Distinct()];
        (_, float[] values, ColorScale scale) = MapScene.Of(Flat, shown, int.MaxValue).Layers[0];
        byte[] rgba = new byte[4L * values.Length];
        for (int cell = 0; cell < values.Length; cell++)
        {
            uint color = float.IsNaN(values[cell]) ? 0 : ((uint)scale.ColorOf(values[cell]) << 8) | byte.MaxValue;
            BinaryPrimitives.WriteUInt32BigEndian(rgba.AsSpan(4 * cell), color);
        }

        return new(rgba, scale.Low, scale.High, scale.IsLogarithmic);
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        (Raster as IDisposable)?.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>A band's values, a part at a time.</summary>
    internal abstract IEnumerable<double[]> Parts(int band);

    internal abstract Features ToFeatures();

    /// <summary>Some bands as a picture of at most about so many cells.</summary>
    internal abstract MapScene ToScene(int[] bands, int mostCells);

    private int Find(string band, int time)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)time, (uint)Steps.Length, nameof(time));
        return Array.FindAll(Steps[time], index => Legend.Bands[index].Name == band) is [int found]
            ? found
            : throw new ArgumentException($"There is no band {Words.Quote(band)}. The bands are {Words.List(Bands)}.", nameof(band));
    }
}

/// <summary>The layers of a grid, whether its raster lies in memory or on disk.</summary>
internal sealed class GridLayers(Legend legend, RasterSource raster, Region? mask) : MapLayers(legend, raster)
{
    internal override IEnumerable<double[]> Parts(int band) => Raster!.Strips(1 << 18).Select(strip => Raster.Read(band, strip));

    internal override Features ToFeatures() => Features.Of(Raster!);

    internal override MapScene ToScene(int[] bands, int mostCells)
    {
        var scene = MapScene.Of(Raster!, bands, mostCells);
        return mask is null ? scene : scene.With(mask);
    }

    /// <summary>Layers of zeros on the disk of the first output, to be filled window by window.</summary>
    public static GridLayers OnDisk(JobRun run, Legend legend, Grid grid, Region? mask, bool isCellMean, OutputFile[] files)
    {
        var raster = new DiskRaster(grid, legend.Bands, files.FirstOrDefault())
        {
            Name = legend.Name,
            TimeAxis = legend.TimeAxis,
            Metadata = legend.Metadata,
            IsCellMean = isCellMean,
        };
        return run.Own(new GridLayers(legend, raster, mask));
    }
}

/// <summary>The layers of points or regions, which are written as columns added to their own table.</summary>
internal abstract class TableLayers(Legend legend, IReadOnlyList<double[]> values) : MapLayers(legend)
{
    internal override IEnumerable<double[]> Parts(int band) => [values[band]];

    protected (BandInfo[] Bands, double[][] Values) Pick(int[] bands) =>
        (Array.ConvertAll(bands, band => Legend.Bands[band]), Array.ConvertAll(bands, band => values[band]));

    /// <summary>
    /// The places' own columns with the bands of one time. A series, or a time that overrides the places' own, adds its column.
    /// </summary>
    protected Table Extend(Table table, int[] step, bool hasOwnTimes)
    {
        BandInfo first = Legend.Bands[step[0]];
        Column[] times = hasOwnTimes || Steps.Length > 1 || first.TimeEnd is not null
            ? Features.TimeColumns([.. Enumerable.Repeat(first, values[0].Length)], first, Legend.TimeAxis)
            : [];
        Column[] added = [.. times, .. step.Select(band => Column.OfNumbers(Legend.Bands[band].Name, values[band]))];

        // Adding columns one by one renames those that they would hide, but is slow for thousands of realisations.
        return added.Any(column => table.Find(column.Name) is not null)
            ? added.Aggregate(table, (wider, column) => wider.With(column))
            : new([.. table.Columns, .. added]);
    }
}
