namespace Geostat.Factorization;

/// <summary>
/// Points of a covariance that each stand for a weighted mean of the field over some nodes, as a satellite's pixel does. Such an area
/// is known by its anchor: a point near its centre that depends on all its nodes, so that only the same area has it too. A matrix can
/// thus be ordered, cut, merged and extended by its points alone, and only its entries need to know of the areas.
/// </summary>
internal sealed class AreaNodes
{
    /// <summary>How far the anchor's weights differ from the mean's.</summary>
    private const double Unevenness = 0.01;

    private readonly DistinctPoints _anchors;
    private readonly int[] _firsts;

    /// <param name="nodes">The nodes of all the areas, one area after another. An area of one node is a plain point.</param>
    /// <param name="starts">The first node of each area, then the number of nodes.</param>
    /// <param name="weights">The weight of each node. Those of an area add up to 1.</param>
    public AreaNodes(PointSet nodes, int[] starts, double[] weights)
    {
        (Nodes, Starts, Weights) = (nodes, starts, weights);
        (int dimension, var random) = (nodes.Dimension, new CounterRandom(0));
        double[] anchors = new double[(starts.Length - 1) * dimension];
        for (int area = 0; area + 1 < starts.Length; area++)
        {
            // Differences from the first node keep exact what all the nodes share, such as a time.
            ReadOnlySpan<double> first = nodes[starts[area]];
            first.CopyTo(anchors.AsSpan(area * dimension));
            for (int node = starts[area] + 1; node < starts[area + 1]; node++)
            {
                double weight = weights[node] * (1 + Unevenness * (random.Uniform(node - starts[area]) - 0.5));
                for (int axis = 0; axis < dimension; axis++)
                {
                    anchors[area * dimension + axis] += weight * (nodes[node][axis] - first[axis]);
                }
            }
        }

        _anchors = new DistinctPoints(Anchors = PointSet.Wrap(anchors, dimension), null);
        _firsts = _anchors.Firsts;
    }

    public PointSet Nodes { get; }

    public int[] Starts { get; }

    public double[] Weights { get; }

    /// <summary>The point that stands for each area.</summary>
    public PointSet Anchors { get; }

    /// <summary>What an entry between an area and a point costs, in kernel values. One between two areas costs the square.</summary>
    public double NodesEach => (double)Nodes.Count / Anchors.Count;

    /// <summary>True if neighbours are chosen by the areas' own covariance, which is slower. Areas that overlap much need it.</summary>
    public bool SelectsExactly { get; private set; }

    public AreaNodes SelectingExactly()
    {
        var other = (AreaNodes)MemberwiseClone();
        other.SelectsExactly = true;
        return other;
    }

    /// <summary>The nodes that a point stands for; none for a plain point.</summary>
    public (int First, int Count) NodesOf(ReadOnlySpan<double> point) =>
        _anchors.Find(point, -1) is >= 0 and int label && _firsts[label] is int area && Starts[area + 1] - Starts[area] is > 1 and int count
            ? (Starts[area], count)
            : default;

    /// <summary>
    /// A matrix of plain points that is much like one of these areas, for choosing neighbours. A mean differs from the field at its anchor
    /// by about half of what its nodes do, and that counts as noise.
    /// </summary>
    public KernelSum AtAnchors(KernelSum matrix)
    {
        double[] noise = [.. matrix.Noise ?? new double[matrix.Points.Count]], gap = new double[Nodes.Dimension];
        for (int point = 0; point < noise.Length; point++)
        {
            (int first, int count) = NodesOf(matrix.Points[point]);
            for (int node = first; node < first + count; node++)
            {
                for (int axis = 0; axis < gap.Length; axis++)
                {
                    gap[axis] = Nodes[node][axis] - matrix.Points[point][axis];
                }

                foreach (KernelTerm term in matrix.Terms)
                {
                    noise[point] += Weights[node] * term.Variance * (1 - term.Kernel.Correlation(Length(gap, term.Transform))) / 2;
                }
            }
        }

        return matrix with { Areas = null, Noise = noise };
    }

    private static double Length(double[] gap, double[] transform)
    {
        double squared = 0;
        for (int row = 0; row < transform.Length; row += gap.Length)
        {
            double along = Simd.Dot(gap, transform.AsSpan(row, gap.Length));
            squared += along * along;
        }

        return Math.Sqrt(squared);
    }
}
