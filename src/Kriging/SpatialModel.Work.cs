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
        execution ??= Execution.Default;
        Barriers? barriers = BlockedRows.Suiting(spec.Barriers, observations, spec.LongestRange, execution);
        return ModelChoice.Fit(observations, spec with { Barriers = barriers }, execution);
    }

    /// <summary>The field given observations.</summary>
    /// <exception cref="InputException">The model is not valid, or the observations lack something that it needs.</exception>
    public Posterior Condition(Observations observations, KrigingOptions? options = null, Execution? execution = null)
    {
        Instruments?.RequireReference(observations);
        return new(this, observations, options ?? new KrigingOptions(), execution ?? Execution.Default);
    }

    /// <summary>
    /// Realisations of the expected reading with no observations, about <see cref="Trend.Mean"/> or zero: one array of values at the sites
    /// for each.
    /// </summary>
    public double[][] Simulate(Sites sites, int count, int seed, KrigingOptions? options = null, Execution? execution = null) =>
        Simulate(sites, count, seed, readings: false, options ?? new KrigingOptions(), execution ?? Execution.Default);

    /// <summary>The same, or single readings with their noise.</summary>
    internal double[][] Simulate(Sites sites, int count, int seed, bool readings, KrigingOptions options, Execution execution)
    {
        SpatialModel model = Behind(Barriers?.Around([sites], LongestRange));
        double[][] draws = PriorDraws.Draw(model, sites, count, seed, options, execution);
        (ExpectedReading wayBack, double[]? localSds) = (Member.WayBackOf(this), LocalSd?.At(new ModelSpace(model).Adopt(sites)));
        for (int k = 0; k < count; k++)
        {
            Realisations.TakeBack(draws[k], readings ? this : null, wayBack, sites, localSds, new CounterRandom(seed, long.MinValue + k));
        }

        return Circular is { } period
            ? Array.ConvertAll(draws, draw => Array.ConvertAll(draw, angle => Angles.Wrap(angle, period)))
            : draws;
    }
}
