using Geostat.Factorization;

namespace Geostat.Kriging;

internal static class SupportPredictions
{
    /// <summary>The posterior of targets, whether they are points or means.</summary>
    public static Prediction Predict(this Support support, Posterior posterior, Execution execution) => support.Starts is null
        ? posterior.Predict(support.Points, execution)
        : posterior.PredictMeans(support.Points, support.Starts, support.Weights!, execution);
}
