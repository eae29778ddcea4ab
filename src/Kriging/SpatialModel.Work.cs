using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

// The ways into the library. They stand above every folder, so that a model itself knows nothing of fitting or solving.
public sealed partial record SpatialModel
{
    /// <summary>Chooses and fits a model. What <paramref name="spec"/> gives is fixed, and the rest is chosen and fitted.</summary>
    /// <exception cref="InputException">The observations are too few, or do not suit the specification.</exception>
    public static SpatialModel Fit(Observations observations, ModelSpec? spec = null, Execution? execution = null)
    {
        (spec ??= new ModelSpec()).Check(observations);
        return observations.Secondary.Count > 0
            ? JointChoice.Fit(observations, spec, execution ?? Execution.Default)
            : ModelChoice.Fit(observations, InstrumentFit.Settle(spec, observations), execution ?? Execution.Default);
    }

    /// <summary>The field given observations.</summary>
    /// <exception cref="InputException">The model is not valid, or the observations lack something that it needs.</exception>
    public Posterior Condition(Observations observations, KrigingOptions? options = null, Execution? execution = null)
    {
        Instruments?.RequireReference(observations);
        return new(this, observations, options ?? new KrigingOptions(), execution ?? Execution.Default);
    }

    /// <summary>
    /// Realisations of the field with no observations, about <see cref="Trend.Mean"/> or zero: one array of values at the sites for each.
    /// </summary>
    public double[][] Simulate(Sites sites, int count, int seed, KrigingOptions? options = null, Execution? execution = null)
    {
        double[][] draws = PriorDraws.Draw(this, sites, count, seed, options ?? new KrigingOptions(), execution ?? Execution.Default);
        return Circular is { } period
            ? Array.ConvertAll(draws, draw => Array.ConvertAll(draw, angle => Directions.Wrap(angle, period)))
            : draws;
    }
}
