using Geostat.Geo;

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
internal sealed record Series(string Name, SeriesStyle Style, double[] X, double[] Y)
{
    /// <summary>A line with a band and up to this many points has a dot at each.</summary>
    public const int MostDots = 40;

    /// <summary>An interval about each y, which is shaded.</summary>
    public (double[] Low, double[] High) Band { get; init; } = ([], []);

    public double BarWidth =>
        this switch { { Style: not SeriesStyle.Bars } => 0, { X: [double first, double second, ..] } => second - first, _ => 1 };

    /// <summary>The finite points of the band.</summary>
    public (double X, double Low, double High)[] Intervals =>
        [.. X.Zip(Band.Low, Band.High).Where(point => double.IsFinite(point.First + point.Second + point.Third))];
}

/// <summary>The span of an axis, with its round values and their labels.</summary>
internal sealed record ChartAxis(double Low, double High, (double Value, string Label)[] Ticks)
{
    public double ShareOf(double value) => (value - Low) / (High - Low);
}

/// <summary>A plot. Its axes include zero, unless it runs through time.</summary>
internal sealed record Chart(string Title, string XTitle, string YTitle, IReadOnlyList<Series> Series)
{
    private const int MostTicks = 7;

    // Okabe and Ito's colours, which stay apart under colour blindness.
    private static readonly int[] Palette = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9];

    /// <summary>A sentence on how to read it.</summary>
    public string? Note { get; init; }

    /// <summary>What x means, if it is a time.</summary>
    public TimeAxis? Times { get; init; }

    public ChartAxis Across
    {
        get
        {
            (double low, double high) = Span(
                Series.SelectMany(series => series.X.Select(x => x + series.BarWidth / 2)), Times is null ? 0 : 0.04);
            return Times is { IsCalendar: true } ? new(low, high, Ticks.Dates(low, high, MostTicks - 1)) : Numbers(low, high);
        }
    }

    public ChartAxis Up
    {
        get
        {
            (double low, double high) = Span(Series.SelectMany(series => series.Y.Concat(series.Band.Low).Concat(series.Band.High)), 0.04);
            return Numbers(low, high);
        }
    }

    public int ColorOf(int series) => Series[series].Style == SeriesStyle.Reference
        ? 0x59636e
        : Palette[Series.Take(series).Count(other => other.Style != SeriesStyle.Reference) % Palette.Length];

    private static ChartAxis Numbers(double low, double high)
    {
        double[] ticks = Ticks.Between(low, high, MostTicks);
        return new(low, high, [.. ticks.Zip(Ticks.Labels(ticks))]);
    }

    /// <summary>A series that comes near zero starts from it.</summary>
    private (double Low, double High) Span(IEnumerable<double> values, double margin)
    {
        (double low, double high) = Rows.Range([.. values.Where(double.IsFinite).DefaultIfEmpty()]);
        bool hasZero = Times is null || (low >= 0 && low < (high - low) / 2);
        (low, high) = hasZero ? (Math.Min(0, low), Math.Max(0, high)) : (low, high);
        return high > low ? (low - (hasZero ? 0 : margin * (high - low)), high + margin * (high - low)) : (low, low + 1);
    }
}
