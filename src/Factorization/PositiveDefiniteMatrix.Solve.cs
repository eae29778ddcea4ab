namespace Geostat.Factorization;

// A factor is made from a matrix, so the one member that takes a factor stands above both.
public abstract partial class PositiveDefiniteMatrix
{
    /// <summary>Solves K x = b by conjugate gradients from x = 0, with one product by K in each iteration.</summary>
    /// <param name="b">The right-hand side.</param>
    /// <param name="preconditioner">A factor of this matrix or of one like it.</param>
    /// <param name="tolerance">The goal for |b − K x| / |b|.</param>
    /// <param name="maxIterations">Where to give up.</param>
    /// <param name="execution">Where to run.</param>
    /// <exception cref="NotPositiveDefiniteException">The matrix is not positive along a search direction.</exception>
    public IterativeSolution Solve(
        ReadOnlySpan<double> b, SparseFactor? preconditioner = null, double tolerance = 1e-10, int maxIterations = 1000,
        Execution? execution = null) =>
        IterativeSolution.Find(this, b, preconditioner, tolerance, maxIterations, execution ?? Execution.Default);
}
