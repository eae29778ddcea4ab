using System.Collections.Concurrent;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Kriges points one at a time, each with a column of its own, for any number of threads.</summary>
internal sealed class PointQueries(Solution solution, SparseField field, int neighbors, Execution execution)
{
    private readonly StackedFactor? _stacked = field.Stacked(execution);
    private readonly ConcurrentBag<PointColumn> _idle = [];

    /// <summary>In standardized units. The trend's columns at the points are overwritten.</summary>
    public Moments Krige(PointSet points, double[][] columns)
    {
        PointSet scaled = points.Transform(solution.Data.Problem.Metric);
        (double[][] kriged, double[] variances) = (Array.ConvertAll(field.Means, _ => new double[points.Count]), new double[points.Count]);
        PointColumn column = _idle.TryTake(out PointColumn? idle) ? idle : new PointColumn(field, _stacked, neighbors);
        for (int i = 0; i < variances.Length; i++)
        {
            column.Regress(points[i], scaled[i], solution.Data.Sites.Find(points[i], -1));
            variances[i] = column.Variance();
            for (int k = 0; k < kriged.Length; k++)
            {
                kriged[k][i] = column.Krige(field.Means[k]);
            }
        }

        _idle.Add(column);
        return solution.AddTrend(kriged, variances, columns);
    }
}
