using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>A zero-mean field of variance near 1, observed with noise at distinct sites.</summary>
/// <param name="Covariance">The field's covariance at the sites, without the noise.</param>
/// <param name="Metric">The matrix that takes sites to the space in which they are ordered and searched.</param>
/// <param name="Noise">The noise variance at each site.</param>
/// <param name="Columns">The vectors to krige: the trend's columns, then the values.</param>
/// <param name="SmoothTrend">True if the trend varies so slowly that coarse sites tell all about it.</param>
internal sealed record FieldProblem(KernelSum Covariance, double[] Metric, double[] Noise, double[][] Columns, bool SmoothTrend);

/// <summary>A solved <see cref="FieldProblem"/>: simple kriging, by a dense or a sparse method. It is safe to share between threads.</summary>
internal abstract class ConditionedField
{
    /// <summary>uᵀ (K + noise)⁻¹ v for each pair of the problem's columns.</summary>
    public abstract double[,] Gram { get; }

    /// <summary>False if the nodes of the observed sites carry a noticeable part of their noise, so that a target there needs a node of its own.</summary>
    public virtual bool SitesAreField => true;

    /// <summary>The posterior at the observed sites and at new ones, which are distinct from them and from each other.</summary>
    /// <param name="points">The new sites.</param>
    /// <param name="batches">Their overpasses, if they share any with the observations.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="forSums">True if they will be averaged. A mean's sd is smaller than its points', so it needs them more exactly.</param>
    public abstract JointField Extend(PointSet points, int[]? batches, Execution execution, bool forSums = false);

    /// <summary>The same sites with other noise and columns. What depends on neither is kept.</summary>
    public abstract ConditionedField With(FieldProblem problem, Execution execution);

    /// <summary>The covariance of some sites followed by more.</summary>
    public static KernelSum Join(KernelSum sites, PointSet points, int[]? batches) => sites with
    {
        Points = sites.Points.Concat(points),
        Noise = sites.Noise?.Extended(points.Count),
        Batches = sites.Batches is null ? null : [.. sites.Batches, .. batches ?? Enumerable.Repeat(-1, points.Count)],
    };
}

/// <summary>The posterior at nodes: the observed sites in their order, then the new sites in theirs.</summary>
internal abstract class JointField
{
    /// <summary>For each of the problem's columns, its kriged value for each sum.</summary>
    public abstract double[][] Krige(NodeSums sums, Execution execution);

    public abstract double[] Variances(NodeSums sums, Execution execution);

    /// <summary>Draws of the posterior less its mean, at some nodes. Draw k depends on the seed and on k alone.</summary>
    public abstract double[][] Draw(int[] nodes, int count, int seed, Execution execution);
}

/// <summary>Weighted sums of nodes. Without starts and weights, each node is a sum of its own.</summary>
internal sealed record NodeSums(int[] Nodes, int[]? Starts = null, double[]? Weights = null)
{
    public int Count => Starts is null ? Nodes.Length : Starts.Length - 1;

    public int Start(int sum) => Starts is null ? sum : Starts[sum];

    public double Weight(int term) => Weights is null ? 1 : Weights[term];

    /// <summary>The sums of values that are given term by term.</summary>
    public double[] Apply(double[] terms)
    {
        if (Starts is null)
        {
            return terms;
        }

        double[] sums = new double[Count];
        for (int sum = 0; sum < sums.Length; sum++)
        {
            for (int term = Starts[sum]; term < Starts[sum + 1]; term++)
            {
                sums[sum] += Weight(term) * terms[term];
            }
        }

        return sums;
    }
}
