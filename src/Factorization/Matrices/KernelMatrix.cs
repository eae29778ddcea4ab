namespace Geostat.Factorization;

/// <summary>The public face of a <see cref="KernelSum"/> of isotropic terms and a nugget.</summary>
internal sealed class KernelMatrix(KernelSum sum) : PositiveDefiniteMatrix(sum.Points.Count, sum.Points)
{
    private readonly double _variance = sum.Terms.Sum(term => term.Variance) + sum.Nugget;

    internal override bool IsWellScaled => _variance is > 1e-6 and < 1e6;

    /// <summary>An isotropic term, with its parameters checked.</summary>
    public static KernelTerm Term(Kernel kernel, double variance, double range, int dimension)
    {
        ArgumentNullException.ThrowIfNull(kernel);
        if (dimension > kernel.GreatestDimension)
        {
            throw new ArgumentException($"The {kernel} kernel is positive definite in at most {kernel.GreatestDimension} dimensions, and the points have {dimension}.", nameof(kernel));
        }

        return KernelTerm.Isotropic(kernel, Positive(variance, nameof(variance)), Positive(range, nameof(range)), dimension);
    }

    /// <summary>A nugget, checked.</summary>
    public static double Nugget(double nugget) =>
        nugget >= 0 && double.IsFinite(nugget)
            ? nugget
            : throw new ArgumentOutOfRangeException(nameof(nugget), nugget, "It must be finite and not negative.");

    internal override MatrixBlock CreateBlock() => sum.CreateBlock();

    internal override Func<MatrixBlock> Reordered(int[] order) => sum.Subset(order).CreateBlock;

    internal override double Diagonal(int row) => _variance;

    internal override void RequireDistinctRows()
    {
        if (sum.Nugget > 0)
        {
            return;
        }

        var seen = new HashSet<int>(Size, new SamePoint(sum.Points));
        for (int row = 0; row < Size; row++)
        {
            if (!seen.Add(row) && seen.TryGetValue(row, out int twin))
            {
                throw new NotPositiveDefiniteException(
                    row, $"that point repeats point {twin}. Remove one of them, or give a nugget.")
                { Twin = twin };
            }
        }
    }

    private static double Positive(double value, string name) =>
        value > 0 && double.IsNormal(value) ? value : throw new ArgumentOutOfRangeException(name, value, "It must be positive and finite.");

    private sealed class SamePoint(PointSet points) : IEqualityComparer<int>
    {
        public bool Equals(int x, int y) => points[x].SequenceEqual(points[y]);

        public int GetHashCode(int index)
        {
            int hash = 0;
            foreach (double coordinate in points[index])
            {
                hash = HashCode.Combine(hash, coordinate.GetHashCode());
            }

            return hash;
        }
    }
}
