using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The course of a fit to several variables. Each gets its transform from a fit of its own. They are then scaled to variance 1 and
/// stacked, so that the usual priors and the usual search serve them all, and the model is scaled back at the end.
/// </summary>
internal static class JointChoice
{
    /// <summary>
    /// The log odds against a second structure, which are here in its favour. One structure claims that the variables have the same
    /// shape and the same correlation on every scale. Data are slow to refute that, and where it is false the sds are too small.
    /// </summary>
    public const double SecondStructurePrice = -10;

    /// <summary>The most rows of one variable in choosing its transform, and of all in the search and in the last fit.</summary>
    private const int TransformRows = 1500, SearchRows = 12_000, FinalRows = 60_000;

    /// <summary>The parameters grow with the square of the variables, and the work with the square of the parameters.</summary>
    private const int MostVariables = 6;

    /// <summary>The fewest rows of a secondary variable, and the fewest shared sites that show a correlation between nuggets.</summary>
    private const int FewestRows = 10;

    /// <summary>A loading is about as large as a variable's sd, or as a nugget's. The bounds are only there to be finite.</summary>
    private static readonly Prior Loading = new(1, 1, 1e-20, 1e20), NuggetLoading = Loading with { Spread = 0.4 };

    public static SpatialModel Fit(Observations observations, ModelSpec spec, Execution execution)
    {
        Check(observations, spec);
        execution.Report("fit", 0);
        Execution quiet = execution.Silent;
        Observations[] variables = [.. observations.Secondary.Prepend(observations).Select(one => FitRows.InOrder(one.WithSecondary([])))];
        variables[0] = variables[0].With(variables[0].Sites.To(spec.MeasuringSystem(observations.Sites)));
        variables = [.. variables.Select(one => one.With(Match(one, observations.Sites, variables[0].Sites.Crs)))];
        List<string> choices = [];
        ValueTransform[] transforms =
            [.. variables.Select((one, a) => ChooseTransform(one, a == 0 ? spec : new ModelSpec(), choices, quiet))];
        double[] sds =
        [
            .. variables.Zip(transforms, (one, transform) => Math.Sqrt(DataScales.VarianceOf(transform.Forward(one).Values, null))),
        ];
        Observations rows = RowLabels.Stack(
            [.. variables.Select(one => FitRows.WithoutExactRepeats(one, spec.Nugget == 0))],
            transforms,
            Array.ConvertAll(sds, sd => 1 / sd));

        DataScales scales = DataScales.Of(rows, default, null) with { Variance = 1 };
        if (scales.Width == 0)
        {
            throw new InputException($"A model cannot be fitted to rows that are all at one site. Give more observations, or a `Model`.");
        }

        ModelSpec scaled = InUnitsOf(spec, sds[0]);
        var design = new SamplingDesign(variables[0].Sites, scales.Width, quiet);
        SecondaryVariable[] others = [.. observations.Secondary.Select((one, k) => new SecondaryVariable(one.Name, transforms[k + 1]))];
        Candidate first = Start(StartingModel.Create(scaled, rows.Sites, scales, design), others, rows.Sites, scales);
        ModelChecks.Check(first.Model);
        var fitter = new Fitter(FitRows.Sample(rows, SearchRows, first.Model, execution), scales, quiet);

        // The first candidate sets the pattern. Uncorrelated variables would pick none of each other's rows, and never find a correlation.
        Parameter[] loadings = Array.FindAll(first.Free, free => free is { Kind: ParameterKind.Loading, Factor: 0 });
        fitter.Fit(new Candidate(Parameter.Move(first.Model, loadings, Arrays.Filled(loadings.Length, 1.5)), []));
        Candidate best = fitter.Fit(first);
        best = fitter.IsExact ? best : fitter.Renew(best);
        if (best.Fit is null)
        {
            throw new InputException("The model's covariance is singular for these sites. Give a larger nugget, or leave it to be fitted.");
        }

        if (!spec.IsComplete)
        {
            // A given nugget keeps the search from trying the errors of overpasses.
            var search = new ModelSearch(new Fitted(fitter, best), scaled with { Nugget = 0 }, design, gaps: null, choices);
            search.Run(null, execution);
            best = WithOrWithoutSharedNugget(search.Leaders[^1], fitter, choices);
        }

        var last = new Fitter(FitRows.Sample(rows, FinalRows, best.Model, execution), scales, quiet);
        Candidate final = last.Finish(best) is { Fit: not null } finished ? finished : best;
        SpatialModel model = Coregionalization.Scaled(final.Model, sds) with { BoxCox = transforms[0].Power };
        model = TransformChoice.WithLimits(
            model with { Trend = model.Trend with { Mean = spec.Trend?.Mean } },
            observations,
            spec,
            choices);
        return model with { Report = JointReport.Of(final, last.Rows, variables, transforms, sds, choices) };
    }

    private static void Check(Observations observations, ModelSpec spec)
    {
        if (observations.Sources.Count > 0 || observations.Secondary.Any(one => one.Sources.Count > 0) || spec.Reference is not null)
        {
            throw new InputException($"`With` and `Source` cannot be used together. An instrument can be given as a variable of its own.");
        }

        if (spec.Likelihood is not (null or Likelihood.Gaussian) || spec.OutlierLimit < double.PositiveInfinity || spec.Averaging > 0
            || spec.OverpassVariance > 0)
        {
            throw new InputException(
                $"`With` needs Gaussian noise. It cannot be used with another `Likelihood`, `OutlierLimit`, `Averaging` or `Overpass`.");
        }

        if (observations.Secondary.Count >= MostVariables)
        {
            throw new InputException(
                $"`With` takes at most {MostVariables - 1} variables in a fit. Choose those that say most about the mapped one.");
        }

        foreach (Observations one in observations.Secondary.Prepend(observations))
        {
            if (one.Count < (one == observations ? 3 : FewestRows) || DataScales.Span(one.Values.Span) == 0)
            {
                throw new InputException(
                    $"The variable {Words.Quote(one.Name)} has {one.Count} row(s), which are too few or too alike to show how "
                    + $"it goes with the others.");
            }
        }
    }

    /// <summary>
    /// A variable's sites in the model's system, by way of the mapped variable's, so that shared sites stay the very same.
    /// </summary>
    private static Sites Match(Observations variable, Sites mapped, CoordinateSystem crs) =>
        variable.Sites.Crs == crs && variable.Sites.TimeAxis == mapped.TimeAxis
            ? variable.Sites
            : RowLabels.Beside(mapped, variable).To(crs);

    private static ValueTransform ChooseTransform(Observations variable, ModelSpec spec, List<string> choices, Execution execution)
    {
        double?[] powers = TransformChoice.Powers(variable, spec);
        if (powers.Length == 1)
        {
            return new ValueTransform(powers[0]);
        }

        var plain = new ModelSpec { Anisotropy = (0, 1) };
        var design = new SamplingDesign(
            variable.Sites.Subset(Guard.EvenSample(variable.Count, 20_000)),
            DataScales.Of(variable, default, null).Width,
            execution);
        Observations? sample = null;
        double Merit(double? power)
        {
            DataScales scales = DataScales.Of(variable, new(power), null);
            Candidate first = StartingModel.Create(plain with { BoxCox = power }, variable.Sites, scales, design);
            sample ??= FitRows.Sample(variable, TransformRows, first.Model, execution);
            return scales.Width == 0
                ? 0
                : new Fitter(sample, scales, execution).Fit(first).Evidence - (power is null ? 0 : TransformChoice.Price);
        }

        double? best = powers.MaxBy(Merit);
        choices.Add($"chose {TransformChoice.Describe(best)} for {Words.Quote(variable.Name)}");
        return new ValueTransform(best);
    }

    private static ModelSpec InUnitsOf(ModelSpec spec, double sd) => spec with
    {
        Structures = [.. spec.Structures.Select(structure => structure with { Variance = structure.Variance / (sd * sd) })],
        Nugget = spec.Nugget / (sd * sd),
        Trend = spec.Trend is null ? null : spec.Trend with { Mean = spec.Trend.Mean / sd },
        BoxCox = null,
    };

    /// <summary>The variables start all but uncorrelated. Two nuggets can be correlated only where both variables are measured.</summary>
    private static Candidate Start(Candidate alone, SecondaryVariable[] others, Sites sites, DataScales scales)
    {
        const double slight = 0.01;
        SpatialModel model = alone.Model;
        (int count, int structures) = (others.Length + 1, model.Structures.Count);
        Prior variance = scales.Prior(ParameterKind.Variance) with { Center = 0.5 / structures, Spread = 1.5 };
        Prior nugget = scales.Prior(ParameterKind.Nugget);
        int[,] shared = SharedSites(sites, count);
        bool Shares(int a, int b) => shared[a, b] >= FewestRows && (b > 0 || model.Nugget > 0);
        List<(Parameter, Prior)> priors = [];
        double[][] nuggets = [[Math.Sqrt(model.Nugget)], .. others.Select(_ => new double[count])];
        for (int a = 1; a < count; a++)
        {
            priors.Add((new Parameter(ParameterKind.OwnNugget, Label: a), nugget));
            priors.AddRange(Enumerable.Range(0, structures).Select(k => (new Parameter(ParameterKind.OwnVariance, k, a), variance)));
            nuggets[a][a] = Math.Sqrt(nugget.Start);
            for (int b = 0; b < a; b++)
            {
                priors.AddRange(Enumerable.Range(0, structures).Select(k => (new Parameter(ParameterKind.Loading, k, a, b), Loading)));
                if (Shares(a, b))
                {
                    priors.Add((new Parameter(ParameterKind.NuggetLoading, 0, a, b), NuggetLoading));
                    nuggets[a][b] = slight;
                }
            }
        }

        return alone.With(
            model with
            {
                Structures = [..
                    model.Structures.Select(one => one with { Cross = CrossSills.Of(count, (a, b) => a == b ? 1.0 / structures : 0) })],
                Joint = new Coregionalization(others, CrossSills.OfLoadings(nuggets)),
            },
            [.. priors]);
    }

    /// <summary>For each variable and each earlier one, the rows of the first that lie on a site of the second.</summary>
    private static int[,] SharedSites(Sites sites, int count)
    {
        int[] places = new DistinctPoints(new ModelSpace(sites.Crs, sites.HasZ, sites.HasTime, sites.TimeAxis).Embed(sites), null).Labels;
        (int[] seen, var shared) = (new int[places.Length], new int[count, count]);
        ReadOnlySpan<double> labels = RowLabels.Of(sites);
        for (int row = 0; row < places.Length; row++)
        {
            int a = (int)labels[row];
            seen[places[row]] |= 1 << a;
            for (int b = 0; b < a; b++)
            {
                shared[a, b] += (seen[places[row]] >> b) & 1;
            }
        }

        return shared;
    }

    /// <summary>Independent nuggets are simpler, and let the sparse method keep all the noise out of its factor.</summary>
    private static Candidate WithOrWithoutSharedNugget(Candidate shared, Fitter fitter, List<string> choices)
    {
        if (shared.Model.Joint is not { Nugget.IsShared: true } joint)
        {
            return shared;
        }

        CrossSills diagonal = CrossSills.Of(joint.Count, (a, b) => a == b ? joint.Nugget.Rows[a - 1][a] : 0);
        Candidate own = fitter.Fit(shared.With(shared.Model with { Joint = joint with { Nugget = diagonal } }) with
        {
            Priors = [.. shared.Priors.Where(free => free.Parameter.Kind != ParameterKind.NuggetLoading)],
        });
        double gain = shared.Evidence - own.Evidence;
        choices.Add($"{(gain > 0 ? "chose" : "left out")} a correlation between the variables' nuggets: {FitReporting.Verdict(gain)}");
        return gain > 0 ? shared : own;
    }
}
