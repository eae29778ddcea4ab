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

    public TiledCholesky Cholesky => _cholesky;

    /// <summary>(K + noise)⁻¹ times each column.</summary>
    public double[][] ColumnWeights => _weights;

    public override double[] Weights(double[] multiples, Execution execution) => Combine(_weights, multiples);

    public override JointField Extend(PointSet points, int[]? batches, Execution execution, bool forSums = false) =>
        new Joint(this, _problem.Covariance.Concat(points, batches));

    public override ConditionedField With(FieldProblem problem, Execution execution) => new DenseField(problem, execution);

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
            var crosses = new PerWorker<CrossCovariance>(execution, () => new CrossCovariance(covariance, SiteCount));
            var panels = new PerWorker<Panel>(execution, () => new Panel(SiteCount));

            // Long sums are few, and each is a job's worth of work.
            int perJob = (int)Math.Clamp((long)PointsPerJob * sums.Count / Math.Max(1, sums.Nodes.Length), 1, SumsPerJob);
            execution.ForRanges(sums.Count, perJob, stage: withVariances ? "variances" : null, job: (start, end, worker) =>
            {
                crosses[worker].Gather(sums, start, end);
                for (int first = start; first < end; first += Tile)
                {
                    int lanes = Math.Min(Tile, end - first);
                    Load(crosses[worker], panels[worker], first, lanes, kriged);
                    if (withVariances)
                    {
                        Explain(crosses[worker], panels[worker].Pointer, first, variances.AsSpan(first, lanes));
                    }
                }
            });
            return (kriged, variances);
        }

        /// <summary>Kriges up to eight sums, and leaves their covariances with the sites in the lanes of a panel.</summary>
        [MethodImpl(Simd.Hot)]
        private void Load(CrossCovariance cross, Panel panel, int first, int lanes, double[][] kriged)
        {
            Span<double> entries = panel.Entries;
            entries.Clear();
            for (int lane = 0; lane < lanes; lane++)
            {
                ReadOnlySpan<double> withSites = cross.WithSites(first + lane);
                for (int column = 0; column < kriged.Length; column++)
                {
                    kriged[column][first + lane] = Simd.Dot(withSites, dense._weights[column]);
                }

                for (int i = 0; i < withSites.Length; i++)
                {
                    entries[(i * Tile) + lane] = withSites[i];
                }
            }
        }

        /// <summary>The variances of the loaded sums: the prior's, less |C⁻¹ k|².</summary>
        [MethodImpl(Simd.Hot)]
        private void Explain(CrossCovariance cross, double* panel, int first, Span<double> variances)
        {
            dense._cholesky.Solve(panel);
            for (int lane = 0, count = SiteCount; lane < variances.Length; lane++)
            {
                double explained = 0;
                for (int i = 0; i < count; i++)
                {
                    explained += panel[(i * Tile) + lane] * panel[(i * Tile) + lane];
                }

                variances[lane] = Math.Max(0, cross.Variance(first + lane) - explained);
            }
        }
    }
}
