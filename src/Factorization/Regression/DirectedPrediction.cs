namespace Geostat.Factorization;

/// <summary>The Gaussian distribution of some targets given the values at selected rows.</summary>
public sealed unsafe class DirectedPrediction
{
    /// <summary>A variance that is negative by more than this share of the diagonal entry is no rounding error.</summary>
    private const double Rounding = 1e-6;

    private DirectedPrediction(double[] mean, double[,] covariance) => (Mean, Covariance) = (mean, covariance);

    /// <summary>The mean of each target, in the order in which they were given.</summary>
    public double[] Mean { get; }

    /// <summary>The covariance of the targets. It holds the matrix's nugget, if there is one.</summary>
    public double[,] Covariance { get; }

    /// <summary>
    /// With C the Cholesky factor of the picks and W = C⁻¹ K(picks, targets), the mean is Wᵀ C⁻¹ y and the covariance falls by Wᵀ W.
    /// </summary>
    internal static DirectedPrediction Compute(PositiveDefiniteMatrix matrix, int[] picks, double[] values, int[] targets)
    {
        Func<double[], double[]> whiten = Whitener(matrix, picks, Execution.Default.Serial);
        double[][] columns = Columns(matrix, picks, targets), whitened = Array.ConvertAll(columns, column => whiten(column));
        var covariance = new double[targets.Length, targets.Length];
        for (int a = 0; a < targets.Length; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                covariance[a, b] = covariance[b, a] = columns[a][picks.Length + b] - Simd.Dot(whitened[a], whitened[b]);
            }

            covariance[a, a] = Math.Max(0, covariance[a, a]);
        }

        double[] white = whiten(values);
        return new DirectedPrediction(Array.ConvertAll(whitened, weights => Simd.Dot(weights, white)), covariance);
    }

    /// <summary>Refuses picks and targets whose joint matrix has a negative direction. A singular one passes.</summary>
    internal static void RequireSemidefinite(PositiveDefiniteMatrix matrix, int[] picks, int[] targets, Execution execution)
    {
        var padded = new EntryMatrix(picks.Length + targets.Length, null, JointEntries(matrix, [.. picks, .. targets]));
        ColumnOrder.NamingRows([.. picks, .. targets], () => padded.Cholesky(Arrays.Indices(padded.Size), execution));
    }

    private static Func<int, int, double> JointEntries(PositiveDefiniteMatrix matrix, int[] rows)
    {
        double[][] columns = Columns(matrix, [], rows);
        return (row, column) => columns[column][row] * (row == column ? 1 + Rounding : 1);
    }

    /// <summary>For each target, its covariances with the picks and then with the targets.</summary>
    private static double[][] Columns(PositiveDefiniteMatrix matrix, int[] picks, int[] targets)
    {
        MatrixBlock block = matrix.CreateBlock();
        block.Gather([.. picks, .. targets]);
        double[][] columns = new double[targets.Length][];
        for (int target = 0; target < targets.Length; target++)
        {
            fixed (double* entries = columns[target] = new double[Simd.Pad(picks.Length + targets.Length)])
            {
                block.Column(picks.Length + target, 0, columns[target].Length, entries);
            }
        }

        GC.KeepAlive(block);
        return columns;
    }

    /// <summary>Applies C⁻¹ to the start of a vector.</summary>
    private static Func<double[], double[]> Whitener(PositiveDefiniteMatrix matrix, int[] picks, Execution execution)
    {
        if (picks.Length == 0)
        {
            return _ => [];
        }

        TiledCholesky cholesky = matrix.Cholesky(picks, execution);
        return vector =>
        {
            double[] solved = vector[..picks.Length];
            for (int row = 0; row < solved.Length; row++)
            {
                for (int column = 0; column < row; column++)
                {
                    solved[row] -= cholesky[row, column] * solved[column];
                }

                solved[row] /= cholesky[row, row];
            }

            return solved;
        };
    }
}
