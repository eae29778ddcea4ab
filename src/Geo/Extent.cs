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

    /// <summary>The extent that a user's edges mean. In longitude, 170 to -170 goes across the antimeridian.</summary>
    internal Extent Checked(bool isGeographic) =>
        (this with { XMax = isGeographic && XMax < XMin ? XMax + 360 : XMax }) is { Width: > 0, Height: > 0 } extent
        ? extent
        : throw new InputException($"`Extent` {this} is empty. The order is XMIN,YMIN,XMAX,YMAX.");
}
