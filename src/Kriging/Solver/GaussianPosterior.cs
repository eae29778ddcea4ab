using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The means and variances of some targets.</summary>
internal sealed record Moments(double[] Means, double[] Variances);

/// <summary>
/// The posterior of one Gaussian model, given a working value and a noise variance for each row. It alone chooses between the
/// dense and the sparse method. Values, means and variances are on the Gaussian scale: after any transform, in the units of the
/// model's variance. Targets may be in any coordinate system. It is safe to share between threads.
/// </summary>
internal sealed class GaussianPosterior
{
    private const int MostExactSites = 30_000;
    private const int MostCheapSites = 2_000;

    /// <summary>With this few sites, a dense variance costs less than a column of a sparse factor.</summary>
    private const int AlwaysCheapSites = 400;

    /// <summary>The multiply-adds, about a second's worth, up to which the automatic method stays exact.</summary>
    private const double CheapWork = 4e10;

    private readonly TrendEstimate? _trend;
    private readonly List<Notice> _notices = [];

    /// <summary>The noise that keeps a smooth kernel from overshooting, in standardized units.</summary>
    private readonly double _addedNoise;
    private Solution? _sparse;
    private RowPattern? _rowPattern;

    /// <param name="data">The model and the rows.</param>
    /// <param name="options">The method and its effort.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="trend">A trend that was estimated elsewhere, as for a tile.</param>
    public GaussianPosterior(StandardizedData data, KrigingOptions options, Execution execution, TrendEstimate? trend = null)
    {
        (Data, Options, _trend) = (data, options, trend);
        Solution first = Solve(new MergedData(data, data.Noise, _notices), execution);
        while (_addedNoise < 1e3 && Overshoot.IsWild(first, execution.Silent))
        {
            _addedNoise = Math.Max(1e-7, 10 * _addedNoise);
            first = Solve(Merge(), execution);
        }

        First = WithGivenTrend(first);
        if (First.Field is SparseField { Noisy.Defect: not <= 0.4 })
        {
            _notices.Add(Notice.Warning(
                "rough-variances",
                $"The kernel is so smooth against this noise that the sparse method's sds may be far off; the means are not affected. "
                + $"Use more `Neighbors`, `Method` exact, or a rougher kernel such as matern52."));
        }

        if (_addedNoise > 0)
        {
            _notices.Add(Notice.Warning(
                "nugget-raised",
                $"The kernel is too smooth for these values and would overshoot them wildly, so {_addedNoise * Sill:G3} is added to the nugget. "
                + $"Leave out `Nugget` to fit it, or use a rougher kernel.",
                ("added", _addedNoise * Sill)));
        }
    }

    private GaussianPosterior(GaussianPosterior other, StandardizedData data, Execution execution)
    {
        (Data, Options, _trend, _notices) = (data, other.Options, other._trend, other._notices);
        (_addedNoise, _rowPattern) = (other._addedNoise, other._rowPattern);
        MergedData merged = Merge();
        First = WithGivenTrend(new Solution(merged, other.First.Field.With(merged.Problem, execution)));
    }

    public StandardizedData Data { get; }

    public KrigingOptions Options { get; }

    /// <summary>What solving brought to light. Those of <see cref="Data"/> are not repeated.</summary>
    public IReadOnlyList<Notice> Notices => _notices;

    /// <summary>The solution for few targets.</summary>
    public Solution First { get; }

    private int SiteCount => First.Data.Sites.Points.Count;

    private double Sill => Data.Unit * Data.Unit;

    public static void RequireExact(int count, string what)
    {
        if (count > MostExactSites)
        {
            throw new InputException(
                $"The exact method takes at most {Words.Count(MostExactSites)} points, and there are {Words.Count(count)} {what}, "
                + $"which would need {4e-9 * count * count:F0} GB. Use `Method` sparse, with more `Neighbors` for more accuracy.");
        }
    }

    /// <summary>The same rows with other working values and whole noise variances. The order and the prior factor are kept.</summary>
    public GaussianPosterior With(double[] values, double[] noise, Execution execution) => new(this, Data.With(values, noise), execution);

    /// <summary>The field at some sites.</summary>
    public Moments Predict(Sites sites, Execution execution) => Krige(Data.Adopt(sites), null, null, [null], execution)[0];

    /// <summary>What new rows would read without their own noise: the field plus the error that their overpass shares.</summary>
    public Moments PredictRows(Sites sites, Execution execution)
    {
        sites = Data.Adopt(sites);
        int[]? batches = Data.Overpasses?.Of(sites);
        Moments rows = Krige(sites, batches, null, [null], execution)[0];
        for (int i = 0; i < batches?.Length; i++)
        {
            rows.Variances[i] += batches[i] < 0 ? Sill * Data.Covariance.VarianceWithinBatch : 0;
        }

        return rows;
    }

    /// <summary>Weighted sums of the field, for each set of weights, from one factor.</summary>
    /// <param name="points">The points of all the sums, one sum after another.</param>
    /// <param name="starts">The first point of each sum, then the number of points.</param>
    /// <param name="weightings">Sets of one weight for each point.</param>
    /// <param name="execution">Where to run.</param>
    public Moments[] PredictSums(Sites points, int[] starts, double[][] weightings, Execution execution) =>
        Krige(Data.Adopt(points), null, starts, weightings, execution);

    /// <summary>The variances that weighted sums have before any observation.</summary>
    public double[] PriorVariancesOf(Sites points, int[] starts, double[] weights, Execution execution)
    {
        var covariance = new KernelSum(Data.Space.Embed(Data.Adopt(points)), Data.Covariance.Terms);
        return Array.ConvertAll(PriorVariances.Of(covariance, starts, weights, execution), variance => Sill * variance);
    }

    /// <summary>Each row as all the others predict it. The variances include the row's own noise.</summary>
    public Moments LeaveOneOut(Execution execution)
    {
        int exactUpTo = First.Field is DenseField ? MostExactSites : 0;
        _rowPattern ??= RowPattern.Build(Data.Covariance with { Noise = Data.Noise }, Data.Metric, 2 * Options.Neighbors, exactUpTo, execution);
        (double[] residuals, double[] variances) = LeaveOneOutResiduals.Compute(Data, Data.Noise, _rowPattern, execution);
        return Data.Restore(new Moments([.. Data.Values.Zip(residuals, (value, residual) => value - residual)], variances));
    }

    /// <summary>Prepares for realisations at some sites. The result gives a number of them for a seed.</summary>
    /// <param name="sites">The sites.</param>
    /// <param name="rough">True if the draws need not be exact, whatever the method.</param>
    /// <param name="execution">Where to run.</param>
    public Func<int, int, double[][]> CreateDrawer(Sites sites, bool rough, Execution execution)
    {
        if (Options.Method == KrigingMethod.Exact && !rough)
        {
            RequireExact(SiteCount + sites.Count, "observations and targets");
        }

        Solution solution = For(Math.Pow(SiteCount + sites.Count, 3) / 2, rough || Options.Method == KrigingMethod.Auto, execution);
        sites = Data.Adopt(sites);
        double[][] columns = Data.Basis.Columns(sites);
        (JointField joint, int[] nodes) = solution.Extend(Data.Space.Embed(sites), null, execution);
        double[] means = solution.Means(joint.Krige(new NodeSums(nodes), execution), columns);
        return (count, seed) =>
        {
            double[][] draws = joint.Draw(nodes, count, seed, execution);
            execution.For(count, (draw, _) =>
            {
                double[] change = solution.Trend.DrawError(new CounterRandom(seed, ~draw));
                for (int i = 0; i < means.Length; i++)
                {
                    draws[draw][i] = Data.Offset + (Data.Unit * (means[i] + draws[draw][i] + Solution.Along(change, columns, i)));
                }
            });
            return draws;
        };
    }

    /// <summary>Prepares for queries of a few sites, each on its own and on the calling thread. Any number of threads may ask.</summary>
    public Func<Sites, Moments> CreateSampler(Execution execution)
    {
        Solution solution = ForVariances(int.MaxValue, execution);
        if (solution.Field is not SparseField field)
        {
            return sites => Predict(sites, Execution.Default.Serial);
        }

        var queries = new PointQueries(solution, field, Options.Neighbors, execution);
        return sites =>
        {
            sites = Data.Adopt(sites);
            return Data.Restore(queries.Krige(Data.Space.Embed(sites), Data.Basis.Columns(sites)));
        };
    }

    /// <summary>At adopted sites or for sums of them: for each set of weights, from one factor.</summary>
    private Moments[] Krige(Sites sites, int[]? batches, int[]? starts, double[]?[] weightings, Execution execution)
    {
        if (sites.Count == 0)
        {
            return Array.ConvertAll(weightings, _ => new Moments([], []));
        }

        Solution solution = ForVariances(sites.Count, execution);
        double[][] atSites = Data.Basis.Columns(sites);
        (JointField joint, int[] nodes) = solution.Extend(Data.Space.Embed(sites), batches, execution, forSums: starts is not null);
        return Array.ConvertAll(weightings, weights =>
        {
            var sums = new NodeSums(nodes, starts, weights);
            Moments kriged = solution.Krige(joint, sums, Array.ConvertAll(atSites, sums.Apply), execution);
            return Data.Restore(kriged, starts is null ? null : sums.Apply(Arrays.Filled(sites.Count, 1)));
        });
    }

    private Solution ForVariances(int targets, Execution execution) =>
        For(SiteCount <= AlwaysCheapSites ? 0 : (double)SiteCount * SiteCount * targets / 2, Options.Method == KrigingMethod.Auto, execution);

    /// <summary>A dense solution gives way to a sparse one where that is allowed and its work would be long.</summary>
    private Solution For(double exactWork, bool mayBeSparse, Execution execution) => mayBeSparse && First.Field is DenseField && exactWork > CheapWork
        ? LazyInitializer.EnsureInitialized(ref _sparse, () => WithGivenTrend(SolveSparse(First.Data, execution)))
        : First;

    private MergedData Merge() => new(Data, Array.ConvertAll(Data.Noise, noise => noise + _addedNoise), []);

    private Solution WithGivenTrend(Solution solution) => _trend is null ? solution : new(solution.Data, solution.Field) { Trend = _trend };

    private Solution Solve(MergedData data, Execution execution)
    {
        int count = data.Sites.Points.Count;
        if (Options.Method == KrigingMethod.Sparse || (Options.Method == KrigingMethod.Auto && count > MostCheapSites))
        {
            return SolveSparse(data, execution);
        }

        RequireExact(count, "observations");
        return new Solution(data, new DenseField(data.Problem, execution));
    }

    private Solution SolveSparse(MergedData data, Execution execution) =>
        new(data, new SparseField(data.Problem, Options.Selection ?? new SelectionSettings(Options.Neighbors), execution));
}
