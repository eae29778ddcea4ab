using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Greedy design of a sensor network: where the next sensors go, and which stations are least missed.</summary>
public static class SensorPlacement
{
    /// <summary>Chooses sites to add to a network. The uncertainty of the model's trend counts.</summary>
    /// <param name="network">The model given the network's observations. Its method and accuracy apply here too.</param>
    /// <param name="candidates">
    /// Where a sensor may go. Without times, a space-time model takes them at the middle of the observations' span.
    /// </param>
    /// <param name="options">The aim and the limits.</param>
    /// <param name="execution">Where to run.</param>
    /// <exception cref="InputException">The request cannot be met. The message says what can.</exception>
    public static SensorPlan Add(Posterior network, Sites candidates, PlacementOptions options, Execution? execution = null) =>
        new GreedyPlacement(
            new Study(new Network(OnOneClock(network, candidates, options.Targets)), candidates, options),
            options,
            execution ?? Execution.Default).Plan([]);

    /// <summary>
    /// Chooses the sites of a new network. With no observation a trend's uncertainty is infinite, so the mean is taken as known.
    /// </summary>
    /// <param name="model">The field.</param>
    /// <param name="candidates">Where a sensor may go.</param>
    /// <param name="options">The aim and the limits.</param>
    /// <param name="kriging">The method and its accuracy.</param>
    /// <param name="execution">Where to run.</param>
    /// <exception cref="InputException">The request cannot be met. The message says what can.</exception>
    public static SensorPlan Start(
        SpatialModel model, Sites candidates, PlacementOptions options, KrigingOptions? kriging = null, Execution? execution = null)
    {
        Study.RequireSome(candidates, "candidate");
        var study = new Study(Network.Empty(model, candidates, kriging ?? new KrigingOptions()), candidates, options);
        bool isKnown = model.Trend.Mean is { } mean && model.Trend == new Trend { Mean = mean };
        Notice meanKnown = Notice.Warning(
            "mean-taken-as-known",
            $"There are no observations, so the mean is taken as known: the sds leave out the uncertainty of the trend.");
        return new GreedyPlacement(study, options, execution ?? Execution.Default).Plan(isKnown ? [] : [meanKnown]);
    }

    /// <summary>
    /// Chooses the stations whose loss raises the targets' mean variance least. A station is all the observations at one
    /// horizontal position. Of the options, the count, the target sd, the targets and their weights apply.
    /// </summary>
    /// <exception cref="InputException">The request cannot be met. The message says what can.</exception>
    public static SensorPlan Remove(Posterior network, PlacementOptions options, Execution? execution = null) =>
        new Removal(OnOneClock(network, options.Targets), options, execution ?? Execution.Default).Plan();

    private static GaussianPosterior OnOneClock(Posterior network, params Sites?[] places)
    {
        foreach (Sites sites in places.OfType<Sites>())
        {
            network.Central.Data.RequireSameClock(sites);
        }

        return network.Model.Transform.Counts is null ? network.Central : throw new InputException(
            $"Sensors cannot be planned for counts: what a new count is worth depends on its exposure or trials and on the rate there, "
            + $"which are not known. Plan with the latent field's model and `Likelihood` gaussian, "
            + $"giving the error that a new site would have.");
    }
}
