namespace Geostat.Exporters;

/// <summary>Colours for values, as 0xRRGGBB. Lightness changes evenly along each scale, so that it survives grey print and colour blindness.</summary>
/// <param name="Stops">Evenly spaced colours from <paramref name="Low"/> to <paramref name="High"/>.</param>
/// <param name="Low">The value of the first colour.</param>
/// <param name="High">The value of the last colour.</param>
/// <param name="HasBelow">Whether some values lie below the scale.</param>
/// <param name="HasAbove">Whether some lie above it.</param>
internal sealed record ColorScale(int[] Stops, double Low, double High, bool HasBelow = false, bool HasAbove = false)
{
    private const int MostSamples = 100_000;

    /// <summary>The share of values at each end that may leave the scale, so that a few extremes do not wash out the map.</summary>
    private const double Tail = 0.002;

    // Samples of viridis and of magma reversed (van der Walt and Smith), and of cividis (Nuñez, Anderton and Renslow).
    private static readonly int[] Viridis = [0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c, 0x22a884, 0x44bf70, 0x7ad151, 0xbddf26, 0xfde725];
    private static readonly int[] Magma = [0xfcfdbf, 0xfecf92, 0xfe9f6d, 0xf7705c, 0xde4968, 0xb73779, 0x8c2981, 0x641a80];
    private static readonly int[] Cividis = [0x00224e, 0x083370, 0x35456c, 0x4f576c, 0x666970, 0x7d7c78, 0x948e77, 0xaea371, 0xc8b866, 0xe5cf52, 0xfee838];

    // Blue to red through near white, after Brewer's RdBu.
    private static readonly int[] Diverging = [0x2065ab, 0x4393c3, 0x90c4dd, 0xd1e5f0, 0xf7f6f6, 0xfddbc7, 0xf3a481, 0xd6604d, 0xb1182b];

    /// <summary>Whether equal steps of colour are equal ratios.</summary>
    public bool IsLogarithmic { get; init; }

    /// <summary>The brightness below which lines are white. It lies near an end of the scale, so that a line seldom changes its ink.</summary>
    public int WhiteLinesBelow => ReferenceEquals(Stops, Viridis) ? 180 : 60;

    /// <summary>One scale for layers that are to be compared.</summary>
    /// <param name="kind">What the layers hold.</param>
    /// <param name="layers">Their values.</param>
    /// <param name="uncertainty">The values' usual sd. The scale spans at least that, so that differences which mean nothing do not look large.</param>
    public static ColorScale For(BandKind kind, IReadOnlyList<float[]> layers, double uncertainty = 0)
    {
        if (kind is BandKind.Probability or BandKind.Share)
        {
            return new(kind == BandKind.Share ? Cividis : Diverging, 0, 1);
        }

        float[] finite = [.. layers.SelectMany(layer => layer).Where(float.IsFinite)];
        int stride = finite.Length / MostSamples + 1;
        float[] sorted = finite.Length == 0 ? [0] : [.. finite.Where((_, index) => index % stride == 0).Order()];
        (double least, double most) = finite.Length == 0 ? (0, 0) : (finite.Min(), finite.Max());
        int tail = (int)(Tail * sorted.Length);
        (double low, double high) = (sorted[tail], sorted[^(tail + 1)]);

        // A scale is cut short only where that gains something, and never to the few values of a flat background.
        double span = high - low;
        (low, high) = span < 0.05 * (most - least) && kind != BandKind.Difference
            ? (least, most)
            : (low - least > 0.1 * span ? low : least, most - high > 0.1 * span ? high : most);
        if (kind == BandKind.Difference)
        {
            high = Math.Max(Math.Abs(low), Math.Abs(high));
            low = -high;
        }

        double lacking = kind switch { BandKind.Spread => high / 4, BandKind.Value => uncertainty, _ => 0 } - (high - low);
        if (lacking > 0)
        {
            (low, high) = (low >= 0 ? Math.Max(0, low - lacking / 2) : low - lacking / 2, high + lacking / 2);
        }

        if (high - low <= 1e-6 * Math.Abs(high))
        {
            double margin = high == 0 ? 1 : 0.01 * Math.Abs(high);
            (low, high) = (kind == BandKind.Spread ? Math.Max(0, low - margin) : low - margin, high + margin);
        }

        return new(kind switch { BandKind.Spread => Magma, BandKind.Difference => Diverging, _ => Viridis }, low, high, least < low, most > high)
        {
            // Otherwise half the map would be in the first seventh of the colours.
            IsLogarithmic = least > 0 && high > 10 * low && high < 1e5 * low && sorted[sorted.Length / 2] - low < (high - low) / 7,
        };
    }

    /// <summary>Whether a colour's brightness, from 0 to 255, is below a limit. By default, whether white shows better on it than black.</summary>
    public static bool IsDark(int color, int limit = 75) => 0.3 * (color >> 16) + 0.59 * ((color >> 8) & 0xff) + 0.11 * (color & 0xff) < limit;

    /// <summary>A colour that is <paramref name="share"/> of the way to another.</summary>
    public static int Mix(int from, int to, double share)
    {
        int Channel(int shift) => (int)(double.Lerp((from >> shift) & 0xff, (to >> shift) & 0xff, share) + 0.5) << shift;
        return Channel(16) | Channel(8) | Channel(0);
    }

    /// <summary>How far along the scale a value lies, from 0 to 1.</summary>
    public double ShareOf(double value) =>
        Math.Clamp(IsLogarithmic ? Math.Log(Math.Max(value, Low) / Low) / Math.Log(High / Low) : (value - Low) / (High - Low), 0, 1);

    public int ColorOf(double value) => ColorAt(ShareOf(value));

    /// <summary>The round values to label, with their labels: at most about <paramref name="most"/>, and fewer if they are long.</summary>
    public (double Value, string Label)[] Marks(int most)
    {
        if (IsLogarithmic)
        {
            double[] factors = (High / Low) switch { > 3000 => [1], > 100 => [1, 3], _ => [1, 2, 5] };
            IEnumerable<double> powers = Ticks.Multiples(Math.Log10(Low) - 1, Math.Log10(High), 1).Select(power => Math.Pow(10, power));
            return [.. powers.SelectMany(power => factors.Select(factor => factor * power)).Where(value => value >= Low && value <= High).Select(value => (value, Ticks.Labels([value])[0]))];
        }

        double[] values = Ticks.Between(Low, High, most);
        values = Ticks.Labels(values).Any(label => label.Length > 4) ? Ticks.Between(Low, High, most * 3 / 4) : values;
        return [.. values.Zip(Ticks.Labels(values))];
    }

    public int ColorAt(double share)
    {
        double position = Math.Clamp(share, 0, 1) * (Stops.Length - 1);
        int stop = Math.Min((int)position, Stops.Length - 2);
        return Mix(Stops[stop], Stops[stop + 1], position - stop);
    }
}
