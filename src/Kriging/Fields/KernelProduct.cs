using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// The true covariance of some points with some sites, times a weight for each site. Both are cut into compact blocks, and a pair of
/// blocks that is beyond the reach of every kernel is skipped. So the work is linear where a range holds few sites.
/// </summary>
internal sealed class KernelProduct
{
    /// <summary>A block's coordinates and kernel values stay in the first-level cache.</summary>
    private const int SitesInBlock = 256, PointsInBlock = 128;

    /// <summary>For fewer points than this, sorting the sites into compact blocks costs more than it can save.</summary>
    private const int LeastPointsToSort = 2000;

    /// <summary>Few points share their sites among about this many jobs.</summary>
    private const int Jobs = 64;

    private readonly KernelSum _joint;
    private readonly Block[] _sites, _points;
    private readonly int _firstPoint;

    /// <param name="problem">Has the sites and the covariance. Neither the noise nor the diagonal's floor is part of the product.</param>
    /// <param name="sites">Those that will have a weight.</param>
    /// <param name="points">The points.</param>
    /// <param name="batches">Their batches, if they are in any.</param>
    /// <param name="execution">Where to run.</param>
    public KernelProduct(FieldProblem problem, int[] sites, PointSet points, int[]? batches, Execution execution)
    {
        (_joint, _firstPoint) = (problem.Covariance.Concat(points, batches), problem.Noise.Length);
        bool canSkip = points.Count >= LeastPointsToSort && _joint.Areas is null && (batches is null || _joint.BatchVariance == 0);
        Block[] Cut(int[] rows, int size)
        {
            if (!canSkip)
            {
                return [.. rows.Chunk(size).Select(part => new Block(part, []))];
            }

            var tree = new KdTree(_joint.Points.Subset(rows).Transform(problem.Metric), rows.Length, execution);
            return [.. rows.Select((_, slot) => rows[tree.Label(slot)]).Chunk(size).Select(part => new Block(part, Bounds(part)))];
        }

        (_sites, _points) = (Cut(sites, SitesInBlock), Cut(Arrays.Indices(points.Count, _firstPoint), PointsInBlock));
    }

    /// <summary>True if the product takes at most so many kernel values.</summary>
    public bool CostsAtMost(double values)
    {
        values /= _joint.NodesEach * (_joint.Areas?.NodesOf(_joint.Points[_firstPoint]).Count is > 0 and int nodes ? nodes : 1);
        foreach (Block points in _points.TakeWhile(_ => values >= 0))
        {
            values -= (double)_joint.Terms.Length * points.Rows.Length * _sites.Sum(sites => Touch(sites, points) ? sites.Rows.Length : 0);
        }

        return values >= 0;
    }

    /// <param name="weights">One for every site of the problem.</param>
    /// <param name="execution">Where to run.</param>
    public double[] Times(double[] weights, Execution execution)
    {
        // A job has one block of points and a fixed run of the sites, so the sums do not depend on the threads.
        int runs = Math.Max(1, Jobs / Math.Max(1, _points.Length)), count = _joint.Points.Count - _firstPoint;
        double[][] parts = [.. Enumerable.Range(0, runs).Select(_ => new double[count])];
        var blocks = new PerWorker<MatrixBlock>(execution, _joint.CreateBlock);
        execution.For(runs * _points.Length, (job, worker) =>
        {
            (Block points, int run) = (_points[job / runs], job % runs);
            foreach (Block sites in _sites.AsSpan((int)((long)run * _sites.Length / runs)..(int)((run + 1L) * _sites.Length / runs)))
            {
                if (Touch(sites, points))
                {
                    Add(blocks[worker], sites.Rows, points.Rows, weights, parts[run]);
                }
            }
        });
        return ConditionedField.Combine(parts, Arrays.Filled(runs, 1));
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void Add(MatrixBlock block, int[] sites, int[] points, double[] weights, double[] sums)
    {
        // The block's rows are the sites, then the points.
        Span<int> rows = stackalloc int[SitesInBlock + PointsInBlock];
        Span<double> own = stackalloc double[sites.Length];
        double* column = stackalloc double[SitesInBlock];
        for (int i = 0; i < sites.Length; i++)
        {
            (rows[i], own[i]) = (sites[i], weights[sites[i]]);
        }

        points.CopyTo(rows[sites.Length..]);
        block.Gather(rows[..(sites.Length + points.Length)]);
        for (int i = 0; i < points.Length; i++)
        {
            block.Column(sites.Length + i, 0, Simd.Pad(sites.Length), column);
            sums[points[i] - _firstPoint] += Simd.Dot(own, new ReadOnlySpan<double>(column, sites.Length));
        }
    }

    private (double Least, double Greatest)[][] Bounds(int[] rows) => Array.ConvertAll(_joint.Terms, term =>
    {
        PointSet scaled = _joint.Points.Subset(rows).Transform(term.Transform);
        return Enumerable.Range(0, scaled.Dimension).Select(scaled.Axis).Select(axis => (axis.Min(), axis.Max())).ToArray();
    });

    private bool Touch(Block first, Block second)
    {
        for (int term = 0; term < first.Boxes.Length; term++)
        {
            double squared = 0;
            for (int axis = 0; axis < first.Boxes[term].Length; axis++)
            {
                (double Least, double Greatest) a = first.Boxes[term][axis];
                (double Least, double Greatest) b = second.Boxes[term][axis];
                double gap = Math.Max(0, Math.Max(a.Least - b.Greatest, b.Least - a.Greatest));
                squared += gap * gap;
            }

            if (Math.Sqrt(squared) < _joint.Terms[term].Kernel.Reach)
            {
                return true;
            }
        }

        return first.Boxes.Length == 0;
    }

    /// <summary>Rows of the joint covariance, and their box in each term's metric; no boxes if no pair is ever skipped.</summary>
    private sealed record Block(int[] Rows, (double Least, double Greatest)[][] Boxes);
}
