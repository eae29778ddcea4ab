using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Solves a model for its observations by the right method, and hands out the solution that suits a number of targets.</summary>
internal sealed class Conditioning
{
    private const int MostExactSites = 30_000;
    private const int MostCheapSites = 2_000;

    /// <summary>The multiply-adds, about a second's worth, up to which the automatic method stays exact.</summary>
    private const double CheapWork = 4e10;

    private readonly KrigingOptions _options;
    private readonly Solution _first;
    private readonly TrendEstimate? _trend;
    private Solution? _sparse;

    public Conditioning(StandardizedData data, double[] noise, KrigingOptions options, List<string> warnings, Execution execution, TrendEstimate? trend = null)
    {
        (_options, _trend) = (options, trend);
        _first = Solve(new MergedData(data, noise, warnings), execution);
        double added = 0;
        while (added < 1e3 && Overshoot.IsWild(_first, execution.Silent))
        {
            double extra = added = Math.Max(1e-7, 10 * added);
            _first = Solve(new MergedData(data, Array.ConvertAll(noise, value => value + extra), []), execution);
        }

        _first = WithGivenTrend(_first);
        if (_first.Field is SparseField { Noisy.Defect: not <= 0.4 })
        {
            warnings.Add("The kernel is so smooth against this noise that the sparse method's sds may be far off; the means are not affected. "
                + "Use more --neighbors, --method exact, or a rougher kernel such as matern52.");
        }

        if (added > 0)
        {
            warnings.Add($"The kernel is too smooth for these values and would overshoot them wildly, so {added * data.Model.Variance:G3} is added to the nugget. "
                + "Leave out --nugget to fit it, or use a rougher kernel.");
        }
    }

    public KrigingOptions Options => _options;

    /// <summary>The solution for few targets.</summary>
    public Solution First => _first;

    /// <summary>The solution for the variances of some targets.</summary>
    public Solution ForVariances(int targets, Execution execution) =>
        For(SiteCount <= 400 ? 0 : (double)SiteCount * SiteCount * targets / 2, execution);

    /// <summary>The solution for joint draws at some targets.</summary>
    public Solution ForDraws(int targets, Execution execution)
    {
        if (_options.Method == KrigingMethod.Exact)
        {
            RequireExact(SiteCount + targets, "observations and targets");
        }

        return For(DrawWork(targets), execution);
    }

    /// <summary>The solution for draws that need not be exact, whatever the method.</summary>
    public Solution ForRoughDraws(int targets, Execution execution) => _first.Field is DenseField && DrawWork(targets) > CheapWork ? Sparse(execution) : _first;

    private int SiteCount => _first.Data.Sites.Points.Count;

    public static void RequireExact(int count, string what)
    {
        if (count > MostExactSites)
        {
            throw new InputException(
                $"The exact method takes at most {Words.Count(MostExactSites)} points, and there are {Words.Count(count)} {what}, "
                + $"which would need {4e-9 * count * count:F0} GB. Use --method sparse, with more --neighbors for more accuracy.");
        }
    }

    private double DrawWork(int targets) => Math.Pow(SiteCount + targets, 3) / 2;

    private Solution For(double exactWork, Execution execution) =>
        _options.Method == KrigingMethod.Auto && _first.Field is DenseField && exactWork > CheapWork ? Sparse(execution) : _first;

    private Solution Sparse(Execution execution) => LazyInitializer.EnsureInitialized(ref _sparse, () => WithGivenTrend(SolveSparse(_first.Data, execution)));

    private Solution WithGivenTrend(Solution solution) => _trend is null ? solution : new(solution.Data, solution.Field) { Trend = _trend };

    private Solution Solve(MergedData data, Execution execution)
    {
        int count = data.Sites.Points.Count;
        if (_options.Method == KrigingMethod.Sparse || (_options.Method == KrigingMethod.Auto && count > MostCheapSites))
        {
            return SolveSparse(data, execution);
        }

        RequireExact(count, "observations");
        return new Solution(data, new DenseField(data.Problem, execution));
    }

    private Solution SolveSparse(MergedData data, Execution execution) =>
        new(data, new SparseField(data.Problem, _options.Selection ?? new SelectionSettings(_options.Neighbors), execution));
}
