using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Each row predicted from all the others, from one factor (Dubrule 1983). With P the precision of the rows after the trend is
/// projected out, a row's residual is (P y)_i / P_ii and its variance is 1 / P_ii.
/// </summary>
/// <param name="data">The rows.</param>
/// <param name="pattern">A pattern for those rows.</param>
internal sealed class LeaveOneOutResiduals(StandardizedData data, RowPattern pattern)
{
    // By rank. No noise changes these, so the rounds that weigh the rows share them.
    private readonly KernelSum _covariance = data.Covariance.Subset(pattern.Order);
    private readonly double[][] _columns = [.. data.Basis.Columns(data.Sites).Append(data.Values).Select(one => one.Take(pattern.Order))];
    private readonly FactorSweeps _sweeps = new(pattern.Pattern);

    /// <summary>Residuals and their variances, by row, in standardized units. It serves one caller at a time.</summary>
    /// <param name="noise">The rows' noise variances.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="solution">
    /// A solution for the same rows, which then gives P y. A row's mean leans on far more rows than a pattern holds, where its variance
    /// does not.
    /// </param>
    public Moments Compute(double[] noise, Execution execution, Solution? solution = null)
    {
        RankedFactor factor = Factor(noise, execution);
        int count = pattern.Order.Length;
        double[][] columns = Array.ConvertAll(_columns, _ => new double[count]);
        double[][] whitened = Array.ConvertAll(_columns, _ => new double[count]);
        for (int k = 0; k < columns.Length; k++)
        {
            _sweeps.MultiplyBoth(factor, _columns[k], columns[k], execution, whitened[k]);
        }

        TrendEstimate trend = solution?.Trend ?? new TrendEstimate(TrendEstimate.Gram(whitened));
        for (int k = 0; solution is not null && k < columns.Length; k++)
        {
            TakeWeights(solution, k, pattern.Order, columns[k], execution);
        }

        double[][] trendColumns = columns[..^1];
        double[] precisions = factor.RowNormsSquared(), residuals = new double[count], variances = new double[count];
        execution.ForRanges(count, Arrays.JobSize / 8, (start, end, _) =>
        {
            for (int rank = start; rank < end; rank++)
            {
                double precision = precisions[rank];
                foreach (double[] direction in trend.ErrorDirections)
                {
                    double along = Solution.Along(direction, trendColumns, rank);
                    precision -= along * along;
                }

                int row = pattern.Order[rank];
                variances[row] = 1 / Math.Max(precision, 1e-12 * precisions[rank]);
                residuals[row] = (columns[^1][rank] - Solution.Along(trend.Coefficients, trendColumns, rank)) * variances[row];
            }
        });
        return new Moments(residuals, variances);
    }

    /// <summary>
    /// By row, the residual from the trend and the coarser rows, in its own sds. Unlike the residuals from all other rows, these are
    /// independent under the model.
    /// </summary>
    public double[] Innovations(Execution execution)
    {
        RankedFactor factor = Factor(data.Noise, execution);
        double[][] whitened = Array.ConvertAll(_columns, column => new double[column.Length]);
        for (int k = 0; k < whitened.Length; k++)
        {
            _sweeps.MultiplyTransposed(factor, _columns[k], whitened[k], execution);
        }

        double[] coefficients = new TrendEstimate(TrendEstimate.Gram(whitened)).Coefficients;
        return ConditionedField.Combine(whitened, [.. coefficients.Select(coefficient => -coefficient), 1]).Take(pattern.Ranks());
    }

    private RankedFactor Factor(double[] noise, Execution execution) =>
        RankedFactor.Compute(pattern.Pattern, (_covariance with { Noise = noise.Take(pattern.Order) }).CreateBlock, execution);

    /// <summary>
    /// Overwrites (K + R)⁻¹ times a column, by rank. A row among several at its site has its misfit to the site's smoothed value, over its
    /// noise. If it has no noise, it keeps what it has.
    /// </summary>
    private static void TakeWeights(Solution solution, int column, int[] order, double[] weights, Execution execution)
    {
        (FieldProblem rows, FieldProblem sites, int[] siteOf) = (solution.Data.Rows, solution.Data.Problem, solution.Data.Sites.Labels);
        double[] ofSites = solution.Field.Weights([.. rows.Columns.Select((_, k) => k == column ? 1.0 : 0)], execution);
        int[] counts = new int[ofSites.Length];
        Array.ForEach(siteOf, site => counts[site]++);
        foreach ((int rank, int row) in order.Index())
        {
            int site = siteOf[row];
            if (counts[site] == 1)
            {
                weights[rank] = ofSites[site];
            }
            else if (rows.Noise[row] > MergedData.Exact)
            {
                weights[rank] =
                    (rows.Columns[column][row] - sites.Columns[column][site] + (sites.Noise[site] * ofSites[site])) / rows.Noise[row];
            }
        }
    }
}
