using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>The rectangle that a map shows, and the way from other systems into it.</summary>
internal sealed record MapFrame(CoordinateSystem Crs, Extent Extent)
{
    /// <summary>Outlines at 1:50 million are off by kilometres, which shows on maps smaller than this many metres.</summary>
    private const double RegionalSize = 150_000;

    /// <summary>The vertical section that it shows in place of a map, with no coordinate system.</summary>
    public SectionView? Section { get; init; }

    /// <summary>The drawn length of a unit of y over that of a unit of x. Regional maps in degrees keep their shapes.</summary>
    public double Aspect => Crs.IsGeographic && Extent.Height < 100
        ? 1 / Math.Max(0.3, Math.Cos(double.DegreesToRadians((Extent.YMin + Extent.YMax) / 2)))
        : Section?.Exaggeration ?? 1;

    /// <summary>Whether the map is on Earth and large enough for coastlines.</summary>
    public bool IsRegional =>
        !Crs.IsNone && Math.Max(Extent.Width, Extent.Height) * (Crs.MetresPerUnit ?? CoordinateSystem.MetresPerDegree) >= RegionalSize;

    /// <summary>The coordinate units in one unit of the axes, and its symbol.</summary>
    public (double Size, string Symbol) AxisUnit => Crs.MetresPerUnit switch
    {
        null => Section?.Unit ?? (1, ""),
        1 => Math.Max(Extent.Width, Extent.Height) >= 2000 ? (1000, "km") : (1, "m"),
        _ => (1, Crs.UnitName),
    };

    /// <summary>The same along y. It is negative where the axis counts downwards.</summary>
    public double YUnit => Section?.Up ?? AxisUnit.Size;

    public string XTitle => Section?.XTitle ??
        Crs switch { { IsNone: true } => "x", { IsGeographic: true } => "Longitude", _ => $"Easting ({AxisUnit.Symbol})" };

    public string YTitle => Section?.YTitle ??
        Crs switch { { IsNone: true } => "y", { IsGeographic: true } => "Latitude", _ => $"Northing ({AxisUnit.Symbol})" };

    /// <summary>A frame with a margin around an extent, which may be a line or a point.</summary>
    public static MapFrame Around(CoordinateSystem crs, Extent extent)
    {
        double size = Math.Max(extent.Width, extent.Height) is > 0 and var longest ? longest : 1;
        double x = Math.Max(0.03 * size, (0.3 * size - extent.Width) / 2);
        double y = Math.Max(0.03 * size, (0.3 * size - extent.Height) / 2);
        x = crs.IsGeographic ? Math.Clamp((360 - extent.Width) / 2, 0, x) : x;
        double pole = crs.IsGeographic ? 90 : double.PositiveInfinity;
        return new(crs, new(extent.XMin - x, Math.Max(-pole, extent.YMin - y), extent.XMax + x, Math.Min(pole, extent.YMax + y)));
    }

    public bool Contains(double x, double y) => x >= Extent.XMin && x <= Extent.XMax && y >= Extent.YMin && y <= Extent.YMax;

    /// <summary>The sites in the map's coordinates; NaN where one has no image.</summary>
    public (double[] X, double[] Y) Place(Sites sites)
    {
        if (Section is not null)
        {
            return Section.Place(sites);
        }

        (double[] x, double[] y) = (sites.X.ToArray(), sites.Y.ToArray());
        sites.Crs.Transform(x, y, Crs);
        return (Crs.IsGeographic ? Array.ConvertAll(x, longitude => Longitudes.Near(longitude, (Extent.XMin + Extent.XMax) / 2)) : x, y);
    }

    /// <summary>
    /// The longitudes and latitudes of a lattice over the frame, edges included, by rows from the top; NaN off the globe.
    /// </summary>
    public (double[] Longitudes, double[] Latitudes) Lattice(int side)
    {
        double[] x = [.. Enumerable.Range(0, side * side).Select(node => Extent.XMin + node % side * Extent.Width / (side - 1))];
        double[] y = [.. Enumerable.Range(0, side * side).Select(node => Extent.YMax - node / side * Extent.Height / (side - 1))];
        Crs.Transform(x, y, CoordinateSystem.Wgs84);
        return (x, y);
    }

    /// <summary>The longitudes and latitudes that the frame spans; null if it is off the globe.</summary>
    public Extent? GeographicExtent()
    {
        (double[] x, double[] y) = Lattice(65);
        int[] known = [.. Enumerable.Range(0, x.Length).Where(node => Math.Abs(y[node]) <= 90 && double.IsFinite(x[node]))];
        return known.Length == 0
            ? null
            : new Sites(Rows.Gather<double>(x, known), Rows.Gather<double>(y, known), CoordinateSystem.Wgs84).Extent;
    }
}
