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

    private readonly RankedRows _rows;

    /// <summary>The trend's columns and the values, by rank and in the first model's standardized units.</summary>
    private readonly double[][] _columns;

    /// <summary>The part of the log-likelihood that no parameter changes.</summary>
    private readonly double _constant;

    /// <param name="data">The rows under the first model.</param>
    /// <param name="weights">Their weights.</param>
    /// <param name="pattern">A pattern of the same rows. Likelihoods that share it and the weights compare exactly.</param>
    public VecchiaLikelihood(StandardizedData data, RowWeights? weights, RowPattern pattern)
    {
        (Data, Weights, Pattern) = (data, weights, pattern);
        (int[] order, int[]? groups, double[] nuggets) = (pattern.Order, data.Sites.Groups, data.Nuggets(data.Model));
        _columns = [.. data.Basis.Columns(data.Sites).Append(Working.Values).Select(column => column.Take(order))];
        _rows = new RankedRows(
            data.Covariance.Subset(order),
            groups?.Take(order),
            Array.ConvertAll(order, row => Math.Max(0, data.Noise[row] - nuggets[groups?[row] ?? 0])),
            Array.ConvertAll(order, row => weights?.Added(data, row) ?? 0),
            data.Variables.Length == 1 ? null : Array.ConvertAll(order, row => data.VariableOf(row) == 0));

        // A count or a censored row has a probability, not a density, so no transform stretches it.
        int first = 0;
        foreach ((ValueTransform transform, Observations rows) in data.Model.Transforms.Zip(data.Variables))
        {
            _constant += transform.LogJacobian(rows.Values.ToArray().Where((_, row) => !(weights?.Extras[first + row] > 0)));
            first += rows.Count;
        }

        _constant += (weights?.LogCorrection ?? 0) - order.Sum(row => Math.Log(data.UnitOf(row)));
    }

    /// <summary>The rows under the first model, without their weights.</summary>
    public StandardizedData Data { get; }

    public RowWeights? Weights { get; }

    public RowPattern Pattern { get; }

    public TrendBasis Basis => Data.Basis;

    private StandardizedData Working => Weights?.Apply(Data) ?? Data;

    /// <summary>The likelihood on a new pattern.</summary>
    /// <param name="data">The rows under the first model.</param>
    /// <param name="weights">Their weights.</param>
    /// <param name="neighbors">About the rows of a column.</param>
    /// <param name="execution">Where to run.</param>
    public static VecchiaLikelihood Create(StandardizedData data, RowWeights? weights, int neighbors, Execution execution)
    {
        KernelSum noisy = data.Covariance with { Noise = (weights?.Apply(data) ?? data).Noise };

        // A full pattern is one matrix of all the rows' nodes.
        int exactUpTo = noisy.Areas is null ? RowPattern.FewRows : RowPattern.FewRows / RowAreas.LeastSide;
        return new(data, weights, RowPattern.Build(noisy, data.Metric, neighbors, exactUpTo, execution));
    }

    /// <summary>Null where the model's covariance is not positive definite in floating point.</summary>
    public Evaluation? Evaluate(SpatialModel model, Parameter[] parameters, Execution execution)
    {
        var slopes = new ModelSlopes(model, Data, parameters);
        if (Sum(() => new CovarianceSlopes(_rows, slopes), parameters.Length, execution) is not { } sums)
        {
            return null;
        }

        // With r = y − Xβ, the restricted log-likelihood is −(log|K| + rᵀK⁻¹r + log|XᵀK⁻¹X|)/2. The last two are both functions of the
        // Gram matrix G of X and y, and change with it by the trace of G′ times (r rᵀ + the coefficients' covariance).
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

        double value = _constant - ((sums.LogDeterminant + trend.Misfit + (_rows.Errors.Length * Math.Log(2 * Math.PI))) / 2);
        double objective = value - ((trend.LogDeterminant - (2 * Basis.Count * Math.Log(Data.Unit))) / 2);
        return double.IsFinite(objective + gradient.Sum())
            ? new Evaluation(model, value, objective, gradient, sums.Information, trend)
            : null;
    }

    private LikelihoodSums? Sum(Func<CovarianceSlopes> createSlopes, int parameters, Execution execution)
    {
        const int groupsPerJob = 64;
        SparsityPattern pattern = Pattern.Pattern;
        var workers = new PerWorker<GroupLikelihood>(execution, () => new GroupLikelihood(createSlopes(), _columns, parameters));

        // A sample could miss a rare group, and saves nothing where the columns outnumber the parameters.
        int sampled = _rows.Groups is null && _columns.Length < parameters ? GroupsOfOne : 1;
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
