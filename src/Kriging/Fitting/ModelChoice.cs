using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The whole course of a fit. It settles in turn what the design can tell, the scale of the values, the rows that stand for tracks,
/// the tails of the noise and the features of the field. A last fit of the winner follows, with the doubt about it.
/// </summary>
internal sealed class ModelChoice
{
    /// <summary>
    /// The most rows in choosing a transform, in the search, and in the last fit. More would only confirm what these show.
    /// </summary>
    private const int TransformRows = 1500, SearchRows = 40_000, FinalRows = 120_000;

    private readonly Observations _observations;
    private readonly SamplingDesign _design;
    private readonly Execution _execution;
    private readonly List<string> _choices;
    private readonly List<Notice> _notices = [];
    private ModelSpec _spec;
    private Tracks? _tracks;
    private TrackAveraging? _averaging;

    private ModelChoice(Observations observations, ModelSpec spec, SamplingDesign design, List<string> choices, Execution execution) =>
        (_observations, _spec, _design, _choices, _execution) = (observations, spec, design, choices, execution);

    /// <summary>False for counts, censored rows and directions, which can be neither averaged nor judged by their values.</summary>
    private bool HasPlainReadings { get; init; }

    /// <summary>False for composites, which are not composited again.</summary>
    private bool MayBeHoles { get; init; }

    private Execution Quiet => _execution.Silent;

    public static SpatialModel Fit(Observations observations, ModelSpec spec, Execution execution, bool mayBeHoles = true)
    {
        observations = observations.With(observations.Sites.To(spec.MeasuringSystem(observations.Sites)));
        Sites sites = observations.Sites;
        var unknown = new DataScales(1, 1, DataScales.Span(sites.Time.Span), DataScales.Span(sites.Z.Span));
        bool lacksTimeRange = unknown.Duration > 0 && spec.Structures.Any(structure => structure.TimeRange is null);
        if (spec.IsComplete && !lacksTimeRange && !spec.FitBoxCox && spec is { Averaging: null or 0, Reference: null }
            && StartingModel.Create(spec, sites, unknown, null) is { Priors: [], Model: var given })
        {
            ModelChecks.Check(given);
            return given;
        }

        List<string> choices = [];
        spec = RowChoice.Settle(spec, observations, choices);
        SpatialModel outline = StartingModel.Create(spec, sites, unknown, null).Model;
        ModelChecks.CheckScale(outline);
        RowModel? kind = RowModel.Of(outline, observations);
        RowChecks.RequireLevel(spec.Trend?.Mean is null ? kind : null, observations);
        DataScales scales = RequireEnough(observations, spec);
        observations = FitRows.InOrder(observations);
        observations = kind is null && spec.Circular is null ? FitRows.WithoutExactRepeats(observations, spec.Nugget == 0) : observations;
        var design = new SamplingDesign(observations.Sites, scales.Width, execution.Silent);
        bool plain = kind is null && spec is { Circular: null, Bounds: null, CensorBelow: null };
        return scales.Variance > 0
            ? new ModelChoice(observations, spec, design, choices, execution) { HasPlainReadings = plain, MayBeHoles = mayBeHoles }.Run()
            : Constant(observations, spec, scales, design);
    }

    private static DataScales RequireEnough(Observations observations, ModelSpec spec)
    {
        DataScales scales = DataScales.Of(observations, spec.Transform, spec.Trend?.Mean);
        Trend trend = spec.Trend ?? Trend.Constant;
        int effects = trend.Covariates.Concat(spec.Covariates).Sum(name => Math.Max(1, Classes.Of(observations.Sites, name).Count - 1));
        int least = 3 + effects + (trend.Linear ? 3 : 0) + (trend.LinearInTime ? 1 : 0) + (2 * trend.Harmonics);
        if (scales.Width > 0 && observations.Count >= least)
        {
            return scales;
        }

        string oneSite = observations.Count == 1 ? "one row" : "rows that are all at one site";
        string cause = scales.Width == 0
            ? $"A model cannot be fitted to {oneSite}"
            : $"Fitting this model needs at least {least} rows, and there are {observations.Count}";
        throw new InputException($"{cause}. Give more observations, or the whole model: `Kernel`, `Variance`, `Range` and `Nugget`.");
    }

    /// <summary>Values that do not vary get a variance at the limit of their precision.</summary>
    private static SpatialModel Constant(Observations observations, ModelSpec spec, DataScales scales, SamplingDesign design)
    {
        double value = observations.Values.Span[0], size = Math.Abs(spec.Transform.Forward(observations).Values[0]);
        scales = scales with { Variance = Math.Pow(1e-9 * (size > 1e-50 ? size : 1), 2) };
        SpatialModel model = InstrumentFit.AddTo(StartingModel.Create(spec, observations.Sites, scales, design), observations, spec, scales)
            .Model;
        ModelChecks.Check(model);
        return model with
        {
            Report = new FitReport
            {
                LogLikelihood = double.NaN,
                Converged = true,
                Rows = observations.Count,
                Notices = [Guard.Constant(value)],
            },
        };
    }

    private SpatialModel Run()
    {
        _execution.Report("fit", 0);
        ModelSpec asked = _spec;
        Fitted? early = ChooseTransform();
        Observations rows = ChooseRows();
        Fitted start = early is not null && _tracks is null && early.Fitter.Rows == rows
            ? early
            : WithTails(Start(rows, SearchRows, _spec));
        ExplainStart(start);
        if (FitInHoles(start, asked) is { } ofHoles)
        {
            return ofHoles;
        }

        var search = new ModelSearch(start, _spec, _design, Gaps(start), _choices);
        (Candidate Flat, bool Wins)? flat = _tracks is null ? ModelSearch.Flat(start.Fitter, start.Candidate) : null;
        if (!_spec.IsComplete && (flat is not { Wins: true } || start.Fitter.IsExact || _design.SeesPlacesAgain))
        {
            search.Run(_spec.IsOpen ? _tracks : null, _execution);
        }

        Candidate best = Fallback.SoundestOf(search.Leaders, start.Fitter, _choices);
        flat = flat is null ? null : ModelSearch.Flat(start.Fitter, best);
        _notices.AddRange(FitReporting.LittleStructure(best, flat));
        best = flat is { Wins: true } ? flat.Value.Flat : best;

        var last = new Fitter(FitRows.Sample(rows, FinalRows, best.Model, _execution), start.Fitter.Scales, Quiet);
        Candidate final = last.Finish(best) is { Fit: not null } finished ? finished : best;
        SpatialModel model = final.Model.Averaging is null ? final.Model : TrackModel.Calibrate(final.Model, _observations, Quiet);
        if (last.IsExact && flat is not { Wins: true } && !_spec.IsComplete && _spec.Circular is null)
        {
            model = model with { Mixture = Doubt.Of(final, best == search.Leaders[^1] ? search.Rivals : [best], start.Fitter) };
        }

        return FitReporting.Report(TransformChoice.WithLimits(model, _observations, asked, _choices), final, _choices, _notices);
    }

    /// <summary>The model of rows that lie in holes; null for other rows, and where gross errors would spoil composites.</summary>
    private SpatialModel? FitInHoles(Fitted start, ModelSpec asked)
    {
        bool isPlain = HasPlainReadings && start.Model is { Likelihood: Likelihood.Gaussian, OutlierLimit: null };
        if (!isPlain || !MayBeHoles || !HoleChoice.IsOpen(_spec) || Holes.Find(_observations, Quiet) is not { } holes)
        {
            return null;
        }

        var choice = new HoleChoice(holes, _spec, (composites, spec) => Fit(composites, spec, Quiet, mayBeHoles: false), _choices, Quiet);
        if (choice.Between(asked.LeavesScaleOpen) is not { } between)
        {
            return null;
        }

        _execution.Report("fit", 0.7);
        DataScales scales = DataScales.Of(_observations, between.Transform, _spec.Trend?.Mean);
        Candidate first = choice.Within(between, scales);
        Candidate final = new Fitter(FitRows.Sample(_observations, SearchRows, first.Model, _execution), scales, Quiet).Finish(first);
        if (final.Fit is null)
        {
            return null;
        }

        _notices.AddRange(between.Report!.Notices);
        SpatialModel model = TransformChoice.WithLimits(final.Model, _observations, asked, _choices);
        FitReport report = FitReporting.Report(model, final, _choices, _notices).Report!;
        return model with { Report = report with { Estimates = [.. report.Estimates, .. HoleChoice.HeldEstimates(between, final)] } };
    }

    /// <summary>Fixes the power in the specification. Where there was a choice, it gives the winning fit.</summary>
    private Fitted? ChooseTransform()
    {
        double?[] powers = TransformChoice.Powers(_observations, _spec);
        if (powers.Length == 1)
        {
            return null;
        }

        // One gross error can make any values look skewed, so the plain values get their heavy tails before they are judged.
        Fitted[] fits = [.. powers.Select(power => Start(_observations, TransformRows, _spec with { BoxCox = power }))];
        double Merit(Fitted fit) => fit.Candidate.Evidence - (fit.Model.BoxCox is null ? 0 : TransformChoice.Price);
        Fitted leader = fits.MaxBy(Merit)!;
        fits = [.. fits.Select(fit => fit == leader || fit.Model.BoxCox is null ? WithTails(fit) : fit).OrderByDescending(Merit)];
        Fitted other = Array.Find(fits[1..], fit => fit.Model.BoxCox is null) ?? fits[1];
        _spec = _spec with { BoxCox = fits[0].Model.BoxCox };
        _choices.Add($"chose {TransformChoice.Describe(_spec.BoxCox)} over {TransformChoice.Describe(other.Model.BoxCox)}: "
            + FitReporting.Verdict(Merit(fits[0]) - Merit(other)));
        return fits[0];
    }

    /// <summary>The observations, or the stretches that stand for them.</summary>
    private Observations ChooseRows()
    {
        if (_spec.Averaging is not > 0 && (_design.Passes is null || !_spec.IsOpen || !HasPlainReadings))
        {
            return _observations;
        }

        DataScales scales = RequireEnough(_observations, _spec);
        SpatialModel plain = StartingModel.Create(_spec, _observations.Sites, scales, _design).Model;
        _tracks = _spec.IsComplete ? null : Tracks.Find(_observations, plain, _spec.Averaging, scales.Width);
        _averaging = _tracks is null && _spec.Averaging is > 0 and double length
            ? TrackModel.PlainAveraging(plain, _observations, length)
            : _tracks?.Averaging;
        Observations rows = Stretches.RowsOf(plain with { Averaging = _averaging }, _observations);
        return _spec.Averaging is not > 0 || rows.Count >= 10 ? rows
            : throw new InputException(
                $"Averaging over that length leaves {rows.Count} stretches, and a fit needs 10. Use a shorter length.");
    }

    private Candidate First(ModelSpec spec, DataScales scales)
    {
        Candidate first = StartingModel.Create(spec, _observations.Sites, scales, _design);
        first = first.With(first.Model with { Averaging = _averaging });
        first = _tracks is not null && spec.IsOpen ? TrackModel.Start(first.Model, spec, _tracks, _design, scales) : first;
        return InstrumentFit.AddTo(first, _observations, spec, scales);
    }

    /// <summary>The given model, or the plainest, fitted to at most some of the rows.</summary>
    private Fitted Start(Observations rows, int most, ModelSpec spec)
    {
        DataScales scales = DataScales.Of(_observations, spec.Transform, spec.Trend?.Mean);
        Candidate first = First(spec, scales);
        ModelChecks.Check(first.Model);
        var fitter = new Fitter(FitRows.Sample(rows, most, first.Model, _execution), scales, Quiet);

        // A Gaussian fit would take what is left of a spoilt pass for field, and never let go of it.
        if (_tracks is { IsSpoilt: true } && spec is { Likelihood: not Likelihood.Gaussian, OutlierLimit: null }
            && TailChoice.Settle(
                fitter,
                first.With(first.Model with { Likelihood = Likelihood.Student }),
                null,
                required: true) is { } robust)
        {
            return robust;
        }

        Candidate fitted = fitter.Fit(
            first.Model.Likelihood == Likelihood.Student ? first.With(first.Model with { Likelihood = Likelihood.Gaussian }) : first);
        fitted = fitter.IsExact && first.Model.OutlierLimit is null ? fitted : fitter.Renew(fitted);
        return fitted.Fit is not null ? new Fitted(fitter, fitted)
            : throw new InputException(
                "The model's covariance is singular for these sites. Give a larger nugget, or leave it to be fitted.");
    }

    /// <summary>The same, or its rival with heavy-tailed noise if that is given or the data call for it.</summary>
    private Fitted WithTails(Fitted gaussian)
    {
        bool required = _spec.Likelihood == Likelihood.Student;
        bool open = HasPlainReadings && _spec is { Likelihood: null, OutlierLimit: null, Nugget: null };
        if (gaussian.Model.Likelihood == Likelihood.Student || !(required || open))
        {
            return gaussian;
        }

        Fitted? student = TailChoice.Student(gaussian, scales => First(_spec with { BoxCox = gaussian.Model.BoxCox }, scales), required);
        if (required)
        {
            return student
                ?? throw new InputException(
                    "Heavy-tailed noise cannot be fitted to these rows. Give a larger nugget, or leave it to be fitted.");
        }

        return student is not null && student.Candidate.Evidence > gaussian.Candidate.Evidence && TailChoice.AreErrors(student)
            ? student
            : gaussian;
    }

    private GapTest? Gaps(Fitted fit) =>
        fit.Fitter.Rows.Count > GapTest.FewestRows && _tracks is null && _averaging is null
            ? new GapTest(fit.Fitter.Rows, _design.Passes, fit.Candidate.FittedOn?.Weights, Quiet)
            : null;

    private void ExplainStart(Fitted start)
    {
        if (start.Fitter.Scales.Duration > 0 && !start.Model.NeedsTime)
        {
            _choices.Add(
                "left out time: each place was seen only once or briefly, so a change in time cannot be told from a change in place");
        }

        if (_tracks is not null && _spec.IsOpen)
        {
            string passing = start.Model.HasTime ? ", what passes" : "";
            _choices.Add($"the rows lie on narrow tracks, so the model separates what lasts{passing} and the errors that a pass shares");
            _choices.Add((_tracks.Averaging, _tracks.IsSpoilt) switch
            {
                (null, _) => "kept every sounding as a row of its own",
                (_, true) => "chose averages over stretches of track: some are rough or sparse, as under cloud, and count for little",
                _ => "chose averages over stretches of track: the soundings within one differ only by noise",
            });
        }

        if (start.Model.Likelihood == Likelihood.Student && _spec.Likelihood is null)
        {
            _choices.Add("chose heavy-tailed noise: some rows contradict their neighbours by far more than Gaussian noise would");
        }
    }
}
