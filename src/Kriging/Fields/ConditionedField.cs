using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>A zero-mean field of variance near 1, observed with noise at distinct sites.</summary>
/// <param name="Covariance">The field's covariance at the sites, without the noise.</param>
/// <param name="Metric">The matrix that takes sites to the space in which they are ordered and searched.</param>
/// <param name="Noise">The noise variance at each site.</param>
/// <param name="Columns">The vectors to krige: the trend's columns, then the values.</param>
/// <param name="SmoothTrend">True if the trend varies so slowly that coarse sites tell all about it.</param>
internal sealed record FieldProblem(KernelSum Covariance, double[] Metric, double[] Noise, double[][] Columns, bool SmoothTrend)
{
    /// <summary>What was selected for a similar problem, which a sparse factor takes over if it suits.</summary>
    public SharedPattern? Guide { get; init; }

    /// <inheritdoc cref="SharedPattern.IsFollowed"/>
    public bool IsFollowed { get; init; }
}

/// <summary>One thread's simple kriging of a set of one point. It writes each column's kriged value, and gives the variance.</summary>
internal delegate double PointKriger(PointSet point, double[] kriged);

/// <summary>
/// A solved <see cref="FieldProblem"/>: simple kriging, by a dense or a sparse method. It is safe to share between threads.
/// </summary>
internal abstract class ConditionedField
{
    /// <summary>uᵀ (K + noise)⁻¹ v for each pair of the problem's columns.</summary>
    public abstract double[,] Gram { get; }

    /// <summary>
    /// False if the nodes of the observed sites carry a noticeable part of their noise, so that a target there needs a node of its own.
    /// </summary>
    public virtual bool SitesAreField => true;

    /// <summary>False if <see cref="Weights"/> has only those of the coarse sites.</summary>
    public virtual bool HasAllWeights => true;

    /// <summary>The posterior at the observed sites and at new ones, which are distinct from them and from each other.</summary>
    /// <param name="points">The new sites.</param>
    /// <param name="batches">Their overpasses, if they share any with the observations.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="forSums">True if they will be averaged. A mean's sd is smaller than its points', so it needs them more exactly.</param>
    public abstract JointField Extend(PointSet points, int[]? batches, Execution execution, bool forSums = false);

    /// <summary>Lets go of memory that means and variances do not need. Other work then takes longer to start.</summary>
    public virtual void MakeRoom()
    {
    }

    /// <summary>The same sites with other noise and columns. What depends on neither is kept.</summary>
    public abstract ConditionedField With(FieldProblem problem, Execution execution);

    /// <summary>(K + noise)⁻¹ times a combination of the problem's columns, site by site.</summary>
    public abstract double[] Weights(double[] multiples, Execution execution);

    /// <summary>Prepares for points that are kriged one at a time. The result makes a kriger for a thread.</summary>
    /// <param name="sites">The problem's sites.</param>
    /// <param name="execution">Where to prepare.</param>
    public virtual Func<PointKriger> PreparePoints(DistinctPoints sites, Execution execution) => () => (point, kriged) =>
    {
        Execution serial = Execution.Default.Serial;
        int site = sites.Find(point[0], -1);
        (JointField joint, var target) = (Extend(point, null, serial), new NodeSums([site >= 0 ? site : sites.Points.Count]));
        Array.ConvertAll(joint.Krige(target, serial), column => column[0]).CopyTo(kriged, 0);
        return joint.Variances(target, serial)[0];
    };

    /// <summary>The sum of some vectors, each times its multiple.</summary>
    public static double[] Combine(double[][] vectors, double[] multiples)
    {
        double[] sum = new double[vectors[0].Length];
        foreach ((double[] vector, double multiple) in vectors.Zip(multiples))
        {
            for (int i = 0; i < sum.Length && multiple != 0; i++)
            {
                sum[i] += multiple * vector[i];
            }
        }

        return sum;
    }
}

/// <summary>The posterior at nodes: the observed sites in their order, then the new sites in theirs.</summary>
internal abstract class JointField
{
    /// <summary>
    /// The relative error that sampling has left in the sds of the last <see cref="Variances"/>, in the root mean square.
    /// </summary>
    public virtual double SdScatter => 0;

    /// <summary>For each of the problem's columns, its kriged value for each sum.</summary>
    public abstract double[][] Krige(NodeSums sums, Execution execution);

    /// <summary>The same targets for a field that came from this one's <see cref="ConditionedField.With"/>, with unchanged noise.</summary>
    public abstract JointField With(ConditionedField field);

    public abstract double[] Variances(NodeSums sums, Execution execution);

    /// <summary><see cref="Krige"/> and <see cref="Variances"/>, for a method that can share work between them.</summary>
    public virtual (double[][] Kriged, double[] Variances) Both(NodeSums sums, Execution execution) =>
        (Krige(sums, execution), Variances(sums, execution));

    /// <summary>Draws of the posterior less its mean, at some nodes. Draw k depends on the seed and on k alone.</summary>
    public abstract double[][] Draw(int[] nodes, int count, int seed, Execution execution);
}

/// <summary>Weighted sums of nodes. Without starts and weights, each node is a sum of its own.</summary>
internal sealed record NodeSums(int[] Nodes, int[]? Starts = null, double[]? Weights = null)
{
    public int Count => Starts is null ? Nodes.Length : Starts.Length - 1;

    public int Start(int sum) => Starts is null ? sum : Starts[sum];

    public double Weight(int term) => Weights is null ? 1 : Weights[term];

    /// <summary>Some of the sums.</summary>
    public NodeSums Subset(int[] sums)
    {
        if (Starts is null)
        {
            return new(Nodes.Take(sums), null, Weights?.Take(sums));
        }

        int[] terms = [.. sums.SelectMany(sum => Enumerable.Range(Start(sum), Start(sum + 1) - Start(sum)))];
        int[] starts = new int[sums.Length + 1];
        for (int i = 0; i < sums.Length; i++)
        {
            starts[i + 1] = starts[i] + Start(sums[i] + 1) - Start(sums[i]);
        }

        return new(Nodes.Take(terms), starts, Array.ConvertAll(terms, Weight));
    }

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
