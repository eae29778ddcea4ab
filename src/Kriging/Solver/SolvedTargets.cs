using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// A solution extended to the points of some targets, in standardized units. A sparse one checks itself. While its error is too large
/// and the user has not set the effort, it corrects its means with the true kernel if it can, and else takes more neighbours.
/// The automatic method turns to dense algebra instead where that is quicker.
/// </summary>
internal sealed class SolvedTargets
{
    /// <summary>
    /// A correction leaves the sds as they are. Their error is about the square of the means', so up to this it is small.
    /// </summary>
    private const double Correctable = 0.24;

    /// <summary>With more scatter than this, over one sd in twenty is off by 8%.</summary>
    private const double LargeScatter = 0.042;

    /// <summary>
    /// The multiply-adds of dense algebra that cost no more than the next level would, for a job that dense algebra suits at all.
    /// </summary>
    private const double WorkOfNextLevel = 8 * Solutions.CheapWork;

    /// <summary>Their dense factor takes 256 MB, which is as much as a job should take unasked.</summary>
    private const int MostDenseSites = 8000;

    private readonly List<Notice> _notices = [];

    /// <summary>The correction of the mean at each point.</summary>
    private double[]? _shifts;

    /// <param name="solution">The solution to use as it is.</param>
    /// <param name="points">The points.</param>
    /// <param name="batches">Their overpasses, if they share any with the observations.</param>
    /// <param name="forSums">True if they will be averaged.</param>
    /// <param name="execution">Where to run.</param>
    public SolvedTargets(Solution solution, PointSet points, int[]? batches, bool forSums, Execution execution)
    {
        Solution = solution;
        (Joint, Nodes) = solution.Extend(points, batches, execution, forSums);
    }

    public Solution Solution { get; }

    public JointField Joint { get; }

    /// <summary>The node of each point.</summary>
    public int[] Nodes { get; }

    public IReadOnlyList<Notice> Notices => _notices;

    private double? Accuracy { get; set; }

    /// <summary>At the effort that some sums need. Every call starts from the first level, so none depends on another.</summary>
    /// <param name="solutions">The problem.</param>
    /// <param name="points">The points.</param>
    /// <param name="sums">Their sums, with no nodes yet.</param>
    /// <param name="exactWork">The multiply-adds that dense algebra would take for them, after its factor.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="forDraws">True if realisations will follow.</param>
    public static SolvedTargets Checked(
        Solutions solutions, PointSet points, NodeSums sums, double exactWork, Execution execution, bool forDraws = false)
    {
        bool forSums = sums.Starts is not null;
        for (int level = 0; ; level++)
        {
            double work = exactWork + (Math.Pow(solutions.SiteCount, 3) / 6);
            if (level > 0 && solutions.IsExact(solutions.SiteCount <= MostDenseSites && work <= WorkOfNextLevel))
            {
                return new SolvedTargets(solutions.Dense(execution), points, null, forSums, execution);
            }

            Solution sparse = solutions.Sparse(level, execution);
            if (!forDraws)
            {
                // The check is then the last to need the prior factor, whose memory can serve the targets' factor.
                sparse.Check(execution.Silent);
                sparse.Field.MakeRoom();
            }

            var targets = new SolvedTargets(sparse, points, null, forSums, execution);
            bool mayRise = solutions.Options is { GivenNeighbors: null, Selection: null }, isLast = level + 1 == Solutions.Levels;
            if (points.Count == 0 || targets.Judge(points, sums with { Nodes = targets.Nodes }, mayRise, isLast, execution.Silent))
            {
                targets.Describe(solutions.Settings(level).Neighbors, solutions.Settings(0).Neighbors, execution);
                return targets;
            }
        }
    }

    /// <summary>The means at the points. The trend's columns there become their unexplained parts.</summary>
    public double[] Means(double[][] columns, Execution execution)
    {
        var points = new NodeSums(Nodes);
        return Shifted(Solution.Means(Joint.Krige(points, execution), columns), points);
    }

    /// <summary>
    /// The moments of the points, or of sums of them. The trend's columns at single points become their unexplained parts.
    /// </summary>
    public Moments Krige(int[]? starts, double[]? weights, double[][] columns, Execution execution)
    {
        var sums = new NodeSums(Nodes, starts, weights);
        (double[] means, double[] variances) = Solution.Krige(Joint, sums, Array.ConvertAll(columns, sums.Apply), execution);
        List<Notice> notices = [.. _notices];
        if (Joint.SdScatter is > LargeScatter and double scatter)
        {
            notices.Add(Notice.Warning(
                "sds-scatter",
                $"With so many rows under structures of different shapes, the sds come from few realisations, "
                + $"and scatter by about {100 * scatter:F0}%. The means are not affected.",
                ("scatter", scatter)));
        }

        return new Moments(Shifted(means, sums), variances) { Accuracy = Accuracy, Notices = notices };
    }

    private double[] Shifted(double[] means, NodeSums sums) =>
        _shifts is null ? means : ConditionedField.Combine([means, sums.Apply(_shifts)], [1, 1]);

    /// <summary>Finds the accuracy, and corrects the means if that helps. False if the next level is needed.</summary>
    private bool Judge(PointSet points, NodeSums sums, bool mayRise, bool isLast, Execution execution)
    {
        AccuracyCheck check = Solution.Check(execution)!;
        Accuracy = check.Estimate(Joint, points, sums, execution);
        if (!mayRise || Accuracy <= check.Good)
        {
            return true;
        }

        if ((isLast || Accuracy <= Correctable) && check.Correct(Joint, points, sums, execution) is var (shifts, left) && left < Accuracy)
        {
            (_shifts, Accuracy) = (shifts, left);
        }

        return isLast || Accuracy <= check.Good;
    }

    private void Describe(int neighbors, int first, Execution execution)
    {
        if (neighbors > first)
        {
            _notices.Add(Notice.Note(
                "effort-raised",
                $"The sparse method raised `Neighbors` to {neighbors} to come closer to the exact posterior.",
                ("neighbors", neighbors)));
        }

        if (Accuracy is { } accuracy && !(accuracy <= Solution.Check(execution)!.Poor))
        {
            _notices.Add(Notice.Warning(
                "poor-accuracy",
                $"With {neighbors} neighbours, the sparse method's means are about {accuracy:G2} sd from the exact posterior's. "
                + $"Use more `Neighbors`, or `Method` exact. Values that are rougher than the model also cause this.",
                ("accuracy", accuracy),
                ("neighbors", neighbors)));
        }
    }
}
