using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Checks a model against rows that it may not have been fitted to. What it chose for itself gives way, or it is refused.
/// </summary>
internal static class SavedModel
{
    /// <summary>Up to this share of the rows may lie beyond what a chosen scale can take. They are censored at its end.</summary>
    public const double StrayShare = 0.05;

    /// <summary>Errors that are this many times too large or too small in their sds come from another unit, or another quantity.</summary>
    private const double OtherUnit = 5;

    private const int FewestRows = 20;

    public static SpatialModel Suit(SpatialModel model, Observations rows, List<Notice> notices, Execution execution)
    {
        if (rows.Count == 0)
        {
            return model;
        }

        model = model.Behind(BlockedRows.Suiting(model.Barriers, rows, model.LongestRange, execution));
        model = model.Members.Append((0, model)).Any(member => member.Item2 is not { Floor: null, LinearAbove: null })
            ? model.Change(member => GiveWay(member, rows, notices))
            : model;
        double ratio = model.Report is { IsSaved: true } && rows.Count >= FewestRows ? ErrorRatio(model, rows, execution) : 1;
        if (ratio is not (> OtherUnit or (> 0 and < 1 / OtherUnit)))
        {
            return model;
        }

        notices.Add(Notice.Warning(
            "model-far-from-values",
            $"These rows vary {ratio:G2} times as much as those that the model was fitted to, so its sds are multiplied by that. "
            + $"If their unit is not the cause, fit a model to them.",
            ("factor", ratio)));
        return model.Change(member => Scaled(member, ratio));
    }

    private static SpatialModel GiveWay(SpatialModel model, Observations rows, List<Notice> notices)
    {
        double[] values = rows.Values.ToArray();
        if (model is { Likelihood: Likelihood.Poisson, LinearAbove: { } fitted })
        {
            // The likelihood of counts knows no straight tail, so the tail must start above the rates of the rows in hand.
            double top = values.Select((count, row) => (count + 1) / rows.SizeAt(row)).Append(fitted).Max();
            notices.AddRange(top <= OtherUnit * fitted ? [] : [Notice.Warning(
                "model-far-from-values",
                $"The rates reach {top / fitted:F0} times those that the model was fitted to. If it was "
                    + $"fitted with `Exposure`, give that here too.")]);
            return model with { LinearAbove = top };
        }

        ValueTransform scale = model.Transform;
        if (scale.IsChosen && (scale.Power is not null || scale.Censors)
            && values.Count(value => value < 0) > Math.Max(1, 2 * StrayShare * rows.Count))
        {
            throw new InputException(
                $"The model was fitted to values that are not negative, and these go down to "
                    + $"{Words.Number(values.Min())}. Fit a model to them.");
        }

        bool outgrown = scale.Power is not null && values.Count(value => value > scale.LinearAbove) > StrayShare * rows.Count;
        return model with
        {
            Floor = values.Min() < model.Floor ? null : model.Floor,
            LinearAbove = outgrown
            ? values.Max()
            : model.LinearAbove
        };
    }

    /// <summary>
    /// The median error of a sample of rows that are left out in turn, over what the model expects; 1 if it cannot be told.
    /// </summary>
    private static double ErrorRatio(SpatialModel model, Observations rows, Execution execution)
    {
        var data = StandardizedData.Of(model, rows);
        return Family.Of(model.Transform, rows) is null && Guard.LeaveOutSample(data, execution) is var (_, (residuals, variances))
            ? Math.Sqrt(
            Quantiles.Of(residuals.Zip(variances, (error, variance) => error * error / variance), 0.5) / Quantiles.MedianOfSquaredNormal)
            : 1;
    }

    private static SpatialModel Scaled(SpatialModel model, double ratio)
    {
        double factor = ratio * ratio;
        IEnumerable<Parameter?> variances =
        [
            .. model.Structures.Select((_, k) => new StructureTerm(k).Variance), new NoiseTerm().Nugget, new OffsetTerm().Variance,
            model.Drift is null ? null : new DriftTerm().Variance, .. model.Instruments?.Others.Select(new NoiseTerm().NuggetOf) ?? [],
        ];
        return variances.OfType<Parameter>().Aggregate(model, (scaled, one) => one.With!(scaled, factor * one.Value(scaled))) with
        {
            NoiseMean = ratio * model.NoiseMean,
            Averaging = model.Averaging is not { } cells
                ? null
                : new(cells.Length, factor * cells.Scarcity, factor * cells.SoundingVariance)
                {
                    Clean = cells.Clean is { } clean ? clean with { Variance = factor * clean.Variance } : null,
                },
        };
    }
}
