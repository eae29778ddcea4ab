using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// One worker's covariance of rows that are means over areas, with its derivatives. Averaging is linear, so both are those of the areas'
/// nodes, averaged. Each row's nodes are padded to whole tiles, so that a panel of the nodes' matrix belongs to one row.
/// </summary>
internal sealed unsafe class AveragedSlopes
{
    private const int Tile = Simd.Tile;

    private readonly CovarianceSlopes _ofNodes;
    private readonly TiledCholesky _matrix = new();
    private readonly int[] _starts;
    private readonly double[] _allWeights;

    // Of the group that was filled last: its nodes, their weights, and the row of each tile of them.
    private readonly List<int> _nodes = [], _rowOfTile = [];
    private readonly List<double> _weights = [];

    public AveragedSlopes(RankedRows rows, ModelSlopes model)
    {
        (KernelSum ofNodes, _starts, _allWeights, int[] owners) = AveragedBlock.Expand(rows.Covariance);
        _ofNodes = new(
            new RankedRows(ofNodes, rows.Groups?.Take(owners), new double[owners.Length], new double[owners.Length], null), model);
    }

    /// <summary>Writes the noise-free covariance of some rows, and the matrices of its derivatives.</summary>
    /// <param name="indices">The rows.</param>
    /// <param name="matrix">Is clear, and receives the covariance.</param>
    /// <param name="slopes">Receives the derivatives in its panels.</param>
    /// <param name="parameters">The number of those.</param>
    public void Fill<T>(ReadOnlySpan<int> indices, TiledCholesky matrix, CovarianceSlopes slopes, int parameters)
        where T : unmanaged, ILanes<T>
    {
        Gather(indices);
        _ofNodes.FillField<T>(CollectionsMarshal.AsSpan(_nodes), _matrix);
        Average<T>(_matrix.Panel(0), matrix.Panel(0), matrix.PaddedSize);
        for (int p = 0; p < parameters; p++)
        {
            if (slopes.HasMatrix(p))
            {
                Average<T>(_ofNodes.Panel(p, 0), slopes.Panel(p, 0), matrix.PaddedSize);
            }
        }
    }

    private void Gather(ReadOnlySpan<int> indices)
    {
        _nodes.Clear();
        _weights.Clear();
        _rowOfTile.Clear();
        for (int row = 0; row < indices.Length; row++)
        {
            (int first, int count) = (_starts[indices[row]], _starts[indices[row] + 1] - _starts[indices[row]]);
            for (int k = 0; k < Simd.Pad(count); k++)
            {
                _nodes.Add(first + (k < count ? k : 0));
                _weights.Add(k < count ? _allWeights[first + k] : 0);
            }

            _rowOfTile.AddRange(Enumerable.Repeat(row, Simd.Pad(count) / Tile));
        }
    }

    /// <summary>Both matrices are lower triangles in panels, with whole tiles on the diagonal.</summary>
    [MethodImpl(Simd.Hot)]
    private void Average<T>(double* ofNodes, double* ofRows, int paddedRows)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(
            _weights.Count == _rowOfTile.Count * Tile && _rowOfTile[^1] < paddedRows, "Every tile of nodes has a row in the matrix.");
        new Span<double>(ofRows, (int)TiledCholesky.PanelStart(paddedRows / Tile)).Clear();
        double* sums = stackalloc double[Tile];
        fixed (double* weights = CollectionsMarshal.AsSpan(_weights))
        {
            for (int panel = 0; panel < _rowOfTile.Count; panel++)
            {
                double* entries = ofNodes + TiledCholesky.PanelStart(panel);
                for (int tile = 0, row = _rowOfTile[panel]; tile <= panel; tile++, entries += Tile * Tile)
                {
                    for (int lane = 0; lane < Tile; lane += T.Count)
                    {
                        T sum = default;
                        for (int k = 0; k < Tile; k++)
                        {
                            sum = T.MulAdd(T.Load(entries + (k * Tile) + lane), T.All(weights[(tile * Tile) + k]), sum);
                        }

                        T.Store(sums + lane, sum);
                    }

                    (double mean, int column) = (Simd.Dot<T>(sums, weights + (panel * Tile), Tile), _rowOfTile[tile]);
                    double* own = ofRows + TiledCholesky.PanelStart(row / Tile);
                    own[(column * Tile) + (row % Tile)] += mean;
                    if (tile < panel && column / Tile == row / Tile)
                    {
                        own[(row * Tile) + (column % Tile)] += mean;
                    }
                }
            }
        }
    }
}
