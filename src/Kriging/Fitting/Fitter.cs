using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Fits candidates to one set of rows. They share an order, a pattern and the rows' weights until those are renewed, so their
/// likelihoods compare exactly.
/// </summary>
/// <param name="rows">The observations, in the model's coordinate system.</param>
/// <param name="scales">The scales of all the data.</param>
/// <param name="execution">Where to run.</param>
/// <param name="weights">The rows' weights until the first renewal, if they are not to be found under the first candidate.</param>
internal sealed class Fitter(Observations rows, DataScales scales, Execution execution, RowWeights? weights = null)
{
    private const int MostAlternations = 40, ManyRows = 10_000;

    /// <summary>Working rows are found to about this much in the log-likelihood.</summary>
    private const double LeastAlternationGain = 0.02;

    private VecchiaLikelihood? _first;

    public Observations Rows => rows;

    public DataScales Scales => scales;

    public Execution Execution => execution;

    /// <summary>True if the rows are so few that their likelihood is exact.</summary>
    public bool IsExact => rows.Count <= RowPattern.FewRows;

    /// <summary>A rough fit on the current pattern. A candidate that cannot be evaluated comes back without a fit.</summary>
    public Candidate Fit(Candidate candidate) => Fit(candidate, Math.Max(0.03, 2e-5 * rows.Count), rows.Count > ManyRows ? 14 : 24);

    /// <summary>Rough fits of several candidates. An exact likelihood is one job, so those run side by side.</summary>
    public Candidate[] Fit(Candidate[] candidates)
    {
        if (!IsExact || _first is null)
        {
            return Array.ConvertAll(candidates, Fit);
        }

        var fitted = new Candidate[candidates.Length];
        execution.For(
            fitted.Length,
            (k, _) => fitted[k] = new Fitter(rows, scales, execution.Serial) { _first = _first }.Fit(candidates[k]));
        return fitted;
    }

    /// <summary>
    /// A rough fit on a new pattern and new weights, found under the candidate's own model. Many heavy-tailed rows keep their weights:
    /// near neighbours decide those, and every model that gets so far agrees about them.
    /// </summary>
    public Candidate Renew(Candidate candidate)
    {
        bool keeps = rows.Count > ManyRows && candidate.Model is { Likelihood: Likelihood.Student, OutlierLimit: null };
        (_first, weights) = (null, keeps ? _first?.Weights : null);
        return Fit(candidate);
    }

    /// <summary>
    /// The last fit: on a new and denser pattern, and close to the maximum. With the most rows it stops when a step promises about half a unit of
    /// log-likelihood, which is what chance gives each parameter.
    /// </summary>
    public Candidate Finish(Candidate candidate)
    {
        (_first, weights) = (null, null);
        return Fit(candidate, Math.Max(1e-3, (rows.Count > ManyRows ? 5e-6 : 1e-6) * rows.Count), SelectionSettings.DefaultNeighbors);
    }

    private Candidate Fit(Candidate candidate, double tolerance, int neighbors)
    {
        try
        {
            var likelihood = new VecchiaLikelihood(candidate.Model, rows, _first, neighbors, execution, weights);
            (Evaluation Best, bool Converged)? fit = new FisherScoring(likelihood, candidate, execution).Maximize(tolerance);
            if (_first is null && likelihood.Weights?.Values is not null)
            {
                fit = Alternate(candidate, fit, tolerance, ref likelihood);
            }

            _first ??= likelihood;
            if (fit is var (best, converged))
            {
                // Laplace's method for the parameters. Each of the trend's coefficients may be as large as the values' own sd.
                double volume = (candidate.Priors.Length * Math.Log(2 * Math.PI)) - FisherScoring.LogDeterminant(best);
                double evidence = best.Objective + ((volume - (likelihood.Basis.Count * Math.Log(scales.Variance))) / 2) - candidate.Price;
                return candidate with { Model = best.Model, Fit = best, Converged = converged, FittedOn = likelihood, Evidence = evidence };
            }
        }
        catch (NotPositiveDefiniteException)
        {
            // Selection under the candidate failed, which means what a failed evaluation does.
        }

        return candidate.With(candidate.Model);
    }

    /// <summary>
    /// Finds the working rows of counts or censored rows anew, and fits again, until the model stays. With those rows held fixed,
    /// the Gaussian likelihood has the true one's slope, so the two share their maximum.
    /// </summary>
    private (Evaluation, bool)? Alternate(
        Candidate candidate,
        (Evaluation Best, bool Converged)? fit,
        double tolerance,
        ref VecchiaLikelihood likelihood)
    {
        for (int round = 0; round < MostAlternations && fit is var (best, _); round++)
        {
            RowWeights? next = RowWeights.Find(new StandardizedData(best.Model, rows), rows, execution, likelihood.Weights);
            likelihood = new VecchiaLikelihood(best.Model, rows, likelihood, 0, execution, next);
            var scoring = new FisherScoring(likelihood, candidate with { Model = best.Model }, execution);
            fit = scoring.Maximize(Math.Max(tolerance, LeastAlternationGain));
            if (fit is null || ReferenceEquals(fit.Value.Best.Model, best.Model))
            {
                return fit;
            }
        }

        return fit is var (last, _) ? (last, false) : null;
    }
}
