using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Observations as a model sees them, row by row: embedded, transformed, less a constant, and in units of the field's sd,
/// so that no tolerance further on depends on the user's units.
/// </summary>
internal sealed class StandardizedData
{
    private readonly TimeAxis _givenAxis;

    /// <summary>On the given axis.</summary>
    private readonly double? _middleTime;

    /// <param name="model">The model.</param>
    /// <param name="observations">The rows.</param>
    /// <param name="givenAxis">The axis of the user's times, if the rows have left it already.</param>
    public StandardizedData(SpatialModel model, Observations observations, TimeAxis? givenAxis = null)
    {
        ModelChecks.Check(model);
        if (observations.Count == 0)
        {
            throw new InputException("There is no observation to krige.");
        }

        (Model, Space, Unit) = (model, new ModelSpace(model), Math.Sqrt(model.Variance));
        (model, observations) = RowLabels.Apply(model, observations);
        Sites = Space.Adopt(observations.Sites);
        _givenAxis = givenAxis ?? observations.Sites.TimeAxis;
        _middleTime = model.NeedsTime && Sites.HasTime
            ? observations.Sites.MiddleTime * (observations.Sites.TimeAxis.UnitOn(_givenAxis) ?? 1)
            : null;
        Overpasses = model.PassVariance > 0 ? new Overpasses(Sites, model.OverpassGap) : null;
        Covariance = new KernelSum(Space.Embed(Sites), Space.RowTerms(model, model.Variance))
        {
            Nugget = Floor(model),
            Batches = Overpasses?.Of(Sites),
            BatchVariance = model.OverpassVariance / model.Variance,
        };
        Basis = new TrendBasis(model.Trend, Space, Sites, Notices);
        (Values, Noise) = model.Transform.Forward(observations);
        Offset = model.Trend.Mean ?? Values.Average();
        double errorFactor = model.ErrorFactor;
        double[] nuggets = RowLabels.Nuggets(model);
        ReadOnlySpan<double> labels = RowLabels.Of(Sites);
        for (int i = 0; i < Values.Length; i++)
        {
            Values[i] = (Values[i] - Offset) / Unit;
            Noise[i] = ((errorFactor * Noise[i]) + nuggets[labels.IsEmpty ? 0 : (int)labels[i]]) / (Unit * Unit);
        }
    }

    public SpatialModel Model { get; }

    public ModelSpace Space { get; }

    public Sites Sites { get; private set; }

    public Overpasses? Overpasses { get; }

    /// <summary>Of the field and the overpasses' offsets, without the noise.</summary>
    public KernelSum Covariance { get; private set; }

    public TrendBasis Basis { get; }

    /// <summary>The field's sd.</summary>
    public double Unit { get; }

    public double Offset { get; }

    public double[] Values { get; private set; }

    /// <summary>The noise variance of each row.</summary>
    public double[] Noise { get; private set; }

    public List<Notice> Notices { get; } = [];

    public double[] Metric => Space.Metric(Model.Structures);

    /// <summary>What a model kriges of some observations: themselves, or their averages.</summary>
    public static StandardizedData Of(SpatialModel model, Observations observations)
    {
        ModelChecks.Check(model);
        return new(model, Stretches.RowsOf(model, observations), observations.Sites.TimeAxis);
    }

    /// <summary>Other rows, already standardized, with the same offset, trend columns and overpasses.</summary>
    public StandardizedData WithRows(Sites sites, double[] values, double[] noise, int[]? batches)
    {
        var other = (StandardizedData)MemberwiseClone();
        (other.Sites, other.Values, other.Noise) = (sites, values, noise);
        other.Covariance = Covariance with { Points = Space.Embed(sites), Batches = batches };
        return other;
    }

    /// <summary>The same rows with other working values and whole noise variances, both on the Gaussian scale.</summary>
    public StandardizedData With(double[] values, double[] noise)
    {
        StandardizedData other = WithNoise(Array.ConvertAll(noise, variance => variance / (Unit * Unit)));
        other.Values = Array.ConvertAll(values, value => (value - Offset) / Unit);
        return other;
    }

    /// <summary>The same rows with other noise, already standardized.</summary>
    public StandardizedData WithNoise(double[] noise)
    {
        var other = (StandardizedData)MemberwiseClone();
        other.Noise = noise;
        return other;
    }

    /// <summary>
    /// Takes means and variances from standardized units to the Gaussian scale, in place. Sums come with their total weights.
    /// </summary>
    public Moments Restore(Moments moments, double[]? totals = null)
    {
        (double[] means, double[] variances) = moments;
        for (int i = 0; i < means.Length; i++)
        {
            means[i] = (Offset * (totals?[i] ?? 1)) + (Unit * means[i]);
            variances[i] *= Unit * Unit;
            if (!double.IsFinite(means[i] + Math.Sqrt(variances[i])))
            {
                throw new ArithmeticException("The posterior is not finite. A rougher kernel or a larger nugget is better conditioned.");
            }
        }

        return moments;
    }

    /// <summary>The same sites at the middle of the observations' span of time, if the model needs a time.</summary>
    public Sites AtMiddleTime(Sites sites) => _middleTime is { } time ? sites.AtTime(time, _givenAxis) : sites;

    /// <summary>A user's targets in the model's system and unit of time.</summary>
    public Sites Adopt(Sites sites) => Space.Adopt(RequireSameClock(sites));

    /// <summary>Plain numbers have no known origin, so they cannot be set among dates, even if their unit is known.</summary>
    public Sites RequireSameClock(Sites sites) => Space.UsesTime && sites.HasTime && sites.TimeAxis.IsCalendar != _givenAxis.IsCalendar
        ? throw new InputException(
            "The points to predict and the observations cannot be matched in time: one has dates and the other plain numbers.")
        : sites;

    /// <summary>The variance added to the diagonal, as a share of the sill, so that rounding cannot make a pivot negative.</summary>
    public static double Floor(SpatialModel model) => model.Structures.Any(structure => structure.Kernel.Smoothness > 2.5) ? 1e-8 : 1e-10;
}
