using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// A constrained Delaunay triangulation of points with whole coordinates, for which every test is exact. Points are inserted with
/// Lawson's flips, and segments as in Sloan (1993), "A fast algorithm for generating constrained Delaunay triangulations".
/// </summary>
/// <remarks>
/// Triangle t has the half-edges 3t, 3t + 1 and 3t + 2, anticlockwise. A half-edge also names the corner at which it starts.
/// NetTopologySuite's triangulators take either no inner points or no exact segments, and keep an object for each edge.
/// </remarks>
internal sealed class Triangulation
{
    /// <summary>Coordinates run from 0 to this, so that the test of a circle fits 128 bits.</summary>
    public const int Side = 1 << 26;

    private const int HintsAlong = 256;

    private readonly (int X, int Y)[] _points;
    private readonly int[] _starts;
    private readonly int[] _twins;

    /// <summary>A half-edge that leaves each point.</summary>
    private readonly int[] _leaving;

    /// <summary>A triangle near each cell of a lattice, from which a search starts.</summary>
    private readonly int[] _hints = new int[HintsAlong * HintsAlong];
    private readonly Dictionary<(int, int), int> _marks = [];
    private readonly Stack<int> _suspects = [];

    /// <param name="points">Distinct points. Four more are added far outside them.</param>
    /// <param name="segments">Pairs of points that must be joined, each with flags that are not zero. They must not cross.</param>
    /// <param name="execution">Stops the work.</param>
    public Triangulation(IReadOnlyList<(int X, int Y)> points, IEnumerable<(int From, int To, int Mark)> segments, Execution execution)
    {
        int count = points.Count;
        _points = [.. points, (-Side, -Side), (2 * Side, -Side), (2 * Side, 2 * Side), (-Side, 2 * Side)];
        (_starts, _twins, _leaving) = (new int[6 * (count + 1)], new int[6 * (count + 1)], new int[count + 4]);
        Set(0, count, count + 1, count + 2, -1, -1, 3);
        Set(3, count, count + 2, count + 3, 2, -1, -1);
        Count = 2;
        int last = 0;
        foreach (int point in InsertionOrder(points))
        {
            execution.CheckpointEvery(point);
            Insert(point, last = Walk(last, _points[point]));
        }

        foreach ((int from, int to, int mark) in segments)
        {
            for (int reached = from; reached != to;)
            {
                reached = Join(reached, to, mark);
            }
        }

        for (int edge = 0; edge < _starts.Length; edge++)
        {
            _suspects.Push(edge);
            RestoreDelaunay();
        }

        for (int cell = 0; cell < _hints.Length; cell++)
        {
            const int Step = Side / HintsAlong;
            (int row, int column) = Math.DivRem(cell, HintsAlong);
            int near = column > 0 ? _hints[cell - 1] : _hints[Math.Max(0, cell - HintsAlong)];
            _hints[cell] = Walk(near, ((column * Step) + (Step / 2), (row * Step) + (Step / 2)));
        }
    }

    /// <summary>The number of triangles.</summary>
    public int Count { get; private set; }

    public static int Next(int edge) => edge % 3 == 2 ? edge - 2 : edge + 1;

    public static int Previous(int edge) => edge % 3 == 0 ? edge + 2 : edge - 1;

    /// <summary>Twice the area of a triangle; negative if it runs clockwise.</summary>
    public static long Turn((int X, int Y) a, (int X, int Y) b, (int X, int Y) c) =>
        ((long)(b.X - a.X) * (c.Y - a.Y)) - ((long)(b.Y - a.Y) * (c.X - a.X));

    /// <summary>The point at which a half-edge starts.</summary>
    public (int X, int Y) Corner(int edge) => _points[_starts[edge]];

    /// <summary>The same edge in the next triangle, or −1.</summary>
    public int Twin(int edge) => _twins[edge];

    /// <summary>The flags of all the segments that run along an edge.</summary>
    public int Mark(int edge) => _marks.GetValueOrDefault(Key(_starts[edge], _starts[Next(edge)]));

    /// <summary>A triangle that holds a point. It is the same whatever was sought before.</summary>
    public int Locate((int X, int Y) point)
    {
        static int Cell(int coordinate) => Math.Min(HintsAlong - 1, coordinate / (Side / HintsAlong));
        return Walk(_hints[(Cell(point.Y) * HintsAlong) + Cell(point.X)], point);
    }

    private static (int, int) Key(int a, int b) => a < b ? (a, b) : (b, a);

    /// <summary>Rounds of growing random samples keep the flips few, and a Z-order within each round keeps the walks short.</summary>
    private static int[] InsertionOrder(IReadOnlyList<(int X, int Y)> points)
    {
        var random = new CounterRandom(0);
        long[] keys = new long[points.Count];
        for (int point = 0; point < keys.Length; point++)
        {
            keys[point] = 32 - (long)(ulong.TrailingZeroCount(random.Bits(point)) / 2);
            for (int bit = int.Log2(Side); bit >= 0; bit--)
            {
                keys[point] = (4 * keys[point]) + (2 * ((points[point].X >> bit) & 1)) + ((points[point].Y >> bit) & 1);
            }
        }

        int[] order = Arrays.Indices(keys.Length);
        Array.Sort(keys, order);
        return order;
    }

    /// <summary>Whether a point lies strictly inside the circle through an anticlockwise triangle.</summary>
    private static bool InCircle((int X, int Y) a, (int X, int Y) b, (int X, int Y) c, (int X, int Y) point)
    {
        long Squared((int X, int Y) corner) =>
            ((long)(corner.X - point.X) * (corner.X - point.X)) + ((long)(corner.Y - point.Y) * (corner.Y - point.Y));
        return Math.BigMul(Squared(a), Turn(point, b, c)) + Math.BigMul(Squared(b), Turn(point, c, a))
            + Math.BigMul(Squared(c), Turn(point, a, b)) > 0;
    }

    private int Walk(int triangle, (int X, int Y) point)
    {
        // Where segments spoil the Delaunay property, a walk that always tries the edges in one order can go round in circles.
        for (uint dice = 1; ; dice = (dice * 1664525) + 1013904223)
        {
            (int edge, int tried) = ((3 * triangle) + (int)((dice >> 16) % 3), 0);
            for (; tried < 3 && Turn(Corner(edge), Corner(Next(edge)), point) >= 0; tried++)
            {
                edge = Next(edge);
            }

            if (tried == 3)
            {
                return triangle;
            }

            triangle = _twins[edge] / 3;
        }
    }

    /// <summary>Writes a triangle's corners from one of its half-edges on, and the twins of the edges that leave them.</summary>
    private void Set(int edge, int a, int b, int c, int twinA, int twinB, int twinC)
    {
        foreach ((int point, int twin) in (ReadOnlySpan<(int, int)>)[(a, twinA), (b, twinB), (c, twinC)])
        {
            (_starts[edge], _twins[edge], _leaving[point]) = (point, twin, edge);
            if (twin >= 0)
            {
                _twins[twin] = edge;
            }

            edge = Next(edge);
        }
    }

    /// <summary>Splits a triangle in three. A point on an edge makes one of no area, which the first flip removes.</summary>
    private void Insert(int point, int triangle)
    {
        (int first, int second, int third) = (3 * triangle, 3 * Count++, 3 * Count++);
        (int a, int b, int c) = (_starts[first], _starts[first + 1], _starts[first + 2]);
        (int beyondAb, int beyondBc, int beyondCa) = (_twins[first], _twins[first + 1], _twins[first + 2]);
        Set(first, a, b, point, beyondAb, second + 2, third + 1);
        Set(second, b, c, point, beyondBc, third + 2, first + 1);
        Set(third, c, a, point, beyondCa, first + 2, second + 1);
        _suspects.Push(first);
        _suspects.Push(second);
        _suspects.Push(third);
        while (_suspects.TryPop(out int edge))
        {
            // Only the edges that face the new point can be wrong.
            if (IsWrong(edge))
            {
                int twin = _twins[edge];
                Flip(edge);
                _suspects.Push(Previous(edge));
                _suspects.Push(Next(twin));
            }
        }
    }

    private bool IsWrong(int edge) => _twins[edge] is >= 0 and int twin
        && InCircle(Corner(twin), Corner(Next(twin)), Corner(Previous(twin)), Corner(Previous(edge)));

    private void RestoreDelaunay()
    {
        while (_suspects.TryPop(out int edge))
        {
            if (IsWrong(edge) && Mark(edge) == 0)
            {
                Flip(edge);
                foreach (int side in (ReadOnlySpan<int>)[edge, _twins[edge]])
                {
                    _suspects.Push(Next(side));
                    _suspects.Push(Previous(side));
                }
            }
        }
    }

    /// <summary>Replaces the edge ab, between the triangles abc and bad, by dc.</summary>
    private void Flip(int edge)
    {
        int twin = _twins[edge];
        (int a, int b, int c, int d) = (_starts[edge], _starts[twin], _starts[Previous(edge)], _starts[Previous(twin)]);
        (int beyondBc, int beyondCa) = (_twins[Next(edge)], _twins[Previous(edge)]);
        (int beyondAd, int beyondDb) = (_twins[Next(twin)], _twins[Previous(twin)]);
        Set(edge, d, c, a, twin, beyondCa, beyondAd);
        Set(twin, c, d, b, edge, beyondDb, beyondBc);
    }

    /// <summary>Makes an edge from one point towards another, and gives the point that it ends at: the first on the way.</summary>
    private int Join(int from, int to, int mark)
    {
        (int X, int Y) start = _points[from], end = _points[to];
        long Side(int corner) => Turn(start, end, Corner(corner));

        // Turn about the start to the triangle that the segment leaves through: one corner on or right of it, the next left of it.
        int edge = _leaving[from];
        while (!(Side(Next(edge)) <= 0 && Side(Previous(edge)) > 0))
        {
            edge = _twins[Previous(edge)];
        }

        Queue<(int, int)> crossing = [];
        int ahead = Next(edge);
        for (edge = ahead; Side(ahead) != 0; edge = Side(ahead) > 0 ? Previous(ahead) : ahead)
        {
            crossing.Enqueue((_starts[edge], _starts[Next(edge)]));
            ahead = Previous(_twins[edge]);
        }

        int reached = _starts[ahead];
        while (crossing.TryDequeue(out (int A, int B) pair))
        {
            edge = Find(pair.A, pair.B);
            if (CanFlip(edge))
            {
                Flip(edge);
            }

            if (Math.Sign(Side(edge)) * Math.Sign(Side(Next(edge))) < 0)
            {
                crossing.Enqueue((_starts[edge], _starts[Next(edge)]));
            }
        }

        _marks[Key(from, reached)] = _marks.GetValueOrDefault(Key(from, reached)) | mark;
        return reached;
    }

    /// <summary>Whether the two triangles of an edge make a convex shape, whose other diagonal lies inside it.</summary>
    public bool CanFlip(int edge)
    {
        (int X, int Y) c = Corner(Previous(edge)), d = Corner(Previous(_twins[edge]));
        return Turn(d, c, Corner(edge)) > 0 && Turn(d, c, Corner(Next(edge))) < 0;
    }

    /// <summary>A half-edge between two points. The four outer points, which come last, cannot be walked around.</summary>
    private int Find(int a, int b)
    {
        int edge = _leaving[Math.Min(a, b)];
        while (_starts[Next(edge)] != Math.Max(a, b))
        {
            edge = _twins[Previous(edge)];
        }

        return edge;
    }
}
