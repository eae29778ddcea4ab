using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// Grows a model one feature at a time. A feature is kept if it makes the data more probable, with its parameters integrated out.
/// With many rows that evidence comes from near neighbours alone, so a feature is then also dropped if it fills gaps clearly worse.
/// </summary>
/// <param name="start">A fitted candidate, with the rows to choose on.</param>
/// <param name="spec">What is given, and so not open to choice.</param>
/// <param name="design">What the sites can tell.</param>
/// <param name="gaps">The test in gaps; null for few rows.</param>
/// <param name="choices">Receives a sentence for each feature tried.</param>
internal sealed class ModelSearch(Fitted start, ModelSpec spec, SamplingDesign design, GapTest? gaps, List<string> choices)
{
    /// <summary>
    /// The log odds against a feature before the data are seen. Most real fields are rough, and most surveys have none of these.
    /// </summary>
    private const double FeaturePrice = 1.5, PricePerSmoothness = 0.5, SpoiltDetailPrice = 4;

    /// <summary>
    /// The fewest places that can show a direction and a slope, and the fewest rows that can show two structures or none.
    /// </summary>
    private const int SitesForAnisotropy = 30, SitesForSlope = 15, RowsForTwoStructures = 100, RowsForNoStructure = 60;

    /// <summary>A survey's width over its length.</summary>
    private const double ThinSurvey = 0.1;

    private readonly Fitter _fitter = start.Fitter;
    private Candidate _best = start.Candidate;

    /// <summary>The candidates that led in turn, the plainest first.</summary>
    public List<Candidate> Leaders { get; } = [start.Candidate];

    /// <summary>Every candidate that was fitted and not dropped by the test in gaps.</summary>
    public List<Candidate> Rivals { get; } = [start.Candidate];

    private SpatialModel Model => _best.Model;

    private DataScales Scales => _fitter.Scales;

    /// <summary>The candidate with no structure, and whether the values are plainly nothing more; null where that is not open.</summary>
    public static (Candidate Flat, bool Wins)? Flat(Fitter fitter, Candidate best)
    {
        if (!best.IsFree(ParameterKind.Nugget)
            || best.Model.Instruments is not null
            || best.Model.Structures.Where((_, k) => !best.IsFree(ParameterKind.Variance, k)).Any())
        {
            return null;
        }

        DataScales scales = fitter.Scales;
        var priors = new PriorList(scales);
        SpatialModel noise = best.Model with
        {
            Structures = [best.Model.Structures[0] with { Variance = scales.Prior(ParameterKind.Variance).Least }],
            Nugget = priors.Add(ParameterKind.Nugget, 0, scales.Prior(ParameterKind.Nugget) with { Center = scales.Variance }),
        };
        Candidate flat = fitter.Fit(priors.For(noise) with { Price = best.Price });

        // With few rows a flat map's small sd is the greater risk, so they never get one.
        return (flat, fitter.Rows.Count >= RowsForNoStructure && flat.Evidence > best.Evidence - 1);
    }

    /// <param name="tracks">The scales of the tracks, if the start is their model.</param>
    /// <param name="execution">Receives progress.</param>
    public void Run(Tracks? tracks, Execution execution)
    {
        Action[] steps = tracks is not null
            ? [TryTimeTrends, () => TryDetail(tracks), TryAnisotropyOfTracks]
            : [TryErrorsOfPasses, TryTimeTrends, TryDip, TryAnisotropy, TryKernels, TrySecondStructure, TrySlope];
        foreach ((int index, Action step) in steps.Index())
        {
            execution.Report("fit", (index + 1.0) / (steps.Length + 2));
            step();
        }
    }

    private void TryErrorsOfPasses()
    {
        if (design.Passes is not { } passes || spec.Nugget is not null || Model.Averaging is not null)
        {
            return;
        }

        var priors = new PriorList(Scales);
        double step = passes.Longest * passes.Count / _fitter.Rows.Count;
        var drift = new PassDrift(
            priors.Add(ParameterKind.DriftVariance),
            priors.Add(ParameterKind.DriftTime, 0, new(10 * step, 1.5, step / 10, passes.Longest / 4)));
        Candidate drifting = _best.With(Model with { Drift = drift }, priors.For(Model).Priors);
        Consider(("an error that drifts along a pass", drifting.Costing(FeaturePrice)));
        if (passes.Count > 1 && spec.OverpassVariance is null)
        {
            priors = new PriorList(Scales);
            SpatialModel offset = Model with { OverpassVariance = priors.Add(ParameterKind.Overpass) };
            Consider(("an offset for each pass", _best.With(offset, priors.For(Model).Priors)));
        }
    }

    private void TryTimeTrends()
    {
        Trend[] trends = spec.Trend is null ? [.. design.TimeTrends(Model.Trend)] : [];
        Consider([.. trends.Select(trend => (TrendWords.Describe(trend), _best.With(Model with { Trend = trend }).Costing(FeaturePrice)))]);
    }

    /// <summary>What is left of spoilt stretches can pass for detail, so there it costs more.</summary>
    private void TryDetail(Tracks tracks)
    {
        Candidate detailed = TrackModel.WithDetail(_best, tracks, Scales);
        Consider(("detail along the tracks", detailed.Costing(tracks.IsSpoilt ? SpoiltDetailPrice : FeaturePrice)));
    }

    /// <summary>A few parallel tracks say nothing about direction.</summary>
    private void TryAnisotropyOfTracks()
    {
        if (design.SeesPlacesAgain && !_fitter.IsExact)
        {
            TryAnisotropy();
        }
    }

    private void TryAnisotropy()
    {
        bool open = spec.Anisotropy is null && !spec.FitAnisotropy && spec.Structures.All(structure => structure.Range is null);
        if (open && design.SiteCount >= SitesForAnisotropy)
        {
            Candidate round = _best.WithAnisotropy(Scales).Costing(FeaturePrice);
            Consider([("anisotropy", round), .. AlongTheSurvey(round).Select(drawn => ("anisotropy along the survey", drawn))]);
        }
    }

    /// <summary>
    /// A long, thin survey follows a road or a river, and so may its field, more narrowly than any field is otherwise believed to.
    /// A fit that starts from a circle does not find that. There is no such candidate for a survey of ordinary shape.
    /// </summary>
    private Candidate[] AlongTheSurvey(Candidate round)
    {
        (double azimuth, double ratio) = SamplingDesign.Shape(_fitter.Rows.Sites);
        if (ratio is < 1e-4 or > ThinSurvey || Model.Crs.IsGeographic)
        {
            return [];
        }

        (Parameter, Prior)[] priors = [..
            from free in round.Priors
            where free.Parameter.Kind == ParameterKind.Stretch
            select (free.Parameter, free.Prior with { Center = ratio, Spread = 1, Least = ratio / 20 })];
        return
        [
            round.With(
                Model with { Structures = [.. Model.Structures.Select(one => one with { Azimuth = azimuth, Ratio = ratio })] },
                priors),
        ];
    }

    /// <summary>Layers that dip look like anisotropy in plan, so this comes first.</summary>
    private void TryDip()
    {
        bool open = spec is { Dip: null, FitDip: false } && spec.Structures.All(structure => structure.Range is null);
        if (open && _best.IsFree(ParameterKind.VerticalRange) && !Model.Crs.IsGeographic && design.SiteCount >= SitesForSlope)
        {
            Consider(("a dip", _best.WithDip(spec, Scales).Costing(FeaturePrice)));
        }
    }

    /// <summary>Goes through the first structure's smoother kernels for as long as they gain.</summary>
    private void TryKernels()
    {
        if (spec.Structures.Count > 1 || spec.Structures.Any(structure => structure.Kernel is not null || structure.FitSmoothness))
        {
            return;
        }

        Kernel[] kernels = [Kernel.Matern32, Kernel.Matern52, Kernel.Gaussian];
        foreach (Kernel kernel in kernels.Where(kernel => kernel.Smoothness > Model.Structures[0].Kernel.Smoothness))
        {
            string feature = $"the smoother {kernel} kernel" + (Model.Structures.Count > 1 ? " for the first structure" : "");
            if (!Consider((feature, _best.WithKernel(kernel).Costing(PricePerSmoothness))))
            {
                return;
            }
        }
    }

    private void TrySecondStructure()
    {
        if (spec.Structures.Count > 0 || _fitter.Rows.Count < RowsForTwoStructures)
        {
            return;
        }

        // The two start on either side of the one, and each gets its priors, made wider.
        CovarianceStructure one = Model.Structures[0];
        CovarianceStructure Scaled(double factor) => one with
        {
            Variance = one.Variance / 2,
            Cross = one.Cross?.Scaled(Arrays.Filled(Model.Joint!.Count, Math.Sqrt(0.5))),
            Range = Math.Min(one.Range, Scales.Width / 10) * factor,
            TimeRange = one.TimeRange * factor,
            VerticalRange = one.VerticalRange * factor,
        };
        (Parameter, Prior)[] priors = [..
            from free in _best.Priors
            where free.Parameter.IsOfStructure
            from k in Enumerable.Range(0, 2)
            select (free.Parameter with { Structure = k }, StartingModel.Nested(free.Prior, free.Parameter.Kind, k, 2))];
        Candidate two = _best.With(Model with { Structures = [Scaled(0.3), Scaled(4) with { Kernel = Kernel.Exponential }] }, priors);

        // With many rows each further fit of two structures costs as much as the search so far, and hardly changes how gaps are filled.
        if (Consider(("a second structure", two.Costing(Model.Joint is null ? FeaturePrice : JointChoice.SecondStructurePrice)))
            && gaps is null)
        {
            TryKernels();
        }
    }

    private void TrySlope()
    {
        if (spec.Trend is null && design.SiteCount >= SitesForSlope)
        {
            Consider(("a slope in space", _best.With(Model with { Trend = Model.Trend with { Linear = true } }).Costing(FeaturePrice)));
        }
    }

    /// <summary>Fits some challengers, and tells whether the best of them takes the lead.</summary>
    private bool Consider(params (string Feature, Candidate Candidate)[] challengers)
    {
        if (challengers.Length == 0)
        {
            return false;
        }

        Candidate[] fitted = _fitter.Fit([.. challengers.Select(challenger => challenger.Candidate)]);
        (string feature, Candidate best) =
            challengers.Zip(fitted, (challenger, fit) => (challenger.Feature, fit)).MaxBy(pair => pair.fit.Evidence);
        double gain = best.Evidence - _best.Evidence;
        string? objection = Objection(best, gain > 0);
        bool keep = gain > 0 && objection is null;

        // A feature with a negative price is kept without the data's support, and the report must not claim it.
        double ofData = gain - Math.Max(0, _best.Price - best.Price);
        string verdict = keep && ofData <= 0
            ? $"it is usual, and the data do not rule it out (log odds {ofData:F1})"
            : FitReporting.Verdict(ofData);
        choices.Add($"{(keep ? "chose" : "left out")} {feature}: {objection ?? verdict}");
        if (objection is null)
        {
            Rivals.Add(best);
        }

        if (keep)
        {
            _best = !_fitter.IsExact && _fitter.Renew(best) is { Fit: not null } renewed ? renewed : best;
            gaps?.Carry(best.Model, Model);
            Leaders.Add(_best);
        }

        return keep;
    }

    private string? Objection(Candidate challenger, bool leads)
    {
        if (challenger.Fit is null)
        {
            return "its covariance is singular for these sites";
        }

        if (!spec.FitAnisotropy
            && challenger.Priors.Any(free => free.Parameter.Kind == ParameterKind.Stretch && free.Parameter.Value(challenger.Model) <= 1.01 * free.Prior.Least))
        {
            return "a structure shrinks to a line, which would stripe the map";
        }

        return leads ? gaps?.Objection(Model, challenger.Model) : null;
    }
}
