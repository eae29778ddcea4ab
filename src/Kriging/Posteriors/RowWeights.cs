using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The Gaussian rows that stand in for the true ones, so that one solver serves every family. A row that the others contradict gets
/// more noise, and none is dropped. A count or a censored row also gets a working value.
/// </summary>
/// <param name="Factors">What each row's own noise variance is multiplied by.</param>
/// <param name="Extras">What its family adds to that, on the Gaussian scale. A plain reading has none.</param>
/// <param name="Departures">How far a suspect lies from what the other rows predict, on the Gaussian scale; zero for any other row.</param>
internal sealed record RowWeights(double[] Factors, double[] Extras, double[] Departures)
{
    /// <summary>The working values, on the Gaussian scale; null if they are the rows' own.</summary>
    public double[]? Values { get; init; }

    /// <summary>The noise variance that suspects get besides, on the Gaussian scale.</summary>
    public required double[] Discounts { get; init; }

    /// <summary>What the log-likelihood of the true rows adds to that of the working ones.</summary>
    public double LogCorrection { get; init; }

    /// <summary>What the factor that found the working values selected, for the next round of a fit.</summary>
    public SharedPattern? Selected { get; init; }

    /// <summary>The rows that have lost most of their weight.</summary>
    public int[] Suspects => [.. Enumerable.Range(0, Discounts.Length).Where(row => Discounts[row] > 0)];

    /// <summary>The weights under a model's families and tails; null if its rows are plain readings with Gaussian noise.</summary>
    /// <param name="data">The model and the rows.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="start">The weights under a similar model, which may save rounds.</param>
    /// <param name="pattern">A pattern of the same rows, if one is at hand.</param>
    public static RowWeights? Find(StandardizedData data, Execution execution, RowWeights? start = null, RowPattern? pattern = null) =>
        new Propagation(data, start, pattern, execution).Run();

    /// <summary>For given noise variances, each row's residual from the others and its variance, all in standardized units.</summary>
    public static Moments LeaveOneOut(StandardizedData data, Execution execution, RowPattern? pattern = null) =>
        new LeaveOneOutResiduals(data, pattern ?? ThinPattern(data, execution)).Compute(data.Noise, execution);

    public static RowPattern ThinPattern(StandardizedData data, Execution execution) =>
        RowPattern.Build(data.Covariance with { Noise = data.Noise }, data.Metric, neighbors: 16, RowPattern.FewRows, execution);

    /// <summary>Those of some of the rows.</summary>
    public RowWeights Subset(int[] rows) =>
        new(Factors.Take(rows), Extras.Take(rows), Departures.Take(rows)) { Values = Values?.Take(rows), Discounts = Discounts.Take(rows) };

    /// <summary>The noise that no parameter changes, in the standardized units of some data.</summary>
    public double Added(StandardizedData data, int row) => (Extras[row] + Discounts[row]) / Math.Pow(data.UnitOf(row), 2);

    /// <summary>The same rows with their working values and noise.</summary>
    public StandardizedData Apply(StandardizedData data)
    {
        double[] noise = new double[Factors.Length];
        for (int row = 0; row < noise.Length; row++)
        {
            noise[row] = (Factors[row] * data.Noise[row]) + Added(data, row);
        }

        return (Values is null ? data : data.WithValues(Values)).WithNoise(noise);
    }
}
