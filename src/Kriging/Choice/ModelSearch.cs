using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>A fitted candidate before the judge.</summary>
/// <param name="Candidate">The candidate.</param>
/// <param name="Merit">The log of its evidence over that of the start which it grew from.</param>
/// <param name="Score">How it predicts held-out groups.</param>
internal sealed record Entry(Candidate Candidate, double Merit, Score Score);

/// <summary>
/// Grows a candidate one feature at a time. The evidence says how probable a feature makes the data, with its parameters integrated out,
/// and the judge how it fills gaps. It takes the lead if the two together favour it.
/// </summary>
/// <param name="survey">The rows.</param>
/// <param name="start">A fitted candidate.</param>
/// <param name="judge">Null to go by the evidence alone.</param>
internal sealed class ModelSearch(Survey survey, Entry start, Judge? judge)
{
    /// <summary>
    /// The log odds against a feature before the data are seen. Most real fields are rough, and most surveys have none of these.
    /// </summary>
    private const double FeaturePrice = 1.5;

    /// <summary>
    /// The same for a second structure of several variables, where they are in its favour. One structure claims that the variables have
    /// the same correlation on every scale. Few rows cannot refute that, and where it is false the sds are too small.
    /// </summary>
    private const double PriceOfSecondJointStructure = -10;

    /// <summary>The fewest places that can show a direction and a dip, and the fewest rows that can show two structures.</summary>
    private const int SitesForAnisotropy = 30, SitesForDip = 15, RowsForTwoStructures = 100;

    /// <summary>The fewest shared sites that show a correlation between nuggets.</summary>
    private const int SharedSites = 10;

    /// <summary>A local sd is worth a fit when its knots go together by this many standard errors.</summary>
    private const double TellingRoughness = 3;

    /// <summary>Under this ratio of its axes, a survey is a line.</summary>
    private const double Thin = 0.1;

    private const string Anisotropic = "anisotropy", Dipping = "a dip", Nested = "a second structure", Smoother = " kernel";
    private const string Local = "an sd that varies in space";

    private Roughness? _roughness;

    public Entry Leader { get; private set; } = start;

    /// <summary>Every candidate that was judged.</summary>
    public List<Entry> Entries { get; } = [start];

    private Candidate Best => Leader.Candidate;

    private SpatialModel Model => Best.Model;

    private ModelSpec Spec => survey.Spec;

    private SamplingDesign Design => survey.Design;

    public static bool IsOfStructures(string feature) => feature is Anisotropic or Dipping or Nested || IsKernel(feature);

    /// <summary>The candidate with one more structure, which has the free parameters and the priors of the first.</summary>
    public static Candidate WithCopyOfStructure(Candidate candidate, CovarianceStructure added)
    {
        (var first, var last) = (new StructureTerm(0), new StructureTerm(candidate.Model.Structures.Count));
        return first.Parameters(candidate.Model).Zip(last.Parameters(candidate.Model))
            .Where(pair => candidate.IsFree(pair.First)).Aggregate(
            candidate.With(candidate.Model with { Structures = [.. candidate.Model.Structures, added] }),
            (so, pair) => so.Freeing(pair.Second, candidate.PriorOf(pair.First)));
    }

    /// <param name="grown">What another start has grown to, if one has.</param>
    /// <param name="progress">Where to report.</param>
    public ModelSearch Run(Candidate? grown, Execution progress)
    {
        Action[] ofRows = [TryGains, TryLocalSd];
        Action[] ofField = Model.Averaging is not null && Model.Drift is not null
            ? [TryTimeTrends, () => TryAnisotropy(Design.SeesPlacesAgain && !Best.IsDoubtful), TrySeason]
            : grown is { Model: { Averaging: null, Joint: null, Instruments: null } } ? [() => TryFeaturesOf(grown)]
            : [() => TryErrorsOfPasses(), TryTimeTrends, TryShapes, TrySharedNuggets, TryLargeScale, TrySeason, TryComposites];
        Action[] steps = [.. ofRows, .. Spec.IsComplete ? [TrySharedNuggets] : ofField];
        foreach ((int index, Action step) in steps.Index())
        {
            progress.Report("fit", (index + 2.0) / (steps.Length + 4));
            step();
        }

        return this;
    }

    /// <summary>A drift can also stand in for a smoother field, so the kernels are tried first.</summary>
    public bool ShowsErrorsOfPasses()
    {
        TryKernels();
        return TryErrorsOfPasses();
    }

    /// <summary>True if the rows show some. A single pass tells a drift from the field only if it comes back beside itself.</summary>
    private bool TryErrorsOfPasses()
    {
        if (Design.Passes is not { } passes || Spec.Nugget is not null || Model.Averaging is not null
            || (passes.Count == 1 && Design.PoolingCell.Dimension < PassModel.EvenDimension))
        {
            return false;
        }

        (var drift, double step) = (new DriftTerm(), passes.Longest * passes.Count / Best.Rows!.Count);
        bool drifts = Consider(Best.Starting(drift.Variance).Starting(drift.TimeRange, new(10 * step, 1.5, step / 10, passes.Longest / 4))
            .Adding("an error that drifts along a pass", FeaturePrice));
        return drifts | (Spec.OverpassVariance is null && passes.Count > 1
            && Consider(Best.Starting(new OffsetTerm().Variance).Adding("an offset for each pass", FeaturePrice)));
    }

    /// <summary>
    /// On many rows, structures of different shapes make a map several times as slow. Only the judge can pay for that, and the more rows,
    /// the more it must.
    /// </summary>
    private bool IsSlow(Candidate candidate) =>
        candidate.Model.Averaging is null && survey.Rows.Count > Survey.TrialRows
        && Solutions.NeedsSeveralFactors(candidate.Model, atAnyLevel: true);

    private static bool IsKernel(string feature) => feature.EndsWith(Smoother, StringComparison.Ordinal);

    /// <summary>A field has much the same shape on any scale and under any tails, so a second start tries what the first found.</summary>
    private void TryFeaturesOf(Candidate grown)
    {
        double ratio = Best.Scales.Variance / grown.Scales.Variance;
        Candidate alike = grown.With(
            grown.Model.OnScale(Model.Transform) with { Likelihood = Model.Likelihood, LocalSd = Model.LocalSd, NoiseMean = 0 });
        foreach ((Parameter variance, Prior prior) in grown.Priors.Where(free => free.Parameter.Measure == Measure.Variance))
        {
            alike = alike.With(variance.With!(alike.Model, ratio * variance.Value(alike.Model))).Freeing(
                variance, prior with { Center = ratio * prior.Center, Least = ratio * prior.Least, Greatest = ratio * prior.Greatest });
        }

        string[] borrowed = [.. grown.Features.Except([Local])];
        if (borrowed.Length > 0)
        {
            alike = alike with { Scales = Best.Scales, Features = [.. Best.Features, .. borrowed] };
            Consider(alike with { Price = Best.Price + (borrowed.Length * FeaturePrice) }, anew: true, gains: (0, double.MaxValue));
        }
    }

    private void TryGains()
    {
        if (Model is { Instruments: { } instruments, Circular: null })
        {
            Consider(instruments.Others.Aggregate(Best, (so, other) => so.Freeing(new NoiseTerm().GainOf(other)))
                .Adding("a gain for each source", FeaturePrice), anew: true);
        }
    }

    /// <summary>Two nuggets can be correlated only where both variables are measured.</summary>
    private void TrySharedNuggets()
    {
        if (Model.Joint is not { } joint)
        {
            return;
        }

        StandardizedData data = Best.FittedOn!.Data;
        int[] atSites = Array.ConvertAll(Pool.AtOneSite(data.Sites).Members(), rows =>
            rows.Aggregate(0, (seen, row) => seen | (1 << data.VariableOf(row))));
        Parameter[] correlations = [..
            from a in Enumerable.Range(1, joint.Variables.Count)
            from b in Enumerable.Range(0, a)
            where (b > 0 || Model.Nugget > 0) && atSites.Count(seen => ((seen >> a) & (seen >> b) & 1) == 1) >= SharedSites
            select new NoiseTerm().Correlation(a, b)];
        if (correlations.Length > 0)
        {
            // Nuggets that are quite uncorrelated have no shared term to take a derivative in.
            Consider(correlations.Aggregate(Best, (so, one) => so.With(one.With!(so.Model, 1.05)).Freeing(one))
                .Adding("correlated nuggets", FeaturePrice));
        }
    }

    /// <summary>Rough ground looks like outliers to a stationary model, so under heavy tails the rows are then weighed again.</summary>
    private void TryLocalSd()
    {
        if (!(Spec.LocalSd ?? (!Spec.IsComplete && Model.Averaging is null)))
        {
            return;
        }

        _roughness = new Roughness(Model, Best.Rows!, Best.FittedOn, survey.Execution);
        (LocalSd surface, double significance) = _roughness.Surface();
        if (Spec.LocalSd is null && significance < TellingRoughness)
        {
            return;
        }

        // The likelihood does not see a local sd. What speaks for it is that its knots go together.
        Candidate local = Best.With(Model with { LocalSd = surface }).Adding(Local, 0);
        double gain = significance * significance / 2 - (TellingRoughness * TellingRoughness / 2);
        Consider(local, anew: Model.HasWildRows, required: Spec.LocalSd == true, gains: (gain, gain));
    }

    private void TryTimeTrends() => Consider([.. (Spec.Trend is null ? Design.TimeTrends(Model.Trend) : [])
        .Select(trend =>
        Best.With(Model with { Trend = trend }).Adding(TrendWords.Describe(trend with { Covariates = [] }), FeaturePrice))]);

    /// <summary>Layers that dip look like anisotropy in plan, so a dip comes first.</summary>
    private void TryShapes()
    {
        bool mayDip = Spec is { Dip: null, FitDip: false } && Spec.Structures.All(structure => structure.Range is null)
            && !Model.Crs.IsGeographic;
        if (mayDip && Best.IsFree(new StructureTerm(0).VerticalRange) && Design.SiteCount >= SitesForDip)
        {
            Consider(Best.WithDip(Spec).Adding(Dipping, FeaturePrice));
        }

        TryAnisotropy(Design.SiteCount >= SitesForAnisotropy);
        TryKernels();
    }

    /// <summary>
    /// A long, thin survey follows a road or a river, and so may its field, more narrowly than any field is otherwise believed to. A fit
    /// that starts from a circle does not find that, so another starts from the survey's own shape.
    /// </summary>
    private void TryAnisotropy(bool canTell)
    {
        if (!canTell || Spec.Anisotropy is not null || Spec.FitAnisotropy || Spec.Structures.Any(structure => structure.Range is not null))
        {
            return;
        }

        Candidate round = Best.WithAnisotropy().Adding(Anisotropic, FeaturePrice);
        (double azimuth, double ratio) = SamplingDesign.Shape(Best.Rows!.Sites);
        Candidate drawn = round.Structures.Aggregate(
            round.With(Model with { Structures = [.. Model.Structures.Select(one => one with { Azimuth = azimuth, Ratio = ratio })] }),
            (so, term) => so.Freeing(term.Stretch, round.PriorOf(term.Stretch) with { Center = ratio, Spread = 1, Least = ratio / 20 }));
        Consider(ratio is > 1e-4 and < Thin && !Model.Crs.IsGeographic ? [round, drawn] : [round]);
    }

    /// <summary>Goes through the first structure's smoother kernels for as long as they gain.</summary>
    private void TryKernels()
    {
        static double Reach(Kernel kernel) => kernel.Smoothness <= 0.5 ? 1 : Math.Min(2.6, 1.2 + (kernel.Smoothness / 2));
        bool open = Spec.Structures.Count <= 1 && Spec.Structures.All(structure => structure is { Kernel: null, FitSmoothness: false });
        Kernel[] kernels = open ? [Kernel.Matern32, Kernel.Matern52, Kernel.Gaussian] : [];
        foreach (Kernel kernel in kernels.Where(kernel => kernel.Smoothness > Model.Structures[0].Kernel.Smoothness))
        {
            // It starts about as correlated at short distances. It leaves more to the nugget, and a nugget near zero is slow to grow.
            (CovarianceStructure old, Parameter nugget) = (Model.Structures[0], new NoiseTerm().Nugget);
            SpatialModel smoother = Scaled(Best, 0, Reach(old.Kernel) / Reach(kernel));
            smoother = smoother with { Structures = [smoother.Structures[0] with { Kernel = kernel }, .. Model.Structures.Skip(1)] };
            smoother = Best.IsFree(nugget) ? nugget.With!(smoother, Math.Max(Model.Nugget, 1e-3 * old.Variance)) : smoother;
            Candidate next = Best.With(smoother) with { Features = [.. Best.Features.Where(feature => !IsKernel(feature))] };
            if (!Consider(next.Adding($"the {kernel}{Smoother}", FeaturePrice)))
            {
                return;
            }
        }
    }

    /// <summary>
    /// A second structure does a slope's work, and unlike a slope it levels off in a gap. So the two are rivals, and a slope is kept only
    /// where it is the more probable.
    /// </summary>
    private void TryLargeScale()
    {
        Candidate[] sloped = Spec.Trend is null && Design.SupportsSlope
            ? [Best.With(Model with { Trend = Model.Trend with { Linear = true } }).Adding("a slope in space", FeaturePrice)]
            : [];
        int structures = Model.Structures.Count;
        if (Consider([.. WithSecondStructure(), .. sloped]) && Model.Structures.Count == structures)
        {
            Consider(WithSecondStructure());
        }

        // With many rows each further fit of two structures costs as much as the search so far, and hardly changes how gaps are filled.
        if (Model.Structures.Count > structures && Best.Rows!.Count <= Survey.TrialRows)
        {
            TryKernels();
        }
    }

    /// <summary>One candidate or none. The two start on either side of the one, and each gets its priors, made wider.</summary>
    private Candidate[] WithSecondStructure()
    {
        if (Spec.Structures.Count > 0 || Best.FittedOn!.Pattern.Order.Length < RowsForTwoStructures)
        {
            return [];
        }

        Candidate two = WithCopyOfStructure(Best, Model.Structures[0] with { Kernel = Kernel.Exponential });
        double shrink = Math.Min(1, Best.Scales.Width / 10 / Model.Structures[0].Range);
        foreach ((Parameter parameter, Prior prior) in two.Priors.Where(free => free.Parameter.Owner is StructureTerm))
        {
            int k = ((StructureTerm)parameter.Owner).Index;
            double factor = parameter.Measure switch
            {
                Measure.Variance => 0.5,
                Measure.Length or Measure.Duration or Measure.Height =>
                    (k == 0 ? 0.3 : 4) * (parameter.Measure == Measure.Length ? shrink : 1),
                _ => 1,
            };
            two = two.With(factor == 1 ? two.Model : parameter.With!(two.Model, factor * parameter.Value(two.Model)))
                .Freeing(parameter, StartingModel.Nested(prior, parameter, k, 2));
        }

        return [two.Adding(Nested, Model.Joint is null || Best.Rows!.Count > Survey.TrialRows
            ? FeaturePrice
            : PriceOfSecondJointStructure)];
    }

    /// <summary>A season that varies from place to place can be told from weather only in a record that has it more than once.</summary>
    private void TrySeason()
    {
        if (Spec.Structures.Count > 0 || Model.Trend.Harmonics == 0
            || Best.Scales.Duration * Model.TimeAxis.SecondsPerUnit < 1.5 * TrendBasis.SecondsPerYear)
        {
            return;
        }

        var season = new StructureTerm(Model.Structures.Count);
        Consider(WithCopyOfStructure(Best, Model.Structures[0] with { Kernel = Kernel.Matern32, TimeRange = null, Ratio = 1 })
            .Holding(parameter => parameter == season.TimeRange || parameter == season.Stretch || parameter == season.Shear)
            .Starting(season.Variance, StartingModel.Nested(Best.Scales.FieldPrior(), season.Variance, 0, 4))
            .Starting(season.Range).Starting(season.SeasonRange).Adding("a season that varies in space", FeaturePrice));
    }

    /// <summary>
    /// Its shape is not the most probable for near neighbours, and that is its purpose, so the evidence is not held against it.
    /// </summary>
    private void TryComposites()
    {
        Candidate Grow(Candidate between)
        {
            var search = new ModelSearch(survey, new Entry(between, 0, Leader.Score), null);
            search.TryShapes();
            return search.Best;
        }

        if (Composites.Propose(survey, Best, Grow) is { } both)
        {
            Consider(both, anew: true, gains: (1, double.MaxValue));
        }
    }

    /// <summary>The model with the free ranges of one structure multiplied by a factor.</summary>
    private static SpatialModel Scaled(Candidate candidate, int structure, double factor) => candidate.Free
        .Where(free => free.Owner == new StructureTerm(structure) && free.Measure is Measure.Length or Measure.Duration or Measure.Height)
        .Aggregate(candidate.Model, (model, range) => range.With!(model, factor * range.Value(model)));

    private bool Consider(Candidate challenger, bool anew = false, bool required = false, (double, double)? gains = null) =>
        Consider([challenger], anew, required, gains);

    /// <summary>Fits some challengers, and tells whether the most probable of them takes the lead.</summary>
    /// <param name="challengers">Not yet fitted.</param>
    /// <param name="anew">True if they need a pattern and weights of their own.</param>
    /// <param name="required">True if the user asked for the feature.</param>
    /// <param name="gains">The least and the most that the evidence may count for.</param>
    private bool Consider(Candidate[] challengers, bool anew = false, bool required = false, (double Least, double Most)? gains = null)
    {
        Candidate Renew(Candidate candidate) => survey.Fitter.Fit(candidate, Best.Rows!, Best.FittedOn!.Weights);
        Candidate? best = challengers.Select(one => anew ? Renew(one) : survey.Fitter.FitBeside(one, Best)).MaxBy(fit => fit.Evidence);
        double gain = best?.Evidence - Best.Evidence ?? double.NegativeInfinity;
        gain = gains is var (least, most) ? Math.Clamp(gain, least, most) : gain;
        if (best?.Fit is null || (gain < -Judge.Clear && !required))
        {
            return false;
        }

        bool slows = judge is not null && IsSlow(best) && !IsSlow(Best);
        gain = slows ? Math.Min(gain, -(double)survey.Rows.Count / Survey.TrialRows) : gain;
        best = anew ? Level.Calibrate(best, survey.Execution) : best;
        var entry = new Entry(best, Leader.Merit + gain, judge?.Score(best, _roughness) ?? Leader.Score);
        double odds = (slows ? Entries : [Leader]).Min(rival => judge?.LogOdds(entry.Score, rival.Score) ?? 0);
        bool leads = required || Judge.Say(gain) + odds > 0;
        bool isStale = !anew && !best.IsExact && best.Model.LocalSd == Model.LocalSd;
        entry = leads && isStale && Renew(best) is { Fit: not null } renewed ? entry with { Candidate = renewed } : entry;
        Entries.RemoveAll(_ => required);
        Entries.AddRange(leads || !slows ? [entry] : []);
        Leader = leads ? entry : Leader;
        return leads;
    }
}
