using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The ground about a tile on which every row counts singly: a disc about each of a lattice of probes. A disc reaches past the
/// rows nearest to its probe, so the halo is narrow where data are dense and grows across a gap.
/// </summary>
internal sealed unsafe class Halo
{
    private const int ProbesAlong = 49;
    private const int NearestRows = 48;
    private const int MostTimes = 16;
    private const double Overreach = 1.25;

    /// <summary>Rows more than this many of the longest range away say nothing but the trend.</summary>
    private const double RangesOfInfluence = 6;

    private readonly ModelSpace _space;
    private readonly double[] _metric;
    private readonly double? _z;
    private readonly TimeAxis _axis;
    private readonly PointSet _probes;
    private readonly double[] _radii;
    private readonly int _horizontal;

    /// <summary>The radii and then each horizontal axis of the probes, in whole tiles, for vector scans.</summary>
    private readonly double[] _discs;

    /// <param name="data">The rows.</param>
    /// <param name="tree">Their places in the model's metric.</param>
    /// <param name="place">The tile.</param>
    /// <param name="axis">What its times mean.</param>
    public Halo(StandardizedData data, KdTree tree, TilePlace place, TimeAxis axis)
    {
        (_space, _metric, _z, _axis) = (data.Space, data.Metric, place.Z, axis);
        _horizontal = _space.Horizontal;
        (Sites sites, int[] nodes) = Lattice(place.Cells, _space.Crs);
        IReadOnlyList<double> times = place.Times;
        _probes = Embed(sites, 0);
        _radii = new double[nodes.Length];

        IReadOnlyList<CovarianceStructure> structures = data.Model.Structures;
        double farthest = RangesOfInfluence * structures.Max(structure => structure.Range) / structures.Min(structure => structure.Range);
        PointSet rows = data.Covariance.Points;
        var search = new NeighborSearch();
        int steps = data.Space.HasTime ? Math.Min(times.Count, MostTimes) : 1;
        for (int step = 0; step < steps; step++)
        {
            PointSet probes = data.Space.HasTime ? Embed(sites, times[step * (times.Count - 1) / Math.Max(1, steps - 1)]) : _probes;
            for (int probe = 0; probe < nodes.Length; probe++)
            {
                PointSet nearest = rows.Subset(search.Nearest(tree, probes[probe], NearestRows)).Transform(_metric);
                double squared = 0;
                for (int row = 0; row < nearest.Count; row++)
                {
                    squared = Math.Max(squared, PointSet.SquaredDistance(nearest[row], probes[probe]));
                }

                _radii[probe] = Math.Max(_radii[probe], Math.Min(farthest, Overreach * Math.Sqrt(squared)));
            }
        }

        CoverSpacing(nodes);
        int[] padded = Array.ConvertAll(Arrays.Indices(Simd.Pad(nodes.Length)), probe => probe % nodes.Length);
        _discs = [.. _radii.Take(padded), .. Enumerable.Range(0, _horizontal).SelectMany(axis => _probes.Axis(axis).Take(padded))];
    }

    /// <summary>About the tile's diagonal, in the model's metric.</summary>
    public double TileSize =>
        Enumerable.Range(0, _probes.Count).Select(probe => Distance(_probes[0], _probes[probe])).DefaultIfEmpty().Max();

    /// <summary>Places in the model's system, at the map's height and some time, in the model's metric.</summary>
    public PointSet Embed(Sites sites, double time)
    {
        var raised = new Sites(sites.X, sites.Y, sites.Crs) { Z = _z is { } level ? Arrays.Filled(sites.Count, level) : default };
        return _space.Embed(_space.Adopt(raised.AtTime(time, _axis))).Transform(_metric);
    }

    /// <summary>
    /// The horizontal distance from the halo to the nearest of some points, or less. Time and height do not count, since a
    /// nested structure may hardly change with them.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public double DistanceTo(PointSet points)
    {
        double radius = 0;
        ReadOnlySpan<double> centre = points[points.Count / 2];
        for (int i = 0; i < points.Count; i++)
        {
            radius = Math.Max(radius, Distance(centre, points[i]));
        }

        double least = Simd.Wide ? DistanceTo<WideLanes<double>>(centre) : DistanceTo<NativeLanes<double>>(centre);
        return _radii.Length == 0 ? 0 : Math.Max(0, least - radius);
    }

    /// <summary>From the nearest disc's edge; negative inside it.</summary>
    [MethodImpl(Simd.Inline)]
    private double DistanceTo<T>(ReadOnlySpan<double> point)
        where T : unmanaged, ILanes<T>
    {
        (int count, T depth) = (Simd.Pad(_radii.Length), T.All(double.NegativeInfinity));
        fixed (double* discs = _discs)
        {
            for (int probe = 0; probe < count; probe += T.Count)
            {
                T squared = default;
                for (int axis = 0; axis < _horizontal; axis++)
                {
                    T gap = T.Load(discs + ((axis + 1) * count) + probe) - T.All(point[axis]);
                    squared = T.MulAdd(gap, gap, squared);
                }

                depth = T.Max(depth, T.Load(discs + probe) - T.Sqrt(squared));
            }
        }

        return -T.Largest(depth);
    }

    /// <summary>The probes that lie on the globe, and their places in the lattice.</summary>
    private static (Sites Sites, int[] Nodes) Lattice(Grid tile, CoordinateSystem crs)
    {
        Extent extent = tile.Extent;
        double pole = tile.Crs.IsGeographic ? 90 : double.PositiveInfinity;
        int[] nodes = Arrays.Indices(ProbesAlong * ProbesAlong);
        double[] x = Array.ConvertAll(nodes, node => double.Lerp(extent.XMin, extent.XMax, node % ProbesAlong / (ProbesAlong - 1.0)));
        double[] y = Array.ConvertAll(
            nodes, node => Math.Clamp(double.Lerp(extent.YMin, extent.YMax, node / ProbesAlong / (ProbesAlong - 1.0)), -pole, pole));
        tile.Crs.Transform(x, y, crs);
        nodes = Array.FindAll(nodes, node => !double.IsNaN(x[node]));
        return (new Sites(x.Take(nodes), y.Take(nodes), crs), nodes);
    }

    /// <summary>Widens each disc by the way to the neighbouring probes, so that the discs stand for the cells between them too.</summary>
    private void CoverSpacing(int[] nodes)
    {
        for (int probe = 0; probe < nodes.Length; probe++)
        {
            int node = nodes[probe], column = node % ProbesAlong;
            int[] neighbours =
                [column > 0 ? node - 1 : node, column < ProbesAlong - 1 ? node + 1 : node, node - ProbesAlong, node + ProbesAlong];
            _radii[probe] += neighbours.Select(other => Array.BinarySearch(nodes, other)).Max(
                other => other < 0 ? 0 : Distance(_probes[probe], _probes[other]));
        }
    }

    private double Distance(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        Math.Sqrt(PointSet.SquaredDistance(a[.._horizontal], b[.._horizontal]));
}
