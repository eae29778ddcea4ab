using NetTopologySuite.Geometries;

namespace Geostat.Geo;

/// <summary>
/// The area that each of some rows is a mean over: a polygon, or the four corners of a cell or a pixel. A row may have neither.
/// </summary>
/// <param name="Crs">The system of both.</param>
/// <param name="Corners">For each row, x and y of four corners in order round the area, or NaN. Empty if no row has any.</param>
/// <param name="Polygons">For each row its polygon, or null. Empty if no row has one.</param>
internal sealed record Footprints(CoordinateSystem Crs, double[] Corners, Geometry?[] Polygons)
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

    public Footprints Subset(ReadOnlySpan<int> rows)
    {
        double[] corners = new double[Corners.Length == 0 ? 0 : NumbersEach * rows.Length];
        for (int i = 0; i < corners.Length / NumbersEach; i++)
        {
            Corners.AsSpan(NumbersEach * rows[i], NumbersEach).CopyTo(corners.AsSpan(NumbersEach * i));
        }

        return this with { Corners = corners, Polygons = Rows.Gather<Geometry?>(Polygons, rows) };
    }

    /// <summary>A row's corners; empty if it has none.</summary>
    public ReadOnlySpan<double> CornersOf(int row) =>
        Corners.Length == 0 || Corners.AsSpan(NumbersEach * row, NumbersEach).Contains(double.NaN)
            ? []
            : Corners.AsSpan(NumbersEach * row, NumbersEach);
}
