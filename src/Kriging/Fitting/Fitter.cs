using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Fits candidates to one set of rows. They share an order and a pattern until it is renewed, so their likelihoods compare exactly.</summary>
/// <param name="rows">The observations, in the model's coordinate system.</param>
/// <param name="scales">The scales of all the data.</param>
/// <param name="execution">Where to run.</param>
internal sealed class Fitter(Observations rows, DataScales scales, Execution execution)
{
    /// <summary>Up to this many rows, the trend uses up enough of the data to bias the plain likelihood's variances.</summary>
    public const int RestrictedRows = 2000;

    private Likelihood? _first;

    public Observations Rows => rows;

    public DataScales Scales => scales;

    public bool Restricted => rows.Count <= RestrictedRows;

    /// <summary>A rough fit on the current pattern. A candidate that cannot be evaluated comes back without a fit.</summary>
    public Candidate Fit(Candidate candidate) => Fit(candidate, Math.Max(0.02, 5e-6 * rows.Count), rows.Count > 20_000 ? 12 : 24);

    /// <summary>A rough fit on a new pattern, selected under the candidate's own model.</summary>
    public Candidate Renew(Candidate candidate)
    {
        _first = null;
        return Fit(candidate);
    }

    /// <summary>The last fit: on a new and denser pattern, and close to the maximum.</summary>
    public Candidate Finish(Candidate candidate)
    {
        _first = null;
        return Fit(candidate, Restricted ? 1e-4 : 1e-2, SelectionSettings.DefaultNeighbors);
    }

    private Candidate Fit(Candidate candidate, double tolerance, int neighbors)
    {
        try
        {
            var likelihood = new Likelihood(candidate.Model, rows, _first, neighbors, execution);
            _first ??= likelihood;
            if (new FisherScoring(likelihood, candidate.Free, scales, Restricted, execution).Maximize(candidate.Model, tolerance) is var (best, converged))
            {
                return new Candidate(best.Model, candidate.Free) { Fit = best, Converged = converged, Likelihood = likelihood };
            }
        }
        catch (NotPositiveDefiniteException)
        {
            // Selection under the candidate failed, which means what a failed evaluation does.
        }

        return new Candidate(candidate.Model, candidate.Free);
    }
}
