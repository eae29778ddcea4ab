using Geostat.Factorization;
using Geostat.Geo;
using NetTopologySuite.Geometries;

namespace Geostat.Exporters;

/// <summary>Traces lines of equal value between cell centres by marching squares. Higher ground lies to the left of each line.</summary>
internal sealed class ContourLines
{
    private const int StripCells = 1 << 18;

    private readonly Grid _grid;
    private readonly double _level;
    private readonly double? _period;

    // A segment runs from one side of a square to another. Sides are numbered over the whole grid, so segments join exactly.
    private readonly Dictionary<long, Segment> _segments = [];

    private ContourLines(Grid grid, double level, double? period) => (_grid, _level, _period) = (grid, level, period);

    /// <summary>The lines of the first band of each time, with the columns <c>level</c> and any time.</summary>
    /// <remarks>
    /// With a <paramref name="period"/> the values are directions, which pass from one cell to the next the short way round.
    /// </remarks>
    public static Features Trace(RasterSource source, double[] levels, Execution execution, double? period = null)
    {
        double[] sorted = [.. levels.Distinct().Order()];
        IEnumerable<FeatureBatch> batches = source.Steps().Select(step => Trace(source, step[0], sorted, period, execution));
        return new($"{source.Name}_contours", source.Grid.Crs, FeatureKind.LineString, batches)
        {
            Metadata = source.Metadata,
        };
    }

    /// <summary>The lines of one band, at levels that ascend.</summary>
    public static FeatureBatch Trace(RasterSource source, int band, double[] levels, double? period, Execution execution)
    {
        ContourLines[] tracers = [.. levels.Select(level => new ContourLines(source.Grid, level, period))];
        foreach (CellWindow strip in source.Strips(StripCells))
        {
            CellWindow window = strip with { Rows = Math.Min(strip.Rows + 1, source.Grid.Rows - strip.Row) };
            double[] values = source.Read(band, window);
            execution.For(tracers.Length, (index, _) => tracers[index].March(values, window));
        }

        (double Level, Geometry Line)[] lines = [.. tracers.SelectMany(tracer => tracer.Join().Select(line => (tracer._level, (Geometry)line)))];
        BandInfo info = source.Bands[band];
        Column[] columns =
        [
            Column.OfNumbers("level", Array.ConvertAll(lines, line => line.Level)),
            .. Features.TimeColumns([.. lines.Select(_ => info)], info, source.TimeAxis),
        ];
        return new(new Table(columns), null, Array.ConvertAll(lines, line => line.Line));
    }

    private void March(double[] values, CellWindow window)
    {
        int columns = window.Columns;
        Span<double> corners = stackalloc double[4];
        for (int row = 0; row < window.Rows - 1; row++)
        {
            for (int column = 0; column < columns - 1; column++)
            {
                // Anticlockwise from the top left. Side k runs from corner k to the next.
                int cell = row * columns + column;
                (corners[0], corners[1], corners[2], corners[3]) = (values[cell], values[cell + columns], values[cell + columns + 1], values[cell + 1]);
                if (_period is { } period && !TryUnwrap(corners, period))
                {
                    continue;
                }

                double mean = (corners[0] + corners[1] + corners[2] + corners[3]) / 4;
                for (int side = 0; side < 4 && !double.IsNaN(mean); side++)
                {
                    if (corners[side] >= _level && corners[(side + 1) % 4] < _level)
                    {
                        AddSegment(corners, side, mean, column, window.Row + row);
                    }
                }
            }
        }
    }

    /// <summary>
    /// Brings directions within half a turn of the level. False if the square holds the opposite direction, where they jump.
    /// </summary>
    private bool TryUnwrap(Span<double> corners, double period)
    {
        foreach (ref double corner in corners)
        {
            corner = _level + Math.IEEERemainder(corner - _level, period);
        }

        (double least, double greatest) = Rows.Range(corners);
        return greatest - least < period / 2;
    }

    private void AddSegment(ReadOnlySpan<double> corners, int entry, double mean, int column, int row)
    {
        // At a saddle two sides rise. The line cuts off the low corner if the middle is high, and the high corner if not.
        int turn = mean >= _level ? 1 : 3;
        int exit = (entry + turn) % 4;
        while (!(corners[exit] < _level && corners[(exit + 1) % 4] >= _level))
        {
            exit = (exit + turn) % 4;
        }

        _segments[SideNumber(entry, column, row)] = new(Crossing(corners, entry, column, row), Crossing(corners, exit, column, row), SideNumber(exit, column, row));
    }

    private long SideNumber(int side, int column, int row) => 2 * ((row + (side == 1 ? 1L : 0)) * _grid.Columns + column + (side == 2 ? 1 : 0)) + side % 2;

    private Coordinate Crossing(ReadOnlySpan<double> corners, int side, int column, int row)
    {
        // Both squares at a side measure from its top or left end, and so get the same point.
        (int from, int to) = side switch { 0 => (0, 1), 1 => (1, 2), 2 => (3, 2), _ => (0, 3) };
        double share = (_level - corners[from]) / (corners[to] - corners[from]);
        return side % 2 == 0
            ? new(_grid.CenterX(column + side / 2), _grid.CenterY(row) - share * _grid.CellHeight)
            : new(_grid.CenterX(column) + share * _grid.CellWidth, _grid.CenterY(side == 1 ? row + 1 : row));
    }

    private IEnumerable<LineString> Join()
    {
        // Open lines are followed from their starts first; what remains are rings.
        HashSet<long> continued = [.. _segments.Values.Select(segment => segment.Next)];
        foreach (long start in _segments.Keys.OrderBy(continued.Contains).ThenBy(side => side).ToArray())
        {
            var vertices = new CoordinateList();
            for (long side = start; _segments.Remove(side, out Segment? segment); side = segment.Next)
            {
                vertices.Add(segment.From, allowRepeated: false);
                vertices.Add(segment.To, allowRepeated: false);
            }

            if (vertices.Count > 1)
            {
                yield return new LineString(vertices.ToCoordinateArray());
            }
        }
    }

    private sealed record Segment(Coordinate From, Coordinate To, long Next);
}
