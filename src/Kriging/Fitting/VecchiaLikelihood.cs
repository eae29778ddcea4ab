using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The likelihood at one model.</summary>
/// <param name="Model">The model.</param>
/// <param name="LogLikelihood">With the trend at its best, on the scale of the original values.</param>
/// <param name="Objective">What the fit maximises: the restricted likelihood, to which a candidate adds its priors.</param>
/// <param name="Gradient">Of the objective.</param>
/// <param name="Information">The expected information.</param>
/// <param name="Trend">In units of the model's sd.</param>
internal sealed record Evaluation(
    SpatialModel Model,
    double LogLikelihood,
    double Objective,
    double[] Gradient,
    double[,] Information,
    TrendEstimate Trend);

/// <summary>
/// The Vecchia likelihood of some observations on a fixed order and pattern, for models that differ from a first one only in
/// their covariance.
/// </summary>
internal sealed class VecchiaLikelihood
{
    /// <summary>
    /// The information only shapes the steps and gives standard errors, for which 2% will do. The coarsest groups hold what tells
    /// long ranges, and all count. Beyond them groups are alike, and one stands for several.
    /// </summary>
    private const int CoarseGroups = 1024, GroupsOfOne = 7;

    private readonly StandardizedData _data;
    private readonly KernelSum _ranked;

    // By rank, and in the first model's standardized units.
    private readonly double[][] _columns;
    private readonly double[] _errors, _extras;

    /// <summary>Null if the rows have none.</summary>
    private readonly int[]? _labels;

    /// <summary>The part of the log-likelihood that no parameter changes.</summary>
    private readonly double _constant;

    /// <param name="model">The first model.</param>
    /// <param name="observations">The rows.</param>
    /// <param name="earlier">
    /// A likelihood of the same rows whose pattern and weights to keep, so that the two compare; null to find them under the first model.
    /// </param>
    /// <param name="neighbors">About the rows of a column in a new pattern.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="weights">The rows' weights, if they are known.</param>
    public VecchiaLikelihood(
        SpatialModel model,
        Observations observations,
        VecchiaLikelihood? earlier,
        int neighbors,
        Execution execution,
        RowWeights? weights = null)
    {
        _data = new StandardizedData(model, observations);
        Weights = weights ?? earlier?.Weights ?? RowWeights.Find(_data, observations, execution);
        StandardizedData working = Weights?.Apply(_data) ?? _data;
        KernelSum noisy = _data.Covariance with { Noise = working.Noise };
        Pattern = earlier?.Pattern ?? RowPattern.Build(noisy, _data.Metric, neighbors, RowPattern.FewRows, execution);
        int[] order = Pattern.Order;
        _ranked = _data.Covariance.Subset(order);
        _labels = _data.Space.Labels.Length == 0 ? null : Array.ConvertAll(RowLabels.Of(_data.Sites).Take(order), label => (int)label);
        _columns = [.. _data.Basis.Columns(_data.Sites).Append(working.Values).Select(column => column.Take(order))];
        _errors = Array.ConvertAll(
            model.Transform.ErrorVariances(observations).Take(order),
            error => error * model.ErrorFactor / model.Variance);
        _extras = Array.ConvertAll(order, row => (Weights?.Extras[row] ?? 0) / model.Variance);

        // A count or a censored row has a probability, not a density, so no transform stretches it.
        RowModel? kind = RowModel.Of(model, observations);
        IEnumerable<double> readings = observations.Values.ToArray().Where((_, row) => kind is null || kind.FirstNoise(row, 1) == 0);
        _constant = model.Transform.LogJacobian(readings) + (Weights?.LogCorrection ?? 0);
    }

    public RowWeights? Weights { get; }

    public RowPattern Pattern { get; }

    public TrendBasis Basis => _data.Basis;

    /// <summary>What one standardized unit of the trend is in the (transformed) values' units.</summary>
    public double Unit => _data.Unit;

    /// <summary>Null where the model's covariance is not positive definite in floating point.</summary>
    public Evaluation? Evaluate(SpatialModel model, Parameter[] parameters, Execution execution)
    {
        // Under heavy tails all rows but the suspects count alike.
        // Weights that follow each row's residual would hold the fit where it started.
        double unit = Unit * Unit, core = model.Likelihood == Likelihood.Student ? StudentNoise.CoreVariance : 1;
        double nugget = core * model.Nugget / unit, errorFactor = core * model.ErrorFactor / _data.Model.ErrorFactor;
        double[] errors = Array.ConvertAll(_errors, error => errorFactor * error);
        double[] nuggets = Array.ConvertAll(RowLabels.Nuggets(model), own => core * own / unit);
        KernelSum covariance = _ranked with
        {
            Terms = _data.Space.RowTerms(model, unit),
            Noise = [.. errors.Select((error, rank) => nuggets[_labels?[rank] ?? 0] + error + _extras[rank])],
            BatchVariance = model.OverpassVariance / unit,
        };
        Func<LabelSlopes>? labels = _labels is null
            ? null
            : LabelSlopes.Prepare(_labels, covariance.Terms, model, parameters, (unit, unit / core));
        CovarianceSlopes CreateSlopes() => new(covariance, model, (nugget, errors), parameters, labels?.Invoke());
        if (Sum(CreateSlopes, parameters.Length, execution) is not { } sums)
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
                    double uncertainty = Math.Max(a, b) < Basis.Count ? trend.Covariance(a, b) : 0;
                    gradient[p] -= sums.HalfGramSlopes[p, a, b] * ((residual[a] * residual[b]) + uncertainty);
                }
            }

            for (int q = 0; q < p; q++)
            {
                sums.Information[q, p] = sums.Information[p, q];
            }
        }

        double value = _constant - ((sums.LogDeterminant + trend.Misfit + (_errors.Length * Math.Log(2 * Math.PI * unit))) / 2);
        double objective = value - ((trend.LogDeterminant - (Basis.Count * Math.Log(unit))) / 2);
        return double.IsFinite(objective + gradient.Sum())
            ? new Evaluation(model, value, objective, gradient, sums.Information, trend)
            : null;
    }

    private LikelihoodSums? Sum(Func<CovarianceSlopes> createSlopes, int parameters, Execution execution)
    {
        const int groupsPerJob = 64;
        SparsityPattern pattern = Pattern.Pattern;
        var workers = new PerWorker<GroupLikelihood>(execution, () => new GroupLikelihood(createSlopes(), _columns, parameters));

        // A sample could miss a rare label, and saves nothing where the columns outnumber the parameters.
        int sampled = _labels is null && _columns.Length < parameters ? GroupsOfOne : 1;
        var parts = new LikelihoodSums?[(pattern.Groups.Count + groupsPerJob - 1) / groupsPerJob];
        execution.ForRanges(pattern.Groups.Count, groupsPerJob, (start, end, worker) =>
        {
            var part = new LikelihoodSums(_columns.Length, parameters);
            for (int group = start; group < end; group++)
            {
                int run = group < CoarseGroups ? 1 : sampled;
                if (!workers[worker].Add(pattern, group, group % run == 0 ? run : 0, part))
                {
                    return;
                }
            }

            parts[start / groupsPerJob] = part;
        });

        var total = new LikelihoodSums(_columns.Length, parameters);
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
