using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The one course of a fit, for one variable or several. A few whole candidates start: the plain model on each likely scale, a constant,
/// and pooled soundings where rows come in passes. The judge keeps the best one or two, which then grow. Those that end close are averaged.
/// </summary>
internal static class ModelChoice
{
    /// <summary>A candidate under this share of the best one's weight would cost a whole map, and hardly change it.</summary>
    private const double LeastWeight = 0.3;

    private const int MostGrown = 2, MostMembers = 3;

    /// <summary>Each member costs a map, so all together krige at most this many rows, unless one alone has more.</summary>
    private const int MostMemberRows = 30_000;

    /// <summary>With fewer rows a flat map's small sd is the greater risk, so the constant is only shown beside the others.</summary>
    private const int RowsForConstant = 60;

    public static SpatialModel Fit(Observations observations, ModelSpec spec, Execution execution)
    {
        spec = AreaFit.Settle(spec, observations) with { Reference = GroupChecks.Reference(spec, observations) };
        observations = GroupChecks.InSystem(observations, spec.MeasuringSystem(observations.Sites));
        if (Given(observations, spec) is { } given)
        {
            return given;
        }

        execution.Report("fit", 0);
        Survey survey = Prepare(observations.WithFootprints(_ => null), spec, execution.Silent);
        if (survey.ScalesUnder(spec.Transform) is { Variance: 0 } scales)
        {
            return Constant(survey, scales);
        }

        Candidate[] plain = [.. ScaleChoice.Fit(survey).Select(fit => Level.Calibrate(fit, survey.Execution))];
        bool isPlain = plain[0].FittedOn!.Weights?.Values is null && plain[0].Model.Circular is null;
        survey.Stretches = survey.Design.Passes is not null && isPlain
            ? PassCells.Of(survey.Outline.OnScale(default), survey.Rows, survey.Design.PoolingCell.Side)
            : null;
        var judge = new Judge(survey);
        Standing Enter(Candidate candidate, double odds, bool onTrial = false) =>
            new(new Entry(candidate, 0, judge.Score(candidate, null, onTrial)), odds);
        Candidate? pooled = Pooled(survey, plain[0]);
        List<Standing> starts =
            [.. plain.Select(fit => Enter(fit, Math.Max(-Judge.Clear, fit.Evidence - plain[0].Evidence), pooled is null))];
        (Standing first, Standing? constant) = (starts[0], Flat(survey, plain[0]) is { } flat ? Enter(flat, 0, onTrial: true) : null);
        if (pooled is not null)
        {
            // Blocks of a pass share its errors with the rows around them, so what they say for single soundings is taken back.
            Standing own = Enter(pooled, 0);
            double unfair = survey.Groups.ArePasses ? 0 : starts.Max(one => judge.LogOdds(one.Entry.Score, own.Entry.Score));
            starts = spec.Averaging > 0 ? [own] : [.. starts, own with { Prior = PassModel.LogOdds(survey, first.Entry) + unfair }];
        }

        (List<Standing> all, double bestEvidence, Candidate? grown) = ([], double.NegativeInfinity, null);
        foreach (Standing start in Weigh(starts, judge, MostGrown).Where(one => Math.Exp(one.LogOdds) >= LeastWeight && one.Weight > 0))
        {
            Candidate fit = OnTheSample(survey, start.Entry.Candidate);
            Entry root = ReferenceEquals(fit, start.Entry.Candidate) ? start.Entry : Enter(fit, 0).Entry;
            ModelSearch search = new ModelSearch(survey, root, judge).Run(grown, execution);
            first = grown is null && fit.Model.Averaging is null ? start with { Entry = root } : first;
            grown = search.Leader.Candidate;
            all.AddRange(search.Entries.Select(entry => new Standing(entry, start.Prior + Judge.Say(entry.Merit - search.Leader.Merit))));

            // Pooled rows are other data, so their evidence does not compare with the constant's.
            double evidence = fit.Model.Averaging is null ? start.Entry.Candidate.Evidence + search.Leader.Merit : double.PositiveInfinity;
            bestEvidence = Math.Max(bestEvidence, evidence);
        }

        int allRows = survey.Rows.Count + survey.Rows.Secondary.Sum(variable => variable.Count);
        int kriged = all.Max(one => one.Entry.Candidate.Model.Averaging is null ? allRows : one.Entry.Candidate.Rows!.Count);
        double? overConstant = bestEvidence - constant?.Entry.Candidate.Evidence;
        if (constant is not null && survey.Rows.Count >= RowsForConstant && spec.LocalSd != true)
        {
            // A structure that adds nothing costs the evidence little, so a near tie goes to the constant.
            double lead = Math.Min(Judge.Clear, 2 * Judge.Say(0.5 - overConstant!.Value));
            all.Add(constant with { Prior = all.Max(one => one.Prior) + lead });
        }

        Standing[] ranked = Weigh(all, judge, Math.Clamp(MostMemberRows / kriged, 1, MostMembers));
        (double Weight, Candidate Fit)[] members =
            [.. ranked.Where(one => one.Weight > 0).Select(one => (one.Weight, Finish(survey, one.Entry.Candidate)))];
        if (RowAreas.Matter(members[0].Fit.Model, observations))
        {
            if (AreaFit.ChoseATransform(members[0].Fit.Model, spec))
            {
                return AreaFit.WithFloorOf(members[0].Fit.Model, Fit(observations, spec with { NoTransform = true }, execution));
            }

            ranked = [.. ranked.Select((one, k) => one with { Weight = k == 0 ? 1 : 0 })];
            members = [(1, AreaFit.Finish(survey, members[0].Fit, observations))];
        }

        SpatialModel model = members[0].Fit.Model.Among(
            members[0].Fit.IsDoubtful && !spec.IsComplete
                ? Doubt.Members(members, survey.Execution)
                : [.. members.Select(one => (one.Weight, one.Fit.Model))]);
        var verdict = new Verdict(ranked, first, constant, overConstant, judge.Groups);
        return model with { Report = FitReporting.Report(survey, model, members[0].Fit, verdict) };
    }

    /// <summary>The model, if the specification leaves nothing to the data.</summary>
    private static SpatialModel? Given(Observations rows, ModelSpec spec)
    {
        var unknown = new DataScales([1], 1, DataScales.Span(rows.Sites.Time.Span), DataScales.Span(rows.Sites.Z.Span));
        bool lacksTimeRange = unknown.Duration > 0 && spec.Structures.Any(structure => structure.TimeRange is null);
        if (spec is not { IsComplete: true, FitBoxCox: false, Averaging: null or 0, Reference: null, LocalSd: not true }
            || lacksTimeRange || rows.Secondary.Count > 0
            || StartingModel.Create(spec, rows, [spec.Transform], unknown, null) is not { Priors: [], Model: var given })
        {
            return null;
        }

        ModelChecks.Check(given);
        return given;
    }

    /// <summary>Refuses too few rows, and gives each secondary variable the scale that it would get on its own.</summary>
    private static Survey Prepare(Observations rows, ModelSpec spec, Execution execution)
    {
        ModelChecks.CheckScale(new SpatialModel([]).OnScale(spec.Transform));
        Family? family = Family.Of(spec.Transform, rows);
        RowChecks.RequireLevel(spec.Trend?.Mean is null ? family : null, rows);
        Trend trend = spec.Trend ?? Trend.Constant;
        int effects = trend.Covariates.Concat(spec.Covariates).Sum(name => Math.Max(1, Classes.Of(rows.Sites, name).Count - 1));
        int least = 3 + effects + (trend.Linear ? 3 : 0) + (trend.LinearInTime ? 1 : 0) + (2 * trend.Harmonics);
        bool atOneSite = DataScales.Of(rows.Sites).Width == 0;
        if (atOneSite || rows.Count < least)
        {
            string cause = atOneSite
                ? $"A model cannot be fitted to {(rows.Count == 1 ? "one row" : "rows that are all at one site")}"
                : $"Fitting this model needs at least {least} rows, and there are {rows.Count}";
            throw new InputException($"{cause}. Give more observations, or the whole model: `Kernel`, `Variance`, `Range` and `Nugget`.");
        }

        GroupChecks.RequireEnough(rows);
        spec.Transform.Forward(rows);
        rows = FitRows.InOrder(rows);
        rows = family is null && spec.Circular is null ? FitRows.WithoutExactRepeats(rows, spec.Nugget == 0) : rows;
        ValueTransform ScaleOf(Observations variable) =>
            ScaleChoice.Fit(new Survey(variable, new ModelSpec(), execution) { IsSecondary = true })[0].Model.Transform;
        return new Survey(rows, spec, execution) { SecondaryScales = [.. rows.Secondary.Select(ScaleOf)] };
    }

    /// <summary>Values that do not vary get a variance at the limit of their precision.</summary>
    private static SpatialModel Constant(Survey survey, DataScales scales)
    {
        double value = survey.Rows.Values.Span[0], size = Math.Abs(survey.Spec.Transform.Forward(survey.Rows).Values[0]);
        double[] variances = [Math.Pow(1e-9 * (size > 1e-50 ? size : 1), 2), .. scales.Variances.Skip(1)];
        SpatialModel model = survey.Start(survey.Spec.Transform, scales with { Variances = variances }).Model;
        ModelChecks.Check(model);
        return model with
        {
            Report = new FitReport
            {
                LogLikelihood = double.NaN,
                Converged = true,
                Rows = survey.Rows.Count,
                Notices = [Guard.Constant(value)],
            },
        };
    }

    /// <summary>Noise about the trend; null where the variance or the nugget is given.</summary>
    private static Candidate? Flat(Survey survey, Candidate plain)
    {
        (Parameter nugget, DataScales scales) = (new NoiseTerm().Nugget, plain.Scales);
        if (!plain.IsFree(nugget) || plain.Structures.Any(term => !plain.IsFree(term.Variance)) || survey.Spec.Averaging > 0)
        {
            return null;
        }

        Candidate flat =
            plain.With(plain.Structures.Aggregate(plain.Model, (model, term) => term.Variance.With!(model, scales.FieldPrior().Least)))
            .Holding(parameter => parameter.Owner is StructureTerm).Starting(nugget, scales.NoisePrior() with { Center = scales.Variance });
        flat = survey.Fitter.FitBeside(flat.Adding(FitReporting.Constant, 0), plain);
        return flat.Fit is null ? null : Level.Calibrate(flat, survey.Execution);
    }

    /// <summary>The candidate of pooled soundings; null if the rows come in no passes, or what is given leaves no room for it.</summary>
    private static Candidate? Pooled(Survey survey, Candidate plain)
    {
        if (survey.Spec.Averaging is > 0 and double length)
        {
            return PassModel.Fit(survey, plain, length) is { Fit: not null } given
                ? given
                : throw new InputException($"`Averaging` over that length leaves too few stretches for a fit. Use a shorter length.");
        }

        return survey is { Stretches: not null, Spec: { IsOpen: true, Averaging: null, Dip: null or 0, FitDip: false } }
            && PassModel.Fit(survey, plain, survey.Design.PoolingCell.Side) is { Fit: not null } pooled
            ? pooled
            : null;
    }

    /// <summary>A start that was fitted to the trial rows, fitted again to those of the search.</summary>
    private static Candidate OnTheSample(Survey survey, Candidate start) =>
        start.Model.Averaging is null && start.Rows != survey.Sample.Rows
        && survey.Fitter.Fit(start, survey.Sample.Rows) is { Fit: not null } again
            ? again
            : start;

    /// <summary>
    /// The candidates in the order of their log odds, with weights for the first few that are close. An average of good maps tends to beat
    /// the best of them, so the weights are the square roots of the odds.
    /// </summary>
    private static Standing[] Weigh(List<Standing> standings, Judge judge, int most)
    {
        Score reference =
            standings.MinBy(one => double.IsNaN(one.Entry.Score.Loss) ? double.PositiveInfinity : one.Entry.Score.Loss)!.Entry.Score;
        Standing[] ranked = [.. standings.Select(one => one with { LogOdds = one.Prior + judge.LogOdds(one.Entry.Score, reference) })
            .OrderByDescending(one => one.LogOdds)];
        double[] odds = [.. ranked.Select((one, k) =>
            k < most && Math.Exp((one.LogOdds - ranked[0].LogOdds) / 2) is >= LeastWeight and double own ? own : 0)];
        return [.. ranked.Select((one, k) => one with { LogOdds = one.LogOdds - ranked[0].LogOdds, Weight = odds[k] / odds.Sum() })];
    }

    private static Candidate Finish(Survey survey, Candidate candidate)
    {
        // With under twice the rows, a further fit of a chosen model has little to learn, and may wander off to one that was never judged.
        Observations rows = survey.Final(candidate);
        bool isDone = survey.Spec.Structures.Count == 0 && rows.Count < 2 * candidate.Rows!.Count
            && candidate is { IsDoubtful: false, Features.Length: > 0, Model.Averaging: null };
        Candidate last = !isDone && survey.Fitter.Finish(candidate, rows) is { Fit: not null } finished ? finished : candidate;
        LocalSd? local = last.Model.LocalSd is null
            ? null
            : new Roughness(last.Model, last.Rows!, last.FittedOn, survey.Execution).Surface().Surface;
        return Level.Calibrate(last with { Model = last.Model with { LocalSd = local } }, survey.Execution);
    }
}
