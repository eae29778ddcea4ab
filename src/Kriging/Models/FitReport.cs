using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A fitted number.</summary>
/// <param name="Name">What it is, such as "range 1", "nugget" or "slope x".</param>
/// <param name="Value">The estimate, in the model's units.</param>
/// <param name="StandardError">From the expected information and the prior; infinite where neither determines it.</param>
public readonly record struct Estimate(string Name, double Value, double StandardError)
{
    /// <summary>The kind of quantity, which says what its unit is.</summary>
    public Measure Measure { get; init; }
}

/// <summary>The kind of quantity that an <see cref="Estimate"/> is.</summary>
public enum Measure
{
    /// <summary>A number with no unit, such as a ratio or a gain.</summary>
    Number,

    /// <summary>In squared units of the transformed values.</summary>
    Variance,

    /// <summary>In the unit of <see cref="SpatialModel.Crs"/>; metres on the sphere.</summary>
    Length,

    /// <summary>In the unit of z.</summary>
    Height,

    /// <summary>In the unit of <see cref="SpatialModel.TimeAxis"/>.</summary>
    Duration,

    /// <summary>In degrees.</summary>
    Angle,

    /// <summary>In units of the transformed values, for each unit of its column: a slope or a bias.</summary>
    Effect,
}

/// <summary>A candidate of the automatic choice, and how it fared on held-out rows.</summary>
/// <param name="Name">What it is, in words.</param>
/// <param name="Rmse">On the scale of the values; NaN if it could not be scored.</param>
/// <param name="Crps">Likewise.</param>
/// <param name="LogOdds">Against the best candidate, from the evidence and the scores.</param>
/// <param name="Weight">Its share of the ensemble.</param>
internal sealed record Rival(string Name, double Rmse, double Crps, double LogOdds, double Weight);

/// <summary>How a model was fitted, and how far it can be trusted.</summary>
public sealed record FitReport
{
    internal FitReport()
    {
    }

    /// <summary>
    /// The log-likelihood of the rows used, on the scale of the original values. Under heavy tails it is an approximation.
    /// </summary>
    public double LogLikelihood { get; internal init; }

    /// <summary>True if the fit used the restricted likelihood, which allows for what the trend takes from the data.</summary>
    public bool Restricted { get; internal init; }

    /// <summary>True if the last fit reached its maximum.</summary>
    public bool Converged { get; internal init; }

    /// <summary>The rows in the likelihood. Very large data are sampled.</summary>
    public int Rows { get; internal init; }

    /// <summary>The fitted parameters and the trend's slopes.</summary>
    public IReadOnlyList<Estimate> Estimates { get; internal init; } = [];

    /// <summary>What was chosen and why, a sentence each.</summary>
    public IReadOnlyList<string> Choices { get; internal init; } = [];

    internal IReadOnlyList<Rival> Rivals { get; init; } = [];

    /// <summary>True if it was read from a file, so that the rows in hand may be others than it was fitted to.</summary>
    internal bool IsSaved { get; init; }

    /// <summary>A fit that did not converge, ended on a bound or found little structure.</summary>
    public IReadOnlyList<Notice> Notices { get; internal init; } = [];

    /// <summary>The messages of the warnings among <see cref="Notices"/>.</summary>
    public IReadOnlyList<string> Warnings => Notice.Messages(Notices);
}
