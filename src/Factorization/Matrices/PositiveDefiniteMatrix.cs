namespace Geostat.Factorization;

/// <summary>
/// A symmetric positive-definite matrix K whose entries are computed when they are needed. It is immutable and safe to
/// share between threads.
/// </summary>
public abstract partial class PositiveDefiniteMatrix
{
    /// <summary>A conditional variance below this share of the diagonal entry is rounding error.</summary>
    internal const double Resolution = 1e-15;

    private protected PositiveDefiniteMatrix(int size, PointSet? points) => (Size, Points) = (size, points);

    /// <summary>The number of rows.</summary>
    public int Size { get; }

    /// <summary>Where the rows lie, if that is known.</summary>
    internal PointSet? Points { get; }

    /// <summary>True if the diagonal is so near 1 that the selector's products of variances stay in range.</summary>
    internal virtual bool IsWellScaled => false;

    /// <summary>One entry.</summary>
    public unsafe double this[int row, int column]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)Size, nameof(row));
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)column, (uint)Size, nameof(column));
            MatrixBlock block = CreateBlock();
            block.Gather(row == column ? [row] : [Math.Min(row, column), Math.Max(row, column)]);
            double* entries = stackalloc double[Simd.Tile];
            block.Column(0, 0, Simd.Tile, entries);
            GC.KeepAlive(block);
            return entries[row == column ? 0 : 1];
        }
    }

    /// <summary>The matrix variance · kernel(distance / range), with the nugget added to its diagonal and nothing else.</summary>
    /// <param name="points">One point for each row. Scale their axes for anisotropy.</param>
    /// <param name="kernel">The correlation.</param>
    /// <param name="variance">The covariance at distance zero.</param>
    /// <param name="range">The unit of distance of the kernel.</param>
    /// <param name="nugget">A noise variance.</param>
    public static PositiveDefiniteMatrix FromKernel(PointSet points, Kernel kernel, double variance = 1, double range = 1, double nugget = 0)
    {
        ArgumentNullException.ThrowIfNull(points);
        ArgumentOutOfRangeException.ThrowIfZero(points.Count);
        return new KernelMatrix(
            new KernelSum(points, [KernelMatrix.Term(kernel, variance, range, points.Dimension)]) { Nugget = KernelMatrix.Nugget(nugget) });
    }

    /// <summary>A matrix with no geometry. Its rows are ordered and searched by their correlations, which reads every entry.</summary>
    /// <param name="size">The number of rows.</param>
    /// <param name="entry">Gives the entry at a row and a column. It is called from many threads, and never above the diagonal.</param>
    /// <exception cref="NotPositiveDefiniteException">A diagonal entry is not positive.</exception>
    public static PositiveDefiniteMatrix FromEntries(int size, Func<int, int, double> entry) => new EntryMatrix(size, null, entry);

    /// <summary>
    /// A matrix whose rows belong to points, such as a covariance that is not stationary. A factor reads only the entries of nearby points.
    /// </summary>
    /// <param name="points">One point for each row.</param>
    /// <param name="entry">Gives the entry at a row and a column. It is called from many threads, and never above the diagonal.</param>
    /// <exception cref="NotPositiveDefiniteException">A diagonal entry is not positive.</exception>
    public static PositiveDefiniteMatrix FromEntries(PointSet points, Func<int, int, double> entry)
    {
        ArgumentNullException.ThrowIfNull(points);
        return new EntryMatrix(points.Count, points, entry);
    }

    /// <summary>A copy of a stored matrix, with no geometry.</summary>
    /// <exception cref="ArgumentException">It is not square, finite and symmetric.</exception>
    /// <exception cref="NotPositiveDefiniteException">A diagonal entry is not positive.</exception>
    public static PositiveDefiniteMatrix FromEntries(double[,] entries) => EntryMatrix.Copy(entries);

    /// <summary>K x, in quadratic time and linear memory.</summary>
    public double[] Multiply(ReadOnlySpan<double> x, Execution? execution = null)
    {
        Vectors.Require(x, Size);
        double[] result = new double[Size];
        new MatrixProduct(this, execution ?? Execution.Default).Multiply(x.ToArray(), result);
        return result;
    }

    /// <summary>The exact log det K, by a dense factorization: cubic time, and 4 · Size² bytes.</summary>
    /// <exception cref="NotPositiveDefiniteException">The factorization fails.</exception>
    public double LogDeterminant(Execution? execution = null)
    {
        RequireDistinctRows();
        TiledCholesky cholesky = Cholesky(Arrays.Indices(Size), execution ?? Execution.Default);
        return Enumerable.Range(0, Size).Sum(row => 2 * Math.Log(cholesky[row, row]));
    }

    internal abstract MatrixBlock CreateBlock();

    /// <summary>Makes blocks of the matrix whose row k is row <c>order[k]</c> of this one.</summary>
    internal abstract Func<MatrixBlock> Reordered(int[] order);

    internal abstract double Diagonal(int row);

    /// <summary>Finds the commonest cause of a singular matrix at once, and names it better than a failed pivot can.</summary>
    internal virtual void RequireDistinctRows()
    {
    }

    /// <summary>A selector on a block of this matrix, or of one derived from it.</summary>
    internal Selector CreateSelector(MatrixBlock block) => new(IsWellScaled ? block : new CorrelationBlock(block));

    /// <summary>The dense factor of some rows.</summary>
    internal TiledCholesky Cholesky(int[] rows, Execution execution)
    {
        MatrixBlock block = CreateBlock();
        block.Gather(rows);
        var cholesky = new TiledCholesky();
        cholesky.Load(block, rows.Length);
        GC.KeepAlive(block);
        int failed = cholesky.Factor(execution);
        return failed < 0 ? cholesky : throw new NotPositiveDefiniteException(rows[failed]);
    }
}
