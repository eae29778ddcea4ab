using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What each new sensor is chosen to do.</summary>
public enum PlacementCriterion
{
    /// <summary>Lower the weighted mean of the targets' posterior variances most. Gains are in squared units of the values.</summary>
    Variance,

    /// <summary>Lower the log-determinant of the targets' posterior covariance most (Huan et al. 2023, section 5.2).</summary>
    LogDeterminant,

    /// <summary>Take the reading that is least predictable, for its noise. Gains are in nats. The targets play no part.</summary>
    Entropy,

    /// <summary>
    /// Raise most the mutual information between the chosen readings and those of all other candidates and targets (Krause,
    /// Singh and Guestrin 2008). Gains are in nats.
    /// </summary>
    MutualInformation,

    /// <summary>
    /// Lower most the weighted share of the targets that are expected to end on the wrong side of <see cref="PlacementOptions.Exceed"/>.
    /// </summary>
    Threshold,
}

/// <summary>A kind of sensor that a plan may buy.</summary>
/// <param name="Name">Its name. That of one of the model's instruments gives it that instrument's noise and gain.</param>
/// <param name="Cost">What one costs, above zero.</param>
/// <param name="Error">The error of a reading (one sigma), in the values' units. Its square is added to the nugget.</param>
public sealed record SensorKind(string Name, double Cost, double Error = 0);

/// <summary>A period through which new sensors read. The targets are then means over it.</summary>
/// <param name="Start">Its start, on the observations' axis of time. With no observations it is on the candidates' axis.</param>
/// <param name="End">Its end.</param>
/// <param name="Readings">How often a sensor reads in it, at even steps.</param>
public sealed record ReadingPeriod(double Start, double End, int Readings);

/// <summary>
/// What a network is for, and what limits it. At least one of <see cref="Count"/>, <see cref="Budget"/> and
/// <see cref="TargetSd"/> is needed, and the first that is met ends the choice.
/// </summary>
public sealed record PlacementOptions
{
    /// <summary>The number of sensors to add or remove.</summary>
    public int? Count { get; init; }

    /// <summary>The most that the new sensors may cost together.</summary>
    public double? Budget { get; init; }

    /// <summary>Sensors are added until the targets' sd is at most this, or removed while it stays so.</summary>
    public double? TargetSd { get; init; }

    /// <summary>What to optimise.</summary>
    public PlacementCriterion Criterion { get; init; }

    /// <summary>The threshold of <see cref="PlacementCriterion.Threshold"/>, in the values' units.</summary>
    public double? Exceed { get; init; }

    /// <summary>The kinds of sensor to choose among. A site's own cost and error are added to a kind's.</summary>
    public IReadOnlyList<SensorKind> Kinds { get; init; } = [];

    /// <summary>Makes each new sensor a station that reads through a period. Without it, a sensor is one reading.</summary>
    public ReadingPeriod? Period { get; init; }

    /// <summary>
    /// Whether to move the greedily chosen sensors while that helps. By default they are moved unless the study is large.
    /// </summary>
    public bool? Exchange { get; init; }

    /// <summary>Where the field is wanted. The default is the candidates, or in a removal the stations.</summary>
    public Sites? Targets { get; init; }

    /// <summary>The importance of each target, from zero up. Empty weighs them equally.</summary>
    public ReadOnlyMemory<double> Weights { get; init; }

    /// <summary>The cost of each candidate, above zero. Empty makes each cost 1, or that of its kind.</summary>
    public ReadOnlyMemory<double> Costs { get; init; }

    /// <summary>
    /// The error (one sigma) of a sensor at each candidate, or one value for all. Its square is added to the model's nugget.
    /// It is in the values' units, also under a transform.
    /// </summary>
    public ReadOnlyMemory<double> Errors { get; init; }

    /// <summary>The least horizontal distance from a new sensor to any other, old or new, in the units of the model's ranges.</summary>
    public double Spacing { get; init; }

    /// <summary>No sensor is put in this area. Targets in it still count.</summary>
    public Region? Excluded { get; init; }

    /// <summary>Scores as for a large study, so that this can be compared with dense algebra.</summary>
    internal bool AlwaysSketch { get; init; }
}
