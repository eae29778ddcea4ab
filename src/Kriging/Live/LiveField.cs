using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>The parts of a live map that no value and no dropout changes: the orders, and the targets' columns of the factor.</summary>
internal sealed class LiveField
{
    private readonly SparseField _sites;
    private readonly OrderedTargets _ordered;

    /// <summary>The node, the rank and the trend's columns of each target.</summary>
    private readonly int[] _nodes;
    private readonly double[][] _trend;
    private int[] _ranks = [];
    private TargetFactor? _factor;
    private FactorSweeps? _sweeps;
    private double[] _byRank = [];

    public LiveField(SpatialModel model, Observations sensors, Func<Sites> locate, KrigingOptions options, Execution execution)
    {
        Data = new StandardizedData(model, sensors);
        execution.Checkpoint();
        First = new Solutions(new MergedData(Data, Data.Noise, []), options).SingleFactor(noiseMayChange: true, execution);
        _sites = (SparseField)First.Field;

        execution.Checkpoint();
        Sites targets = locate();
        execution.Checkpoint();
        targets = Data.Adopt(targets.HasTime ? targets : Data.AtMiddleTime(targets));
        _trend = Data.Basis.Columns(targets);
        execution.Checkpoint();
        DistinctPoints added = First.NewNodes(Data.Space.Embed(targets), null, execution);
        _nodes = added.Labels;
        execution.Checkpoint();
        _ordered = _sites.Factors.Order(added.Points, null, added.Points.Transform(_sites.Metric), execution);
    }

    public StandardizedData Data { get; }

    /// <summary>For the first values, with every sensor reporting.</summary>
    public Solution First { get; }

    private OrderedPoints Targets => _ordered.Targets;

    private int SiteCount => _sites.Sites.Count;

    /// <summary>
    /// The first map, kriged at the coarsest targets alone, and their share. A column depends only on coarser ones, so those
    /// targets have their final means already. Null if there is nothing to thin.
    /// </summary>
    public (double[] Means, double Share)? Preview(int thinning, Execution execution)
    {
        int count = Targets.WaveBoundary(Targets.Count / thinning);
        if (count == 0 || count > Targets.Count / 2)
        {
            return null;
        }

        var joint = new SparseJointField(_sites, _ordered.Factor(count, execution));
        int[] nodes = new int[_nodes.Length];
        var search = new NeighborSearch();
        for (int target = 0; target < nodes.Length; target++)
        {
            execution.CheckpointEvery(target);
            nodes[target] = _nodes[target] < SiteCount
                ? _nodes[target]
                : Nearest(Targets.Points[Targets.Ranks[_nodes[target] - SiteCount]], count, search);
        }

        return (Means(joint, nodes, execution), (double)count / Targets.Count);
    }

    /// <summary>Makes the whole factor, and gives the first map.</summary>
    public double[] Finish(Execution execution)
    {
        _factor = _ordered.Factor(Targets.Count, execution);
        var joint = new SparseJointField(_sites, _factor);
        (_ranks, _sweeps, _byRank) = (_factor.Ranks(_nodes), new FactorSweeps(_factor.Columns.Pattern), new double[_factor.Count]);
        return Means(joint, _nodes, execution);
    }

    /// <summary>The sds on the Gaussian scale, with the uncertainty of the trend.</summary>
    public double[] Sds(LiveSensors sensors, Execution execution)
    {
        var joint = new SparseJointField((SparseField)sensors.Solution.Field, _factor!);
        double[] variances = sensors.Solution.Krige(joint, new NodeSums(_nodes), CopyTrend(), execution).Variances;
        return Array.ConvertAll(variances, variance => Data.Unit * Math.Sqrt(variance));
    }

    /// <summary>Writes the means for new values on the Gaussian scale: one sweep for the residual field, plus the trend.</summary>
    [MethodImpl(Simd.Hot)]
    public void Map(LiveSensors sensors, double[] values, double[] means, Execution execution)
    {
        ReadOnlySpan<double> coefficients = sensors.Smooth(values, _byRank);
        _byRank.AsSpan(SiteCount).Clear();
        _sweeps!.SolveTransposed(_factor!.Columns, _byRank, execution);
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
        int target = search.Nearest(Targets.TreeBelow(rankLimit), point, 1, rankLimit)[0];
        double distance = Math.Sqrt(PointSet.SquaredDistance(point, Targets.Points[target]));
        return search.Nearest(_sites.Sites.Tree, point, 1, radius: distance) is [int site]
            ? _sites.Sites.Order[site]
            : SiteCount + Targets.Order[target];
    }
}
