using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The likelihood at one model.</summary>
/// <param name="Model">The model.</param>
/// <param name="LogLikelihood">With the trend at its best, on the scale of the original values.</param>
/// <param name="Objective">What the fit maximises: that, or the restricted likelihood.</param>
/// <param name="Gradient">Of the objective.</param>
/// <param name="Information">The expected information.</param>
/// <param name="Trend">In units of the model's sd.</param>
internal sealed record Evaluation(SpatialModel Model, double LogLikelihood, double Objective, double[] Gradient, double[,] Information, TrendEstimate Trend);

/// <summary>
/// The Vecchia likelihood of some observations on a fixed order and pattern, for models that differ from a first one only in
/// their covariance.
/// </summary>
internal sealed class Likelihood
{
    /// <summary>Up to this many rows the likelihood is exact.</summary>
    public const int ExactRows = RowPattern.FewRows;

    private readonly StandardizedData _data;
    private readonly KernelSum _ranked;

    /// <summary>What down-weighting adds to the noise, by row and in the values' units.</summary>
    private readonly double[]? _extraNoise;

    // By rank, and in the first model's standardized units.
    private readonly double[][] _columns;
    private readonly double[] _errors;
    private readonly double _jacobian;

    /// <param name="model">The first model.</param>
    /// <param name="observations">The rows.</param>
    /// <param name="earlier">A likelihood of the same rows whose pattern and down-weighting to keep, so that the two compare; null to find them under the first model.</param>
    /// <param name="neighbors">About the rows of a column in a new pattern.</param>
    /// <param name="execution">Where to run.</param>
    public Likelihood(SpatialModel model, Observations observations, Likelihood? earlier, int neighbors, Execution execution)
    {
        _data = new StandardizedData(model, observations);
        _extraNoise = model.OutlierLimit is not { } limit ? null
            : earlier?._extraNoise ?? [.. Outliers.DownWeight(_data, limit, execution).Noise.Zip(_data.Noise, (raised, own) => (raised - own) * model.Variance)];
        double[] noise = _extraNoise is null ? _data.Noise : [.. _data.Noise.Zip(_extraNoise, (own, extra) => own + (extra / model.Variance))];
        Pattern = earlier?.Pattern ?? RowPattern.Build(_data.Covariance with { Noise = noise }, _data.Metric, neighbors, ExactRows, execution);
        _ranked = _data.Covariance.Subset(Pattern.Order);
        _columns = [.. _data.Basis.Columns(_data.Sites).Append(_data.Values).Select(column => column.Take(Pattern.Order))];
        double nugget = model.Nugget / model.Variance;
        _errors = Array.ConvertAll(Pattern.Order, row => Math.Max(0, noise[row] - nugget));
        _jacobian = model.BoxCox is { } power ? (power - 1) * observations.Values.ToArray().Sum(value => value > 0 ? Math.Log(value) : 0) : 0;
    }

    public RowPattern Pattern { get; }

    public TrendBasis Basis => _data.Basis;

    /// <summary>What one standardized unit of the trend is in the (transformed) values' units.</summary>
    public double Unit => _data.Unit;

    /// <summary>Null where the model's covariance is not positive definite in floating point.</summary>
    public Evaluation? Evaluate(SpatialModel model, Parameter[] parameters, bool restricted, Execution execution)
    {
        double unit = Unit * Unit, nugget = model.Nugget / unit;
        KernelSum covariance = _ranked with
        {
            Terms = _data.Space.Terms(model.Structures, unit),
            Noise = Array.ConvertAll(_errors, error => error + nugget),
            BatchVariance = model.OverpassVariance / unit,
        };
        if (Sum(covariance, model, parameters, execution) is not { } sums)
        {
            return null;
        }

        var trend = new TrendEstimate(sums.Gram);
        double[] residual = [.. trend.Coefficients.Select(coefficient => -coefficient), 1], gradient = new double[parameters.Length];
        for (int p = 0; p < parameters.Length; p++)
        {
            gradient[p] = -sums.LogDeterminantSlopes[p] / 2;
            for (int a = 0; a < residual.Length; a++)
            {
                for (int b = 0; b < residual.Length; b++)
                {
                    double uncertainty = restricted && Math.Max(a, b) < Basis.Count ? trend.Covariance(a, b) : 0;
                    gradient[p] -= sums.HalfGramSlopes[p, a, b] * ((residual[a] * residual[b]) + uncertainty);
                }
            }

            for (int q = 0; q < p; q++)
            {
                sums.Information[q, p] = sums.Information[p, q];
            }
        }

        double value = _jacobian - ((sums.LogDeterminant + trend.Misfit + (_errors.Length * Math.Log(2 * Math.PI * unit))) / 2);
        double objective = restricted ? value - ((trend.LogDeterminant - (Basis.Count * Math.Log(unit))) / 2) : value;
        return double.IsFinite(objective + gradient.Sum()) ? new Evaluation(model, value, objective, gradient, sums.Information, trend) : null;
    }

    private LikelihoodSums? Sum(KernelSum covariance, SpatialModel model, Parameter[] parameters, Execution execution)
    {
        const int groupsPerJob = 64;
        SparsityPattern pattern = Pattern.Pattern;
        var workers = new PerWorker<GroupLikelihood>(
            execution, () => new GroupLikelihood(new CovarianceSlopes(covariance, model, model.Nugget / (Unit * Unit), parameters), _columns, parameters.Length));
        var parts = new LikelihoodSums?[(pattern.Groups.Count + groupsPerJob - 1) / groupsPerJob];
        execution.ForRanges(pattern.Groups.Count, groupsPerJob, (start, end, worker) =>
        {
            var part = new LikelihoodSums(_columns.Length, parameters.Length);
            for (int group = start; group < end; group++)
            {
                if (!workers[worker].Add(pattern, group, part))
                {
                    return;
                }
            }

            parts[start / groupsPerJob] = part;
        });

        var total = new LikelihoodSums(_columns.Length, parameters.Length);
        foreach (LikelihoodSums? part in parts)
        {
            if (part is null)
            {
                return null;
            }

            total.Add(part);
        }

        return total;
    }
}
