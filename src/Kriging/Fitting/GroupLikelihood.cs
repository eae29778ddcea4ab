using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// One worker's terms of the likelihood, with eight members of a group in the lanes. Let C be the Cholesky factor of the group's
/// rows, t a member's place and u = C⁻ᵀ e_t its column. For a derivative K′ of the covariance, c = C⁻¹ K′ u gives everything:
/// the log variance changes by c_t, a residual uᵀv by −(Σ_{i&lt;t} c_i w_i + c_t w_t / 2) with w = C⁻¹v, and the information
/// of two parameters is Σ_{i&lt;t} c_i c′_i + c_t c′_t / 2.
/// </summary>
/// <param name="covariance">The covariance and its derivatives.</param>
/// <param name="columns">The trend's columns and the values, by rank.</param>
/// <param name="parameters">The number of derivatives.</param>
internal sealed unsafe class GroupLikelihood(CovarianceSlopes covariance, double[][] columns, int parameters)
{
    private const int Tile = Simd.Tile;

    private readonly TiledCholesky _cholesky = new();
    private readonly AlignedBuffer _panels = new();
    private readonly AlignedBuffer _tiles = new();
    private readonly int _columnPanels = Simd.Pad(columns.Length) / Tile;

    /// <summary>Adds a group's terms. False if its covariance is not positive definite.</summary>
    [MethodImpl(Simd.Hot)]
    public bool Add(SparsityPattern pattern, int group, LikelihoodSums sums)
    {
        ReadOnlySpan<int> rows = pattern.GroupRows(group), members = pattern.Groups[group];
        covariance.Gather(rows);
        _cholesky.Load(covariance, rows.Length);
        if (_cholesky.Factor() >= 0)
        {
            return false;
        }

        _panels.Reserve((_columnPanels + 1L + parameters) * PanelSize);
        _tiles.Reserve(((2 * _columnPanels) + 1) * Tile * Tile);
        new Span<double>(Panel(0), _columnPanels * PanelSize).Clear();
        for (int v = 0; v < columns.Length; v++)
        {
            double* whitened = Whitened(v);
            for (int i = 0; i < rows.Length; i++)
            {
                whitened[i * Tile] = columns[v][rows[i]];
            }
        }

        for (int panel = 0; panel < _columnPanels; panel++)
        {
            _cholesky.Solve(Panel(panel));
        }

        Span<int> places = stackalloc int[Tile];
        for (int start = 0; start < members.Length; start += Tile)
        {
            int lanes = pattern.Places(members[start..], places);
            if (Simd.Wide)
            {
                AddMembers<WideLanes<double>>(places[..lanes], sums);
            }
            else
            {
                AddMembers<NativeLanes<double>>(places[..lanes], sums);
            }
        }

        return true;
    }

    private int PanelSize => _cholesky.PaddedSize * Tile;

    /// <summary>The panels: the whitened columns, then the members' u, then c for each parameter.</summary>
    private double* Panel(int index) => _panels.Pointer + ((long)index * PanelSize);

    private double* Whitened(int column) => Panel(column / Tile) + (column % Tile);

    [MethodImpl(Simd.Hot)]
    private void AddMembers<T>(ReadOnlySpan<int> places, LikelihoodSums sums)
        where T : unmanaged, ILanes<T>
    {
        int count = places[^1] + 1, padded = Simd.Pad(count);
        double* residuals = _tiles.Pointer, changes = residuals + (_columnPanels * Tile * Tile), inverse = Panel(_columnPanels);
        new Span<double>(residuals, columns.Length * Tile).Clear();
        for (int lane = 0; lane < places.Length; lane++)
        {
            sums.LogDeterminant += 2 * Math.Log(_cholesky[places[lane], places[lane]]);
            for (int v = 0; v < columns.Length; v++)
            {
                residuals[(v * Tile) + lane] = Whitened(v)[places[lane] * Tile];
            }
        }

        for (int a = 0; a < columns.Length; a++)
        {
            for (int b = 0; b < columns.Length; b++)
            {
                sums.Gram[a, b] += Simd.Dot<T>(residuals + (a * Tile), residuals + (b * Tile), Tile);
            }
        }

        if (parameters > 0)
        {
            _cholesky.InverseColumns(places, inverse);
        }

        for (int p = 0; p < parameters; p++)
        {
            // Each product below is negated, so c holds −C⁻¹ K′ u and the changes come out with the residuals' opposite sign.
            double* c = Panel(_columnPanels + 1 + p);
            new Span<double>(c, padded * Tile).Clear();
            for (int row = 0; row < padded; row += Tile)
            {
                SubtractProduct<T>(c + (row * Tile), inverse, covariance.Slope(p) + row, covariance.Stride, count);
            }

            _cholesky.Solve(c, count);
            for (int lane = 0; lane < places.Length; lane++)
            {
                sums.LogDeterminantSlopes[p] -= c[(places[lane] * Tile) + lane];
                c[(places[lane] * Tile) + lane] *= 0.5;
                for (int row = places[lane] + 1; row < count; row++)
                {
                    c[(row * Tile) + lane] = 0;
                }
            }

            new Span<double>(changes, _columnPanels * Tile * Tile).Clear();
            for (int panel = 0; panel < _columnPanels; panel++)
            {
                SubtractProduct<T>(changes + (panel * Tile * Tile), c, Panel(panel), Tile, count);
            }

            for (int a = 0; a < columns.Length; a++)
            {
                for (int b = 0; b < columns.Length; b++)
                {
                    sums.HalfGramSlopes[p, a, b] -= Simd.Dot<T>(changes + (a * Tile), residuals + (b * Tile), Tile);
                }
            }

            for (int q = 0; q <= p; q++)
            {
                // Both c_t are halved, so their product is counted twice.
                double* other = Panel(_columnPanels + 1 + q);
                double information = Simd.Dot<T>(c, other, count * Tile);
                for (int lane = 0; lane < places.Length; lane++)
                {
                    information += c[(places[lane] * Tile) + lane] * other[(places[lane] * Tile) + lane];
                }

                sums.Information[p, q] += information;
            }
        }
    }

    /// <summary>Row k of a tile falls by the sum over i of <c>panel[i] · factors[i · stride + k]</c>.</summary>
    [MethodImpl(Simd.Hot)]
    private static void SubtractProduct<T>(double* tile, double* panel, double* factors, int stride, int count)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < Tile; lane += T.Count)
        {
            var sums = default(TileSums<T>);
            for (nint i = 0; i < count; i++)
            {
                sums.Add(T.Load(panel + (i * Tile) + lane), factors + (i * stride), 1);
            }

            sums.SubtractFrom(tile + lane);
        }
    }
}
