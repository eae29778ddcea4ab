using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>A vertical section as a frame shows it: x is the distance along a line, and y is z, or minus z if that is a depth.</summary>
/// <param name="Line">The line.</param>
/// <param name="Levels">The steps along z.</param>
internal sealed record SectionView(SectionLine Line, Levels Levels)
{
    /// <summary>A section that would be flatter or taller than this, as height over length, is stretched.</summary>
    private const double Flattest = 0.25, Tallest = 1.5;

    /// <summary>Observations within this distance of the section are shown on it.</summary>
    public double Corridor => Ticks.RoundUp(Line.Length / 100);

    public double Up => Levels.IsDepth ? -1 : 1;

    /// <summary>The drawn length of a unit of z over that of a unit of distance.</summary>
    public double Exaggeration => ((Levels.High - Levels.Low) / Line.Length) switch
    {
        < Flattest and double shape => Ticks.RoundUp(Flattest / shape),
        > Tallest and double shape => 1 / Ticks.RoundUp(shape / Tallest),
        _ => 1,
    };

    /// <summary>The units of distance in one unit of the axis, and its symbol.</summary>
    public (double Size, string Symbol) Unit => Line.Crs switch
    {
        { IsNone: true } => (1, ""),
        { IsGeographic: true } or { MetresPerUnit: 1 } => Line.Length >= 2000 ? (1000, "km") : (1, "m"),
        _ => (1, Line.Crs.UnitName),
    };

    public string XTitle => "Distance along the section" + (Unit.Symbol == "" ? "" : $" ({Unit.Symbol})");

    public string YTitle => Levels.IsDepth ? "Depth" : "z";

    public string Ends => $"from ({Line.Ends.X.Span[0]:G9}, {Line.Ends.Y.Span[0]:G9}) to ({Line.Ends.X.Span[1]:G9}, {Line.Ends.Y.Span[1]:G9})";

    public string[] Notes =>
    [
        $"A vertical section {Ends}",
        Exaggeration == 1 ? "Both axes have one scale" : $"A unit of z is drawn {Exaggeration:G6} times as long as a unit of distance",
    ];

    /// <summary>Ends the caption's phrase about the observations.</summary>
    public string Nearness => $" within {Corridor / Unit.Size:G6} {Unit.Symbol}".TrimEnd() + " of the section";

    /// <summary>The sites in the frame's coordinates; NaN for those that lie off the section.</summary>
    public (double[] X, double[] Y) Place(Sites sites)
    {
        sites = sites.To(Line.Crs);
        (double[] x, double[] y, double corridor) = (new double[sites.Count], new double[sites.Count], Corridor);
        for (int i = 0; i < x.Length; i++)
        {
            (double along, double aside) = Line.Locate(sites, i);
            (x[i], y[i]) = aside <= corridor ? (along, Up * sites.Z.Span[i]) : (double.NaN, double.NaN);
        }

        return (x, y);
    }
}
