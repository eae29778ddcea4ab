using Geostat.Geo;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;

namespace Geostat.Exporters;

/// <summary>Brings shapes to WGS 84 with every longitude from -180 to 180.</summary>
internal static class Antimeridian
{
    /// <summary>Lines and polygons are in <paramref name="crs"/>; points are in WGS 84 already.</summary>
    public static Geometry Cut(Geometry geometry, CoordinateSystem crs) => geometry switch
    {
        Point point => new Point(Longitudes.Near(point.X, 0), point.Y),
        LineString line => Cut(line, crs),
        _ => new MultiPolygon([.. new Region(geometry, crs).To(CoordinateSystem.Wgs84).Geometry.Geometries.SelectMany(Pieces).OfType<Polygon>()]),
    };

    private static Geometry Cut(LineString line, CoordinateSystem crs)
    {
        Coordinate[] vertices = line.Coordinates;
        Sites places = new Sites(Array.ConvertAll(vertices, vertex => vertex.X), Array.ConvertAll(vertices, vertex => vertex.Y), crs).To(CoordinateSystem.Wgs84);
        List<List<Coordinate>> parts = [[new(Longitudes.Near(places.X.Span[0], 0), places.Y.Span[0])]];
        for (int i = 1; i < places.Count; i++)
        {
            Coordinate last = parts[^1][^1];
            (double x, double y) = (Longitudes.Near(places.X.Span[i], last.X), places.Y.Span[i]);
            if (Math.Abs(x) > 180)
            {
                double edge = Math.CopySign(180, x);
                double crossing = double.Lerp(last.Y, y, (edge - last.X) / (x - last.X));
                parts[^1].Add(new(edge, crossing));
                parts.Add([new(-edge, crossing)]);
                x -= 2 * edge;
            }

            parts[^1].Add(new(x, y));
        }

        LineString[] lines = [.. parts.Select(part => new LineString([.. part]))];
        return lines.Length == 1 ? lines[0] : new MultiLineString(lines);
    }

    private static IEnumerable<Geometry> Pieces(Geometry polygon)
    {
        Envelope bounds = polygon.EnvelopeInternal;
        for (double shift = 360 * Math.Floor((bounds.MinX + 180) / 360); shift - 180 < bounds.MaxX; shift += 360)
        {
            var world = new Envelope(shift - 180, shift + 180, -91, 91);
            Geometry inside = world.Covers(bounds)
                ? polygon
                : OverlayNGRobust.Overlay(GeometryFixer.Fix(polygon), polygon.Factory.ToGeometry(world), SpatialFunction.Intersection);
            foreach (Geometry piece in PolygonExtracter.GetPolygons(AffineTransformation.TranslationInstance(-shift, 0).Transform(inside)).Where(piece => !piece.IsEmpty))
            {
                yield return piece;
            }
        }
    }
}
