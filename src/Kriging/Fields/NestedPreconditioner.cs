using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// An approximate inverse of the rows' covariance, for a <see cref="NestedSolver"/>. Its errors cost iterations, and do not reach the
/// result. It starts from P, a sparse factor's product with the noise on the diagonal. That would miss what hundreds of rows share, such
/// as a station's lasting difference, and each such node would cost an iteration. So parts with few nodes are left out of P, and enter
/// exactly by Woodbury's identity: P − P H (Q + Hᵀ P H)⁻¹ Hᵀ P, where H takes their nodes to the rows and Q is their precision.
/// </summary>
internal sealed unsafe class NestedPreconditioner
{
    /// <summary>The most nodes that enter exactly. Their dense factor then takes under a second.</summary>
    private const int MostNodes = 2000;

    /// <summary>A node of fewer rows than this is no worse for P than a neighbour is.</summary>
    private const int LeastRowsOfNode = 8;

    /// <summary>
    /// The share of the neighbours that a pattern of its own gets. With fewer, the iterations cost more than the pattern saves.
    /// </summary>
    private const double Effort = 0.75;

    private readonly RankedFactor _factor;
    private readonly TiledCholesky _inner = new();

    /// <summary>Each part that enters exactly, and the place of its first node among them all.</summary>
    private readonly List<(LatentPart Part, int First)> _exact = [];

    /// <param name="rows">The covariance with the noise, in the pattern's order.</param>
    /// <param name="parts">Its parts, in that order too.</param>
    /// <param name="pattern">From <see cref="Pattern"/>.</param>
    /// <param name="execution">Where to run.</param>
    public NestedPreconditioner(KernelSum rows, LatentPart[] parts, SparsityPattern pattern, Execution execution)
    {
        LatentPart[] exact = WithFewNodes(parts);
        _factor = RankedFactor.Compute(pattern, Only(rows, parts.Except(exact)).CreateBlock, execution);
        Precisions = Array.ConvertAll(_factor.Diagonals(execution), diagonal => diagonal * diagonal);
        foreach (LatentPart part in exact)
        {
            _exact.Add((part, NodeCount));
            NodeCount += part.NodeCount;
        }

        _inner.Clear(NodeCount);
        var product = new OuterProducts(_inner);
        foreach ((LatentPart part, int first) in _exact)
        {
            product.Add(part.Prior, [(Arrays.Indices(part.NodeCount), first, 1)], execution);
        }

        if (NodeCount > 0)
        {
            product.Add(_factor, [.. _exact.Select(entry => (entry.Part.Ranks, entry.First, entry.Part.Sd))], execution);
        }

        if (_inner.Factor(execution) is >= 0 and int failed)
        {
            throw new NotPositiveDefiniteException(failed);
        }
    }

    /// <summary>The reciprocal of each row's variance given its coarser neighbours.</summary>
    public double[] Precisions { get; }

    /// <summary>The nodes that enter exactly.</summary>
    public int NodeCount { get; }

    /// <summary>
    /// An order and a pattern for P. A part lends its own if it has a node for every row, and sees the rows much as P does.
    /// </summary>
    /// <param name="rows">The covariance with the noise, in the sites' order.</param>
    /// <param name="parts">Its parts, in that order too.</param>
    /// <param name="neighbors">The effort of the parts.</param>
    /// <param name="execution">Where to run.</param>
    public static RowPattern Pattern(KernelSum rows, LatentPart[] parts, int neighbors, Execution execution)
    {
        LatentPart[] inFactor = [.. parts.Except(WithFewNodes(parts))];
        rows = Only(rows, inFactor);
        double[] metric =
            TermFamily.CommonMetric(rows, (inFactor.FirstOrDefault(part => !part.Family.WithinBatch) ?? parts[0]).Family.Metric);
        bool CanLend(LatentPart part) =>
            part.NodeCount == rows.Points.Count && !part.Family.WithinBatch && TermFamily.Agree(
                part.Family.Metric, metric, rows.Points.Dimension);
        return Array.Find(inFactor, CanLend) is { } lender
            ? new RowPattern(lender.Order, lender.Prior.Pattern)
            : RowPattern.Build(rows, metric, (int)(Effort * neighbors), 0, execution);
    }

    /// <summary>Writes the approximate inverse times x.</summary>
    /// <param name="x">The vectors.</param>
    /// <param name="result">The result.</param>
    /// <param name="ofRows">Scratch with a row for each row.</param>
    /// <param name="ofNodes">Scratch with <see cref="NodeCount"/> rows.</param>
    public void Apply(Panel x, Panel result, Panel ofRows, Panel ofNodes)
    {
        PanelSweeps.MultiplyBoth(_factor, x, result);
        if (NodeCount == 0)
        {
            return;
        }

        ofNodes.Entries.Clear();
        _exact.ForEach(entry => entry.Part.AddToNodes(result, ofNodes, entry.First));
        _inner.Solve(ofNodes.Pointer);
        _inner.SolveTransposed(ofNodes.Pointer);
        x.Entries.CopyTo(ofRows.Entries);
        _exact.ForEach(entry => entry.Part.AddToSites(ofNodes, ofRows, sign: -1, entry.First));
        PanelSweeps.MultiplyBoth(_factor, ofRows, result);
    }

    /// <summary>The smallest parts. The largest of the field stays in P, which would be ill conditioned with small noise alone.</summary>
    private static LatentPart[] WithFewNodes(LatentPart[] parts)
    {
        LatentPart largest = parts.Where(part => !part.Family.WithinBatch).MaxBy(part => part.NodeCount)!;
        int room = Math.Min(MostNodes, largest.Ranks.Length / LeastRowsOfNode);
        return [.. parts.Where(part => part != largest).OrderBy(part => part.NodeCount).TakeWhile(part => (room -= part.NodeCount) >= 0)];
    }

    private static KernelSum Only(KernelSum rows, IEnumerable<LatentPart> parts) =>
        rows with { Terms = [.. parts.SelectMany(part => part.Family.Terms)], BatchVariance = 0 };

    /// <summary>Adds Hᵀ L Lᵀ H to a dense matrix: for each column l of L, the outer product of Hᵀ l, which touches few nodes.</summary>
    private sealed class OuterProducts(TiledCholesky matrix)
    {
        private readonly double[] _column = new double[matrix.Size];
        private readonly bool[] _isTouched = new bool[matrix.Size];
        private readonly List<int> _touched = [];

        /// <param name="factor">L.</param>
        /// <param name="maps">The blocks of H: each row's node or −1, the place of node 0, and the entry.</param>
        /// <param name="execution">Where to run.</param>
        [MethodImpl(Simd.Hot)]
        public void Add(RankedFactor factor, (int[] Nodes, int First, double Scale)[] maps, Execution execution)
        {
            for (int rank = 0; rank < factor.Pattern.Count; rank++)
            {
                execution.CheckpointEvery(rank);
                ReadOnlySpan<int> rows = factor.Pattern.ColumnRows(rank);
                ReadOnlySpan<double> entries = factor.Column(rank);
                foreach ((int[] nodes, int first, double scale) in maps)
                {
                    for (int i = 0; i < rows.Length; i++)
                    {
                        if (nodes[rows[i]] >= 0)
                        {
                            Gather(first + nodes[rows[i]], scale * entries[i]);
                        }
                    }
                }

                Flush();
            }
        }

        private void Gather(int node, double entry)
        {
            if (!_isTouched[node])
            {
                (_isTouched[node], _column[node]) = (true, 0);
                _touched.Add(node);
            }

            _column[node] += entry;
        }

        [MethodImpl(Simd.Hot)]
        private void Flush()
        {
            _touched.Sort();
            for (int a = 0; a < _touched.Count; a++)
            {
                for (int b = 0; b <= a; b++)
                {
                    matrix[_touched[a], _touched[b]] += _column[_touched[a]] * _column[_touched[b]];
                }

                _isTouched[_touched[a]] = false;
            }

            _touched.Clear();
        }
    }
}
