using System.Diagnostics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// One worker's terms of the likelihood, with eight members of a group in the lanes. Let C be the Cholesky factor of the group's
/// rows, t a member's place and u = C⁻ᵀ e_t its column. For a derivative K′ of the covariance, c = C⁻¹ K′ u gives everything:
/// the log variance changes by c_t, a residual uᵀv by −(Σ_{i&lt;t} c_i w_i + c_t w_t / 2) with w = C⁻¹v, and the information
/// of two parameters is Σ_{i&lt;t} c_i c′_i + c_t c′_t / 2. Without the information, C⁻¹ can move to the other side of those sums,
/// and a solve for each column then replaces one for each parameter.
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
    /// <param name="pattern">The pattern.</param>
    /// <param name="group">The group.</param>
    /// <param name="standsFor">How many groups' information this one's stands for; it may be none.</param>
    /// <param name="sums">Receives the terms.</param>
    public bool Add(SparsityPattern pattern, int group, int standsFor, LikelihoodSums sums) => Simd.Wide
        ? Add<WideLanes<double>>(pattern, group, standsFor, sums)
        : Add<NativeLanes<double>>(pattern, group, standsFor, sums);

    [MethodImpl(Simd.Hot)]
    private bool Add<T>(SparsityPattern pattern, int group, int standsFor, LikelihoodSums sums)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<int> rows = pattern.GroupRows(group), members = pattern.Groups[group];
        covariance.Fill<T>(rows, _cholesky);
        if (_cholesky.Factor() >= 0)
        {
            return false;
        }

        _panels.Reserve((_columnPanels + 1L + Math.Max(parameters, columns.Length + 1)) * PanelSize);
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
            AddMembers<T>(places[..pattern.Places(members[start..], places)], standsFor, sums);
        }

        return true;
    }

    private int PanelSize => _cholesky.PaddedSize * Tile;

    /// <summary>The panels: the whitened columns, then the members' u, then room for each parameter or column.</summary>
    private double* Panel(int index) => _panels.Pointer + ((long)index * PanelSize);

    private double* Inverse => Panel(_columnPanels);

    /// <summary>A tile for each column: the members' whitened residuals.</summary>
    private double* Residuals => _tiles.Pointer;

    /// <summary>How those change with one parameter, negated.</summary>
    private double* Changes => Residuals + (_columnPanels * Tile * Tile);

    private double* Whitened(int column) => Panel(column / Tile) + (column % Tile);

    [MethodImpl(Simd.Hot)]
    private void AddMembers<T>(ReadOnlySpan<int> places, int standsFor, LikelihoodSums sums)
        where T : unmanaged, ILanes<T>
    {
        double* residuals = Residuals;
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

        if (parameters == 0)
        {
            return;
        }

        _cholesky.InverseColumns(places, Inverse);
        if (standsFor > 0)
        {
            AddSlopesAndInformation<T>(places, standsFor, sums);
        }
        else
        {
            AddSlopes<T>(places, sums);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddSlopes<T>(ReadOnlySpan<int> places, LikelihoodSums sums)
        where T : unmanaged, ILanes<T>
    {
        int count = places[^1] + 1, tiles = Simd.Pad(count) / Tile;
        double* product = Panel(_columnPanels + 1);
        for (int v = 0; v < columns.Length; v++)
        {
            double* weights = Panel(_columnPanels + 2 + v), whitened = Whitened(v);
            for (int i = 0; i < tiles * Tile * Tile; i += T.Count)
            {
                T.Store(weights + i, T.All(i < count * Tile ? -whitened[i & -Tile] : 0));
            }

            EndAtMembers(weights, places);
            _cholesky.SolveTransposed(weights, count);
        }

        for (int p = 0; p < parameters; p++)
        {
            NegatedProduct<T>(p, Inverse, product, tiles);
            sums.LogDeterminantSlopes[p] -= Simd.Dot<T>(product, Inverse, count * Tile);
            for (int at = 0; at < columns.Length * Tile; at += T.Count)
            {
                double* weights = Panel(_columnPanels + 2 + (at / Tile));
                T sum = default;
                for (int i = at % Tile; i < count * Tile; i += Tile)
                {
                    sum = T.MulAdd(T.Load(product + i), T.Load(weights + i), sum);
                }

                T.Store(Changes + at, sum);
            }

            AddGramSlopes<T>(p, sums);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddSlopesAndInformation<T>(ReadOnlySpan<int> places, int standsFor, LikelihoodSums sums)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(places.Length <= Tile && places[^1] < _cholesky.Size, "The members fit the lanes, and lie among the rows.");
        int count = places[^1] + 1;
        for (int p = 0; p < parameters; p++)
        {
            // Each product below is negated, so c holds −C⁻¹ K′ u and the changes come out with the residuals' opposite sign.
            double* c = Panel(_columnPanels + 1 + p);
            NegatedProduct<T>(p, Inverse, c, Simd.Pad(count) / Tile);
            _cholesky.Solve(c, count);
            for (int lane = 0; lane < places.Length; lane++)
            {
                sums.LogDeterminantSlopes[p] -= c[(places[lane] * Tile) + lane];
            }

            EndAtMembers(c, places);
            new Span<double>(Changes, _columnPanels * Tile * Tile).Clear();
            for (int panel = 0; panel < _columnPanels; panel++)
            {
                SubtractProduct<T>(Changes + (panel * Tile * Tile), c, Panel(panel), count);
            }

            AddGramSlopes<T>(p, sums);
            for (int q = 0; q <= p; q++)
            {
                // Both c_t are halved, so their product is counted twice.
                double* other = Panel(_columnPanels + 1 + q);
                double information = Simd.Dot<T>(c, other, count * Tile);
                for (int lane = 0; lane < places.Length; lane++)
                {
                    information += c[(places[lane] * Tile) + lane] * other[(places[lane] * Tile) + lane];
                }

                sums.Information[p, q] += standsFor * information;
            }
        }
    }

    /// <summary>Halves each lane at its member's place, and clears it from there to the last member's.</summary>
    [MethodImpl(Simd.Inline)]
    private static void EndAtMembers(double* panel, ReadOnlySpan<int> places)
    {
        for (int lane = 0; lane < places.Length; lane++)
        {
            panel[(places[lane] * Tile) + lane] *= 0.5;
            for (int row = places[lane] + 1; row <= places[^1]; row++)
            {
                panel[(row * Tile) + lane] = 0;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddGramSlopes<T>(int parameter, LikelihoodSums sums)
        where T : unmanaged, ILanes<T>
    {
        for (int a = 0; a < columns.Length; a++)
        {
            for (int b = 0; b < columns.Length; b++)
            {
                sums.HalfGramSlopes[parameter, a, b] -= Simd.Dot<T>(Changes + (a * Tile), Residuals + (b * Tile), Tile);
            }
        }
    }

    /// <summary>Writes −K′ u in some leading tiles, beyond which u is zero.</summary>
    [MethodImpl(Simd.Hot)]
    private void NegatedProduct<T>(int parameter, double* u, double* result, int tiles)
        where T : unmanaged, ILanes<T>
    {
        double* diagonal = covariance.Diagonal(parameter);
        for (nuint i = 0; i < (nuint)(tiles * Tile * Tile); i += (nuint)T.Count)
        {
            T.Store(result + i, T.SubMul(default, T.Load(u + i), T.All(diagonal[i / Tile])));
        }

        for (int tile = 0; covariance.HasMatrix(parameter) && tile < tiles; tile++)
        {
            for (int lane = 0; lane < Tile; lane += T.Count)
            {
                // Eight rows of K′ are their own panel up to the diagonal, and beyond it their columns in the later panels.
                var sums = default(TileSums<T>);
                double* entries = covariance.Panel(parameter, tile), lanes = u + lane;
                for (double* end = entries + ((tile + 1) * Tile * Tile); entries < end; entries += Tile, lanes += Tile)
                {
                    sums.Add(T.Load(lanes), entries, 1);
                }

                for (int later = tile + 1; later < tiles; later++)
                {
                    entries = covariance.Panel(parameter, later) + (tile * Tile * Tile);
                    for (double* end = entries + Tile; entries < end; entries++, lanes += Tile)
                    {
                        sums.Add(T.Load(lanes), entries, Tile);
                    }
                }

                sums.SubtractFrom(result + (tile * Tile * Tile) + lane);
            }
        }
    }

    /// <summary>Row k of a tile falls by the sum over i of <c>panel[i] · factors[8i + k]</c>.</summary>
    [MethodImpl(Simd.Hot)]
    private static void SubtractProduct<T>(double* tile, double* panel, double* factors, int count)
        where T : unmanaged, ILanes<T>
    {
        for (int lane = 0; lane < Tile; lane += T.Count)
        {
            var sums = default(TileSums<T>);
            for (nint i = 0; i < count; i++)
            {
                sums.Add(T.Load(panel + (i * Tile) + lane), factors + (i * Tile), 1);
            }

            sums.SubtractFrom(tile + lane);
        }
    }
}
