using System.Numerics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>One scale of the <see cref="Stress"/>: landmarks among the nodes of a finer graph, and the ways between neighbours.</summary>
internal sealed class Landmarks
{
    /// <summary>A landmark is compared with at most so many others, within so many spacings in a straight line.</summary>
    private const int Partners = 16, PartnerSpacings = 3;

    /// <summary>A way is followed for this many spacings. Of a longer one, coarser landmarks know the length.</summary>
    private const double FollowedSpacings = 10;

    /// <summary>About the second derivative of the stress by the coordinates of a landmark whose ground is one spacing square.</summary>
    private const double UsualCurvature = 0.3;

    /// <summary>The nearest landmark of each finer node, and the node's share of that landmark's ground.</summary>
    private readonly (int Landmark, float Share)[] _owners;
    private readonly (int Node, int Landmark, float Weight)[] _interpolation;
    private readonly Pair[] _pairs;

    public Landmarks(PathGraph finer, double spacing, Execution execution)
    {
        (Graph, int[] owners, _interpolation) = finer.Coarsen(spacing, execution);
        (Spacing, Values, Pulls) = (spacing, new Vector3[Graph.Count], new Vector3[Graph.Count]);
        _owners = [.. owners.Select((owner, node) => (owner, (float)(finer.Areas[node] / Graph.Areas[owner])))];
        _pairs = FindPairs(execution);
        double[] moved = new double[Graph.Count];
        foreach ((int node, int landmark, float weight) in _interpolation)
        {
            moved[landmark] += weight * finer.Areas[node];
        }

        Curvatures = Array.ConvertAll(moved, area => (float)(UsualCurvature * Math.Min(1, area / (spacing * spacing))));
    }

    public PathGraph Graph { get; }

    public double Spacing { get; }

    public float[] Curvatures { get; }

    /// <summary>Scratch: each landmark's coordinates, or its part of a step.</summary>
    public Vector3[] Values { get; }

    /// <summary>Scratch: the gradient by each landmark's coordinates.</summary>
    public Vector3[] Pulls { get; }

    /// <summary>This scale's stress, given the finer nodes' coordinates. It sets <see cref="Values"/> and <see cref="Pulls"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public double Misfit(Vector3[] finer)
    {
        (Vector3[] means, Vector3[] pulls, double sum) = (Values, Pulls, 0);
        Array.Clear(means);
        Array.Clear(pulls);
        for (int node = 0; node < finer.Length; node++)
        {
            means[_owners[node].Landmark] += _owners[node].Share * finer[node];
        }

        foreach (ref readonly Pair pair in _pairs.AsSpan())
        {
            Vector3 gap = means[pair.From] - means[pair.To];
            float squared = pair.SquaredChord + gap.LengthSquared(), misfit = MathF.Log(squared / pair.SquaredWay) / 2;
            if (misfit < 0 || !pair.IsLonger)
            {
                Vector3 pull = 2 * pair.Weight * misfit / squared * gap;
                sum += pair.Weight * misfit * misfit;
                pulls[pair.From] += pull;
                pulls[pair.To] -= pull;
            }
        }

        return sum;
    }

    /// <summary>Adds to the gradient of the finer nodes what comes from <see cref="Pulls"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void HandDown(Vector3[] finer)
    {
        for (int node = 0; node < finer.Length; node++)
        {
            finer[node] += _owners[node].Share * Pulls[_owners[node].Landmark];
        }
    }

    /// <summary>Adds <see cref="Values"/>, interpolated, to the finer nodes.</summary>
    [MethodImpl(Simd.Hot)]
    public void Interpolate(Vector3[] finer)
    {
        foreach ((int node, int landmark, float weight) in _interpolation)
        {
            finer[node] += weight * Values[landmark];
        }
    }

    /// <summary>Sets <see cref="Values"/> by the transpose of the interpolation.</summary>
    [MethodImpl(Simd.Hot)]
    public void Restrict(Vector3[] finer)
    {
        Array.Clear(Values);
        foreach ((int node, int landmark, float weight) in _interpolation)
        {
            Values[landmark] += weight * finer[node];
        }
    }

    /// <summary>Each landmark with the nearest earlier ones of its basin, so that every pair is taken once.</summary>
    private Pair[] FindPairs(Execution execution)
    {
        // One more axis sets the basins farther apart than any search looks.
        double followed = Math.Min(1, FollowedSpacings * Spacing), radius = Math.Min(followed, PartnerSpacings * Spacing);
        double[] coordinates = new double[4 * Graph.Count];
        foreach ((int landmark, int basin) in Graph.Basins().Index())
        {
            Graph.Positions[landmark].CopyTo(coordinates.AsSpan(4 * landmark));
            coordinates[(4 * landmark) + 3] = 2 * basin;
        }

        PointSet places = PointSet.Wrap(coordinates, 4);
        var tree = new KdTree(places, Graph.Count, execution);
        var nearby = new PerWorker<NeighborSearch>(execution, () => new());
        var searches = new PerWorker<PathGraph.Search>(execution, () => new(Graph));
        var pairs = new Pair[Graph.Count][];
        execution.ForRanges(Graph.Count, 256, (start, end, worker) =>
        {
            for (int from = start; from < end; from++)
            {
                int[] partners = [.. nearby[worker].Nearest(tree, places[from], Partners, labelLimit: from, radius)];
                Array.Sort(partners);
                pairs[from] = Measure(from, partners, followed, searches[worker]);
            }
        });
        return [.. pairs.SelectMany(own => own)];
    }

    [MethodImpl(Simd.Hot)]
    private Pair[] Measure(int from, int[] partners, double followed, PathGraph.Search search)
    {
        search.Start(from);
        for (int left = partners.Length; left > 0 && search.Next(followed) is >= 0 and int node;)
        {
            left -= partners.AsSpan().Contains(node) ? 1 : 0;
        }

        // Landmarks on the two sides of a line are at one place, but their ground is not.
        double squared = Spacing * Spacing, blur = 0.1 * squared;
        var pairs = new Pair[partners.Length];
        for (int k = 0; k < partners.Length; k++)
        {
            (double chord, double found) = (Graph.Chord(from, partners[k]), search.LengthTo(partners[k]));
            double way = PathGraph.Straightened(Math.Min(followed, found), chord);
            double weight = Math.Min(2 * squared, Math.Min(Graph.Areas[from], Graph.Areas[partners[k]])) / (Partners / 2);
            (double squaredChord, double squaredWay) = ((chord * chord) + blur, (way * way) + blur);
            pairs[k] = new(from, partners[k], (float)weight, (float)squaredChord, (float)squaredWay, IsLonger: found > followed);
        }

        return pairs;
    }

    /// <summary>Two landmarks. If <c>IsLonger</c>, their way was not followed to its end, and any greater distance will do.</summary>
    private readonly record struct Pair(int From, int To, float Weight, float SquaredChord, float SquaredWay, bool IsLonger);
}
