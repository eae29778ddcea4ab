namespace Geostat.Factorization;

/// <summary>What conjugate gradients found for K x = b.</summary>
public sealed class IterativeSolution
{
    private IterativeSolution(double[] x, double[] residuals, bool converged) => (X, Residuals, Converged) = (x, residuals, converged);

    /// <summary>The last iterate.</summary>
    public double[] X { get; }

    /// <summary>False if the iterations ran out before the tolerance was met.</summary>
    public bool Converged { get; }

    /// <summary>The number of products with the matrix.</summary>
    public int Iterations => Residuals.Count - 1;

    /// <summary>
    /// |b − K x| / |b| at the start and after each iteration, as the recurrence carries it. Rounding can keep the true residual above that.
    /// </summary>
    public IReadOnlyList<double> Residuals { get; }

    internal static IterativeSolution Find(
        PositiveDefiniteMatrix matrix, ReadOnlySpan<double> b, SparseFactor? preconditioner, double tolerance, int maxIterations,
        Execution execution)
    {
        Vectors.Require(b, matrix.Size);
        ArgumentOutOfRangeException.ThrowIfNegative(maxIterations);
        ArgumentOutOfRangeException.ThrowIfNotEqual(preconditioner?.Size ?? matrix.Size, matrix.Size, nameof(preconditioner));
        if (!(tolerance is >= 1e-30 and < 1))
        {
            throw new ArgumentOutOfRangeException(nameof(tolerance), tolerance, "It must be from 1e-30 to below 1.");
        }

        double[] x = new double[b.Length], direction = x;
        double unit = b.ToArray().Max(Math.Abs);
        if (unit == 0)
        {
            return new IterativeSolution(x, [0], converged: true);
        }

        var product = new MatrixProduct(matrix, execution);
        var gradients = new ConjugateGradients(
            b.Length,
            (vector, result) => product.Multiply(direction = vector, result),
            preconditioner?.CreatePreconditioner() ?? ((residual, result) => residual.CopyTo(result, 0)));

        // In this unit the squares neither overflow nor vanish.
        for (int i = 0; i < b.Length; i++)
        {
            gradients.Residual[i] = b[i] / unit;
        }

        gradients.Start();
        double start = Simd.Dot(gradients.Residual, gradients.Residual);
        List<double> residuals = [1];
        while (residuals[^1] > tolerance && residuals.Count <= maxIterations)
        {
            if (!gradients.Step(x))
            {
                throw NegativeCurvature(product, direction);
            }

            residuals.Add(Math.Sqrt(Simd.Dot(gradients.Residual, gradients.Residual) / start));
            execution.Report("solve", Math.Clamp(Math.Log(residuals[^1]) / Math.Log(tolerance), 0, 1));
        }

        return new IterativeSolution(Array.ConvertAll(x, value => value * unit), [.. residuals], residuals[^1] <= tolerance);
    }

    private static NotPositiveDefiniteException NegativeCurvature(MatrixProduct product, double[] direction)
    {
        double[] image = new double[direction.Length];
        product.Multiply(direction, image);
        int worst = Enumerable.Range(0, image.Length).MinBy(row => direction[row] * image[row]);
        return new NotPositiveDefiniteException(
            worst, "conjugate gradients met a direction d with dᵀK d ≤ 0, and that row gives its least term.");
    }
}
