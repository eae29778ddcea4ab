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
    private const int RestrictedRows = 2000;

    private RowPattern? _pattern;

    public Observations Rows => rows;

    public DataScales Scales => scales;

    public bool Restricted => rows.Count <= RestrictedRows;

    /// <summary>Fits on the current pattern. A candidate that cannot be evaluated comes back without a fit.</summary>
    /// <param name="candidate">The start.</param>
    /// <param name="tolerance">The log-likelihood that may be left ungained.</param>
    public Candidate Fit(Candidate candidate, double tolerance) => Fit(candidate, tolerance, SelectionSettings.DefaultNeighbors);

    /// <summary>Fits on a new pattern, selected under the candidate's own model.</summary>
    public Candidate Renew(Candidate candidate, double tolerance, int neighbors = SelectionSettings.DefaultNeighbors)
    {
        _pattern = null;
        return Fit(candidate, tolerance, neighbors);
    }

    private Candidate Fit(Candidate candidate, double tolerance, int neighbors)
    {
        var likelihood = new Likelihood(candidate.Model, rows, _pattern, neighbors, execution);
        _pattern = likelihood.Pattern;
        return new FisherScoring(likelihood, candidate.Free, scales, Restricted, execution).Maximize(candidate.Model, tolerance) is var (best, converged)
            ? new Candidate(best.Model, candidate.Free) { Fit = best, Converged = converged, Likelihood = likelihood }
            : new Candidate(candidate.Model, candidate.Free);
    }
}
