namespace Geostat.Factorization;

/// <summary>
/// Gaussian process regression at many targets, by the sparse factor in which the targets come first (Huan et al. 2023, section 6.2).
/// Only the targets' columns enter their posterior, so only those are computed. It is immutable and safe to share between threads.
/// </summary>
public sealed class SparseRegression
{
    private readonly RankedFactor _factor;

    /// <summary>The rank of each target.</summary>
    private readonly int[] _ranks;

    private SparseRegression(RankedFactor factor, int[] order)
    {
        (_factor, _ranks) = (factor, new int[factor.Pattern.Count]);
        for (int rank = Observed; rank < order.Length; rank++)
        {
            _ranks[order[rank] - Observed] = rank;
        }
    }

    /// <summary>The number of stored entries of the targets' columns.</summary>
    public long NonzeroCount => _factor.Pattern.NonzeroCount;

    private int Observed => _factor.Pattern.First;

    /// <summary>Orders the targets after the observations, and computes their columns.</summary>
    /// <param name="matrix">The covariance of the observations followed by the targets.</param>
    /// <param name="observed">The number of observations.</param>
    /// <param name="options">The pattern, with no low-rank part.</param>
    /// <param name="execution">Where to run.</param>
    /// <exception cref="NotPositiveDefiniteException">A block that the factor reads is not positive definite, to rounding.</exception>
    public static SparseRegression Compute(
        PositiveDefiniteMatrix matrix, int observed, FactorOptions? options = null, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(observed);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(observed, matrix.Size);
        (options, execution) = (options ?? new FactorOptions(), execution ?? Execution.Default);
        ArgumentOutOfRangeException.ThrowIfNotEqual(options.Rank, 0);
        matrix.RequireDistinctRows();
        ColumnOrder order = ColumnOrder.Maximin(matrix, Arrays.Indices(observed), offersLeading: true, options.MaximinP, execution);
        Func<MatrixBlock> createBlock = matrix.Reordered(order.Order);
        return ColumnOrder.NamingRows(order.Order, () =>
        {
            RankedFactor factor =
                RankedFactor.Compute(PatternBuilder.Build(matrix, order, createBlock, options, execution), createBlock, execution);
            SparseFactor.RequireResolved(factor, matrix, order.Order);
            return new SparseRegression(factor, order.Order);
        });
    }

    /// <summary>The posterior mean of each target given the observed values, under a zero prior mean.</summary>
    public double[] Mean(ReadOnlySpan<double> values)
    {
        Vectors.Require(values, Observed);
        double[] field = new double[Observed + _ranks.Length];
        values.CopyTo(field);
        new FactorSweeps(_factor.Pattern).SolveTransposed(_factor, field, Execution.Default);
        return field.Take(_ranks);
    }

    /// <summary>The posterior variance of each target. It holds the matrix's nugget, if there is one.</summary>
    public double[] Variances(Execution? execution = null)
    {
        execution ??= Execution.Default;
        var stacked = new StackedFactor(null, _factor, execution);
        var walks = new PerWorker<VarianceWalk<double>>(execution, () => new VarianceWalk<double>(stacked));

        // No term counts as negligible, so the walk is exact.
        double[] variances = new double[_ranks.Length], negligible = Arrays.Filled(VarianceWalk<double>.Width, -1);
        execution.ForRanges(_ranks.Length, VarianceWalk<double>.Width, stage: "variances", job: (start, end, worker) =>
        {
            for (int target = start; target < end; target++)
            {
                walks[worker].Add(target - start, _ranks[target], 1);
            }

            walks[worker].Run(negligible.AsSpan(0, end - start), variances.AsSpan(start..end));
        });
        return variances;
    }
}
