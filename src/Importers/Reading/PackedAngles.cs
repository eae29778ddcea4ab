using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// Degrees with their minutes in the same number: 3449.326 of a GPS logger, 344919 of a gazetteer, 34.49 of a weather service.
/// </summary>
internal static class PackedAngles
{
    /// <summary>Six in ten decimal fractions could pass for minutes. So many unrelated ones all do so once in 100,000 tables.</summary>
    private const int Convincing = 23;

    /// <summary>The same, once in 500.</summary>
    private const int Suspicious = 12;

    /// <summary>What turns a cell's size into degrees; null if the cells are degrees already.</summary>
    public static Func<double, double>? Find(TableSource source, double[] x, double[] y, bool hasHemispheres)
    {
        if (x.Any(cell => Math.Abs(cell) > 720) || y.Any(cell => Math.Abs(cell) > 90))
        {
            return FindWhole(source, x, y, hasHemispheres);
        }

        if (!x.All(cell => HasMinutes(cell, 1)) || !y.All(cell => HasMinutes(cell, 1)))
        {
            return null;
        }

        // Places near each other, or on a regular grid, share their fractions and count as one. A region within one degree proves nothing.
        static int Tenths(double[] cells) =>
            cells.DistinctBy(Math.Truncate).Count() < 2 ? 0 : cells.DistinctBy(cell => Math.Truncate(10 * cell + 1e-9)).Count();
        double[] all = [.. x, .. y];
        int evidence = Math.Min(Tenths(x) + Tenths(y), all.DistinctBy(cell => Math.Round(Math.Abs(cell) % 1, 6)).Count());
        bool hasSeconds = !all.All(cell => IsWhole(100 * cell)) && all.All(cell => IsWhole(10_000 * cell) && HasMinutes(cell, 0.01));
        if (evidence >= Convincing && (hasSeconds || all.All(cell => IsWhole(100 * cell))))
        {
            source.Warn(
                "coordinates-packed", $"The coordinates are read as degrees and minutes, 49.30 as 49.5, since no fraction reaches .60.");
            return cell => Unpack(cell, 1, hasSeconds);
        }

        if (evidence >= Suspicious)
        {
            source.Warn("coordinates-packed", $"No fraction of the coordinates reaches .60, so they may be degrees and minutes. "
                + $"They are read as decimal degrees. If they are not, write them as 49:30.");
        }

        return null;
    }

    /// <summary>Numbers too large for degrees may also be metres, or have lost their decimal mark, so it takes evidence.</summary>
    private static Func<double, double>? FindWhole(TableSource source, double[] x, double[] y, bool hasHemispheres)
    {
        double[] all = [.. x, .. y];
        foreach ((double degree, string form) in new[] { (100.0, "DDMM.mmm"), (10_000.0, "DDMMSS") })
        {
            bool fits = x.All(cell => Math.Abs(cell) <= 180 * degree) && y.All(cell => Math.Abs(cell) <= 90 * degree)
                && all.All(cell => HasMinutes(cell, degree) && (degree == 100 || HasMinutes(cell, 100)));

            // A logger that stays near one place has one value of the minutes, with many decimals.
            bool isLogger = degree == 100 && all.All(cell => Math.Abs(cell) >= 100) && !all.All(cell => IsWhole(100 * cell));
            if (fits && (hasHemispheres || isLogger || all.DistinctBy(cell => Math.Truncate(cell / 10)).Count() >= Convincing))
            {
                Wording message = $"The coordinates are read as degrees and minutes, written {form}.";
                source.Tell(hasHemispheres ? Notice.Note("coordinates-packed", message) : Notice.Warning("coordinates-packed", message));
                return cell => Unpack(cell, degree, hasSeconds: degree > 100);
            }
        }

        return null;
    }

    private static bool IsWhole(double number) => Math.Abs(number - Math.Round(number)) < 1e-6;

    /// <summary>The hundredths of a unit that follow its whole number.</summary>
    private static double Hundredths(double cell, double unit) => Math.Round(Math.Abs(cell) / unit * 100, 9) % 100;

    private static bool HasMinutes(double cell, double degree) => Hundredths(cell, degree) < 60;

    private static double Unpack(double cell, double degree, bool hasSeconds)
    {
        double minutes = Hundredths(cell, degree);
        return Math.Round(cell / degree - minutes / 100) + (hasSeconds ? Math.Floor(minutes) + minutes % 1 / 0.6 : minutes) / 60;
    }
}
