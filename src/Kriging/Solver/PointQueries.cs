using System.Collections.Concurrent;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Kriges points one at a time, each on its own, for any number of threads.</summary>
internal sealed class PointQueries(Solution solution, Execution execution)
{
    private readonly Func<PointKriger> _create = solution.Field.PreparePoints(solution.Data.Sites, execution);
    private readonly ConcurrentBag<PointKriger> _idle = [];

    /// <summary>In standardized units. The trend's columns at the points are overwritten.</summary>
    public Moments Krige(PointSet points, double[][] columns)
    {
        (double[] one, double[] variances) = (new double[columns.Length + 1], new double[points.Count]);
        double[][] kriged = Array.ConvertAll(one, _ => new double[points.Count]);
        PointKriger krige = _idle.TryTake(out PointKriger? idle) ? idle : _create();
        for (int i = 0; i < variances.Length; i++)
        {
            variances[i] = krige(points.Subset([i]), one);
            for (int k = 0; k < kriged.Length; k++)
            {
                kriged[k][i] = one[k];
            }
        }

        _idle.Add(krige);
        return solution.AddTrend(kriged, variances, columns);
    }
}
