using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Expectation propagation (Minka 2001): each row that is no plain reading gets a working value and a Gaussian noise that give its
/// latent value the mean and variance which its true likelihood would, given all other rows. Unlike Laplace's method it stays true for
/// binary and heavily censored rows. All rows are updated together, from one solve on a prior factor that is built once.
/// </summary>
internal static class Propagation
{
    private const int MostRounds = 100;

    /// <summary>
    /// The rounds end when no latent mean or sd is off by more than this share of that sd, but for one straggler in so many.
    /// </summary>
    private const double Tolerance = 0.03, RowsPerStraggler = 1000;

    /// <summary>Neighbours that all move at once overshoot, so each goes only this share of the way, and less after a setback.</summary>
    private const double FirstStep = 0.85, LeastStep = 0.2;

    /// <summary>A row that says next to nothing gets at most this many times the variance of its latent value as noise.</summary>
    private const double GreatestNoise = 1e5;

    /// <summary>
    /// What the others say of a row is its posterior with its own part divided out. Where that part is nearly all, the quotient would
    /// magnify the factor's error, and hardly matters. So it counts as at most this share.
    /// </summary>
    private const double GreatestOwnShare = 0.95;

    /// <summary>
    /// A row's working value and noise change little with what the others are thought to say of it, so a thin factor will do.
    /// </summary>
    private static readonly KrigingOptions Effort = new() { Neighbors = 12 };

    /// <param name="data">The rows, with their first working values.</param>
    /// <param name="kind">Their likelihood.</param>
    /// <param name="start">The result under a similar model, to start from.</param>
    /// <param name="execution">Where to run.</param>
    public static RowWeights Run(StandardizedData data, RowModel kind, RowWeights? start, Execution execution)
    {
        (int count, double sill) = (data.Values.Length, data.Unit * data.Unit);
        double[] values = start?.Values is { } known
            ? [.. known]
            : Array.ConvertAll(data.Values, value => data.Offset + (data.Unit * value));
        double[] noise = start?.Values is null
            ? [.. Enumerable.Range(0, count).Select(row => kind.FirstNoise(row, sill))]
            : [.. start.Extras];
        (double[] misses, double[] corrections) = (new double[count], new double[count]);
        var weights = new RowWeights(null, noise) { Values = values };
        ConditionedField? field = null;
        for ((int round, double step, double before) = (0, FirstStep, double.PositiveInfinity); round < MostRounds; round++)
        {
            StandardizedData working = weights.Apply(data);
            Moments posterior = AtRows(working, ref field, execution);
            execution.ForRanges(count, 1024, (first, end, _) =>
            {
                for (int row = first; row < end; row++)
                {
                    if (noise[row] > 0)
                    {
                        double others = 1 - Math.Min(GreatestOwnShare, posterior.Variances[row] / working.Noise[row]);
                        double mean = values[row] - (data.Unit * (working.Values[row] - posterior.Means[row]) / others);
                        double variance = sill * (data.Noise[row] + Math.Max(1e-9, working.Noise[row] * (1 - others) / others));
                        (misses[row], corrections[row]) = Update(kind, row, mean, variance, step, ref values[row], ref noise[row]);
                    }
                }
            });

            if (misses.Count(miss => !(miss <= Tolerance)) <= count / RowsPerStraggler && misses.Max() < 1)
            {
                return weights with { LogCorrection = corrections.Sum() };
            }

            double total = Simd.Dot(misses, misses);
            (step, before) = (total < before ? step : Math.Max(LeastStep, 0.7 * step), total);
        }

        throw new InputException(
            $"The rows and the model could not be brought to agree in {MostRounds} rounds, so there is no map. "
            + $"Give a larger `Nugget`, a smaller `Variance`, or leave them to be fitted.");
    }

    /// <summary>
    /// The posterior of the field at each row, in standardized units. The first call builds the factor, and later ones reuse it.
    /// </summary>
    private static Moments AtRows(StandardizedData working, ref ConditionedField? field, Execution execution)
    {
        var merged = new MergedData(working, working.Noise, []);
        var solutions = new Solutions(merged, Effort);
        Solution solution = field switch
        {
            not null => new(merged, field.With(merged.Problem, execution)),
            _ when solutions.SiteCount <= Solutions.AlwaysCheapSites => solutions.Dense(execution),
            _ => solutions.SingleFactor(noiseMayChange: true, execution),
        };
        field = solution.Field;
        JointField joint = field.Extend(merged.Sites.Points.Subset([]), null, execution);
        return solution.Krige(joint, new NodeSums(merged.Sites.Labels), working.Basis.Columns(working.Sites), execution);
    }

    /// <summary>
    /// Moves a row's working value and noise. Gives how far they were off, and the log of its true likelihood over its working one.
    /// </summary>
    private static (double Miss, double LogCorrection) Update(
        RowModel kind,
        int row,
        double mean,
        double variance,
        double step,
        ref double value,
        ref double noise)
    {
        Tilted tilted = kind.Tilt(row, mean, variance);
        double share = variance / (variance + noise), sd = Math.Sqrt(tilted.Variance);
        double miss = Math.Max(Math.Abs(mean + (share * (value - mean)) - tilted.Mean), Math.Abs(Math.Sqrt(share * noise) - sd)) / sd;

        // The step is taken in the precision and in the pull, where it is linear. Both are measured from the cavity's mean.
        double wanted = Math.Max((1 / tilted.Variance) - (1 / variance), 1 / (GreatestNoise * variance));
        double precision = double.Lerp(1 / noise, wanted, step);
        double pull = double.Lerp((value - mean) / noise, (tilted.Mean - mean) * (wanted + (1 / variance)), step);
        (value, noise) = (mean + (pull / precision), 1 / precision);
        return (miss, tilted.LogMass - MathNet.Numerics.Distributions.Normal.PDFLn(mean, Math.Sqrt(variance + noise), value));
    }
}
