using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The model of narrow tracks: a field that lasts, a field that passes, and errors that an overpass shares as a whole and along its way.
/// A few tracks cannot tell these apart, so all are always there, and the priors settle what the data leave open.
/// </summary>
internal static class TrackModel
{
    /// <summary>
    /// Spoilt tracks count as at least this many stretches long, so that a few clear patches do not make the field look small.
    /// </summary>
    private const double LeastExtent = 35;

    /// <summary>The normal score of a central 90% interval.</summary>
    private const double Score90 = 1.6449;

    /// <summary>Replaces the structures of a plain start.</summary>
    public static Candidate Start(SpatialModel plain, ModelSpec spec, Tracks tracks, SamplingDesign design, DataScales scales)
    {
        if (spec.FitDip || spec.Dip is not (null or 0))
        {
            throw new InputException($"The rows lie on narrow tracks, which cannot show a `Dip`. Leave it out, or give the model in full.");
        }

        // The values' own variance may be mostly that of spoilt stretches, so the priors are stated in the scatter of clean ones.
        // The field is a few times as large, or else as large as the stretches show it to be.
        double scatter = tracks.Scatter, field = Math.Max(8 * scatter, tracks.Spread), extent = scales.Width, looseness = 1.7;
        if (tracks.IsSpoilt)
        {
            (extent, looseness) = (Math.Max(extent, LeastExtent * tracks.Length), 1);
        }

        var priors = new PriorList(scales);
        double Variance(ParameterKind kind, int structure, double center, double spread, double most = 1e6) =>
            priors.Add(kind, structure, new(center, looseness * spread, 1e-6 * center, most * center));
        CovarianceStructure Structure(int k, Kernel kernel, double variance, double range) =>
            new(kernel, variance, priors.Add(ParameterKind.Range, k, new(range, looseness * 0.45, ShortestRange(tracks), 20 * extent)))
            {
                Azimuth = spec.Anisotropy?.Azimuth ?? 0,
                Ratio = spec.Anisotropy?.Ratio ?? 1,
                VerticalRange = scales.Height > 0 ? priors.Add(ParameterKind.VerticalRange, k) : null,
            };

        List<CovarianceStructure> structures =
            [Structure(0, Kernel.Matern32, Variance(ParameterKind.Variance, 0, field, 0.6), 0.45 * extent)];
        if (design.Passes?.Count > 1 || design.SeesPlacesAgain)
        {
            Prior time = StartingModel.TimePrior(design, scales) with
            {
                Center = Math.Max(design.Passes?.UsualPause ?? 0, scales.Duration / 10),
                Spread = 0.7,
            };
            CovarianceStructure passing =
                Structure(1, Kernel.Exponential, Variance(ParameterKind.Variance, 1, field / 10, 0.8), 0.7 * extent);
            structures.Add(passing with { TimeRange = priors.Add(ParameterKind.TimeRange, 1, time) });
        }

        // What varies along a track by more than the soundings scatter is taken for field.
        var drift = new PassDrift(
            Variance(ParameterKind.DriftVariance, 0, scatter / 5, 0.8, most: 5),
            priors.Add(ParameterKind.DriftTime, 0, new(2 * tracks.Crossing, 0.5, tracks.Crossing / 8, 30 * tracks.Crossing)));
        SpatialModel model = plain with
        {
            Structures = structures,
            Drift = drift,
            OverpassVariance = spec.OverpassVariance ?? Variance(ParameterKind.Overpass, 0, field / 32, 0.8 * looseness),
            Nugget = Variance(ParameterKind.Nugget, 0, tracks.Averaging is null ? scatter : scatter / 20, 1),
        };
        if (model.Averaging is { } averaging)
        {
            // The likelihood cannot see a bias that neighbouring spoilt stretches share, so it may raise their errors but not lower them.
            double least = tracks.IsSpoilt ? averaging.Scarcity : scatter;
            priors.Add(ParameterKind.Scarcity, 0, new(averaging.Scarcity, 0.3, least, 100 * averaging.Scarcity));
        }

        // What is left of a spoilt pass can look like a strong field, so there the priors hold firm.
        Candidate start = spec.FitAnisotropy ? priors.For(model).WithAnisotropy(scales) : priors.For(model);
        return tracks.IsSpoilt
            ? start.With(model, [.. start.Priors.Select(free => (free.Parameter, free.Prior with { Degrees = 100 }))])
            : start;
    }

    /// <summary>The same with a lasting structure of short range: detail along the tracks.</summary>
    public static Candidate WithDetail(Candidate candidate, Tracks tracks, DataScales scales)
    {
        (var priors, int k) = (new PriorList(scales), candidate.Model.Structures.Count);
        var detail = new CovarianceStructure(
            Kernel.Matern32,
            priors.Add(ParameterKind.Variance, k, scales.Prior(ParameterKind.Variance) with { Center = 2 * tracks.Scatter, Spread = 1.5 }),
            priors.Add(
                ParameterKind.Range,
                k,
                scales.Prior(ParameterKind.Range) with { Center = tracks.Length, Least = ShortestRange(tracks) }))
        {
            Azimuth = candidate.Model.Structures[0].Azimuth,
            Ratio = candidate.Model.Structures[0].Ratio,
            VerticalRange = scales.Height > 0 ? priors.Add(ParameterKind.VerticalRange, k) : null,
        };
        return candidate.With(
            candidate.Model with { Structures = [.. candidate.Model.Structures, detail] },
            priors.For(candidate.Model).Priors);
    }

    /// <summary>
    /// The scarcity of plain averages: the residual variance of least squares weighted by the counts. The likelihood would choose far less,
    /// because it counts a spoilt stretch of three soundings as fully as a clear one of three hundred.
    /// </summary>
    public static TrackAveraging PlainAveraging(SpatialModel model, Observations soundings, double length)
    {
        (var stretches, var averaging) = (new Stretches(model, soundings, length), new TrackAveraging(length, 0, 0));
        var data = new StandardizedData(model, stretches.AsObservations(averaging));
        double[][] weighted = [.. data.Basis.Columns(data.Sites).Append(data.Values)
            .Select(column => column.Zip(stretches.Counts, (value, count) => value * Math.Sqrt(count)).ToArray())];
        double misfit = Math.Max(0, new TrendEstimate(TrendEstimate.Gram(weighted)).Misfit) * model.Variance;
        return averaging with { Scarcity = misfit / Math.Max(1, data.Values.Length - weighted.Length) };
    }

    /// <summary>
    /// Sets the variance of a single sounding so that 90% intervals hold 90% of the soundings when their stretch is left out. Their
    /// tails are heavy, so the mean square would be too wide.
    /// </summary>
    public static SpatialModel Calibrate(SpatialModel model, Observations soundings, Execution execution)
    {
        var stretches = new Stretches(model, soundings, model.Averaging!.Length);
        var data = new StandardizedData(model, stretches.AsObservations(model.Averaging));
        (double[] residuals, double[] variances) = RowWeights.LeaveOneOut(data, execution)(data.Noise);
        (double[] values, double[] errors) = model.Transform.Forward(soundings);
        double needed = Quantiles.Of(
            stretches.Labels.Select((stretch, row) =>
            {
                double error = values[row] - data.Offset - (data.Unit * (data.Values[stretch] - residuals[stretch]));
                return Math.Pow(error / Score90, 2) - (model.Variance * (variances[stretch] - data.Noise[stretch])) - errors[row];
            }),
            0.9);
        return model with { Averaging = model.Averaging with { SoundingVariance = Math.Max(0, needed - model.Nugget) } };
    }

    /// <summary>What is shorter than half a stretch cannot be seen in their medians.</summary>
    private static double ShortestRange(Tracks tracks) => (tracks.Averaging?.Length ?? (1e-3 * tracks.Length)) / 2;
}
