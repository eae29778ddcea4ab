using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>A conditioned field with its trend: universal kriging by one method, in standardized units.</summary>
internal sealed class Solution
{
    private AccuracyCheck? _check;

    public Solution(MergedData data, ConditionedField field, TrendEstimate? givenTrend = null)
    {
        var gram = (double[,])field.Gram.Clone();
        for (int a = 0; a < gram.GetLength(0); a++)
        {
            for (int b = 0; b < gram.GetLength(1); b++)
            {
                gram[a, b] += data.Within[a, b];
            }
        }

        var own = new TrendEstimate(gram);
        (Data, Field, Trend, Misfit) = (data, field, givenTrend ?? own, own.Misfit);
    }

    public MergedData Data { get; }

    public ConditionedField Field { get; }

    public TrendEstimate Trend { get; }

    /// <inheritdoc cref="TrendEstimate.Misfit"/>
    public double Misfit { get; }

    /// <summary>The way to judge this solution's means; null if they are exact.</summary>
    public AccuracyCheck? Check(Execution execution) => Field is DenseField ? null : LazyInitializer.EnsureInitialized(
        ref _check,
        () => new AccuracyCheck(Data.Problem, Field, [.. Trend.Coefficients.Select(coefficient => -coefficient), 1], execution));

    /// <summary>The distinct targets that are no sites, labelled by node.</summary>
    public DistinctPoints NewNodes(PointSet targets, int[]? batches, Execution execution) =>
        new(targets, batches, Field.SitesAreField ? Data.Sites.Find(targets, batches, execution) : null, Data.Sites.Points.Count);

    /// <summary>The joint field of the sites and some targets, and the node of each target.</summary>
    public (JointField Joint, int[] Nodes) Extend(PointSet targets, int[]? batches, Execution execution, bool forSums = false)
    {
        DistinctPoints added = NewNodes(targets, batches, execution);
        return (Field.Extend(added.Points, added.Batches, execution, forSums), added.Labels);
    }

    /// <summary>The means and variances of some sums. The trend's columns for the sums become their unexplained parts.</summary>
    public Moments Krige(JointField joint, NodeSums sums, double[][] columns, Execution execution)
    {
        (double[][] kriged, double[] variances) = joint.Both(sums, execution);
        return AddTrend(kriged, variances, columns);
    }

    /// <summary>Adds the trend to the kriged values.</summary>
    /// <param name="kriged">The kriged columns of the trend, then the kriged values.</param>
    /// <param name="columns">The trend's columns at the targets. They become the parts that kriging does not reproduce.</param>
    public double[] Means(double[][] kriged, double[][] columns)
    {
        double[] means = kriged[^1];
        for (int k = 0; k < columns.Length; k++)
        {
            (double[] column, double coefficient) = (columns[k], Trend.Coefficients[k]);
            for (int i = 0; i < means.Length; i++)
            {
                column[i] -= kriged[k][i];
                means[i] += coefficient * column[i];
            }
        }

        return means;
    }

    /// <summary>The <see cref="Means"/>, and the variances of simple kriging with the trend's uncertainty added in place.</summary>
    public Moments AddTrend(double[][] kriged, double[] variances, double[][] columns)
    {
        double[] means = Means(kriged, columns);
        foreach (double[] direction in Trend.ErrorDirections)
        {
            for (int i = 0; i < variances.Length; i++)
            {
                double error = Along(direction, columns, i);
                variances[i] += error * error;
            }
        }

        return new Moments(means, variances);
    }

    /// <summary>What a change of the coefficients does at one target.</summary>
    public static double Along(double[] coefficients, double[][] columns, int target)
    {
        double sum = 0;
        for (int k = 0; k < columns.Length; k++)
        {
            sum += coefficients[k] * columns[k][target];
        }

        return sum;
    }
}
