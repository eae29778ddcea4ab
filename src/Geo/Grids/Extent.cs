using System.Globalization;

namespace Geostat.Geo;

/// <summary>A rectangle along the axes. In longitude, XMax passes 180 when it crosses the antimeridian.</summary>
/// <param name="XMin">The western edge.</param>
/// <param name="YMin">The southern edge.</param>
/// <param name="XMax">The eastern edge.</param>
/// <param name="YMax">The northern edge.</param>
public readonly record struct Extent(double XMin, double YMin, double XMax, double YMax)
{
    /// <summary>The size along X.</summary>
    public double Width => XMax - XMin;

    /// <summary>The size along Y.</summary>
    public double Height => YMax - YMin;

    /// <summary>The edges as XMIN,YMIN,XMAX,YMAX.</summary>
    public override string ToString() => $"{Words.Number(XMin)},{Words.Number(YMin)},{Words.Number(XMax)},{Words.Number(YMax)}";

    /// <summary>Reads XMIN,YMIN,XMAX,YMAX. In longitude, 170,..,-170 means across the antimeridian.</summary>
    internal static Extent Parse(string text, string option, CoordinateSystem crs)
    {
        double[] edges = [.. text.Split(',').Select(part => double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double edge) ? edge : double.NaN)];
        if (edges.Length != 4 || !edges.All(double.IsFinite))
        {
            throw new InputException($"{option} {Words.Quote(text)} must be four numbers: XMIN,YMIN,XMAX,YMAX.");
        }

        var extent = new Extent(edges[0], edges[1], crs.IsGeographic && edges[2] < edges[0] ? edges[2] + 360 : edges[2], edges[3]);
        return extent.Width > 0 && extent.Height > 0
            ? extent
            : throw new InputException($"{option} {text} is empty. The order is XMIN,YMIN,XMAX,YMAX.");
    }
}
