using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Turns kriged sines into directions. The sine and the cosine about one direction are kriged with one model, so with
/// the same weights. Both are scaled so that a small sine is the angle itself.
/// </summary>
internal sealed class Directions
{
    private readonly double _period, _center;

    /// <param name="sines">The posterior of the sines.</param>
    /// <param name="rows">The observed directions.</param>
    /// <param name="execution">Where to run.</param>
    public Directions(GaussianPosterior sines, Observations rows, Execution execution)
    {
        (_period, _center) = (sines.Data.Model.Circular!.Value, sines.Data.Model.Transform.CenterOf(rows.Values.Span));
        double[] cosines = Array.ConvertAll(rows.Values.ToArray(), value => Radius * Math.Cos((value - _center) / Radius));
        Cosines = sines.With(cosines, sines.Data.NoiseVariances(), execution);
    }

    public GaussianPosterior Cosines { get; }

    private double Radius => _period / (2 * Math.PI);

    /// <summary>
    /// Where the rows disagree the mean vector is short, and an error across it turns it the more, up to not knowing at all.
    /// </summary>
    public Moments Combine(Moments sines, Moments cosines) => sines with
    {
        Means = [.. sines.Means.Zip(cosines.Means, Angle)],
        Variances = [.. sines.Variances.Select((variance, i) =>
            Math.Min(
                _period * _period / 12,
                variance * Math.Pow(Radius / Math.Max(1e-9 * Radius, double.Hypot(sines.Means[i], cosines.Means[i])), 2)))],
    };

    /// <summary>Realisations of the directions, from those of their sines.</summary>
    public double[][] Combine(double[][] sines, Sites sites, int seed, Execution execution) =>
        [
            .. sines.Zip(
                Cosines.CreateDrawer(sites, rough: false, execution)(sines.Length, seed),
                (sine, cosine) => sine.Zip(cosine, Angle).ToArray()),
        ];

    private double Angle(double sine, double cosine) => Angles.Wrap(_center + (Radius * Math.Atan2(sine, cosine)), _period);
}
