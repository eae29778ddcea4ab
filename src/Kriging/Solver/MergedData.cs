using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Rows at one site and time, merged by precision weights. That leaves the posterior of the field and of the trend as it is.
/// </summary>
internal sealed class MergedData
{
    /// <summary>The noise that stands for none: exact rows outweigh all others, and share equally among themselves.</summary>
    public const double Exact = 1e-100;

    /// <param name="data">The rows.</param>
    /// <param name="noise">Their noise variances.</param>
    /// <param name="notices">Receives exact rows that disagree.</param>
    public MergedData(StandardizedData data, double[] noise, List<Notice> notices)
        : this(
            new FieldProblem(
                data.Covariance, data.Metric, noise, [.. data.Basis.Columns(data.Sites), data.Values],
                SmoothTrend: data.Model is { Trend.Covariates.Count: 0, Instruments: null }),
            notices)
    {
    }

    /// <summary>From a problem whose sites may repeat.</summary>
    public MergedData(FieldProblem rows, List<Notice> notices)
    {
        (Rows, Sites) = (rows, new DistinctPoints(rows.Covariance.Points, rows.Covariance.Batches));
        (double[][] columns, double[] noise) = (rows.Columns, rows.Noise);
        Within = new double[columns.Length, columns.Length];
        if (Sites.Points.Count < noise.Length)
        {
            (columns, noise) = Merge(columns, noise, notices);
        }

        KernelSum covariance = rows.Covariance with { Points = Sites.Points, Batches = Sites.Batches };
        Problem = rows with { Covariance = covariance, Noise = noise, Columns = columns };
    }

    /// <summary>The problem before merging.</summary>
    public FieldProblem Rows { get; }

    public DistinctPoints Sites { get; }

    public FieldProblem Problem { get; }

    /// <summary>
    /// What the differences between rows of one site add to <see cref="ConditionedField.Gram"/>: they inform a covariate's slope.
    /// </summary>
    public double[,] Within { get; }

    private (double[][] Columns, double[] Noise) Merge(double[][] columns, double[] noise, List<Notice> notices)
    {
        int[] site = Sites.Labels;
        double[] precisions = new double[Sites.Points.Count];
        double[][] merged = [.. columns.Select(_ => new double[precisions.Length])];
        for (int row = 0; row < site.Length; row++)
        {
            precisions[site[row]] += 1 / Math.Max(noise[row], Exact);
        }

        for (int row = 0; row < site.Length; row++)
        {
            for (int k = 0; k < columns.Length; k++)
            {
                merged[k][site[row]] += columns[k][row] / Math.Max(noise[row], Exact) / precisions[site[row]];
            }
        }

        HashSet<int> disagreeing = [];
        for (int row = 0; row < site.Length; row++)
        {
            if (noise[row] <= Exact && Math.Abs(columns[^1][row] - merged[^1][site[row]]) > 1e-9)
            {
                disagreeing.Add(site[row]);
            }

            for (int a = 0; a < columns.Length && noise[row] > Exact; a++)
            {
                for (int b = 0; b < columns.Length; b++)
                {
                    Within[a, b] += (columns[a][row] - merged[a][site[row]]) * (columns[b][row] - merged[b][site[row]]) / noise[row];
                }
            }
        }

        if (noise.Any(variance => variance > Exact)
            && Enumerable.Range(0, site.Length).All(row => Math.Abs(columns[^1][row] - merged[^1][site[row]]) <= 1e-12))
        {
            int repeats = site.Length - precisions.Length;
            notices.Add(Notice.Warning(
                "repeated-rows",
                $"{Words.Count(repeats)} row(s) repeat another's site and value exactly. "
                + $"Each counts as a reading of its own, so if they are copies, the sds are too small.",
                ("rows", repeats)));
        }

        if (disagreeing.Count > 0)
        {
            notices.Add(Notice.Warning(
                "exact-rows-disagree",
                $"{Words.Count(disagreeing.Count)} site(s) have several rows with different values, "
                + $"and the model has no nugget to explain that. Their mean is used.",
                ("sites", disagreeing.Count)));
        }

        return (merged, Array.ConvertAll(precisions, precision => 1 / precision <= Exact ? 0 : 1 / precision));
    }
}
