using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A fitted number.</summary>
/// <param name="Name">What it is, such as "range 1", "nugget" or "slope x".</param>
/// <param name="Value">The estimate, in the model's units.</param>
/// <param name="StandardError">From the expected information and the prior; infinite where neither determines it.</param>
public readonly record struct Estimate(string Name, double Value, double StandardError);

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

    /// <summary>A fit that did not converge, ended on a bound or found little structure.</summary>
    public IReadOnlyList<Notice> Notices { get; internal init; } = [];

    /// <summary>The messages of the warnings among <see cref="Notices"/>.</summary>
    public IReadOnlyList<string> Warnings => Notice.Messages(Notices);
}
