using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Triangles that cover the open ground between barriers. A point on a barrier is a separate node for each side, so a function that is
/// linear on each triangle is continuous in the open, and free to jump across a barrier.
/// </summary>
internal sealed class OpenMesh
{
    /// <summary>Ground outside the study area counts this much, so that it takes most of the stretching that a detour needs.</summary>
    private const double RemoteWeight = 0.1;

    private readonly FlatMap _map;
    private readonly Triangulation _triangles;

    /// <summary>The node at each corner of each triangle; −1 in a barrier.</summary>
    private readonly int[] _nodes;

    /// <summary>A corner of each node.</summary>
    private readonly int[] _corners;

    public OpenMesh(Barriers barriers, FlatMap map, Execution execution)
    {
        var layout = new MeshLayout(barriers, map);
        (_map, _triangles, Spacing) = (map, layout.Triangulate(execution), layout.Spacing);
        int[] marks = [.. Enumerable.Range(0, 3 * _triangles.Count).Select(_triangles.Mark)];
        bool[] open = FindOpen(barriers, marks);
        var corners = new DisjointSets(marks.Length);
        foreach ((int edge, int twin) in Neighbours().Where(pair => open[pair.Edge / 3] && open[pair.Twin / 3]))
        {
            if (((marks[edge] | marks[twin]) & MeshLayout.Wall) == 0)
            {
                corners.Join(edge, Triangulation.Next(twin));
                corners.Join(twin, Triangulation.Next(edge));
            }
        }

        (_nodes, _corners) = corners.Number(corner => open[corner / 3]);
    }

    /// <inheritdoc cref="MeshLayout.Spacing"/>
    public double Spacing { get; }

    public int NodeCount => _corners.Length;

    /// <summary>The nodes with their areas and the ways between them, and the mesh's edges with the area that each stands for.</summary>
    public (PathGraph Graph, (int From, int To, double Area)[] Edges) Measure()
    {
        double[] coordinates = new double[3 * NodeCount], areas = new double[NodeCount];
        for (int node = 0; node < NodeCount; node++)
        {
            (int x, int y) = _triangles.Corner(_corners[node]);
            (coordinates[3 * node], coordinates[(3 * node) + 1], coordinates[(3 * node) + 2]) = _map.Position(x, y);
        }

        PointSet positions = PointSet.Wrap(coordinates, 3);
        (List<(int, int, double)> edges, List<(int, int, double)> ways) = ([], []);
        void AddWay(int from, int to) => ways.Add((from, to, Math.Sqrt(PointSet.SquaredDistance(positions[from], positions[to]))));
        for (int edge = 0; edge < _nodes.Length; edge++)
        {
            (int from, int to, int twin) = (_nodes[edge], _nodes[Triangulation.Next(edge)], _triangles.Twin(edge));
            if (from < 0)
            {
                continue;
            }

            double area = WeightedArea(edge / 3) / 3;
            areas[from] += area;
            bool isShared = IsShared(edge);
            if (isShared && twin < edge)
            {
                continue;
            }

            edges.Add((from, to, isShared ? area + (WeightedArea(twin / 3) / 3) : area));
            AddWay(from, to);

            // The other diagonal makes the ways along the edges much straighter.
            if (isShared && _triangles.CanFlip(edge))
            {
                AddWay(_nodes[Triangulation.Previous(edge)], _nodes[Triangulation.Previous(twin)]);
            }
        }

        return (new PathGraph(positions, areas, ways), [.. edges]);
    }

    /// <summary>The most that a shortest way can turn, in radians: the sum of the angles by which the shores jut into the open.</summary>
    public double Bends()
    {
        (double[] angles, bool[] onShore) = (new double[NodeCount], new bool[NodeCount]);
        foreach (int edge in Enumerable.Range(0, _nodes.Length).Where(edge => _nodes[edge] >= 0))
        {
            (int X, int Y) a = _triangles.Corner(edge);
            (int X, int Y) b = _triangles.Corner(Triangulation.Next(edge)), c = _triangles.Corner(Triangulation.Previous(edge));
            long dot = ((long)(b.X - a.X) * (c.X - a.X)) + ((long)(b.Y - a.Y) * (c.Y - a.Y));
            angles[_nodes[edge]] += Math.Atan2(Triangulation.Turn(a, b, c), dot);
            onShore[_nodes[edge]] |= !IsShared(edge);
        }

        return angles.Where((_, node) => onShore[node]).Sum(angle => Math.Max(0, angle - Math.PI));
    }

    /// <summary>The three nodes about a place in the barriers' system, and their weights. In a barrier, the nearest shore's.</summary>
    public void Interpolate(double east, double north, Span<int> nodes, Span<double> weights)
    {
        (double x, double y) = _map.Nearest(east, north);
        int first = 3 * _triangles.Locate(((int)Math.Round(x), (int)Math.Round(y)));
        if (_nodes[first] < 0)
        {
            first = NearestShore(first / 3, x, y);
            double along = Foot(first, x, y).Along;
            (weights[0], weights[1], weights[2]) = (1 - along, along, 0);
        }
        else
        {
            for (int k = 0; k < 3; k++)
            {
                (int X, int Y) a = _triangles.Corner(first + ((k + 1) % 3)), b = _triangles.Corner(first + ((k + 2) % 3));
                weights[k] = Math.Max(0, ((a.X - x) * (b.Y - y)) - ((a.Y - y) * (b.X - x)));
            }

            double total = weights[0] + weights[1] + weights[2];
            (weights[0], weights[1], weights[2]) = (weights[0] / total, weights[1] / total, weights[2] / total);
        }

        (nodes[0], nodes[1], nodes[2]) = (_nodes[first], _nodes[Triangulation.Next(first)], _nodes[Triangulation.Previous(first)]);
    }

    /// <summary>Whether an open half-edge has the same nodes as its twin, so that no barrier runs along it.</summary>
    private bool IsShared(int edge) => _triangles.Twin(edge) is int twin
        && _nodes[twin] == _nodes[Triangulation.Next(edge)] && _nodes[Triangulation.Next(twin)] == _nodes[edge];

    /// <summary>The half-edges that face each other, those across the seam of a whole turn too.</summary>
    private IEnumerable<(int Edge, int Twin)> Neighbours()
    {
        Dictionary<int, int> leftByBottom = [];
        List<(int Edge, int Bottom)> right = [];
        for (int edge = 0; edge < 3 * _triangles.Count; edge++)
        {
            if (_triangles.Twin(edge) > edge)
            {
                yield return (edge, _triangles.Twin(edge));
            }

            // Seen from inside, the left edge runs down and the right one up.
            (int X, int Y) from = _triangles.Corner(edge), to = _triangles.Corner(Triangulation.Next(edge));
            if (_map.Wraps && (from.X, to.X) == (0, 0) && from.Y > to.Y)
            {
                leftByBottom[to.Y] = edge;
            }
            else if (_map.Wraps && (from.X, to.X) == (_map.Width, _map.Width) && from.Y < to.Y)
            {
                right.Add((edge, from.Y));
            }
        }

        foreach ((int edge, int bottom) in right)
        {
            yield return (edge, leftByBottom[bottom]);
        }
    }

    /// <summary>Whether each triangle is open. Segments part the map into faces, and the largest triangle speaks for each.</summary>
    private bool[] FindOpen(Barriers barriers, int[] marks)
    {
        var sets = new DisjointSets(_triangles.Count);
        for (int edge = 0; edge < marks.Length; edge++)
        {
            if (marks[edge] == 0 && _triangles.Twin(edge) > edge)
            {
                sets.Join(edge / 3, _triangles.Twin(edge) / 3);
            }
        }

        (int[] faces, int[] largest) = sets.Number(_ => true);
        for (int triangle = 0; triangle < faces.Length; triangle++)
        {
            largest[faces[triangle]] = Area(triangle) > Area(largest[faces[triangle]]) ? triangle : largest[faces[triangle]];
        }

        (double X, double Y)[] centres = Array.ConvertAll(largest, Centre);
        (double X, double Y)[] places = Array.ConvertAll(centres, centre => _map.Unproject(centre.X, centre.Y));
        bool[] blocked = barriers.Blocks(new Sites(Array.ConvertAll(places, at => at.X), Array.ConvertAll(places, at => at.Y), _map.Crs));
        bool IsOnMap((double X, double Y) at) => at.X > 0 && at.X < _map.Width && at.Y > 0 && at.Y < _map.Height;
        return Array.ConvertAll(faces, face => !blocked[face] && IsOnMap(centres[face]));
    }

    private double Area(int triangle) => Triangulation.Turn(Corner(triangle, 0), Corner(triangle, 1), Corner(triangle, 2)) / 2.0;

    private (int X, int Y) Corner(int triangle, int k) => _triangles.Corner((3 * triangle) + k);

    private (double X, double Y) Centre(int triangle)
    {
        (int X, int Y) a = Corner(triangle, 0), b = Corner(triangle, 1), c = Corner(triangle, 2);
        return ((a.X + b.X + c.X) / 3.0, (a.Y + b.Y + c.Y) / 3.0);
    }

    private double WeightedArea(int triangle)
    {
        (double x, double y) = Centre(triangle);
        double step = _map.Step(y);
        return Area(triangle) * step * step * (_map.Remoteness(x, y) > 0 ? RemoteWeight : 1);
    }

    /// <summary>The half-edge of an open triangle that is nearest to a place. The search spreads from the place's own triangle.</summary>
    private int NearestShore(int triangle, double x, double y)
    {
        (PriorityQueue<int, double> waiting, HashSet<int> seen) = (new(), [triangle]);
        while (true)
        {
            for (int edge = 3 * triangle; edge < 3 * (triangle + 1); edge++)
            {
                if (_triangles.Twin(edge) is >= 0 and int twin && !seen.Contains(twin / 3))
                {
                    waiting.Enqueue(twin, Foot(twin, x, y).Squared);
                }
            }

            int nearest = waiting.Dequeue();
            while (!seen.Add(nearest / 3))
            {
                nearest = waiting.Dequeue();
            }

            if (_nodes[nearest] >= 0)
            {
                return nearest;
            }

            triangle = nearest / 3;
        }
    }

    /// <summary>The share of the way along a half-edge that is nearest to a place, and its squared distance.</summary>
    private (double Along, double Squared) Foot(int edge, double x, double y)
    {
        (int X, int Y) from = _triangles.Corner(edge), to = _triangles.Corner(Triangulation.Next(edge));
        (double east, double north) = (to.X - from.X, to.Y - from.Y);
        (x, y) = (x - from.X, y - from.Y);
        double along = Math.Clamp(((x * east) + (y * north)) / ((east * east) + (north * north)), 0, 1);
        (x, y) = (x - (along * east), y - (along * north));
        return (along, (x * x) + (y * y));
    }
}
