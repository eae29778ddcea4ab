using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The posterior of one Gaussian model, given a working value and a noise variance for each row. Values,
/// means and variances are on the Gaussian scale: after any transform, in the units of the
/// model's variance. Targets may be in any coordinate system. It is safe to share between threads.
/// </summary>
internal sealed class GaussianPosterior
{
    /// <summary>Up to this many sites, a dense factor takes about as long as a sparse one.</summary>
    private const int MostCheapSites = 2_000;

    /// <summary>What a value of a kernel and a point of a sparse sum take, in multiply-adds of dense algebra.</summary>
    private const double WorkOfKernelValue = 25, WorkOfSparsePoint = 1.7e5;

    /// <summary>Structures that each need a factor take about this many times as long as one.</summary>
    private const double CostOfNesting = 5;

    /// <summary>Exactness is worth this many multiply-adds, which take under a tenth of a second.</summary>
    private const double UnfeltWork = 2e9;

    private readonly List<Notice> _notices = [];

    /// <summary>The noise that keeps a smooth kernel from overshooting, in standardized units.</summary>
    private readonly double _addedNoise;
    private RowPattern? _rowPattern;

    /// <param name="data">The model and the rows.</param>
    /// <param name="options">The method and its effort.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="trend">A trend that was estimated elsewhere, as for a tile.</param>
    /// <param name="like">A posterior of the same rows under a similar model.</param>
    public GaussianPosterior(
        StandardizedData data, KrigingOptions options, Execution execution, TrendEstimate? trend = null, GaussianPosterior? like = null)
    {
        Data = data;
        Solutions = new Solutions(new MergedData(data, data.Noise, _notices), options, trend)
        {
            Guide = like is null ? null : like.Solutions.Selected,
        };
        First = Solutions.Solve(IsExact(0), execution);
        while (_addedNoise < 1e3 && Overshoot.IsWild(First, execution.Silent))
        {
            _addedNoise = Math.Max(1e-7, 10 * _addedNoise);
            Solutions = new Solutions(Merge(), options, trend);
            First = Solutions.Solve(IsExact(0), execution);
        }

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
                $"The kernel is too smooth for these values and would overshoot them wildly, "
                    + $"so {_addedNoise * Sill:G3} is added to the nugget. "
                + $"Leave out `Nugget` to fit it, or use a rougher kernel.",
                ("added", _addedNoise * Sill)));
        }
    }

    private GaussianPosterior(GaussianPosterior other, StandardizedData data, Execution execution)
    {
        (Data, _notices, _addedNoise, _rowPattern) = (data, other._notices, other._addedNoise, other._rowPattern);
        Solutions = other.Solutions.With(Merge(), other.First, execution);
        First = Solutions.Solve(IsExact(0), execution);
    }

    public StandardizedData Data { get; }

    public Solutions Solutions { get; }

    public KrigingOptions Options => Solutions.Options;

    /// <summary>What solving brought to light. Those of <see cref="Data"/> are not repeated.</summary>
    public IReadOnlyList<Notice> Notices => _notices;

    /// <summary>The solution for few targets.</summary>
    public Solution First { get; }

    private double Sill => Data.Unit * Data.Unit;

    public static void RequireExact(int count, string what) => Solutions.RequireExact(count, what);

    /// <summary>The same rows with other working values and whole noise variances. The order and the prior factor are kept.</summary>
    public GaussianPosterior With(double[] values, double[] noise, Execution execution) => new(this, Data.With(values, noise), execution);

    /// <summary>The field at some sites.</summary>
    public Moments Predict(Sites sites, Execution execution) => Krige(Data.Adopt(sites), null, null, [null], check: true, execution)[0];

    /// <summary>What new rows would read without their own noise: the field plus the error that their overpass shares.</summary>
    /// <param name="sites">The rows' sites and groups.</param>
    /// <param name="inNewPasses">True if they share no pass with the observations, whatever their times are.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="check">True to estimate the error, and to raise the effort if need be. Only rows in new passes can ask for it.</param>
    public Moments PredictRows(Sites sites, bool inNewPasses, Execution execution, bool check = false)
    {
        sites = Data.Adopt(sites);
        (int[]? batches, double[]? loadings) = (inNewPasses ? null : Data.Overpasses?.Of(sites), Data.Loadings(sites));
        double[]? local = Data.LocalSds(sites);
        Moments rows = Krige(sites, batches, null, [null], check && inNewPasses, execution)[0];
        double ofPass = Sill * Data.Covariance.VarianceWithinBatch;
        for (int i = 0; i < sites.Count; i++)
        {
            rows.Variances[i] += batches?[i] >= 0 ? 0 : ofPass * Math.Pow((loadings?[i] ?? 1) * (local?[i] ?? 1), 2);
        }

        return rows;
    }

    /// <summary>What new rows would read without their own noise, each as a mean over its footprint where that matters.</summary>
    public Moments PredictRows(Observations rows, Sites sites, Execution execution)
    {
        if (RowAreas.Of(Data.Model, rows.WithSecondary([]), Data.Adopt(sites)) is not { } means)
        {
            return PredictRows(sites, inNewPasses: false, execution);
        }

        Moments moments = Krige(means.Points, null, means.Starts, [means.Weights], check: false, execution)[0];
        return new(moments.Means, Array.ConvertAll(moments.Variances, variance => variance + (Sill * Data.Covariance.VarianceWithinBatch)));
    }

    /// <summary>Weighted sums of the field, for each set of weights, from one factor.</summary>
    /// <param name="points">The points of all the sums, one sum after another.</param>
    /// <param name="starts">The first point of each sum, then the number of points.</param>
    /// <param name="weightings">Sets of one weight for each point.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="check">False for a trial, whose error is not estimated and whose effort is not raised.</param>
    public Moments[] PredictSums(Sites points, int[] starts, double[][] weightings, Execution execution, bool check = true) =>
        Krige(Data.Adopt(points), null, starts, weightings, check, execution);

    /// <summary>The variances that weighted sums have before any observation.</summary>
    public double[] PriorVariancesOf(Sites points, int[] starts, double[] weights, Execution execution) =>
        PriorVariances.Of(Data.Model, points, starts, Loaded(weights, Data.LocalSds(Data.Adopt(points)))!, execution);

    /// <summary>Each row as all the others predict it. The variances include the row's own noise.</summary>
    public Moments LeaveOneOut(Execution execution)
    {
        int exactUpTo = IsExact(0) ? int.MaxValue : 0;
        _rowPattern ??= RowPattern.Build(
            Data.Covariance with { Noise = Data.Noise },
            Data.Metric,
            2 * Options.Neighbors,
            exactUpTo,
            execution);
        Solution? better = IsExact(0) || !First.Field.HasAllWeights ? null : First;
        (double[] residuals, double[] variances) = new LeaveOneOutResiduals(Data, _rowPattern).Compute(Data.Noise, execution, better);
        var others = new Moments([.. Data.Values.Zip(residuals, (value, residual) => value - residual)], variances);
        return Data.Restore(others, Data.Sites);
    }

    /// <summary>Prepares for realisations at some sites. The result gives a number of them for a seed.</summary>
    /// <param name="sites">The sites.</param>
    /// <param name="rough">True if the draws need not be exact, whatever the method.</param>
    /// <param name="execution">Where to run.</param>
    /// <param name="notices">Receives what the sparse method has to say about these targets.</param>
    public Func<int, int, double[][]> CreateDrawer(Sites sites, bool rough, Execution execution, List<Notice>? notices = null)
    {
        double points = Solutions.SiteCount + sites.Count, work = points * points * points / 2;
        bool exact = IsExact(work, Solutions.CheapWork) && !(rough && work > Solutions.CheapWork);
        if (exact)
        {
            Solutions.RequireExact((int)points, "observations and targets");
        }

        sites = Data.Adopt(sites);
        (PointSet embedded, double[][] columns) = (Data.Space.Embed(sites), Data.Basis.Columns(sites));
        SolvedTargets targets = exact || rough
            ? new SolvedTargets(Solutions.Solve(exact, execution), embedded, null, forSums: false, execution)
            : SolvedTargets.Checked(Solutions, embedded, new NodeSums([]), work, execution, forDraws: true);
        notices?.AddRange(targets.Notices);
        (double[] means, double[]? loadings, double[]? local) =
            (targets.Means(columns, execution), Data.Loadings(sites), Data.LocalSds(sites));
        double[][] unseen = Data.Basis.UnseenEffects(sites, targets.Solution.Trend.Coefficients);
        return (count, seed) =>
        {
            double[][] draws = targets.Joint.Draw(targets.Nodes, count, seed, execution);
            execution.For(count, (draw, _) =>
            {
                var random = new CounterRandom(seed, ~draw);
                double[] change = targets.Solution.Trend.DrawError(random);
                double[] ofClasses = [.. unseen.Select((_, k) => random.Normal(change.Length + k))];
                for (int i = 0; i < means.Length; i++)
                {
                    double standardized = means[i] + ((local?[i] ?? 1) * (draws[draw][i] + Solution.Along(change, columns, i)));
                    draws[draw][i] =
                        Data.Offset + (Data.Unit * (((loadings?[i] ?? 1) * standardized) + Solution.Along(ofClasses, unseen, i)));
                }
            });
            return draws;
        };
    }

    /// <summary>Prepares for queries of a few sites, each on its own and on the calling thread. Any number of threads may ask.</summary>
    public Func<Sites, Moments> CreateSampler(Execution execution)
    {
        bool exact = Solutions.IsExact(Solutions.SiteCount <= Solutions.AlwaysCheapSites);
        var queries = new PointQueries(Solutions.Solve(exact, execution), execution);
        return sites =>
        {
            sites = Data.Adopt(sites);
            return Data.Restore(queries.Krige(Data.Space.Embed(sites), Data.Basis.Columns(sites)), sites);
        };
    }

    /// <summary>At adopted sites or for sums of them: for each set of weights, from one factor.</summary>
    private Moments[] Krige(Sites sites, int[]? batches, int[]? starts, double[]?[] weightings, bool check, Execution execution)
    {
        if (sites.Count == 0)
        {
            return Array.ConvertAll(weightings, _ => new Moments([], []));
        }

        (PointSet points, double[][] columns) = (Data.Space.Embed(sites), Data.Basis.Columns(sites));
        double work = WorkOfVariances(sites.Count, starts);
        bool exact = IsExact(work);
        SolvedTargets targets = exact || !check
            ? new SolvedTargets(Solutions.Solve(exact, execution), points, batches, forSums: starts is not null, execution)
            : SolvedTargets.Checked(Solutions, points, new NodeSums([], starts, weightings[0]), work, execution);
        double[][] unseen = Data.Basis.UnseenEffects(sites, targets.Solution.Trend.Coefficients);
        return Array.ConvertAll(weightings, weights =>
        {
            var sums = new NodeSums([], starts, weights);
            double[]? loaded = starts is null ? null : Loaded(weights, Data.Loadings(sites));
            Moments moments = targets.Krige(starts, loaded, columns, execution);
            if (loaded is not null && Data.LocalSds(sites) is { } local)
            {
                moments = new(moments.Means, targets.Krige(starts, Loaded(loaded, local), columns, execution).Variances);
            }

            moments = starts is null
                ? Data.Restore(moments, sites)
                : Data.Restore(moments, null, sums.Apply(Arrays.Filled(sites.Count, 1)));
            foreach ((int i, double sd) in unseen.SelectMany(effect => sums.Apply(effect).Index()))
            {
                moments.Variances[i] += Sill * sd * sd;
            }

            return moments;
        });
    }

    /// <summary>The weights of a sum of the standardized field.</summary>
    private static double[]? Loaded(double[]? weights, double[]? loadings) =>
        weights is null || loadings is null ? weights : [.. weights.Zip(loadings, (weight, loading) => weight * loading)];

    /// <summary>The multiply-adds that dense variances take beyond the time of the sparse method. They may be negative.</summary>
    private double WorkOfVariances(int points, int[]? starts)
    {
        (double sites, double sums) = (Solutions.SiteCount, starts?.Length - 1 ?? points);
        double kernelValues = Data.Covariance.Terms.Length * ((sites * Data.Covariance.NodesEach) + (points / sums / 2));
        double solves = (Patches.Pay(sites, sums) ? Patches.ShareOfWork : 1) * sites * sites * sums / 2;
        double sparse = WorkOfSparsePoint * (starts is null ? 1 : 2) * (Solutions.IsNested ? CostOfNesting : 1);
        return solves + (points * WorkOfKernelValue * kernelValues) - (sparse * (points + sites));
    }

    /// <summary>Whether to be exact for targets that would take so many multiply-adds more.</summary>
    private bool IsExact(double work, double most = UnfeltWork) => Solutions.IsExact(Solutions.SiteCount <= MostCheapSites && work <= most);

    private MergedData Merge() => new(Data, Array.ConvertAll(Data.Noise, noise => noise + _addedNoise), []);
}
