using System.Numerics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Extra coordinates that make the straight distance between two places about as long as the way around the barriers. A kernel of the
/// way's own length would not be a valid covariance. One of these coordinates is, and the engine needs to know nothing of barriers.
/// </summary>
/// <remarks>They depend on the barriers and their study area alone, so every tile, fold and saved copy of a model has the same.</remarks>
internal sealed class DetourAxes
{
    /// <summary>With more, the stress of the whole world's coastline falls by under 1%.</summary>
    public const int MostAxes = 3;

    /// <summary>Basins that no way joins are this many reaches apart, where no covariance is left.</summary>
    private const double BasinSpacing = 1000;

    /// <summary>A way that turns by no more than this many radians is at most about 1% longer than its chord.</summary>
    private const double LeastBends = 0.3;

    private static readonly ConditionalWeakTable<Barriers, StrongBox<DetourAxes>> Known = [];

    private readonly FlatMap _map;
    private readonly OpenMesh _mesh;
    private readonly int[] _basins;
    private readonly bool _hasSeveralBasins;

    /// <summary>The coordinates of each node, in reaches.</summary>
    private readonly Vector3[] _values;

    private DetourAxes(Barriers barriers, Execution execution)
    {
        barriers = barriers.StudyArea is null ? barriers.For(barriers.Bounds()) : barriers;
        _map = new FlatMap(barriers);
        _mesh = new OpenMesh(barriers, _map, execution);
        if (_mesh.NodeCount == 0)
        {
            throw new InputException($"The barriers leave no open ground in or near the extent {barriers.StudyArea}.");
        }

        (PathGraph graph, (int, int, double)[] edges) = _mesh.Measure();
        _basins = graph.Basins();
        _hasSeveralBasins = _basins.AsSpan().ContainsAnyExcept(0);
        (_values, Count) = _mesh.Bends() > LeastBends
            ? (StressDescent.Minimize(new Stress(graph, edges, _mesh.Spacing, execution), execution), MostAxes)
            : (new Vector3[graph.Count], _hasSeveralBasins ? 1 : 0);
    }

    /// <summary>The number of axes. It is zero if nothing is in the way.</summary>
    public int Count { get; }

    /// <summary>The axes of some barriers. They are computed once for each object, however many models share it.</summary>
    public static DetourAxes Of(Barriers barriers, Execution? execution = null)
    {
        // The work is not done under a lock, since it may be cancelled or paused. Two threads that race get the same result.
        StrongBox<DetourAxes> known = Known.GetOrCreateValue(barriers);
        return known.Value ??= new DetourAxes(barriers, execution ?? Execution.Default.Serial);
    }

    /// <summary>Writes the extra coordinates of some sites, in the unit in which their system measures: metres on the globe.</summary>
    /// <param name="sites">The sites. One in a barrier gets the coordinates of the nearest open place.</param>
    /// <param name="coordinates">Their coordinates, one site after another.</param>
    /// <param name="first">The place of the first extra coordinate among a site's.</param>
    /// <param name="stride">The number of coordinates of a site.</param>
    public void Write(Sites sites, Span<double> coordinates, int first, int stride)
    {
        Sites own = sites.To(_map.Crs);
        ReadOnlySpan<double> x = own.X.Span, y = own.Y.Span;
        double unit = UnitIn(sites.Crs);
        for (int site = 0; site < x.Length; site++)
        {
            Interpolate(x[site], y[site], unit, coordinates[((site * stride) + first)..]);
        }
    }

    /// <summary>The same for one place in some system, into the start of a span.</summary>
    public void Write(double x, double y, CoordinateSystem crs, Span<double> extra)
    {
        crs.Transform(new Span<double>(ref x), new Span<double>(ref y), _map.Crs);
        Interpolate(x, y, UnitIn(crs), extra);
    }

    /// <summary>The basin of each site, or of the nearest open place to it; null if all the open ground is one basin.</summary>
    public int[]? BasinsOf(Sites sites)
    {
        if (!_hasSeveralBasins)
        {
            return null;
        }

        (Sites own, double[] extra) = (sites.To(_map.Crs), new double[MostAxes]);
        return [.. Enumerable.Range(0, own.Count).Select(site => Interpolate(own.X.Span[site], own.Y.Span[site], 1, extra))];
    }

    private double UnitIn(CoordinateSystem crs) => _map.Reach * (_map.Crs.MetresPerUnit ?? 1) / (crs.MetresPerUnit ?? 1);

    /// <summary>Writes the coordinates of a place in the barriers' system, and gives its basin.</summary>
    [MethodImpl(Simd.Hot)]
    private int Interpolate(double x, double y, double unit, Span<double> extra)
    {
        if (Count == 0)
        {
            return 0;
        }

        Span<int> nodes = stackalloc int[3];
        Span<double> weights = stackalloc double[3];
        _mesh.Interpolate(x, y, nodes, weights);
        (Vector3 a, Vector3 b, Vector3 c) = (_values[nodes[0]], _values[nodes[1]], _values[nodes[2]]);
        for (int axis = 0; axis < Count; axis++)
        {
            extra[axis] = unit * ((weights[0] * a[axis]) + (weights[1] * b[axis]) + (weights[2] * c[axis]));
        }

        extra[0] += unit * BasinSpacing * _basins[nodes[0]];
        return _basins[nodes[0]];
    }
}
