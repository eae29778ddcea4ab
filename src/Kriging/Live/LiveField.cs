using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The parts of a live map that no value and no dropout changes: the orders, and the targets' columns of the factor.</summary>
internal sealed class LiveField
{
    private readonly SparseField _sites;
    private readonly OrderedPoints _targets;
    private readonly KernelSum _covariance;

    /// <summary>The node, the rank and the trend's columns of each target.</summary>
    private readonly int[] _nodes;
    private readonly double[][] _trend;
    private int[] _ranks = [];
    private RankedFactor? _factor;
    private FactorSweeps? _sweeps;
    private double[] _byRank = [];

    public LiveField(SpatialModel model, Observations sensors, Func<Sites> locate, KrigingOptions options, Execution execution)
    {
        Data = new StandardizedData(model, sensors);
        execution.Checkpoint();
        var merged = new MergedData(Data, Data.Noise, []);
        _sites = new SparseField(merged.Problem, options.Selection ?? new SelectionSettings(options.Neighbors), execution, alwaysNoisy: true);
        First = new Solution(merged, _sites);

        execution.Checkpoint();
        Sites targets = locate();
        execution.Checkpoint();
        targets = Data.Adopt(targets.HasTime ? targets : Data.AtMiddleTime(targets));
        _trend = Data.Basis.Columns(targets);
        execution.Checkpoint();
        PointSet points = Data.Space.Embed(targets);
        var added = new DistinctPoints(points, null, merged.Sites.Find(points, null, execution), SiteCount);
        _nodes = added.Labels;
        execution.Checkpoint();
        _targets = BlockedOrdering.Order(added.Points.Transform(merged.Problem.Metric), p: 1, _sites.Sites, execution);
        _covariance = ConditionedField.Join(_sites.Covariance, added.Points.Subset(_targets.Order, execution), null);
    }

    public StandardizedData Data { get; }

    /// <summary>For the first values, with every sensor reporting.</summary>
    public Solution First { get; }

    private int SiteCount => _sites.Sites.Count;

    /// <summary>
    /// The first map, kriged at the coarsest targets alone, and their share. A column depends only on coarser ones, so those
    /// targets have their final means already. Null if there is nothing to thin.
    /// </summary>
    public (double[] Means, double Share)? Preview(int thinning, Execution execution)
    {
        int count = _targets.WaveBoundary(_targets.Count / thinning);
        if (count == 0 || count > _targets.Count / 2)
        {
            return null;
        }

        var joint = new SparseJointField(_sites, _targets, _sites.Factor(_targets, count, _sites.Sites, _covariance, execution));
        int[] nodes = new int[_nodes.Length];
        var search = new NeighborSearch();
        for (int target = 0; target < nodes.Length; target++)
        {
            execution.CheckpointEvery(target);
            nodes[target] = _nodes[target] < SiteCount ? _nodes[target] : Nearest(_targets.Points[_targets.Ranks[_nodes[target] - SiteCount]], count, search);
        }

        return (Means(joint, nodes, execution), (double)count / _targets.Count);
    }

    /// <summary>Makes the whole factor, and gives the first map.</summary>
    public double[] Finish(Execution execution)
    {
        _factor = _sites.Factor(_targets, _targets.Count, _sites.Sites, _covariance, execution);
        var joint = new SparseJointField(_sites, _targets, _factor);
        (_ranks, _sweeps, _byRank) = (joint.Ranks(_nodes), new FactorSweeps(_factor.Pattern), new double[SiteCount + _targets.Count]);
        return Means(joint, _nodes, execution);
    }

    /// <summary>The sds on the Gaussian scale, with the uncertainty of the trend.</summary>
    public double[] Sds(LiveSensors sensors, Execution execution)
    {
        var joint = new SparseJointField((SparseField)sensors.Solution.Field, _targets, _factor!);
        double[] variances = sensors.Solution.Krige(joint, new NodeSums(_nodes), CopyTrend(), execution).Variances;
        return Array.ConvertAll(variances, variance => Data.Unit * Math.Sqrt(variance));
    }

    /// <summary>Writes the means for new values on the Gaussian scale: one sweep for the residual field, plus the trend.</summary>
    [MethodImpl(Simd.Hot)]
    public void Map(LiveSensors sensors, double[] values, double[] means, Execution execution)
    {
        ReadOnlySpan<double> coefficients = sensors.Smooth(values, _byRank);
        _byRank.AsSpan(SiteCount).Clear();
        _sweeps!.SolveTransposed(_factor!, _byRank, execution);
        for (int target = 0; target < means.Length; target++)
        {
            double mean = _byRank[_ranks[target]];
            for (int k = 0; k < coefficients.Length; k++)
            {
                mean += coefficients[k] * _trend[k][target];
            }

            means[target] = Data.Offset + (Data.Unit * mean);
        }
    }

    private double[][] CopyTrend() => [.. _trend.Select(column => column.ToArray())];

    private double[] Means(SparseJointField joint, int[] nodes, Execution execution)
    {
        double[] means = First.Means(joint.Krige(new NodeSums(nodes), execution), CopyTrend());
        execution.Checkpoint();
        return Array.ConvertAll(means, mean => Data.Offset + (Data.Unit * mean));
    }

    /// <summary>The nearest node among the sites and the targets below a rank.</summary>
    private int Nearest(ReadOnlySpan<double> point, int rankLimit, NeighborSearch search)
    {
        int target = search.Nearest(_targets.TreeBelow(rankLimit), point, 1, rankLimit)[0];
        double distance = Math.Sqrt(PointSet.SquaredDistance(point, _targets.Points[target]));
        return search.Nearest(_sites.Sites.Tree, point, 1, radius: distance) is [int site] ? _sites.Sites.Order[site] : SiteCount + _targets.Order[target];
    }
}
