using NetTopologySuite.Geometries;

namespace Geostat.Geo;

/// <summary>Carries polygons between coordinate systems and across the antimeridian.</summary>
internal static class Rings
{
    /// <summary>The longest edge, in metres, that stays straight enough under a change of projection.</summary>
    private const double LongestEdge = 5000;

    public static Polygon Transform(Polygon polygon, CoordinateSystem from, CoordinateSystem to) =>
        new(Transform(polygon.Shell, from, to), [.. polygon.Holes.Select(hole => Transform(hole, from, to))]);

    public static LineString Transform(LineString line, CoordinateSystem from, CoordinateSystem to) =>
        new(to.IsGeographic ? [.. Continuous(Images(line, from, to), 180, null)] : Images(line, from, to));

    /// <summary>A line with enough vertices to keep its course in another system.</summary>
    public static LineString Densify(LineString line, CoordinateSystem crs) => new(Images(line, crs, crs));

    /// <summary>Makes longitudes continuous along a line.</summary>
    public static LineString Unwrap(LineString line) => new([.. Continuous(line.Coordinates, 270, null)]);

    /// <summary>Makes longitudes continuous along each ring, with the holes on the same turn of the globe as the shell.</summary>
    public static Polygon Unwrap(Polygon polygon)
    {
        LinearRing shell = Unwrap(polygon.Shell.Coordinates, 270, null);
        double middle = shell.EnvelopeInternal.Centre.X;
        return new(shell, [.. polygon.Holes.Where(hole => !hole.IsEmpty).Select(hole => Unwrap(hole.Coordinates, 270, middle))]);
    }

    public static Extent PlanarExtent(Geometry geometry)
    {
        Envelope box = geometry.EnvelopeInternal;
        return new(box.MinX, box.MinY, box.MaxX, box.MaxY);
    }

    public static Extent GeographicExtent(MultiPolygon polygons)
    {
        var longitudes = new List<double>();
        foreach (Envelope box in polygons.Geometries.Select(polygon => polygon.EnvelopeInternal))
        {
            if (box.Width >= 360)
            {
                return PlanarExtent(polygons) with { XMin = -180, XMax = 180 };
            }

            for (double longitude = box.MinX; longitude < box.MaxX; longitude++)
            {
                longitudes.Add(longitude);
            }

            longitudes.Add(box.MaxX);
        }

        (double west, double east) = Longitudes.Span([.. longitudes]);
        return PlanarExtent(polygons) with { XMin = west, XMax = east };
    }

    private static LinearRing Transform(LinearRing ring, CoordinateSystem from, CoordinateSystem to) =>
        to.IsGeographic ? Unwrap(Images(ring, from, to), 180, null) : new(Images(ring, from, to));

    private static Coordinate[] Images(LineString line, CoordinateSystem from, CoordinateSystem to)
    {
        double longest = LongestEdge / (from.MetresPerUnit ?? CoordinateSystem.MetresPerDegree);
        Coordinate[] vertices = line.Coordinates;
        var x = new List<double>();
        var y = new List<double>();
        for (int i = 0; i < vertices.Length; i++)
        {
            (Coordinate start, Coordinate end) = (vertices[i], vertices[Math.Min(i + 1, vertices.Length - 1)]);
            int pieces = (int)Math.Clamp(Math.Ceiling(start.Distance(end) / longest), 1, 10_000);
            for (int piece = 0; piece < pieces; piece++)
            {
                double north = double.Lerp(start.Y, end.Y, (double)piece / pieces);
                x.Add(double.Lerp(start.X, end.X, (double)piece / pieces));
                y.Add(from.IsGeographic ? Math.Clamp(north, -90, 90) : north);
            }
        }

        Sites moved = new Sites(x.ToArray(), y.ToArray(), from).To(to);
        return [.. Enumerable.Range(0, moved.Count).Select(i => new Coordinate(moved.X.Span[i], moved.Y.Span[i]))];
    }

    private static List<Coordinate> Continuous(Coordinate[] vertices, double longestStep, double? near)
    {
        var result = new List<Coordinate>(vertices.Length);
        double turn = near is null ? 0 : 360 * Math.Round((near.Value - vertices[0].X) / 360);
        for (int i = 0; i < vertices.Length; i++)
        {
            // An edge of a whole turn is the side of a box around the globe, not a crossing.
            double step = i == 0 ? 0 : vertices[i].X - vertices[i - 1].X;
            if (Math.Abs(step) > longestStep && Math.Abs(Math.Abs(step) - 360) > 1e-6)
            {
                turn -= 360 * Math.Sign(step);
            }

            result.Add(new(vertices[i].X + turn, vertices[i].Y));
        }

        return result;
    }

    private static LinearRing Unwrap(Coordinate[] vertices, double longestStep, double? near)
    {
        List<Coordinate> result = Continuous(vertices, longestStep, near);

        // A ring that ends a turn away from its start goes round a pole, and is closed through it.
        if (!result[0].Equals2D(result[^1]))
        {
            double pole = Math.CopySign(90, result.Average(vertex => vertex.Y));
            result.AddRange([new(result[^1].X, pole), new(result[0].X, pole), result[0].Copy()]);
        }

        return new([.. result]);
    }
}
