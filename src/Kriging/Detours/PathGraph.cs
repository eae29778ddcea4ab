using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Places in the open, and the lengths of the ways between neighbours.</summary>
internal sealed class PathGraph
{
    /// <summary>A way along the edges of a mesh zigzags, so one that is no more than this much longer than the chord is straight.</summary>
    private const double Zigzag = 1.12;

    /// <summary>Landmarks are joined to those within this many spacings.</summary>
    private const double JoinedSpacings = 2.2;

    /// <summary>A node is interpolated from the landmarks within this many spacings.</summary>
    private const double BlendedSpacings = 1.6;

    private readonly int[] _starts;
    private readonly (int To, float Length)[] _ways;

    /// <param name="positions">The nodes' places in space.</param>
    /// <param name="areas">The ground that each stands for.</param>
    /// <param name="ways">The ways between them, each in one direction.</param>
    public PathGraph(PointSet positions, double[] areas, List<(int From, int To, double Length)> ways)
    {
        (Positions, Areas, _starts, _ways) = (positions, areas, new int[areas.Length + 1], new (int, float)[2 * ways.Count]);
        foreach ((int from, int to, _) in ways)
        {
            _starts[from]++;
            _starts[to]++;
        }

        for (int node = 0; node < Count; node++)
        {
            _starts[node + 1] += _starts[node];
        }

        foreach ((int from, int to, double length) in ways)
        {
            _ways[--_starts[from]] = (to, (float)length);
            _ways[--_starts[to]] = (from, (float)length);
        }
    }

    public int Count => Areas.Length;

    public PointSet Positions { get; }

    public double[] Areas { get; }

    /// <summary>The length of a way, without the zigzags of one that is straight.</summary>
    public static double Straightened(double length, double chord) => length <= Zigzag * chord ? chord : length;

    public double Chord(int from, int to) => Math.Sqrt(PointSet.SquaredDistance(Positions[from], Positions[to]));

    /// <summary>The number of each node's basin: the nodes that some way joins. The largest basin is the first.</summary>
    public int[] Basins()
    {
        var sets = new DisjointSets(Count);
        for (int node = 0; node < Count; node++)
        {
            foreach ((int to, _) in WaysFrom(node))
            {
                sets.Join(node, to);
            }
        }

        (int[] basins, int[] firsts) = sets.Number(_ => true);
        double[] areas = new double[firsts.Length];
        for (int node = 0; node < Count; node++)
        {
            areas[basins[node]] += Areas[node];
        }

        int[] ranks = new int[areas.Length];
        foreach ((int rank, int basin) in Enumerable.Range(0, areas.Length).OrderByDescending(basin => areas[basin]).Index())
        {
            ranks[basin] = rank;
        }

        return ranks.Take(basins);
    }

    /// <summary>
    /// A graph of landmarks that are about a spacing apart by way; the nearest landmark of each of these nodes; and the weights that
    /// interpolate from the landmarks to the nodes, never across a barrier.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public (PathGraph Landmarks, int[] Owners, (int Node, int Landmark, float Weight)[] Interpolation) Coarsen(
        double spacing, Execution execution)
    {
        var search = new Search(this);
        (List<int> landmarks, List<(int Node, int Landmark, float Length)> reached) = ([], []);
        (int[] owners, double[] gaps) = (new int[Count], Arrays.Filled(Count, double.PositiveInfinity));
        for (int source = 0; source < Count; source++)
        {
            execution.CheckpointEvery(source);
            if (gaps[source] <= spacing)
            {
                continue;
            }

            for (search.Start(source); search.Next(JoinedSpacings * spacing) is >= 0 and int node;)
            {
                float length = search.LengthTo(node);
                reached.Add((node, landmarks.Count, length));
                (owners[node], gaps[node]) = length < gaps[node] ? (landmarks.Count, length) : (owners[node], gaps[node]);
            }

            landmarks.Add(source);
        }

        Dictionary<long, double> shortest = [];
        void Offer(int from, int to, double length)
        {
            if (from < to)
            {
                long key = ((long)from * landmarks.Count) + to;
                shortest[key] = Math.Min(length, shortest.GetValueOrDefault(key, length));
            }
        }

        // Landmarks whose ground touches are joined however far apart they are, so that no basin falls apart.
        double[] areas = new double[landmarks.Count], totals = new double[Count];
        for (int node = 0; node < Count; node++)
        {
            areas[owners[node]] += Areas[node];
            foreach ((int to, float length) in WaysFrom(node))
            {
                Offer(owners[node], owners[to], gaps[node] + length + gaps[to]);
            }
        }

        double Nearness(double length) => Math.Max(0, 1 - (length / (BlendedSpacings * spacing)));
        double Weight(double length) => Nearness(length) * Nearness(length);
        foreach ((int node, int landmark, float length) in reached)
        {
            totals[node] += Weight(length);
            if (landmarks[owners[node]] == node)
            {
                Offer(landmark, owners[node], length);
            }
        }

        List<(int, int, double)> ways = new(shortest.Count);
        foreach ((long key, double length) in shortest)
        {
            (int from, int to) = ((int)(key / landmarks.Count), (int)(key % landmarks.Count));
            ways.Add((from, to, Straightened(length, Chord(landmarks[from], landmarks[to]))));
        }

        return (
            new PathGraph(Positions.Subset([.. landmarks]), areas, ways),
            owners,
            [.. from one in reached
                where Nearness(one.Length) > 0
                select (one.Node, one.Landmark, (float)(Weight(one.Length) / totals[one.Node]))]);
    }

    private ReadOnlySpan<(int To, float Length)> WaysFrom(int node) => _ways.AsSpan(_starts[node].._starts[node + 1]);

    /// <summary>Dijkstra's search, which gives the nodes one at a time from the nearest on. It costs only what it visits.</summary>
    internal sealed class Search(PathGraph graph)
    {
        private readonly PriorityQueue<int, float> _waiting = new();
        private readonly (int Search, float Length)[] _known = new (int, float)[graph.Count];
        private int _search;

        public void Start(int source)
        {
            _waiting.Clear();
            _waiting.Enqueue(source, 0);
            _known[source] = (++_search, 0);
        }

        /// <summary>The shortest way that is known so far, or infinity.</summary>
        public float LengthTo(int node) => _known[node].Search == _search ? _known[node].Length : float.PositiveInfinity;

        /// <summary>The next nearest node, or −1 if no other is within a length.</summary>
        [MethodImpl(Simd.Hot)]
        public int Next(double within)
        {
            while (_waiting.TryDequeue(out int node, out float length))
            {
                if (length > _known[node].Length)
                {
                    continue;
                }

                foreach ((int to, float step) in graph.WaysFrom(node))
                {
                    if (length + step <= within && length + step < LengthTo(to))
                    {
                        _known[to] = (_search, length + step);
                        _waiting.Enqueue(to, length + step);
                    }
                }

                return node;
            }

            return -1;
        }
    }
}
