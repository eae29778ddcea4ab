using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Chooses a model for <see cref="Holes"/> in two stages. A row's neighbours nearly all lie in its own hole, so a likelihood of rows spends
/// every structure on what happens down a hole, though a map needs what happens between them. So the structures are chosen on composites,
/// and the rows then add a short structure, and settle only what they can see: the variances and the nugget.
/// </summary>
/// <param name="holes">The holes.</param>
/// <param name="spec">What is given, with the transform that suits the rows best.</param>
/// <param name="choose">Chooses and fits a model in the ordinary way.</param>
/// <param name="choices">Receives a sentence for each choice.</param>
/// <param name="execution">Where to run.</param>
internal sealed class HoleChoice(
    Holes holes, ModelSpec spec, Func<Observations, ModelSpec, SpatialModel> choose, List<string> choices, Execution execution)
{
    /// <summary>A transform is kept if it lowers the RMSE by the first share, or the CRPS by the second.</summary>
    private const double GainInMeans = 0.02, GainInIntervals = 0.1;

    private const int FoldCount = 5, CompositesPerBlock = 10, MostCompositesHeldOut = 20_000;

    /// <summary>True if the structures are nested or open, and nothing is given of their sizes.</summary>
    public static bool IsOpen(ModelSpec spec) => spec is { Nugget: null, Structures.Count: not 1, Averaging: null or 0, Reference: null }
        && spec.Structures.All(structure => structure is { Variance: null, Range: null, VerticalRange: null, FitSmoothness: false });

    /// <summary>The model of the composites; null if they show no structure.</summary>
    /// <param name="mayKeepValues">True if the transform was not asked for, so that the values as they are may take its place.</param>
    public SpatialModel? Between(bool mayKeepValues)
    {
        SpatialModel Fit(double? power) => choose(holes.Composites, spec with
        {
            Structures = [.. spec.Structures.Skip(1)],
            BoxCox = power,
            FitBoxCox = false,
            NoTransform = power is null,
            Likelihood = Likelihood.Gaussian,
        });
        SpatialModel model = Fit(spec.BoxCox);
        if (model.Report!.Notices.Any(notice => notice.Code == "no-structure"))
        {
            return null;
        }

        choices.Add($"the rows lie in holes, so what lies between those is judged on {Words.Count(holes.Composites.Count)} composites "
            + $"of {Holes.Steps * holes.Step:G3} in length");
        model = mayKeepValues && spec.BoxCox is not null ? BetterBetweenHoles(model, Fit(null)) : model;
        choices.AddRange(model.Report!.Choices);
        return model;
    }

    /// <summary>The candidate for the rows: the composites' structures with their shapes held, after a short one.</summary>
    public Candidate Within(SpatialModel between, DataScales scales)
    {
        var priors = new PriorList(scales);
        double Free(ParameterKind kind, int structure, double centre) =>
            priors.Add(kind, structure, scales.Prior(kind) with { Center = centre, Spread = 1.5 });
        double left = Math.Max(scales.Variance - between.Variance, 0.1 * scales.Variance);
        Kernel kernel = (spec.Structures is [var first, ..] ? first.Kernel : null) ?? Kernel.Exponential;
        var shortest = new CovarianceStructure(
            kernel,
            Free(ParameterKind.Variance, 0, 0.8 * left),
            Free(ParameterKind.Range, 0, 2 * holes.Step))
        {
            VerticalRange = Free(ParameterKind.VerticalRange, 0, 2 * holes.Step),
            Azimuth = spec.Anisotropy?.Azimuth ?? 0,
            Ratio = spec.Anisotropy?.Ratio ?? 1,
            Dip = spec.Dip ?? 0,
        };
        CovarianceStructure Freed(CovarianceStructure held, int k) =>
            held with { Variance = Free(ParameterKind.Variance, k + 1, held.Variance) };
        return priors.For(between with
        {
            Structures = [shortest, .. between.Structures.Select(Freed)],
            Nugget = Free(ParameterKind.Nugget, 0, 0.2 * left),
            Mixture = null,
            Report = null,
        });
    }

    /// <summary>The estimates of the shapes that were held, under the numbers that their structures have after the short one.</summary>
    public static IEnumerable<Estimate> HeldEstimates(SpatialModel between, Candidate final) =>
        from k in Enumerable.Range(0, between.Structures.Count)
        from kind in Enum.GetValues<ParameterKind>()
        where new Parameter(kind).IsOfStructure && !final.IsFree(kind, k + 1)
        join estimate in between.Report!.Estimates on new Parameter(kind, k).Name(between) equals estimate.Name
        select estimate with { Name = new Parameter(kind, k + 1).Name(final.Model) };

    /// <summary>
    /// The likelihood likes a transform for the skew of single samples. But holes are drilled for the means of blocks between them, and a
    /// transform shrinks a rich sample's say in those. So it must also earn its place on holes that are held out.
    /// </summary>
    private SpatialModel BetterBetweenHoles(SpatialModel transformed, SpatialModel plain)
    {
        Observations rows = FitRows.Sample(holes.Composites, MostCompositesHeldOut, plain, execution);
        int[] folds = Folds.ByGroup(Folds.BlockLabels(rows.Sites, rows.Count / CompositesPerBlock), FoldCount);
        Scores Score(SpatialModel model)
        {
            Posterior Condition(Observations training) => new(model, training, new KrigingOptions(), execution);
            return HoldOut.CrossValidate(rows, folds, Condition, execution).Scores;
        }

        (Scores with, Scores without) = (Score(transformed), Score(plain));
        bool keep = with.Rmse < (1 - GainInMeans) * without.Rmse || with.Crps < (1 - GainInIntervals) * without.Crps;
        choices.Add($"{(keep ? "kept" : "went back on")} {TransformChoice.Describe(transformed.BoxCox)}: on held-out holes it changes "
            + $"the RMSE by {(with.Rmse / without.Rmse) - 1:+0.0%;-0.0%} and the CRPS by {(with.Crps / without.Crps) - 1:+0.0%;-0.0%}");
        return keep ? transformed : plain;
    }
}
