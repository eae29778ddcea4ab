using System.Collections.Concurrent;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Answers queries of one point at a time from any number of threads. A point gets one column of the factor, so its answer
/// depends on no other query, and its cost hardly grows with the observations. For a whole map,
/// <see cref="Posterior.Predict(Sites, Execution?)"/> is several times quicker.
/// </summary>
public sealed class PointSampler
{
    private readonly Posterior _posterior;
    private readonly Solution _solution;
    private readonly StackedFactor? _stacked;
    private readonly ConcurrentBag<PointColumn> _idle = [];

    internal PointSampler(Posterior posterior, Execution execution)
    {
        (_posterior, _solution) = (posterior, posterior.Conditioning.ForVariances(int.MaxValue, execution));
        _stacked = (_solution.Field as SparseField)?.Stacked(execution);
    }

    /// <summary>The mean and sd at a point in the observations' coordinate system, at the middle of their times.</summary>
    /// <exception cref="InputException">The model needs a z or covariates. Use <see cref="Predict"/>.</exception>
    public (double Mean, double Sd) At(double x, double y)
    {
        Prediction prediction = Predict(_posterior.Data.AtMiddleTime(new Sites(new[] { x }, new[] { y }, _posterior.Observations.Sites.Crs)));
        return (prediction.Mean.Span[0], prediction.Sd.Span[0]);
    }

    /// <summary>The field at a few sites, each on its own and on the calling thread.</summary>
    public Prediction Predict(Sites sites)
    {
        if (_solution.Field is not SparseField field)
        {
            return _posterior.Predict(sites, Execution.Default.Serial);
        }

        sites = _posterior.Data.Adopt(sites);
        (PointSet points, double[][] unexplained) = (_posterior.Data.Space.Embed(sites), _posterior.Data.Basis.Columns(sites));
        PointSet scaled = points.Transform(_solution.Data.Problem.Metric);
        (double[] means, double[] variances) = (new double[sites.Count], new double[sites.Count]);
        PointColumn column = _idle.TryTake(out PointColumn? idle) ? idle : new PointColumn(field, _stacked, _posterior.Conditioning.Options.Neighbors);
        for (int i = 0; i < means.Length; i++)
        {
            column.Regress(points[i], scaled[i], _solution.Data.Sites.Find(points[i], -1));
            (means[i], variances[i]) = (column.Krige(field.Means[^1]), column.Variance());
            for (int k = 0; k < unexplained.Length; k++)
            {
                unexplained[k][i] -= column.Krige(field.Means[k]);
            }

            means[i] += Solution.Along(_solution.Trend.Coefficients, unexplained, i);
            foreach (double[] direction in _solution.Trend.ErrorDirections)
            {
                variances[i] += Math.Pow(Solution.Along(direction, unexplained, i), 2);
            }
        }

        _idle.Add(column);
        return _posterior.Describe(means, variances);
    }
}
