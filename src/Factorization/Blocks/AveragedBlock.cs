using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Doubles = Geostat.Factorization.NativeLanes<double>;

namespace Geostat.Factorization;

/// <summary>
/// A window on a <see cref="KernelSum"/> that has <see cref="AreaNodes"/>. It is A K Aᵀ, where K is a window on the rows' nodes and A
/// holds their weights, so it is positive definite whatever the nodes are, and needs to know nothing of the terms.
/// </summary>
internal sealed unsafe class AveragedBlock : MatrixBlock
{
    private readonly KernelSum _matrix;
    private readonly MatrixBlock _ofNodes;

    /// <summary>The nodes of each of the matrix's points, among those of <see cref="_ofNodes"/>, and their weights.</summary>
    private readonly int[] _starts;
    private readonly double[] _allWeights;

    /// <summary>The same for the rows of the window.</summary>
    private readonly List<int> _nodes = [], _firsts = [];
    private readonly List<double> _weights = [], _noise = [];
    private readonly AlignedBuffer _buffer = new();

    public AveragedBlock(KernelSum matrix)
    {
        (KernelSum ofNodes, _starts, _allWeights, _) = Expand(matrix);
        (_matrix, _ofNodes) = (matrix, ofNodes.CreateBlock());
    }

    private int Count => _noise.Count;

    /// <summary>
    /// The noise-free matrix of every point's nodes; the first of each point's; each node's weight; and each node's point.
    /// </summary>
    public static (KernelSum OfNodes, int[] Starts, double[] Weights, int[] Owners) Expand(KernelSum matrix)
    {
        (AreaNodes areas, PointSet points) = (matrix.Areas!, matrix.Points);
        (List<int> owners, List<double> weights) = (new(points.Count), new(points.Count));
        (List<double> coordinates, int[] starts) = (new(points.Coordinates.Length), new int[points.Count + 1]);
        for (int point = 0; point < points.Count; starts[++point] = owners.Count)
        {
            (int first, int count) = areas.NodesOf(points[point]);
            for (int node = first; node < first + Math.Max(1, count); node++)
            {
                owners.Add(point);
                weights.Add(count == 0 ? 1 : areas.Weights[node]);
                coordinates.AddRange(count == 0 ? points[point] : areas.Nodes[node]);
            }
        }

        int[] ownerOf = [.. owners];
        KernelSum ofNodes = (matrix with { Areas = null, Nugget = 0, Noise = null }).Subset(ownerOf);
        return (ofNodes with { Points = PointSet.Wrap([.. coordinates], points.Dimension) }, starts, [.. weights], ownerOf);
    }

    [MethodImpl(Simd.Hot)]
    public override void Gather(ReadOnlySpan<int> indices)
    {
        _nodes.Clear();
        _firsts.Clear();
        _weights.Clear();
        _noise.Clear();
        foreach (int point in indices)
        {
            _firsts.Add(_nodes.Count);
            _noise.Add(_matrix.Nugget + (_matrix.Noise?[point] ?? 0));
            for (int node = _starts[point]; node < _starts[point + 1]; node++)
            {
                _nodes.Add(node);
                _weights.Add(_allWeights[node]);
            }
        }

        _firsts.Add(_nodes.Count);
        _ofNodes.Gather(CollectionsMarshal.AsSpan(_nodes));
        _buffer.Reserve(2L * Simd.Pad(_nodes.Count));
    }

    public override void Diagonal(double* destination)
    {
        new Span<double>(destination, Simd.Pad(Count)).Fill(1);
        for (int row = 0; row < Count; row++)
        {
            Entries(row, row, row + 1, destination);
        }
    }

    [MethodImpl(Simd.Hot)]
    public override void Column(int column, int start, int end, double* destination)
    {
        Debug.Assert((uint)column < Count && start <= Count && end <= Simd.Pad(Count), "A column is read within the block.");
        int last = Math.Min(end, Count);
        new Span<double>(destination + last, end - last).Clear();
        Entries(column, start, last, destination);
    }

    [MethodImpl(Simd.Hot)]
    private void Entries(int column, int start, int end, double* destination)
    {
        ReadOnlySpan<int> firsts = CollectionsMarshal.AsSpan(_firsts);
        ReadOnlySpan<double> weights = CollectionsMarshal.AsSpan(_weights);
        (int from, int to) = (firsts[start] & -Simd.Tile, Simd.Pad(firsts[end]));
        double* sums = _buffer.Pointer, one = sums + Simd.Pad(weights.Length);
        if (firsts[column + 1] - firsts[column] == 1)
        {
            _ofNodes.Column(firsts[column], from, to, sums);
        }
        else
        {
            new Span<double>(sums + from, to - from).Clear();
            for (int node = firsts[column]; node < firsts[column + 1]; node++)
            {
                _ofNodes.Column(node, from, to, one);
                Simd.AddScaled<Doubles>(sums + from, one + from, weights[node], to - from);
            }
        }

        for (int row = start; row < end; row++)
        {
            (int first, int count) = (firsts[row], firsts[row + 1] - firsts[row]);
            destination[row] = count == 1 ? sums[first] : Simd.Dot(new ReadOnlySpan<double>(sums + first, count), weights[first..]);
        }

        if (column >= start && column < end)
        {
            destination[column] += _noise[column];
        }
    }
}
