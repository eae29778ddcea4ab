namespace Geostat.Factorization;

/// <summary>
/// Terms of a covariance that agree on which points are near, whatever their ranges. One order and one search serve a family.
/// Weather that passes and local differences that last are two families, and so are two crossed anisotropies.
/// </summary>
/// <param name="Terms">The terms, the one of shortest range first.</param>
internal sealed record TermFamily(KernelTerm[] Terms)
{
    /// <summary>Terms agree if a sphere of one is an ellipsoid of the other whose axes differ by at most this factor.</summary>
    private const double MostDistortion = 3;

    /// <summary>The distance between two batches, in ranges: beyond the reach of any search.</summary>
    private const double BatchSpacing = 1e6;

    /// <summary>The matrix that takes coordinates to where the family's shortest range is 1.</summary>
    public double[] Metric => Terms[0].Transform;

    public bool WithinBatch => Terms[0].WithinBatch;

    public double Variance => Terms.Sum(term => term.Variance);

    /// <summary>The families of a covariance. An offset that a batch shares is a family whose metric is zero.</summary>
    public static TermFamily[] Of(KernelSum covariance, double mostDistortion = MostDistortion)
    {
        if (covariance.Terms is [{ Sills: not null }, ..])
        {
            // A family is a field of one variable, so several variables are factored as a whole.
            return [new TermFamily(covariance.Terms)];
        }

        int dimension = covariance.Points.Dimension;
        List<List<KernelTerm>> families = [];
        foreach (KernelTerm term in covariance.Terms.Where(term => !term.WithinBatch || covariance.Batches is not null))
        {
            bool Suits(KernelTerm member) =>
                member.WithinBatch == term.WithinBatch && Agree(member.Transform, term.Transform, dimension, mostDistortion);
            List<KernelTerm>? family = families.Find(members => members.TrueForAll(Suits));
            if (family is null)
            {
                families.Add(family = []);
            }

            bool isShortest = family.Count > 0 && Simd.Dot(term.Transform, term.Transform) > Simd.Dot(family[0].Transform, family[0].Transform);
            family.Insert(isShortest ? 0 : family.Count, term);
        }

        if (covariance is { Batches: not null, BatchVariance: > 0 })
        {
            families.Add([new KernelTerm(Kernel.Exponential, covariance.BatchVariance, new double[dimension]) { WithinBatch = true }]);
        }

        return [.. families.Select(family => new TermFamily([.. family]))];
    }

    /// <summary>Compares the lengths that two metrics give along the principal axes of both, which are their rows.</summary>
    public static bool Agree(double[] first, double[] second, int dimension, double mostDistortion = MostDistortion)
    {
        double Length(double[] metric, double[] direction) =>
            Math.Sqrt(metric.Chunk(dimension).Sum(row => Math.Pow(Simd.Dot(row, direction), 2)));
        double[] ratios = [.. first.Concat(second).Chunk(dimension)
            .Select(direction => Length(first, direction) / Length(second, direction)).Where(ratio => !double.IsNaN(ratio))];
        return ratios.Length == 0 || (ratios.Max() <= mostDistortion * ratios.Min() && double.IsFinite(ratios.Max()));
    }

    /// <summary>
    /// One metric for ordering the sum of several families: the root of the weighted sum of their squared distances, so that
    /// points are near only if they are near for every family. A single family keeps the given one.
    /// </summary>
    public static double[] CommonMetric(KernelSum covariance, double[] metric)
    {
        TermFamily[] families = Array.FindAll(Of(covariance), family => !family.WithinBatch);
        if (families.Length <= 1)
        {
            return metric;
        }

        double total = families.Sum(family => family.Variance);
        return Combine(families.Select(family => (family.Metric, family.Terms[0].Variance / total)), covariance.Points.Dimension);
    }

    /// <summary>
    /// A square matrix whose squared distances are a weighted sum of those of some metrics: the Cholesky factor of their Gram matrix.
    /// </summary>
    private static double[] Combine(IEnumerable<(double[] Metric, double Weight)> metrics, int dimension)
    {
        double[] root = new double[dimension * dimension];
        foreach ((double[] metric, double weight) in metrics)
        {
            foreach (double[] row in metric.Select(entry => entry * Math.Sqrt(weight)).Chunk(dimension))
            {
                // Givens rotations fold the row into the triangle, and need no pivot to be positive.
                for (int k = 0; k < dimension; k++)
                {
                    double length = double.Hypot(root[k * (dimension + 1)], row[k]);
                    (double cosine, double sine) = length > 0 ? (root[k * (dimension + 1)] / length, row[k] / length) : (1, 0);
                    for (int axis = k; axis < dimension; axis++)
                    {
                        ref double entry = ref root[(k * dimension) + axis];
                        (entry, row[axis]) = ((cosine * entry) + (sine * row[axis]), (cosine * row[axis]) - (sine * entry));
                    }
                }
            }
        }

        return root;
    }

    /// <summary>Points in the family's metric. If the family lives within batches, one more axis sets the batches far apart.</summary>
    public PointSet Embed(PointSet points, int[]? batches)
    {
        if (!WithinBatch)
        {
            return points.Transform(Metric);
        }

        PointSet scaled = points.Transform([.. Metric, .. new double[points.Dimension]]);
        for (int i = 0; i < scaled.Count; i++)
        {
            scaled.Coordinates[((i + 1) * scaled.Dimension) - 1] = BatchSpacing * batches![i];
        }

        return scaled;
    }
}
