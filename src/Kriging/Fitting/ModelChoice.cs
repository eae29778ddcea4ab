using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The whole course of a fit: a start, a search among features, and a last fit of the winner.</summary>
internal sealed class ModelChoice
{
    /// <summary>The most rows in the search and in the last fit. More would only narrow standard errors that are already tiny.</summary>
    public const int SearchRows = 120_000, FinalRows = 300_000;

    private readonly Observations _rows;
    private readonly Execution _execution;
    private readonly List<string> _choices = [], _warnings = [];
    private ModelSpec _spec;

    private ModelChoice(Observations rows, ModelSpec spec, Execution execution) => (_rows, _spec, _execution) = (rows, spec, execution);

    public static SpatialModel Fit(Observations observations, ModelSpec spec, Execution execution)
    {
        spec.Check();
        if (observations.Count == 0)
        {
            throw new InputException("There is no observation to fit a model to.");
        }

        observations = observations.With(observations.Sites.To(spec.MeasuringSystem(observations.Sites)));
        var scales = new Lazy<DataScales>(() => RequireEnough(observations, spec));
        Candidate start = StartingModel.Create(spec, observations.Sites, scales);
        if (start.Free.Length == 0 && !spec.FitBoxCox && spec.Averaging is null or 0)
        {
            ModelChecks.Check(start.Model);
            return start.Model;
        }

        return scales.Value.Variance > 0 ? new ModelChoice(observations, spec, execution).Run() : Constant(observations, spec, scales.Value);
    }

    private static DataScales RequireEnough(Observations observations, ModelSpec spec)
    {
        DataScales scales = DataScales.Of(observations, spec.BoxCox, spec.Trend?.Mean);
        int least = 3 + spec.Covariates.Count + (spec.Trend is { } trend ? (trend.Linear ? 3 : 0) + (trend.LinearInTime ? 1 : 0) + (2 * trend.Harmonics) + trend.Covariates.Count : 0);
        if (scales.Width == 0 || observations.Count < least)
        {
            throw new InputException(
                (scales.Width == 0 ? $"A model cannot be fitted to {(observations.Count == 1 ? "one row" : "rows that are all at one site")}. " : $"Fitting this model needs at least {least} rows, and there are {observations.Count}. ")
                + "Give more observations, or the whole model: --kernel, --variance, --range and --nugget.");
        }

        return scales;
    }

    /// <summary>Values that do not vary get a variance at the limit of their precision.</summary>
    private static SpatialModel Constant(Observations observations, ModelSpec spec, DataScales scales)
    {
        double size = Math.Abs(new BoxCoxTransform(spec.BoxCox).Forward(observations.Values.Span[0]));
        var tiny = new Lazy<DataScales>(scales with { Variance = Math.Pow(1e-9 * (size > 1e-50 ? size : 1), 2) });
        SpatialModel model = StartingModel.Create(spec, observations.Sites, tiny).Model;
        ModelChecks.Check(model);
        string warning = $"Every value is {Words.Number(observations.Values.Span[0])}, so the map is constant.";
        return model with { Report = new FitReport { LogLikelihood = double.NaN, Converged = true, Rows = observations.Count, Warnings = [warning] } };
    }

    private SpatialModel Run()
    {
        _execution.Report("fit", 0);
        Observations rows = FitRows.WithoutExactRepeats(_rows, _spec.Nugget == 0);
        (Fitter fitter, Candidate best) = _spec.FitBoxCox ? StartWithBestPower(rows) : Start(rows);
        if (_spec.Averaging > 0)
        {
            var given = new AveragedFit(rows, best.Model, _spec.Averaging, fitter.Scales, _execution.Silent);
            return given.Count >= 10 ? Report(given.Fit(_spec))
                : throw new InputException($"Averaging over that length leaves {given.Count} stretches, and a fit needs 10. Use a shorter length.");
        }

        bool open = _spec.Structures.Count == 0 && _spec.Nugget is null;
        Overpasses? tracks = open ? FitRows.Tracks(fitter.Rows, best.Model.OverpassGap) : null;
        GapTest? gaps = _spec.IsComplete || (tracks is null && fitter.Restricted) ? null : new GapTest(fitter.Rows, tracks, _execution.Silent);
        AveragedFit? averaging = tracks is not null && _spec.Averaging is null ? new AveragedFit(rows, best.Model, null, fitter.Scales, _execution.Silent) : null;
        (Fitter Fitter, Candidate Candidate)? averaged = averaging is { IsPossible: true } ? averaging.Fit(_spec) : null;

        // No feature of a stationary field mends spoilt stretches, so there a clear win over the plain model ends the search.
        bool settled = averaged is { Candidate: { Fit: not null } rival } && averaging!.HasSpoiltStretches && gaps!.Compare(best.Model, rival.Model).Significant;
        if (!settled && !_spec.IsComplete && Flat(fitter, best) is null)
        {
            best = new ModelSearch(fitter, best, _spec, gaps, _choices, _execution).Run(tracks);
        }

        if (averaged is { Candidate.Fit: not null } fit && PrefersAveraging(averaging!, fit.Candidate.Model, best.Model, gaps!))
        {
            return Report(fit);
        }

        if (Flat(fitter, best) is { } flat)
        {
            _warnings.Add(FitReporting.NoStructure);
            best = flat;
        }

        var last = new Fitter(FitRows.Sample(rows, FinalRows, best.Model, _execution), fitter.Scales, _execution.Silent);
        return Report(last.Finish(best) is { Fit: not null } finished ? (last, finished) : (fitter, best));
    }

    private SpatialModel Report((Fitter Fitter, Candidate Candidate) fit) => FitReporting.Report(fit.Fitter, fit.Candidate, _choices, _warnings);

    /// <summary>The given model, or the plainest, fitted from the best of a few first ranges.</summary>
    private (Fitter, Candidate) Start(Observations rows)
    {
        var scales = new Lazy<DataScales>(RequireEnough(rows, _spec));
        Candidate start = StartingModel.Create(_spec, rows.Sites, scales);
        ModelChecks.Check(start.Model);
        var fitter = new Fitter(FitRows.Sample(rows, SearchRows, start.Model, _execution), scales.Value, _execution.Silent);
        double[] others = fitter.Restricted ? [0.02, 0.6] : [];
        Candidate best = others.Select(reach => StartingModel.Create(_spec, rows.Sites, scales, reach)).Prepend(start).Select(fitter.Fit)
            .Aggregate((first, second) => second.Objective > first.Objective + 0.1 ? second : first);
        best = fitter.Renew(best);
        return best.Fit is not null ? (fitter, best)
            : throw new InputException("The model's covariance is singular for these sites. Give a larger nugget, or leave it to be fitted.");
    }

    private (Fitter, Candidate) StartWithBestPower(Observations rows)
    {
        double[] powers = [0, 0.25, 0.5, 0.75, 1];
        if (_rows.Values.Span.IndexOfAnyInRange(double.MinValue, 0) is >= 0 and int row)
        {
            throw new InputException($"Fitting a Box-Cox power needs positive values, but {_rows.DescribeRow(row)} has {Words.Number(_rows.Values.Span[row])}. Give the power instead.");
        }

        (Fitter Fitter, Candidate Candidate) best = powers.Select(power =>
        {
            _spec = _spec with { BoxCox = power };
            return Start(rows);
        }).MaxBy(fit => fit.Item2.LogLikelihood);
        _spec = _spec with { BoxCox = best.Candidate.Model.BoxCox };
        _choices.Add($"chose the Box-Cox power {_spec.BoxCox}: it has the greatest likelihood of {string.Join(", ", powers)}");
        return best;
    }

    /// <summary>The model with no structure, if that explains the values nearly as well.</summary>
    private static Candidate? Flat(Fitter fitter, Candidate best)
    {
        if (fitter.Rows.Count < 10 || !best.IsFree(ParameterKind.Nugget) || !best.Model.Structures.Select((_, k) => best.IsFree(ParameterKind.Variance, k)).All(free => free))
        {
            return null;
        }

        CovarianceStructure faint = best.Model.Structures[0] with { Variance = fitter.Scales.Bounds(ParameterKind.Variance).Least };
        Candidate flat = fitter.Fit(new Candidate(best.Model with { Structures = [faint], Nugget = fitter.Scales.Variance }, [new Parameter(ParameterKind.Nugget)]));

        // A search over ranges gains about 1 on noise, and seldom over 3. With few rows a flat map's small sd is the greater risk.
        int count = fitter.Rows.Count;
        return best.Objective - flat.Objective < (count < 30 ? 0.5 : count < 100 ? 2.5 : Math.Log(count) * 0.75) ? flat : null;
    }

    private bool PrefersAveraging(AveragedFit averaging, SpatialModel averaged, SpatialModel single, GapTest gaps)
    {
        (double saved, bool significant) = gaps.Compare(single, averaged);
        bool spoilt = averaging.HasSpoiltStretches, keep = significant || (saved > 0 && spoilt);
        if (keep)
        {
            // The search among models of single soundings explains nothing about this one.
            _choices.RemoveAll(choice => !choice.Contains("Box-Cox", StringComparison.Ordinal));
        }

        _choices.Add($"{(keep ? "chose" : "left out")} averaging into {Words.Count(averaging.Count)} stretches of track: CRPS on {gaps.Name} {-100 * saved:+0.0;-0.0;0}% "
            + "against single soundings" + (keep && spoilt ? "; rough and sparse stretches count for little" : ""));
        if (keep && _spec.Trend is null)
        {
            _choices.Add($"chose {TrendWords.Describe(averaged.Trend)}: it has the least squared error on {gaps.Name}");
        }

        return keep;
    }
}
