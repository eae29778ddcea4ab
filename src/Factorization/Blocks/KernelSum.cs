namespace Geostat.Factorization;

/// <summary>One structure of a covariance.</summary>
/// <param name="Kernel">Its correlation.</param>
/// <param name="Variance">Its value at distance zero.</param>
/// <param name="Transform">A matrix, row by row, that takes coordinates to a space where the range is 1.</param>
internal sealed record KernelTerm(Kernel Kernel, double Variance, double[] Transform)
{
    /// <summary>True for an error that only the points of one batch share. A point with no batch, such as a target, has none of it.</summary>
    public bool WithinBatch { get; init; }

    /// <summary>Stands in for <see cref="Variance"/> where the points belong to several variables. Such terms come first.</summary>
    public VariableSills? Sills { get; init; }

    public static KernelTerm Isotropic(Kernel kernel, double variance, double range, int dimension)
    {
        double[] transform = new double[dimension * dimension];
        for (int axis = 0; axis < dimension; axis++)
        {
            transform[(axis * dimension) + axis] = 1 / range;
        }

        return new KernelTerm(kernel, variance, transform);
    }
}

/// <summary>The covariance matrix of points under a sum of kernels, a diagonal, and an effect that points of one batch share.</summary>
internal sealed record KernelSum(PointSet Points, KernelTerm[] Terms)
{
    /// <summary>Added to the whole diagonal.</summary>
    public double Nugget { get; init; }

    /// <summary>Added to the diagonal, point by point.</summary>
    public double[]? Noise { get; init; }

    /// <summary>The batch of each point, or −1 for none.</summary>
    public int[]? Batches { get; init; }

    /// <summary>Added to the covariance of any two points of one batch.</summary>
    public double BatchVariance { get; init; }

    /// <summary>The points that stand for means over areas; null if none does.</summary>
    public AreaNodes? Areas { get; init; }

    /// <summary>The kernel values of one term behind an entry between a row and a target.</summary>
    public double NodesEach => Areas?.NodesEach ?? 1;

    /// <summary>The variance that a point has only if it is in a batch.</summary>
    public double VarianceWithinBatch => BatchVariance + Terms.Sum(term => term.WithinBatch ? term.Variance : 0);

    public MatrixBlock CreateBlock() => this switch
    {
        { Areas: not null } => new AveragedBlock(this),
        { Terms: [{ Sills: not null }, ..] } => new CoregionalBlock(this),
        _ => new KernelBlock(this),
    };

    /// <summary>The matrix of these points followed by more, which have no noise. Without batches they are in none.</summary>
    public KernelSum Concat(PointSet points, int[]? batches) => this with
    {
        Points = Points.Concat(points),
        Noise = Noise?.Extended(points.Count),
        Batches = Batches is null ? null : [.. Batches, .. batches ?? Enumerable.Repeat(-1, points.Count)],
    };

    /// <summary>The matrix of some of the points, in a new order.</summary>
    public KernelSum Subset(int[] indices) =>
        this with { Points = Points.Subset(indices), Noise = Noise?.Take(indices), Batches = Batches?.Take(indices) };

    /// <inheritdoc cref="Subset(int[])"/>
    public KernelSum Subset(int[] indices, Execution execution) => this with
    {
        Points = Points.Subset(indices, execution),
        Noise = Noise?.Take(indices, execution),
        Batches = Batches?.Take(indices, execution),
    };
}
