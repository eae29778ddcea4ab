using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>One worker's prior covariances of weighted sums of nodes, with every observed site and with themselves.</summary>
internal sealed unsafe class CrossCovariance(KernelSum covariance, int siteCount)
{
    private readonly MatrixBlock _block = covariance.CreateBlock();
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
        _column.Reserve(Simd.Pad(siteCount + nodes.Length));
        (_sums, _shift) = (sums, siteCount - sums.Start(start));
    }

    /// <summary>The result is good until the next call.</summary>
    [MethodImpl(Simd.Hot)]
    public ReadOnlySpan<double> WithSites(int sum)
    {
        double* column = _column.Pointer;
        double[] total = _total;
        Array.Clear(total);
        for (int term = _sums.Start(sum); term < _sums.Start(sum + 1); term++)
        {
            // An observed site's own column has the diagonal's floor, so that exact data are reproduced exactly.
            int node = _sums.Nodes[term];
            _block.Column(node < siteCount ? node : term + _shift, 0, Simd.Pad(siteCount), column);
            double weight = _sums.Weight(term);
            for (int i = 0; i < total.Length; i++)
            {
                total[i] += weight * column[i];
            }
        }

        return total;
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
}
