namespace Geostat.Factorization;

/// <summary>The rules of <see cref="PivotRule"/>, each as the choice of one step of a <see cref="NystromPart"/>.</summary>
internal static class PivotRules
{
    /// <summary>The greedy rules estimate the diagonal of K⁻¹ from this many nearest points. The pivots hardly depend on it.</summary>
    private const int EstimateNeighbors = 15;

    public static Func<int, double[], int> Create(PositiveDefiniteMatrix matrix, FactorOptions options, Execution execution)
    {
        var random = new CounterRandom(options.Seed);
        return options.Pivots switch
        {
            PivotRule.FarthestPoint => Given(ColumnOrder.Maximin(matrix, [], offersLeading: false, options.MaximinP, execution).Order),
            PivotRule.Uniform =>
                (step, variances) => Draw(variances, variance => double.IsNegativeInfinity(variance) ? 0 : 1, random.Uniform(step)),
            PivotRule.RandomlyPivoted => (step, variances) => Draw(variances, variance => Math.Max(variance, 0), random.Uniform(step)),
            PivotRule.Greedy => Greatest(null),
            PivotRule.GreedyKlRow => Greatest(
                SparseFactor.Compute(matrix, new() { Pattern = PatternKind.Nearest, Neighbors = EstimateNeighbors }, execution)
                    .PrecisionDiagonal()),
            _ => Greatest(LocalPrecisions(matrix, execution)),
        };
    }

    public static Func<int, double[], int> Given(int[] pivots) => (step, _) => pivots[step];

    private static Func<int, double[], int> Greatest(double[]? weights) => (_, variances) => Greatest(variances, weights);

    private static int Greatest(double[] variances, double[]? weights)
    {
        (int best, double greatest) = (0, double.NegativeInfinity);
        for (int row = 0; row < variances.Length; row++)
        {
            double score = variances[row] * (weights?[row] ?? 1);
            (best, greatest) = score > greatest ? (row, score) : (best, greatest);
        }

        return best;
    }

    private static int Draw(double[] variances, Func<double, double> weight, double uniform)
    {
        double left = uniform * variances.Sum(weight);
        for (int row = 0; row < variances.Length; row++)
        {
            if ((left -= weight(variances[row])) < 0)
            {
                return row;
            }
        }

        // No weight is left, or rounding took the last of it.
        return Greatest(variances, null);
    }

    /// <summary>For each row, the reciprocal of its variance given its nearest rows, coarser or not (algorithm 4.4 of the thesis).</summary>
    private static double[] LocalPrecisions(PositiveDefiniteMatrix matrix, Execution execution)
    {
        ColumnOrder order = ColumnOrder.Maximin(matrix, [], offersLeading: false, p: 1, execution);
        var workers = new PerWorker<LocalVariance>(execution, () => new LocalVariance(order, matrix.CreateBlock()));
        double[] precisions = new double[matrix.Size];
        execution.ForRanges(matrix.Size, 256, (start, end, worker) =>
        {
            for (int rank = start; rank < end; rank++)
            {
                precisions[order.Order[rank]] = 1 / workers[worker].Of(rank);
            }
        });
        return precisions;
    }

    private sealed class LocalVariance(ColumnOrder order, MatrixBlock block)
    {
        private readonly INeighborFinder _finder = order.CreateFinder();
        private readonly TiledCholesky _cholesky = new();
        private readonly int[] _rows = new int[EstimateNeighbors + 2];

        public double Of(int rank)
        {
            int count = 0;
            foreach (int other in _finder.Find(rank, order.Count, EstimateNeighbors + 1, double.PositiveInfinity))
            {
                if (other != rank)
                {
                    _rows[count++] = order.Order[other];
                }
            }

            _rows[count] = order.Order[rank];
            block.Gather(_rows.AsSpan(0, count + 1));
            _cholesky.Load(block, count + 1);
            int failed = _cholesky.Factor();
            return failed < 0 ? _cholesky[count, count] * _cholesky[count, count] : throw new NotPositiveDefiniteException(_rows[failed]);
        }
    }
}
