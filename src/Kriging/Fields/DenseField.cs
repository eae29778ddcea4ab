using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>Exact kriging, with the Cholesky factor C of the observations' covariance.</summary>
internal sealed unsafe class DenseField : ConditionedField
{
    private const int Tile = Simd.Tile;

    private readonly FieldProblem _problem;
    private readonly TiledCholesky _cholesky;

    private readonly double[][] _weights;

    public DenseField(FieldProblem problem, Execution execution)
    {
        _problem = problem;
        _cholesky = Factor(problem.Covariance with { Noise = problem.Noise }, execution);
        double[][] whitened = [.. problem.Columns.Select(column => Solve(column, transposed: false))];
        _weights = [.. whitened.Select(column => Solve(column, transposed: true))];
        Gram = TrendEstimate.Gram(whitened);
    }

    public override double[,] Gram { get; }

    /// <summary>True if the sds of many targets may be off in their third digit, for a fraction of the time.</summary>
    public bool MayShareSolves { get; init; }

    public TiledCholesky Cholesky => _cholesky;

    /// <summary>(K + noise)⁻¹ times each column.</summary>
    public double[][] ColumnWeights => _weights;

    public override double[] Weights(double[] multiples, Execution execution) => Combine(_weights, multiples);

    public override JointField Extend(PointSet points, int[]? batches, Execution execution, bool forSums = false) =>
        new Joint(this, _problem.Covariance.Concat(points, batches));

    public override ConditionedField With(FieldProblem problem, Execution execution) =>
        new DenseField(problem, execution) { MayShareSolves = MayShareSolves };

    private static TiledCholesky Factor(KernelSum matrix, Execution execution)
    {
        execution.Report("factor", 0);
        MatrixBlock block = matrix.CreateBlock();
        block.Gather(Arrays.Indices(matrix.Points.Count));
        var cholesky = new TiledCholesky();
        cholesky.Load(block, matrix.Points.Count);
        int failed = cholesky.Factor(execution);
        return failed < 0 ? cholesky : throw new NotPositiveDefiniteException(failed);
    }

    private double[] Solve(double[] column, bool transposed)
    {
        double[] panel = new double[_cholesky.PaddedSize * Tile];
        for (int i = 0; i < column.Length; i++)
        {
            panel[i * Tile] = column[i];
        }

        fixed (double* lanes = panel)
        {
            if (transposed)
            {
                _cholesky.SolveTransposed(lanes);
            }
            else
            {
                _cholesky.Solve(lanes);
            }
        }

        return [.. column.Select((_, i) => panel[i * Tile])];
    }

    private sealed class Joint(DenseField dense, KernelSum covariance) : JointField
    {
        private const int SumsPerJob = 16 * Tile, PointsPerJob = 8192;

        private int SiteCount => dense._cholesky.Size;

        public override double[][] Krige(NodeSums sums, Execution execution) => Solve(sums, withVariances: false, execution).Kriged;

        public override JointField With(ConditionedField field) => new Joint((DenseField)field, covariance);

        public override double[] Variances(NodeSums sums, Execution execution) => Both(sums, execution).Variances;

        public override (double[][] Kriged, double[] Variances) Both(NodeSums sums, Execution execution) =>
            Solve(sums, withVariances: true, execution);

        /// <summary>The factor of the noisy sites followed by the nodes ends in the factor of the nodes' posterior covariance.</summary>
        public override double[][] Draw(int[] nodes, int count, int seed, Execution execution)
        {
            int[] distinct = [.. nodes.Distinct()], rows = [.. Arrays.Indices(SiteCount), .. distinct];
            TiledCholesky joint =
                Factor(covariance.Subset(rows) with { Noise = dense._problem.Noise.Extended(distinct.Length) }, execution);
            Dictionary<int, int> places = distinct.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
            int[] placeOf = [.. nodes.Select(node => places[node])];
            double[][] rowsOfFactor =
                [.. distinct.Select((_, i) => Enumerable.Range(0, i + 1).Select(k => joint[SiteCount + i, SiteCount + k]).ToArray())];
            double[][] draws = new double[count][];
            execution.For("simulation", count, (draw, _) =>
            {
                var random = new CounterRandom(seed, draw);
                double[] normals = [.. distinct.Select((_, i) => random.Normal(i))];
                draws[draw] = Array.ConvertAll(rowsOfFactor, row => Simd.Dot(row, normals)).Take(placeOf);
            });
            return draws;
        }

        /// <summary>The covariances with the sites cost most, so each sum's are found once, for its means and its variance.</summary>
        private (double[][] Kriged, double[] Variances) Solve(NodeSums sums, bool withVariances, Execution execution)
        {
            double[][] kriged = [.. dense._weights.Select(_ => new double[sums.Count])];
            double[] variances = new double[withVariances ? sums.Count : 0];
            KernelSum rows = dense._problem.Covariance with { Noise = dense._problem.Noise };
            var crosses = new PerWorker<CrossCovariance>(execution, () => new CrossCovariance(covariance, SiteCount));
            var explained = new PerWorker<ExplainedVariances>(execution, () => new ExplainedVariances(rows, dense._cholesky));
            bool inPatches = withVariances && dense.MayShareSolves && Patches.Pay(SiteCount, sums.Count);

            // Long sums are few, and each is a job's worth of work.
            int perJob = (int)Math.Clamp((long)PointsPerJob * sums.Count / Math.Max(1, sums.Nodes.Length), 1, SumsPerJob);
            int[][] jobs = inPatches
                ? Patches.Of(covariance.Points, sums, dense._problem.Metric, execution)
                : [.. Arrays.Indices(sums.Count).Chunk(perJob)];
            execution.ForRanges(jobs.Length, 1, stage: withVariances ? "variances" : null, job: (job, _, worker) =>
            {
                (int[] own, CrossCovariance cross) = (jobs[job], crosses[worker]);
                cross.Gather(sums.Subset(own), 0, own.Length);
                for (int first = 0, run = inPatches ? own.Length : Tile; first < own.Length; first += run)
                {
                    Span<int> together = own.AsSpan(first, Math.Min(run, own.Length - first));
                    Krige(cross, withVariances ? explained[worker] : null, first, together, inPatches, kriged, variances);
                }
            });
            return (kriged, variances);
        }

        /// <summary>Kriges some of the gathered sums, from the one at <paramref name="first"/> on.</summary>
        [MethodImpl(Simd.Hot)]
        private void Krige(
            CrossCovariance cross, ExplainedVariances? explained, int first, Span<int> sums, bool isPatch,
            double[][] kriged, double[] variances)
        {
            Span<double> own = stackalloc double[sums.Length];
            explained?.Start(sums.Length);
            for (int k = 0; k < sums.Length; k++)
            {
                ReadOnlySpan<double> withSites = cross.WithSites(first + k);
                for (int column = 0; column < kriged.Length; column++)
                {
                    kriged[column][sums[k]] = Simd.Dot(withSites, dense._weights[column]);
                }

                explained?.Set(k, withSites);
                own[k] = explained is null ? 0 : cross.Variance(first + k);
            }

            explained?.Subtract(own, isPatch);
            for (int k = 0; explained is not null && k < sums.Length; k++)
            {
                variances[sums[k]] = own[k];
            }
        }
    }
}
