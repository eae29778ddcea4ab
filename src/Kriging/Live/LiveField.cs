using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The parts of a sparse live map that no value and no noise changes. Its results are in standardized units.</summary>
internal sealed class LiveField
{
    private readonly SparseField _sites;
    private readonly OrderedTargets _ordered;
    private readonly TrendBasis _basis;

    /// <summary>The node, the rank and the trend's columns of each target.</summary>
    private readonly int[] _nodes;
    private readonly double[][] _trend;
    private int[] _ranks = [];
    private TargetFactor? _factor;
    private FactorSweeps? _sweeps;
    private double[] _byRank = [];

    public LiveField(LiveRows rows, LiveTargets targets, KrigingOptions options, Execution execution)
    {
        // The rows may change in place at any checkpoint, so they are copied before the first.
        StandardizedData frame = rows.Data;
        KernelSum covariance = frame.Covariance.Subset(Arrays.Indices(rows.Count));
        double[][] columns = [.. rows.Columns.Append(rows.Values).Select(column => column.ToArray())];
        Rows = new MergedData(frame, rows.Noise, []).Rows with { Covariance = covariance, Columns = columns };
        _basis = frame.Basis;
        execution.Checkpoint();
        First = new Solutions(new MergedData(Rows, []), options).SingleFactor(noiseMayChange: true, execution);
        _sites = (SparseField)First.Field;

        execution.Checkpoint();
        _trend = targets.ColumnsOf(frame);
        execution.Checkpoint();
        DistinctPoints added = First.NewNodes(targets.Points, null, execution);
        _nodes = added.Labels;
        execution.Checkpoint();
        _ordered = _sites.Factors.Order(added.Points, null, added.Points.Transform(_sites.Metric), execution);
    }

    /// <summary>The rows that the factor was made for.</summary>
    public FieldProblem Rows { get; }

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

    /// <summary>For each of some rows, one of the factor's rows with its site and effects that no other has taken, or −1.</summary>
    public int[] Match(LiveRows rows)
    {
        DistinctPoints sites = First.Data.Sites;
        (int[] firsts, int[] nexts) = ([.. Enumerable.Repeat(-1, SiteCount)], new int[sites.Labels.Length]);
        for (int own = nexts.Length - 1; own >= 0; own--)
        {
            (nexts[own], firsts[sites.Labels[own]]) = (firsts[sites.Labels[own]], own);
        }

        double[][] columns = _basis.Columns(rows.Data.Sites);
        bool HasSameEffects(int row, int own) =>
            columns.Index().All(term => Math.Abs(term.Item[row] - Rows.Columns[term.Index][own]) < 1e-9);
        int[] matches = sites.Find(rows.Points, rows.Data.Covariance.Batches, Execution.Default.Serial);
        for (int row = 0; row < matches.Length; row++)
        {
            int site = matches[row], own = site < 0 ? -1 : firsts[site];
            matches[row] = own >= 0 && HasSameEffects(row, own) ? own : -1;
            if (matches[row] >= 0)
            {
                firsts[site] = nexts[own];
            }
        }

        return matches;
    }

    /// <summary>With the uncertainty of the trend.</summary>
    public double[] Variances(LiveSensors sensors, Execution execution)
    {
        var joint = new SparseJointField((SparseField)sensors.Solution.Field, _factor!);
        return sensors.Solution.Krige(joint, new NodeSums(_nodes), CopyTrend(), execution).Variances;
    }

    /// <summary>Writes the means for new values: one sweep for the residual field, plus the trend.</summary>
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

            means[target] = mean;
        }
    }

    private double[][] CopyTrend() => [.. _trend.Select(column => column.ToArray())];

    private double[] Means(SparseJointField joint, int[] nodes, Execution execution)
    {
        double[] means = First.Means(joint.Krige(new NodeSums(nodes), execution), CopyTrend());
        execution.Checkpoint();
        return means;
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
