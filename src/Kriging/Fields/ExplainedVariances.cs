using System.Diagnostics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>
/// One worker's kᵀ K⁻¹ k for a run of targets: the variance that the rows explain, with K their covariance and k a target's.
/// Exactly, each target costs a solve with the whole factor. A compact patch of targets can share a few solves instead.
/// </summary>
/// <remarks>
/// A patch is kriged from a few statistics of the data: the rows nearest to it, and the exact kriged values at eight of its targets, which
/// carry what all the far rows say. That is a projection, so it never explains too much, and its error is of second order. Eight other
/// targets are solved exactly, and a patch that does not match them is solved exactly throughout.
/// </remarks>
/// <param name="rows">K.</param>
/// <param name="factor">Its Cholesky factor.</param>
internal sealed unsafe class ExplainedVariances(KernelSum rows, TiledCholesky factor)
{
    /// <summary>The most targets of a patch. Their covariances with a few hundred rows stay in the second-level cache.</summary>
    public const int MostInPatch = 384;

    private const int Tile = Simd.Tile;

    /// <summary>A patch takes each target's nearest row, and this many more.</summary>
    private const int FurtherRows = 20;

    /// <summary>The share of a posterior variance that a patch may be off by at the targets that test it.</summary>
    private const double Tolerance = 0.002;

    /// <summary>A kriged value that the near rows determine gets this share of its variance as noise, and so drops out.</summary>
    private const double Jitter = 1e-11;

    private readonly int _sites = factor.Size, _stride = factor.PaddedSize;
    private readonly AlignedBuffer _covariances = new(), _strengths = new();
    private readonly Panel _solved = new(factor.Size), _weights = new(factor.Size), _statistics = new(factor.Size + Tile);
    private readonly MatrixBlock _block = rows.CreateBlock();
    private readonly TiledCholesky _local = new();
    private readonly List<int> _near = [];
    private int _count;

    /// <summary>Makes room for some targets.</summary>
    public void Start(int count)
    {
        _covariances.Reserve((long)Simd.Pad(_count = count) * _stride);
        new Span<double>(Of(count), (Simd.Pad(count) - count) * _stride).Clear();
    }

    /// <summary>Takes a target's k.</summary>
    public void Set(int target, ReadOnlySpan<double> withSites)
    {
        withSites.CopyTo(new Span<double>(Of(target), _sites));
        new Span<double>(Of(target) + _sites, _stride - _sites).Clear();
    }

    /// <summary>Turns the targets' prior variances into posterior ones.</summary>
    public void Subtract(Span<double> variances, bool asPatch)
    {
        Debug.Assert(variances.Length == _count, "Every target that was started has a variance.");
        Span<double> explained = stackalloc double[Simd.Pad(_count)];
        if (!(asPatch && _count >= 8 * Tile && Project(explained) && Holds(variances, explained)))
        {
            for (int first = 0; first < _count; first += Tile)
            {
                Solve(first, 1, explained[first..]);
            }
        }

        for (int target = 0; target < _count; target++)
        {
            variances[target] = Math.Max(0, variances[target] - explained[target]);
        }
    }

    private double* Of(int target) => _covariances.Pointer + ((long)target * _stride);

    [MethodImpl(Simd.Hot)]
    private static void SumSquares(double* panel, int rows, Span<double> sums)
    {
        fixed (double* results = sums[..Tile])
        {
            for (int lane = 0; lane < Tile; lane += NativeLanes<double>.Count)
            {
                NativeLanes<double> even = default, odd = default;
                for (double* entry = panel + lane; entry < panel + (Simd.Pad(rows) * Tile); entry += 2 * Tile)
                {
                    (var a, var b) = (NativeLanes<double>.Load(entry), NativeLanes<double>.Load(entry + Tile));
                    (even, odd) = (NativeLanes<double>.MulAdd(a, a, even), NativeLanes<double>.MulAdd(b, b, odd));
                }

                NativeLanes<double>.Store(results + lane, even + odd);
            }
        }
    }

    /// <summary>The exact result for eight targets, a step apart. Their C⁻¹ k stay in <see cref="_solved"/>.</summary>
    [MethodImpl(Simd.Hot)]
    private void Solve(int first, int step, Span<double> explained)
    {
        Debug.Assert(first + ((Tile - 1) * step) < Simd.Pad(_count), "All eight targets lie in the room that was made.");
        double* panel = _solved.Pointer;
        for (int lane = 0; lane < Tile; lane++)
        {
            double* own = Of(first + (lane * step));
            for (nint site = 0, end = _stride; site < end; site++)
            {
                panel[(site * Tile) + lane] = own[site];
            }
        }

        factor.Solve(panel);
        SumSquares(panel, _sites, explained);
    }

    private bool Holds(ReadOnlySpan<double> priors, ReadOnlySpan<double> explained)
    {
        Span<double> exact = stackalloc double[Tile];
        (int step, bool holds) = (_count / Tile, true);
        Solve(0, step, exact);
        for (int lane = 0; lane < Tile; lane++)
        {
            holds &= Math.Abs(exact[lane] - explained[lane * step]) <= Tolerance * (priors[lane * step] - exact[lane]);
        }

        return holds;
    }

    /// <summary>False if the patch has too many near rows to gain.</summary>
    [MethodImpl(Simd.Hot)]
    private bool Project(Span<double> explained)
    {
        if (!FindNearRows() || !FactorStatistics(explained))
        {
            return false;
        }

        double* panel = _statistics.Pointer, products = stackalloc double[Tile * Tile];
        for (int first = 0; first < _count; first += Tile)
        {
            // A target's covariance with a kriged value is its k times that value's weights.
            new Span<double>(products, Tile * Tile).Clear();
            for (int lane = 0; lane < Tile; lane += NativeLanes<double>.Count)
            {
                var sums = default(TileSums<NativeLanes<double>>);
                double* weights = _weights.Pointer + lane, own = Of(first);
                for (int site = 0, end = _sites, stride = _stride; site < end; site++)
                {
                    sums.Add(NativeLanes<double>.Load(weights + (site * Tile)), own + site, stride);
                }

                sums.SubtractFrom(products + lane);
            }

            new Span<double>(panel, _local.PaddedSize * Tile).Clear();
            for (int lane = 0; lane < Tile; lane++)
            {
                for (int i = 0; i < _local.Size; i++)
                {
                    panel[(i * Tile) + lane] = i < _near.Count ? Of(first + lane)[_near[i]] : -products[(lane * Tile) + i - _near.Count];
                }
            }

            _local.Solve(panel);
            SumSquares(panel, _local.Size, explained[first..]);
        }

        return true;
    }

    /// <summary>A row's strength is its greatest covariance with any target. The nearest row of every target is strong enough.</summary>
    [MethodImpl(Simd.Hot)]
    private bool FindNearRows()
    {
        double* strengths = _strengths.Reserve(2L * _stride);
        new Span<double>(strengths, _stride).Clear();
        double bar = double.PositiveInfinity;
        for (int target = 0; target < _count; target++)
        {
            NativeLanes<double> strongest = default;
            double* own = Of(target);
            for (int site = 0, end = _stride; site < end; site += NativeLanes<double>.Count)
            {
                NativeLanes<double> size = NativeLanes<double>.Load(own + site);
                size = NativeLanes<double>.Max(size, default(NativeLanes<double>) - size);
                strongest = NativeLanes<double>.Max(strongest, size);
                NativeLanes<double>.Store(strengths + site, NativeLanes<double>.Max(size, NativeLanes<double>.Load(strengths + site)));
            }

            bar = Math.Min(bar, NativeLanes<double>.Largest(strongest));
        }

        var sorted = new Span<double>(strengths + _stride, _sites);
        new Span<double>(strengths, _sites).CopyTo(sorted);
        sorted.Sort();
        bar = sorted[Math.Max(0, sorted.IndexOfAnyInRange(bar, double.PositiveInfinity) - FurtherRows)];
        _near.Clear();
        for (int site = 0; site < _sites; site++)
        {
            if (strengths[site] >= bar)
            {
                _near.Add(site);
            }
        }

        return 2 * _near.Count < _sites;
    }

    /// <summary>Factors the covariance of the near rows and then of the eight kriged values, whose weights K⁻¹ k it keeps.</summary>
    private bool FactorStatistics(Span<double> scratch)
    {
        (int step, int near) = (_count / Tile, _near.Count);
        Solve(step / 2, step, scratch);
        _solved.Entries.CopyTo(_weights.Entries);
        factor.SolveTransposed(_weights.Pointer);

        // The block fills the kriged values' rows from stand-ins, which are then overwritten.
        _block.Gather([.. _near, .. _near[..Tile]]);
        _local.Load(_block, near + Tile);
        for (int lane = 0; lane < Tile; lane++)
        {
            double* own = Of((step / 2) + (lane * step));
            for (int i = 0; i < near; i++)
            {
                _local[near + lane, i] = own[_near[i]];
            }

            _weights.Dot(new ReadOnlySpan<double>(own, _sites), scratch[..Tile]);
            for (int other = 0; other <= lane; other++)
            {
                _local[near + lane, near + other] = other == lane ? (scratch[other] * (1 + Jitter)) + 1e-30 : scratch[other];
            }
        }

        return _local.Factor() < 0;
    }
}
