using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

internal struct PairSums
{
    public long Pairs;
    public double Distance, Squares, Lag, Height;
}

/// <summary>Sums over the pairs within a cutoff, leaf by leaf of a k-d tree.</summary>
internal sealed class PairCounter
{
    /// <summary>With a z, the sums are also kept for each half octave of the height difference, down from the pair's distance.</summary>
    public const int HeightBands = 16;

    private const int Leaf = KdTree.LeafSize;

    private readonly PairClasses _classes;
    private readonly KdTree _tree;
    private readonly int[] _leaves;
    private readonly bool _sphere, _hasZ;
    private readonly int _lagBands, _heightBands, _topBand;

    // By slot of the tree.
    private readonly PointSet _points;
    private readonly double[] _values, _partners, _times;

    /// <summary>Two slots make a pair only if they differ in this; null if any two do.</summary>
    private readonly bool[]? _sides;

    /// <param name="rows">The rows.</param>
    /// <param name="classes">The classes.</param>
    /// <param name="bands">
    /// The sums for each class: one for each half octave of lag, down from the longest, and of height, so that a model can be averaged over
    /// them. </param>
    /// <param name="execution">Where to run.</param>
    public PairCounter(PairedRows rows, PairClasses classes, (int OfLag, int OfHeight) bands, Execution execution)
    {
        Sites sites = rows.Sites;
        ((_lagBands, _heightBands), _topBand) = (bands, Band(Math.Min(classes.TimeCutoff, DataScales.Span(sites.Time.Span))));
        PointSet points = Place(sites);
        (_classes, _sphere, _hasZ, _tree) = (classes, sites.Crs.IsGeographic, sites.HasZ, new KdTree(points, points.Count, execution));
        _leaves = [.. Enumerable.Range(0, _tree.NodeCount).Where(node => _tree.SlotCount(node) == Leaf).OrderBy(_tree.FirstSlot)];
        int[] order = [.. Enumerable.Range(0, points.Count).Select(_tree.Label)];
        (_points, _values) = (points.Subset(order), rows.Values.Take(order));
        _partners = rows.Partners == rows.Values ? _values : rows.Partners.Take(order);
        _sides = rows.Split == 0 ? null : Array.ConvertAll(order, row => row < rows.Split);
        _times = sites.HasTime ? sites.Time.Span.Take(order) : new double[order.Length];
    }

    /// <summary>The sums that each class has.</summary>
    public int Bands => _lagBands * _heightBands;

    /// <summary>The coordinates in which distance is measured: the horizontal ones, then z if there is one.</summary>
    public static PointSet Place(Sites sites) => new ModelSpace(sites.Crs, sites.HasZ, false, sites.TimeAxis).Embed(sites);

    /// <summary>The sums of each of a fixed number of parts, and the share of rows whose pairs were counted.</summary>
    public (PairSums[][] Parts, double Share) Count(double mostPairs, Execution execution)
    {
        // Some leaves, evenly spread, tell how many pairs there are to look at.
        int[] probes = [.. _leaves.Where((_, i) => i % ((_leaves.Length / 64) + 1) == 0)];
        double pairs = probes.Average(leaf => (double)Near(leaf, 0, KdTree.Root, []).Count) * _leaves.Length * Leaf * Leaf / 2;
        int every = (int)Math.Clamp(Math.Ceiling(pairs / mostPairs), 1, int.MaxValue);
        var random = new CounterRandom(0);
        var parts = new PairSums[Math.Min(_leaves.Length, (int)Math.Clamp(1e6 / _classes.Count / Bands, 8, 256))][];
        execution.For("variogram", parts.Length, (part, _) =>
        {
            PairSums[] sums = parts[part] = new PairSums[(int)_classes.Count * Bands];
            List<int> near = [];
            for (int i = part; i < _leaves.Length; i += parts.Length)
            {
                execution.Checkpoint();
                near.Clear();
                for (int slot = i * Leaf; slot < Math.Min(_values.Length, (i + 1) * Leaf); slot++)
                {
                    if (random.Bits(slot) % (uint)every != 0)
                    {
                        continue;
                    }

                    foreach (int first in near.Count > 0 ? near : Near(_leaves[i], i * Leaf, KdTree.Root, near))
                    {
                        AddPairs(slot, Math.Max(slot + 1, first), Math.Min(_values.Length, first + Leaf), sums);
                    }
                }
            }
        });
        return (parts, 1.0 / every);
    }

    /// <summary>The exponent and the first bit of the mantissa.</summary>
    [MethodImpl(Simd.Inline)]
    private static int Band(double lag) => (int)(BitConverter.DoubleToInt64Bits(lag) >> 51);

    /// <summary>Collects the first slots, from <paramref name="from"/> on, of the leaves within the cutoff of a leaf.</summary>
    private List<int> Near(int leaf, int from, int node, List<int> found)
    {
        if (_tree.FirstSlot(node) + _tree.SlotCount(node) <= from
            || _tree.SquaredDistance(leaf, node) > _classes.Cutoff * _classes.Cutoff * (1 + 1e-12))
        {
            return found;
        }

        if (_tree.IsLeaf(node))
        {
            found.Add(_tree.FirstSlot(node));
            return found;
        }

        return Near(leaf, from, (2 * node) + 1, Near(leaf, from, 2 * node, found));
    }

    [MethodImpl(Simd.Hot)]
    private void AddPairs(int slot, int start, int end, PairSums[] sums)
    {
        PairClasses classes = _classes;
        ReadOnlySpan<double> point = _points[slot];
        for (int other = start; other < end; other++)
        {
            double distance = Math.Sqrt(PointSet.SquaredDistance(point, _points[other]));
            double lag = Math.Abs(_times[slot] - _times[other]);
            if (distance > classes.Cutoff || lag > classes.TimeCutoff || (_sides is not null && _sides[slot] == _sides[other]))
            {
                continue;
            }

            double height = _hasZ ? Math.Abs(point[^1] - _points[other][^1]) : 0;
            if (Direction(point, _points[other], distance, height) is not (>= 0 and int index))
            {
                continue;
            }

            index += classes.Lags == 1 ? 0 : PairClasses.Place(lag, classes.TimeWidth, classes.Lags) * classes.Directions;
            index = (index * classes.Distances) + PairClasses.Place(distance, classes.Width, classes.Distances);
            index = (index * _lagBands) + Math.Clamp(_topBand - Band(lag), 0, _lagBands - 1);
            ref PairSums sum = ref sums[(index * _heightBands) + Math.Clamp(Band(distance) - Band(height), 0, _heightBands - 1)];
            sum.Pairs++;
            sum.Distance += distance;
            sum.Squares += (_values[slot] - _values[other]) * (_partners[slot] - _partners[other]);
            sum.Lag += lag;
            sum.Height += height;
        }
    }

    /// <summary>A pair's class of direction, or −1 if it is too steep for the horizontal ones and too shallow for the vertical.</summary>
    [MethodImpl(Simd.Inline)]
    private int Direction(ReadOnlySpan<double> a, ReadOnlySpan<double> b, double distance, double height)
    {
        (int sectors, double slack) = (_classes.Sectors, PairClasses.SineOfTolerance * distance);
        if (_classes.HasVertical && height > slack)
        {
            return (distance * distance) - (height * height) <= slack * slack ? sectors : -1;
        }

        return sectors == 1 ? 0 : (int)Math.Floor(((HalfTurns(a, b) + 1) * sectors) + 0.5) % sectors;
    }

    /// <summary>The azimuth of a pair in units of 180°; on the sphere, at its midpoint.</summary>
    private double HalfTurns(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        if (!_sphere)
        {
            return double.Atan2Pi(b[0] - a[0], b[1] - a[1]);
        }

        (double x, double y, double z) = (a[0] + b[0], a[1] + b[1], a[2] + b[2]);
        return double.Atan2Pi((x * (b[1] - a[1])) - (y * (b[0] - a[0])), (b[2] - a[2]) * Math.Sqrt((x * x) + (y * y) + (z * z)));
    }
}
