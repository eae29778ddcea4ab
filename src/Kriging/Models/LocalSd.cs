using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A surface s(x) that multiplies the map's errors and the noise of a reading, so that the posterior covariance is s(x) s(x′) C(x, x′).
/// Kriging's weights do not depend on the scale of the covariance, so where s is smooth the mean and the solver stay as they are.
/// Dividing the rows by s instead would put the surface's own errors into the mean wherever the field is far from its level.
/// </summary>
/// <param name="Knots">In the model's coordinate system.</param>
/// <param name="Logs">The logarithm of s at each knot. The surface is a moving average of these.</param>
internal sealed record LocalSd(Sites Knots, double[] Logs)
{
    /// <summary>The knots of an average. The farthest has no weight, so the surface is continuous where they change.</summary>
    public const int Nearest = 8;

    /// <summary>At this many times the knots' own spacing from them, half of what they say is left. Far away s is 1.</summary>
    private const double Fading = 3;

    /// <summary>Several steps ask about the same sites in turn.</summary>
    private readonly ConditionalWeakTable<Sites, double[]> _known = [];

    private readonly PointSet _points = ModelSpace.Horizontally(Knots);

    private KdTree Tree => field ??= new KdTree(_points, _points.Count, Execution.Default.Serial);

    /// <summary>For each knot, the squared distance to the farthest of its nearest.</summary>
    private double[] Spacings => field ??= [.. Arrays.Indices(Logs.Length).Select(knot => new NeighborSearch()
        .Nearest(Tree, _points[knot], Nearest).ToArray().Max(other => PointSet.SquaredDistance(_points[knot], _points[other])))];

    /// <summary>s at sites in the model's system. The result is shared: do not change it.</summary>
    public double[] At(Sites sites) => _known.GetValue(sites, _ => Array.ConvertAll(Average(sites, skipsOwn: false), Math.Exp));

    /// <summary>At each knot, the logarithm of s that the other knots give.</summary>
    public double[] FromOthers() => Average(Knots, skipsOwn: true);

    public bool Equals(LocalSd? other) => other is not null && Logs.AsSpan().SequenceEqual(other.Logs)
        && _points.Coordinates.AsSpan().SequenceEqual(other._points.Coordinates);

    public override int GetHashCode() => Logs.Length;

    [MethodImpl(Simd.Hot)]
    private double[] Average(Sites sites, bool skipsOwn)
    {
        (PointSet points, var search, double[] logs) = (ModelSpace.Horizontally(sites), new NeighborSearch(), new double[sites.Count]);
        double[] spacings = Spacings;
        Span<double> squares = stackalloc double[Nearest];
        for (int i = 0; i < logs.Length; i++)
        {
            ReadOnlySpan<int> near = search.Nearest(Tree, points[i], Nearest);
            (double reach, double total, double spacing) = (double.Epsilon, 0, 0);
            for (int k = 0; k < near.Length; k++)
            {
                reach = Math.Max(reach, squares[k] = PointSet.SquaredDistance(points[i], _points[near[k]]));
            }

            for (int k = 0; k < near.Length; k++)
            {
                double nearness = 1.001 - (squares[k] / reach), weight = skipsOwn && near[k] == i ? 0 : nearness * nearness;
                (logs[i], total) = (logs[i] + (weight * Logs[near[k]]), total + weight);
                spacing += weight * spacings[near[k]];
            }

            logs[i] /= total * (1 + (spacing > 0 ? Math.Pow(reach * total / (Fading * Fading * spacing), 2) : 0));
        }

        return logs;
    }
}
