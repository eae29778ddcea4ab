using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Soundings pooled by pass and cell, with the scales that they show.</summary>
/// <param name="Stretches">The cells.</param>
/// <param name="Averaging">What makes them.</param>
/// <param name="Rows">One row for each.</param>
internal sealed record PassCells(Stretches Stretches, TrackAveraging Averaging, Observations Rows)
{
    /// <summary>
    /// The error variance of a cell times its count, over the scatter. It would be 1 if errors were independent, but neighbouring soundings
    /// share most of theirs.
    /// </summary>
    private const double Scarcity = 15;

    /// <summary>The variance among the soundings of a clean cell, on the Gaussian scale.</summary>
    public double Scatter => Averaging.Clean!.Variance;

    /// <summary>Null if no cell shows any scatter.</summary>
    public static PassCells? Of(SpatialModel model, Observations soundings, double side)
    {
        var stretches = new Stretches(model, soundings, side);
        CleanStretch clean = stretches.FindClean();

        // A sounding scatters about its cell's level as the soundings in hand do, the wild ones included.
        double within = Simd.Dot(stretches.Variances, stretches.Cells.Counts) / Math.Max(1, soundings.Count - stretches.Cells.Count);
        var averaging = new TrackAveraging(side, Scarcity * clean.Variance, within) { Clean = clean };
        return clean.Variance > 0 ? new(stretches, averaging, stretches.AsObservations(averaging)) : null;
    }

    /// <summary>The variance among the cells' levels, from the median deviation, which spoilt cells hardly move.</summary>
    public double Spread()
    {
        (double[] levels, double[] weights) = (Stretches.Medians(), Array.ConvertAll(Stretches.Cells.Counts, Stretches.Say));
        double middle = Quantiles.Weighted(levels, weights, 0.5);
        return Quantiles.Weighted(Array.ConvertAll(levels, level => Math.Pow(level - middle, 2)), weights, 0.5)
            / Quantiles.MedianOfSquaredNormal;
    }

    /// <summary>The time that the instrument takes to cross a cell.</summary>
    public double Crossing(Sites soundings) => Quantiles.Weighted(
        Array.ConvertAll(Stretches.Cells.Members(), rows => DataScales.Span(soundings.Time.Span.Take(rows))),
        Array.ConvertAll(Stretches.Cells.Counts, Stretches.Say),
        0.75);
}

/// <summary>
/// The candidate that kriges pooled soundings: a field that lasts, a field that passes, and errors that an overpass shares as a whole and
/// along its way. A few tracks cannot tell these apart, so all are always there, and firm priors settle what the data leave open.
/// </summary>
internal static class PassModel
{
    /// <summary>The survey counts as at least this many cells wide, so that a few clear patches do not make the field look small.</summary>
    private const double LeastExtent = 35;

    /// <summary>With this <see cref="Stretches.Detail"/>, or cells of this dimension, pooled and single soundings start even.</summary>
    public const double EvenDetail = 2.5, EvenDimension = 1.5;

    /// <summary>
    /// The log odds of pooled soundings over single ones, before the judge is heard. Along a line, an error that neighbours share cannot
    /// be told from the field, and detail covers no area. Detail is worth keeping where the passes fill areas, where it outweighs the
    /// noise, or where cells are thin and passes so many that their errors average out. The odds are firm for an instrument that shows
    /// faults, since its few passes can mislead the judge.
    /// </summary>
    public static double LogOdds(Survey survey, Entry plain)
    {
        PassCells cells = survey.Stretches!;
        double filling = cells.Averaging.Clean!.Count / Math.Min(survey.Design.Passes!.Count, Stretches.FullCount);
        double lean = 2 * Math.Min(
            EvenDimension - survey.Design.PoolingCell.Dimension, Math.Log(Math.Min(filling, EvenDetail / cells.Stretches.Detail())));
        bool isFirm = lean < 0 || plain.Candidate.Model.HasWildRows || new ModelSearch(survey, plain, null).ShowsErrorsOfPasses();
        return (isFirm ? 3 : 1) * Judge.Clear * Math.Clamp(lean, -1, 1);
    }

    /// <summary>The fitted candidate; null if the cells are too few.</summary>
    /// <param name="survey">The rows.</param>
    /// <param name="plain">The plainest candidate on the scale to use.</param>
    /// <param name="side">Of a cell.</param>
    public static Candidate? Fit(Survey survey, Candidate plain, double side)
    {
        (ModelSpec spec, Candidate start) = (survey.Spec, survey.Start(plain.Model.Transform, plain.Scales));
        PassCells? cells = spec.IsComplete || plain.FittedOn?.Weights?.Values is not null
            ? null
            : PassCells.Of(start.Model, survey.Rows, side);
        TrackAveraging averaging = cells?.Averaging ?? PlainAveraging(start.Model, survey.Rows, side);
        start = start.With(start.Model with { Averaging = averaging }).Adding("pooled soundings", 0);
        start = spec.IsOpen && cells?.Crossing(survey.Rows.Sites) is > 0 and double crossing
            ? WithTermsOfPasses(survey, start, cells, crossing)
            : start;
        Observations rows = cells?.Rows ?? Stretches.RowsOf(start.Model, survey.Rows);
        if (rows.Count < 3 + plain.FittedOn!.Basis.Count)
        {
            return null;
        }

        // A Gaussian fit would take what is left of a spoilt pass for field, and never let go of it.
        rows = FitRows.Sample(rows, Survey.SearchRows, start.Model, survey.Execution).Rows;
        return spec.Likelihood == Likelihood.Student
            || (cells is not null && spec is { Likelihood: null, OutlierLimit: null, Nugget: null })
            ? TailChoice.Settle(survey.Fitter, start.With(start.Model with { Likelihood = Likelihood.Student }), rows, null)
            : survey.Fitter.Fit(start, rows);
    }

    private static Candidate WithTermsOfPasses(Survey survey, Candidate start, PassCells cells, double crossing)
    {
        // The values' own variance may be mostly that of spoilt cells, so the priors are stated in the scatter of clean ones.
        // The field is a few times as large, or else as large as the cells show it to be.
        (double scatter, double side, DataScales scales) = (cells.Scatter, cells.Averaging.Length, start.Scales);
        (double field, double extent) = (Math.Max(8 * scatter, cells.Spread()), Math.Max(scales.Width, LeastExtent * side));
        static Prior Firm(double center, double spread, double least, double greatest) =>
            new(center, spread, least, greatest) { Degrees = 100 };
        static Prior Variance(double center, double spread, double most = 1e6) => Firm(center, spread, 1e-6 * center, most * center);
        Prior Range(double share) => Firm(share * extent, 0.45, side / 2, 20 * extent);

        (var lasting, var passing, var drift, var noise) = (new StructureTerm(0), new StructureTerm(1), new DriftTerm(), new NoiseTerm());
        CovarianceStructure first = start.Model.Structures[0] with { Kernel = Kernel.Matern32, TimeRange = null };
        Candidate candidate = start.With(start.Model with { Structures = [first] }).Holding(parameter => parameter == lasting.TimeRange);
        if (survey.Design.Passes?.Count > 1 || survey.Design.SeesPlacesAgain)
        {
            Prior time = passing.TimeRange.UsualPrior(scales);
            candidate = ModelSearch.WithCopyOfStructure(candidate, first with { Kernel = Kernel.Exponential })
                .Starting(passing.Variance, Variance(field / 10, 0.8))
                .Starting(passing.Range, Range(0.45))
                .Starting(passing.TimeRange,
                Firm(Math.Max(survey.Design.Passes?.UsualPause ?? 0, scales.Duration / 10), 0.7, time.Least, time.Greatest));
        }

        // What varies along a track by more than the soundings scatter is taken for field. The likelihood cannot see a bias that
        // neighbouring spoilt cells share, so their errors start large, and only many cells can lower them.
        double scarcity = cells.Averaging.Scarcity;
        candidate = candidate
            .Starting(lasting.Variance, Variance(field, 0.9))
            .Starting(lasting.Range, Range(0.35))
            .Starting(drift.Variance, Variance(scatter / 5, 0.8, most: 5))
            .Starting(drift.TimeRange, Firm(2 * crossing, 0.5, crossing / 8, 30 * crossing))
            .Starting(noise.Nugget, Variance(scatter / 20, 1))
            .Starting(noise.Scarcity, Firm(scarcity, 0.3, scatter, 100 * scarcity));

        // A pass that lies far off is spoilt. Were offsets allowed to grow to its size, no pass would tell the level.
        return survey.Spec.OverpassVariance is null
            ? candidate.Starting(new OffsetTerm().Variance, Variance(field / 20, 0.8, most: 5))
            : candidate;
    }

    /// <summary>
    /// The scarcity of plain averages: the residual variance of least squares weighted by the counts. The likelihood would choose far less,
    /// because it counts a spoilt stretch of three soundings as fully as a clear one of three hundred.
    /// </summary>
    private static TrackAveraging PlainAveraging(SpatialModel model, Observations soundings, double length)
    {
        (var stretches, var averaging) = (new Stretches(model, soundings, length), new TrackAveraging(length, 0, 0));
        var data = new StandardizedData(model, stretches.AsObservations(averaging));
        double[] counts = stretches.Cells.Counts;
        double[][] weighted = [.. data.Basis.Columns(data.Sites).Append(data.Values)
            .Select(column => column.Select((value, row) => value * Math.Sqrt(row < counts.Length ? counts[row] : 1)).ToArray())];
        double misfit = Math.Max(0, new TrendEstimate(TrendEstimate.Gram(weighted)).Misfit) * model.Variance;
        double within = Simd.Dot(stretches.Variances, counts) / Math.Max(1, soundings.Count - counts.Length);
        return model.Transform.Counts is null
            ? new(length, misfit / Math.Max(1, data.Values.Length - weighted.Length), Math.Max(0, within - model.Nugget))
            : averaging;
    }
}
