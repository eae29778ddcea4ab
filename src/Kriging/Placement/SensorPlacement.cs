using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The design of a sensor network: where the next sensors go, and which stations are least missed.</summary>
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
    public static SensorPlan Add(Posterior network, Sites candidates, PlacementOptions options, Execution? execution = null)
    {
        execution ??= Execution.Default;
        return new GreedyPlacement(new Study(Foresee(network, options, execution), candidates, options, execution), execution).Plan();
    }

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
        execution ??= Execution.Default;
        GreedyPlacement.CheckLimits(options);
        Study.RequireSome(candidates, "candidate");
        model = model.Behind(model.Barriers?.Around([candidates], model.LongestRange));
        bool isKnown = model.Trend.Mean is { } mean && model.Trend == new Trend { Mean = mean };
        List<Notice> notices = isKnown ? [] :
        [
            Notice.Warning(
                "mean-taken-as-known",
                $"There are no observations, so the mean is taken as known: the sds leave out the uncertainty of the trend."),
        ];
        ExpectedReading wayBack = Member.WayBackOf(isKnown ? model : WithoutLevel(model, options, notices));
        var outlook = new Outlook(Network.Empty(model, candidates, kriging ?? new KrigingOptions()), wayBack) { Notices = notices };
        outlook = options.Period is { } period ? PeriodMeans.Over(outlook, null, period, candidates.TimeAxis, execution) : outlook;
        return new GreedyPlacement(new Study(outlook, candidates, options, execution), execution).Plan();
    }

    /// <summary>
    /// Chooses the stations whose loss raises the targets' mean variance least, among those that still report. A station is all the
    /// observations at one horizontal position. Of the options, the count, the target sd, the period, the targets and their weights apply.
    /// </summary>
    /// <exception cref="InputException">The request cannot be met. The message says what can.</exception>
    public static SensorPlan Remove(Posterior network, PlacementOptions options, Execution? execution = null)
    {
        execution ??= Execution.Default;
        Stations stations = Removal.Check(network, options);
        return new Removal(Foresee(network, options, execution), network.Observations.Sites, stations, options, execution).Plan();
    }

    /// <summary>The model to plan with where nothing gives the field's level: that of the latent field.</summary>
    internal static SpatialModel WithoutLevel(SpatialModel model, PlacementOptions options, List<Notice> notices)
    {
        if (options.Criterion == PlacementCriterion.Threshold || model.Transform.Counts is not null)
        {
            string what = model.Transform.Counts is null ? "Which targets are near a threshold" : "What a new count is worth";
            throw new InputException(
                $"{what} depends on the field's level, and nothing gives that. Give observations with values, or `Mean` and no stations.");
        }

        if (model.Transform.IsIdentity)
        {
            return model;
        }

        notices.Add(Notice.Warning(
            "plan-on-latent-scale",
            $"Nothing gives the field's level, so the plan's sds and errors are on the transformed scale."));
        return model.Latent with { Likelihood = model.Likelihood };
    }

    private static Outlook Foresee(Posterior network, PlacementOptions options, Execution execution)
    {
        GreedyPlacement.CheckLimits(options);
        Outlook outlook = Outlook.Of(network);
        return options.Period is { } period
            ? PeriodMeans.Over(outlook, network, period, network.Observations.Sites.TimeAxis, execution)
            : outlook;
    }
}
