using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Answers queries of one point at a time from any number of threads. A point gets one column of the factor, so its answer
/// depends on no other query, and its cost hardly grows with the observations. For a whole map,
/// <see cref="Posterior.Predict(Sites, Factorization.Execution?)"/> is several times quicker.
/// </summary>
public sealed class PointSampler
{
    private readonly StandardizedData _data;
    private readonly CoordinateSystem _crs;
    private readonly Func<Sites, Prediction> _predict;

    internal PointSampler(StandardizedData data, CoordinateSystem crs, Func<Sites, Prediction> predict) =>
        (_data, _crs, _predict) = (data, crs, predict);

    /// <summary>The mean and sd at a point in the observations' coordinate system, at the middle of their times.</summary>
    /// <exception cref="InputException">The model needs a z or covariates. Use <see cref="Predict"/>.</exception>
    public (double Mean, double Sd) At(double x, double y)
    {
        Prediction prediction = Predict(_data.AtMiddleTime(new Sites(new[] { x }, new[] { y }, _crs)));
        return (prediction.Mean.Span[0], prediction.Sd.Span[0]);
    }

    /// <summary>The field at a few sites, each on its own and on the calling thread.</summary>
    public Prediction Predict(Sites sites) => _predict(sites);
}
