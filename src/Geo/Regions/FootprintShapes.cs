using NetTopologySuite.Geometries;

namespace Geostat.Geo;

/// <summary>What takes geometry to do with <see cref="Footprints"/>: measuring them, and bringing them into one system.</summary>
internal static class FootprintShapes
{
    public static Region? PolygonOf(this Footprints all, int row) =>
        all.Polygons.ElementAtOrDefault(row) is { } shape ? new(shape, all.Crs) : null;

    /// <summary>The footprints of several lists of rows in turn, in one system; null if no list has any.</summary>
    public static Footprints? Join(IReadOnlyList<(Footprints? Own, int Rows)> parts, CoordinateSystem crs)
    {
        Footprints[] some = [.. parts.Select(part => part.Own).OfType<Footprints>()];
        if (some.Length == 0)
        {
            return null;
        }

        double[] corners = some.All(own => own.Corners.Length == 0) ? [] : [.. parts.SelectMany(part =>
            part.Own is { Corners.Length: > 0 } own
                ? CornersIn(own, crs)
                : Enumerable.Repeat(double.NaN, Footprints.NumbersEach * part.Rows))];
        Geometry?[] polygons = some.All(own => own.Polygons.Length == 0) ? [] : [.. parts.SelectMany(part =>
            part.Own is { Polygons.Length: > 0 } own
                ? Enumerable.Range(0, part.Rows).Select(row => (Geometry?)own.PolygonOf(row)?.To(crs).Geometry)
                : new Geometry?[part.Rows])];
        return new(crs, corners, polygons) { AreRequired = some.Any(own => own.AreRequired), Side = some[0].Side };
    }

    /// <summary>
    /// The median side of a square of the same area, in a system's unit, or in metres for longitude and latitude. 0 if there is none.
    /// </summary>
    public static double UsualSize(this Footprints all, CoordinateSystem crs)
    {
        const int Tried = 101;
        int[] rows = [.. Enumerable.Range(0, all.Count)
            .Where(row => all.Polygons.ElementAtOrDefault(row) is not null || !all.CornersOf(row).IsEmpty)];
        double[] sizes = [.. rows.Where((_, index) => index % (rows.Length / Tried + 1) == 0).Select(row => SizeOf(all, row)).Order()];
        double ratio = all.Crs.IsNone || crs.IsNone ? 1 : (all.Crs.MetresPerUnit ?? 1) / (crs.MetresPerUnit ?? 1);
        return sizes.Length == 0 ? 0 : ratio * sizes[sizes.Length / 2];
    }

    /// <summary>The rows' positions and every corner of their footprints, in the rows' system.</summary>
    public static Sites Around(this Footprints all, Sites rows)
    {
        Coordinate[] corners =
        [
            .. all.Corners.Chunk(2).Select(corner => new Coordinate(corner[0], corner[1])).Where(corner => corner.IsValid),
            .. all.Polygons.SelectMany(polygon => polygon?.Coordinates ?? []),
        ];
        (double[] x, double[] y) = (Array.ConvertAll(corners, corner => corner.X), Array.ConvertAll(corners, corner => corner.Y));
        y = all.Crs.IsGeographic ? Array.ConvertAll(y, latitude => Math.Clamp(latitude, -90, 90)) : y;
        all.Crs.Transform(x, y, rows.Crs);
        return new((double[])[.. rows.X.Span, .. x], (double[])[.. rows.Y.Span, .. y], rows.Crs);
    }

    private static double SizeOf(Footprints all, int row)
    {
        if (all.PolygonOf(row) is { } polygon)
        {
            return Math.Sqrt(Areas.Of(polygon));
        }

        // Half the cross product of the diagonals.
        ReadOnlySpan<double> at = all.CornersOf(row);
        double Across(double to, double from) => all.Crs.IsGeographic ? Math.IEEERemainder(to - from, 360) : to - from;
        double area = Math.Abs(Across(at[4], at[0]) * (at[7] - at[3]) - Across(at[6], at[2]) * (at[5] - at[1])) / 2;
        return all.Crs.IsGeographic
            ? CoordinateSystem.MetresPerDegree * Math.Sqrt(area * Math.Abs(double.CosPi((at[1] + at[5]) / 360)))
            : Math.Sqrt(area);
    }

    private static IEnumerable<double> CornersIn(Footprints all, CoordinateSystem crs)
    {
        if (crs == all.Crs)
        {
            return all.Corners;
        }

        (double[] x, double[] y) = ([.. all.Corners.Where((_, i) => i % 2 == 0)], [.. all.Corners.Where((_, i) => i % 2 == 1)]);
        all.Crs.Transform(x, y, crs);
        return x.SelectMany((east, corner) => new[] { east, y[corner] });
    }
}
