using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Gives a model the <see cref="SpatialModel.NoiseMean"/> under which its map, at the rows' own sites, averages what the rows do. It is a
/// smearing estimate (Duan 1983). Plain kriging needs none. A transform misjudges the tail a little, and heavy tails leave out outliers
/// that may all lie on one side, and either would bias every total.
/// </summary>
internal static class Level
{
    /// <summary>
    /// Lone rows count as far as their departures go one way by more than this many standard errors. One error never does. Values that
    /// need a power are known to have a long tail, and half as many are then enough.
    /// </summary>
    private const double Recurring = 2;

    public static Candidate Calibrate(Candidate fitted, Execution execution)
    {
        (SpatialModel model, Observations rows) = (fitted.Model with { NoiseMean = 0 }, fitted.Rows!);
        if ((model.Transform.IsIdentity && !model.HasWildRows) || model is not { Averaging: null, Circular: null, Transform.Counts: null })
        {
            return fitted with { Model = model };
        }

        var working = new WorkingRows(model, rows, execution, fitted.FittedOn!.Weights);
        var member =
            new Member(new MemberRows(1, working, working.Under(model)), Judge.Effort(fitted.FittedOn.Pattern.Order.Length), execution);
        Sites sites = RowGroups.SitesOf(model, rows);
        Component field = member.Expected(
            member.Field.PredictRows(sites, inNewPasses: false, execution), working.Anomalies?.At(sites, execution),
                member.LocalSds(sites)).Center;

        // Rows whose stated errors are above the usual count for less.
        double[] noise = new StandardizedData(model, rows).Noise[..rows.Count];
        double usual = Quantiles.Of(noise, 0.5), most = Math.Sqrt(model.Variance + model.Nugget), shift = 0;
        double[] weights = Array.ConvertAll(noise, own => own > usual ? usual / own : 1);
        int[] lone = working.Anomalies?.Lone ?? [];
        double[] departures = Array.ConvertAll(lone, row => working.Weights!.Departures[row]);
        double bar = model.BoxCox is null ? Recurring : Recurring / 2;
        double recurs = Math.Max(0, 1 - (bar * bar * Simd.Dot(departures, departures) / Math.Pow(departures.Sum(), 2)));
        Array.ForEach(lone, row => weights[row] *= double.IsNaN(recurs) ? 0 : recurs);
        for (int step = 0; step < 4; step++)
        {
            (double missing, double slope) = (0, 0);
            for (int row = 0; row < rows.Count; row++)
            {
                (double mean, _, double own) =
                    field.WayBackAt(row).Describe(field.Means[row] + shift, Math.Max(field.Sds[row], 1e-6 * most));
                missing += weights[row] * (Math.Max(rows.NearestTo(row, mean), model.Transform.Least) - mean);
                slope += weights[row] * own;
            }

            shift = slope > 0 ? Math.Clamp(shift + (missing / slope), -most, most) : shift;
        }

        return fitted with { Model = model with { NoiseMean = shift } };
    }
}
