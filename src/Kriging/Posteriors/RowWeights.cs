using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The Gaussian rows that stand in for the true ones, so that one solver serves every kind of observation. A row that the others
/// contradict gets more noise, and none is dropped. A count or a censored row also gets a working value.
/// </summary>
/// <param name="Factors">What each row's own noise variance is multiplied by; null for 1.</param>
/// <param name="Extras">
/// What is added to that, in squared units of the Gaussian scale. Among plain readings, only suspects have any.
/// </param>
internal sealed record RowWeights(double[]? Factors, double[] Extras)
{
    /// <summary>A bad row makes its neighbours look bad too; they are cleared once it has lost its weight.</summary>
    private const int LimitRounds = 4, LeastRounds = 3, MostRounds = 10;

    /// <summary>
    /// The rounds end when no row's predictive variance changes by more than this share, but for one straggler in so many.
    /// </summary>
    private const double Settled = 0.1, RowsPerStraggler = 1000;

    /// <summary>
    /// A row is suspect when its working noise is more than the field's variance there plus this many times its own noise.
    /// </summary>
    private const double SuspectFactor = 4;

    /// <summary>The working values, on the Gaussian scale; null if they are the rows' own.</summary>
    public double[]? Values { get; init; }

    /// <summary>What the log-likelihood of the true rows adds to that of the working ones.</summary>
    public double LogCorrection { get; init; }

    /// <summary>The rows that have lost most of their weight.</summary>
    public int[] Suspects => Values is null ? [.. Enumerable.Range(0, Extras.Length).Where(row => Extras[row] > 0)] : [];

    /// <summary>The weights under a model's kind of observation; null if its rows are plain readings with Gaussian noise.</summary>
    /// <param name="data">The model and the rows.</param>
    /// <param name="rows">The rows as they were observed.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="start">The weights under a similar model, which may save rounds.</param>
    public static RowWeights? Find(StandardizedData data, Observations rows, Execution execution, RowWeights? start = null)
    {
        if (RowModel.Of(data.Model, rows) is not { } kind)
        {
            return ForReadings(data, execution);
        }

        if (data.Model.Trend.Mean is null)
        {
            RowChecks.RequireLevel(kind, rows);
        }

        execution.Report("rows", 0);
        return Propagation.Run(data, kind, start, execution.Silent);
    }

    /// <summary>The weights under heavy tails or an outlier limit; null if the model has neither.</summary>
    public static RowWeights? ForReadings(StandardizedData data, Execution execution)
    {
        if (data.Model is { Likelihood: not Likelihood.Student, OutlierLimit: null } || data.Values.Length <= data.Basis.Count + 1)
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
        var pattern = RowPattern.Build(
            data.Covariance with { Noise = data.Noise },
            data.Metric,
            neighbors: 16,
            RowPattern.FewRows,
            execution);
        var residuals = new LeaveOneOutResiduals(data, pattern);
        return noise => residuals.Compute(noise, execution);
    }

    /// <summary>Those of some of the rows.</summary>
    public RowWeights Subset(int[] rows) => new(Factors?.Take(rows), Extras.Take(rows)) { Values = Values?.Take(rows) };

    /// <summary>The same rows with their working values and noise.</summary>
    public StandardizedData Apply(StandardizedData data)
    {
        double sill = data.Unit * data.Unit;
        double[] noise = [.. data.Noise.Select((own, row) => ((Factors?[row] ?? 1) * own) + (Extras[row] / sill))];
        return Values is null ? data.WithNoise(noise) : data.With(Values, Array.ConvertAll(noise, variance => sill * variance));
    }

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
        return new(null, extras);
    }

    /// <summary>
    /// Gives each row the Gaussian noise under which it moves the field as far as it does under Student's, given all other rows.
    /// </summary>
    private static RowWeights UnderStudent(StandardizedData data, Func<double[], Moments> leaveOut, Execution execution)
    {
        int count = data.Noise.Length;
        double[] noise = [.. data.Noise], changes = new double[count], residuals = [];
        bool[] suspect = new bool[count], confirmed = new bool[count];

        void Settle(int leastRounds)
        {
            bool IsUnsettled() => changes.Count(change => change > Settled) > count / RowsPerStraggler;
            for (int round = 0; round < leastRounds || (round < MostRounds && IsUnsettled()); round++)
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

        Settle(LeastRounds);
        if (Confirmation.Restore(data, residuals, suspect, confirmed, execution))
        {
            Settle(confirmed.Count(isConfirmed => isConfirmed) > count / RowsPerStraggler ? LeastRounds : 1);
        }

        // Each suspect pays for being pointed out among the other rows.
        int suspects = suspect.Count(isSuspect => isSuspect);
        return new(
            [.. noise.Select((working, row) => suspect[row] || data.Noise[row] == 0 ? 1 : working / data.Noise[row])],
            [.. noise.Select((working, row) => suspect[row] ? (working - data.Noise[row]) * data.Unit * data.Unit : 0)])
        {
            LogCorrection = suspects > 0 ? -suspects * (1 + Math.Log((double)count / suspects)) : 0,
        };
    }
}
