using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Fits a candidate's free parameters to some rows. One that cannot be evaluated comes back without a fit.</summary>
/// <param name="execution">Where to run.</param>
internal sealed class Fitter(Execution execution)
{
    private const int MostAlternations = 40, ManyRows = 10_000;

    /// <summary>Working rows are found to about this much in the log-likelihood.</summary>
    private const double LeastAlternationGain = 0.02;

    public Execution Execution => execution;

    /// <summary>A rough fit on a pattern and weights that are found under the candidate's own model.</summary>
    /// <param name="candidate">The candidate.</param>
    /// <param name="rows">The rows, in the model's coordinate system.</param>
    /// <param name="start">The weights of the same rows under a similar model.</param>
    public Candidate Fit(Candidate candidate, Observations rows, RowWeights? start = null) =>
        Anew(candidate, rows, start, RoughTolerance(rows), RoughNeighbors(rows));

    /// <summary>A rough fit that holds some weights fixed. It keeps the candidate's pattern if that is of the same rows.</summary>
    public Candidate FitWeighted(Candidate candidate, Observations rows, RowWeights weights) =>
        Maximize(candidate, rows, RoughTolerance(rows), data =>
        candidate.Rows == rows
            ? new VecchiaLikelihood(data, weights, candidate.FittedOn!.Pattern)
            : VecchiaLikelihood.Create(data, weights, RoughNeighbors(rows), execution));

    /// <summary>A rough fit on the rows, the pattern and the weights of another candidate, so that the two compare exactly.</summary>
    public Candidate FitBeside(Candidate candidate, Candidate other) =>
        Maximize(candidate, other.Rows!, RoughTolerance(other.Rows!), data =>
        new VecchiaLikelihood(data, other.FittedOn!.Weights, other.FittedOn.Pattern));

    /// <summary>
    /// The last fit: on a new and denser pattern, and close to the maximum. With the most rows it stops when a step promises about half a
    /// unit of log-likelihood, which is what chance gives each parameter.
    /// </summary>
    public Candidate Finish(Candidate candidate, Observations rows)
    {
        double tolerance = Math.Max(1e-3, (CountOf(rows) > ManyRows ? 1e-5 : 2e-6) * CountOf(rows));
        return Anew(candidate, rows, candidate.Rows == rows
            ? candidate.FittedOn?.Weights
            : null, tolerance, SelectionSettings.DefaultNeighbors);
    }

    private static int CountOf(Observations rows) => rows.Count + rows.Secondary.Sum(variable => variable.Count);

    private static int RoughNeighbors(Observations rows) => CountOf(rows) > ManyRows ? 14 : 20;

    private static double RoughTolerance(Observations rows) => Math.Max(0.03, 2e-5 * CountOf(rows));

    /// <summary>
    /// Counts and censored rows then get their working values anew, and are fitted again, until the model stays. With those values held
    /// fixed, the Gaussian likelihood has the true one's slope, so the two share their maximum.
    /// </summary>
    private Candidate Anew(Candidate candidate, Observations rows, RowWeights? start, double tolerance, int neighbors)
    {
        Candidate fitted = Maximize(candidate, rows, tolerance, data =>
            VecchiaLikelihood.Create(data, RowWeights.Find(data, execution, start), neighbors, execution));
        for (int round = 0; fitted.FittedOn is { Weights.Values: not null } last && fitted.Model != last.Data.Model; round++)
        {
            if (round == MostAlternations)
            {
                return fitted with { Converged = false };
            }

            fitted = Maximize(fitted, rows, Math.Max(tolerance, LeastAlternationGain), data =>
                new VecchiaLikelihood(data, RowWeights.Find(data, execution, last.Weights, last.Pattern), last.Pattern));
        }

        return fitted;
    }

    private Candidate Maximize(Candidate candidate, Observations rows, double tolerance, Func<StandardizedData, VecchiaLikelihood> create)
    {
        try
        {
            VecchiaLikelihood likelihood = create(new StandardizedData(candidate.Model, rows));
            if (new FisherScoring(likelihood, candidate, execution).Maximize(tolerance) is var (best, converged))
            {
                // Laplace's method for the parameters. Each of the trend's coefficients may be as large as the values' own sd.
                double volume = (candidate.Priors.Length * Math.Log(2 * Math.PI)) - FisherScoring.LogDeterminant(best);
                double evidence =
                    best.Objective + ((volume - (likelihood.Basis.Count * Math.Log(candidate.Scales.Variance))) / 2) - candidate.Price;
                return candidate with
                {
                    Model = best.Model,
                    Fit = best,
                    Converged = converged,
                    FittedOn = likelihood,
                    Rows = rows,
                    Evidence = evidence
                };
            }
        }
        catch (NotPositiveDefiniteException)
        {
            // Selection under the candidate failed, which means what a failed evaluation does.
        }

        return candidate.With(candidate.Model);
    }
}
