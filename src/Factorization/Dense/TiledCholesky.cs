using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Geostat.Factorization;

/// <summary>
/// A dense Cholesky factor, from the forty rows of a supernode to the thousands of exact kriging. Its rows are stored in
/// panels of eight: entry (r, c) is at <c>Panel(r / 8)[8c + r % 8]</c>. Eight right-hand sides, one per lane, have the same
/// layout as a panel, so one register kernel serves the factorization and the solves. Rows past the size are the identity.
/// </summary>
/// <remarks>
/// It does not pivot. The factor is the exact one of a matrix that is off by about size × 10⁻¹⁶ of the diagonal, which is why kernel
/// matrices carry a floor of 10⁻¹⁰ there.
/// </remarks>
internal sealed unsafe class TiledCholesky
{
    private const int Tile = Simd.Tile;

    /// <summary>A step with fewer products of tiles than this ends sooner than other threads can start on it.</summary>
    private const int LeastParallelTiles = 1024;

    private readonly AlignedBuffer _entries = new();
    private readonly AlignedBuffer _reciprocals = new();
    private readonly AlignedBuffer _column = new();

    public int Size { get; private set; }

    /// <summary>The size in whole tiles: a panel of right-hand sides has this many rows of eight.</summary>
    public int PaddedSize { get; private set; }

    /// <summary>An entry of the lower triangle: the matrix's before <see cref="Factor"/>, and the factor's after.</summary>
    public ref double this[int row, int column] => ref Panel(row / Tile)[(column * Tile) + (row % Tile)];

    /// <summary>The panel of rows 8·index and on. It holds the columns up to the end of its diagonal tile.</summary>
    [MethodImpl(Simd.Inline)]
    public double* Panel(int index) => _entries.Pointer + PanelStart(index);

    /// <summary>The entries of all the panels before one.</summary>
    [MethodImpl(Simd.Inline)]
    public static long PanelStart(int index) => (long)index * (index + 1) * (Tile * Tile / 2);

    /// <summary>Makes room for a matrix whose lower triangle the caller then writes into the panels.</summary>
    public void Resize(int size)
    {
        (Size, PaddedSize) = (size, Simd.Pad(size));
        _entries.Reserve(PanelStart(PaddedSize / Tile));
        _reciprocals.Reserve(PaddedSize);
    }

    /// <summary>Starts a matrix of zeros.</summary>
    public void Clear(int size)
    {
        Resize(size);
        new Span<double>(_entries.Pointer, checked((int)PanelStart(PaddedSize / Tile))).Clear();
    }

    /// <summary>Takes the lower triangle of a gathered block.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(MatrixBlock block, int size)
    {
        Resize(size);
        if (block.HasPanels)
        {
            for (int panel = 0; panel < PaddedSize / Tile; panel++)
            {
                block.Panel(panel, Panel(panel));
            }

            return;
        }

        double* column = _column.Reserve(PaddedSize);
        for (int c = 0; c < size; c++)
        {
            block.Column(c, c & -Tile, PaddedSize, column);
            for (int panel = c / Tile; panel < PaddedSize / Tile; panel++)
            {
                Unsafe.CopyBlockUnaligned(Panel(panel) + (c * Tile), column + (panel * Tile), Tile * sizeof(double));
            }
        }
    }

    /// <summary>Factors the matrix in place. Gives the first row whose pivot is not positive, or −1.</summary>
    [MethodImpl(Simd.Hot)]
    public int Factor(Execution? execution = null)
    {
        PadWithIdentity();
        int panels = PaddedSize / Tile;
        for (int step = 0; step < panels; step++)
        {
            // Left-looking: a step finishes eight columns from all the earlier ones, so each entry is written once.
            int failed = Simd.Wide ? FactorDiagonal<WideLanes<double>>(step) : FactorDiagonal<NativeLanes<double>>(step);
            if (failed >= 0)
            {
                return failed;
            }

            if (execution is not null && step * (panels - step) > LeastParallelTiles)
            {
                EliminateInParallel(step, execution);
                continue;
            }

            for (int panel = step + 1; panel < panels; panel++)
            {
                Eliminate(Panel(panel), step);
            }
        }

        return -1;
    }

    /// <summary>Replaces a panel B by L⁻¹B, in the tiles that hold its first <paramref name="rows"/> rows.</summary>
    [MethodImpl(Simd.Hot)]
    public void Solve(double* panel, int rows = int.MaxValue)
    {
        for (int step = 0; step * Tile < Math.Min(rows, Size); step++)
        {
            Eliminate(panel, step);
        }
    }

    /// <summary>Replaces a panel B, which is zero after its first <paramref name="rows"/> rows, by L⁻ᵀB.</summary>
    [MethodImpl(Simd.Hot)]
    public void SolveTransposed(double* panel, int rows = int.MaxValue)
    {
        int steps = Simd.Pad(Math.Min(rows, Size)) / Tile;
        for (int step = steps - 1; step >= 0; step--)
        {
            if (Simd.Wide)
            {
                Substitute<WideLanes<double>>(panel, step, steps);
            }
            else
            {
                Substitute<NativeLanes<double>>(panel, step, steps);
            }
        }
    }

    /// <summary>Fills a panel with the columns of L⁻ᵀ at up to eight ascending places, and zeros in the other lanes.</summary>
    [MethodImpl(Simd.Hot)]
    public void InverseColumns(ReadOnlySpan<int> places, double* panel)
    {
        Debug.Assert(places.Length <= Tile && places[^1] < Size, "The places must fit the lanes and the matrix.");
        new Span<double>(panel, Simd.Pad(places[^1] + 1) * Tile).Clear();
        for (int lane = 0; lane < places.Length; lane++)
        {
            panel[(places[lane] * Tile) + lane] = 1;
        }

        SolveTransposed(panel, places[^1] + 1);
    }

    private void EliminateInParallel(int step, Execution execution) =>
        execution.ForRanges((PaddedSize / Tile) - step - 1, 8, (start, end, _) =>
        {
            for (int panel = start; panel < end; panel++)
            {
                Eliminate(Panel(step + 1 + panel), step);
            }
        });

    [MethodImpl(Simd.Inline)]
    private void PadWithIdentity()
    {
        for (int row = Size; row < PaddedSize; row++)
        {
            double* entries = Panel(row / Tile) + (row % Tile);
            for (int c = 0; c < row; c++)
            {
                entries[c * Tile] = 0;
            }

            new Span<double>(Panel(row / Tile) + (row * Tile), Tile).Clear();
            entries[row * Tile] = 1;
        }
    }

    [MethodImpl(Simd.Inline)]
    private void Eliminate(double* panel, int step)
    {
        if (Simd.Wide)
        {
            Eliminate<WideLanes<double>>(panel, step, solve: true);
        }
        else
        {
            Eliminate<NativeLanes<double>>(panel, step, solve: true);
        }
    }

    [MethodImpl(Simd.Hot)]
    private int FactorDiagonal<T>(int step)
        where T : unmanaged, ILanes<T>
    {
        Eliminate<T>(Panel(step), step, solve: false);
        double* tile = Panel(step) + (step * Tile * Tile);
        for (int c = 0; c < Tile; c++)
        {
            double* column = tile + (c * Tile);
            double pivot = column[c];
            if (!(pivot > 0))
            {
                return (step * Tile) + c;
            }

            double reciprocal = _reciprocals.Pointer[(step * Tile) + c] = 1 / Math.Sqrt(pivot);
            for (int later = c + 1; later < Tile; later++)
            {
                Simd.AddScaled<T>(tile + (later * Tile), column, -column[later] * (1 / pivot), Tile);
            }

            for (int lane = 0; lane < Tile; lane += T.Count)
            {
                T.Store(column + lane, T.Load(column + lane) * T.All(reciprocal));
            }
        }

        return -1;
    }

    /// <summary>One step of forward substitution: eight entries of each lane, less what the entries before them explain.</summary>
    [MethodImpl(Simd.Hot)]
    private void Eliminate<T>(double* panel, int step, bool solve)
        where T : unmanaged, ILanes<T>
    {
        Debug.Assert(step * Tile < PaddedSize, "The step must lie in the factor.");
        double* rows = Panel(step), diagonal = rows + (step * Tile * Tile), reciprocals = _reciprocals.Pointer + (step * Tile);
        for (double* lanes = panel; lanes < panel + Tile; lanes += T.Count)
        {
            // One load of the known entries feeds eight multiply-adds, whose sums never leave the registers.
            double* target = lanes + (step * Tile * Tile);
            var sums = default(TileSums<T>);
            for (double* known = lanes, entries = rows; known < target; known += Tile, entries += Tile)
            {
                sums.Add(T.Load(known), entries, 1);
            }

            if (!solve)
            {
                sums.SubtractFrom(target);
                continue;
            }

            // The diagonal tile. Each solved entry joins the sums of the later ones; what it adds to the earlier ones is never read.
            for (int c = 0; c < Tile; c++)
            {
                T solved = (T.Load(target + (c * Tile)) - sums[c]) * T.All(reciprocals[c]);
                T.Store(target + (c * Tile), solved);
                sums.Add(solved, diagonal + (c * Tile), 1);
            }
        }
    }

    /// <summary>One step of back substitution.</summary>
    [MethodImpl(Simd.Hot)]
    private void Substitute<T>(double* panel, int step, int steps)
        where T : unmanaged, ILanes<T>
    {
        int offset = step * Tile * Tile;
        double* diagonal = Panel(step) + offset, reciprocals = _reciprocals.Pointer + (step * Tile);
        for (double* lanes = panel; lanes < panel + Tile; lanes += T.Count)
        {
            var sums = default(TileSums<T>);
            for (int later = step + 1; later < steps; later++)
            {
                double* tile = Panel(later) + offset, known = lanes + (later * Tile * Tile);
                for (int r = 0; r < Tile; r++)
                {
                    sums.Add(T.Load(known + (r * Tile)), tile + r, Tile);
                }
            }

            for (int r = Tile - 1; r >= 0; r--)
            {
                T solved = (T.Load(lanes + offset + (r * Tile)) - sums[r]) * T.All(reciprocals[r]);
                T.Store(lanes + offset + (r * Tile), solved);
                sums.Add(solved, diagonal + r, Tile);
            }
        }
    }
}
