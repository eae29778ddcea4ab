using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Down-weights observations that their neighbours contradict, such as soundings spoilt by cloud. None is dropped.</summary>
internal static class Outliers
{
    /// <summary>A bad row makes its neighbours look bad too; they are cleared once it has lost its weight.</summary>
    private const int Rounds = 4;

    /// <summary>Each row's noise variance, raised where needed to bring its leave-one-out residual to <paramref name="limit"/> sd, and the rows raised.</summary>
    public static (double[] Noise, int[] Rows) DownWeight(StandardizedData data, double limit, Execution execution)
    {
        execution.Report("outliers", 0);
        RowPattern pattern = Pattern(data, execution);
        double[] noise = [.. data.Noise];
        for (int round = 0; round < Rounds && noise.Length > data.Basis.Count + 1; round++)
        {
            (double[] residuals, double[] variances) = LeaveOneOutResiduals.Compute(data, noise, pattern, execution.Silent);
            for (int row = 0; row < noise.Length; row++)
            {
                noise[row] = Math.Max(data.Noise[row], noise[row] + Math.Pow(residuals[row] / limit, 2) - variances[row]);
            }
        }

        return (noise, [.. Enumerable.Range(0, noise.Length).Where(row => noise[row] > data.Noise[row])]);
    }

    /// <summary>The share of rows whose leave-one-out residual is beyond <paramref name="limit"/> sd.</summary>
    public static double Share(StandardizedData data, double limit, Execution execution)
    {
        (double[] residuals, double[] variances) = LeaveOneOutResiduals.Compute(data, data.Noise, Pattern(data, execution), execution.Silent);
        return residuals.Zip(variances, (residual, variance) => residual * residual > limit * limit * variance ? 1.0 : 0).Average();
    }

    private static RowPattern Pattern(StandardizedData data, Execution execution) =>
        RowPattern.Build(data.Covariance with { Noise = data.Noise }, data.Metric, neighbors: 16, RowPattern.FewRows, execution.Silent);
}
