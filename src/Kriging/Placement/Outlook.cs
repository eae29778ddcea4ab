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
/// <param name="WayBack">The way back to the user's scale.</param>
internal sealed record Outlook(Network Network, ExpectedReading WayBack)
{
    /// <summary>A threshold is out of reach if no target has this chance of lying on its other side.</summary>
    private const double LeastChance = 1e-3;

    /// <summary>
    /// The posterior, if it is more than the network's one Gaussian field: an ensemble, directions, or peaks at suspect rows.
    /// </summary>
    public Posterior? Whole { get; init; }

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

    public ValueTransform Transform => WayBack.Transform;

    private double Sill => Network.Unit * Network.Unit;

    public static Outlook Of(Posterior posterior)
    {
        (SpatialModel model, Observations rows) = (posterior.Model, posterior.Observations);
        return new(new Network(posterior.Central), Member.WayBackOf(model))
        {
            Whole = model is { Mixture: null, Circular: null } && posterior.Members[0].Rows.Anomalies is null ? null : posterior,
            CountSize = model.Transform.Counts is null
                ? 1
                : Enumerable.Range(0, rows.Count).Select(rows.SizeAt).Order().ElementAt(rows.Count / 2),
        };
    }

    public Moments Now(ModelPoints points, Execution execution) => Present?.Invoke(points, execution) ?? Network.Krige(points, execution);

    /// <summary>The variance on the user's scale. With no new reading, it is what kriging gives.</summary>
    public Loss VarianceLoss(Sites sites, ModelPoints points, Func<Moments> moments, Execution execution)
    {
        if (Transform.IsIdentity && Whole is null && points.LocalSds is null)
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
                double instant = present[i] + WithinPeriod, local = points.LocalSds?[i] ?? 1;
                (double _, double sd, double slope) = Describe(means[i], instant, local);
                double bend = Kriging.VarianceLoss.Bend(Math.Pow(slope * local / sd, 2) * Sill * instant), share = present[i] / instant;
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
    public Loss ThresholdLoss(TargetSet targets, Moments moments, double threshold, Execution execution)
    {
        Combinations.Check(Combinations.If(Transform.Period is not null, Feature.Circular) | Feature.Threshold);
        (double[] means, double[] variances) = moments;
        Prediction? kriged = Whole?.Predict(Network.AtStudyTime(targets.Sites), execution);
        double Local(int target) => targets.Points.LocalSds?[target] ?? 1;
        double latent = double.NaN;
        double[] scores = new double[means.Length];
        for (int i = 0; i < scores.Length; i++)
        {
            latent = kriged is null && (i == 0 || Local(i) != Local(i - 1)) ? Latent(threshold, Local(i)) : latent;
            scores[i] = kriged is null
                ? (means[i] - latent) / Local(i) / Math.Sqrt(Math.Max(variances[i], Kriging.VarianceLoss.Least))
                : Normal.InvCDF(0, 1, Math.Clamp(kriged.Exceedance(i, threshold), 1e-15, 1 - 1e-15));
        }

        double reach = -Normal.InvCDF(0, 1, LeastChance);
        if (Array.Exists(scores, score => Math.Abs(score) < reach))
        {
            return new ThresholdLoss(variances, scores);
        }

        IEnumerable<double> Values(int sds) =>
            means.Select((mean, i) => Value(mean + (sds * Local(i) * Math.Sqrt(variances[i])), Local(i)));
        (double low, double high) = (Values(-2).Min(), Values(2).Max());
        throw new InputException(
            $"No target is near the threshold of {Words.Number(threshold)}: none has a chance of {LeastChance:P1} to lie on "
            + $"its other side, "
            + $"so no sensor would change a verdict. Within two sd, the targets run from {low:G4} to {high:G4}. "
            + $"Give `Exceed` a value that they may pass, or use `Criterion` variance.");
    }

    /// <summary>The Gaussian noise variance under which a new sensor would tell as much of the latent field at its site.</summary>
    /// <param name="instrument">Its kind.</param>
    /// <param name="error">Its own error, on the user's scale.</param>
    /// <param name="local">The local sd there.</param>
    /// <param name="mean">The field there. It and the variance play no part if there is no transform.</param>
    /// <param name="variance">The variance of that.</param>
    public double Noise((double Nugget, double Gain) instrument, double error, double local, double mean, double variance)
    {
        double own = error * error;
        if (!Transform.IsIdentity)
        {
            // A count's expected Fisher information about its log rate, or its log odds, is its size times the mean slope of the rate.
            // A reading that may fall to a floor counts in full: most of what it would hide, the floor hides at the targets too.
            (double expected, _, double slope) = Describe(mean, variance + WithinPeriod, local);
            own = (error == 0 ? 0 : Math.Pow(
                error * Transform.Derivative(expected), 2)) + (Transform.Counts is null ? 0 : 1 / (CountSize * slope));
        }

        double noise = (instrument.Nugget + (own / Sill)) / (instrument.Gain * instrument.Gain);
        return (noise < Network.Deaf ? noise / Readings : Network.Deaf) + SamplingError;
    }

    private ExpectedReading WayBackAt(double local) => WayBack with { NoiseSd = WayBack.NoiseSd * local };

    private (double Mean, double Sd, double Slope) Describe(double mean, double variance, double local) =>
        WayBackAt(
            local).Describe(Network.Offset + Network.Shift + (Network.Unit * mean), Network.Unit * local * Math.Sqrt(variance));

    /// <summary>The value of a target whose latent value is known.</summary>
    private double Value(double latent, double local) => Describe(latent, WithinPeriod, local).Mean;

    /// <summary>
    /// The inverse of <see cref="Value"/>. The instants of a period scatter about its mean as the nugget does about a reading.
    /// </summary>
    private double Latent(double value, double local)
    {
        double scatter = Transform.IsIdentity ? 0 : local * double.Hypot(WayBack.NoiseSd, Network.Unit * Math.Sqrt(WithinPeriod));
        double gaussian = value < Transform.Least ? double.NegativeInfinity : new ExpectedReading(Transform, scatter).Forward(value);
        return (gaussian - Network.Offset - Network.Shift) / Network.Unit;
    }
}
