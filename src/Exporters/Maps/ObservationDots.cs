using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>The observations that a map shows, in its coordinates.</summary>
/// <param name="X">Their x.</param>
/// <param name="Y">Their y.</param>
/// <param name="Values">Their values.</param>
/// <param name="Times">Their times; empty when they have none.</param>
/// <param name="Total">How many lie on the map, shown or not.</param>
internal sealed record ObservationDots(double[] X, double[] Y, double[] Values, double[] Times, int Total)
{
    /// <summary>Up to this many are drawn large enough to show their values.</summary>
    private const int MostLarge = 2000;

    private const int MostCrosses = 300;

    /// <summary>How far from a layer's time an observation counts as near it.</summary>
    public double TimeReach { get; init; } = double.PositiveInfinity;

    public bool AreFew => Total <= MostLarge;

    /// <summary>The dots of the rows that count for little, by index.</summary>
    public int[] Suspects { get; private init; } = [];

    /// <summary>How many of those rows lie on the map, shown or not.</summary>
    public int SuspectTotal { get; private init; }

    /// <summary>True if the suspects can all be marked on every layer without hiding it.</summary>
    public bool SuspectsAreFew => SuspectTotal <= MostCrosses;

    /// <summary>The observations on a map; where they would hide it, an even sample of them.</summary>
    public static ObservationDots Of(Observations observations, MapFrame frame, IReadOnlyList<int> suspects)
    {
        const int Squares = 200, MostScattered = 8000, MostOnTracks = 60_000;
        (double[] x, double[] y) = frame.Place(observations.Sites);
        int[] inside = [.. Enumerable.Range(0, x.Length).Where(row => frame.Contains(x[row], y[row]))];
        Extent view = frame.Extent;
        int covered = inside.DistinctBy(row => (int)((x[row] - view.XMin) / view.Width * Squares) * Squares + (int)((y[row] - view.YMin) / view.Height * Squares)).Count();
        double share = (double)(covered > Squares * Squares / 4 ? MostScattered : MostOnTracks) / inside.Length;

        // A hash of the row, because every nth row of a scanning instrument makes stripes.
        static double Scatter(int row)
        {
            ulong bits = (ulong)row * 0x9E3779B97F4A7C15;
            return ((bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93 >> 11) / (double)(1UL << 53);
        }

        HashSet<int> marked = [.. suspects.Where(row => frame.Contains(x[row], y[row]))];
        int[] shown = [.. inside.Where(row => Scatter(row) < share || (marked.Count <= MostCrosses && marked.Contains(row)))];
        return new(
            Rows.Gather<double>(x, shown), Rows.Gather<double>(y, shown), Rows.Gather(observations.Values.Span, shown),
            Rows.Gather(observations.Sites.Time.Span, shown), inside.Length)
        {
            Suspects = [.. Enumerable.Range(0, shown.Length).Where(dot => marked.Contains(shown[dot]))],
            SuspectTotal = marked.Count,
        };
    }

    public bool IsNear(int dot, BandInfo band) =>
        Times.Length == 0 || band.Time is not { } start || (Times[dot] >= start - TimeReach && Times[dot] <= (band.TimeEnd ?? start) + TimeReach);

    /// <summary>The caption's phrase for the suspects.</summary>
    public string DescribeSuspects()
    {
        string count = Part(Suspects.Length, SuspectTotal);
        return $"Red {(SuspectsAreFew ? "crosses" : "dots")}: {count} down-weighted {(SuspectTotal == 1 ? "row" : "rows")}";
    }

    /// <summary>A phrase for the map's caption.</summary>
    public string Describe(IEnumerable<BandInfo> bands, TimeAxis axis, string? where = null)
    {
        string count = Part(X.Length, Total);
        bool fades = bands.Any(band => Enumerable.Range(0, X.Length).Any(dot => !IsNear(dot, band)));
        string faint = TimeReach > 0 ? $"more than {axis.FormatDuration(TimeReach)} from the time shown" : "outside the period shown";
        return $"Dots: {count} observations{where}{(fades ? $", faint when {faint}" : "")}";
    }

    private static string Part(int shown, int all) => shown < all ? $"{Words.Count(shown)} of the {Words.Count(all)}" : Words.Count(all);
}
