using System.Runtime.CompilerServices;
using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The candidates that may still be chosen: those that hold no sensor and keep the spacing from every sensor.</summary>
internal sealed class OpenSites
{
    private readonly PointSet _horizontal;
    private readonly double _squaredSpacing;

    /// <summary>Candidates at one point share a label.</summary>
    private readonly int[] _labels;

    /// <summary>The squared distance to the nearest sensor.</summary>
    private readonly double[] _clearances;
    private readonly bool[] _taken;

    /// <summary>How many of the sensors that may move again rule out each candidate.</summary>
    private int[]? _blocks;

    public OpenSites(Network network, PointSet candidates, double spacing)
    {
        // Cells of a grid that are exactly the spacing apart must not fail by rounding.
        (_horizontal, _squaredSpacing) = (network.Horizontal(candidates), spacing * spacing * (1 - 1e-9));
        _labels = new DistinctPoints(candidates, null).Labels;
        (_clearances, _taken) = (Arrays.Filled(candidates.Count, double.PositiveInfinity), new bool[candidates.Count]);
        if (network.IsEmpty)
        {
            return;
        }

        PointSet stations = network.Horizontal(network.Stations());
        var tree = new KdTree(stations, stations.Count, Execution.Default.Serial);
        var search = new NeighborSearch();
        for (int i = 0; i < candidates.Count; i++)
        {
            _clearances[i] = PointSet.SquaredDistance(_horizontal[i], stations[search.Nearest(tree, _horizontal[i], 1)[0]]);

            // A sensor at another height under a station is a new site.
            _taken[i] = network.Space.HasZ ? network.Data.Sites.Find(candidates[i], -1) >= 0 : _clearances[i] == 0;
        }
    }

    /// <summary>Sites with no sensor near them.</summary>
    public OpenSites(PointSet horizontal) => (_horizontal, _labels, _clearances, _taken) =
        (
            horizontal,
            Arrays.Indices(horizontal.Count),
            Arrays.Filled(horizontal.Count, double.PositiveInfinity),
            new bool[horizontal.Count]);

    private OpenSites(OpenSites source, int[] indices) => (_horizontal, _squaredSpacing, _labels, _clearances, _taken) =
        (
            source._horizontal.Subset(indices),
            source._squaredSpacing,
            source._labels.Take(indices),
            source._clearances.Take(indices),
            source._taken.Take(indices));

    public int Count => _taken.Length;

    public int DistinctCount => _labels.Distinct().Count();

    /// <summary>For each distinct point, its candidate of least noise.</summary>
    public int[] Quietest(double[] noise) => [.. Enumerable.Range(0, Count).OrderBy(i => noise[i]).DistinctBy(i => _labels[i])];

    public OpenSites Subset(int[] indices) => new(this, indices);

    /// <summary>The same candidates with no sensor that may move. Only <see cref="Block"/> may change them.</summary>
    public OpenSites Unblocked()
    {
        var other = (OpenSites)MemberwiseClone();
        other._blocks = null;
        return other;
    }

    public OpenSites Copy() => Subset(Arrays.Indices(Count));

    [MethodImpl(Simd.Inline)]
    public bool IsOpen(int candidate) =>
        !_taken[candidate] && _clearances[candidate] >= _squaredSpacing && _blocks?[candidate] is null or 0;

    public bool IsTaken(int candidate) => _taken[candidate];

    /// <summary>The distance to the nearest sensor.</summary>
    public double Clearance(int candidate) => Math.Sqrt(_clearances[candidate]);

    /// <summary>Adds a sensor that may move again with a change of 1, and takes it away with −1.</summary>
    [MethodImpl(Simd.Hot)]
    public void Block(int candidate, int change)
    {
        ReadOnlySpan<double> site = _horizontal[candidate];
        int[] blocks = _blocks ??= new int[Count];
        for (int i = 0, label = _labels[candidate]; i < blocks.Length; i++)
        {
            bool isNear = _labels[i] == label || (_squaredSpacing > 0 && PointSet.SquaredDistance(_horizontal[i], site) < _squaredSpacing);
            blocks[i] += isNear ? change : 0;
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Take(int candidate)
    {
        ReadOnlySpan<double> site = _horizontal[candidate];
        for (int i = 0, label = _labels[candidate]; i < _taken.Length; i++)
        {
            _clearances[i] = double.MinNative(_clearances[i], PointSet.SquaredDistance(_horizontal[i], site));
            _taken[i] |= _labels[i] == label;
        }
    }

    /// <summary>Takes up to <paramref name="count"/> sites at random, or else each as far as possible from all sensors.</summary>
    public List<int> Fill(int count, CounterRandom? random)
    {
        double[] merits = random is { } numbers ? [.. Enumerable.Range(0, Count).Select(i => numbers.Uniform(i))] : _clearances;
        List<int> chosen = [];
        while (chosen.Count < count && Best(merits) is >= 0 and int best)
        {
            chosen.Add(double.IsInfinity(merits[best]) ? Central() : best);
            Take(chosen[^1]);
        }

        return chosen;
    }

    /// <summary>
    /// A spacing at which <paramref name="count"/> sites fit however they are chosen, or zero. If that many candidates are a
    /// distance d apart, a sensor rules out at most one of them at the spacing d / 2.
    /// </summary>
    public double SafeSpacing(int count)
    {
        OpenSites sites = Copy();
        double least = double.PositiveInfinity;
        for (int k = 0; k < count; k++)
        {
            int farthest = Array.IndexOf(sites._clearances, sites._clearances.Max());
            least = sites.Clearance(farthest);
            sites.Take(farthest);
        }

        return least / 2;
    }

    [MethodImpl(Simd.Hot)]
    private int Best(double[] merits)
    {
        int best = -1;
        for (int i = 0; i < merits.Length; i++)
        {
            best = IsOpen(i) && (best < 0 || merits[i] > merits[best]) ? i : best;
        }

        return best;
    }

    private int Central()
    {
        int[] all = Arrays.Indices(Count);
        double[] center = [.. Enumerable.Range(0, _horizontal.Dimension).Select(axis => all.Average(i => _horizontal[i][axis]))];
        return all.MinBy(i => PointSet.SquaredDistance(_horizontal[i], center));
    }
}
