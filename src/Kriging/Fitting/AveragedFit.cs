using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Fits a model to the averages of stretches of track, and calibrates it on held-out overpasses.</summary>
internal sealed class AveragedFit
{
    /// <summary>About ten seconds of a low orbit, over which flux inversions average soundings too.</summary>
    private const double UsualMetres = 60_000;

    /// <summary>
    /// The scarcity puts all of a stretch's misfit down to its few soundings. That weights the stretches well, but would leave the
    /// field no variance and the map too small an sd. So the covariance is fitted with this share of it.
    /// </summary>
    private const double FittingShare = 0.3;

    private readonly Observations _soundings;
    private readonly Stretches _stretches;
    private readonly SpatialModel _template;
    private readonly DataScales _scales;
    private readonly Execution _execution;

    /// <param name="soundings">The rows, in the model's coordinate system.</param>
    /// <param name="template">Gives the space, the transform and what the trend must hold.</param>
    /// <param name="length">The length of a stretch, or null for the usual one.</param>
    /// <param name="scales">The soundings' scales.</param>
    /// <param name="execution">Where to run.</param>
    public AveragedFit(Observations soundings, SpatialModel template, double? length, DataScales scales, Execution execution)
    {
        Length = length ?? Math.Min(template.Crs.IsNone ? scales.Width : UsualMetres / (template.Crs.MetresPerUnit ?? 1), scales.Width / 10);
        (_soundings, _template, _execution, _stretches) = (soundings, template, execution, new Stretches(template, soundings, Length));

        // What varies within a stretch, or between one overpass and the next, cannot be mapped from the averages.
        _scales = scales with { Resolved = (3 * Length, Math.Max(3 * Length, 2 * scales.Width), 2 * new Overpasses(soundings.Sites, template.OverpassGap).UsualPause) };
    }

    public double Length { get; }

    public int Count => _stretches.Counts.Length;

    /// <summary>True if a stretch holds several soundings, and there are stretches enough to fit to.</summary>
    public bool IsPossible => Count >= 15 && _soundings.Count >= 5 * Count;

    /// <summary>True if the roughest tenth of the stretches are far rougher than the middle one, which a stationary field does not do.</summary>
    public bool HasSpoiltStretches
    {
        get
        {
            double[] variances = [.. _stretches.Variances.Where((_, i) => _stretches.Counts[i] >= 8).Order()];
            return variances.Length >= 10 && variances[variances.Length * 9 / 10] > 3 * variances[variances.Length / 2];
        }
    }

    /// <summary>The fit with the trend whose held-out overpasses have the least squared error, and its fitter.</summary>
    public (Fitter Fitter, Candidate Candidate) Fit(ModelSpec spec)
    {
        IEnumerable<Trend> trends = [_template.Trend, .. spec.Trend is null ? ModelSearch.TimeTrends(_template.Trend, _scales, _template.TimeAxis) : []];
        var (fitter, candidate, residuals, variances) = trends.Select(trend => Fit(spec, trend)).MinBy(fit =>
            fit.Residuals.Zip(_stretches.Counts, (residual, count) => count * residual * residual).Sum() * (1 + (0.005 * fit.Candidate.Size)));

        // The variance at which 90% intervals hold 90% of the held-out soundings. Their tails are heavy, so the mean square would be too wide.
        (double[] values, double[] errors) = new BoxCoxTransform(_template.BoxCox).Forward(_soundings);
        double[] needed = [.. _stretches.Labels.Select((stretch, row) =>
            Math.Pow((values[row] - _stretches.Means[stretch] + residuals[stretch]) / 1.6449, 2) - variances[stretch] - errors[row]).Order()];
        SpatialModel model = candidate.Model;
        return (fitter, candidate with { Model = model with { Averaging = model.Averaging! with { SoundingVariance = Math.Max(0, needed[needed.Length * 9 / 10]) } } });
    }

    private (Fitter Fitter, Candidate Candidate, double[] Residuals, double[] Variances) Fit(ModelSpec spec, Trend trend)
    {
        double scarcity = Scarcity(trend);
        Observations rows = _stretches.AsObservations(scarcity);
        ModelSpec averaged = spec with { Trend = trend, Covariates = [], Nugget = spec.Nugget ?? 0, BoxCox = _template.BoxCox };
        Candidate start = StartingModel.Create(averaged, rows.Sites, new Lazy<DataScales>(_scales), reach: 0.4);
        var fitter = new Fitter(FitRows.Sample(_stretches.AsObservations(FittingShare * scarcity), ModelChoice.FinalRows, start.Model, _execution), _scales, _execution);
        Candidate fitted = fitter.Finish(start);

        int[] overpasses = new Overpasses(rows.Sites, _template.OverpassGap).Of(rows.Sites);
        int[] folds = overpasses.Max() > 0 ? Folds.ByGroup(overpasses, Count <= Fitter.RestrictedRows ? 10 : 3) : Folds.Blocks(rows, 5);
        Prediction predicted = HoldOut.CrossValidate(rows, folds, training => fitted.Model.Condition(training, null, _execution), _execution).Predicted;
        double[] errors = new BoxCoxTransform(_template.BoxCox).Forward(rows).ErrorVariances;
        return (
            fitter,
            fitted with { Model = fitted.Model with { Averaging = new TrackAveraging(Length, scarcity, 0) } },
            [.. _stretches.Means.Select((mean, i) => mean - predicted.Gaussian(i).Mean)],
            [.. _stretches.Means.Select((_, i) => Math.Pow(predicted.Gaussian(i).Sd, 2) - errors[i])]);
    }

    /// <summary>
    /// The residual variance of least squares weighted by the counts. The likelihood would choose far less, because it counts a
    /// spoilt stretch of three soundings as fully as a clear one of three hundred.
    /// </summary>
    private double Scarcity(Trend trend)
    {
        Sites centers = _stretches.AsObservations(0).Sites;
        double[][] columns = [.. new TrendBasis(trend, new ModelSpace(_template), centers, []).Columns(centers), [.. _stretches.Means.Select(mean => mean - (trend.Mean ?? _stretches.Means[0]))]];
        double[][] weighted = Array.ConvertAll(columns, column => column.Zip(_stretches.Counts, (value, count) => value * Math.Sqrt(count)).ToArray());
        return Math.Max(0, new TrendEstimate(TrendEstimate.Gram(weighted)).Misfit) / Math.Max(1, Count - columns.Length);
    }
}
