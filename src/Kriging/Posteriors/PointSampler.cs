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
    private readonly Func<Sites, Moments> _krige;

    internal PointSampler(Posterior posterior, Execution execution) => (_posterior, _krige) = (posterior, posterior.Central.CreateSampler(execution));

    /// <summary>The mean and sd at a point in the observations' coordinate system, at the middle of their times.</summary>
    /// <exception cref="InputException">The model needs a z or covariates. Use <see cref="Predict"/>.</exception>
    public (double Mean, double Sd) At(double x, double y)
    {
        Prediction prediction = Predict(_posterior.Data.AtMiddleTime(new Sites(new[] { x }, new[] { y }, _posterior.Observations.Sites.Crs)));
        return (prediction.Mean.Span[0], prediction.Sd.Span[0]);
    }

    /// <summary>The field at a few sites, each on its own and on the calling thread.</summary>
    public Prediction Predict(Sites sites) => _posterior.Describe(_krige(sites));
}
