using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Kriges the averages of stretches of track in place of single soundings. Where cloud spoils soundings, it spoils whole
/// stretches, which are then rough and have few soundings left. So an average's error variance is the variance of its
/// soundings plus <paramref name="Scarcity"/> over their number. No sounding is dropped.
/// </summary>
/// <param name="Length">The side of the cells that cut an overpass into stretches, in the model's unit of length.</param>
/// <param name="Scarcity">The error variance of a stretch that has one sounding.</param>
/// <param name="SoundingVariance">The variance of a new sounding about the field, beyond the nugget and its own error.</param>
public sealed record TrackAveraging(double Length, double Scarcity, double SoundingVariance);

/// <summary>The stretches of some soundings, with the mean and the variance of each on the model's Gaussian scale.</summary>
internal sealed class Stretches
{
    private readonly Sites _centers;
    private readonly BoxCoxTransform _transform;

    /// <param name="model">Gives the space, the transform and the overpasses' gap.</param>
    /// <param name="observations">The soundings.</param>
    /// <param name="length">The side of a cell.</param>
    public Stretches(SpatialModel model, Observations observations, double length)
    {
        var space = new ModelSpace(model.Crs, false, false, model.TimeAxis) { UsesTime = true };
        Sites sites = space.Adopt(observations.Sites);
        PointSet points = space.Embed(sites);
        var cells = new DistinctPoints(
            PointSet.Wrap(Array.ConvertAll(points.Coordinates, coordinate => Math.Floor(coordinate / length)), points.Dimension),
            new Overpasses(sites, model.OverpassGap).Of(sites));
        (Labels, Counts, _transform) = (cells.Labels, new double[cells.Points.Count], new BoxCoxTransform(model.BoxCox));
        Array.ForEach(Labels, label => Counts[label]++);

        (double[] values, double[] errors) = _transform.Forward(observations);
        Means = Average(values);
        Variances = Average([.. values.Select((value, row) => Math.Pow(value - Means[Labels[row]], 2) + (errors[row] / Counts[Labels[row]]))]);
        _centers = space.Centroids(sites, Average);
    }

    /// <summary>The stretch of each sounding.</summary>
    public int[] Labels { get; }

    public double[] Counts { get; }

    public double[] Means { get; }

    public double[] Variances { get; }

    /// <summary>What a model kriges: the observations, or their averages.</summary>
    public static Observations RowsOf(SpatialModel model, Observations observations) =>
        model.Averaging is { } averaging && observations.Count > 0 ? new Stretches(model, observations, averaging.Length).AsObservations(averaging.Scarcity) : observations;

    /// <summary>The averages, with values and errors that the transform takes back to the Gaussian scale.</summary>
    public Observations AsObservations(double scarcity)
    {
        double[] values = Array.ConvertAll(Means, _transform.Back);
        return new Observations(_centers, values)
        {
            Errors = values.Select((value, i) => Math.Sqrt(Variances[i] + (scarcity / Counts[i])) * Math.Pow(value, 1 - (_transform.Power ?? 1))).ToArray(),
        };
    }

    private double[] Average(ReadOnlySpan<double> values)
    {
        double[] means = new double[Counts.Length];
        for (int row = 0; row < values.Length; row++)
        {
            means[Labels[row]] += values[row] / Counts[Labels[row]];
        }

        return means;
    }
}
