using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The solutions of one problem by each method, made on first need. This is the one place where dense or sparse is chosen: a caller
/// says only whether dense algebra would be cheap for its own work. It is safe to share between threads.
/// </summary>
/// <param name="data">The problem.</param>
/// <param name="options">The method and its effort.</param>
/// <param name="trend">A trend that was estimated elsewhere, as for a tile.</param>
internal sealed class Solutions(MergedData data, KrigingOptions options, TrendEstimate? trend = null)
{
    /// <summary>
    /// Each level of effort doubles the neighbours, which cuts the error to about a half and costs three to five times the time.
    /// </summary>
    public const int Levels = 3;

    /// <summary>The multiply-adds, about a second's worth, up to which the automatic method stays exact.</summary>
    public const double CheapWork = 4e10;

    /// <summary>With this few sites, a dense variance costs less than a column of a sparse factor.</summary>
    public const int AlwaysCheapSites = 400;

    /// <summary>Up to this distortion between two structures, one factor usually keeps the promise, at under half the cost.</summary>
    private const double MildDistortion = 8;

    private const int MostExactSites = 30_000;

    private readonly Solution?[] _sparse = new Solution?[Levels];
    private Solution? _dense, _single;

    public MergedData Data => data;

    /// <summary>Gives what was selected for a similar problem, at the first level of effort. It is asked only if that is needed.</summary>
    public Func<Execution, SharedPattern?>? Guide { get; init; }

    private FieldProblem Guided(Execution execution) =>
        data.Problem with { Guide = IsNested ? null : Guide?.Invoke(execution), IsFollowed = options.IsFollowed };

    public KrigingOptions Options => options;

    public int SiteCount => data.Sites.Points.Count;

    /// <summary>True if the structures disagree on which points are near, so that one sparse factor cannot serve them all.</summary>
    public bool IsNested => TermFamily.Of(data.Problem.Covariance, MildDistortion).Length > 1;

    /// <summary>True if they disagree mildly. One factor is then tried first, and the next level gives each its own.</summary>
    private bool IsMildlyNested => !IsNested && TermFamily.Of(data.Problem.Covariance).Length > 1;

    /// <summary>Whether the problems of a model will be <see cref="IsNested"/>, whatever their rows.</summary>
    /// <param name="model">The model.</param>
    /// <param name="atAnyLevel">True to count those too that may get several factors only when they raise their effort.</param>
    public static bool NeedsSeveralFactors(SpatialModel model, bool atAnyLevel = false)
    {
        var space = new ModelSpace(model);
        KernelSum covariance = Term.Sum(model, space, PointSet.Wrap([], space.Dimension), model.PassVariance > 0 ? [] : null);
        return (atAnyLevel ? TermFamily.Of(covariance) : TermFamily.Of(covariance, MildDistortion)).Length > 1;
    }

    public static void RequireExact(int count, string what)
    {
        if (count > MostExactSites)
        {
            throw new InputException(
                $"The exact method takes at most {Words.Count(MostExactSites)} points, and there are {Words.Count(count)} {what}, "
                + $"which would need {4e-9 * count * count:F0} GB. Use `Method` sparse, with more `Neighbors` for more accuracy.");
        }
    }

    /// <summary>Whether to be exact: as the options say, or else if that is <paramref name="cheap"/>.</summary>
    public bool IsExact(bool cheap) => options.Method == KrigingMethod.Exact || (options.Method == KrigingMethod.Auto && cheap);

    public Solution Solve(bool exact, Execution execution) => exact ? Dense(execution) : Sparse(0, execution);

    public Solution Dense(Execution execution)
    {
        RequireExact(SiteCount, "observations");
        return LazyInitializer.EnsureInitialized(
            ref _dense, () => Complete(new DenseField(data.Problem, execution) { MayShareSolves = options.Method == KrigingMethod.Auto }));
    }

    /// <summary>Above the first level, even exact data get their whole factor, which a correction needs.</summary>
    public Solution Sparse(int level, Execution execution) => LazyInitializer.EnsureInitialized(ref _sparse[level], () =>
    {
        FieldProblem problem = level == 0 ? Guided(execution) : data.Problem with
        {
            SmoothTrend = false,
            Covariance = data.Problem.Covariance with { Areas = data.Problem.Covariance.Areas?.SelectingExactly() },
        };
        bool splits = !options.OneFactor && (IsNested || (level > 0 && IsMildlyNested));
        return Complete(
            splits ? new NestedField(problem, Settings(level), execution) : new SparseField(problem, Settings(level), execution));
    });

    /// <summary>
    /// A solution by one <see cref="SparseField"/>, for work that sweeps its factor again and again. It is rougher if
    /// <see cref="IsNested"/>.
    /// </summary>
    /// <param name="noiseMayChange">True to prepare for other noise, however small this is.</param>
    /// <param name="execution">Where to run.</param>
    public Solution SingleFactor(bool noiseMayChange, Execution execution) => IsNested || noiseMayChange
        ? LazyInitializer.EnsureInitialized(
            ref _single,
            () => Complete(new SparseField(Guided(execution), Settings(0), execution, noiseMayChange)))
        : Sparse(0, execution);

    /// <summary>What these solutions select, as a <see cref="Guide"/> for others.</summary>
    public SharedPattern? Selected(Execution execution) => IsNested ? null : (Sparse(0, execution).Field as SparseField)?.Shared;

    public SelectionSettings Settings(int level) =>
        options.Selection ?? new SelectionSettings(options.Neighbors << (level > 0 && IsMildlyNested ? level - 1 : level));

    /// <summary>
    /// The same sites with other columns and noise, solved already by the method of one of these solutions and on its factors.
    /// </summary>
    public Solutions With(MergedData other, Solution like, Execution execution)
    {
        var solutions = new Solutions(other, options, trend);
        ref Solution? slot = ref like == _dense ? ref solutions._dense : ref solutions._sparse[0];
        slot = solutions.Complete(like.Field.With(other.Problem, execution));
        return solutions;
    }

    private Solution Complete(ConditionedField field) => new(data, field, trend);
}
