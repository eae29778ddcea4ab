using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Index.Strtree;

namespace Geostat.Geo;

/// <summary>An area made of polygons, which may have holes and may overlap, in a coordinate system.</summary>
public sealed class Region
{
    private readonly Lazy<STRtree<IndexedPointInAreaLocator>> _index;

    /// <summary>Creates a region from the polygons of a geometry.</summary>
    /// <remarks>Edges are straight in <paramref name="crs"/>. In longitude, an edge of more than 270 degrees is taken to cross the antimeridian.</remarks>
    /// <exception cref="InputException">The geometry has no polygon, or its coordinates are impossible.</exception>
    public Region(Geometry geometry, CoordinateSystem crs)
    {
        ArgumentNullException.ThrowIfNull(geometry);
        ArgumentNullException.ThrowIfNull(crs);
        Polygon[] polygons = [.. PolygonExtracter.GetPolygons(geometry).Cast<Polygon>().Where(polygon => !polygon.IsEmpty)];
        if (polygons.Length == 0)
        {
            throw new InputException($"A region needs a polygon, and this {geometry.GeometryType} has none.");
        }

        if (polygons.SelectMany(polygon => polygon.Coordinates).FirstOrDefault(vertex => !IsPossible(vertex, crs)) is { } bad)
        {
            throw new InputException($"The vertex ({Words.Number(bad.X)}, {Words.Number(bad.Y)}) is impossible in {crs.Label}. The axes may be swapped, or not in degrees.");
        }

        Crs = crs;
        Geometry = new MultiPolygon(crs.IsGeographic ? [.. polygons.Select(Rings.Unwrap)] : polygons);
        Extent = crs.IsGeographic ? Rings.GeographicExtent(Geometry) : Rings.PlanarExtent(Geometry);
        _index = new(BuildIndex);
    }

    /// <summary>The region's coordinate system.</summary>
    public CoordinateSystem Crs { get; }

    /// <summary>The bounds. Longitudes take the shortest arc, so XMax passes 180 across the antimeridian.</summary>
    public Extent Extent { get; }

    /// <summary>The polygons. In longitude each is continuous, so one may pass 180.</summary>
    internal MultiPolygon Geometry { get; }

    /// <summary>The shell and the holes of each polygon.</summary>
    internal IEnumerable<LineString> Boundaries =>
        Geometry.Geometries.Cast<Polygon>().SelectMany(polygon => polygon.Holes.Prepend(polygon.Shell));

    /// <summary>The region in another system, with vertices added so that its edges keep their course.</summary>
    /// <exception cref="InputException">Part of the region has no image in that system.</exception>
    public Region To(CoordinateSystem crs) =>
        Crs == crs ? this : new(new MultiPolygon([.. Geometry.Geometries.Select(polygon => Rings.Transform((Polygon)polygon, Crs, crs))]), crs);

    /// <summary>Whether each site, in any system, lies in the region or on its edge.</summary>
    public bool[] Contains(Sites sites)
    {
        ArgumentNullException.ThrowIfNull(sites);
        (double[] x, double[] y) = (sites.X.ToArray(), sites.Y.ToArray());
        sites.Crs.Transform(x, y, Crs);
        Envelope bounds = Geometry.EnvelopeInternal;
        var probe = new Probe(_index.Value);
        var inside = new bool[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            if (!(y[i] >= bounds.MinY && y[i] <= bounds.MaxY))
            {
                continue;
            }

            double first = Crs.IsGeographic ? x[i] - 360 * Math.Floor((x[i] - bounds.MinX) / 360) : x[i];
            double step = Crs.IsGeographic ? 360 : double.PositiveInfinity;
            for (double east = first; east <= bounds.MaxX && !inside[i]; east += step)
            {
                inside[i] = probe.Hits(east, y[i]);
            }
        }

        return inside;
    }

    internal static bool IsPossible(Coordinate vertex, CoordinateSystem crs) =>
        vertex.IsValid && (!crs.IsGeographic || (Math.Abs(vertex.Y) <= 90.001 && Math.Abs(vertex.X) <= 720));

    /// <summary>One locator for each polygon: a single one would count an overlap as outside.</summary>
    private STRtree<IndexedPointInAreaLocator> BuildIndex()
    {
        var tree = new STRtree<IndexedPointInAreaLocator>();
        foreach (Geometry polygon in Geometry.Geometries)
        {
            tree.Insert(polygon.EnvelopeInternal, new IndexedPointInAreaLocator(polygon));
        }

        tree.Build();
        return tree;
    }

    private sealed class Probe(STRtree<IndexedPointInAreaLocator> tree) : NetTopologySuite.Index.IItemVisitor<IndexedPointInAreaLocator>
    {
        private readonly Coordinate _point = new();
        private readonly Envelope _box = new();
        private bool _hit;

        public bool Hits(double x, double y)
        {
            (_point.X, _point.Y, _hit) = (x, y, false);
            _box.Init(_point);
            tree.Query(_box, this);
            return _hit;
        }

        public void VisitItem(IndexedPointInAreaLocator item) => _hit = _hit || item.Locate(_point) != Location.Exterior;
    }
}
