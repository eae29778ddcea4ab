using Geostat.Factorization;
using Geostat.Geo;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Geostat.Kriging;

/// <summary>
/// What the values read so far mean for a plan. A Gaussian field's variances depend on no value. But under a transform, for counts or
/// beside a threshold, the level at a place says what its variance costs there, and how noisy a new reading will be.
/// Moments are those of the latent field, in standardized units.
/// </summary>
/// <param name="Network">The readings that the plan starts from.</param>
/// <param name="Transform">The way back to the user's scale.</param>
internal sealed record Outlook(Network Network, ValueTransform Transform)
{
    /// <summary>A threshold is out of reach if no target has this chance of lying on its other side.</summary>
    private const double LeastChance = 1e-3;

    /// <summary>The posterior, if it is more than the network's one Gaussian field: a mixture of models, or directions.</summary>
    public Posterior? Whole { get; init; }

    /// <summary>The sd of the nugget that the map's expected reading averages over.</summary>
    public double NoiseSd { get; init; }

    /// <summary>The moments now, if they are not the network's own.</summary>
    public Func<ModelPoints, Execution, Moments>? Present { get; init; }

    /// <summary>The exposure or the trials of a new count.</summary>
    public double CountSize { get; init; } = 1;

    /// <summary>How many readings a new sensor makes.</summary>
    public int Readings { get; init; } = 1;

    /// <summary>The variance of the field at an instant about its mean over the period.</summary>
    public double WithinPeriod { get; init; }

    /// <summary>The variance by which the field's mean at the times of the readings misses its mean over the period.</summary>
    public double SamplingError { get; init; }

    public IReadOnlyList<Notice> Notices { get; init; } = [];

    /// <summary>True if nothing depends on the moments.</summary>
    public bool IsPlain => Transform.IsIdentity && Whole is null;

    private double Sill => Network.Unit * Network.Unit;

    public static Outlook Of(Posterior posterior)
    {
        (SpatialModel model, Observations rows) = (posterior.Model, posterior.Observations);
        return new(new Network(posterior.Central), model.Transform)
        {
            Whole = model is { Mixture: null, Circular: null, LocalSd: null, NoiseMean: 0 } ? null : posterior,
            NoiseSd = Member.WayBackOf(model).NoiseSd,
            CountSize = model.Transform.Counts is null
                ? 1
                : Enumerable.Range(0, rows.Count).Select(rows.SizeAt).Order().ElementAt(rows.Count / 2),
        };
    }

    public Moments Now(ModelPoints points, Execution execution) => Present?.Invoke(points, execution) ?? Network.Krige(points, execution);

    /// <summary>The variance on the user's scale. With no new reading, it is what kriging gives.</summary>
    public Loss VarianceLoss(Sites sites, Func<Moments> moments, Execution execution)
    {
        if (IsPlain)
        {
            return new PlainLoss(Sill);
        }

        (double[] means, double[] variances) = moments();
        double[] present = Array.ConvertAll(variances, variance => Math.Max(variance, Kriging.VarianceLoss.Least));
        (double[] whole, double[] bends) = (new double[means.Length], new double[means.Length]);
        ReadOnlyMemory<double> kriged = Whole?.Predict(Network.AtStudyTime(sites), execution).Sd ?? default;
        execution.ForRanges(means.Length, 1024, (start, end, _) =>
        {
            for (int i = start; i < end; i++)
            {
                // A period's mean is a part of an instant's latent value, and explains a part of its value.
                double instant = present[i] + WithinPeriod;
                (double _, double sd, double slope) = Describe(means[i], instant);
                double bend = Kriging.VarianceLoss.Bend(slope * slope * Sill * instant / (sd * sd)), share = present[i] / instant;
                whole[i] = sd * sd * (bend > 0 ? SpecialFunctions.Expm1(bend * share) / SpecialFunctions.Expm1(bend) : share);
                whole[i] = kriged.IsEmpty || present[i] < 1e-6 ? whole[i] : kriged.Span[i] * kriged.Span[i];
                bends[i] = sd > 0 ? bend / instant : 0;
            }
        });
        ValueTransform.RequireFinite(whole.Sum());
        return new VarianceLoss(present, whole, bends);
    }

    /// <summary>The chance of ending on the wrong side of a threshold.</summary>
    /// <exception cref="InputException">No target is near it.</exception>
    public Loss ThresholdLoss(Sites sites, Moments moments, double threshold, Execution execution)
    {
        if (Transform.Period is not null)
        {
            throw new InputException($"Directions wrap around, so none is above another. `Criterion` threshold has no meaning for them.");
        }

        (double[] means, double[] variances) = moments;
        Prediction? kriged = Whole?.Predict(Network.AtStudyTime(sites), execution);
        double latent = Latent(threshold);
        double[] scores = new double[means.Length];
        for (int i = 0; i < scores.Length; i++)
        {
            scores[i] = kriged is null
                ? (means[i] - latent) / Math.Sqrt(Math.Max(variances[i], Kriging.VarianceLoss.Least))
                : Normal.InvCDF(0, 1, Math.Clamp(kriged.Exceedance(i, threshold), 1e-15, 1 - 1e-15));
        }

        double reach = -Normal.InvCDF(0, 1, LeastChance);
        if (Array.Exists(scores, score => Math.Abs(score) < reach))
        {
            return new ThresholdLoss(variances, scores);
        }

        double low = Value(means.Zip(variances, (mean, variance) => mean - (2 * Math.Sqrt(variance))).Min());
        double high = Value(means.Zip(variances, (mean, variance) => mean + (2 * Math.Sqrt(variance))).Max());
        throw new InputException(
            $"No target is near the threshold of {Words.Number(threshold)}: none has a chance of {LeastChance:P1} to lie on "
            + $"its other side, "
            + $"so no sensor would change a verdict. Within two sd, the targets run from {low:G4} to {high:G4}. "
            + $"Give `Exceed` a value that they may pass, or use `Criterion` variance.");
    }

    /// <summary>The Gaussian noise variance under which a new sensor would tell as much of the latent field at its site.</summary>
    /// <param name="nugget">The noise variance of its kind.</param>
    /// <param name="error">Its own error, on the user's scale.</param>
    /// <param name="mean">The field there. It and the variance play no part if there is no transform.</param>
    /// <param name="variance">The variance of that.</param>
    public double Noise(double nugget, double error, double mean, double variance)
    {
        if (Transform.IsIdentity)
        {
            return ((nugget + (error * error / Sill)) / Readings) + SamplingError;
        }

        (double expected, _, double slope) = Describe(mean, variance + WithinPeriod);
        double own = error == 0 ? 0 : error * Transform.Derivative(expected);

        // A count's expected Fisher information about its log rate, or its log odds, is its size times the mean slope of the rate.
        double counting = Transform.Counts is null ? 0 : 1 / (CountSize * slope);
        double noise = nugget + (((own * own) + counting) / Sill);

        // A reading that may fall to a floor counts in full: most of what it would hide, the floor hides at the targets too.
        return (noise < Network.Deaf ? noise / Readings : Network.Deaf) + SamplingError;
    }

    private (double Mean, double Sd, double Slope) Describe(double mean, double variance) =>
        new ExpectedReading(Transform, NoiseSd).Describe(Network.Offset + (Network.Unit * mean), Network.Unit * Math.Sqrt(variance));

    /// <summary>The value of a target whose latent value is known.</summary>
    private double Value(double latent) => Describe(latent, WithinPeriod).Mean;

    /// <summary>The inverse of <see cref="Value"/>.</summary>
    private double Latent(double value)
    {
        double plain = value < Transform.Least ? double.NegativeInfinity : (new ExpectedReading(Transform, NoiseSd).Forward(value) - Network.Offset) / Network.Unit;
        if (WithinPeriod == 0 || Transform.IsIdentity || !double.IsFinite(plain))
        {
            return plain;
        }

        (double low, double high) = (plain - 20, plain + 20);
        while (high - low > 1e-9 * (1 + Math.Abs(plain)))
        {
            double middle = (low + high) / 2;
            (low, high) = Value(middle) > value ? (low, middle) : (middle, high);
        }

        return low;
    }
}
