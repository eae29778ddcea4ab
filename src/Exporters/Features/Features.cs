using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Exporters;

/// <summary>The geometry of a layer, under its name in the simple features standard.</summary>
internal enum FeatureKind
{
    Point,
    LineString,
    MultiPolygon,
}

/// <summary>Rows of a layer, each with either a point or a shape.</summary>
internal sealed record FeatureBatch(Table Table, Sites? Points, IReadOnlyList<Geometry>? Shapes)
{
    /// <summary>The row of each point, ascending, if some rows have none.</summary>
    public int[]? PointRows { get; init; }

    public int Count => PointRows is null ? Points?.Count ?? Shapes!.Count : Table.RowCount;

    /// <summary>Null for a row that has no position.</summary>
    public Geometry? GeometryAt(int row)
    {
        if (Points is null)
        {
            return Shapes![row];
        }

        int point = PointRows is null ? row : Array.BinarySearch(PointRows, row);
        return point < 0 ? null : new Point(Points.X.Span[point], Points.Y.Span[point]);
    }
}

/// <summary>A vector layer whose rows come in batches, so that it need not be in memory.</summary>
/// <param name="Name">The layer's name.</param>
/// <param name="Crs">The system of its geometry.</param>
/// <param name="Kind">The type of its geometry.</param>
/// <param name="Batches">One or more batches with the same columns. They may be empty, and are listed once for each file.</param>
internal sealed record Features(string Name, CoordinateSystem Crs, FeatureKind Kind, IEnumerable<FeatureBatch> Batches)
{
    private const int BatchValues = 1 << 20;

    /// <summary>Named text about the whole layer, for the formats that can hold it.</summary>
    public IReadOnlyDictionary<string, string>? Metadata { get; init; }

    public static Features Of(PointTable points, string name) =>
        new(name, points.Sites.Crs, FeatureKind.Point, [new(points.Table, points.Sites, null)]);

    /// <summary>
    /// The centre of each cell that has a value, with x, y, any time, and a column for each band. A series repeats the cells for each
    /// time.
    /// </summary>
    public static Features Of(RasterSource source) =>
        new(source.Name, source.Grid.Crs, FeatureKind.Point, Cells(source)) { Metadata = source.Metadata };

    /// <summary>The same for a 3-D grid, level after level, with z after x and y.</summary>
    public static Features Of(Volume volume) => Of(volume.Slices[0]) with
    {
        Batches =
            from level in Enumerable.Range(0, volume.Levels.Count)
            from batch in Cells(volume.Slices[level])
            let z = Column.OfNumbers("z", Enumerable.Repeat(volume.Levels.Centre(level), batch.Count).ToArray())
            select batch with { Table = new([.. batch.Table.Columns.Take(2), z, .. batch.Table.Columns.Skip(2)]) },
    };

    /// <summary>
    /// The column <c>time</c>, or <c>time_start</c> and <c>time_end</c>, for rows of the given bands; none for bands with no time.
    /// </summary>
    public static Column[] TimeColumns(IReadOnlyList<BandInfo> rows, BandInfo first, TimeAxis axis)
    {
        Column Times(string name, Func<BandInfo, double> time) =>
            axis.IsCalendar ? Column.OfTimes(name, rows.Select(time).ToArray()) : Column.OfNumbers(name, rows.Select(time).ToArray());
        return first switch
        {
            { Time: null } => [],
            { TimeEnd: null } => [Times("time", band => band.Time!.Value)],
            _ => [Times("time_start", band => band.Time!.Value), Times("time_end", band => band.TimeEnd!.Value)],
        };
    }

    private static IEnumerable<FeatureBatch> Cells(RasterSource source)
    {
        int[][] steps = source.Steps();
        string[] names = [.. steps[0].Select(band => source.Bands[band].Name)];
        if (!steps.All(step => step.Select(band => source.Bands[band].Name).SequenceEqual(names))
            || (steps.Length > 1 && source.Bands.Any(band => band.Time is null)))
        {
            throw new InputException("A table needs the same bands at each of the raster's times.");
        }

        return steps.SelectMany(step => source.Strips(BatchValues / (step.Length + 2)).Select(strip => Cells(source, step, strip)));
    }

    private static FeatureBatch Cells(RasterSource source, int[] bands, CellWindow strip)
    {
        double[][] values = Array.ConvertAll(bands, band => source.Read(band, strip));
        List<int> kept = [];
        for (int cell = 0; cell < values[0].Length; cell++)
        {
            foreach (double[] band in values)
            {
                if (!double.IsNaN(band[cell]))
                {
                    kept.Add(cell);
                    break;
                }
            }
        }

        int[] cells = [.. kept];
        double limit = source.Grid.Crs.IsGeographic ? 90 : double.PositiveInfinity;
        double[] x = Array.ConvertAll(cells, cell => source.Grid.CenterX(cell % strip.Columns));
        double[] y = Array.ConvertAll(cells, cell => Math.Clamp(source.Grid.CenterY(strip.Row + cell / strip.Columns), -limit, limit));
        BandInfo first = source.Bands[bands[0]];
        Column[] columns =
        [
            Column.OfNumbers("x", x),
            Column.OfNumbers("y", y),
            .. TimeColumns([.. Enumerable.Repeat(first, cells.Length)], first, source.TimeAxis),
            .. bands.Select((band, index) => Column.OfNumbers(source.Bands[band].Name, Rows.Gather<double>(values[index], cells))),
        ];
        return new(new Table(columns), new Sites(x, y, source.Grid.Crs), null);
    }
}
