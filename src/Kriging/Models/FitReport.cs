namespace Geostat.Kriging;

/// <summary>A fitted number.</summary>
/// <param name="Name">What it is, such as "range 1", "nugget" or "slope x".</param>
/// <param name="Value">The estimate, in the model's units.</param>
/// <param name="StandardError">From the expected information; infinite where the data do not determine it.</param>
public readonly record struct Estimate(string Name, double Value, double StandardError);

/// <summary>How a model was fitted, and how far it can be trusted.</summary>
public sealed record FitReport
{
    internal FitReport()
    {
    }

    /// <summary>The Gaussian log-likelihood of the rows used, on the scale of the original values.</summary>
    public double LogLikelihood { get; internal init; }

    /// <summary>True if the restricted likelihood was maximised, as it is for small data.</summary>
    public bool Restricted { get; internal init; }

    /// <summary>True if the last fit reached its maximum.</summary>
    public bool Converged { get; internal init; }

    /// <summary>The rows in the likelihood. Very large data are sampled.</summary>
    public int Rows { get; internal init; }

    /// <summary>The fitted parameters and the trend's slopes.</summary>
    public IReadOnlyList<Estimate> Estimates { get; internal init; } = [];

    /// <summary>What was chosen and why, a sentence each.</summary>
    public IReadOnlyList<string> Choices { get; internal init; } = [];

    /// <summary>A fit that did not converge, ended on a bound or found no structure.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];
}
