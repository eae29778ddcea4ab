namespace Geostat.Exporters;

/// <summary>How a series is drawn.</summary>
internal enum SeriesStyle
{
    Line,

    /// <summary>A grey dashed line for what is expected.</summary>
    Reference,
    Points,

    /// <summary>Bars from zero, centred on evenly spaced x.</summary>
    Bars,
}

/// <summary>Named pairs of numbers. Pairs that are not finite are left out.</summary>
internal sealed record Series(string Name, SeriesStyle Style, double[] X, double[] Y);

/// <summary>A plot whose axes include zero.</summary>
internal sealed record Chart(string Title, string XTitle, string YTitle, IReadOnlyList<Series> Series)
{
    /// <summary>A sentence on how to read it.</summary>
    public string? Note { get; init; }
}
