namespace Geostat.Factorization;

/// <summary>
/// A sparse factor L with L Lᵀ ≈ K⁻¹. Its rows and columns are numbered as those of K, so it is lower triangular only when both are
/// taken in <see cref="Order"/>. Its entries have the least Kullback–Leibler divergence on its pattern. It is immutable and safe to share
/// between threads.
/// </summary>
public sealed class SparseFactor
{
    private readonly RankedFactor _factor;
    private readonly int[] _order;
    private readonly int[] _ranks;

    /// <summary>The pattern without the pivots, whose number is its first rank.</summary>
    private readonly SparsityPattern _sparse;

    /// <summary>Computes the entries on a pattern. A failure names a rank.</summary>
    internal SparseFactor(PositiveDefiniteMatrix matrix, int[] order, SparsityPattern sparse, NystromPart? lowRank, Execution execution)
    {
        _factor = RankedFactor.Compute(sparse, Blocks(matrix, order, lowRank), execution);
        RequireResolved(_factor, matrix, order);
        _factor = lowRank?.Join(_factor, order, execution) ?? _factor;
        (_order, _sparse, _ranks) = (order, sparse, new int[order.Length]);
        for (int rank = 0; rank < order.Length; rank++)
        {
            _ranks[order[rank]] = rank;
            LogDeterminant -= 2 * Math.Log(_factor.Diagonal(rank));
        }
    }

    /// <summary>The number of rows and of columns.</summary>
    public int Size => _order.Length;

    /// <summary>The number of stored entries, with the diagonal and the pivots' rows.</summary>
    public long NonzeroCount => _factor.Pattern.NonzeroCount;

    /// <summary>The number of groups of columns that share their rows. The pivots are one group.</summary>
    public int GroupCount => _factor.Pattern.Groups.Count;

    /// <summary>
    /// The rows from the finest to the coarsest, which is row 0 unless there are pivots. A column has entries only in its own row and in
    /// later ones.
    /// </summary>
    public IReadOnlyList<int> Order => field ??= Array.AsReadOnly(Enumerable.Reverse(_order).ToArray());

    /// <summary>The rows of the low-rank part, as they were chosen. They end the <see cref="Order"/>.</summary>
    public IReadOnlyList<int> Pivots => field ??= Array.AsReadOnly(_order[.._sparse.First]);

    /// <summary>
    /// Σ −2 log L_ii, the log-determinant of (L Lᵀ)⁻¹. It exceeds log det K by twice the Kullback–Leibler divergence, so lower is better.
    /// </summary>
    public double LogDeterminant { get; }

    /// <summary>Orders the rows, chooses a pattern and computes its entries.</summary>
    /// <exception cref="NotPositiveDefiniteException">A block that the factor reads is not positive definite, to rounding.</exception>
    public static SparseFactor Compute(PositiveDefiniteMatrix matrix, FactorOptions? options = null, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        (options, execution) = (options ?? new FactorOptions(), execution ?? Execution.Default);
        matrix.RequireDistinctRows();

        // The last row is exact given all the others, pivot or not.
        int rank = Math.Min(options.Rank, matrix.Size - 1);
        NystromPart? lowRank = rank == 0 ? null : new NystromPart(matrix, rank, PivotRules.Create(matrix, options, execution), execution);
        ColumnOrder order = ColumnOrder.Maximin(matrix, lowRank?.Pivots ?? [], offersLeading: false, options.MaximinP, execution);
        return ColumnOrder.NamingRows(order.Order, () =>
        {
            SparsityPattern pattern = PatternBuilder.Build(matrix, order, Blocks(matrix, order.Order, lowRank), options, execution);
            return new SparseFactor(matrix, order.Order, pattern, lowRank, execution);
        });
    }

    /// <summary>
    /// Finds a factor that is known to be sparse and lower triangular as the rows are numbered, from K = (L Lᵀ)⁻¹ (Huan et al. 2023,
    /// section 6.5). Each column selects among all later rows.
    /// </summary>
    /// <param name="matrix">K.</param>
    /// <param name="nonzeros">The most entries of a column below its diagonal.</param>
    /// <param name="sparePicks">
    /// Further picks, after which the smallest entries are dropped. Once the true rows are among the picks the false ones get zeros, so this
    /// undoes the mistakes of early picks. The default is as many as <paramref name="nonzeros"/>; zero is the paper's method.
    /// </param>
    /// <param name="execution">Where to run.</param>
    /// <exception cref="NotPositiveDefiniteException">A block that the factor reads is not positive definite, to rounding.</exception>
    public static SparseFactor Recover(PositiveDefiniteMatrix matrix, int nonzeros, int? sparePicks = null, Execution? execution = null)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        ArgumentOutOfRangeException.ThrowIfNegative(nonzeros);
        ArgumentOutOfRangeException.ThrowIfNegative(sparePicks ?? 0, nameof(sparePicks));
        return FactorRecovery.Recover(matrix, nonzeros, sparePicks ?? nonzeros, execution ?? Execution.Default);
    }

    /// <summary>
    /// The factor of another matrix of the same size, with this order, these pivots and this pattern. Nothing is searched or selected
    /// again.
    /// </summary>
    /// <exception cref="NotPositiveDefiniteException">A block that the factor reads is not positive definite, to rounding.</exception>
    public SparseFactor Refactor(PositiveDefiniteMatrix matrix, Execution? execution = null)
    {
        RequireSameSize(matrix);
        matrix.RequireDistinctRows();
        execution ??= Execution.Default;
        NystromPart? lowRank = _sparse.First == 0 ? null : new NystromPart(matrix, _sparse.First, PivotRules.Given(_order), execution);
        return ColumnOrder.NamingRows(_order, () => new SparseFactor(matrix, _order, _sparse, lowRank, execution));
    }

    /// <summary>A copy of the entries of one column, by ascending row.</summary>
    public (int[] Rows, double[] Values) Column(int column)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Size, nameof(column));
        int[] rows = _order.Take(_factor.Pattern.ColumnRows(_ranks[column]).ToArray());
        double[] values = _factor.Column(_ranks[column]).ToArray();
        Array.Sort(rows, values);
        return (rows, values);
    }

    /// <summary>L x.</summary>
    public double[] Multiply(ReadOnlySpan<double> x) =>
        Apply(x, (sweeps, ranked) => sweeps.Multiply(_factor, ranked, ranked, Execution.Default));

    /// <summary>Lᵀ x. It turns a draw from N(0, K) into white noise.</summary>
    public double[] MultiplyTransposed(ReadOnlySpan<double> x) =>
        Apply(x, (sweeps, ranked) => sweeps.MultiplyTransposed(_factor, [.. ranked], ranked, Execution.Default));

    /// <summary>L⁻¹ x.</summary>
    public double[] Solve(ReadOnlySpan<double> x) => Apply(x, (sweeps, ranked) => sweeps.Solve(_factor, ranked, ranked, Execution.Default));

    /// <summary>L⁻ᵀ x. It turns white noise into a draw.</summary>
    public double[] SolveTransposed(ReadOnlySpan<double> x) =>
        Apply(x, (sweeps, ranked) => sweeps.SolveTransposed(_factor, ranked, Execution.Default));

    /// <summary>L Lᵀ x, which approximates K⁻¹ x.</summary>
    public double[] ApplyPrecision(ReadOnlySpan<double> x) => Multiply(MultiplyTransposed(x));

    /// <summary>(L Lᵀ)⁻¹ x, which approximates K x.</summary>
    public double[] ApplyCovariance(ReadOnlySpan<double> x) => SolveTransposed(Solve(x));

    /// <summary>The log density of N(0, (L Lᵀ)⁻¹) at some values: the Vecchia likelihood.</summary>
    public double LogLikelihood(ReadOnlySpan<double> values)
    {
        Vectors.Require(values, Size);
        double[] white = MultiplyTransposed(values);
        return -0.5 * (Simd.Dot(white, white) + LogDeterminant + (Size * Math.Log(2 * Math.PI)));
    }

    /// <summary>A draw from N(0, (L Lᵀ)⁻¹). Different seeds give independent draws.</summary>
    public double[] Sample(int seed)
    {
        // A stream of its own, so that a draw is independent of random pivots from the same seed.
        var random = new CounterRandom(seed, stream: 1);
        return SolveTransposed([.. Enumerable.Range(0, Size).Select(row => random.Normal(row))]);
    }

    /// <summary>
    /// The Kullback–Leibler divergence of N(0, (L Lᵀ)⁻¹) from N(0, K): the mean under the second of the log of its density over the
    /// first's.
    /// </summary>
    /// <param name="matrix">K. It need not be the matrix that was factored.</param>
    /// <param name="logDeterminant">
    /// log det K, if it is known. Otherwise <see cref="PositiveDefiniteMatrix.LogDeterminant"/> takes cubic time to find it.
    /// </param>
    /// <param name="execution">Where to run.</param>
    public double KlDivergence(PositiveDefiniteMatrix matrix, double? logDeterminant = null, Execution? execution = null)
    {
        RequireSameSize(matrix);
        execution ??= Execution.Default;
        double trace = WhitenedVariances.Compute(_factor, matrix.Reordered(_order), execution).Sum(variance => variance - 1);
        return 0.5 * (trace + LogDeterminant - (logDeterminant ?? matrix.LogDeterminant(execution)));
    }

    /// <summary>Refuses a column whose conditional variance is positive only by the luck of rounding. The failure names a rank.</summary>
    internal static void RequireResolved(RankedFactor factor, PositiveDefiniteMatrix matrix, int[] order)
    {
        for (int rank = factor.Pattern.First; rank < order.Length; rank++)
        {
            if (!(1 / factor.Diagonal(rank) > Math.Sqrt(PositiveDefiniteMatrix.Resolution * matrix.Diagonal(order[rank]))))
            {
                throw new NotPositiveDefiniteException(rank);
            }
        }
    }

    /// <summary>The diagonal of L Lᵀ.</summary>
    internal double[] PrecisionDiagonal() => _factor.RowNormsSquared().Take(_ranks);

    /// <summary><see cref="ApplyPrecision"/> for one caller, from its first argument to its second, with no allocation.</summary>
    internal Action<double[], double[]> CreatePreconditioner()
    {
        var sweeps = new FactorSweeps(_factor.Pattern);
        double[] ranked = new double[Size];
        return (x, result) =>
        {
            for (int rank = 0; rank < ranked.Length; rank++)
            {
                result[rank] = x[_order[rank]];
            }

            sweeps.MultiplyTransposed(_factor, result, ranked, Execution.Default);
            sweeps.Multiply(_factor, ranked, ranked, Execution.Default);
            for (int rank = 0; rank < ranked.Length; rank++)
            {
                result[_order[rank]] = ranked[rank];
            }
        };
    }

    private static Func<MatrixBlock> Blocks(PositiveDefiniteMatrix matrix, int[] order, NystromPart? lowRank) =>
        lowRank?.Residual(matrix.Reordered(order), order) ?? matrix.Reordered(order);

    /// <summary>The pattern is one chunk, so a sweep runs on the calling thread.</summary>
    private double[] Apply(ReadOnlySpan<double> x, Action<FactorSweeps, double[]> sweep)
    {
        Vectors.Require(x, Size);
        double[] ranked = x.Take(_order);
        sweep(new FactorSweeps(_factor.Pattern), ranked);
        return ranked.Take(_ranks);
    }

    private void RequireSameSize(PositiveDefiniteMatrix matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        ArgumentOutOfRangeException.ThrowIfNotEqual(matrix.Size, Size);
    }
}
