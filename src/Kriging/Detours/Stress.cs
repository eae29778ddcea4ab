using System.Numerics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// How far extra coordinates at the nodes of a mesh are from making straight distances those of the ways around the barriers. It sums the
/// squared logarithm of their ratio over neighbouring landmarks, at every scale from the mesh's spacing to the reach, and the squared
/// slope of the coordinates, which keeps them smooth.
/// </summary>
/// <remarks>
/// Only neighbours are compared, so barriers that lie apart share the same few axes. Classical scaling compares all pairs, and needs new
/// axes for each peninsula. A landmark has the mean coordinates of its ground, since one node alone could satisfy its pairs by a spike.
/// </remarks>
internal sealed class Stress
{
    /// <summary>The weight of the slope. A slope is not worth it for a way under about a tenth longer than its chord.</summary>
    private const double Stiffness = 0.05;

    /// <summary>The spacing of the coarsest landmarks, in reaches.</summary>
    private const double Coarsest = 0.5;

    private readonly (int From, int To, float Weight)[] _edges;

    /// <summary>The second derivative of the slope's part by each node's own coordinates.</summary>
    private readonly float[] _curvatures;

    /// <summary>The landmarks, from the finest on.</summary>
    private readonly List<Landmarks> _levels = [];

    /// <param name="graph">The mesh's nodes.</param>
    /// <param name="edges">Its edges, with the area that each stands for.</param>
    /// <param name="spacing">The distance between its nodes along the barriers.</param>
    /// <param name="execution">Where to run.</param>
    public Stress(PathGraph graph, (int From, int To, double Area)[] edges, double spacing, Execution execution)
    {
        (_edges, _curvatures) = (new (int, int, float)[edges.Length], new float[graph.Count]);
        foreach ((int index, (int from, int to, double area)) in edges.Index())
        {
            // An edge that is far shorter than its triangles are long would make the sum needlessly stiff.
            double length = Math.Max(spacing / 30, graph.Chord(from, to));
            _edges[index] = (from, to, (float)(Stiffness * area / (length * length)));
            _curvatures[from] += _edges[index].Weight;
            _curvatures[to] += _edges[index].Weight;
        }

        for (int halvings = Math.ILogB(Coarsest / spacing); halvings >= 0; halvings--)
        {
            _levels.Add(new Landmarks(graph, Math.ScaleB(Coarsest, -halvings), execution));
            graph = _levels[^1].Graph;
        }
    }

    /// <summary>Small random coordinates that vary at every scale. With none at all, the stress would have no slope to descend.</summary>
    public Vector3[] Start()
    {
        foreach ((int index, Landmarks level) in _levels.Index())
        {
            var random = new CounterRandom(0, index);
            float Draw(int draw) => (float)(level.Spacing * level.Spacing * (random.Uniform(draw) - 0.5) / 2);
            for (int landmark = 0; landmark < level.Values.Length; landmark++)
            {
                level.Values[landmark] = new(Draw(3 * landmark), Draw((3 * landmark) + 1), Draw((3 * landmark) + 2));
            }
        }

        var start = new Vector3[_curvatures.Length];
        AddLevelsTo(start);
        return start;
    }

    /// <summary>The stress of some coordinates, and its gradient.</summary>
    [MethodImpl(Simd.Hot)]
    public double Evaluate(Vector3[] coordinates, Vector3[] gradient)
    {
        Array.Clear(gradient);
        double sum = 0;
        foreach ((int from, int to, float weight) in _edges)
        {
            Vector3 gap = coordinates[from] - coordinates[to], pull = 2 * weight * gap;
            sum += weight * gap.LengthSquared();
            gradient[from] += pull;
            gradient[to] -= pull;
        }

        for (int k = 0; k < _levels.Count; k++)
        {
            sum += _levels[k].Misfit(k == 0 ? coordinates : _levels[k - 1].Values);
        }

        for (int k = _levels.Count - 1; k >= 0; k--)
        {
            _levels[k].HandDown(k == 0 ? gradient : _levels[k - 1].Pulls);
        }

        return sum;
    }

    /// <summary>
    /// Turns a gradient, in place, into a step that moves every scale at its own pace: the multilevel preconditioner of Bramble, Pasciak
    /// and Xu. Without it a change would spread by one node a step.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Precondition(Vector3[] gradient)
    {
        for (int k = 0; k < _levels.Count; k++)
        {
            _levels[k].Restrict(k == 0 ? gradient : _levels[k - 1].Values);
        }

        Divide(gradient, _curvatures);
        _levels.ForEach(level => Divide(level.Values, level.Curvatures));
        AddLevelsTo(gradient);
    }

    [MethodImpl(Simd.Hot)]
    private static void Divide(Vector3[] values, float[] curvatures)
    {
        // The least curvature keeps a speck of open ground from taking huge steps.
        for (int node = 0; node < values.Length; node++)
        {
            values[node] /= curvatures[node] + 1e-6f;
        }
    }

    private void AddLevelsTo(Vector3[] nodes)
    {
        for (int k = _levels.Count - 1; k >= 0; k--)
        {
            _levels[k].Interpolate(k == 0 ? nodes : _levels[k - 1].Values);
        }
    }
}
