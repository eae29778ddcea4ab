namespace Geostat.Geo;

/// <summary>The area that each of some rows is a mean over: a polygon, or the four corners of a cell or a pixel. A row may have neither.</summary>
/// <param name="Crs">The system of both.</param>
/// <param name="Corners">For each row, x and y of four corners in order round the area, or NaN. Empty if no row has any.</param>
/// <param name="Polygons">For each row its polygon, or null. Empty if no row has one.</param>
internal sealed record Footprints(CoordinateSystem Crs, double[] Corners, Region?[] Polygons)
{
    public const int NumbersEach = 8;

    /// <summary>True if they are to be used even where they seem too small to matter.</summary>
    public bool AreRequired { get; init; }

    /// <summary>The points along a side of each; null for as many as their number allows.</summary>
    public int? Side { get; init; }

    public int Count => Math.Max(Corners.Length / NumbersEach, Polygons.Length);

    /// <summary>Rectangles about some sites, with a width and a height that may depend on y.</summary>
    public static Footprints Rectangles(Sites centres, Func<double, (double Width, double Height)> size)
    {
        double[] corners = new double[checked(NumbersEach * centres.Count)];
        for (int row = 0; row < centres.Count; row++)
        {
            (double x, double y) = (centres.X.Span[row], centres.Y.Span[row]);
            (double width, double height) = size(y);
            (double west, double east, double south, double north) = (x - width / 2, x + width / 2, y - height / 2, y + height / 2);
            ((ReadOnlySpan<double>)[west, south, east, south, east, north, west, north]).CopyTo(corners.AsSpan(NumbersEach * row));
        }

        return new(centres.Crs, corners, []);
    }

    /// <summary>The footprints of several lists of rows in turn, in one system; null if no list has any.</summary>
    public static Footprints? Join(IReadOnlyList<(Footprints? Own, int Rows)> parts, CoordinateSystem crs)
    {
        Footprints[] some = [.. parts.Select(part => part.Own).OfType<Footprints>()];
        if (some.Length == 0)
        {
            return null;
        }

        double[] corners = some.All(own => own.Corners.Length == 0) ? [] : [.. parts.SelectMany(part =>
            part.Own is { Corners.Length: > 0 } own ? own.CornersIn(crs) : Enumerable.Repeat(double.NaN, NumbersEach * part.Rows))];
        Region?[] polygons = some.All(own => own.Polygons.Length == 0) ? [] : [.. parts.SelectMany(part =>
            part.Own is { Polygons.Length: > 0 } own ? own.Polygons.Select(polygon => polygon?.To(crs)) : new Region?[part.Rows])];
        return new(crs, corners, polygons) { AreRequired = some.Any(own => own.AreRequired), Side = some[0].Side };
    }

    public Footprints Subset(ReadOnlySpan<int> rows)
    {
        double[] corners = new double[Corners.Length == 0 ? 0 : NumbersEach * rows.Length];
        for (int i = 0; i < corners.Length / NumbersEach; i++)
        {
            Corners.AsSpan(NumbersEach * rows[i], NumbersEach).CopyTo(corners.AsSpan(NumbersEach * i));
        }

        return this with { Corners = corners, Polygons = Rows.Gather<Region?>(Polygons, rows) };
    }

    public Region? PolygonOf(int row) => Polygons.Length == 0 ? null : Polygons[row];

    /// <summary>A row's corners; empty if it has none.</summary>
    public ReadOnlySpan<double> CornersOf(int row) => Corners.Length == 0 || Corners.AsSpan(NumbersEach * row, NumbersEach).Contains(double.NaN)
        ? []
        : Corners.AsSpan(NumbersEach * row, NumbersEach);

    /// <summary>The median side of a square of the same area, in a system's unit, or in metres for longitude and latitude. 0 if there is none.</summary>
    public double UsualSize(CoordinateSystem crs)
    {
        const int Tried = 101;
        int[] rows = [.. Enumerable.Range(0, Count).Where(row => PolygonOf(row) is not null || !CornersOf(row).IsEmpty)];
        double[] sizes = [.. rows.Where((_, index) => index % (rows.Length / Tried + 1) == 0).Select(SizeOf).Order()];
        double ratio = Crs.IsNone || crs.IsNone ? 1 : (Crs.MetresPerUnit ?? 1) / (crs.MetresPerUnit ?? 1);
        return sizes.Length == 0 ? 0 : ratio * sizes[sizes.Length / 2];
    }

    private double SizeOf(int row)
    {
        if (PolygonOf(row) is { } polygon)
        {
            return Math.Sqrt(Areas.Of(polygon));
        }

        // Half the cross product of the diagonals.
        ReadOnlySpan<double> at = CornersOf(row);
        double Across(double to, double from) => Crs.IsGeographic ? Math.IEEERemainder(to - from, 360) : to - from;
        double area = Math.Abs(Across(at[4], at[0]) * (at[7] - at[3]) - Across(at[6], at[2]) * (at[5] - at[1])) / 2;
        return Crs.IsGeographic
            ? CoordinateSystem.MetresPerDegree * Math.Sqrt(area * Math.Abs(double.CosPi((at[1] + at[5]) / 360)))
            : Math.Sqrt(area);
    }

    private IEnumerable<double> CornersIn(CoordinateSystem crs)
    {
        if (crs == Crs)
        {
            return Corners;
        }

        (double[] x, double[] y) = ([.. Corners.Where((_, i) => i % 2 == 0)], [.. Corners.Where((_, i) => i % 2 == 1)]);
        Crs.Transform(x, y, crs);
        return x.SelectMany((east, corner) => new[] { east, y[corner] });
    }
}
