using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Each row predicted from all the others, from one factor (Dubrule 1983). With P the precision of the rows after the trend is
/// projected out, a row's residual is (P y)_i / P_ii and its variance is 1 / P_ii.
/// </summary>
internal static class LeaveOneOutResiduals
{
    /// <summary>Residuals and their variances, by row, in standardized units.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="noise">Their noise variances.</param>
    /// <param name="pattern">A pattern for those rows.</param>
    /// <param name="execution">Where to run.</param>
    public static (double[] Residuals, double[] Variances) Compute(StandardizedData data, double[] noise, RowPattern pattern, Execution execution)
    {
        RankedFactor factor = RankedFactor.Compute(pattern.Pattern, (data.Covariance with { Noise = noise }).Subset(pattern.Order).CreateBlock, execution);
        var sweeps = new FactorSweeps(factor.Pattern);
        int count = pattern.Order.Length;
        double[][] columns = [.. data.Basis.Columns(data.Sites).Append(data.Values).Select(column =>
        {
            double[] whitened = new double[count];
            sweeps.MultiplyTransposed(factor, column.Take(pattern.Order), whitened, execution);
            return whitened;
        })];
        var trend = new TrendEstimate(TrendEstimate.Gram(columns));
        Array.ForEach(columns, column => sweeps.Multiply(factor, column, column, execution));

        double[][] trendColumns = columns[..^1];
        double[] precisions = factor.RowNormsSquared(), residuals = new double[count], variances = new double[count];
        for (int rank = 0; rank < count; rank++)
        {
            double precision = precisions[rank];
            for (int k = 0; k < trendColumns.Length; k++)
            {
                precision -= Math.Pow(Solution.Along(trend.ErrorDirections[k], trendColumns, rank), 2);
            }

            int row = pattern.Order[rank];
            variances[row] = 1 / Math.Max(precision, 1e-12 * precisions[rank]);
            residuals[row] = (columns[^1][rank] - Solution.Along(trend.Coefficients, trendColumns, rank)) * variances[row];
        }

        return (residuals, variances);
    }
}
