using System.Diagnostics;
using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>One worker's prior covariances of weighted sums of nodes, with every observed site and with themselves.</summary>
internal sealed unsafe class CrossCovariance(KernelSum covariance, int siteCount)
{
    private readonly MatrixBlock _block = covariance.CreateBlock();

    /// <summary>The terms that do not change along the last axis, which is time, and the others. Null unless there are both.</summary>
    private readonly (MatrixBlock Lasting, MatrixBlock Passing)? _split = Split(covariance);
    private readonly AlignedBuffer _column = new();
    private readonly double[] _total = new double[siteCount];
    private int[] _rows = Arrays.Indices(siteCount);
    private NodeSums _sums = new([]);

    /// <summary>A term's row in the block is its index plus this.</summary>
    private int _shift;

    /// <summary>Prepares for the sums from <paramref name="start"/> to <paramref name="end"/>.</summary>
    public void Gather(NodeSums sums, int start, int end)
    {
        ReadOnlySpan<int> nodes = sums.Nodes.AsSpan(sums.Start(start)..sums.Start(end));
        if (_rows.Length < siteCount + nodes.Length)
        {
            Array.Resize(ref _rows, siteCount + nodes.Length);
        }

        nodes.CopyTo(_rows.AsSpan(siteCount));
        _block.Gather(_rows.AsSpan(0, siteCount + nodes.Length));
        if (sums.Starts is not null && _split is var (lasting, passing))
        {
            lasting.Gather(_rows.AsSpan(0, siteCount + nodes.Length));
            passing.Gather(_rows.AsSpan(0, siteCount + nodes.Length));
        }

        _column.Reserve(Simd.Pad(siteCount + nodes.Length));
        (_sums, _shift) = (sums, siteCount - sums.Start(start));
    }

    /// <summary>The result is good until the next call.</summary>
    [MethodImpl(Simd.Hot)]
    public ReadOnlySpan<double> WithSites(int sum)
    {
        Debug.Assert(_sums.Start(sum) + _shift >= siteCount && _sums.Start(sum + 1) + _shift <= _rows.Length, "The sum was gathered.");
        Array.Clear(_total);
        (MatrixBlock? lasting, MatrixBlock block) = _sums.Starts is not null && _split is { } split ? split : (null, _block);
        double atPlace = 0;
        for (int term = _sums.Start(sum), end = _sums.Start(sum + 1); term < end; term++)
        {
            Add(block, term, _sums.Weight(term));

            // The instants of a period follow one another, and share one column of the lasting terms.
            atPlace += _sums.Weight(term);
            if (lasting is not null && (term + 1 == end || !Place(term).SequenceEqual(Place(term + 1))))
            {
                Add(lasting, term, atPlace);
                atPlace = 0;
            }
        }

        return _total;
    }

    [MethodImpl(Simd.Hot)]
    public double Variance(int sum)
    {
        (int start, int end) = (_sums.Start(sum), _sums.Start(sum + 1));
        double variance = 0;
        for (int term = start; term < end; term++)
        {
            _block.Column(term + _shift, (start + _shift) & -Simd.Tile, Simd.Pad(term + _shift + 1), _column.Pointer);
            double* column = _column.Pointer + start + _shift;
            double withEarlier = term == start ? 0 : Simd.Dot(new ReadOnlySpan<double>(column, term - start), _sums.Weights.AsSpan(start));
            variance += _sums.Weight(term) * ((2 * withEarlier) + (_sums.Weight(term) * column[term - start]));
        }

        return variance;
    }

    private static (MatrixBlock, MatrixBlock)? Split(KernelSum covariance)
    {
        bool Lasts(KernelTerm term) => !term.WithinBatch && term.Transform.Chunk(covariance.Points.Dimension).All(row => row[^1] == 0);
        KernelTerm[] lasting = Array.FindAll(covariance.Terms, Lasts), passing = Array.FindAll(covariance.Terms, term => !Lasts(term));
        return lasting.Length == 0 || passing.Length == 0
            ? null
            : (new KernelSum(covariance.Points, lasting) { Areas = covariance.Areas }.CreateBlock(),
                (covariance with { Terms = passing }).CreateBlock());
    }

    private ReadOnlySpan<double> Place(int term) => covariance.Points[_sums.Nodes[term]][..^1];

    [MethodImpl(Simd.Hot)]
    private void Add(MatrixBlock block, int term, double weight)
    {
        // An observed site's own column has the diagonal's floor, so that exact data are reproduced exactly.
        int node = _sums.Nodes[term];
        block.Column(node < siteCount ? node : term + _shift, 0, Simd.Pad(siteCount), _column.Pointer);
        fixed (double* total = _total)
        {
            Simd.AddScaled<NativeLanes<double>>(total, _column.Pointer, weight, siteCount);
        }
    }
}
