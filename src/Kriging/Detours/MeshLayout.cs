using Geostat.Factorization;
using Geostat.Geo;
using NetTopologySuite.Geometries;
using NetTopologySuite.Noding;
using NetTopologySuite.Noding.Snapround;

namespace Geostat.Kriging;

/// <summary>
/// Lays out the points and segments of a mesh. Every vertex of a barrier is one of them, so the narrowest spit holds and the narrowest
/// channel stays open. More points make the triangles small along the barriers of the study area, and larger away from them.
/// </summary>
internal sealed class MeshLayout
{
    /// <summary>Marks an edge that may have open ground on one side only.</summary>
    public const int Shore = 1;

    /// <summary>Marks a barrier of no width.</summary>
    public const int Wall = 2;

    /// <summary>The barriers of the study area are cut into about this many pieces at most, besides their own vertices.</summary>
    private const double MostPieces = 8000;

    private const double LeastSpacing = 1.0 / 256;
    private const double MostSpacing = 1.0 / 12;

    /// <summary>Outside the study area the spacing grows by this share of the distance from it.</summary>
    private const double Growth = 0.1;

    private readonly FlatMap _map;
    private readonly Dictionary<(int X, int Y), int> _numbers = [];
    private readonly List<(int X, int Y)> _points = [];
    private readonly List<(int From, int To, int Mark)> _segments = [];

    public MeshLayout(Barriers barriers, FlatMap map)
    {
        _map = map;
        (LineString Line, int Mark)[] lines =
            [.. barriers.Shores().Select(line => (line, Shore)), .. barriers.Lines.Select(line => (line, Wall))];

        // A first, coarse tracing measures the barriers.
        Spacing = MostSpacing;
        Spacing = Math.Clamp(lines.SelectMany(one => Trace(one.Line)).Sum(LengthInStudyArea) / MostPieces, LeastSpacing, MostSpacing);
        List<ISegmentString> traced = [.. lines.SelectMany(one => Trace(one.Line).Select(run => new NodedSegmentString(run, one.Mark)))];
        foreach (Coordinate vertex in traced.SelectMany(run => run.Coordinates))
        {
            Number(vertex);
        }

        (int X, int Y)[] onBarriers = [.. _points];
        Fill(0, 0, Triangulation.Side, onBarriers);
        AddSegments(traced);
    }

    /// <summary>The distance between the points along the barriers of the study area.</summary>
    public double Spacing { get; }

    public Triangulation Triangulate(Execution execution) => new(_points, _segments, execution);

    private static Coordinate Rounded((double X, double Y) place) => new(Math.Round(place.X), Math.Round(place.Y));

    private double SpacingAt(double x, double y) => Spacing + (Growth * _map.Remoteness(x, y));

    private double LengthInStudyArea(Coordinate[] run) => run.Zip(run.Skip(1))
        .Where(ends => _map.Remoteness(ends.First.X, ends.First.Y) < MostSpacing)
        .Sum(ends => ends.First.Distance(ends.Second) * _map.Step(ends.First.Y));

    private int Number(Coordinate vertex)
    {
        (int X, int Y) point = ((int)vertex.X, (int)vertex.Y);
        if (_numbers.TryAdd(point, _points.Count))
        {
            _points.Add(point);
        }

        return _numbers[point];
    }

    /// <summary>The parts of a line that lie on the map, in pieces no longer than the spacing.</summary>
    private List<Coordinate[]> Trace(LineString line)
    {
        (Extent bounds, Envelope own, Coordinate[] vertices) = (_map.Bounds, line.EnvelopeInternal, line.Coordinates);
        (List<Coordinate[]> runs, List<Coordinate> run) = ([], []);
        void EndRun()
        {
            if (run.Count > 1)
            {
                runs.Add([.. run]);
            }

            run.Clear();
        }

        int turns = _map.Crs.IsGeographic ? 3 : 0;
        for (int turn = -turns; turn <= turns; turn++)
        {
            // The map moves and the line stays, so that both edges of a whole turn cut it at exactly one latitude.
            var box = new Envelope(bounds.XMin + (360 * turn), bounds.XMax + (360 * turn), bounds.YMin, bounds.YMax);
            for (int i = 1; i < vertices.Length && box.Intersects(own); i++)
            {
                if (Clip(vertices[i - 1], vertices[i], box) is not var (from, to))
                {
                    continue;
                }

                (from.X, to.X) = (from.X - (360 * turn), to.X - (360 * turn));
                if (run.Count == 0 || !run[^1].Equals2D(Rounded(_map.Project(from.X, from.Y))))
                {
                    EndRun();
                    run.Add(Rounded(_map.Project(from.X, from.Y)));
                }

                Divide(from, to, run);
            }

            EndRun();
        }

        return runs;
    }

    /// <summary>The part of a segment inside a box, by Liang and Barsky's method.</summary>
    private static ((double X, double Y) From, (double X, double Y) To)? Clip(Coordinate from, Coordinate to, Envelope box)
    {
        (double first, double last, double east, double north) = (0, 1, to.X - from.X, to.Y - from.Y);
        ReadOnlySpan<(double, double)> sides =
            [(-east, from.X - box.MinX), (east, box.MaxX - from.X), (-north, from.Y - box.MinY), (north, box.MaxY - from.Y)];
        foreach ((double outward, double room) in sides)
        {
            if (outward == 0 && room < 0)
            {
                return null;
            }

            first = outward < 0 ? Math.Max(first, room / outward) : first;
            last = outward > 0 ? Math.Min(last, room / outward) : last;
        }

        (double, double) At(double share) => (
            Math.Clamp(double.Lerp(from.X, to.X, share), box.MinX, box.MaxX),
            Math.Clamp(double.Lerp(from.Y, to.Y, share), box.MinY, box.MaxY));
        return first < last ? (At(first), At(last)) : null;
    }

    /// <summary>Halves a segment until its pieces are short, and adds their ends.</summary>
    private void Divide((double X, double Y) from, (double X, double Y) to, List<Coordinate> run)
    {
        (double X, double Y) middle = ((from.X + to.X) / 2, (from.Y + to.Y) / 2);
        ((double x, double y), Coordinate end) = (_map.Project(middle.X, middle.Y), Rounded(_map.Project(to.X, to.Y)));
        if (run[^1].Distance(end) * _map.Step(y) > SpacingAt(x, y))
        {
            Divide(from, middle, run);
            Divide(middle, to, run);
        }
        else if (!run[^1].Equals2D(end))
        {
            run.Add(end);
        }
    }

    /// <summary>Adds the centres of a quadtree's cells, which are split while a barrier is near.</summary>
    /// <param name="left">The cell's left edge.</param>
    /// <param name="bottom">Its bottom edge.</param>
    /// <param name="side">Its side.</param>
    /// <param name="candidates">The vertices of barriers that are near its parent.</param>
    private void Fill(int left, int bottom, int side, (int X, int Y)[] candidates)
    {
        if (left >= _map.Width || bottom >= _map.Height)
        {
            return;
        }

        (int half, int right, int top) = (side / 2, Math.Min(left + side, _map.Width), Math.Min(bottom + side, _map.Height));
        (int x, int y) = ((left + right) / 2, (bottom + top) / 2);
        int Gap((int X, int Y) vertex) => Math.Max(Math.Abs(vertex.X - x), Math.Abs(vertex.Y - y));
        (int X, int Y)[] near = Array.FindAll(candidates, vertex => Gap(vertex) <= side);
        double length = side * Math.Max(_map.Step(y), Math.Max(_map.Step(bottom), _map.Step(top))), spacing = SpacingAt(x, y);
        if (half > 1 && length > Math.Sqrt(2) * (near.Length > 0 ? spacing : spacing + MostSpacing))
        {
            for (int quarter = 0; quarter < 4; quarter++)
            {
                Fill(left + (half * (quarter % 2)), bottom + (half * (quarter / 2)), half, near);
            }
        }
        else if (!Array.Exists(near, vertex => Gap(vertex) < half))
        {
            Number(new(x, y));
            (bool Touches, int X, int Y)[] edges =
                [(left == 0, 0, y), (right == _map.Width, right, y), (bottom == 0, x, 0), (top == _map.Height, x, top)];
            foreach ((_, int edgeX, int edgeY) in edges.Where(edge => edge.Touches))
            {
                Number(new(edgeX, edgeY));
            }
        }
    }

    /// <summary>Adds the barriers and the map's edges, split wherever they cross or touch.</summary>
    private void AddSegments(List<ISegmentString> traced)
    {
        var noder = new SnapRoundingNoder(new PrecisionModel(1));
        noder.ComputeNodes(traced);
        foreach (ISegmentString run in noder.GetNodedSubstrings())
        {
            int[] numbers = Array.ConvertAll(run.Coordinates, Number);
            _segments.AddRange(numbers.Zip(numbers.Skip(1), (from, to) => (from, to, (int)run.Context)));
        }

        // The two sides of the seam must have the same points.
        foreach ((int x, int y) in _points.Where(point => _map.Wraps && (point.X == 0 || point.X == _map.Width)).ToArray())
        {
            Number(new(_map.Width - x, y));
        }

        Coordinate[] corners = [new(0, 0), new(_map.Width, 0), new(_map.Width, _map.Height), new(0, _map.Height)];
        int[] frame = Array.ConvertAll(corners, Number);
        _segments.AddRange(frame.Select((corner, k) => (corner, frame[(k + 1) % 4], Shore)));
    }
}
