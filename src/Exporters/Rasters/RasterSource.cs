using System.Collections.ObjectModel;
using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>What a band's numbers are, which decides its colours.</summary>
internal enum BandKind
{
    /// <summary>The mapped quantity: a mean, a quantile or a realisation.</summary>
    Value,

    /// <summary>A standard deviation.</summary>
    Spread,

    /// <summary>A probability.</summary>
    Probability,

    /// <summary>A share from 0 to 1.</summary>
    Share,

    /// <summary>A difference, whose sign matters.</summary>
    Difference,
}

/// <summary>Describes one band.</summary>
/// <param name="Name">Its name, which is also its column in a table. The bands of a series share it.</param>
internal sealed record BandInfo(string Name)
{
    /// <summary>What it shows, for people.</summary>
    public string Title { get => field ?? Name; init; }

    public string? Unit { get; init; }

    public BandKind Kind { get; init; }

    /// <summary>Bands with the same group are drawn on one colour scale.</summary>
    public string? ScaleGroup { get; init; }

    /// <summary>The time that it shows, or the start of the period that it averages.</summary>
    public double? Time { get; init; }

    /// <summary>The end of the period that it averages.</summary>
    public double? TimeEnd { get; init; }

    /// <summary>Its number among realisations, from 1.</summary>
    public int? Realization { get; init; }

    /// <summary>The indices of the bands of each time, in order. Bands with no time are one step.</summary>
    public static int[][] Steps(IReadOnlyList<BandInfo> bands) => bands.All(band => band.Time == bands[0].Time)
        ? [[.. Enumerable.Range(0, bands.Count)]]
        : [.. Enumerable.Range(0, bands.Count).GroupBy(band => bands[band].Time).Select(step => step.ToArray())];

    /// <summary>The time or period for people; null when it has none. A whole year or month goes by its name.</summary>
    public string? When(TimeAxis axis)
    {
        const double Day = 86400;
        string Instant(double time) => (time % Day) switch
        {
            _ when !axis.IsCalendar => Words.Number(time),
            0 => axis.Format(time)[..10],
            _ => $"{axis.Format(time)[..16].Replace('T', ' ')} UTC",
        };
        bool isInDays = axis.IsCalendar && Time % Day == 0 && TimeEnd % Day == 0;
        bool Spans(string first, int leastDays, int mostDays) =>
            isInDays && (TimeEnd - Time) / Day >= leastDays && (TimeEnd - Time) / Day <= mostDays
            && Instant(Time!.Value).EndsWith(first, StringComparison.Ordinal)
            && Instant(TimeEnd!.Value).EndsWith(first, StringComparison.Ordinal);
        return (Time, TimeEnd) switch
        {
            (null, _) => null,
            (double start, null) => (axis.IsCalendar ? "" : "time ") + Instant(start),
            (double start, _) when Spans("-01-01", 365, 366) => Instant(start)[..4],
            (double start, _) when Spans("-01", 28, 31) => Instant(start)[..7],
            (double start, double end) => $"{Instant(start)} to {Instant(isInDays ? end - Day : end)}",
        };
    }

    /// <summary>The time or period in ISO 8601; null when it has none.</summary>
    public string? FormatTime(TimeAxis axis) =>
        Time is null ? null : string.Join('/', new[] { Time, TimeEnd }.OfType<double>().Select(axis.Format));
}

/// <summary>A rectangle of cells.</summary>
internal readonly record struct CellWindow(int Column, int Row, int Columns, int Rows);

/// <summary>A raster that is read a window at a time, so that it need not be in memory.</summary>
internal abstract class RasterSource(Grid grid, IReadOnlyList<BandInfo> bands)
{
    public Grid Grid { get; } = grid;

    public IReadOnlyList<BandInfo> Bands { get; } = bands;

    /// <summary>The name of the mapped quantity.</summary>
    public string Name { get; init; } = "map";

    /// <summary>Whether values are means over their cells, not values at the centres.</summary>
    public bool IsCellMean { get; init; }

    /// <summary>Whether files hold 64-bit numbers, because the values differ too little for 32 bits.</summary>
    public bool NeedsDoubles { get; set; }

    public TimeAxis TimeAxis { get; init; } = TimeAxis.Calendar;

    public IReadOnlyDictionary<string, string> Metadata { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <inheritdoc cref="BandInfo.Steps"/>
    public int[][] Steps() => BandInfo.Steps(Bands);

    /// <summary>Gives a window's values by rows from the top, with NaN for none. It may be called from several threads at once.</summary>
    public abstract void Read(int band, CellWindow window, Span<double> values);

    /// <summary>Full-width windows of at most about <paramref name="cells"/> cells, from the top.</summary>
    public IEnumerable<CellWindow> Strips(int cells)
    {
        int rows = Math.Max(1, cells / Grid.Columns);
        for (int row = 0; row < Grid.Rows; row += rows)
        {
            yield return new(0, row, Grid.Columns, Math.Min(rows, Grid.Rows - row));
        }
    }

    /// <summary>A window's values in a new array.</summary>
    public double[] Read(int band, CellWindow window)
    {
        var values = new double[window.Columns * window.Rows];
        Read(band, window, values);
        return values;
    }
}
