using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

internal static class ModelChoice
{
    public static SpatialModel Fit(Observations observations, ModelSpec spec, Execution execution)
    {
        observations = observations.With(observations.Sites.To(spec.MeasuringSystem(observations.Sites)));
        var scales = new Lazy<DataScales>(() => DataScales.Of(observations, observations.Sites.Crs, spec.BoxCox, spec.Trend?.Mean));
        Candidate start = StartingModel.Create(spec, observations.Sites, scales);
        if (start.Free.Length == 0)
        {
            ModelChecks.Check(start.Model);
            return start.Model;
        }

        var fitter = new Fitter(observations, scales.Value, execution.Silent);
        return fitter.Renew(fitter.Renew(start, 0.5, 12), 0.01).Model;
    }
}
