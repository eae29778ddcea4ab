using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The Gaussian noise that stands in for each row's true noise, so that a row which the others contradict counts for little. None is dropped.</summary>
/// <param name="Factors">What each row's own noise variance is multiplied by.</param>
/// <param name="Extras">What is added to that, in squared units of the Gaussian scale. It is positive for the suspects alone.</param>
internal sealed record RowWeights(double[] Factors, double[] Extras)
{
    /// <summary>A bad row makes its neighbours look bad too; they are cleared once it has lost its weight.</summary>
    private const int LimitRounds = 4, MostRounds = 10;

    /// <summary>The rounds end when no row's predictive variance changes by more than this share, but for one straggler in so many.</summary>
    private const double Settled = 0.1, RowsPerStraggler = 1000;

    /// <summary>A row is suspect when its working noise is more than the field's variance there plus this many times its own noise.</summary>
    private const double SuspectFactor = 4;

    /// <summary>The rows that have lost most of their weight.</summary>
    public int[] Suspects { get; } = [.. Enumerable.Range(0, Extras.Length).Where(row => Extras[row] > 0)];

    /// <summary>The weights under a model's likelihood or outlier limit; null if its noise is plainly Gaussian.</summary>
    public static RowWeights? Find(StandardizedData data, Execution execution)
    {
        if (data.Model is { Likelihood: Likelihood.Gaussian, OutlierLimit: null } || data.Values.Length <= data.Basis.Count + 1)
        {
            return null;
        }

        execution.Report("outliers", 0);
        Func<double[], Moments> leaveOut = LeaveOneOut(data, execution.Silent);
        return data.Model.OutlierLimit is { } limit ? UnderLimit(data, limit, leaveOut) : UnderStudent(data, leaveOut, execution.Silent);
    }

    /// <summary>For given noise variances, each row's residual from the others and its variance, all in standardized units.</summary>
    public static Func<double[], Moments> LeaveOneOut(StandardizedData data, Execution execution)
    {
        var pattern = RowPattern.Build(data.Covariance with { Noise = data.Noise }, data.Metric, neighbors: 16, RowPattern.FewRows, execution);
        return noise =>
        {
            (double[] residuals, double[] variances) = LeaveOneOutResiduals.Compute(data, noise, pattern, execution);
            return new Moments(residuals, variances);
        };
    }

    /// <summary>The same rows with their working noise.</summary>
    public StandardizedData Apply(StandardizedData data) =>
        data.WithNoise([.. data.Noise.Select((noise, row) => (Factors[row] * noise) + (Extras[row] / data.Unit / data.Unit))]);

    /// <summary>Raises a row's noise as far as brings its residual to the limit.</summary>
    private static RowWeights UnderLimit(StandardizedData data, double limit, Func<double[], Moments> leaveOut)
    {
        double[] noise = [.. data.Noise];
        for (int round = 0; round < LimitRounds; round++)
        {
            (double[] residuals, double[] variances) = leaveOut(noise);
            for (int row = 0; row < noise.Length; row++)
            {
                noise[row] = Math.Max(data.Noise[row], noise[row] + Math.Pow(residuals[row] / limit, 2) - variances[row]);
            }
        }

        double[] extras = [.. noise.Zip(data.Noise, (raised, own) => (raised - own) * data.Unit * data.Unit)];
        return new(Arrays.Filled(noise.Length, 1), extras);
    }

    /// <summary>Gives each row the Gaussian noise under which it moves the field as far as it does under Student's, given all other rows.</summary>
    private static RowWeights UnderStudent(StandardizedData data, Func<double[], Moments> leaveOut, Execution execution)
    {
        int count = data.Noise.Length;
        double[] noise = [.. data.Noise], changes = new double[count], residuals = [];
        bool[] suspect = new bool[count], confirmed = new bool[count];

        void Settle()
        {
            for (int round = 0; round < 3 || (round < MostRounds && changes.Count(change => change > Settled) > count / RowsPerStraggler); round++)
            {
                (residuals, double[] variances) = leaveOut(noise);
                execution.ForRanges(count, 1024, (start, end, _) =>
                {
                    for (int row = start; row < end; row++)
                    {
                        double field = Math.Max(0, variances[row] - noise[row]), own = data.Noise[row];
                        double working = own == 0 || confirmed[row] ? own : StudentNoise.Match(residuals[row], field, own);
                        changes[row] = Math.Abs(Math.Log((field + working) / variances[row]));
                        (noise[row], suspect[row]) = (working, working > field + (SuspectFactor * own));
                    }
                });
            }
        }

        Settle();
        if (Confirmation.Restore(data, residuals, suspect, confirmed, execution))
        {
            Settle();
        }

        return new(
            [.. noise.Select((working, row) => suspect[row] || data.Noise[row] == 0 ? 1 : working / data.Noise[row])],
            [.. noise.Select((working, row) => suspect[row] ? (working - data.Noise[row]) * data.Unit * data.Unit : 0)]);
    }
}
